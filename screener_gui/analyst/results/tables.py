"""The read-only tables of a result: words, figures and bars."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFontMetrics,
    QKeyEvent,
    QKeySequence,
    QPainter,
    QStandardItem,
    QStandardItemModel,
)
from PySide6.QtWidgets import QApplication

from screener_core.workflows.tables import inert
from screener_gui.plots.picture import one_line
from screener_gui.theme import SEMIBOLD, Tone, font, icon, theme
from screener_gui.widgets import SHARES_ROLE, TONE_ROLE, ShareBarDelegate, TableView
from screener_gui.widgets.cells import WRAP_ROLE, Index
from screener_gui.widgets.labels import lines_needed

_MARK_ROLE = SHARES_ROLE + 1
_ROW_HEIGHT = 26
_SIDE_PADDING = 20
_MOST_LINES = 5


@dataclass(frozen=True)
class Column:
    """Columns with no `width` share the room that is left."""

    heading: str
    width: int | None = None
    kind: Literal["words", "figure", "bar"] = "words"


@dataclass(frozen=True)
class Cell:
    """`share` is the length of a bar, from 0 to 1, and `mark` the place of a tick across it.

    A cell that `wraps` is not cut off: it takes over the empty cells before it, and then more lines.
    """

    text: str = ""
    share: float | None = None
    tone: Tone | None = None
    icon: str = ""
    tooltip: str = ""
    mark: float | None = None
    wraps: bool = False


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
        super().__init__(name, cells, row_height=_ROW_HEIGHT)
        self._cells, self._columns = cells, columns
        self._rows: list[list[Cell]] = []
        self._wrapped: list[tuple[int, range]] = []  # The row and the columns of each cell that wraps.
        self.setEditTriggers(TableView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(TableView.SelectionMode.SingleSelection)
        for position, column in enumerate(columns):
            cells.setHorizontalHeaderItem(position, _item(Cell(column.heading), column))
            if column.kind == "bar":
                self.setItemDelegateForColumn(position, _MarkedBars(self))
        self.set_column_widths(*(column.width for column in columns))
        # Queued, since a stretched column tells of its new width before it has it.
        self.horizontalHeader().sectionResized.connect(self._fit_rows, Qt.ConnectionType.QueuedConnection)

    def set_heading(self, position: int, heading: str) -> None:
        self._cells.setHeaderData(position, Qt.Orientation.Horizontal, heading)

    def set_rows(self, rows: Sequence[Sequence[Cell | str]], *, bold: int | None = None) -> None:
        self.clearSpans()
        self._cells.setRowCount(0)
        self._rows = [[Cell(one) if isinstance(one, str) else one for one in row] for row in rows]
        self._wrapped = []
        for down, row in enumerate(self._rows):
            items = [_item(cell, column) for cell, column in zip(row, self._columns, strict=True)]
            spans = [_span(row, at) for at, cell in enumerate(row) if cell.wraps]
            for span in spans:  # Qt shows the first cell of a span.
                items[span[0]], items[span[-1]] = items[span[-1]], items[span[0]]
            for item in items if down == bold else ():
                item.setFont(font(13, SEMIBOLD))
            self._cells.appendRow(items)
            for span in spans:
                self._wrapped.append((down, span))
                if len(span) > 1:
                    self.setSpan(down, span[0], 1, len(span))
        self._fit_rows()

    def _fit_rows(self) -> None:
        heights: dict[int, int] = {}
        for down, span in self._wrapped:
            item = self._cells.item(down, span[0])
            metrics = QFontMetrics(item.font().resolve(self.font()))
            room = sum(map(self.columnWidth, span)) - _SIDE_PADDING - (0 if item.icon().isNull() else 22)
            lines = min(lines_needed(item.text(), metrics, room), _MOST_LINES)
            heights[down] = max(heights.get(down, 0), _ROW_HEIGHT + (lines - 1) * metrics.lineSpacing())
        for down, height in heights.items():
            self.setRowHeight(down, height)

    def texts(self) -> list[list[str]]:
        """The headings, and then the rows."""
        cells, across = self._cells, range(len(self._columns))
        headings = [str(cells.headerData(at, Qt.Orientation.Horizontal)) for at in across]
        return [headings, *([one_line(cell.text) for cell in row] for row in self._rows)]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            QApplication.clipboard().setText("\n".join("\t".join(map(inert, row)) for row in self.texts()))
        else:
            super().keyPressEvent(event)


def _span(row: Sequence[Cell], last: int) -> range:
    first = last
    while first > 0 and row[first - 1] == Cell():
        first -= 1
    return range(first, last + 1)


def _item(cell: Cell, column: Column) -> QStandardItem:
    item = QStandardItem(one_line(cell.text))
    side = Qt.AlignmentFlag.AlignLeft if column.kind == "words" else Qt.AlignmentFlag.AlignRight
    item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
    item.setData(cell.share, SHARES_ROLE)
    item.setData(cell.mark, _MARK_ROLE)
    item.setData(cell.tone, TONE_ROLE)
    item.setData(cell.wraps, WRAP_ROLE)
    item.setToolTip(cell.tooltip)
    if cell.icon:
        item.setIcon(icon(cell.icon, cell.tone or "text"))
    return item
