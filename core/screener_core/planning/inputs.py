"""Every number of a project that can be varied, by a name that survives reordering."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from screener_core.model.faults import Fault, Field, InputError, quoted, suggestion
from screener_core.model.lane.spec import FORMS, PARAMETERS, LawSpec, SensorSpec
from screener_core.model.numbers import parse_number
from screener_core.model.project import Project, QuestionSpec
from screener_core.model.rule.check import expressions_of
from screener_core.model.rule.syntax import words
from screener_core.planning.aim import Aim

REQUEST = "request"
Role = Literal["cost", "guess", "choice", "rule"]
Family = tuple[tuple[Field, float], ...]

_SITE = {
    "threat_prior": "Share of threats",
    "inspection_cost": "Inspection cost",
    "delay_cost": "Delay cost",
    "miss_cost": "Cost of a miss",
}
_REQUESTS = {"budget": "Budget", "detection": "Detection target", "miss_rate": "Miss limit"}


@dataclass(frozen=True)
class Input:
    """A chance has a `family`, itself among them, that adds up to 1. A number in the rule has a `span`.

    `role` tells costs and guesses about the world from what the analyst chooses. `scale` is what a
    swing is a share of, where that is not the value. A `mirror` is the other side of a two-way chance.
    """

    key: str
    label: str
    field: Field
    value: float
    role: Role = "guess"
    share: bool = False
    whole: bool = False
    scale: float | None = None
    family: Family = ()
    span: tuple[int, int] | None = None
    mirror: bool = False

    def swung(self, by: float) -> float:
        """Up or down by a share. A chance moves by that share of its distance from the nearer of 0 and 1."""
        if self.whole:
            return self.value + (1 if by > 0 else -1)
        if self.field[-1] == "quality":
            return min(1.0, 1 + by)
        usual = min(self.value, 1 - self.value) if self.share else abs(self.value)
        moved = self.value + by * (usual if self.scale is None else self.scale)
        return float(f"{min(max(moved, 0.0), 1.0) if self.share else moved:.12g}")

    @property
    def usual_range(self) -> tuple[float, float]:
        if self.field[-1] == "quality":
            return 0.5, 1.0
        if self.field[-1] == "growth":
            return 0.0, 1.0
        if self.whole:
            return max(self.value - 3, min(self.value, 1)), self.value + 3
        if self.share and 0.1 <= self.value <= 0.9:
            return 0.0, 1.0
        if self.scale is not None:
            return self.swung(-1), self.swung(1)
        if self.value in (0, 1) and self.share:
            return (0.5, 1.0) if self.value else (0.0, 0.1)
        low, high = sorted((self.swung(-0.75), self.swung(1.75)))
        if self.share and self.value > 0.9:
            low, high = self.swung(-1.75), self.swung(0.75)
        return (low, high) if low < high else (0.0, 1.0)


def find_input(inputs: Mapping[str, Input], key: str) -> Input:
    if key not in inputs:
        hint = suggestion(key, inputs, "The numbers are")
        raise InputError(Fault(f"This study has no number {quoted(key)}. {hint}"))
    return inputs[key]


def inputs_of(project: Project, chances: Mapping[str, Sequence[float]], aim: Aim) -> dict[str, Input]:
    """Those that bear on this aim. `chances` are each question's, as a check of the project found them."""
    found: list[Input] = []
    if aim.kind != "interview":
        found += _lane(project)
        request = Input(REQUEST, _REQUESTS[aim.kind], (REQUEST,), aim.number or 0.0, "choice")
        found.append(replace(request, share=aim.kind != "budget"))
    if aim.kind == "interview" or project.site.interview_first:
        found += _interview(project, chances)
    return {one.key: one for one in found}


def _number(typed: object) -> float | None:
    return None if typed is None else parse_number(str(typed))


@dataclass(frozen=True)
class _Place:
    """A part of the project, with the beginnings of its numbers' keys and labels."""

    project: Project
    field: Field
    key: str
    label: str = ""

    def within(self, steps: Field, key: str, label: str) -> "_Place":
        mark = " " if self.label.endswith("?") else ", "
        joined = mark.join(filter(None, (self.label, f"({label})" if mark == " " else label)))
        return _Place(self.project, (*self.field, *steps), f"{self.key}.{key}", joined)

    def input(self, value: float, role: Role = "guess", *, share: bool = False) -> Input:
        return Input(self.key, self.label, self.field, value, role, share)

    def typed(self, role: Role = "guess", *, share: bool = False) -> list[Input]:
        """The number that is typed here, if one is."""
        value = _number(self.project.get(self.field))
        return [] if value is None else [self.input(value, role, share=share)]

    def number(self, key: str, label: str = "", role: Role = "guess", *, share: bool = False) -> list[Input]:
        return self.within((key,), key, label or key.replace("_", " ")).typed(role, share=share)


def _family(places: Sequence[_Place], weights: Sequence[float | None] | None = None) -> list[Input]:
    if weights is None:
        weights = [_number(one.project.get(one.field)) for one in places]
    known = [one for one in weights if one is not None]
    if len(places) < 2 or len(known) != len(places) or sum(known) <= 0:
        return []
    shares = [one / sum(known) for one in known]
    family = tuple(zip((one.field for one in places), shares, strict=True))
    mirror = shares.index(max(shares)) if len(places) == 2 else None
    return [
        replace(place.input(share, share=True), family=family, mirror=at == mirror)
        for at, (place, share) in enumerate(zip(places, shares, strict=True))
    ]


def _members(project: Project, key: str) -> list[_Place]:
    return [
        _Place(project, (key, at), f"{key}.{one.id}", getattr(one, "label", "") or one.id)
        for at, one in enumerate(getattr(project, key))
    ]


def _interview(project: Project, chances: Mapping[str, Sequence[float]]) -> Iterator[Input]:
    for place, question in zip(_members(project, "questions"), project.questions, strict=True):
        yield from place.number("cost", role="cost")
        yield from _answers(place, question, chances.get(question.id, ()))
        for at, answer in enumerate(question.answers):
            steps, label = ("answers", at, "points"), f"points for {answer.text or answer.label}"
            yield from place.within(steps, f"points.{answer.label}", label).typed("rule")
        for at in range(len(question.cuts)):
            yield from place.within(("cuts", at), f"cuts.{at + 1}", f"cut {at + 1}").typed("rule")
    groups = [] if is_joint(project) else _members(project, "groups")
    yield from _family([one.within(("share",), "share", "share of items") for one in groups])
    for place, group in zip(groups, project.groups, strict=False):
        for name, typed in group.chances.items():
            own = place.within(("chances", name), name, name)
            yield from _family([own.within((label,), label, f"chance of {label}") for label in typed])
    yield from _rule(project)


def is_joint(project: Project) -> bool:
    return project.records is not None and project.records.chances == "joint"


def _answers(place: _Place, question: QuestionSpec, counted: Sequence[float]) -> list[Input]:
    project = place.project
    places = [
        place.within(("answers", at, "chance"), f"chances.{one.label}", f"chance of {one.text or one.label}")
        for at, one in enumerate(question.answers)
    ]
    overriding = [question.id in group.chances for group in project.groups]
    if is_joint(project) or not any(overriding):
        return _family(places, counted)
    return [] if all(overriding) else _family(places)


def _rule(project: Project) -> Iterator[Input]:
    for field, source in expressions_of(project.rule):
        name = "deny" if field[1] == "deny" else project.get(field[:-1]).id
        numbers = [word for word in words(source) if word.kind == "number"]
        for count, word in enumerate(numbers, 1):
            if (value := parse_number(word.text)) is not None:
                context = " ".join(source[max(0, word.start - 14) : word.end].split())
                label, span = f"Rule for {name}, …{context}", (word.start, word.end)
                whole = value.is_integer()
                yield Input(f"rule.{name}.{count}", label, field, value, "rule", whole=whole, span=span)


def _lane(project: Project) -> Iterator[Input]:
    site = _Place(project, ("site",), "site")
    for key, label in _SITE.items():
        role: Role = "guess" if key == "threat_prior" else "choice" if key == "miss_cost" else "cost"
        yield from site.number(key, label, role, share=key == "threat_prior")
    if project.site.interview_first:
        yield from site.number("question_price", "Price of a question's unit", "cost")
    for place, sensor in zip(_members(project, "sensors"), project.sensors, strict=True):
        yield from _sensor(place, sensor)
    for place in (*_members(project, "setups"), *_members(project, "responses")):
        yield from place.number("cost", role="cost")
    for place in _members(project, "responses"):
        yield from place.number("finds", "chance of finding a threat", share=True)
    threats = _members(project, "threats")
    yield from _family([one.within(("share",), "share", "share of threats") for one in threats])
    for place in threats:
        yield from place.number("least_detection", role="choice", share=True)
    for at, pair in enumerate(project.correlations):
        label = f"Correlation of {' and '.join(pair.between)}"
        place = _Place(project, ("correlations", at), f"correlations.{'.'.join(pair.between)}", label)
        yield from (*place.number("harmless"), *place.number("threat"))
    limits = _Place(project, ("limits",), "limits", "Limits")
    for key in ("inspection_capacity", "headroom", "false_alarm_rate"):
        yield from limits.number(key, role="choice", share=True)


def _sensor(place: _Place, sensor: SensorSpec) -> Iterator[Input]:
    yield from place.number("cost", role="cost")
    yield place.within(("quality",), "quality", "quality").input(1.0, share=True)
    for side in ("harmless", "threat"):
        names = [one.label or str(at + 1) for at, one in enumerate(sensor.bins)]
        yield from _family(
            [
                place.within(("bins", at, side), f"bins.{name}.{side}", f"chance of {name} if {side}")
                for at, name in enumerate(names)
            ]
        )
        yield from _mixture(place.within((side,), side, side), getattr(sensor, side))
    for at, point in enumerate(sensor.roc):
        for part, name in enumerate(("false_alarm", "detection")[: len(point)]):
            label = f"{name.replace('_', ' ')} at level {at + 1}"
            yield from place.within(("roc", at, part), f"roc.{at + 1}.{name}", label).typed(share=True)
    for at, sign in enumerate(sensor.indicators):
        own = place.within(("indicators", at), f"indicators.{at + 1}", sign.label or f"indicator {at + 1}")
        yield from own.number("harmless", "if harmless", share=True)
        yield from own.number("threat", "if threat", share=True)
        yield from own.number("weight", role="choice")
    yield from _kinds(place, sensor)
    if not (sensor.bins or sensor.roc):
        yield from place.number("noise")
    yield from (replace(one, whole=True) for one in place.number("repeats", role="choice"))
    yield from place.number("capacity", role="choice", share=True)
    yield from (*place.number("deny_above", role="choice"), *place.number("deny_below", role="choice"))


def _kinds(place: _Place, sensor: SensorSpec) -> Iterator[Input]:
    for at, kind in enumerate(sensor.kinds):
        own = place.within(("kinds", at), f"kinds.{kind.id}", kind.id)
        yield from _mixture(replace(own, field=(*own.field, "threat")), kind.threat)
        places = [own.within(("chances", n), str(n + 1), f"chance {n + 1}") for n in range(len(kind.chances))]
        if sensor.indicators:
            yield from (one for place in places for one in place.typed(share=True))
        else:
            yield from _family(places)


def _mixture(place: _Place, parts: Sequence[LawSpec]) -> Iterator[Input]:
    places = [place.within((at,), str(at + 1), f"part {at + 1}") for at in range(len(parts))]
    if len(parts) == 1:
        places = [replace(place, field=(*place.field, 0))]
    weights = [1.0 if one.weight is None else _number(one.weight) for one in parts]
    yield from _family([one.within(("weight",), "weight", "weight") for one in places], weights)
    for own, law in zip(places, parts, strict=True):
        for form in FORMS:
            typed = [_number(one) for one in getattr(law, form) or ()]
            for at, name in enumerate(PARAMETERS[form][: len(typed)]):
                for one in own.within((form, at), name.split()[0], name).typed():
                    yield replace(one, scale=_width(form, at, typed))


def _width(form: str, at: int, typed: Sequence[float | None]) -> float | None:
    """A position's size says nothing of its doubt, since the zero of a scale is arbitrary."""
    if form in ("normal", "lognormal") and at == 0:
        return typed[-1]
    return (typed[-1] or 0) - (typed[0] or 0) if form == "uniform" else None
