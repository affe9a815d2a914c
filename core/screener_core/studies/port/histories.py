"""The best tree at given prices, over every combination of readings.

It needs no independence, and takes a price for each kind of threat.
"""

from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from screener_core.model.lane.items import HARMLESS, Modelled, Observed
from screener_core.model.population import Floats
from screener_core.studies.frontier.decisions import CLEARS, DENIES, READS
from screener_core.studies.frontier.joint import Joint
from screener_core.studies.frontier.sets import Sets
from screener_core.studies.port.copula import joint_chances
from screener_core.studies.port.measures import COST, FALSE_ALARMS, INSPECTED, Column, Measures

Choices = dict[int, NDArray[np.int8]]


class Histories(Joint):
    """`error` is how far the integration of correlated sensors may be off."""

    def __init__(self, sets: Sets, measures: Measures) -> None:
        assert isinstance(sets.lane.items, Modelled)
        self._measures, self._items, self.error = measures, sets.lane.items, 0.0
        self._margins: dict[int, Floats] = {}
        super().__init__(sets)

    @cached_property
    def _every_reading(self) -> Floats:
        count = len(self._groups)
        chances = np.ones([len(self._items.threats.weights)] + [1] * count)
        for linked in self._linked():
            part = self._groups[linked[0]].chances if len(linked) == 1 else self._together(linked)
            shape = [len(one.denying) if at in linked else 1 for at, one in enumerate(self._groups)]
            chances = chances * part.reshape(-1, *shape)
        return chances

    def _linked(self) -> list[list[int]]:
        """The sensors, in families that are independent of each other."""
        names, families = [one.sensor.id for one in self._sets.bins], list[list[int]]()
        for at, name in enumerate(names):
            near = [one for one in families if any(self._items.dependent([name, names[to]]) for to in one)]
            joined = sorted([at, *(member for one in near for member in one)])
            families = [*(one for one in families if one not in near), joined]
        return families

    def _together(self, linked: list[int]) -> Floats:
        correlation, bins = self._items.correlation, [self._sets.bins[at] for at in linked]
        assert correlation
        places = [correlation.sensors.index(one.sensor.id) for one in bins]
        masses = [self._items.masses(one.sensor.id, one.cuts) for one in bins]
        groups, tables = [self._groups[at].of for at in linked], []
        for kind, matrix in enumerate(correlation.matrices):
            table, error = joint_chances(
                matrix[np.ix_(places, places)], [one[kind] for one in masses], groups
            )
            self.error = max(self.error, error)
            tables.append(table)
        return np.array(tables)

    def _margin(self, mask: int) -> Floats:
        if mask not in self._margins:
            unread = [at for at in range(len(self._groups)) if not mask >> at & 1]
            self._margins[mask] = (
                self._margin(mask | 1 << unread[0]).sum(axis=1 + unread[0], keepdims=True)
                if unread
                else self._every_reading
            )
        return self._margins[mask]

    def _table(self, mask: int) -> tuple[Floats, Floats, NDArray[np.bool_]]:
        """For each combination: its chance by class and among all items, and whether it has to be denied."""
        chances, count = self._margin(mask), len(self._groups)
        denied = np.zeros(chances.shape[1:], np.bool_)
        for at, groups in enumerate(self._groups):
            if mask >> at & 1:
                denied |= groups.denying.reshape([-1 if axis == at else 1 for axis in range(count)])
        return chances, np.tensordot(self._items.threats.weights, chances, 1), denied

    def best(self, prices: Floats) -> Column:
        sets, measures = self._sets, self._measures
        costs, values, choices = measures.priced(prices), dict[int, Floats](), Choices()
        delay = prices[COST] * measures.costs.delay * (1 - costs.prior) + prices[FALSE_ALARMS]
        for mask, (chances, share, denied) in self._tables.items():
            denying = costs.inspection * share + delay * chances[HARMLESS]
            clearing = (prices[measures.misses] @ chances[1:].reshape(len(chances) - 1, -1)).reshape(
                share.shape
            )
            denies = denied | (denying <= clearing)
            value, choice = np.where(denies, denying, clearing), np.array(denies, np.int8)
            if not sets.may_stop(mask):
                value[~denied] = np.inf
            for at in sets.next_sensors(mask):
                reading = values[mask | 1 << at].sum(axis=at, keepdims=True)
                reading += sets.cost_after(costs, mask, at) * share
                better = (reading < value * (1 - 1e-13)) & ~denied
                np.copyto(value, reading, where=better)
                choice[better] = READS + at
            values[mask], choices[mask] = value, choice
        return Column(self._uses(choices), partial(self._tree, choices))

    def _uses(self, choices: Choices) -> Floats:
        sets, measures = self._sets, self._measures
        uses, reached = np.zeros(measures.size), {0: np.ones([1] * len(self._groups), np.bool_)}
        for mask in reversed(self._tables):
            if mask not in reached:
                continue
            chances, choice = self._tables[mask][0], np.where(reached[mask], choices[mask], -1)
            by_choice = np.array(
                [np.bincount(choice.ravel() + 1, one.ravel(), READS + 1)[1:] for one in chances]
            )
            items = measures.threats.weights @ by_choice
            uses[measures.misses] += by_choice[1:, CLEARS]
            uses[FALSE_ALARMS] += by_choice[HARMLESS, DENIES]
            uses[INSPECTED] += items[DENIES]
            for at in np.flatnonzero(by_choice[:, READS:].any(axis=0)).tolist():
                uses[measures.load(sets.bins[at].sensor.device)] += items[READS + at]
                uses[COST] += items[READS + at] * sets.cost_after(measures.costs, mask, at)
                reached[mask | 1 << at] = reached.get(mask | 1 << at, np.False_) | (choice == READS + at)
        costs = measures.costs
        uses[COST] += (
            costs.inspection * uses[INSPECTED] + costs.delay * (1 - costs.prior) * uses[FALSE_ALARMS]
        )
        return uses

    def cases(self) -> Observed:
        """Every combination as a row with its chance: exact for any tree that is made here."""
        chances = self._every_reading
        classes, *cells = np.nonzero(chances)
        columns = {one.id: np.zeros(len(classes)) for one in self._sets.lane.sensors}
        for bins, groups, cell in zip(self._sets.bins, self._groups, cells, strict=True):
            last = np.nextafter(bins.cuts[-1:], np.inf) if len(bins.cuts) else np.zeros(1)
            readings = np.arange(len(groups.of)) if bins.sensor.answers else np.append(bins.cuts, last)
            columns[bins.sensor.id] = readings[np.unique(groups.of, return_index=True)[1]][cell].astype(float)
        return Observed(self._items.threats, columns, classes, chances[chances != 0])
