"""Two sensors, and a boundary of two straight pieces. Simms (1997), section 4.2, without its symmetry."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Literal

import numpy as np

from screener_core.model.lane.items import HARMLESS, Modelled, Observed
from screener_core.model.lane.sensors import Sensor
from screener_core.model.population import Floats
from screener_core.policy.scores.lines import SLICES, Lines, slices_of
from screener_core.studies.progress import Progress, Stopped
from screener_core.studies.regions.box import Sample
from screener_core.studies.regions.calibrated import simulate
from screener_core.studies.regions.ratio import RatioFit
from screener_core.studies.regions.region import DENYING_ALL, Estimate, Fit, Region, just_inside, scored

Join = Literal["highest", "lowest"]
_JOINS: tuple[Join, Join] = ("highest", "lowest")
_WIDEST = 12.0
"""Cuts are sought between the hyperbolic sines of this and of its negative."""


def _directions(shape: Floats) -> Floats:
    """A shape is the two lines' angles, and then their offsets, on the sample's scales."""
    return np.column_stack([np.cos(shape[:2]), np.sin(shape[:2])])


def _lines(sample: Sample, shape: Floats, join: Join) -> Lines:
    return replace(sample.in_readings(_directions(shape), shape[2:]), join=join)


def _on_sample(sample: Sample, join: Join, progress: Progress) -> tuple[float, Floats]:
    """The fewest false alarms that a search finds, and their shape."""
    from scipy.optimize import minimize

    def scores(free: Floats, readings: Floats) -> Floats:
        one, other = _directions(free) @ readings
        return np.asarray((np.maximum if join == "highest" else np.minimum)(one + free[2], other - free[2]))

    def alarms(free: Floats) -> float:
        return sample.false_alarms(scores(free, sample.harmless), scores(free, sample.threats))

    starts = [
        np.array([angle - bend, angle + bend, lean])
        for angle in np.arange(16) * math.pi / 8
        for bend, lean in ((0, 0), (0.4, 0), (0.8, 0), (0.8, 0.5), (0.8, -0.5), (1.5, 0))
    ]
    found = sorted(starts, key=alarms)[:3]
    for start in found[: 0 if progress.should_stop else None]:
        options = {"initial_simplex": start + 0.25 * np.eye(4, 3), "xatol": 0.01, "maxfev": 120}
        found.append(minimize(alarms, start, method="Nelder-Mead", options=options).x)  # type: ignore[call-overload]
    best = min(found, key=alarms)
    cut = sample.cuts(scores(best, sample.threats))[2]
    return alarms(best), np.array([best[0], best[1], best[2] - cut, -best[2] - cut])


def learned_lines(sensors: Sequence[Sensor], rows: Observed, limit: float, progress: Progress) -> Lines:
    sample = Sample(sensors, rows, limit)
    found = {join: _on_sample(sample, join, progress) for join in _JOINS}
    join = min(found, key=lambda one: found[one][0])
    return _lines(sample, found[join][1], join)


class PiecewiseFit(Fit):
    """For independent sensors. A search on simulated items gives the starts, and integrals the rest."""

    def __init__(self, sensors: Sequence[Sensor], items: Modelled, ideal: RatioFit | None) -> None:
        self._sensors, self._items, self._ideal = sensors, items, ideal
        self._rows = simulate(items, 3000, np.random.default_rng(1))
        self._coarse, self._fine = (slices_of(items.laws[sensors[0].id], count) for count in (300, SLICES))
        self._latest: Lines | None = None

    def _cleared(self, lines: Lines, cut: float, slices: tuple[Floats, Floats], threats: bool) -> float:
        (readings, masses), laws = slices, self._items.laws[self._sensors[1].id]
        kinds = enumerate(self._items.threats.shares, 1) if threats else [(HARMLESS, 1.0)]
        # Readings that always deny clear nothing, on whichever side of the boundary they lie.
        first, second = self._sensors
        masses = np.where(first.always_denied(readings), 0, masses)
        low = -math.inf if second.deny_below is None else second.deny_cuts[0]
        span = low, math.inf if second.deny_above is None else second.deny_above
        chances = (
            share * masses[at] @ lines.chance_up_to(cut, readings, laws[at], span) for at, share in kinds
        )
        return float(sum(chances))

    def _cut(self, lines: Lines, limit: float, slices: tuple[Floats, Floats], within: float = 2e-14) -> float:
        """The highest that keeps the limit. With noise, one integral can take a tenth of a second."""
        from scipy.optimize import brentq

        fitting = [-_WIDEST]

        @cache
        def excess(place: float) -> float:
            over = self._cleared(lines, math.sinh(place), slices, True) - limit
            if over <= 0:
                fitting.append(place)
            # Never 0, so that the search goes on to the end of a level stretch.
            return over or -1e-300

        if excess(-_WIDEST) < 0 < excess(_WIDEST):
            brentq(excess, -_WIDEST, _WIDEST, xtol=within, maxiter=200, disp=False)
        return math.sinh(max(fitting))

    def _polished(
        self, sample: Sample, start: Floats, join: Join, limit: float, progress: Progress
    ) -> Floats:
        from scipy.optimize import minimize

        def log_cleared(shape: Floats, threats: bool = False) -> float:
            progress.check()
            return math.log(self._cleared(_lines(sample, shape, join), 0, self._coarse, threats) + 1e-300)

        start = start - self._cut(_lines(sample, start, join), limit, self._coarse, 2e-8) * np.array(
            [0, 0, 1, 1]
        )
        within = {"type": "ineq", "fun": lambda shape: math.log(limit) - log_cleared(shape, True)}
        options = {"maxiter": 60, "ftol": 1e-9, "eps": 1e-5}
        found = minimize(
            lambda shape: -log_cleared(shape), start, method="SLSQP", constraints=within, options=options
        )  # type: ignore[call-overload]
        return np.asarray(found.x) if np.isfinite(found.x).all() else start

    def region(self, limit: float, progress: Progress) -> Region:
        sample, room = Sample(self._sensors, self._rows, max(limit, 0.005)), just_inside(limit)
        # Far out in the tails one sensor alone may be best, where no simulated threat shows the way.
        tried = [_lines(sample, np.array([turn, turn, 0, 0]) * math.pi / 2, "highest") for turn in range(4)]
        for join in _JOINS:
            shape = _on_sample(sample, join, progress)[1]
            tried.append(_lines(sample, shape, join))
            # Two lines that coincide stay together, so they are also tried bent.
            bent = np.append(shape[:2].mean() + np.array([-0.3, 0.3]), [shape[2:].mean()] * 2)
            for start in shape, bent:
                if limit > 0 and not progress.should_stop:
                    with suppress(Stopped):
                        tried.append(
                            _lines(sample, self._polished(sample, start, join, limit, progress), join)
                        )
        self._latest = lines = min(tried, key=lambda one: self._false_alarms(one, room))
        bound = self._ideal.bound(limit) if self._ideal else None
        if self._cleared(lines, cut := self._cut(lines, room, self._fine), self._fine, True) > room:
            return Region(DENYING_ALL, bound=bound)
        return Region(scored(self._sensors, [cut]), (lines,), bound)

    def _false_alarms(self, lines: Lines, limit: float) -> float:
        return 1 - self._cleared(lines, self._cut(lines, limit, self._coarse, 4e-7), self._coarse, False)

    def estimate(self, limit: float) -> Estimate:
        """With the latest boundary moved out or in, but not bent anew."""
        if self._latest is None:
            self.region(min(limit, 0.5), Progress())
        assert self._latest
        return Estimate(
            self._false_alarms(self._latest, limit), self._ideal.bound(limit) if self._ideal else None
        )
