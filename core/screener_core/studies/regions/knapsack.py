"""Which cells to clear: reduce and sort, the greedy algorithm, and the exact knapsack.

Simms (1997), section 3.5. A cell's weight is its share of the threats, and its worth that of the harmless
items. Neither need be a whole number.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from screener_core.model.population import Floats
from screener_core.studies.progress import Progress

Numbers = NDArray[np.intp]
Marks = NDArray[np.bool_]

MOST_STATES = 200_000
MOST_REMEMBERED = 40_000_000
_NOISE = 1e-15


@dataclass(frozen=True, eq=False)
class Sorted:
    """The `contested` cells, by falling worth per weight, and those that are `free` of threats.

    With `whole`, all weights and worths are counts.
    """

    free: Numbers
    free_worth: float
    contested: Numbers
    worths: Floats
    weights: Floats
    whole: bool = False

    @cached_property
    def running(self) -> tuple[Floats, Floats]:
        """The worth and the weight of the first 0, 1, 2, … cells."""
        return np.append(0, self.worths.cumsum()), np.append(0, self.weights.cumsum())

    def fitting(self, room: float) -> int:
        """How many of the first cells fit."""
        return int(self.running[1].searchsorted(room, "right")) - 1

    def ceiling(self, room: float) -> float:
        """Dantzig's bound on the contested worth: as if a part of the next cell could be cleared."""
        at, (worth, weight) = self.fitting(room), self.running
        rate = self.worths[at] / self.weights[at] if at < len(self.worths) else 0.0
        return self.rounded(float(worth[at] + (room - weight[at]) * rate))

    def rounded(self, bound: float) -> float:
        return math.floor(bound + 1e-6) if self.whole else bound

    def choice(self, taken: Marks, ceiling: float) -> "Choice":
        worth, weight = float(self.worths[taken].sum()), float(self.weights[taken].sum())
        cleared = np.concatenate([self.free, self.contested[taken]])
        return Choice(cleared, self.free_worth + worth, weight, self.free_worth + max(ceiling, worth))


@dataclass(frozen=True, eq=False)
class Choice:
    """No choice of cells within the limit is worth more than `ceiling`."""

    cleared: Numbers
    worth: float
    weight: float
    ceiling: float


def reduce_and_sort(harmless: Floats, threat: Floats, whole: bool = False) -> Sorted:
    """A cell without harmless items is never cleared, so neither is one that nothing falls in."""
    free = np.flatnonzero((threat == 0) & (harmless > 0))
    contested = np.flatnonzero((threat > 0) & (harmless > 0))
    with np.errstate(over="ignore"):
        ratios = threat[contested] / harmless[contested]
    contested = contested[np.argsort(ratios, kind="stable" if len(ratios) < 10_000 else None)]
    return Sorted(free, float(harmless[free].sum()), contested, harmless[contested], threat[contested], whole)


def greedy(cells: Sorted, room: float) -> Choice:
    """Clear each cell in turn that still fits. Clears at least half as much as the best region."""
    room = math.floor(room) if cells.whole else room
    return cells.choice(_greedily(cells, room), cells.ceiling(room))


def _greedily(cells: Sorted, room: float) -> Marks:
    taken, first = np.zeros(len(cells.weights), np.bool_), cells.fitting(room)
    taken[:first] = True
    left = room - cells.weights[:first].sum()
    waiting = first + np.flatnonzero(cells.weights[first:] <= left)
    while len(waiting):
        run = waiting[: cells.weights[waiting].cumsum().searchsorted(left, "right")]
        taken[run] = True
        left -= cells.weights[run].sum()
        waiting = waiting[len(run) :]
        waiting = waiting[cells.weights[waiting] <= left]
    alone = np.where(cells.weights <= room, cells.worths, 0)
    if alone.max(initial=0) > cells.worths[taken].sum():
        return np.asarray(np.arange(len(taken)) == alone.argmax())
    return taken


def exact(cells: Sorted, room: float, tolerance: float = 0.0, progress: Progress | None = None) -> Choice:
    """The best choice, within `tolerance` of worth. Stopped or out of memory, the best so far.

    The dynamic programme starts from the cells that fit in order, and works outwards from the first that
    does not (Pisinger's expanding core). Cells too far from its ratio to matter are never looked at.
    """
    room = math.floor(room) if cells.whole else room
    taken, ceiling = _greedily(cells, room), cells.ceiling(room)
    worth = float(cells.worths[taken].sum())
    if ceiling - worth <= tolerance:
        return cells.choice(taken, ceiling)
    core = _Core(cells, room, worth, tolerance)
    ceiling = min(ceiling, cells.rounded(core.search(progress or Progress())))
    return cells.choice(taken if core.found is None else core.taken(), ceiling)


def undominated(weights: Floats, worths: Floats, noise: float) -> Numbers:
    """The states that no lighter one matches in worth, lightest first."""
    order = np.argsort(weights, kind="stable")
    ordered = worths[order]
    order = order[np.append(True, ordered[1:] > np.maximum.accumulate(ordered)[:-1] + noise)]
    return np.asarray(order[np.append(np.diff(weights[order]) > 0, True)])


class _Core:
    """A state is a weight and a worth, both counted from those of the cells that fit in order."""

    def __init__(self, cells: Sorted, room: float, worth: float, tolerance: float) -> None:
        self._cells, self._edge = cells, cells.fitting(room)
        self._base = float(cells.worths[: self._edge].sum())
        self._room = room - float(cells.weights[: self._edge].sum())
        self._noise = _NOISE * float(cells.running[0][-1])
        self._margin = max(tolerance, 1 - 1e-6 if cells.whole else self._noise)
        self._best = worth - self._base
        self._given_up = -math.inf
        self._steps: list[tuple[int, int, NDArray[np.int32]]] = []
        self.found: tuple[int, int] | None = None

    def search(self, progress: Progress) -> float:
        """Returns what no choice can exceed."""
        weights, worths, remembered = np.zeros(1), np.zeros(1), 0
        for cell, adding, dropping in self._outwards():
            sign, before = 1 if cell >= self._edge else -1, len(weights)
            weights = np.append(weights, weights + sign * self._cells.weights[cell])
            worths = np.append(worths, worths + sign * self._cells.worths[cell])
            kept = undominated(weights, worths, self._noise)
            spare = self._room - weights[kept]
            fitting = int(np.count_nonzero(spare >= 0))
            if fitting and worths[kept[fitting - 1]] > self._best:
                self._best = float(worths[kept[fitting - 1]])
                self.found = len(self._steps), int(kept[fitting - 1])
            with np.errstate(over="ignore"):
                bounds = worths[kept] + spare * np.where(spare >= 0, adding, dropping)
            kept = kept[self._promising(bounds, remembered > MOST_REMEMBERED or progress.should_stop)]
            self._steps.append((cell, before, kept.astype(np.int32)))
            weights, worths, remembered = weights[kept], worths[kept], remembered + len(kept) + 100
            if not len(kept):
                break
        return self._base + max(self._best, self._given_up)

    def _promising(self, bounds: Floats, stopping: bool) -> Marks:
        bar = math.inf if stopping else self._best + self._margin
        if len(bounds) > MOST_STATES:
            bar = max(bar, float(np.partition(bounds, -MOST_STATES)[-MOST_STATES]))
        self._given_up = max(self._given_up, float(bounds[bounds <= bar].max(initial=-math.inf)))
        return bounds > bar

    def _outwards(self) -> Iterator[tuple[int, float, float]]:
        """Each cell that may change sides, and the ratios at which later ones can be added and dropped."""
        worths, weights = self._cells.worths, self._cells.weights
        rate = worths[self._edge] / weights[self._edge]
        reach = self._room * rate - np.abs(worths - rate * weights)
        open_ = reach > self._best + self._margin
        self._given_up = float(reach[~open_].max(initial=-math.inf))
        inside = np.flatnonzero(open_[: self._edge])[::-1]
        outside = self._edge + np.flatnonzero(open_[self._edge :])
        adding = np.append(worths[outside] / weights[outside], 0)
        dropping = np.append(worths[inside] / weights[inside], 1e300)
        added = dropped = 0
        for pair in zip_longest(outside, inside):
            for cell in (int(one) for one in pair if one is not None):
                added, dropped = added + (cell >= self._edge), dropped + (cell < self._edge)
                if reach[cell] > self._best + self._margin:
                    yield cell, adding[added], dropping[dropped]
                else:
                    self._given_up = max(self._given_up, float(reach[cell]))

    def taken(self) -> Marks:
        assert self.found is not None
        (last, state), taken = self.found, np.arange(len(self._cells.weights)) < self._edge
        for step in range(last, -1, -1):
            cell, before, _ = self._steps[step]
            changed, state = divmod(state, before)
            taken[cell] ^= bool(changed)
            state = int(self._steps[step - 1][2][state]) if step else 0
        return taken
