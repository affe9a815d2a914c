"""What real forms demand: a question comes first, comes after another, or applies only to some."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

import numpy as np
from numpy.typing import NDArray

from screener_core.model.faults import Fault, Findings, InputError, quoted, suggestion
from screener_core.model.population import MISSING, Answers
from screener_core.model.project import QuestionSpec
from screener_core.model.questions import Condition, Question
from screener_core.model.rule.diagram import NO, YES, Diagram
from screener_core.model.rule.expression import Expressions


def with_constraints(
    specs: Sequence[QuestionSpec], questions: Sequence[Question], found: Findings
) -> tuple[Question, ...]:
    """The questions with `only_if` and `after` filled in, or as they were if those are at fault."""
    before = len(found.faults)
    conditions: dict[str, tuple[Condition, ...]] = {question.id: () for question in questions}
    if len(conditions) < len(questions) or not all(question.answers for question in questions):
        return tuple(questions)
    for at, spec in enumerate(specs):
        if spec.only_if.strip():
            with found.at("questions", at, "only_if"):
                conditions[spec.id] = _conditions(spec.only_if, questions)
    earlier = _prerequisites(specs, conditions, found)
    if len(found.faults) > before:
        return tuple(questions)
    return tuple(
        replace(one, only_if=conditions[one.id], after=tuple(name for name in conditions if name in needs))
        for one, needs in ((one, earlier[one.id]) for one in questions)
    )


def _conditions(source: str, questions: Sequence[Question]) -> tuple[Condition, ...]:
    diagram = Diagram([len(question.answers) for question in questions], 2)
    node, found = Expressions(diagram, questions).compile(source), []
    if node == NO:
        raise InputError(Fault("No answers meet this condition, so the question would never be asked."))
    while node != YES:
        children = diagram.children[node]
        if len(set(children) - {NO}) > 1:
            advice = 'Join conditions with "and", or list the answers to one question: route in ("a", "b").'
            raise InputError(Fault(f"A question cannot apply after either of two questions. {advice}"))
        answers = tuple(at for at, child in enumerate(children) if child != NO)
        found.append(Condition(questions[diagram.level[node]].id, answers))
        node = children[answers[0]]
    return tuple(found)


def _prerequisites(
    specs: Sequence[QuestionSpec], conditions: Mapping[str, tuple[Condition, ...]], found: Findings
) -> dict[str, set[str]]:
    firsts = {spec.id for spec in specs if spec.first}
    earlier = {}
    for at, spec in enumerate(specs):
        for name in (name for name in spec.after if name not in conditions):
            hint = suggestion(name, conditions, "The questions are")
            found.fault(("questions", at, "after"), f"There is no question {quoted(name)}. {hint}")
        own = {*spec.after, *(one.question for one in conditions[spec.id])} & conditions.keys()
        if spec.first and (others := sorted(own - firsts)):
            cause = f"This question cannot come first, since it must follow {quoted(others[0])}."
            found.fault(("questions", at, "first"), cause)
        earlier[spec.id] = own if spec.first else own | firsts
    try:
        for name in TopologicalSorter(earlier).static_order():
            earlier[name] = earlier[name].union(*(earlier[one] for one in earlier[name]))
    except CycleError as error:
        _report_circle(error.args[1], specs, found)
    return earlier


def _report_circle(circle: list[str], specs: Sequence[QuestionSpec], found: Findings) -> None:
    at, spec = next((at, spec) for at, spec in enumerate(specs) if spec.id == circle[-1])
    if not any(one.first for one in specs if one.id in circle):
        chain = " after ".join(map(quoted, reversed(circle)))
        key = "after" if circle[-2] in spec.after else "only_if"
        found.fault(("questions", at, key), f"No order can put {chain}.")
    elif not any(fault.field[-1:] == ("first",) for fault in found.faults):
        found.fault(("questions", at, "first"), "The questions that come first wait for each other.")


def in_allowed_order(names: Iterable[str], questions: Iterable[Question]) -> list[str]:
    """The same order, but with whatever must precede a question moved up to just before it."""
    names = list(names)
    places = {name: at for at, name in enumerate(names)}
    after = {question.id: question.after for question in questions}
    placed: dict[str, None] = {}

    def place(name: str) -> None:
        if name not in placed:
            for earlier in sorted(places.keys() & after[name], key=places.__getitem__):
                place(earlier)
            placed[name] = None

    for name in names:
        place(name)
    return list(placed)


def not_applying(
    questions: Sequence[Question], columns: Mapping[str, Answers]
) -> dict[str, NDArray[np.bool_]]:
    """For each question with an `only_if`, the rows whose other answers show that it does not apply."""
    by_id = {question.id: question for question in questions}
    found: dict[str, NDArray[np.bool_]] = {}
    for name in in_allowed_order(by_id, questions):
        for parent, answers in ((one.question, one.answers) for one in by_id[name].only_if):
            if parent in columns:
                fails = (columns[parent] != MISSING) & ~np.isin(columns[parent], answers)
                found[name] = found.get(name, False) | found.get(parent, False) | fails
    return found
