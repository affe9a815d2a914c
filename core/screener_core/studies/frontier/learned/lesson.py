"""Rows to learn from, in the form that every way of learning a plan takes them."""

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from screener_core.model.lane.items import HARMLESS, Observed
from screener_core.model.lane.lane import Lane
from screener_core.model.population import Floats
from screener_core.studies.frontier.costs import Costs
from screener_core.studies.frontier.learned.columns import STOPS, intervals_of, learn_column

Rows = NDArray[np.intp]


class Lesson:
    """Sensors go by their places in the lane. `harmless` and `threat` weigh each row, given its class."""

    def __init__(self, lane: Lane, costs: Costs, rows: Observed) -> None:
        self.lane, self.costs = lane, costs
        rows = of_kinds_present(rows)
        self.is_threat = rows.classes != HARMLESS
        self.harmless = rows.weights * ~self.is_threat
        self.threat = rows.weights * np.array([0, *rows.threats.shares])[rows.classes]
        self.threat_rows = int(self.is_threat.sum())
        self.harmless_rows = len(rows) - self.threat_rows
        weights = np.maximum(self.threat * self.threat_rows, 1e-9 * self.is_threat)
        self.columns = [learn_column(one, rows.columns[one.id], weights) for one in lane.sensors]
        self.intervals = np.column_stack(
            [intervals_of(one.sensor, one.cuts, rows.columns[one.sensor.id]) for one in self.columns]
        )
        places = {one.id: at for at, one in enumerate(lane.sensors)}
        in_order = sorted(lane.sensors, key=lambda one: len(one.after))
        self.firsts = [places[one.id] for one in in_order if one.first]
        self._chains = [
            [*(places[earlier.id] for earlier in in_order if earlier.id in one.after), at]
            for at, one in enumerate(lane.sensors)
        ]

    @cached_property
    def share(self) -> Floats:
        """Each row's share of all items."""
        return self.costs.per_item(self.harmless, self.threat)

    def denying(self, harmless: Floats, threat: Floats) -> Floats:
        return self.costs.per_item(harmless * self.costs.false_alarm, threat * self.costs.inspection)

    def due(self, read: Collection[int], at: int) -> list[int]:
        """What has to be read, in order, to know this sensor."""
        return [one for one in self._chains[at] if one not in read]

    def cost_of(self, read: Collection[int], at: int) -> float:
        sensors, due = self.lane.sensors, self.due(read, at)
        setups = {sensors[one].setup for one in due} - {"", *(sensors[one].setup for one in read)}
        return sum(sensors[one].cost for one in due) + sum(
            self.lane.setups[name].cost for name in sorted(setups)
        )

    def stopped_by(self, sensors: list[int], rows: Rows) -> NDArray[np.bool_]:
        return np.asarray((self.intervals[np.ix_(rows, np.array(sensors, np.intp))] == STOPS).any(axis=1))


def of_kinds_present(rows: Observed) -> Observed:
    """A kind of threat that has no row here leaves its share to the others."""
    shares = np.array(rows.threats.shares) * (rows.counts[1:] > 0)
    if not shares.any():
        shares = rows.counts[1:] / max(rows.counts[1:].sum(), 1)
    return replace(rows, threats=replace(rows.threats, shares=tuple((shares / (shares.sum() or 1)).tolist())))
