"""Regions with a promise: a score is learned from some rows, and cut on threats that it never saw.

The cut is the order statistic that the binomial tail allows (Tong, Feng and Li, 2018).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from screener_core.model.lane.items import HARMLESS, Modelled, Observed
from screener_core.model.lane.laws import Discrete
from screener_core.model.lane.sensors import Sensor
from screener_core.model.population import Floats
from screener_core.model.site import CLEAR, DENY
from screener_core.policy.scores import AnyScore
from screener_core.policy.scores.grid import Axis, Grid
from screener_core.studies.progress import Progress
from screener_core.studies.promises import (
    LEAST_TO_LEARN_FROM,
    apportioned,
    best_promise,
    misses_allowed,
    set_aside,
    threats_needed,
)
from screener_core.studies.regions.cells import grid_region
from screener_core.studies.regions.graded import Ladder, Ranking, Steps
from screener_core.studies.regions.grids import Cells, decided_by_score, products
from screener_core.studies.regions.region import DENYING_ALL, Estimate, Fit, Region, capacity, scored

_ENOUGH_TO_TEST = 100_000
_HUGE = 1e300


@dataclass(frozen=True)
class Shortfall:
    """Too few threats for the promise. `needed` is None if no number would do."""

    needed: int | None
    has: int
    best_miss_rate: float


def in_proportion(rows: Observed) -> Floats:
    """The most threats of each kind that still stand in the kinds' true proportions."""
    shares, counts = np.array(rows.threats.shares), rows.counts[1:]
    # One row of leeway, so that rounding in a split does not thin out kinds that are in proportion.
    total = np.min((counts[shares > 0] + 1) / shares[shares > 0])
    return np.asarray(np.minimum(counts, np.floor(shares * total)))


def shortfall(rows: Observed, limit: float, confidence: float) -> Shortfall | None:
    has = int(in_proportion(rows).sum())
    needed = threats_needed(limit, confidence) if confidence else 1
    to_learn = LEAST_TO_LEARN_FROM if confidence else 1
    if limit >= 1 or needed + to_learn <= has:
        return None
    best = _least_limit(has - to_learn, confidence)
    return Shortfall(int(needed) + to_learn if np.isfinite(needed) else None, has, best)


def _least_limit(threats: int, confidence: float) -> float:
    """A hair above the best promise, so that rounding cannot ask for one more threat."""
    return min(best_promise(threats, confidence) * (1 + 1e-9), 1.0)


def split_rows(rows: Observed, limit: float, confidence: float, seed: int) -> tuple[Observed, Observed]:
    """The rows to learn from, and those for the test: half of the threats or as many as it needs."""
    random, usable = np.random.default_rng([seed, 2]), in_proportion(rows)
    needed = int(threats_needed(limit, confidence)) if confidence else 1
    wanted = max(needed, min(int(usable.sum()) // 2, max(_ENOUGH_TO_TEST, 20 * needed)))
    by_kind = apportioned(wanted, usable, usable.sum())
    harmless = rows.classes == HARMLESS
    aside = harmless & set_aside(rows, min(0.25, _ENOUGH_TO_TEST / harmless.sum()), seed)
    aside[harmless.argmax()] |= not aside.any()
    for kind, count in enumerate(by_kind, 1):
        aside[random.permutation(np.flatnonzero(rows.classes == kind))[:count]] = True
    return rows.keep(~aside), rows.keep(aside)


def simulate(items: Modelled, count: int, random: np.random.Generator) -> Observed:
    """This many harmless items, and as many threats, with their kinds in proportion."""
    counts = [count, *apportioned(count, items.threats.shares)]
    drawn = [items.readings(kind, int(size), random) for kind, size in enumerate(counts)]
    columns = {name: np.concatenate([one[name] for one in drawn]) for name in items.laws}
    return Observed(items.threats, columns, np.repeat(np.arange(len(counts)), counts))


@dataclass(frozen=True, eq=False)
class RankedCells:
    """A grid with an estimate of each cell's log ratio."""

    grid: Grid
    log_ratios: Floats

    def of(self, readings: Mapping[str, Floats]) -> Floats:
        return self.log_ratios[self.grid.locate(readings)]


def ranked_cells(cells: Cells, rows: Observed) -> RankedCells:
    """Counts lean towards what independent sensors would give, so an empty cell is not called safe."""

    def smoothed(seen: Floats, part: np.ndarray) -> Floats:
        count = max(int(part.sum()), 1)

        def running(axis: Axis, cuts: Floats) -> Floats:
            readings = rows.columns[axis.sensor][part]
            readings = readings[~np.isnan(readings)]
            return (Discrete(readings, np.ones(len(readings))).masses(cuts) + 0.5) / (
                count + 0.5 * len(cuts) + 0.5
            )

        pull = min(0.5, np.count_nonzero(seen) / count + 1 / count)
        return np.log((1 - pull) * seen + pull * products(cells.grid, running) + 1e-300)

    harmless = rows.classes == HARMLESS
    return RankedCells(cells.grid, smoothed(cells.threat, ~harmless) - smoothed(cells.harmless, harmless))


class CalibratedFit(Fit):
    """`unseen` rows had no part in the score. With graded responses the score must be near the log ratio."""

    def __init__(
        self,
        score: AnyScore | RankedCells,
        sensors: Sequence[Sensor],
        unseen: Observed,
        confidence: float,
        ladder: Ladder | None = None,
        seed: int = 0,
    ) -> None:
        self._score, self._sensors, self._confidence, self._ladder = score, sensors, confidence, ladder
        self._scores = np.where(decided_by_score(unseen, sensors), score.of(unseen.columns), np.inf)
        self._is_threat = unseen.classes != HARMLESS
        self._threats = np.sort(self._scores[self._is_threat])
        # Whether a response would find each threat is drawn, so that misses are still binomial.
        self._luck = np.random.default_rng([seed, 3]).random(len(self._threats))

    @property
    def threats_tested(self) -> int:
        return len(self._threats)

    @property
    def least_limit(self) -> float:
        return _least_limit(len(self._threats), self._confidence)

    def allowed(self, limit: float) -> int:
        """Misses among the unseen threats. -1 if they are too few for this limit."""
        plain = min(int(capacity(limit) * len(self._threats)), len(self._threats))
        return (
            min(misses_allowed(len(self._threats), limit, self._confidence), plain)
            if self._confidence
            else plain
        )

    @cached_property
    def _ranking(self) -> Ranking:
        order = np.argsort(self._scores)[: np.count_nonzero(np.isfinite(self._scores))]
        threat = self._is_threat[order]
        return Ranking(
            self._scores[order], ~threat / max((~self._is_threat).sum(), 1), threat / len(self._threats)
        )

    @cached_property
    def _apart(self) -> bool:
        harmless = self._scores[~self._is_threat & np.isfinite(self._scores)]
        return bool(len(harmless) and harmless.max() < self._threats[0] - 1e-6)

    def _cut(self, allowed: int) -> float:
        # Where the classes do not overlap, misses would buy nothing. A lower cut keeps the promise too.
        allowed = 0 if self._apart else allowed
        if allowed == len(self._threats) or np.isinf(first_caught := self._threats[allowed]):
            return _HUGE
        # Far enough below that no difference in rounding, on another machine, clears that threat.
        return float(first_caught - 1e-9 * max(abs(first_caught), 1))

    def _steps(self, ladder: Ladder, limit: float) -> Steps:
        scored_, allowed = np.isfinite(self._threats), self.allowed(limit)

        def holds(steps: Steps) -> bool:
            ends = np.concatenate(
                [[0], self._threats.searchsorted(steps.cuts + 1e-9, "right"), [scored_.sum()]]
            )
            misses = np.repeat(ladder.misses[steps.actions], np.diff(ends))
            lucky = not self._confidence or np.count_nonzero(self._luck[: len(misses)] < misses) <= allowed
            return bool(lucky and misses.sum() <= capacity(limit) * len(self._threats))

        return ladder.steps(ladder.lowest_price(holds))

    def region(self, limit: float, progress: Progress) -> Region:
        if (allowed := self.allowed(limit)) < 0:
            return Region(DENYING_ALL)
        if ladder := self._ladder:
            steps = self._steps(ladder, limit)
            cuts, verdicts = steps.cuts.tolist(), ladder.names(steps)
        else:
            cuts, verdicts = [self._cut(allowed)], [CLEAR, DENY]
        if isinstance(score := self._score, RankedCells):
            return grid_region(score.grid, self._sensors, np.searchsorted(cuts, score.log_ratios), verdicts)
        return Region(scored(self._sensors, cuts, verdicts), (score,))

    def estimate(self, limit: float) -> Estimate:
        ladder, allowed = self._ladder, self.allowed(limit)
        if ladder:
            steps = (
                self._steps(ladder, limit) if allowed >= 0 else Steps(np.zeros(0), np.array([ladder.deny]))
            )
            harmless, threat = self._ranking.shares(ladder, steps)
            return Estimate(1 - float(harmless[0]), None, ladder.cost(harmless, threat))
        cleared = self._ranking.scores.searchsorted(self._cut(allowed), "right") if allowed >= 0 else 0
        return Estimate(max(1 - float(self._ranking.harmless[cleared]), 0))
