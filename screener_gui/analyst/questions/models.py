"""The rows of the table of questions, and of one question's answers."""

from pathlib import PureWindowsPath
from typing import Any

from PySide6.QtCore import Qt

from screener_core.model import editing
from screener_core.model.faults import Fault, Field
from screener_core.model.project import Project
from screener_core.workflows.words import percent
from screener_gui.analyst.document import Document
from screener_gui.analyst.editing import Entry, ProjectRows
from screener_gui.analyst.questions import entries
from screener_gui.analyst.questions.entries import chance_texts, is_counted, is_joint
from screener_gui.widgets import SHARES_ROLE, TONE_ROLE

ID, WORDING, COST, ANSWERS, SOURCE = range(1, 6)
CHANCE, BAR = 3, 4


def shares_of(document: Document, at: int) -> list[float]:
    """A question's chances as far as they are known, whether or not they add up."""
    question = document.project.questions[at]
    if is_counted(document.project, question):
        counted = document.review.chances.get(question.id, ())
        return list(counted) if len(counted) == len(question.answers) else []
    weights = [max(0.0, weight or 0.0) for weight in editing.weights_of(question.answers)]
    total = sum(weights) if editing.holds_counts(question.answers) else 1
    return [weight / total for weight in weights] if question.has_chances and total else []


def records_name(project: Project) -> str:
    return PureWindowsPath(project.records.file).name if project.records else ""


def _source(project: Project, field: Field) -> str:
    question = project.get(field[:2])
    if is_counted(project, question):
        return records_name(project)
    if any(question.id in group.chances for group in project.groups):
        return "Groups"
    return "Typed in" if question.has_chances else "Not given"


class QuestionRows(ProjectRows):
    def __init__(self, document: Document) -> None:
        columns = (
            Entry("#", "number", lambda _, field: str(int(field[1]) + 1), None, numeric=True),
            entries.ID,
            entries.WORDING,
            entries.COST,
            Entry("Answers and their chances", "answers", self._answers, None),
            Entry("Chances from", "source", _source, None),
        )
        super().__init__(document, columns, ("questions",), editing.add_question)
        self.titles[WORDING] = "Question"

    def refresh(self) -> None:
        unit = self.document.project.site.question_unit
        self.titles[COST] = f"Cost ({'s' if unit == 'seconds' else unit})" if unit else "Cost"
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, COST, COST)
        super().refresh()

    def faults_at(self, row: int, column: int) -> list[Fault]:
        if column == SOURCE:
            faults = self.document.faults
            return [*faults("questions", row, "column"), *faults("records", "columns", row)]
        if column == WORDING:  # It stands for all that has no column of its own.
            shown = {("id",), ("cost",), ("answers",), ("column",)}
            return [one for one in self.document.faults("questions", row) if one.field[2:3] not in shown]
        return super().faults_at(row, column)

    def cell(self, row: int, column: int, role: int) -> Any:
        if role == SHARES_ROLE and column == ANSWERS and row < len(self.members):
            return shares_of(self.document, row)
        if role == TONE_ROLE and column in (0, SOURCE):
            return "muted"
        return super().cell(row, column, role)

    def _answers(self, project: Project, field: Field) -> str:
        labels = [answer.label for answer in project.get(field)]
        if shares := shares_of(self.document, int(field[1])):
            # "0 76%" would read as one number.
            labels = [
                f"{label}{':' if label[-1:].isdigit() else ''} {percent(share)}"
                for label, share in zip(labels, shares, strict=True)
            ]
        return "  ·  ".join(labels)


class AnswerRows(ProjectRows):
    def __init__(self, document: Document) -> None:
        chance = Entry("Chance", "chance", self._chance, self._set_chance, self._counted, numeric=True)
        bar = Entry("", "share", self._share_of_counts, None)
        columns = (entries.ANSWER, entries.ANSWER_WORDING, entries.POINTS, chance, bar)
        super().__init__(document, columns, None, lambda project: editing.add_answer(project, self.question))
        self.question = -1

    def show_question(self, at: int) -> None:
        self.question, self.field = at, ("questions", at, "answers") if at >= 0 else None
        counts = editing.holds_counts(self.members) and not is_joint(self.document.project)
        self.titles[CHANCE] = "Count" if counts else "Chance"
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, CHANCE, CHANCE)
        self.refresh()

    def is_editable(self, row: int, column: int) -> bool:
        return super().is_editable(row, column) and not (column == CHANCE and is_joint(self.document.project))

    def faults_at(self, row: int, column: int) -> list[Fault]:
        of_all = [one for one in self.document.review.faults if one.field == self.field and column == CHANCE]
        return [*super().faults_at(row, column), *of_all]

    def cell(self, row: int, column: int, role: int) -> Any:
        if column == BAR and row < len(self.members):
            if role == SHARES_ROLE:
                return shares_of(self.document, self.question)[row : row + 1]
            if role in (TONE_ROLE, Qt.ItemDataRole.DisplayRole):
                return None
            if role == Qt.ItemDataRole.ToolTipRole:
                role = Qt.ItemDataRole.DisplayRole
        return super().cell(row, column, role)

    def _chance(self, project: Project, field: Field) -> str:
        question = project.get(field[:2])
        texts = chance_texts(answer.chance for answer in question.answers)
        return "" if is_counted(project, question) else texts[int(field[3])]

    def _share(self, field: Field) -> str:
        shares = shares_of(self.document, self.question)
        return percent(shares[int(field[3])]) if shares else ""

    def _counted(self, project: Project, field: Field) -> str:
        return self._share(field) if is_counted(project, project.get(field[:2])) else ""

    def _share_of_counts(self, project: Project, field: Field) -> str:
        return self._share(field) if editing.holds_counts(project.get(field[:3])) else ""

    def _set_chance(self, project: Project, field: Field, text: str) -> Project:
        if text.strip() and is_counted(project, project.get(field[:2])):
            # Typing over one counted chance keeps the others as they were counted.
            project = editing.type_chances(project, self.question, shares_of(self.document, self.question))
        return editing.set_chance(project, self.question, int(field[3]), text)
