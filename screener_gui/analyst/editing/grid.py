"""A table that is edited as a spreadsheet is."""

import csv
import io
from collections.abc import Sequence

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QWidget

from screener_core.model.editing import Cells, moved, removed
from screener_gui.analyst.editing.rows import ProjectRows
from screener_gui.widgets import CellDelegate, TableView, commit_edits
from screener_gui.widgets.cells import Index

_STEPS: dict[int, int] = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}
_Select = QItemSelectionModel.SelectionFlag


def clipboard_cells() -> list[list[str]]:
    text = QGuiApplication.clipboard().text().rstrip("\r\n")
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t", strict=True))
    except csv.Error:  # Not a spreadsheet's quoting, so the quotation marks are part of the text.
        rows = [line.split("\t") for line in text.splitlines()]
    return [row or [""] for row in rows]


class SteadyDelegate(CellDelegate):
    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """Qt fills an open cell again whenever its data may have changed, which would wipe out typing."""
        if not editor.property("filled"):
            editor.setProperty("filled", True)
            super().setEditorData(editor, index)


class EditorTable(TableView):
    """Copy and Paste work on the selection, Delete removes it, and Alt with Up or Down moves it.

    `thing` is what a row is called.
    """

    selected = Signal()  # The current row or the selection is another.

    def __init__(self, name: str, rows: ProjectRows, thing: str, *, row_height: int = 32) -> None:
        super().__init__(name, rows, row_height=row_height)
        self.rows, self._thing = rows, thing
        self.setItemDelegate(SteadyDelegate(self))
        self.setEditTriggers(self.editTriggers() | TableView.EditTrigger.AnyKeyPressed)
        self.selectionModel().selectionChanged.connect(self.selected)
        self.selectionModel().currentRowChanged.connect(self.selected)

    def chosen_rows(self) -> list[int]:
        rows = {index.row() for index in self.selectionModel().selectedRows()} or {self.currentIndex().row()}
        return sorted(row for row in rows if 0 <= row < len(self.rows.members))

    def choose(self, rows: Sequence[int], column: int | None = None) -> None:
        rows = [row for row in rows if 0 <= row < self.rows.rowCount()]
        if not rows:
            return
        selection = QItemSelection()
        for row in rows:
            selection.select(self.rows.index(row, 0), self.rows.index(row, 0))
        current = self.rows.index(rows[0], max(0, self.currentIndex().column()) if column is None else column)
        self.selectionModel().setCurrentIndex(current, _Select.NoUpdate)
        self.selectionModel().select(selection, _Select.ClearAndSelect | _Select.Rows)
        self.scrollTo(current)

    def open_cell(self, row: int, column: int) -> None:
        self.setFocus()
        self.choose([row], column)
        self.edit(self.currentIndex())

    def delete_rows(self) -> None:
        commit_edits(self.window())
        document, rows = self.rows.document, self.chosen_rows()
        if rows and self.rows.field:
            document.edit(removed(document.project, self.rows.field, rows), self._named("Delete", rows))
            self.choose([min(rows[0], self.rows.rowCount() - 1)])

    def move_rows(self, step: int) -> None:
        commit_edits(self.window())
        document, rows = self.rows.document, self.chosen_rows()
        if rows and self.rows.field:
            project = moved(document.project, self.rows.field, rows, step)
            if project is not document.project:
                document.edit(project, self._named("Move", rows))
                self.choose([row + step for row in rows])

    def copy_rows(self) -> None:
        text = io.StringIO()
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows(map(self.copied, self.chosen_rows()))
        QGuiApplication.clipboard().setText(text.getvalue())

    def copied(self, row: int) -> list[str]:
        texts = [
            self.rows.index(row, at).data(Qt.ItemDataRole.EditRole) for at in range(len(self.rows.entries))
        ]
        return [_inert(text or "") for text in texts]

    def paste_cells(self, cells: Cells) -> None:
        """From the current cell on. A single value goes into every selected row."""
        rows, left = self.chosen_rows() or [0], max(0, self.currentIndex().column())
        if len(cells) == 1 and len(cells[0]) == 1:
            self.rows.put_each([(row, left, cells[0][0]) for row in rows], "Paste")
        else:
            self.rows.put(cells, rows[0], left, "Paste")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.state() == TableView.State.EditingState:
            super().keyPressEvent(event)
        elif event.matches(QKeySequence.StandardKey.Paste):
            self.paste_cells(clipboard_cells())
        elif event.matches(QKeySequence.StandardKey.Copy):
            self.copy_rows()
        elif event.key() == Qt.Key.Key_Delete:
            self.delete_rows()
        elif event.key() in _STEPS and event.modifiers() & Qt.KeyboardModifier.AltModifier:
            self.move_rows(_STEPS[event.key()])
        else:
            super().keyPressEvent(event)

    def _named(self, verb: str, rows: Sequence[int]) -> str:
        return f"{verb} {self._thing}" if len(rows) == 1 else f"{verb} {len(rows)} {self._thing}s"


def _inert(text: str) -> str:
    """A spreadsheet would run text that starts like a formula. A space keeps it text, and is dropped here."""
    is_number = text.lstrip("+-").replace(".", "", 1).isdigit()
    return f" {text}" if text.startswith(("=", "+", "-", "@")) and not is_number else text
