"""The queue's numbers that can be varied. No plan depends on them, so they stand apart from the others."""

from collections.abc import Iterator, Sequence

from screener_core.model.faults import Fault, InputError
from screener_core.model.numbers import Typed, parse_number
from screener_core.model.project import Project
from screener_core.model.whatif_spec import QueueSpec, StationSpec
from screener_core.planning.inputs import Input, find_input
from screener_core.planning.queues.site import INTERVIEW, clock, seconds_in_a_unit, stations_in

GROWTH, TARGET_WAIT = "queue.growth", "queue.target_wait"
STATION_NUMBERS = ("lanes", "seconds", "spread")


def of_queue(key: str) -> bool:
    return key.startswith("queue.")


def has_queue(project: Project) -> bool:
    return project.queue != QueueSpec()


def station_key(station: str, number: str) -> str:
    return f"queue.stations.{station}.{number}"


def station_spec(project: Project, name: str) -> StationSpec:
    return next((one for one in reversed(project.queue.stations) if one.id == name), StationSpec(id=name))


def with_station(project: Project, name: str, key: str, value: Typed | None) -> Project:
    """A station with nothing left to say is dropped."""
    changed = station_spec(project, name).but(**{key: value})
    stations = {one.id: one for one in project.queue.stations} | {name: changed}
    kept = tuple(one for one in stations.values() if one != StationSpec(id=one.id))
    return project.set(("queue", "stations"), kept)


def queue_inputs(project: Project) -> dict[str, Input]:
    """A station's `field` has its id in place of a position, since it may have no settings yet."""
    if not has_queue(project):
        return {}
    spec = project.queue
    found = [
        Input(GROWTH, "Growth in arrivals", ("queue", "growth"), 0.0, share=True),
        *_typed(TARGET_WAIT, "Target wait in seconds", ("queue", "target_wait"), spec.target_wait),
        *_stations(project),
        *_arrivals(spec),
    ]
    return {one.key: one for one in found}


def _typed(key: str, label: str, field: tuple[str | int, ...], typed: Typed) -> list[Input]:
    value = parse_number(str(typed))
    return [] if value is None else [Input(key, label, field, value, whole=field[-1] == "lanes")]


def _stations(project: Project) -> Iterator[Input]:
    """Those that take time. The others hold nobody up, whatever their lanes."""
    specs = [(station_spec(project, name), label) for name, label in stations_in(project).items()]
    timed = [(one, label) for one, label in specs if one.seconds is not None or one.id == INTERVIEW]
    usual = {"lanes": project.queue.lanes, "seconds": seconds_in_a_unit(project) or 1, "spread": 0}
    for one, label in timed:
        seconds = "seconds per unit of cost" if one.id == INTERVIEW else "seconds of service"
        for name, words in zip(STATION_NUMBERS, ("lanes", seconds, "spread of service"), strict=True):
            typed = usual[name] if getattr(one, name) is None else getattr(one, name)
            field = ("queue", "stations", one.id, name)
            yield from _typed(station_key(one.id, name), f"{label}, {words}", field, typed)
    if any(one.lanes is None for one, _ in timed):
        yield from _typed("queue.lanes", "Lanes where none are typed", ("queue", "lanes"), usual["lanes"])


def _arrivals(spec: QueueSpec) -> Iterator[Input]:
    opens_at, hours = int(parse_number(str(spec.opens_at)) or 0), len(spec.arrivals)
    for at, typed in enumerate(spec.arrivals):
        key, label = f"queue.arrivals.{at + 1}", f"Arrivals in the hour from {clock(opens_at + at, hours)}"
        if hours == 1:
            key, label = "queue.arrivals", "Arrivals per hour"
        yield from _typed(key, label, ("queue", "arrivals", at), typed)


def find_queue_input(project: Project, key: str) -> Input:
    if not has_queue(project):
        raise InputError(Fault("This project has no queue yet. Type its arrivals and service times first."))
    return find_input(queue_inputs(project), key)


def changed_queue(
    project: Project, changes: Sequence[tuple[str, float]], assumed: Sequence[float]
) -> Project:
    """Arrivals that were `assumed` for the project as typed stay, or more lanes would bring more items."""
    values = {key: value for key, value in changes if of_queue(key)}
    fields = {key: find_queue_input(project, key).field for key in values}
    growth = values.pop(GROWTH, 0.0)
    if growth <= -1:
        raise InputError(Fault("Arrivals cannot shrink by 100% or more."))
    for key, value in values.items():
        field = fields[key]
        if field[1] == "stations":
            project = with_station(project, str(field[2]), str(field[3]), value)
        else:
            project = project.set(field, value)
    arrivals = (_grown(one, growth) for one in project.queue.arrivals or assumed)
    return project.set(("queue", "arrivals"), tuple(arrivals))


def _grown(typed: Typed, growth: float) -> Typed:
    """What is no number is left for the check."""
    number = parse_number(str(typed))
    return typed if number is None else float(f"{number * (1 + growth):.12g}")
