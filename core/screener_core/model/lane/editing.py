"""The edits that an analyst makes to the lane. Each returns a new Project, in which references follow."""

import re
from collections.abc import Collection, Sequence
from itertools import pairwise

from screener_core.model.editing import fresh_id, inserted, moved, number_text, numbered, typed_number
from screener_core.model.faults import Field, Findings, InputError
from screener_core.model.lane.spec import (
    FORMS,
    BinSpec,
    CorrelationSpec,
    IndicatorSpec,
    KindSpec,
    LawSpec,
    ResponseSpec,
    SensorSpec,
    SetupSpec,
    ThreatSpec,
)
from screener_core.model.numbers import Typed, parse_number
from screener_core.model.project import Project
from screener_core.model.questions import check_ids

Point = tuple[float, float]

LEARNED = "column"
_STARTING_POINT = (0.1, 0.8)
_STARTING_PARAMETERS: dict[str, tuple[tuple[Typed, ...], tuple[Typed, ...]]] = {
    "normal": ((0, 1), (2, 1)),
    "lognormal": ((0, 0.5), (1, 0.5)),
    "poisson": ((2,), (6,)),
    "beta": ((2, 5), (5, 2)),
    "uniform": ((0, 1), (0.5, 1.5)),
    "linear": ((2,), (0,)),
}
# What makes sense under one description only, and so comes and goes with it.
_OF_A_DESCRIPTION = (
    *("bins", "roc", "indicators", "harmless", "threat", "kinds", "reads"),
    *("noise", "denies", "deny_above", "deny_below"),
)


def way_of(sensor: SensorSpec) -> str:
    """How it is described: "bins", "roc", "indicators", "harmless" (by distributions) or LEARNED."""
    return next(iter(sensor.descriptions), LEARNED)


def _taken(project: Project, key: str) -> list[str]:
    lists = ("sensors", "questions") if key == "sensors" else (key,)
    return [one.id for name in lists for one in getattr(project, name)]


def add_to_lane(project: Project, key: str) -> Project:
    """One more of the project's "sensors", "setups", "threats", "responses" or "correlations"."""
    at = len(getattr(project, key))
    if key == "correlations":
        return inserted(project, (key,), at, CorrelationSpec(between=_uncorrelated_pair(project)))
    name = numbered("kind" if key == "threats" else key.removesuffix("s"), at + 1, _taken(project, key))
    members = {
        "sensors": SensorSpec(id=name, bins=_bins_between([_STARTING_POINT])),
        "setups": SetupSpec(id=name),
        "responses": ResponseSpec(id=name),
        "threats": ThreatSpec(
            id=name,
            share=0 if any(one.share is not None for one in project.threats) else None,
            values=project.readings.threat if project.readings and not at else (),
        ),
    }
    return inserted(project, (key,), at, members[key])


def _uncorrelated_pair(project: Project) -> tuple[str, ...]:
    names = [one.id for one in project.sensors if one.descriptions]
    pairs = ((first, second) for at, first in enumerate(names) for second in names[at + 1 :])
    linked = [set(one.between) for one in project.correlations]
    return next((pair for pair in pairs if not any(set(pair) <= known for known in linked)), ())


def add_sensors(project: Project, sensors: Sequence[SensorSpec]) -> Project:
    """Each gets the usable id that is nearest to its own."""
    for sensor in sensors:
        wish = sensor.id if re.search(r"\w", sensor.id) else "sensor"
        name = fresh_id(f"s{wish}" if wish[0].isdigit() else wish, _taken(project, "sensors"))
        project = project.but(sensors=(*project.sensors, sensor.but(id=name)))
    return project


def sensors_from_columns(project: Project, columns: Sequence[str | int]) -> Project:
    for column in columns:
        heading = column if isinstance(column, str) else ""
        project = add_sensors(project, [SensorSpec(id=heading or f"column{column}", column=column)])
        if heading != project.sensors[-1].id:
            project = project.set(("sensors", len(project.sensors) - 1, "label"), heading)
    return project


def duplicate_sensors(project: Project, rows: Sequence[int]) -> Project:
    return add_sensors(project, [_pinned(project.sensors[at]) for at in rows])


def _pinned(sensor: SensorSpec) -> SensorSpec:
    """A learned sensor that finds its column by its id must still find it under another."""
    return sensor if sensor.descriptions or sensor.column is not None else sensor.but(column=sensor.id)


def rename(project: Project, key: str, at: int, name: str) -> Project:
    """Raises InputError for an id that is unusable or taken, since references could not follow it back."""
    old, others, found = getattr(project, key)[at], _taken(project, key), Findings()
    if name == old.id:
        return project
    others.remove(old.id)
    check_ids([((), name)] * (2 if name in others else 1), found)
    if found.faults:
        raise InputError(found.faults[0])
    if project.readings and key == "sensors":
        old = _pinned(old)
    elif project.readings and key == "threats" and not (old.values or re.fullmatch(r"kind\d+", old.id)):
        old = old.but(values=(old.id,))
    project = project.set((key, at), old.but(id=name))
    return project if old.id in others else _following(project, key, {old.id: name})


def _following(project: Project, key: str, names: dict[str, str]) -> Project:
    """References to members of one list take their new names, or go where the new name is empty."""

    def renamed(old: Sequence[str]) -> list[str]:
        return [new for one in old if (new := names.get(one, one))]

    if key == "sensors":
        pairs = [(one, one.but(between=renamed(one.between))) for one in project.correlations]
        return project.but(
            sensors=[one.but(after=renamed(one.after)) for one in project.sensors],
            correlations=[new for old, new in pairs if len(new.between) >= min(2, len(old.between))],
        )
    if key == "setups":
        return project.but(
            sensors=[one.but(setup=names.get(one.setup, one.setup)) for one in project.sensors]
        )
    if key == "threats":
        sensors = [
            one.but(kinds=[kind.but(id=new) for kind in one.kinds for new in renamed([kind.id])])
            for one in project.sensors
        ]
        return project.but(sensors=sensors)
    return project


def delete(project: Project, field: Field, rows: Collection[int]) -> Project:
    """Rows of one of the lane's lists, or of a sensor's. A description keeps at least one row."""
    members = project.get(field)
    kept = [at for at in range(len(members)) if at not in rows]
    if len(field) > 1:
        return _reordered(project, field, kept or [0]) if members else project
    project, key = project.set(field, tuple(members[at] for at in kept)), str(field[0])
    if key == "correlations":
        return project
    gone = {one.id for one in members} - {members[at].id for at in kept}
    return _following(project, key, dict.fromkeys(gone, ""))


def move(project: Project, field: Field, rows: Collection[int], step: int) -> Project:
    after = moved(project, field, rows, step)
    if len(field) == 1 or after is project:
        return after
    order = list(range(len(project.get(field))))
    for at in sorted(rows, reverse=step > 0):
        order[at], order[at + step] = order[at + step], order[at]
    return _reordered(project, field, order)


def _reordered(project: Project, field: Field, order: Sequence[int]) -> Project:
    """Bins and indicators take each kind's chances along, and a bin that is gone no longer denies."""
    sensor, key, rows = project.get(field[:2]), str(field[2]), project.get(field)
    changes: dict[str, object] = {key: [rows[at] for at in order]}
    if key != "roc":
        changes["kinds"] = [
            kind.but(chances=[kind.chances[at] for at in order]) if len(kind.chances) == len(rows) else kind
            for kind in sensor.kinds
        ]
    if key == "bins":
        gone = {one.label for one in rows} - {rows[at].label for at in order}
        changes["denies"] = [label for label in sensor.denies if label not in gone]
    return project.set(field[:2], sensor.but(**changes))


def add_row(project: Project, at: int, key: str) -> Project:
    """A bin, ROC point or indicator that changes nothing until it is filled in."""
    sensor = project.sensors[at]
    rows = getattr(sensor, key)
    if key == "roc":
        return project.set(("sensors", at, key), (*rows, (1, 1)))
    label = numbered(f"{key.removesuffix('s')} ", len(rows) + 1, {one.label for one in rows})
    row = (BinSpec if key == "bins" else IndicatorSpec)(label=label, harmless=0, threat=0)
    kinds = [kind.but(chances=(*kind.chances, 0)) for kind in sensor.kinds]
    return project.set(("sensors", at), sensor.but(**{key: (*rows, row)}, kinds=kinds))


def rename_bin(project: Project, at: int, row: int, label: str) -> Project:
    sensor = project.sensors[at]
    old = sensor.bins[row].label or str(row + 1)
    denies = [(label or str(row + 1)) if one == old else one for one in sensor.denies]
    return project.set(("sensors", at, "denies"), denies).set(("sensors", at, "bins", row, "label"), label)


def describe_as(project: Project, at: int, way: str, curve: Sequence[Point] = ()) -> Project:
    """Describe a sensor in another way. Bins and ROC points start from the inner points of its `curve`."""
    sensor, points = project.sensors[at], list(curve) or [_STARTING_POINT]
    starts: dict[str, dict[str, object]] = {
        "bins": {"bins": _bins_between(points)},
        "roc": {"roc": [tuple(map(_tidy, point)) for point in points]},
        "harmless": {"harmless": starting_law("normal", False), "threat": starting_law("normal", True)},
        "indicators": {"indicators": [IndicatorSpec(label="indicator 1", harmless=0.1, threat=0.5)]},
        LEARNED: {},
    }
    if way == way_of(sensor):
        return project
    return take_description(project, at, SensorSpec(id=sensor.id).but(**starts[way]))


def take_description(project: Project, at: int, source: SensorSpec) -> Project:
    kinds = [kind for kind in source.kinds if kind.id in _taken(project, "threats")]
    parts = {key: getattr(source, key) for key in _OF_A_DESCRIPTION} | {"kinds": kinds}
    return project.set(("sensors", at), project.sensors[at].but(**parts))


def _tidy(number: float) -> Typed:
    return typed_number(f"{number:.12g}")


def _bins_between(points: Sequence[Point]) -> tuple[BinSpec, ...]:
    """The least suspicious bin comes first."""
    steps = list(pairwise([(1.0, 1.0), *reversed(points), (0.0, 0.0)]))
    labels = {2: ("low", "high"), 3: ("low", "middle", "high")}.get(len(steps), ())
    return tuple(
        BinSpec(
            label=labels[at] if labels else str(at + 1),
            harmless=_tidy(upper[0] - lower[0]),
            threat=_tidy(upper[1] - lower[1]),
        )
        for at, (upper, lower) in enumerate(steps)
    )


def form_of(law: LawSpec) -> str:
    return next((form for form in FORMS if getattr(law, form) is not None), "")


def starting_law(form: str, of_threats: bool) -> LawSpec:
    return LawSpec().but(**{form: _STARTING_PARAMETERS[form][of_threats]})


def set_form(project: Project, part: Field, form: str) -> Project:
    """`part` is the field of one distribution. Its parameters start afresh, and its weight stays."""
    old = project.get(part)
    new = old if form_of(old) == form else starting_law(form, part[-2] == "threat")
    return project.set(part, LawSpec(weight=old.weight).but(**{form: getattr(new, form)}))


def add_part(project: Project, mixture: Field) -> Project:
    """A copy of a mixture's last part, which takes half of that part's share."""
    parts = project.get(mixture)
    if not parts:
        return project.set(mixture, starting_law("normal", mixture[-1] == "threat"))
    shares = _as_shares([1 if one.weight is None else one.weight for one in parts]) or [1.0] * len(parts)
    shares[-1:] = [shares[-1] / 2] * 2
    return project.set(mixture, _weighted((*parts, parts[-1]), shares))


def delete_part(project: Project, part: Field) -> Project:
    """The others share out its weight. The last part stays, unless it is that of a kind of threat."""
    rest = [one for at, one in enumerate(project.get(part[:-1])) if at != part[-1]]
    if not rest:
        return drop_kind(project, int(part[1]), int(part[3])) if part[2] == "kinds" else project
    shares = _as_shares([1 if one.weight is None else one.weight for one in rest])
    if len(rest) == 1:
        return project.set(part[:-1], rest[0].but(weight=None))
    return project.set(part[:-1], _weighted(rest, shares) if shares else rest)


def _weighted(parts: Sequence[LawSpec], shares: Sequence[float]) -> list[LawSpec]:
    return [part.but(weight=_tidy(share)) for part, share in zip(parts, shares, strict=True)]


def _as_shares(typed: Sequence[Typed | None]) -> list[float]:
    """Scaled to add up to 1, or none if they cannot be."""
    numbers = [parse_number(number_text(one)) for one in typed]
    usable = [number for number in numbers if number is not None and number >= 0]
    total = sum(usable)
    return [one / total for one in usable] if len(usable) == len(typed) and 0 < total < float("inf") else []


def scaled(project: Project, field: Field) -> Project:
    """Make a column of chances add up to 1. `field` is one of its cells. Unchanged if that cannot be done."""
    in_rows = isinstance(field[-1], str)
    listed = field[:-2] if in_rows else field[:-1]
    rows = project.get(listed)
    shares = list(map(_tidy, _as_shares([getattr(one, str(field[-1])) if in_rows else one for one in rows])))
    if not shares:
        return project
    if not in_rows:
        return project.set(listed, shares)
    return project.set(
        listed, [one.but(**{str(field[-1]): to}) for one, to in zip(rows, shares, strict=True)]
    )


def kind_at(sensor: SensorSpec, kind: str) -> int | None:
    return next((at for at, one in enumerate(sensor.kinds) if one.id == kind), None)


def own_kind(project: Project, at: int, kind: str) -> tuple[Project, Field]:
    """Let a sensor read one kind of threat in its own way, at first like the rest, and say where that is."""
    sensor = project.sensors[at]
    if (place := kind_at(sensor, kind)) is None:
        place, chances = len(sensor.kinds), [row.threat for row in sensor.bins or sensor.indicators]
        own = KindSpec(id=kind, threat=sensor.threat, chances=tuple(chances))
        project = inserted(project, ("sensors", at, "kinds"), place, own)
    return project, ("sensors", at, "kinds", place)


def drop_kind(project: Project, at: int, place: int) -> Project:
    kinds = project.sensors[at].kinds
    return project.set(("sensors", at, "kinds"), (*kinds[:place], *kinds[place + 1 :]))


def share_setup(project: Project, setup: str, names: Collection[str]) -> Project:
    """These sensors need the set-up, and no others do."""
    return project.but(
        sensors=[
            one.but(setup=setup if one.id in names else "" if one.setup == setup else one.setup)
            for one in project.sensors
        ]
    )
