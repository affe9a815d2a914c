"""Questions, checked and numeric."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from screener_core.model.faults import Field, Findings, quoted
from screener_core.model.labels import Labels
from screener_core.model.numbers import Typed, as_chances, parse_number, read_number
from screener_core.model.project import AnswerSpec, QuestionSpec

RESERVED_WORDS = ("and", "or", "not", "in", "at_least")
LARGEST_COST = 1e15


@dataclass(frozen=True)
class Answer:
    label: str
    text: str
    points: float | None = None


class AnswerFinder:
    """Finds the position of the answer with this label or, failing that, this wording."""

    def __init__(self, answers: Sequence[Answer]) -> None:
        self._by_label = Labels(answer.label for answer in answers)
        self._by_text = Labels(answer.text for answer in answers)

    def find(self, text: str) -> int | None:
        position = self._by_label.find(text)
        return self._by_text.find(text) if position is None else position


@dataclass(frozen=True)
class Condition:
    """That a question applied, and got one of the answers at these positions."""

    question: str
    answers: tuple[int, ...]


@dataclass(frozen=True)
class Question:
    """`after` holds every question that must be settled first, however indirectly.

    A question whose `only_if` fails is settled without being asked. With `cuts`, the operator types a
    number, and the answers are its bands: a number that reaches a cut is in the band above.
    """

    id: str
    text: str
    label: str
    cost: float
    answers: tuple[Answer, ...]
    lead_in: str = ""
    always: bool = False
    column: str | int | None = None
    first: bool = False
    after: tuple[str, ...] = ()
    only_if: tuple[Condition, ...] = ()
    cuts: tuple[float, ...] = ()
    unit: str = ""
    range: tuple[float, float] | None = None

    @property
    def takes_number(self) -> bool:
        return bool(self.cuts)

    @property
    def labels(self) -> list[str]:
        return [answer.label for answer in self.answers]

    def find(self, text: str) -> int | None:
        """The position of the answer with this label or, failing that, this wording, or a number's band."""
        if self.cuts and (number := parse_number(text)) is not None:
            return bisect_right(self.cuts, number) if within(number, self.range) else None
        return self._finder.find(text)

    @cached_property
    def _finder(self) -> AnswerFinder:
        return AnswerFinder(self.answers)


def within(number: float, limits: tuple[float, float] | None) -> bool:
    return limits is None or limits[0] <= number <= limits[1]


def check_range(typed: Sequence[Typed], field: Field, findings: Findings) -> tuple[float, float] | None:
    with findings.at(*field):
        ends = [read_number(one, "an end of a range") for one in typed]
        if len(ends) == 2 and ends[0] < ends[1]:
            return ends[0], ends[1]
        if ends:
            findings.fault(field, "A range is two numbers, the lowest and then the highest: [0, 100].")
    return None


def check_questions(specs: Sequence[QuestionSpec], findings: Findings) -> tuple[Question, ...]:
    """A Question for each spec, faulty or not, so that the rule can be checked in the same pass."""
    check_ids([(("questions", at, "id"), spec.id) for at, spec in enumerate(specs)], findings)
    return tuple(_question(spec, ("questions", at), findings) for at, spec in enumerate(specs))


def check_ids(ids: Sequence[tuple[Field, str]], findings: Findings) -> None:
    seen: set[str] = set()
    for field, name in ids:
        if not re.fullmatch(r"\w+", name):
            findings.fault(field, f"{quoted(name)} cannot be an id. Use only letters, digits and _.")
        elif name.lower() in RESERVED_WORDS:
            findings.fault(field, f"{quoted(name)} is a word of the rule's language. Choose another id.")
        elif name in seen:
            findings.fault(field, f"The id {quoted(name)} is used twice. Give each its own.")
        seen.add(name)


def _question(spec: QuestionSpec, field: Field, findings: Findings) -> Question:
    cost = 0.0
    with findings.at(*field, "cost"):
        cost = read_number(spec.cost, "a cost", least=0, most=LARGEST_COST)
    if isinstance(spec.column, int) and spec.column < 1:
        findings.fault((*field, "column"), f"Columns are counted from 1, so {spec.column} is none.")
    _check_labels(spec, (*field, "answers"), findings)
    answers = [_answer(one, (*field, "answers", at), findings) for at, one in enumerate(spec.answers)]
    return Question(
        id=spec.id,
        text=spec.text or spec.id,
        label=spec.label or spec.id,
        cost=cost,
        answers=tuple(answers),
        lead_in=spec.lead_in,
        always=spec.always or spec.first,
        column=spec.column,
        first=spec.first,
        cuts=_cuts(spec, (*field, "cuts"), findings),
        unit=spec.unit,
        range=check_range(spec.range, (*field, "range"), findings),
    )


def _cuts(spec: QuestionSpec, field: Field, findings: Findings) -> tuple[float, ...]:
    with findings.at(*field):
        cuts = tuple(read_number(one, "a cut") for one in spec.cuts)
        if cuts and len(cuts) + 1 != len(spec.answers):
            bands = f"These cuts make {len(cuts) + 1} bands"
            findings.fault(field, f"{bands}, and there are {len(spec.answers)} answers. Give each band one.")
        elif any(low >= high for low, high in pairwise(cuts)):
            findings.fault(field, "Each cut must be above the one before it.")
        elif cuts and any(parse_number(answer.label) is not None for answer in spec.answers):
            findings.fault(
                field, 'A band needs a label that cannot be taken for the number, like "under 18".'
            )
        else:
            return cuts
    return ()


def _check_labels(spec: QuestionSpec, field: Field, findings: Findings) -> None:
    if not spec.answers:
        findings.fault(field, "This question has no answers. List them, such as yes and no.")
    seen: set[str] = set()
    for at, answer in enumerate(spec.answers):
        label = answer.label.strip()
        if not label:
            findings.fault((*field, at, "label"), "An answer needs a label.")
        elif label in seen:
            findings.fault((*field, at, "label"), f"The answer {quoted(label)} is listed twice.")
        seen.add(label)


def _answer(spec: AnswerSpec, field: Field, findings: Findings) -> Answer:
    points = parse_number(spec.label)
    if spec.points is not None:
        with findings.at(*field, "points"):
            points = read_number(spec.points, "an answer's points")
    return Answer(spec.label, spec.text or spec.label, points)


def typed_chances(spec: QuestionSpec, field: Field, findings: Findings) -> tuple[float, ...] | None:
    """The chances that were typed for a question, or None if they are at fault."""
    weights = []
    for at, answer in enumerate(spec.answers):
        chance = (*field, "answers", at, "chance")
        if answer.chance is None:
            findings.fault(chance, "This answer has no chance. Give one to every answer, or to none.")
            continue
        with findings.at(*chance):
            weights.append(read_number(answer.chance, "a chance", least=0))
    if len(weights) == len(spec.answers):
        with findings.at(*field, "answers"):
            return as_chances(weights)
    return None
