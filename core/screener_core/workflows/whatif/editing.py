"""Edits of a project's queue settings and scenarios."""

import re

from screener_core.model.editing import number_text, typed_number
from screener_core.model.faults import Field, InputError
from screener_core.model.numbers import Typed, parse_number
from screener_core.model.project import Project
from screener_core.model.whatif_spec import ChangeSpec, ScenarioSpec
from screener_core.planning.queues.site import queue_faults


def checked(project: Project, field: Field) -> Project:
    """Raises InputError for a queue setting that makes no sense."""
    if faults := [one for one in queue_faults(project) if one.field[: len(field)] == field]:
        raise InputError(faults[0])
    return project


def typed_arrivals(text: str) -> tuple[Typed, ...]:
    """From a typed list, or a row or column of a spreadsheet. The ambiguous 1,250 is left for the check."""
    parts = [part.strip(",") for part in re.split(r"[;\s]+", text) if part.strip(",")]
    if len(parts) == 1 and parse_number(parts[0]) is None and not re.fullmatch(r"\d{1,3},\d{3}", parts[0]):
        parts = [part for part in parts[0].split(",") if part]
    return tuple(map(typed_number, parts))


def arrivals_text(project: Project) -> str:
    return ", ".join(map(number_text, project.queue.arrivals))


def add_scenario(project: Project, like: ScenarioSpec | None = None) -> Project:
    taken = {one.name for one in project.scenarios}
    names = (f"{like.name} {n + 1}" if like else f"Scenario {n}" for n in range(1, len(taken) + 2))
    name = next(one for one in names if one not in taken)
    return project.but(scenarios=(*project.scenarios, (like or ScenarioSpec(name=name)).but(name=name)))


def with_change(project: Project, scenario: int, key: str, value: Typed) -> Project:
    changes = {one.input: one for one in project.scenarios[scenario].changes}
    changes[key] = ChangeSpec(input=key, value=value)
    return project.set(("scenarios", scenario, "changes"), tuple(changes.values()))
