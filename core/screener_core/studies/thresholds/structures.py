"""From a structure's name, or a rule over the alarms, to the sensors that it uses and its family of trees."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from screener_core.model.faults import Fault, InputError, counted, quoted, suggestion
from screener_core.model.lane.items import Items
from screener_core.model.lane.sensors import Sensor
from screener_core.model.questions import Answer, Question
from screener_core.model.rule.diagram import NO, YES, Diagram, TooManyNodes
from screener_core.model.rule.expression import Expressions
from screener_core.studies.thresholds.dials import Dial, dial_of
from screener_core.studies.thresholds.families import Enumerated, Family, Searched, Structured
from screener_core.studies.thresholds.trees import MOST_ENUMERATED, at_least

BEST, ANY, SEARCH, SERIES, PARALLEL = "best", "any", "search", "series", "parallel"
MOST_SENSORS, MOST_SEARCHED = 12, 10
"""A sensor that can stop an item by itself counts for a little more than one."""

_ANSWERS = (Answer("no", "no", 0), Answer("yes", "yes", 1))


@dataclass(frozen=True, eq=False)
class Structure:
    dials: Sequence[Dial]
    family: Family
    warnings: tuple[str, ...] = ()


def name_in_rules(sensor: Sensor, sensors: Sequence[Sensor]) -> str:
    """The language has no dots in names, so the repeat "A.2" is written A_2."""
    name = sensor.id
    while "." in name or (name != sensor.id and any(one.id == name for one in sensors)):
        name = name.replace(".", "_") if "." in name else f"{name}_"
    return name


def named(name: str, sensors: Sequence[Sensor], items: Items) -> Structure:
    needed = _alarms_needed(name, len(sensors))
    dials = [dial_of(sensor, items) for sensor in sensors]
    if needed is not None:
        return Structure(_few_enough(dials, "structure"), Structured(at_least(needed, len(dials))))
    if len(dials) <= MOST_ENUMERATED:
        return Structure(dials, {BEST: Enumerated(), ANY: Enumerated(None), SEARCH: Searched(True)}[name])
    kept = _shortlist(dials)
    note = (
        f"The search used the {len(kept)} of {len(dials)} sensors that best tell threats apart by themselves."
    )
    return Structure(kept, Searched(), (note,) if len(kept) < len(dials) else ())


def _alarms_needed(name: str, count: int) -> int | None:
    if name in (BEST, ANY, SEARCH):
        return None
    if name in (SERIES, PARALLEL):
        return 1 if name == SERIES else count
    if not (match := re.fullmatch(r"(\d{1,6})-of-(n|\d{1,6})", name, re.IGNORECASE)):
        hint = suggestion(name, (BEST, ANY, SEARCH, SERIES, PARALLEL, "2-of-n"), "The structures are")
        raise InputError(Fault(f"There is no structure {quoted(name)}. {hint}", place="structure"))
    if not 1 <= int(match[1]) <= count or (match[2].isdecimal() and int(match[2]) != count):
        cause = f"This project has {counted(count, 'sensor')}, so write K-of-n with K from 1 to {count}."
        raise InputError(Fault(cause, place="structure"))
    return int(match[1])


def _states(dials: Sequence[Dial]) -> int:
    return math.prod(dial.outcomes + 1 for dial in dials)


def _few_enough(dials: Sequence[Dial], place: str) -> Sequence[Dial]:
    if _states(dials) > 3**MOST_SENSORS:
        cause = (
            f"This needs {len(dials)} sensors. The limit is {MOST_SENSORS}, and fewer if some have readings "
            "that always deny or are missing. Write a rule over fewer of them."
        )
        raise InputError(Fault(cause, place=place))
    return dials


def _with_earlier(chosen: Sequence[Dial], dials: Sequence[Dial]) -> list[Dial]:
    names = {name for dial in chosen for name in (dial.sensor.id, *dial.sensor.after)}
    return [dial for dial in dials if dial.sensor.id in names or dial.sensor.first]


def _shortlist(dials: Sequence[Dial]) -> Sequence[Dial]:
    kept: list[Dial] = []
    for dial in sorted(dials, key=lambda one: -one.separation):
        if _states(more := _with_earlier([*kept, dial], dials)) <= 3**MOST_SEARCHED:
            kept = more
    return kept or _few_enough(dials, "structure")


def written(rule: str, sensors: Sequence[Sensor], items: Items) -> Structure:
    """Each sensor stands for the question whether it alarms. Those that must come earlier are read too."""
    diagram, root = _compiled(rule, sensors)
    mattering = [one for at, one in enumerate(sensors) if diagram.support[root] >> at & 1]
    names = {name for one in mattering for name in (one.id, *one.after)}
    used = [at for at, one in enumerate(sensors) if one.id in names or one.first]
    dials = _few_enough([dial_of(sensors[at], items) for at in used], "rule")

    def denies(pattern: int) -> bool:
        node = root
        while node not in (NO, YES):
            node = diagram.children[node][pattern >> used.index(diagram.level[node]) & 1]
        return node == YES

    return Structure(dials, Structured(sum(1 << x for x in range(2 ** len(used)) if denies(x))))


def _compiled(rule: str, sensors: Sequence[Sensor]) -> tuple[Diagram, int]:
    names = [name_in_rules(one, sensors) for one in sensors]
    if not rule.strip():
        raise InputError(Fault(f"Say which alarms deny, as in {' or '.join(names[:2])}.", place="rule"))
    for sensor, name in zip(sensors, names, strict=True):
        if name != sensor.id and re.search(rf"\b{re.escape(sensor.id)}\b", rule):
            raise InputError(Fault(f"In a rule, write {name} for {quoted(sensor.id)}.", place="rule"))
    diagram = Diagram([2] * len(sensors), 2)
    try:
        root = Expressions(diagram, [Question(name, name, name, 0, _ANSWERS) for name in names]).compile(rule)
    except InputError as error:
        raise InputError(*map(_about_sensors, error.faults)) from None
    except (TooManyNodes, RecursionError):
        raise InputError(Fault("This rule is too tangled to work with.", place="rule")) from None
    if root in (NO, YES):
        cause = f"This rule always {'denies' if root == YES else 'clears'}, whatever the alarms."
        raise InputError(Fault(cause, place="rule"))
    return diagram, root


def _about_sensors(fault: Fault) -> Fault:
    cause = re.sub(r"\b(no|The|which) question", r"\1 sensor", fault.cause)
    return replace(fault, cause=cause, place="rule")
