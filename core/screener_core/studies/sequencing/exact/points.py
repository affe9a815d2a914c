"""The dynamic programme for a points rule and independent answers, over the questions asked and the sum."""

from collections.abc import Mapping
from copy import copy

import numpy as np

from screener_core.studies.progress import Progress
from screener_core.studies.sequencing.exact.crowds import Independent, bits, levels_in
from screener_core.studies.sequencing.exact.limits import compile_once
from screener_core.studies.sequencing.exact.scores import Score
from screener_core.studies.sequencing.exact.states import Space, State

_CHUNK = 1_000_000
"""Cells between two looks at the clock."""


def points_cells(state: State, score: Score) -> int:
    """All sums from the last cut up are alike."""
    return (score.cuts[-1] + 1) << state.open.bit_count()


class PointsTable:
    """Keeps to the order that questions must come in, but knows nothing of questions that may not apply."""

    def __init__(self, space: Space, state: State, score: Score, progress: Progress) -> None:
        assert isinstance(state.crowd, Independent)
        compile_once(_solve_one_question, progress)
        from screener_core.studies.sequencing.exact.points_kernel import solve_sums

        self._levels = levels = levels_in(state.open)
        self._axes = {level: axis for axis, level in enumerate(levels)}
        shape = len(levels), max(space.sizes[level] for level in levels)
        self._points, self._chances = np.zeros(shape, np.int64), np.zeros(shape)
        for axis, level in enumerate(levels):
            self._points[axis, : space.sizes[level]] = score.points.get(level, 0)
            self._chances[axis, : space.sizes[level]] = state.crowd.chances[level]
        self._costs = np.array([space.costs[level] for level in levels], np.float64)
        self._earlier = np.array(
            [self._local(space.earlier[level] & state.open) for level in levels], np.int64
        )
        self._values = np.empty((1 << len(levels), score.cuts[-1] + 1))
        bands = np.searchsorted(score.cuts, np.arange(score.cuts[-1] + 1), "right").astype(np.int64)
        form = self._costs, self._chances, self._points, self._earlier, self._local(space.always & state.open)
        step = max(1, _CHUNK // len(bands))
        for end in range(len(self._values), 0, -step):
            progress.check()
            solve_sums(max(end - step, 0), end, self._values, bands, *form)
        self._open, self._score, self._head_start = state.open, score, 0

    @property
    def cost(self) -> float:
        return float(self._values[0, self._head_start])

    def reused_for(self, state: State, score: Score) -> "PointsTable | None":
        """The same questions with lower cuts are this table, entered with some points already scored."""
        own, twin = self._score, copy(self)
        twin._head_start = start = own.cuts[-1] - score.cuts[-1]
        cuts = tuple(cut - start for cut in own.cuts if cut > start)
        fits = start >= 0 and (state.open, score) == (self._open, Score(own.points, cuts))
        return twin if fits else None

    def _local(self, mask: int) -> int:
        return bits(self._axes[level] for level in levels_in(mask))

    def question(self, answers: Mapping[int, int]) -> int | None:
        """The best question after these answers, by level."""
        asked = self._local(bits(answers))
        total = sum(self._points[self._axes[level], answer] for level, answer in answers.items())
        axes = [
            axis for axis, earlier in enumerate(self._earlier) if not (asked >> axis & 1 or earlier & ~asked)
        ]
        sums = np.minimum(self._head_start + total + self._points[axes], self._values.shape[1] - 1)
        after = self._values[[[asked | 1 << axis] for axis in axes], sums]
        costs = self._costs[axes] + (self._chances[axes] * after).sum(axis=1)
        return self._levels[axes[np.argmax(costs <= costs.min() * (1 + 1e-13))]]


def _solve_one_question() -> None:
    from screener_core.studies.sequencing.exact.points_kernel import solve_sums

    steps = np.arange(2, dtype=np.int64)
    solve_sums(0, 2, np.empty((2, 2)), steps, np.ones(1), np.ones((1, 2)), steps[None], steps[:1], 0)
