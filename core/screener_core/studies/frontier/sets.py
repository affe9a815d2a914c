"""The sets of sensors that an item can have been through. Both dynamic programmes run over them."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from screener_core.model.faults import Fault, InputError
from screener_core.model.lane.lane import Lane
from screener_core.model.population import Floats
from screener_core.studies.frontier.bins import Bins, described_bins
from screener_core.studies.frontier.costs import Costs

MOST_SETS = 2**21
MOST_READINGS = 62

Masks = NDArray[np.int64]
Rows = NDArray[np.intp]


class Sets:
    """A set is a mask over `bins`. The `first` sensors read every item, in the order of the lane."""

    def __init__(self, lane: Lane, bins: Mapping[str, Bins], wanted: Collection[str] | None = None) -> None:
        """Takes the `wanted` sensors, by default all that tell anything, and those that must precede them."""
        self.lane, self.all_bins = lane, bins
        wanted = [name for name, one in bins.items() if one.separation > 1e-14] if wanted is None else wanted
        names = {*wanted, *(one.id for one in lane.sensors if one.first)}
        names |= {earlier for name in names for earlier in lane.by_id[name].after}
        sensors = sorted((one for one in lane.sensors if one.id in names), key=lambda one: len(one.after))
        self.bins = [bins[one.id] for one in sensors]
        self.places = [list(lane.by_id).index(one.id) for one in sensors]
        bits = {one.id: 1 << at for at, one in enumerate(sensors)}
        self.firsts = sum(bits[one.id] for one in sensors if one.first)
        self.needs = [
            sum(bits[name] for name in one.after) | self.firsts & (bits[one.id] - 1 if one.first else -1)
            for one in sensors
        ]
        self._setups = [list(lane.setups).index(one.setup) if one.setup else None for one in sensors]
        self._sharing = [
            sum(bits[other.id] for other in sensors if other.setup == one.setup) for one in sensors
        ]

    @classmethod
    def described(cls, lane: Lane) -> "Sets":
        devices = {one.device: one for one in reversed(lane.sensors)}
        bins = {
            name: described_bins(one, lane.laws[one.id], lane.items.threats) for name, one in devices.items()
        }
        return cls(lane, {one.id: replace(bins[one.device], sensor=one) for one in lane.sensors})

    def only(self, names: Collection[str]) -> "Sets":
        return Sets(self.lane, self.all_bins, names)

    @property
    def exact(self) -> bool:
        """Whether the bins hold all that the readings tell."""
        return all(one.sharper is None for one in self.bins)

    @cached_property
    def layers(self) -> list[Masks]:
        """The sets of each size, in rising order."""
        if len(self.bins) > MOST_READINGS:
            raise self._too_many()
        layers, count = [np.zeros(1, np.int64)], 1
        for _ in self.bins:
            # Sensors come after those they need, so each set arises once: by adding its last sensor.
            grown = []
            for at in range(len(self.bins)):
                before = layers[-1][: np.searchsorted(layers[-1], 1 << at)]
                grown.append(before[self.may_read(before, at)] | 1 << at)
                if (count := count + len(grown[-1])) > MOST_SETS:
                    raise self._too_many()
            layers.append(np.concatenate(grown))
        return layers

    def _too_many(self) -> InputError:
        cause = (
            f"These {len(self.bins)} sensors and repeats can be combined in too many ways. The limit is "
            f"{MOST_SETS.bit_length() - 1} sensors in free order, and {MOST_READINGS} readings in all. "
            'Remove some, or fix part of their order with "after".'
        )
        return InputError(Fault(cause, ("sensors",)))

    def __len__(self) -> int:
        return sum(map(len, self.layers))

    def may_read(self, masks: Masks, at: int) -> NDArray[np.bool_]:
        return np.asarray(masks & (self.needs[at] | 1 << at) == self.needs[at])

    def may_stop(self, mask: int) -> bool:
        return mask & self.firsts == self.firsts

    def next_sensors(self, mask: int) -> list[int]:
        return [at for at, needs in enumerate(self.needs) if mask & (needs | 1 << at) == needs]

    def moves(self, masks: Masks) -> Iterator[tuple[int, Rows]]:
        """Each sensor, with the rows of those sets that it can follow."""
        for at in range(len(self.bins)):
            if len(rows := np.flatnonzero(self.may_read(masks, at))):
                yield at, rows

    def use_cost(self, costs: Costs, at: int) -> float:
        return float(costs.uses[self.places[at]])

    def setup_cost(self, costs: Costs, at: int) -> float:
        return 0.0 if (setup := self._setups[at]) is None else float(costs.setups[setup])

    def cost_after(self, costs: Costs, mask: int, at: int) -> float:
        return self.use_cost(costs, at) + (0.0 if mask & self._sharing[at] else self.setup_cost(costs, at))

    def setups_due(self, costs: Costs, masks: Masks, at: int) -> Floats:
        return np.where(masks & self._sharing[at], 0.0, self.setup_cost(costs, at))
