"""The table of any list in the lane. References follow what is deleted or moved in it."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QMenu, QStyleOptionViewItem, QWidget

from screener_core.model.editing import Cells
from screener_core.model.faults import Field, InputError
from screener_core.model.labels import folded
from screener_core.model.lane import editing
from screener_core.model.numbers import parse_number
from screener_core.model.project import Project
from screener_gui.analyst.editing import EditorTable, ProjectRows
from screener_gui.analyst.editing.entries import typed_list
from screener_gui.analyst.editing.fields import list_ticks
from screener_gui.analyst.editing.grid import SteadyDelegate
from screener_gui.theme import icon
from screener_gui.widgets import commit_edits, no_mnemonic
from screener_gui.widgets.cells import Index

Offer = Callable[[int], Iterable[str]]


class LaneRows(ProjectRows):
    """`offers` gives, by an entry's key, what a row's cell can be picked from."""

    picks_one = False

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.offers: dict[str, Offer] = {}
        self.pasting = False

    def cell(self, row: int, column: int, role: int) -> Any:
        if column >= len(self.entries):
            return None
        if role == Qt.ItemDataRole.DecorationRole and self.entries[column].key in self.offers:
            return icon("chevron-down", "muted")
        return super().cell(row, column, role)

    def locate(self, field: Field) -> tuple[int, int] | None:
        """The cell that shows a field or, failing that, the first cell that shows a part of it."""
        cells = [(row, column) for row in range(len(self.members)) for column in range(len(self.entries))]
        for length in range(len(field), len(self.field or ()), -1):
            for cell in cells:
                if self.field_at(*cell)[:length] == field[:length]:
                    return cell
        return None

    def without(self, rows: Sequence[int]) -> Project:
        return editing.delete(self.document.project, self.field or (), rows)

    def moved(self, rows: Sequence[int], step: int) -> Project:
        return editing.move(self.document.project, self.field or (), rows, step)

    def paste(self, cells: Sequence[tuple[int, int, str]]) -> None:
        self.pasting = True
        try:
            self.put_each(cells, "Paste")
        finally:
            self.pasting = False


class _TellingDelegate(SteadyDelegate):
    typed = Signal(str)

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor = super().createEditor(parent, option, index)
        if isinstance(editor, QLineEdit):
            editor.textEdited.connect(self.typed)
        return editor


class LaneTable(EditorTable):
    drafted = Signal(object)  # The Project that the open cell would make, or None once it is closed.

    def __init__(self, name: str, rows: LaneRows, thing: str, *, row_height: int = 30) -> None:
        super().__init__(name, rows, thing, row_height=row_height)
        self.rows: LaneRows = rows
        self.menu, delegate = QMenu(self), _TellingDelegate(self)
        self.setItemDelegate(delegate)
        delegate.typed.connect(self._draft)
        delegate.closeEditor.connect(lambda: self.drafted.emit(None))
        self.clicked.connect(self._open_menu)

    def reveal(self, field: Field) -> None:
        self.setFocus()
        if cell := self.rows.locate(field):
            self.choose([cell[0]], cell[1])

    def delete_rows(self) -> None:
        commit_edits(self.window())
        if rows := self.chosen_rows():
            self.rows.document.edit(self.rows.without(rows), self._named("Delete", rows))
            self.choose([min(rows[0], self.rows.rowCount() - 1)])

    def move_rows(self, step: int) -> None:
        commit_edits(self.window())
        rows, document = self.chosen_rows(), self.rows.document
        if rows and (project := self.rows.moved(rows, step)) is not document.project:
            document.edit(project, self._named("Move", rows))
            self.choose([row + step for row in rows])

    def paste_cells(self, cells: Cells) -> None:
        """From the current cell on, or under the headings that were copied with them."""
        if len(cells) == 1 and len(cells[0]) == 1:
            super().paste_cells(cells)
            return
        top, left = (self.chosen_rows() or [0])[0], max(0, self.currentIndex().column())
        columns, body = self._columns_for(cells, left)
        self._paste(range(top, top + len(body)), columns, body)

    def paste_new(self, cells: Cells) -> None:
        """Add a member for each row. A row with a known id updates that member."""
        columns, body = self._columns_for(cells, 0)
        key = self.rows.column_of("id")
        known = [one.id for one in self.rows.members] if key is not None else [""] * len(self.rows.members)
        rows = []
        for texts in body:
            name = dict(zip(columns, texts, strict=False)).get(key, "").strip() if key is not None else ""
            if not (name and name in known):
                known.append(name)
            rows.append(known.index(name) if name else len(known) - 1)
        self._paste(rows, columns, body)
        self.choose(rows)

    def paste_over(self, cells: Cells) -> None:
        """Replace all the rows."""
        columns, body = self._columns_for(cells, 0)
        history = self.rows.document.history
        if not body:
            return
        for at, entry in enumerate(self.rows.entries):
            if not entry.numeric and at not in columns[: max(map(len, body))]:
                columns, body = [at, *columns], [["", *texts] for texts in body]
        history.beginMacro("Paste")
        try:
            self._paste(range(len(body)), columns, body)
            if left_over := range(len(body), len(self.rows.members)):
                self.rows.document.edit(self.rows.without(left_over), "Paste")
        finally:
            history.endMacro()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        opens = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space)
        if not (opens and self.state() != self.State.EditingState and self._open_menu(self.currentIndex())):
            super().keyPressEvent(event)

    def _paste(self, rows: Iterable[int], columns: Sequence[int | None], body: Cells) -> None:
        cells = [
            (row, column, text)
            for row, texts in zip(rows, body, strict=True)
            for column, text in zip(columns, texts, strict=False)
            if column is not None
        ]
        self.rows.paste(cells)

    def _columns_for(self, cells: Cells, left: int) -> tuple[list[int | None], Cells]:
        """Where each pasted column goes, and the rows below any headings."""
        cells = [row for row in cells if "".join(row).strip()]
        if not cells:
            return [], []
        named = [self._column_headed(text) for text in cells[0]]
        if len(cells) > 1 and not any(map(_is_number, cells[0])):
            if sum(one is not None for one in named) >= min(2, len(named)):
                return named, cells[1:]
            if any(map(_is_number, cells[1])):
                cells = cells[1:]
        return list(self._in_order(cells, left)), cells

    def _column_headed(self, text: str) -> int | None:
        heading = folded(text.partition("(")[0]).removesuffix("s")
        for at, entry in enumerate(self.rows.entries):
            if heading in (folded(entry.title).removesuffix("s"), entry.key):
                return at
        return None

    def _in_order(self, cells: Cells, left: int) -> range | list[int]:
        """A column of labels is passed over if numbers were pasted in its place, and all fit after it."""
        entries, label = self.rows.entries, self.rows.column_of("label")
        columns = range(left, len(entries))
        if label is None or label < left:
            return columns
        there = [row[label - left] for row in cells if label - left < len(row)]
        room = sum(entry.numeric and not entry.key.startswith("kind ") for entry in entries[label:])
        skipped = all(map(_is_number, there)) and 0 < max(map(len, cells)) - (label - left) <= room
        return [at for at in columns if at != label] if skipped else columns

    def _draft(self, text: str) -> None:
        row, column = self.currentIndex().row(), self.currentIndex().column()
        if write := self.rows.entries[column].write:
            try:
                self.drafted.emit(write(self.rows.document.project, self.rows.field_at(row, column), text))
            except InputError:
                return

    def _open_menu(self, index: QModelIndex) -> bool:
        offer = self.rows.offers.get(self.rows.entries[index.column()].key) if index.isValid() else None
        if offer is None:
            return False
        row, column = index.row(), index.column()

        def take(text: str) -> None:
            self.rows.put([[text]], row, column, self.rows.entries[column].change)

        if self.rows.picks_one:
            self.menu.clear()
            for text in offer(row):
                action = self.menu.addAction(no_mnemonic(text))
                action.triggered.connect(lambda _checked=False, text=text: take(text))
        else:
            list_ticks(self.menu, offer(row), typed_list(index.data(Qt.ItemDataRole.EditRole)), take)
        self.menu.popup(self.viewport().mapToGlobal(self.visualRect(index).bottomLeft()))
        return True


def _is_number(text: str) -> bool:
    return parse_number(text) is not None
