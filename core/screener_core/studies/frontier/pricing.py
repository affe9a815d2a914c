"""The best single tree at given prices: the step that generates a linear programme's columns."""

import math
from dataclasses import dataclass

import numpy as np

from screener_core.studies.frontier.costs import Costs
from screener_core.studies.frontier.exact import Fusing, TooMuchWork
from screener_core.studies.frontier.grid import Grid, Span
from screener_core.studies.frontier.plans import Plan
from screener_core.studies.frontier.sets import Sets
from screener_core.studies.frontier.simple import without_choosing
from screener_core.studies.progress import Progress


@dataclass(frozen=True)
class Priced:
    """The plan's cost + price × miss rate is its `value`. No plan's is below `bound`."""

    plan: Plan
    value: float
    bound: float


class Pricer:
    """Exact while that is quick, and else on a grid whose error is about `tolerance` × the price.

    To price a sensor's capacity, add to `Costs.uses`; the inspection's, to `inspection`; false alarms,
    to `delay`. A plan's loads come from evaluating `plan.tree().policy(problem)`.
    """

    def __init__(self, sets: Sets, progress: Progress, tolerance: float = 1e-4) -> None:
        self.sets, self.progress, self.tolerance, self.exact = sets, progress, tolerance, sets.exact

    def best_tree(self, costs: Costs, price: float) -> Priced:
        """`price` is that of missing every threat. Raises Stopped if `progress` says so."""
        batches = [without_choosing(self.sets, costs)]
        bound = float(batches[0].costs.min())
        if price > 0 and self.exact:
            try:
                batches.append(Fusing(self.sets, self.progress).solve(costs, price))
            except TooMuchWork:
                self.exact = False
        if price > 0 and not self.exact:
            batches.append(self._grid(costs).solve(costs, self.progress, price))
        if price > 0:
            bound = float(
                np.interp(price, np.append(0, batches[1].prices), np.append(bound, batches[1].values))
            )
        values = [one.costs + price * (1 - one.detections) for one in batches]
        best = int(np.argmin([one.min(initial=math.inf) for one in values]))
        value = float(values[best].min())
        return Priced(Plan(batches[best], int(values[best].argmin())), value, min(bound, value))

    def _grid(self, costs: Costs) -> Grid:
        span = Span.needed(self.sets, costs, self.tolerance)
        return Grid(self.sets, span, max(2 * math.sqrt(self.tolerance), span.finest_step(self.sets)))
