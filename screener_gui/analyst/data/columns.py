"""The table of a file's columns, and the menu that says what each is used as."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QMenu

from screener_core.model import editing
from screener_core.model.project import Project
from screener_core.workflows.words import percent
from screener_gui.analyst.data.survey import FileColumn, Survey, make_outcome, make_questions
from screener_gui.analyst.document import Document
from screener_gui.analyst.editing import causes
from screener_gui.analyst.editing.rows import SteadyRows
from screener_gui.analyst.pane import Workspace
from screener_gui.theme import icon
from screener_gui.widgets import ERROR_ROLE, TONE_ROLE, TableView, no_mnemonic

USE, MISSING = 1, 3
_VALUES_SHOWN = 8


class _ColumnRows(SteadyRows):
    def __init__(self, document: Document) -> None:
        super().__init__(["Column", "Used as", "Values", "Missing"], numeric=[MISSING])
        self._document = document
        self.survey: Survey | None = None

    def cell(self, row: int, column: int, role: int) -> Any:
        if self.survey is None or row >= len(self.survey.columns):
            return None
        shown = self.survey.columns[row]
        if role == Qt.ItemDataRole.DisplayRole:
            absent = percent(1 - shown.answered / max(1, len(self.survey.table)))
            return (shown.title, _use(self.survey.project, shown), _values(shown), absent)[column]
        if role == TONE_ROLE and column:
            return (
                "accent" if column == USE and (shown.questions or shown.is_outcome or shown.role) else "muted"
            )
        if role == Qt.ItemDataRole.DecorationRole and column == USE:
            return icon("chevron-down", "muted")
        if role == ERROR_ROLE and column == USE:
            faults = self._document.faults
            return causes(fault for at in shown.questions for fault in faults("records", "columns", at))
        return None


def _use(project: Project, column: FileColumn) -> str:
    uses = [f"Question {project.questions[at].id}" for at in column.questions]
    uses += [f"The {column.role}"] if column.role else []
    return ", ".join([*uses, "The rule’s outcome"] if column.is_outcome else uses) or "Not used"


def _values(column: FileColumn) -> str:
    common = list(column.values.items())[:_VALUES_SHOWN]
    if column.kinds > 2 * _VALUES_SHOWN:
        return f"{column.kinds:,} values, such as {', '.join(text for text, _ in common[:3])}"
    shown = "  ·  ".join(f"{text}: {percent(count / column.answered)}" for text, count in common)
    return f"{shown}  ·  …" if column.kinds > len(common) else shown


class ColumnsTable(TableView):
    """A click on "Used as", or Enter, opens the menu for the selected columns."""

    def __init__(self, workspace: Workspace) -> None:
        self.rows = _ColumnRows(workspace.document)
        super().__init__("Columns of the records", self.rows)
        self._workspace, self._document = workspace, workspace.document
        self.menu = QMenu(self)
        self.set_column_widths(190, 230, None, 80)
        self.clicked.connect(self._open_on_use)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self.open_menu)

    def show_survey(self, survey: Survey | None) -> None:
        self.rows.survey = survey
        self.rows.show_rows(len(survey.columns) if survey else 0)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space, Qt.Key.Key_F2):
            self.open_menu()
        else:
            super().keyPressEvent(event)

    def open_menu(self) -> None:
        survey, row = self.rows.survey, self.currentIndex().row()
        if survey is None or row < 0 or survey.project is not self._document.project:
            return
        rows = sorted({row, *(index.row() for index in self.selectionModel().selectedRows())})
        self.menu.clear()
        self._list_uses(survey.columns[row], [survey.columns[at] for at in rows])
        self.menu.popup(self.viewport().mapToGlobal(self.visualRect(self.rows.index(row, USE)).bottomLeft()))

    def take_rule_from(self, column: FileColumn) -> None:
        self._edit(partial(make_outcome, column=column), "Take the rule from the records")
        self._workspace.field_wanted.emit(("rule", "deny_values"))

    def _list_uses(self, column: FileColumn, chosen: list[FileColumn]) -> None:
        new = [one for one in chosen if one.can_be_asked and not (one.questions or one.is_outcome)]
        title = f"{len(new)} new questions" if len(new) > 1 else "A new question"
        self._offer(title, partial(make_questions, columns=new), "Make questions", possible=bool(new))
        outcome = self.menu.addAction("The rule’s outcome")
        outcome.setEnabled(column.has_few_values)
        outcome.triggered.connect(lambda: self.take_rule_from(column))
        for key, title in (("truth", "The truth"), ("group", "The group, to compare errors by")):
            now = column.role == key
            mark = partial(Project.set, field=("records", key), value=None if now else column.name)
            self._offer(f"No longer the {key}" if now else title, mark, f"Change the {key}")
        if used := [at for one in chosen for at in one.questions]:
            title = f"Not used: delete {'its question' if len(used) == 1 else f'{len(used)} questions'}"
            self._offer(title, partial(editing.delete_questions, rows=used), "Delete question")
        self.menu.addSeparator()
        for at, question in enumerate(self._document.project.questions):
            if at not in column.questions:
                read = partial(Project.set, field=("questions", at, "column"), value=column.name)
                self._offer(f"Answers to {question.id}", read, "Change data column")

    def _offer(
        self, title: str, change: Callable[[Project], Project], description: str, *, possible: bool = True
    ) -> None:
        action = self.menu.addAction(no_mnemonic(title))
        action.setEnabled(possible)
        action.triggered.connect(lambda: self._edit(change, description))

    def _edit(self, change: Callable[[Project], Project], description: str) -> None:
        self._document.edit(change(self._document.project), description)

    def _open_on_use(self, index: QModelIndex) -> None:
        if index.column() == USE:
            self.open_menu()
