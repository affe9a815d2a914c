"""The read-only tables of a result: words, figures and bars."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QPainter, QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QApplication

from screener_core.workflows.tables import inert
from screener_gui.plots.picture import one_line
from screener_gui.theme import SEMIBOLD, Tone, font, icon, theme
from screener_gui.widgets import SHARES_ROLE, TONE_ROLE, ShareBarDelegate, TableView
from screener_gui.widgets.cells import Index

_MARK_ROLE = SHARES_ROLE + 1


@dataclass(frozen=True)
class Column:
    """Columns with no `width` share the room that is left."""

    heading: str
    width: int | None = None
    kind: Literal["words", "figure", "bar"] = "words"


@dataclass(frozen=True)
class Cell:
    """`share` is the length of a bar, from 0 to 1, and `mark` the place of a tick across it."""

    text: str = ""
    share: float | None = None
    tone: Tone | None = None
    icon: str = ""
    tooltip: str = ""
    mark: float | None = None


class _MarkedBars(ShareBarDelegate):
    def _paint_bar(self, painter: QPainter, bar: QRectF, shares: Sequence[float], index: Index) -> None:
        super()._paint_bar(painter, bar, shares, index)
        if (mark := index.data(_MARK_ROLE)) is not None:
            tick = QRectF(bar.left() + min(mark, 1) * bar.width() - 1, bar.top() - 4, 2, bar.height() + 8)
            painter.fillRect(tick, QColor(theme().colours.text))


class ResultTable(TableView):
    """Copy puts the whole table on the clipboard, for a spreadsheet."""

    def __init__(self, name: str, *columns: Column) -> None:
        cells = QStandardItemModel(0, len(columns))
        super().__init__(name, cells, row_height=26)
        self._cells, self._columns = cells, columns
        self.setEditTriggers(TableView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(TableView.SelectionMode.SingleSelection)
        for position, column in enumerate(columns):
            cells.setHorizontalHeaderItem(position, _item(Cell(column.heading), column))
            if column.kind == "bar":
                self.setItemDelegateForColumn(position, _MarkedBars(self))
        self.set_column_widths(*(column.width for column in columns))

    def set_heading(self, position: int, heading: str) -> None:
        self._cells.setHeaderData(position, Qt.Orientation.Horizontal, heading)

    def set_rows(self, rows: Sequence[Sequence[Cell | str]], *, bold: int | None = None) -> None:
        self._cells.setRowCount(0)
        for down, row in enumerate(rows):
            items = [_item(cell, column) for cell, column in zip(row, self._columns, strict=True)]
            for item in items if down == bold else ():
                item.setFont(font(13, SEMIBOLD))
            self._cells.appendRow(items)

    def texts(self) -> list[list[str]]:
        """The headings, and then the rows."""
        cells, across = self._cells, range(len(self._columns))
        headings = [str(cells.headerData(at, Qt.Orientation.Horizontal)) for at in across]
        return [
            headings,
            *([cells.item(down, at).text() for at in across] for down in range(cells.rowCount())),
        ]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            QApplication.clipboard().setText("\n".join("\t".join(map(inert, row)) for row in self.texts()))
        else:
            super().keyPressEvent(event)


def _item(content: Cell | str, column: Column) -> QStandardItem:
    cell = Cell(content) if isinstance(content, str) else content
    item = QStandardItem(one_line(cell.text))
    side = Qt.AlignmentFlag.AlignLeft if column.kind == "words" else Qt.AlignmentFlag.AlignRight
    item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
    item.setData(cell.share, SHARES_ROLE)
    item.setData(cell.mark, _MARK_ROLE)
    item.setData(cell.tone, TONE_ROLE)
    item.setToolTip(cell.tooltip)
    if cell.icon:
        item.setIcon(icon(cell.icon, cell.tone or "text"))
    return item
