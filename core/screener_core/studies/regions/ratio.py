"""The best region with no grid: a cut on the likelihood ratio (Neyman and Pearson).

For independent sensors and one kind of threat, the ratio's log is a sum. It is counted in whole points,
whose chances a convolution gives exactly, however far out in the tails.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
from numpy.typing import NDArray

from screener_core.model.lane.items import Modelled
from screener_core.model.lane.laws import Discrete, Law, fine_cuts
from screener_core.model.lane.sensors import Sensor
from screener_core.model.population import Floats
from screener_core.policy.scores.points import Points, Term
from screener_core.studies.progress import Progress
from screener_core.studies.regions.graded import Ladder, Ranking
from screener_core.studies.regions.grids import undenied
from screener_core.studies.regions.region import Estimate, Fit, Region, capacity, just_inside, scored

Whole = NDArray[np.int64]
_SLICES, _TOTALS, _FAR = 2000, 20_000, 50.0


@dataclass(frozen=True, eq=False)
class Sliced:
    """A sensor's thin slices, and each class's chance of them. Readings that always deny have none."""

    sensor: Sensor
    laws: tuple[Law, ...]
    cuts: Floats
    masses: Floats

    @classmethod
    def of(cls, sensor: Sensor, items: Modelled, count: int = _SLICES) -> "Sliced":
        laws = items.laws[sensor.id]
        cuts = sensor.label_cuts if sensor.answers else np.union1d(fine_cuts(laws, count), sensor.deny_cuts)
        return cls(sensor, laws, cuts, undenied(sensor, cuts, items.masses(sensor.id, cuts)))

    @property
    def smooth(self) -> bool:
        return not any(isinstance(law, Discrete) for law in self.laws)

    @cached_property
    def log_ratios(self) -> Floats:
        """A reading that cannot arise counts as its neighbours do, and such a label as a threat."""
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = np.clip(np.log(self.masses[1]) - np.log(self.masses[0]), -_FAR, _FAR)
        known = np.flatnonzero(~np.isnan(ratios))
        if self.sensor.answers or not len(known):
            return np.where(np.isnan(ratios), _FAR, ratios)
        return np.asarray(np.interp(np.arange(len(ratios)), known, ratios[known]))


def _term(sensor: Sensor, cuts: Floats, points: Whole) -> Term:
    if sensor.answers:
        return Term(tuple(points.tolist()))
    changes = np.flatnonzero(np.diff(points))
    return Term(tuple(points[[*changes, -1]].tolist()), tuple(cuts[changes].tolist()))


@dataclass(frozen=True, eq=False)
class _Totals:
    """For each class, the chance of each total of points, from `lowest` up."""

    chances: Floats
    lowest: int

    @classmethod
    def of(cls, points: Whole, masses: Floats) -> "_Totals":
        lowest = int(points.min())
        return cls(np.array([np.bincount(points - lowest, row) for row in masses]), lowest)

    def plus(self, other: "_Totals") -> "_Totals":
        return _Totals(
            np.array(list(map(np.convolve, self.chances, other.chances))), self.lowest + other.lowest
        )

    @property
    def points(self) -> Whole:
        return self.lowest + np.arange(self.chances.shape[1])

    def at(self, points: Whole) -> Floats:
        places = points - self.lowest
        inside = (places >= 0) & (places < self.chances.shape[1])
        return np.where(inside, self.chances[:, np.where(inside, places, 0)], 0)


class RatioFit(Fit):
    def __init__(self, sensors: Sequence[Sensor], items: Modelled, ladder: Ladder | None = None) -> None:
        self._sensors, self._ladder = sensors, ladder
        self._sliced = [Sliced.of(sensor, items) for sensor in sensors]
        self._step = max(sum(float(np.ptp(one.log_ratios)) for one in self._sliced) / _TOTALS, 1e-3)
        self._points = {one: np.rint(one.log_ratios / self._step).astype(np.int64) for one in self._sliced}
        # Its rounding is shifted, slice by slice, to use up what whole points would leave of the limit.
        self._fine = max(self._sliced, key=lambda one: (one.smooth, len(np.unique(self._points[one]))))

    @cached_property
    def _others(self) -> _Totals:
        others = (_Totals.of(self._points[one], one.masses) for one in self._sliced if one is not self._fine)
        return reduce(_Totals.plus, others, _Totals(np.ones((2, 1)), 0))

    @cached_property
    def _all(self) -> _Totals:
        return self._others.plus(_Totals.of(self._points[self._fine], self._fine.masses))

    @cached_property
    def _ranking(self) -> Ranking:
        return Ranking(self._all.points.astype(np.float64) * self._step, *self._all.chances)

    def region(self, limit: float, progress: Progress) -> Region:
        terms = {one.sensor.id: _term(one.sensor, one.cuts, self._points[one]) for one in self._sliced}
        if ladder := self._ladder:
            steps = ladder.steps(self._ranking.price(ladder, capacity(limit)))
            cuts = self._all.lowest - 0.5 + self._ranking.scores.searchsorted(steps.cuts, "right")
            nodes = scored(self._sensors, cuts.tolist(), ladder.names(steps))
            return Region(nodes, (Points(terms, self._step),), self.bound(limit))
        if limit == 0:
            return self._free_of_threats()
        room = just_inside(limit) if self._fine.smooth else capacity(limit)
        cut, spare = self._cut(min(room, self._useful_misses))
        terms[self._fine.sensor.id] = self._shifted(cut, spare)
        return Region(scored(self._sensors, [cut + 0.5]), (Points(terms, self._step),), self.bound(limit))

    @cached_property
    def _useful_misses(self) -> float:
        """Once no harmless item is left to clear, more misses buy nothing."""
        left = self._all.chances[0, ::-1].cumsum()[::-1]
        return capacity(float(self._ranking.threat[np.count_nonzero(left > 1e-14)]))

    def _cut(self, room: float) -> tuple[int, float]:
        """The highest total that can clear, and the misses that are then to spare."""
        count = int(self._ranking.threat.searchsorted(room, "right")) - 1
        return self._all.lowest + count - 1, room - float(self._ranking.threat[count])

    def _lowering(self, cut: int, spare: float) -> tuple[NDArray[np.intp], int, Floats]:
        """The fine sensor's slices in the order to lose a point, how many can, and what each then clears."""
        fine, points = self._fine, self._points[self._fine]
        order = np.argsort(np.round(fine.log_ratios / self._step - points, 5), kind="stable")
        gains = (fine.masses * self._others.at(cut + 1 - points))[:, order]
        return order, int(gains[1].cumsum().searchsorted(spare, "right")), gains

    def _shifted(self, cut: int, spare: float) -> Term:
        fine, points = self._fine, self._points[self._fine].copy()
        order, count, gains = self._lowering(cut, spare)
        points[order[:count]] -= 1
        if not fine.smooth or count == len(order) or not 0 < (at := int(order[count])) < len(fine.cuts):
            return _term(fine.sensor, fine.cuts, points)
        rising = fine.log_ratios[at + 1] >= fine.log_ratios[at - 1] - 1e-6
        allowed = (spare - gains[1, :count].sum()) / gains[1, count] * fine.masses[1, at]
        start = inside = fine.cuts[at - 1 if rising else at]
        outside = fine.cuts[at if rising else at - 1]
        for _ in range(40):
            middle = (inside + outside) / 2
            fits = fine.laws[1].masses(sorted([start, middle]))[1] <= allowed
            inside, outside = (middle, outside) if fits else (inside, middle)
        if inside == start:
            return _term(fine.sensor, fine.cuts, points)
        points = np.insert(points, at if rising else at + 1, points[at] - 1)
        return _term(fine.sensor, np.insert(fine.cuts, at, inside), points)

    def _free_of_threats(self) -> Region:
        """Clear if any sensor reads what no threat can."""
        free = {one: (one.masses[1] == 0) & (one.masses[0] > 0) for one in self._sliced}
        terms = {one.sensor.id: _term(one.sensor, one.cuts, -free[one].astype(np.int64)) for one in free}
        stays = np.prod([one.masses[0].sum() for one in free])
        unclear = np.prod([one.masses[0, ~free[one]].sum() for one in free])
        return Region(scored(self._sensors, [-0.5]), (Points(terms, _FAR),), float(1 - stays + unclear))

    def estimate(self, limit: float) -> Estimate:
        if self._ladder:
            return self._ranking.estimate(self._ladder, capacity(limit))._replace(bound=self.bound(limit))
        cut, spare = self._cut(capacity(limit))
        _, count, gains = self._lowering(cut, spare)
        cleared = self._ranking.harmless[cut + 1 - self._all.lowest] + gains[0, :count].sum()
        return Estimate(max(1 - float(cleared), 0), self.bound(limit))

    def bound(self, limit: float) -> float:
        """What no policy with these sensors can beat, even by drawing lots."""
        ideal = self._sharpened
        if self._ladder:
            return ideal.estimate(self._ladder, capacity(limit)).bound or 0.0
        return max(1 - float(np.interp(capacity(limit), ideal.threat, ideal.harmless)), 0)

    @cached_property
    def _sharpened(self) -> Ranking:
        """Of sensors that tell more than the real ones, and whose log ratios are whole points exactly."""
        totals = reduce(_Totals.plus, (_sharpen(one, self._step) for one in self._sliced))
        stays = np.prod([one.masses.sum(axis=1) for one in self._sliced], axis=0)
        free, certain = np.maximum(stays - totals.chances.sum(axis=1), 0)
        scores = np.concatenate([[-np.inf], totals.points * self._step, [np.inf]])
        harmless, threat = totals.chances
        return Ranking(
            scores, np.concatenate([[free], harmless, [0]]), np.concatenate([[0], threat, [certain]])
        )


def _sharpen(one: Sliced, step: float) -> _Totals:
    """Each slice is shared out between a ratio below all of its own and one above, keeping both its chances.

    A slice whose ratio is beyond counting is left out, as if it gave the truth away.
    """
    counted = (np.abs(one.log_ratios) < _FAR) & one.masses.all(axis=0)
    if not counted.any():
        return _Totals(np.zeros((2, 1)), 0)
    ratios, (harmless, threat) = one.log_ratios[counted], one.masses[:, counted]
    around = np.pad(ratios, 1, "edge")
    near = np.array([around[:-2], ratios, around[2:]] if one.smooth else [ratios])
    low, high = np.floor(near.min(axis=0) / step), np.floor(near.max(axis=0) / step) + 1
    odds = np.exp(np.array([low, high]) * step)
    upper = np.clip((threat - harmless * odds[0]) / (odds[1] - odds[0]), 0, harmless)
    shared = np.append(harmless - upper, upper)
    return _Totals.of(np.append(low, high).astype(np.int64), np.array([shared, shared * odds.ravel()]))
