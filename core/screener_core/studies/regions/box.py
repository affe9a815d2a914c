"""The box: each sensor has its own limit, and any reading beyond it denies. Simms (1997), section 4.3."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from screener_core.model.lane.items import HARMLESS, Modelled, Observed
from screener_core.model.lane.sensors import Sensor
from screener_core.model.population import Floats
from screener_core.model.site import CLEAR, DENY
from screener_core.policy.nodes import Graph, Outcome
from screener_core.policy.scores.lines import Lines
from screener_core.studies.progress import Progress
from screener_core.studies.regions.cells import branch
from screener_core.studies.regions.ratio import RatioFit, Sliced
from screener_core.studies.regions.region import Estimate, Fit, Region, capacity, just_inside


class _Side:
    """A sensor's slices from the safest on, and each class's chance of the first 0, 1, 2, … of them."""

    def __init__(self, sensor: Sensor, items: Modelled) -> None:
        self.sliced = sliced = Sliced.of(sensor, items, 1000)
        harmless, threat = sliced.masses[HARMLESS], items.threats.pooled(sliced.masses)
        self.rising = harmless.cumsum() @ threat >= threat.cumsum() @ harmless
        self.order = np.arange(len(threat))[:: 1 if self.rising else -1]
        if sensor.answers:
            self.order = np.argsort(np.where(harmless > 0, threat / np.maximum(harmless, 1e-300), np.inf))
        self.passing = np.pad(sliced.masses[:, self.order].cumsum(axis=1), ((0, 0), (1, 0)))
        self._threat = threat

    def next_worth(self, count: int) -> float:
        """The share by which the next slice adds to the harmless items that pass, per share of threats."""
        at, passed = self.order[count], self._threat[self.order[:count]].sum()
        gain = self.sliced.masses[HARMLESS, at] / max(self.passing[HARMLESS, count], 1e-300)
        return float(gain * passed / max(self._threat[at], 1e-300))


class BoxFit(Fit):
    """For independent sensors. A price on misses gives the start, and pairs of sensors then trade misses."""

    def __init__(self, sensors: Sequence[Sensor], items: Modelled, ideal: RatioFit | None) -> None:
        self._sides, self._ideal = [_Side(one, items) for one in sensors], ideal
        self._shares = np.array(items.threats.shares)

    def _passing(self, counts: Sequence[int], *without: int) -> Floats:
        others = [side.passing[:, counts[at]] for at, side in enumerate(self._sides) if at not in without]
        return np.asarray(np.prod([np.ones(len(self._shares) + 1), *others], axis=0))

    def _priced(self, room: float) -> list[int]:
        logs = [
            np.log(np.maximum([side.passing[HARMLESS, 1:], self._shares @ side.passing[1:, 1:]], 1e-300))
            for side in self._sides
        ]
        best, low, high = [0] * len(logs), 0.0, 1.0
        for _ in range(30):
            middle = (low + high) / 2
            counts = [
                1 + int(np.argmax((1 - middle) * harmless - middle * threat)) for harmless, threat in logs
            ]
            if self._shares @ self._passing(counts)[1:] <= room:
                best, high = counts, middle
            else:
                low = middle
        return best

    def _widest(self, at: int, others: Floats, room: float) -> NDArray[np.intp]:
        """For each column of the other sensors' chances, how many of this sensor's slices can pass."""
        passing, weights = self._sides[at].passing[1:], self._shares[:, None] * others[1:]
        low, high = np.zeros(others.shape[1], np.intp), np.full(others.shape[1], passing.shape[1])
        for _ in range(passing.shape[1].bit_length()):
            middle = (low + high) // 2
            fits = np.sum(weights * passing[:, middle], axis=0) <= room
            low, high = np.where(fits, middle, low), np.where(fits, high, middle)
        return low

    def _counts(self, room: float, progress: Progress) -> list[int]:
        counts, sides = self._priced(room), self._sides
        if not self._passing(counts)[HARMLESS]:
            counts = [len(side.order) for side in sides]
        counts[0] = int(self._widest(0, self._passing(counts, 0)[:, None], room)[0])
        best, before = self._passing(counts)[HARMLESS], -1.0
        while best > before * (1 + 1e-7):
            before = best
            for one, other in permutations(range(len(sides)), 2):
                if progress.should_stop:
                    return counts
                rest = self._passing(counts, one, other)[:, None] * sides[one].passing
                widest = self._widest(other, rest, room)
                cleared = rest[HARMLESS] * sides[other].passing[HARMLESS, widest]
                if cleared[at := int(cleared.argmax())] > best:
                    best, counts[one], counts[other] = cleared[at], at, int(widest[at])
        return counts

    def _stretched(self, at: int, counts: Sequence[int], room: float) -> Floats:
        """The sensor's cuts, with the one at its limit moved out to use what the slices left over."""
        side, count = self._sides[at], counts[at]
        cuts, weights = side.sliced.cuts.copy(), self._shares * self._passing(counts, at)[1:]
        place, onward = (count - 1, 1) if side.rising else (len(cuts) - count, -1)
        spare = room - weights @ side.passing[1:, count]
        start, outside = cuts[place], cuts[place + onward]
        for _ in range(40):
            middle = (cuts[place] + outside) / 2
            if weights @ [law.masses(sorted([start, middle]))[1] for law in side.sliced.laws[1:]] <= spare:
                cuts[place] = middle
            else:
                outside = middle
        return cuts

    def region(self, limit: float, progress: Progress) -> Region:
        room = just_inside(limit) if any(side.sliced.smooth for side in self._sides) else capacity(limit)
        counts, graph = self._counts(room, progress), Graph()
        movable = [
            at
            for at, one in enumerate(self._sides)
            if one.sliced.smooth and 0 < counts[at] < len(one.order) - 1
        ]
        movable.sort(key=lambda at: -self._sides[at].next_worth(counts[at]))
        deny, onward = graph.add(Outcome(DENY)), graph.add(Outcome(CLEAR))
        for at, side in reversed(list(enumerate(self._sides))):
            targets = np.full(len(side.order), deny)
            targets[side.order[: counts[at]]] = onward
            cuts = self._stretched(at, counts, room) if at in movable[:1] else side.sliced.cuts
            onward = graph.add(branch(side.sliced.sensor, cuts, targets))
        return Region(graph.nodes(), bound=self._ideal.bound(limit) if self._ideal else None)

    def estimate(self, limit: float) -> Estimate:
        counts = self._counts(capacity(limit), Progress(0.01))
        bound = self._ideal.bound(limit) if self._ideal else None
        return Estimate(max(1 - float(self._passing(counts)[HARMLESS]), 0), bound)


class Sample:
    """Readings of both classes, a row for each sensor, centred and scaled alike."""

    def __init__(self, sensors: Sequence[Sensor], rows: Observed, limit: float, most: int = 6000) -> None:
        self.names = tuple(one.id for one in sensors)
        parts = [np.flatnonzero(part) for part in (rows.classes == HARMLESS, rows.classes != HARMLESS)]
        parts = [part[:: 1 + len(part) // most] for part in parts]
        both = [np.array([rows.columns[name][part] for name in self.names]) for part in parts]
        low, middle, high = np.mean([np.quantile(one, [0.16, 0.5, 0.84], axis=1) for one in both], axis=0)
        spread = np.where(high > low, (high - low) / 2, np.hstack(both).std(axis=1))
        self.centres, self.scales = middle, np.where(spread > 0, spread, 1)
        self.harmless, self.threats = ((one - middle[:, None]) / self.scales[:, None] for one in both)
        # Several cuts around the limit, so that a form does not cling to one threat.
        self._ranks = np.minimum(
            np.array([0.5, 0.75, 1, 1.25]) * limit * len(parts[1]), len(parts[1]) - 1
        ).astype(int)

    def cuts(self, threats: Floats) -> Floats:
        return np.asarray(np.sort(threats)[self._ranks])

    def false_alarms(self, harmless: Floats, threats: Floats) -> float:
        """Given the scores of both classes."""
        return sum(np.count_nonzero(harmless >= cut) for cut in self.cuts(threats)) / (4 * len(harmless))

    def in_readings(self, weights: Floats, offsets: Floats) -> Lines:
        weights = weights / self.scales
        return Lines(
            self.names,
            tuple(map(tuple, weights.tolist())),
            tuple((offsets - weights @ self.centres).tolist()),
        )


def learned_box(sensors: Sequence[Sensor], rows: Observed, limit: float, progress: Progress) -> Lines:
    """How far the worst reading is beyond its limit. A cut on that moves all limits out or in together."""
    sample = Sample([one for one in sensors if one.takes_number] or sensors, rows, limit)
    signs = np.where(np.tanh(sample.threats).mean(axis=1) >= np.tanh(sample.harmless).mean(axis=1), 1.0, -1.0)
    harmless, threats = signs[:, None] * sample.harmless, signs[:, None] * sample.threats
    first = int(np.argmin(list(map(sample.false_alarms, harmless, threats))))
    limits = np.where(np.arange(len(signs)) == first, sample.cuts(threats[first])[2], np.inf)
    best = sample.false_alarms(harmless[first], threats[first])
    for at in [*range(len(signs))] * 4:
        if progress.should_stop:
            break
        others = np.where(np.arange(len(signs)) == at, np.inf, limits)[:, None]
        rest = [np.max(one - others, axis=0) for one in (harmless, threats)]
        for tried in np.quantile(harmless[at], 1 - np.geomspace(1e-4, 0.95, 40)):
            scores = np.maximum(rest[0], harmless[at] - tried), np.maximum(rest[1], threats[at] - tried)
            if (alarms := sample.false_alarms(*scores)) < best:
                best, limits[at] = alarms, tried
        limits += sample.cuts(np.max(threats - limits[:, None], axis=0))[2]
    used = np.isfinite(limits)
    return sample.in_readings(np.diag(signs)[used], -limits[used])
