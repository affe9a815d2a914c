"""Independent runs of the checkpoint, and the figures and intervals that they give together."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from screener_core.model.estimate import Estimate
from screener_core.model.lane.items import Items
from screener_core.model.population import Floats, Population
from screener_core.planning.crew import Crew
from screener_core.planning.queues.flow import flow
from screener_core.planning.queues.site import HOUR, Checkpoint
from screener_core.planning.queues.staffing import lanes_needed
from screener_core.planning.queues.visits import WARM_UP, Indices, Visits, simulated_visits
from screener_core.policy.policy import Policy
from screener_core.studies.progress import Progress, Stopped

RUNS = 8
_STUDENT = (12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365)
"""For 95% intervals from 2 to 8 runs."""
_ITEMS_IN_A_RUN, _MOST_IN_A_STEADY_RUN, _MOST_DAYS = 25_000, 250_000, 200
_ITEMS_FOR_STAFFING = 100_000
_SECONDS_FOR_AN_ITEM = 1.5e-6


@dataclass(frozen=True)
class Waits:
    """In seconds. An item's wait is all its time in lines, without its service."""

    mean: Estimate
    p95: Estimate


@dataclass(frozen=True, eq=False)
class QueueResult:
    """`hours` and `served` go by the hour, and `stations` and `needed` by the station.

    `tail` has rows of a wait and the share of items that wait longer. `overtime` is how long after closing
    the last item leaves. Where a steady flow cannot keep up, waits only say how long it was simulated.
    """

    site: Checkpoint
    items: int
    days: int
    throughput: Estimate
    waits: Waits
    hours: tuple[Waits, ...]
    served: tuple[float, ...]
    stations: tuple[Waits, ...]
    overtime: float
    tail: Floats
    needed: tuple[int | None, ...] | None = None
    complete: bool = False

    @property
    def endless(self) -> bool:
        return self.site.steady and not self.site.keeps_up

    @property
    def meets_target(self) -> bool:
        """No station lacks lanes, and an item's waits at several do not add up to too much either."""
        pairs = zip(self.site.stations, self.needed or (), strict=False)
        staffed = all(lanes is not None and lanes <= one.lanes for one, lanes in pairs)
        return self.site.keeps_up and staffed and not self.waits.p95.value > self.site.target_wait


@dataclass(frozen=True, eq=False)
class _Run:
    waits: Floats
    by_hour: list[Floats]
    by_station: list[Floats]
    served: Floats
    overtime: float


@dataclass(frozen=True, eq=False)
class Simulation:
    policy: Policy
    population: Population | Items
    site: Checkpoint
    seed: int = 0

    def size(self, items: int) -> int:
        """A steady flow's items, or else the days. A nearly full queue takes long to forget its start."""
        if not self.site.steady:
            return min(math.ceil(items / sum(self.site.arrivals)), _MOST_DAYS)
        slack = 1 - self.site.utilisation
        return max(items, min(round(1000 / slack**2), _MOST_IN_A_STEADY_RUN)) if self.site.keeps_up else items

    def visits(self, number: int, items: int) -> Visits:
        random = np.random.default_rng([self.seed, number])
        return simulated_visits(self.policy, self.population, self.site, self.size(items), random)

    def run(self, number: int, progress: Progress) -> _Run | tuple[int | None, ...]:
        """Number 0, which takes longest, is the search for the lanes needed."""
        site = self.site
        if not number:
            return lanes_needed(site, self.visits(number, _ITEMS_FOR_STAFFING), progress)
        visits = self.visits(number, _ITEMS_IN_A_RUN)
        _, waits = flow(visits, [one.lanes for one in site.stations])
        count, counted = len(visits.arrival), visits.hour != WARM_UP
        total = np.bincount(visits.item, waits, count).astype(np.float64)
        left = visits.arrival - visits.opened + total + np.bincount(visits.item, visits.seconds, count)
        stations = np.where(counted[visits.item], visits.station, -1)
        return _Run(
            total[counted],
            _split(total, visits.hour, len(site.arrivals)),
            _split(waits, stations, len(site.stations)),
            *self._departures(visits, left),
        )

    def _departures(self, visits: Visits, left: Floats) -> tuple[Floats, float]:
        if self.site.steady:
            start, end = visits.arrival[visits.hour != WARM_UP][[0, -1]]
            return np.array([((left >= start) & (left <= end)).sum() * HOUR / (end - start)]), 0.0
        hours, days = len(self.site.arrivals), self.size(_ITEMS_IN_A_RUN)
        served = np.bincount(np.minimum(left // HOUR, hours).astype(np.intp), minlength=hours)[:hours]
        lasts = np.maximum.reduceat(left, np.flatnonzero(np.diff(visits.opened, prepend=-1)))
        return served / days, float(np.maximum(lasts - hours * HOUR, 0).sum() / days)


def _split(values: Floats, keys: Indices, count: int) -> list[Floats]:
    return [values[keys == key] for key in range(count)]


def simulate(simulation: Simulation, crew: Crew, offer: Callable[[QueueResult], object]) -> QueueResult:
    """Stopped, it gives the figures of the runs so far."""
    site, runs = simulation.site, dict[int, _Run]()
    needed, result = None, None
    size = simulation.size(_ITEMS_IN_A_RUN)
    seconds = size * (1 if site.steady else sum(site.arrivals)) * len(site.stations) * _SECONDS_FOR_AN_ITEM
    # One run comes before the search for lanes, so that there is soon something to show.
    for at, run in crew.each(simulation.run, [1, 0, *range(2, RUNS + 1)], "Simulating", seconds):
        if isinstance(run, _Run):
            runs[at] = run
            result = _pooled(site, [runs[one] for one in sorted(runs)], 0 if site.steady else size)
        else:
            needed = run
        if result:
            offer(result := replace(result, needed=needed))
    if result is None:
        raise Stopped
    return replace(result, complete=len(runs) == RUNS and needed is not None)


def simulate_here(simulation: Simulation, progress: Progress) -> QueueResult:
    """The same figures with no crew, for one trial among many. Stopped, it gives nothing."""
    site, runs, needed = simulation.site, list[_Run](), None
    for number in range(RUNS + 1):
        progress.check()
        if isinstance(run := simulation.run(number, progress), _Run):
            runs.append(run)
        else:
            needed = run
    days = 0 if site.steady else simulation.size(_ITEMS_IN_A_RUN)
    return replace(_pooled(site, runs, days), needed=needed, complete=True)


def _pooled(site: Checkpoint, runs: Sequence[_Run], days_each: int) -> QueueResult:
    waits = np.concatenate([one.waits for one in runs])
    rates = [float(one.served.mean()) for one in runs]
    longer = np.geomspace(1, 0.002, 80)
    return QueueResult(
        site=site,
        items=len(waits),
        days=days_each * len(runs),
        throughput=_estimate(float(np.mean(rates)), rates),
        waits=_waits([one.waits for one in runs]),
        hours=tuple(map(_waits, zip(*(one.by_hour for one in runs), strict=True))),
        served=tuple(np.mean([one.served for one in runs], axis=0).tolist()),
        stations=tuple(map(_waits, zip(*(one.by_station for one in runs), strict=True))),
        overtime=float(np.mean([one.overtime for one in runs])),
        tail=np.column_stack([np.quantile(waits if len(waits) else [0.0], 1 - longer), longer]),
    )


def _waits(runs: Sequence[Floats]) -> Waits:
    """Waits within a run depend on each other, so intervals come from how the runs differ."""
    if not (seen := [one for one in runs if len(one)]):
        return Waits(*[Estimate(math.nan, math.nan, math.nan)] * 2)
    pooled = np.concatenate(seen)
    return Waits(
        _estimate(float(pooled.mean()), [float(one.mean()) for one in seen]),
        _estimate(float(np.quantile(pooled, 0.95)), [float(np.quantile(one, 0.95)) for one in seen]),
    )


def _estimate(value: float, by_run: Sequence[float]) -> Estimate:
    if len(by_run) < 2:
        return Estimate(value, math.nan, math.nan)
    half = _STUDENT[len(by_run) - 2] * float(np.std(by_run, ddof=1)) / math.sqrt(len(by_run))
    return Estimate(value, max(value - half, 0.0), value + half)
