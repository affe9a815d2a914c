"""Sensors' settings, checked: all but what they read."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from screener_core.model.faults import Field, Findings, quoted, suggestion
from screener_core.model.lane.sensors import Sensor
from screener_core.model.lane.spec import SensorSpec
from screener_core.model.numbers import Typed, read_number
from screener_core.model.questions import LARGEST_COST, check_range

MOST_REPEATS = 20


def optional_number(
    typed: Typed | None, at: Field, found: Findings, what: str, *limits: float
) -> float | None:
    """None where nothing was typed, or after filing a fault."""
    if typed is not None and str(typed).strip():
        with found.at(*at):
            return read_number(typed, what, *limits)
    return None


def cost_at(typed: Typed, at: Field, found: Findings) -> float:
    return optional_number(typed, at, found, "a cost", 0, LARGEST_COST) or 0.0


def check_device(spec: SensorSpec, field: Field, setups: Collection[str], found: Findings) -> Sensor:
    if spec.setup and spec.setup not in setups:
        hint = suggestion(spec.setup, setups, "The set-ups are") or "Add it under [[setups]]."
        found.fault((*field, "setup"), f"There is no set-up {quoted(spec.setup)}. {hint}")
    if isinstance(spec.column, int) and spec.column < 1:
        found.fault((*field, "column"), f"Columns are counted from 1, so {spec.column} is none.")
    return Sensor(
        id=spec.id,
        device=spec.id,
        label=spec.label or spec.id,
        cost=cost_at(spec.cost, (*field, "cost"), found),
        unit=spec.unit,
        range=check_range(spec.range, (*field, "range"), found),
        capacity=optional_number(spec.capacity, (*field, "capacity"), found, "a capacity", 0, MOST_REPEATS),
        setup=spec.setup,
        first=spec.first,
        deny_above=optional_number(spec.deny_above, (*field, "deny_above"), found, "a reading"),
        deny_below=optional_number(spec.deny_below, (*field, "deny_below"), found, "a reading"),
        column=spec.column,
    )


def with_denials(spec: SensorSpec, sensor: Sensor, field: Field, found: Findings) -> Sensor:
    """For a sensor whose labels, if it has any, are known by now."""
    above, below = sensor.deny_above, sensor.deny_below
    if sensor.answers and (above is not None or below is not None):
        key = "deny_below" if above is None else "deny_above"
        found.fault((*field, key), "This sensor reads labels. List those that always deny under denies.")
    elif above is not None and below is not None and below > above:
        found.fault((*field, "deny_below"), "With these two limits, every reading would deny.")
    if spec.denies and not sensor.answers:
        found.fault((*field, "denies"), "This sensor reads numbers. Use deny_above or deny_below.")
        return sensor
    positions = [sensor.find(label) for label in spec.denies]
    for label in (label for label, at in zip(spec.denies, positions, strict=True) if at is None):
        hint = suggestion(label, sensor.labels, "It reads")
        found.fault((*field, "denies"), f"{quoted(label)} is not a reading of this sensor. {hint}")
    return replace(sensor, denies=tuple(sorted({at for at in positions if at is not None})))


def prerequisites(specs: Sequence[SensorSpec], found: Findings) -> dict[str, tuple[str, ...]]:
    """For each sensor, all that must be read before it."""
    names, firsts = [spec.id for spec in specs], {spec.id for spec in specs if spec.first}
    earlier = {}
    for at, spec in enumerate(specs):
        for name in (name for name in spec.after if name not in names):
            hint = suggestion(name, names, "The sensors are")
            found.fault(("sensors", at, "after"), f"There is no sensor {quoted(name)}. {hint}")
        earlier[spec.id] = {*spec.after}.intersection(names) | (set() if spec.first else firsts)
    try:
        for name in TopologicalSorter(earlier).static_order():
            earlier[name] = earlier[name].union(*(earlier[one] for one in earlier[name]))
    except CycleError as error:
        circle = error.args[1]
        at = next(at for at, spec in enumerate(specs) if spec.id in circle and spec.after)
        found.fault(
            ("sensors", at, "after"), f"No order can put {' after '.join(map(quoted, circle[::-1]))}."
        )
    return {name: tuple(one for one in names if one in needs) for name, needs in earlier.items()}


def uses_of(spec: SensorSpec, sensor: Sensor, field: Field, found: Findings) -> Iterator[Sensor]:
    """The sensor, and a further one for each repeat."""
    repeats = optional_number(spec.repeats, (*field, "repeats"), found, "the repeats", 1, MOST_REPEATS) or 1
    if repeats != int(repeats):
        found.fault((*field, "repeats"), f"The repeats must be a whole number, and this is {repeats:g}.")
    elif repeats > 1 and not spec.descriptions:
        cause = "The readings do not show what a second use would read. Make each use a sensor with a column."
        found.fault((*field, "repeats"), cause)
    yield sensor
    last = sensor
    for number in range(2, int(repeats) + 1):
        column = f"{sensor.column}.{number}" if isinstance(sensor.column, str) else None
        last = replace(
            last,
            id=f"{sensor.id}.{number}",
            label=f"{sensor.label} ({number})",
            first=False,
            after=(*last.after, last.id),
            column=column,
        )
        yield last
