"""Solving at one price after another, and on ever finer grids, until the gap is small enough."""

import math
from contextlib import suppress

import numpy as np

from screener_core.studies.frontier.costs import Costs
from screener_core.studies.frontier.curve import Ceiling, upper_hull
from screener_core.studies.frontier.exact import PATIENT, QUICK, Fusing, TooMuchWork
from screener_core.studies.frontier.grid import Grid, Span
from screener_core.studies.frontier.plans import Batch, Plan
from screener_core.studies.frontier.sets import Sets
from screener_core.studies.frontier.simple import most_promising, never_missing, without_choosing
from screener_core.studies.progress import Progress, Stopped

DEFAULT_TOLERANCE = 1e-3
EXACT = 1e-10
"""A gap this small is rounding."""
FINEST_TOLERANCE = 1e-6
_SETS_FOR_A_PILOT = 2048
_SLOW_TOLERANCE = 1e-4
_MOST_GRIDS = 6
_PASSES_ALLOWED = 5


class Trace:
    """The best plans found so far, and the ceiling over all plans.

    Given a budget or a detection, only the gap there counts.
    """

    def __init__(
        self, sets: Sets, costs: Costs, budget: float | None = None, detection: float | None = None
    ) -> None:
        self.sets, self.prices_paid = sets, costs
        self.aim = budget, detection
        self.batches: list[Batch] = []
        self.plans: list[Plan] = []
        self.costs, self.detections = np.zeros(0), np.zeros(0)
        self.complete = self.stopped = False
        self.add(without_choosing(sets, costs))
        self.ceiling = Ceiling(values=self.costs[:1])

    def add(self, batch: Batch) -> None:
        self.batches.append(batch)
        costs, detections = np.append(self.costs, batch.costs), np.append(self.detections, batch.detections)
        kept, known = upper_hull(costs, detections), len(self.plans)
        self.plans = [self.plans[at] if at < known else Plan(batch, at - known) for at in kept.tolist()]
        self.costs, self.detections = costs[kept], detections[kept]
        self.detections[-1] = 1.0
        if len(batch.prices):
            self.ceiling = self.ceiling.with_proofs(batch.prices, batch.values)

    def gap_at(self, budget: float) -> float:
        budget = max(budget, float(self.costs[0]))
        gap = self.ceiling.most_detection(budget) - float(np.interp(budget, self.costs, self.detections))
        return 0.0 if self.complete or gap <= EXACT else gap

    def widest(self) -> float:
        """The budget at which the gap is largest."""
        budgets, ceilings = self.ceiling.corners()
        budgets = np.maximum(budgets, self.costs[0])
        return float(budgets[np.argmax(ceilings - np.interp(budgets, self.costs, self.detections))])

    def _focus(self) -> float:
        budget, detection = self.aim
        if detection is not None:
            return float(np.interp(detection, self.detections, self.costs))
        return self.widest() if budget is None else budget

    @property
    def gap(self) -> float:
        return self.gap_at(self._focus())

    def next_price(self) -> float:
        """That at which the two plans around the gap are equally good."""
        above = int(np.clip(np.searchsorted(self.costs, self._focus(), "right"), 1, len(self.costs) - 1))
        return float(np.diff(self.costs)[above - 1] / np.diff(self.detections)[above - 1])

    def run(self, progress: Progress, tolerance: float | None = None) -> None:
        """With no tolerance: exactly where that is quick. Stopped, it keeps what it has."""
        count = len(self.sets)
        try:
            if count > _SETS_FOR_A_PILOT or tolerance == 0:
                self._pilot(progress)
            if self._fused(progress, QUICK):
                return
            wanted = DEFAULT_TOLERANCE if tolerance is None else max(tolerance, FINEST_TOLERANCE)
            if wanted < _SLOW_TOLERANCE:
                self._roughly(progress)
            if tolerance == 0 and self._fused(progress, PATIENT):
                return
            self._on_grids(progress, min(wanted, 0.1))
        except Stopped:
            self.stopped = True

    def _pilot(self, progress: Progress) -> None:
        """Something good to show, should a long search be stopped."""
        few = most_promising(self.sets, self.prices_paid, 128)
        grid = Grid(few, Span.needed(few, self.prices_paid, 0.01), 0.2)
        self.add(grid.solve(self.prices_paid, Progress()).unproved())
        progress.check()

    def _roughly(self, progress: Progress) -> None:
        """Fine work proves nothing until it is done, so a coarse grid gives the bound for an early stop."""
        grid = Grid(self.sets, Span.needed(self.sets, self.prices_paid, DEFAULT_TOLERANCE), 0.1)
        self._on_one_grid(grid, progress, 10 * DEFAULT_TOLERANCE)

    def _fused(self, progress: Progress, allowance: float) -> bool:
        with suppress(TooMuchWork):
            if self.sets.exact:
                self._exactly(progress, allowance)
                return True
        return False

    def _exactly(self, progress: Progress, allowance: float) -> None:
        costs, fusing = self.prices_paid, Fusing(self.sets, progress, allowance)
        self.add(fusing.solve(costs))
        self.complete = not costs.prior
        if costs.prior:
            # Each vertex takes about two more passes, so it is known by now whether to start on them.
            fusing.allowance = min(_PASSES_ALLOWED * allowance, PATIENT)
            if self.aim == (None, None) and 2 * len(self.plans) * fusing.steps > fusing.allowance:
                raise TooMuchWork
            # Even a budget that buys everything should be spent no further than it has to be.
            self.add(fusing.solve(costs, 1e9 * costs.scale).unproved())
        tried = set()
        while self.gap and (price := self.next_price()) not in tried:
            tried.add(price)
            self.add(fusing.solve(costs, price))
            progress.report(None, f"{len(self.plans)} plans on the frontier")

    def _on_grids(self, progress: Progress, tolerance: float) -> None:
        sets, costs = self.sets, self.prices_paid
        if sure := never_missing(sets, costs, progress):
            self.add(sure)
        span = Span.needed(sets, costs, tolerance)
        finest, step = span.finest_step(sets), 1.6 * math.sqrt(tolerance)
        gaps = [math.inf] * 2
        for _ in range(_MOST_GRIDS):
            step = max(min(step, 0.5), finest)
            grid = Grid(sets, span, step, rough=tolerance >= 1e-3 and len(sets) > _SETS_FOR_A_PILOT)
            left = self._on_one_grid(grid, progress, tolerance)
            gaps.append(left)
            if self.gap <= tolerance or step <= finest or left > 0.9 * gaps[-3]:
                return
            # The gap falls with the square of the step, but only with the step at a curve's sharp corners.
            step *= min(max((0.6 * tolerance / left) ** (0.8 if sets.exact else 0.5), 0.1), 0.75)

    def _on_one_grid(self, grid: Grid, progress: Progress, tolerance: float) -> float:
        """Returns the gap that is due to the grid."""
        costs = self.prices_paid
        if not costs.prior or len(self.ceiling.prices) == 1:
            self.add(grid.solve(costs, progress))
        tried = set()
        while costs.prior and self.gap > tolerance and (price := self.next_price()) not in tried:
            tried.add(price)
            self.add(grid.solve(costs, progress, price))
            progress.report(None, f"Within {self.gap:.2%} of the best")
            achieved = np.min(self.costs + price * (1 - self.detections))
            left = float(achieved - np.interp(price, self.ceiling.prices, self.ceiling.values)) / price
            if left > 0.85 * tolerance:
                return left
        return self.gap
