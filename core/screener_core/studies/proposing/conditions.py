"""The conditions that a proposed rule is made of, each about one question."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from screener_core.model.constraints import not_applying
from screener_core.model.population import MISSING, Answers
from screener_core.model.questions import Question
from screener_core.model.rule.syntax import literal


@dataclass(frozen=True)
class Test:
    """That a question got one of these answers. `written` is in the rule's language."""

    question: str
    answers: frozenset[int]
    written: str


def tests_of(question: Question) -> list[Test]:
    """Each answer, all but each and, on a scale, all from or up to each."""
    count = len(question.answers)
    everything = frozenset(range(count))
    if question.cuts or _is_scale(question):
        order = sorted(everything, key=lambda at: at if question.cuts else question.answers[at].points or 0)
        sets = [frozenset(order[start:]) for start in range(1, count)]
    else:
        sets = []
    sets += [] if question.cuts else [frozenset([at]) for at in range(count)]
    sets += [everything - one for one in sets]
    return [
        Test(question.id, one, _written(question, one))
        for one in dict.fromkeys(sets)
        if one < everything
        if one
    ]


def _is_scale(question: Question) -> bool:
    points = [answer.points for answer in question.answers]
    return None not in points and len(set(points)) == len(points)


def _written(question: Question, answers: frozenset[int]) -> str:
    """A question that does not apply equals no answer, so for one with `only_if` answers are only named."""
    name, others = question.id, set(range(len(question.answers))) - answers
    yes = question.find("yes")
    if answers == {yes}:
        return name
    if not question.only_if and others == {yes}:
        return f"not {name}"
    if not question.only_if and len(answers) > 1:
        if bound := next(_bounds(question, answers), ""):
            return f"{name} {bound}"
        if len(others) < len(answers):
            return _among(question, others, "!=", "not in")
    return _among(question, set(answers), "=", "in")


def _bounds(question: Question, answers: frozenset[int]) -> Iterator[str]:
    if _is_scale(question):
        inside, outside = (
            [one.points or 0.0 for at, one in enumerate(question.answers) if (at in answers) is wanted]
            for wanted in (True, False)
        )
        if min(inside) > max(outside):
            yield f">= {min(inside)!r}".removesuffix(".0")
        if max(inside) < min(outside):
            yield f"<= {max(inside)!r}".removesuffix(".0")


def _among(question: Question, answers: set[int], one: str, several: str) -> str:
    labels = ", ".join(literal(question.labels[at]) for at in sorted(answers))
    return f"{question.id} {one} {labels}" if len(answers) == 1 else f"{question.id} {several} ({labels})"


def may_hold(
    tests: Sequence[Test], questions: Sequence[Question], rows: Mapping[str, Answers]
) -> NDArray[np.bool_]:
    """A row for each test. A missing answer might be any, and nothing missing clears, so there it holds."""
    skipped, sizes = not_applying(questions, rows), {one.id: len(one.answers) for one in questions}
    held = []
    for test in tests:
        column = rows[test.question]
        holds = np.isin(np.arange(sizes[test.question]), list(test.answers))[column] | (column == MISSING)
        held.append(holds & ~skipped[test.question] if test.question in skipped else holds)
    return np.array(held)
