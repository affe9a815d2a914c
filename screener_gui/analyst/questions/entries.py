"""How each value of a question and of an answer is shown and typed."""

import re
from collections.abc import Iterable

from screener_core.model import editing
from screener_core.model.faults import Field
from screener_core.model.numbers import Typed, parse_number
from screener_core.model.project import AnswerSpec, Project, QuestionSpec
from screener_core.model.renaming import rename_answer, rename_question
from screener_core.workflows.whatif.renaming import follow_answer, follow_id
from screener_gui.analyst.editing import Entry, number_entry


def _id_of(project: Project, field: Field) -> str:
    return str(project.get((*field[:2], "id")))


def _label_of(project: Project, field: Field) -> str:
    return str(project.get((*field[:4], "label")))


def _points_of_label(project: Project, field: Field) -> str:
    return editing.number_text(parse_number(_label_of(project, field)))


def _rename_question(project: Project, field: Field, text: str) -> Project:
    at = int(field[1])
    return follow_id(project, rename_question(project, at, text.strip()), "questions", at)


def _rename_answer(project: Project, field: Field, text: str) -> Project:
    at, answer = int(field[1]), int(field[3])
    return follow_answer(project, rename_answer(project, at, answer, text.strip()), at, answer)


def _write_column(project: Project, field: Field, text: str) -> Project:
    return project.set(field, editing.typed_column(text))


def _read_list(project: Project, field: Field) -> str:
    return (" to " if field[-1] == "range" else ", ").join(map(editing.number_text, project.get(field)))


def _write_ids(project: Project, field: Field, text: str) -> Project:
    return project.set(field, tuple(dict.fromkeys(re.findall(r"[^\s,;]+", text))))


def _write_cuts(project: Project, field: Field, text: str) -> Project:
    return editing.set_cuts(project, int(field[1]), editing.typed_numbers(text))


def _write_range(project: Project, field: Field, text: str) -> Project:
    return project.set(field, editing.typed_numbers(text))


def is_joint(project: Project) -> bool:
    return project.records is not None and project.records.chances == "joint"


def is_counted(project: Project, question: QuestionSpec) -> bool:
    return project.records is not None and (is_joint(project) or not question.has_chances)


def chance_texts(chances: Iterable[Typed | None]) -> list[str]:
    """The chances that were typed: as percentages, unless they are counts or no numbers."""
    answers = [AnswerSpec(label="", chance=chance) for chance in chances]
    counts = editing.holds_counts(answers)
    return [
        editing.number_text(answer.chance)
        if weight is None or (counts and not 0 < weight < 1)
        else f"{weight * 100:.10g}%"
        for answer, weight in zip(answers, editing.weights_of(answers), strict=True)
    ]


ID = Entry("Id", "id", write=_rename_question)
WORDING = Entry("Wording", "text", blank=_id_of)
SHORT_LABEL = Entry("Short label", "label", blank=_id_of)
LEAD_IN = Entry("Lead-in", "lead_in")
COST = number_entry("Cost", "cost", empty=1)
COLUMN = Entry("Data column", "column", write=_write_column, blank=_id_of)

AFTER = Entry("Ask only after", "after", _read_list, _write_ids)
ONLY_IF = Entry("Applies only if", "only_if")
CUTS = Entry("Cut into bands at", "cuts", _read_list, _write_cuts)
UNIT = Entry("Unit", "unit")
RANGE = Entry("Allowed range", "range", _read_list, _write_range)

ANSWER = Entry("Answer", "label", write=_rename_answer)
ANSWER_WORDING = Entry("Wording", "text", blank=_label_of)
POINTS = number_entry("Points", "points", blank=_points_of_label)
