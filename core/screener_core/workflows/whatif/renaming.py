"""Saved scenarios and queue stations follow whatever is renamed in the project."""

from collections.abc import Callable

from screener_core.model.project import Project
from screener_core.planning.queues.inputs import STATION_NUMBERS, station_key
from screener_core.planning.queues.site import station_of


def follow_id(before: Project, after: Project, key: str, at: int) -> Project:
    """`after` has renamed one member of a list of the project, such as its "sensors"."""
    ids = [one.id for one in getattr(before, key)]
    old, new = ids[at], getattr(after, key)[at].id
    if old == new or ids.count(old) > 1:  # What named a doubled id goes on meaning the other.
        return after
    after = _with_inputs(after, lambda name: _with_id(name.split("."), key, old, new))
    if key in ("questions", "sensors"):
        after = after.but(
            scenarios=tuple(
                one.but(without=tuple(new if name == old else name for name in one.without))
                for one in after.scenarios
            )
        )
    if key in ("sensors", "responses"):
        stations = (
            one.but(id=station_of(new)) if one.id == station_of(old) else one for one in after.queue.stations
        )
        after = after.set(("queue", "stations"), tuple(stations))
        was, now = station_of(old), station_of(new)
        after = _with_names(after, {station_key(was, one): station_key(now, one) for one in STATION_NUMBERS})
    return after


def follow_answer(before: Project, after: Project, at: int, answer: int) -> Project:
    question = before.questions[at].id
    old, new = (one.questions[at].answers[answer].label for one in (before, after))
    owners = [f"questions.{question}.chances", f"questions.{question}.points"]
    owners += [f"groups.{group.id}.{question}" for group in before.groups]
    return _with_names(after, {f"{owner}.{old}": f"{owner}.{new}" for owner in owners})


def follow_bin(before: Project, after: Project, at: int, row: int) -> Project:
    bins = f"sensors.{before.sensors[at].id}.bins"
    old, new = (one.sensors[at].bins[row].label or row + 1 for one in (before, after))
    sides = ("harmless", "threat")
    return _with_names(after, {f"{bins}.{old}.{side}": f"{bins}.{new}.{side}" for side in sides})


def _with_id(steps: list[str], key: str, old: str, new: str) -> str:
    places = _places_of_ids(steps, key)
    return ".".join(new if at in places and step == old else step for at, step in enumerate(steps))


def _places_of_ids(steps: list[str], key: str) -> range:
    """Where the name of an input, as `inputs_of` makes them, holds ids from that list."""
    if steps[0] == key:
        return range(1, 2)
    if (key, steps[0]) == ("sensors", "correlations"):
        return range(1, len(steps) - 1)
    if (key, steps[0]) == ("questions", "groups") and len(steps) > 3:
        return range(2, 3)
    if key == "threats" and steps[0] == "sensors" and steps[2:3] == ["kinds"]:
        return range(3, 4)
    return range(0)


def _with_names(project: Project, names: dict[str, str]) -> Project:
    return _with_inputs(project, lambda name: names.get(name, name))


def _with_inputs(project: Project, renamed: Callable[[str], str]) -> Project:
    scenarios = (
        one.but(changes=tuple(change.but(input=renamed(change.input)) for change in one.changes))
        for one in project.scenarios
    )
    return project.but(scenarios=tuple(scenarios))
