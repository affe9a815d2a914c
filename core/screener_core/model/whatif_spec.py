"""The what-if part of a Project, as typed. No plan depends on it, so editing it dates none."""

from screener_core.model.lane.spec import Parameters
from screener_core.model.spec import Number, Spec, Text, Texts

WHAT_IF_FIELDS = frozenset({"queue", "scenarios"})


class StationSpec(Spec):
    """A place where items queue. `spread` is the deviation of its service time, as a share of the mean."""

    id: Text
    seconds: Number | None = None
    spread: Number | None = None
    lanes: Number | None = None


class QueueSpec(Spec):
    """`arrivals` has the items of each hour from `opens_at` on. One number alone is a steady flow."""

    arrivals: Parameters = ()
    opens_at: Number = 0
    lanes: Number = 1
    target_wait: Number = 300
    stations: tuple[StationSpec, ...] = ()


class ChangeSpec(Spec):
    """`input` names a number of the project, such as "sensors.xray.cost"."""

    input: Text
    value: Number


class ScenarioSpec(Spec):
    """The project with some numbers changed, and `without` some sensors or questions."""

    name: Text
    changes: tuple[ChangeSpec, ...] = ()
    without: Texts = ()
