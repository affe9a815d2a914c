"""The Lane: sensors and items, checked and numeric."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from screener_core.model.lane.items import Items, Observed
from screener_core.model.lane.laws import Law
from screener_core.model.lane.sensors import Response, Sensor, Setup


@dataclass(frozen=True)
class Limits:
    """What a plan must keep within. Capacities are shares of all items, of which `headroom` stays free."""

    budget: float | None = None
    inspection_capacity: float | None = None
    headroom: float = 0.0
    false_alarm_rate: float | None = None
    miss_rate: float | None = None
    least_detections: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Lane:
    """`laws` holds, by class, what the sensors that were described read. The others are learned.

    If any is learned, `items` are the rows of past readings, with the described sensors simulated.
    """

    sensors: tuple[Sensor, ...]
    items: Items
    laws: Mapping[str, tuple[Law, ...]]
    rests_on: str
    setups: Mapping[str, Setup] = field(default_factory=dict)
    responses: Mapping[str, Response] = field(default_factory=dict)
    limits: Limits = field(default_factory=Limits)
    opens_with_interview: bool = False

    @cached_property
    def by_id(self) -> dict[str, Sensor]:
        return {sensor.id: sensor for sensor in self.sensors}

    @property
    def learned(self) -> bool:
        return isinstance(self.items, Observed)
