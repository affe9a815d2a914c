"""Simulated items: when each arrives, which stations the policy sends it to, and for how long."""

from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter

import numpy as np
from numpy.typing import NDArray

from screener_core.model.lane.items import Items, Observed
from screener_core.model.population import Classes, Floats, Population, Rows
from screener_core.planning.queues.site import HOUR, INTERVIEW, Checkpoint, station_after, station_of
from screener_core.policy.policy import Policy
from screener_core.policy.walker import Columns, walk

Indices = NDArray[np.intp]

WARM_UP = -1
"""In place of an hour: the item only fills the queue, before a steady flow is measured."""
_WARM_UP_SHARE = 0.1
_NOWHERE = -1


@dataclass(frozen=True, eq=False)
class Visits:
    """By item: its `arrival`, the `hour` of it and when its day `opened`.

    By visit, in each item's order: the `item`, the `station` and the `seconds` of service.
    """

    arrival: Floats
    hour: Indices
    opened: Floats
    item: Indices
    station: Indices
    seconds: Floats

    @cached_property
    def goes_on(self) -> NDArray[np.bool_]:
        """Whether the next visit is the same item's."""
        return np.append(self.item[1:] == self.item[:-1], False)[: len(self.item)]

    @cached_property
    def order(self) -> list[int] | None:
        """The stations in an order that every item keeps to, if there is one."""
        steps, base = np.flatnonzero(self.goes_on), int(self.station.max(initial=0)) + 1
        sorter = TopologicalSorter[int](dict.fromkeys(range(base), ()))
        for pair in np.flatnonzero(
            np.bincount(self.station[steps] * base + self.station[steps + 1])
        ).tolist():
            sorter.add(pair % base, pair // base)
        try:
            return list(sorter.static_order())
        except CycleError:
            return None


def simulated_visits(
    policy: Policy, population: Population | Items, site: Checkpoint, size: int, random: np.random.Generator
) -> Visits:
    """`size` counts the items of a steady flow, or else the days."""
    clock, hour, day = _steady(site, size, random) if site.steady else _days(site, size, random)
    stations, units = _routes(policy, population, site, len(clock), random)
    item, step = np.nonzero((stations != _NOWHERE) & (units > 0))
    station = stations[item, step]
    seconds = units[item, step] * np.array([one.seconds for one in site.stations])[station]
    for at, one in enumerate(site.stations):
        if one.spread > 1e-6:
            here = station == at
            seconds[here] *= random.gamma(one.spread**-2, one.spread**2, int(here.sum()))
    # Days lie far enough apart for each to begin empty, even if all its work were done by one lane.
    lengths = np.bincount(day[item], seconds, size if not site.steady else 1) + len(site.arrivals) * HOUR
    opened = (np.cumsum(lengths) - lengths)[day]
    return Visits(opened + clock, hour, opened, item, station, seconds)


def _steady(site: Checkpoint, count: int, random: np.random.Generator) -> tuple[Floats, Indices, Indices]:
    clock = np.cumsum(random.exponential(HOUR / site.per_hour, count))
    return clock, np.where(np.arange(count) < _WARM_UP_SHARE * count, WARM_UP, 0), np.zeros(count, np.intp)


def _days(site: Checkpoint, days: int, random: np.random.Generator) -> tuple[Floats, Indices, Indices]:
    hours = len(site.arrivals)
    slots = np.repeat(np.arange(days * hours), random.poisson(np.tile(site.arrivals, days)))
    day, hour = np.divmod(slots, hours)
    return (np.sort(slots + random.random(len(slots))) - day * hours) * HOUR, hour, day


def _routes(
    policy: Policy, population: Population | Items, site: Checkpoint, count: int, random: np.random.Generator
) -> tuple[Indices, Floats]:
    """For each item and step, the station and how many of its service times are needed."""
    walked = walk(policy, _columns(population, count, random), count, random.random(count))
    places: dict[str | None, int] = {one.id: at for at, one in enumerate(site.stations)}
    paths, asked = walked.paths.astype(np.intp), len(policy.questions)
    # The last entry of each table is for the padding of a path.
    costs = np.array([*(one.cost for one in policy.questions), *[0.0] * (len(policy.sensors) + 1)])
    devices = [places.get(station_of(one.device), _NOWHERE) for one in policy.sensors]
    read = np.array([*[_NOWHERE] * asked, *devices, _NOWHERE])[paths if policy.sensors else paths[:, :0]]
    ends = np.array([places.get(station_after(policy, one), _NOWHERE) for one in policy.verdicts])
    stations = np.column_stack([np.full(count, places.get(INTERVIEW, _NOWHERE)), read, ends[walked.verdicts]])
    units = np.ones(stations.shape)
    units[:, 0] = costs[paths].sum(axis=1)
    return stations, units


def _columns(population: Population | Items, count: int, random: np.random.Generator) -> Columns:
    if isinstance(population, Rows):
        rows = _picked(population.weights, count, random)
        return {name: column[rows] for name, column in population.columns.items()}
    if isinstance(population, Classes):
        classes = _picked(population.weights, count, random)
        return {
            name: (np.cumsum(chances, axis=1)[classes, :-1] <= random.random((count, 1))).sum(1, np.int32)
            for name, chances in population.chances.items()
        }
    answers = {} if population.answers is None else _columns(population.answers, count, random)
    if isinstance(population, Observed):
        rows = _picked(population.threats.weights[population.classes] * population.weights, count, random)
        return {**answers, **{name: column[rows] for name, column in population.columns.items()}}
    classes = _picked(population.threats.weights, count, random)
    columns = {name: np.empty(count) for name in population.laws}
    for kind in np.unique(classes).tolist():
        for name, readings in population.readings(kind, int((classes == kind).sum()), random).items():
            columns[name][classes == kind] = readings
    return {**answers, **columns}


def _picked(weights: Floats, count: int, random: np.random.Generator) -> Indices:
    return random.choice(len(weights), count, p=weights / weights.sum())
