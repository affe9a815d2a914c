"""A table with a row for each of the file's columns, whose cells edit the draft."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence

from screener_core.workflows.starting import draft as starting
from screener_core.workflows.starting.checks import Concern
from screener_core.workflows.starting.draft import Draft, Role
from screener_gui.analyst.editing import clipboard_cells
from screener_gui.analyst.editing.grid import SteadyDelegate
from screener_gui.analyst.editing.rows import SteadyRows
from screener_gui.analyst.spreadsheet.work import Work
from screener_gui.widgets import Notice, TableView
from screener_gui.widgets.cells import Index


class DraftRows(SteadyRows):
    """`shown` holds the file's column for each row."""

    editable: Sequence[int] = ()

    def __init__(self, work: Work, titles: Sequence[str], numeric: Sequence[int]) -> None:
        super().__init__(titles, numeric)
        self.work = work
        self.shown: Sequence[int] = ()

    def show_columns(self, columns: Sequence[int]) -> None:
        if len(columns) < len(self.shown):
            self.show_rows(len(columns))
        self.shown = columns
        self.show_rows(len(columns))

    def typed(self, draft: Draft, at: int, column: int, text: str) -> Draft:
        raise NotImplementedError

    def put(self, cells: Sequence[tuple[int, str]], column: int) -> None:
        draft = self.work.draft
        for row, text in cells:
            if 0 <= row < len(self.shown):
                draft = self.typed(draft, self.shown[row], column, text.strip())
        self.work.say(draft)

    def flags(self, index: Index) -> Qt.ItemFlag:
        usual = super().flags(index)
        return usual | Qt.ItemFlag.ItemIsEditable if index.column() in self.editable else usual

    def setData(self, index: Index, value: Any, role: int = Qt.ItemDataRole.EditRole) -> bool:
        if role == Qt.ItemDataRole.EditRole:
            self.put([(index.row(), str(value))], index.column())
        return role == Qt.ItemDataRole.EditRole


class DraftTable(TableView):
    pasted = Signal(object)  # The clipboard's cells.

    def __init__(self, name: str, rows: DraftRows) -> None:
        super().__init__(name, rows, row_height=30)
        self.rows = rows
        self.setItemDelegate(SteadyDelegate(self))
        self.setEditTriggers(self.editTriggers() | TableView.EditTrigger.AnyKeyPressed)

    def chosen_rows(self) -> list[int]:
        rows = {index.row() for index in self.selectionModel().selectedRows()} or {self.currentIndex().row()}
        return sorted(row for row in rows if 0 <= row < len(self.rows.shown))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.pasted.emit(clipboard_cells())
        else:
            super().keyPressEvent(event)


def show_concern(notice: Notice, work: Work, concern: Concern | None) -> None:
    if concern is None:
        notice.clear()
        return
    title = (
        "Ignore this column" if len(concern.columns) == 1 else f"Ignore these {len(concern.columns)} columns"
    )
    action = (title, partial(give_role, work, concern.columns, Role.IGNORE)) if concern.columns else None
    notice.show_message(concern.text, concern.level, action)


def give_role(work: Work, columns: Sequence[int], role: Role) -> None:
    if work.sheet:
        work.say(starting.give_role(work.sheet, work.draft, columns, role))
