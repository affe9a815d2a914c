"""The best question for every set of partial answers, from a table of the rule that remains."""

import math
import os
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from screener_core.model.rule.rule import EITHER
from screener_core.studies.progress import Progress
from screener_core.studies.sequencing.exact.crowds import Independent, Skipped, along, bits, levels_in
from screener_core.studies.sequencing.exact.flat import Flat
from screener_core.studies.sequencing.exact.limits import TooLarge, compile_once
from screener_core.studies.sequencing.exact.states import Space, State
from screener_core.studies.sequencing.lattice import Lattice, state_count

MOST_IN_DOUBLE_PRECISION = 3**17
"""Larger tables are held in single precision, and their plans are the best to about one part in a million."""

KEPT_CELLS = 48_000_000
"""The top layers are kept to read the plan from. What lies below them is solved again, piece by piece."""

_CHUNK = 2_000_000
"""Cells between two looks at the clock."""

_Values = NDArray[np.floating]


def table_bytes(sizes: Sequence[int], independent: bool) -> float:
    """The most memory that a Table takes: two neighbouring layers, or those kept, and its index."""
    layers = _layer_cells(sizes)
    cells = max(map(sum, pairwise(layers)), default=1)
    cells = max(cells, min(sum(layers), KEPT_CELLS + max(layers)))
    width = np.dtype(_precision(sizes)).itemsize * (1 if independent else 2)
    return float(width * cells + 40 * 2 ** len(sizes) + 24 * layers[-1])


def _layer_cells(sizes: Sequence[int]) -> list[int]:
    """The number of states with no question asked, with one, and so on."""
    layers = [1]
    for size in sizes:
        layers = [same + size * fewer for same, fewer in zip([*layers, 0], [0, *layers], strict=True)]
    return layers


def _precision(sizes: Sequence[int]) -> type[np.floating]:
    return np.float64 if state_count(sizes) <= MOST_IN_DOUBLE_PRECISION else np.float32


class SmallTable:
    """Without constraints, a small table is solved by NumPy before numba could be loaded."""

    def __init__(self, space: Space, state: State, progress: Progress) -> None:
        self._levels = levels = levels_in(state.open)
        marks = [0 if verdict == EITHER else 1 << leaf for leaf, verdict in enumerate(space.rule.verdicts)]
        leaves = Flat(space.diagram, [state.node]).table(state.node, levels)
        table = np.array(marks, np.min_scalar_type(max(marks)))[leaves]
        costs = [space.costs[level] for level in levels]
        self._lattice = Lattice(table, state.crowd.table(levels, {}), costs, progress)
        self._axes = {level: axis for axis, level in enumerate(levels)}

    def question(self, answers: Mapping[int, int]) -> int | None:
        state = self._lattice.start
        for level, answer in answers.items():
            state = self._lattice.after(state, self._axes[level], answer)
        choice = self._lattice.choice(state)
        return self._levels[choice] if choice >= 0 else None


class Table:
    """Works up from all questions asked to none, a layer at a time. `cost` is that of the best plan.

    `leaves`, with an axis for each open question, stand in for the state's node.
    """

    def __init__(
        self, space: Space, state: State, progress: Progress, leaves: NDArray[np.int32] | None = None
    ) -> None:
        self._levels = levels = levels_in(state.open)
        self._axes = {level: axis for axis, level in enumerate(levels)}
        self._sizes = [space.sizes[level] for level in levels]
        self._precision, self._progress = _precision(self._sizes), progress
        compile_once(_warm_up(np.dtype(self._precision)), progress)
        from screener_core.studies.sequencing.exact import table_kernels

        self._kernels = table_kernels
        self._scale = max(space.costs[level] for level in levels) or 1.0
        self._sets, self._starts = _index(self._sizes)
        self._form = self._describe(space, state)
        self._kept: dict[int, tuple[_Values, _Values]] = {}
        if leaves is None:
            leaves = Flat(space.diagram, [state.node]).table(state.node, levels)
        self._solve(self._complete_layer(space, state, leaves))
        rounding = 0.0 if self._precision is np.float64 else 1e-5
        self.cost = max(float(self._kept[0][0][0]), 0.0) * self._scale * (1 - rounding)

    def question(self, answers: Mapping[int, int]) -> int | None:
        """The best question after these answers, by level, or None below the layers that were kept."""
        if len(answers) + 1 not in self._kept:
            return None
        given = np.array([answers.get(level, -1) for level in self._levels], np.int64)
        mass, below = self._kept[len(answers)][1], self._kept[len(answers) + 1][0]
        return self._levels[int(self._kernels.best_question(given, self._form, mass, below))]

    def _local(self, mask: int) -> int:
        return bits(self._axes[level] for level in levels_in(mask) if level in self._axes)

    def _describe(self, space: Space, state: State) -> tuple[Any, ...]:
        count, crowd = len(self._levels), state.crowd
        weights = np.ones((count, max(2, *self._sizes)), self._precision)
        skipping = np.zeros((count, *weights.shape), bool)
        for axis, level in enumerate(self._levels):
            if isinstance(crowd, Independent):
                weights[axis, : self._sizes[axis]] = crowd.chances[level]
            for answer, skipped in enumerate(space.skips[level]):
                for child in levels_in(self._local(skipped)):
                    skipping[child, axis, answer] = True
        return (
            np.array(self._sizes, np.int64),
            self._starts,
            np.array([space.costs[level] / self._scale for level in self._levels], self._precision),
            weights,
            np.array([self._local(space.earlier[level]) for level in self._levels], np.int64),
            skipping.any(axis=2) @ (1 << np.arange(count, dtype=np.int64)),
            skipping,
            self._local(space.always),
            self._precision(self._kernels.MARK),
        )

    def _complete_layer(
        self, space: Space, state: State, leaves: NDArray[np.int32]
    ) -> tuple[_Values, _Values]:
        marks = [1 if verdict == EITHER else 2 + leaf for leaf, verdict in enumerate(space.rule.verdicts)]
        values = (np.array(marks) * self._kernels.MARK).astype(self._precision)[leaves.ravel("F")]
        if isinstance(state.crowd, Independent):
            return values, np.empty(0, self._precision)
        mass = state.crowd.table(self._levels, self._skipped(space))
        return values, mass.ravel("F").astype(self._precision)

    def _skipped(self, space: Space) -> Skipped:
        found: dict[int, Any] = {}
        for axis, parent in enumerate(self._levels):
            for level in self._levels:
                if any(skips := [bool(mask >> level & 1) for mask in space.skips[parent]]):
                    found[level] = found.get(level, False) | along(np.array(skips), axis, len(self._levels))
        return found

    def _solve(self, below: tuple[_Values, _Values]) -> None:
        cells, begun = _layer_cells(self._sizes), self._progress.seconds
        work = [count * (len(cells) - asked + 1) for asked, count in enumerate(cells[:-1])]
        with ThreadPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
            for asked in reversed(range(len(cells))):
                if asked < len(self._sizes):
                    below = self._layer(asked, cells[asked], below, pool)
                    self._keep_pace(sum(work[asked:]) / sum(work), self._progress.seconds - begun)
                if asked <= 1 or sum(cells[: asked + 1]) <= KEPT_CELLS:
                    self._kept[asked] = below

    def _layer(
        self, asked: int, cells: int, below: tuple[_Values, _Values], pool: ThreadPoolExecutor
    ) -> tuple[_Values, _Values]:
        layer = np.empty(cells, self._precision), np.empty(cells if len(below[1]) else 0, self._precision)

        def fill(sets: NDArray[np.int64]) -> None:
            self._progress.check()
            self._kernels.solve_sets(sets, self._form, *layer, *below)

        sets = self._sets[asked]
        if (chunks := min(len(sets), math.ceil(cells / _CHUNK))) == 1:
            fill(sets)
        else:
            list(pool.map(fill, np.array_split(sets, chunks)))
        return layer

    def _keep_pace(self, done: float, seconds: float) -> None:
        """Gives up early on what would not end in time, to leave that time to other methods."""
        progress = self._progress
        if self._precision is np.float32:
            progress.report(done, "Comparing every way to ask")
        soonest_end = progress.seconds + 0.8 * seconds * (1 - done) / done
        if done > 0.1 and seconds > 1 and soonest_end > (progress.time_limit or math.inf):
            raise TooLarge


def _index(sizes: Sequence[int]) -> tuple[list[NDArray[np.int64]], NDArray[np.int64]]:
    """The sets of questions by their size, and where in its layer each set's cells start."""
    cells, members = np.ones(1, np.int64), np.zeros(1, np.int8)
    for size in sizes:
        cells, members = np.concatenate([cells, cells * size]), np.concatenate([members, members + 1])
    layers = [np.flatnonzero(members == count).astype(np.int64) for count in range(len(sizes) + 1)]
    starts = np.empty_like(cells)
    for sets in layers:
        starts[sets] = cells[sets].cumsum() - cells[sets]
    return layers, starts


@cache
def _warm_up(precision: np.dtype[np.floating]) -> partial[None]:
    return partial(_solve_one_question, precision.type)


def _solve_one_question(precision: type[np.floating]) -> None:
    from screener_core.studies.sequencing.exact.table_kernels import MARK, best_question, solve_sets

    zeros, values, none = np.zeros(2, np.int64), np.ones(2, precision), np.empty(0, precision)
    weights, skipping = np.ones((1, 2), precision), np.zeros((1, 1, 2), bool)
    form = (zeros[:1] + 2, zeros, values, weights, zeros, zeros, skipping, 0, precision(MARK))
    solve_sets(zeros[:1], form, values.copy(), none, values, none)
    best_question(zeros[:1] - 1, form, none, values)
