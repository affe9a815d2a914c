"""Groups of travellers, each with its share and its own chances. They make answers depend on each other."""

from collections.abc import Mapping, Sequence

import numpy as np

from screener_core.model.faults import Field, Findings, quoted, suggestion
from screener_core.model.numbers import Typed, as_chances, read_number
from screener_core.model.population import Classes
from screener_core.model.project import GroupSpec
from screener_core.model.questions import Question

_Chances = Mapping[str, tuple[float, ...]]


def check_groups(
    specs: Sequence[GroupSpec], questions: Sequence[Question], own: _Chances, found: Findings
) -> Classes | None:
    """A question that a group leaves out keeps its `own` chances there."""
    before = len(found.faults)
    shares = _shares(specs, found)
    groups = [_group(spec, ("groups", at), questions, found) for at, spec in enumerate(specs)]
    rows = {one.id: [group.get(one.id, own.get(one.id)) for group in groups] for one in questions}
    if len(found.faults) > before or any(None in row for row in rows.values()):
        return None
    return Classes(np.array(shares), {name: np.array(row, np.float64) for name, row in rows.items()})


def _shares(specs: Sequence[GroupSpec], found: Findings) -> tuple[float, ...]:
    shares = []
    for at, spec in enumerate(specs):
        if any(other.id == spec.id for other in specs[:at]):
            found.fault(("groups", at, "id"), f"The group {quoted(spec.id)} is listed twice.")
        with found.at("groups", at, "share"):
            shares.append(read_number(spec.share, "a share", least=0))
    if len(shares) == len(specs):
        with found.at("groups", len(specs) - 1, "share"):
            return as_chances(shares)
    return ()


def _group(spec: GroupSpec, field: Field, questions: Sequence[Question], found: Findings) -> _Chances:
    by_id, chances = {question.id: question for question in questions}, {}
    for name, typed in spec.chances.items():
        if name not in by_id:
            hint = suggestion(name, by_id, "The questions are")
            found.fault((*field, "chances", name), f"There is no question {quoted(name)}. {hint}")
        elif (weights := _weights(by_id[name], typed, (*field, "chances", name), found)) is not None:
            with found.at(*field, "chances", name):
                chances[name] = as_chances(weights)
    return chances


def _weights(
    question: Question, typed: Mapping[str, Typed], at: Field, found: Findings
) -> list[float] | None:
    """An answer that the group leaves out has no chance there."""
    weights, before = [0.0] * len(question.answers), len(found.faults)
    for label, chance in typed.items():
        if (answer := question.find(label)) is None:
            hint = suggestion(label, question.labels, "Its answers are")
            found.fault((*at, label), f"{quoted(label)} is not an answer to {quoted(question.id)}. {hint}")
            continue
        with found.at(*at, label):
            weights[answer] = read_number(chance, "a chance", least=0)
    return weights if len(found.faults) == before else None
