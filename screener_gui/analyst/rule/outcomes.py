"""The table of further outcomes."""

from PySide6.QtWidgets import QLineEdit, QStyleOptionViewItem, QWidget

from screener_core.model import editing
from screener_core.model.faults import Field
from screener_core.model.project import Project
from screener_core.workflows.words import percent
from screener_gui.analyst.document import Document
from screener_gui.analyst.editing import EditorTable, Entry, ProjectRows
from screener_gui.analyst.editing.completion import Completion
from screener_gui.analyst.editing.grid import SteadyDelegate
from screener_gui.widgets import Button, Card, IconButton, commit_edits
from screener_gui.widgets.cells import Index

WHEN = 1
_ROWS_IN_VIEW = 3


class _ConditionDelegate(SteadyDelegate):
    def __init__(self, table: EditorTable) -> None:
        super().__init__(table)
        self._document = table.rows.document

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor = QLineEdit(parent)
        editor.setAccessibleName("When this outcome applies")
        Completion(editor, self._document)
        return editor


class OutcomesCard(Card):
    def __init__(self, document: Document) -> None:
        def share(project: Project, field: Field) -> str:
            found = document.review.shares.get(project.get(field[:3]).id)
            return "" if found is None else percent(found)

        columns = (
            Entry("Id", "id"),
            Entry("When", "when"),
            Entry("Word the operator sees", "word"),
            Entry("What to do", "action"),
            Entry("Share", "share", share, None, numeric=True),
        )
        rows = ProjectRows(document, columns, ("rule", "outcomes"), editing.add_outcome)
        table = EditorTable("Further outcomes", rows, "outcome")
        table.setItemDelegateForColumn(WHEN, _ConditionDelegate(table))
        table.set_column_widths(120, None, 170, None, 72)
        add = Button("Add outcome", "link", icon="plus", on_click=self._add)
        tools = (
            IconButton("up", "Try the outcome earlier", on_click=lambda: table.move_rows(-1)),
            IconButton("down", "Try the outcome later", on_click=lambda: table.move_rows(1)),
            IconButton("trash", "Delete the outcome", on_click=table.delete_rows),
        )
        note = "Verdicts besides clear and deny, such as escalate. They are tried in order, before deny."
        super().__init__(table, title="Further outcomes", note=note, actions=(add, *tools), padding=6)
        self.table, self.add, self._tools, self._document = table, add, tools, document

    def refresh(self) -> None:
        self.table.rows.refresh()
        count = self.table.rows.rowCount()
        self.table.setFixedHeight(self.table.height_for_rows(min(count, _ROWS_IN_VIEW)))
        for part in (self.table, *self._tools):
            part.setVisible(count > 0)
        if not self.table.currentIndex().isValid():
            self.table.choose([0], 0)

    def reveal(self, field: Field) -> None:
        self.table.setFocus()
        if len(field) > 2:
            self.table.choose([int(field[2])], self.table.rows.column_of(field[-1]))

    def _add(self) -> None:
        commit_edits(self)
        self._document.edit(editing.add_outcome(self._document.project), "Add outcome")
        self.table.open_cell(self.table.rows.rowCount() - 1, WHEN)
