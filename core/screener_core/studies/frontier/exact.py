"""The exact frontier of binned sensors: one curve for each set of sensors already read."""

import math
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from screener_core.studies.frontier import fusion
from screener_core.studies.frontier.costs import Costs
from screener_core.studies.frontier.curves import Curves
from screener_core.studies.frontier.fusion import COST, GAIN, SPENT
from screener_core.studies.frontier.plans import Batch
from screener_core.studies.frontier.sets import Sets
from screener_core.studies.frontier.unmixed import unmixed_plans
from screener_core.studies.progress import Progress

QUICK = 30_000_000
"""Steps of fusion, counted and not timed, so that every machine gives the same answer."""
PATIENT = 4_000_000_000
_STEPS_PER_CALL = 300
_STEPS_UNCOMPILED = 400_000
_MOST_VERTICES = 15_000_000


class TooMuchWork(Exception):
    """The exact frontier has too many vertices."""


@dataclass(eq=False)
class Fusing:
    """Solves a lane exactly, at one price after another, until its `allowance` of steps is used up."""

    sets: Sets
    progress: Progress
    allowance: float = QUICK
    steps: int = 0
    _vertices: int = 0
    _fuse: fusion.Fuse = fusion.fuse

    def solve(self, costs: Costs, price: float = math.inf) -> Batch:
        """If threats are negligible, the plans are the whole frontier. Otherwise the best at this price."""
        curves = Curves(self.sets, costs, costs.prior / price)
        self._fill(curves)
        top = curves.by_set[0]
        spending, detections = curves.figures(top[:, COST], top[:, GAIN], top[:, SPENT])
        prices = np.array([price] if math.isfinite(price) else [])
        values = np.min(spending + prices[:, None] * (1 - detections), axis=1)
        return Batch(spending, detections, curves.tree, prices, values, cache(partial(unmixed_plans, curves)))

    def _fill(self, curves: Curves) -> None:
        sets, done = self.sets, 0
        self._spend(_STEPS_PER_CALL * len(sets))
        for size in reversed(range(len(sets.layers))):
            self._foresee(curves, size)
            for mask in sets.layers[size].tolist():
                self.progress.check()
                best = curves.stopping(mask)
                for at in sets.next_sensors(mask):
                    bins, below = sets.bins[at], curves.by_set[mask | 1 << at]
                    self._spend(_steps(len(bins), len(below)))
                    best = self._fuse(
                        best, below, bins.harmless, bins.threat, bins.ratios, curves.start(mask, at)
                    )
                curves.by_set[mask] = best
                self._vertices += len(best)
            done += len(sets.layers[size])
            if not curves.rate:
                self.progress.report(done / len(sets), "Fusing sensors")

    def _foresee(self, curves: Curves, size: int) -> None:
        """Give up early: each layer's curves are at least as long as those below them."""
        layers = self.sets.layers
        if size + 1 < len(layers):
            length = np.mean([len(curves.by_set[mask]) for mask in layers[size + 1].tolist()])
            bins = np.mean([len(one) for one in self.sets.bins])
            fusions = sum(len(layer) for layer in layers[: size + 1]) * max(1, (len(layers) - 1) // 3)
            too_long = self._vertices + len(layers[size]) * length * bins > _MOST_VERTICES
            if too_long or self.steps + fusions * _steps(int(bins), int(length)) > self.allowance:
                raise TooMuchWork

    def _spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > self.allowance:
            raise TooMuchWork
        if self.steps > _STEPS_UNCOMPILED and self._fuse is fusion.fuse:
            with self.progress.off_the_clock():
                self._fuse = fusion.compiled_fuse()


def _steps(bins: int, vertices: int) -> int:
    return _STEPS_PER_CALL + bins * vertices * (4 + bins // 4)
