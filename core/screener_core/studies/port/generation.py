"""Column generation: the programme's prices find a better tree, until none is left to find.

At any prices, the best tree's value less the worth of the limits is a bound (Lagrange). The prices tried
are smoothed towards those of the best bound so far (Wentges), which saves most of the rounds.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from screener_core.model.population import Floats
from screener_core.studies.port.goals import Limit
from screener_core.studies.port.master import SLACK, Mix, Programme, best_mix, sizes_of
from screener_core.studies.port.measures import Column, Measures
from screener_core.studies.port.sources import Source
from screener_core.studies.progress import Progress, Stopped

EXACT = 1e-10
_SMOOTHING = 0.7


@dataclass(frozen=True, eq=False)
class Reached:
    """No mix of the source's trees is below `bound`, as its `prices` show."""

    mix: Mix
    bound: float
    prices: Floats

    @property
    def gap(self) -> float:
        return max(self.mix.value - self.bound, 0.0)


class Pool:
    """The trees found so far. They serve every programme on the same lane."""

    def __init__(self, measures: Measures, source: Source, progress: Progress) -> None:
        self.measures, self.source, self.progress = measures, source, progress
        self.columns: list[Column] = []
        self.uses = np.zeros((0, measures.size))
        self.stopped = False
        self._add(source.opening())

    def _add(self, columns: list[Column]) -> bool:
        before = len(self.columns)
        for column in columns:
            uses = self.measures.whole(column.uses)
            if not (np.abs(self.uses - uses) <= 1e-13 * uses).all(axis=1).any():
                self.columns.append(column)
                self.uses = np.vstack([self.uses, uses])
        return len(self.columns) > before

    def programme(self, objective: Floats, limits: Sequence[Limit]) -> Programme:
        rows = np.array([one.of for one in limits]).reshape(len(limits), self.measures.size)
        return Programme(objective, rows, np.array([one.most for one in limits]), np.zeros(len(limits)))

    def nearest(self, limits: Sequence[Limit], settle: bool = True) -> Reached:
        """Its value is the largest share by which a limit is broken. With `settle`, only its sign counts."""
        plain = self.programme(np.zeros(self.measures.size), limits)
        programme = replace(plain, stretch=sizes_of(plain.most), stretch_cost=1.0)
        reached = self.solve(programme, SLACK / 10, 0.5 if settle else 0.01)
        assert reached
        return reached

    def solve(
        self, programme: Programme, absolute: float, relative: float, rounds: int | None = None
    ) -> Reached | None:
        """Until the gap is within either tolerance, or for so many `rounds` of the search as it is.

        None if no mix of the trees so far meets the limits.
        """
        largest = float((self.uses @ programme.objective).max()) + programme.stretch_cost or 1.0
        if (mix := best_mix(programme, self.uses, largest)) is None:
            return None
        best, smoothing = Reached(mix, 0.0, np.zeros(len(mix.prices))), 0.0
        for _ in range(self.source.rounds if rounds is None else rounds):
            wanted = max(absolute, relative * mix.value, 1e-15 * largest)
            if self.stopped or best.gap <= wanted:
                break
            prices = smoothing * best.prices + (1 - smoothing) * mix.prices
            try:
                columns, bound, error = self._priced(programme, prices)
            except Stopped:
                self.stopped = True
                break
            if bound > best.bound or not self.source.steady:
                best = Reached(mix, bound, prices)
            helps = self._helps(programme, mix, columns)
            if helps := self._add(columns) and helps:
                mix = best_mix(programme, self.uses, max(mix.value, 1e-6 * largest)) or mix
                best = replace(best, mix=mix)
            stuck = not (helps or smoothing)
            too_rough = best.gap > wanted and (stuck or error > 0.6 * best.gap)
            if too_rough and not (rounds is None and self.source.sharpen()) and stuck:
                break
            smoothing = _SMOOTHING if helps and best.bound > 0 and self.source.steady else 0.0
            self.progress.report(None, f"Mixing {len(self.columns)} trees")
        return best

    def _priced(self, programme: Programme, prices: Floats) -> tuple[list[Column], float, float]:
        """The best trees at these prices, the bound that they give, and what a finer search could add."""
        self.progress.check()
        weights, measures = programme.objective + prices @ programme.rows, self.measures
        size = float(weights.max()) or 1.0
        columns, least = self.source.best(weights / size)
        found = min((float(weights @ one.uses) for one in columns), default=math.inf)
        least = min(least * size, found)
        bound = weights @ measures.opening + measures.going_on * least - prices @ programme.most
        return columns, float(bound), measures.going_on * (found - least)

    def _helps(self, programme: Programme, mix: Mix, columns: list[Column]) -> bool:
        weights = programme.objective + mix.prices @ programme.rows
        now = weights @ mix.uses
        return any(weights @ self.measures.whole(one.uses) < now * (1 - 1e-13) for one in columns)
