"""An answer: its plot above, and below it a tab for each table and one for the words."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from screener_core.workflows.findings import Finding
from screener_core.workflows.whatif.as_sheets import holds_words
from screener_gui.analyst.results import Cell, Column, ResultTable
from screener_gui.plots.chart import Axis, Chart, Layer
from screener_gui.plots.picture import Picture
from screener_gui.theme import CARD_GAP, font
from screener_gui.widgets import STRETCH, Card, WrappedLabel, column, no_mnemonic, scrolling

ROWS_IN_PRINT = 20
_ROW_HEIGHT, _AXIS_ROOM = 17, 84
_WIDEST_COLUMN, _NARROWEST_WORDS, _WIDEST_FIGURE = 400, 110, 180
_WIDEST_WHEN_CROWDED = 130
_REDRAW_MS = 250


@dataclass(frozen=True, eq=False)
class Drawing:
    x: Axis
    y: Axis
    layers: Sequence[Layer]


class AnswerView(QSplitter):
    """Results can come many times a second, so it is redrawn at a steady pace."""

    def __init__(self, name: str) -> None:
        super().__init__(Qt.Orientation.Vertical, handleWidth=CARD_GAP, childrenCollapsible=False)
        self.chart, self._printed = Chart(f"{name}: plot"), Chart(f"{name}: plot for print")
        self.tabs, self.words, page = QTabWidget(documentMode=True), WrappedLabel(), QWidget()
        self.tables: list[ResultTable] = []
        self._findings: Sequence[Finding] = ()
        self._draw: Callable[[int], Drawing] | None = None
        self._behind, self._rows = False, 0
        self._pace = QTimer(self, interval=_REDRAW_MS, singleShot=True)
        self._pace.timeout.connect(self._catch_up)
        for named in (self.tabs, self.tabs.tabBar()):
            named.setAccessibleName(f"{name}: tables")
        self.tabs.tabBar().setDrawBase(False)
        self.words.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        column(self.words, STRETCH, margin=10, on=page)
        self.tabs.addTab(scrolling(page), "In words")
        self.addWidget(Card((self.chart, 1), self._printed, padding=6))
        self.addWidget(Card((self.tabs, 1), padding=6))
        self._printed.hide()
        self.setSizes([5800, 4200])
        self.chart.installEventFilter(self)

    def show_findings(self, findings: Sequence[Finding], draw: Callable[[int], Drawing]) -> None:
        """`draw` is told how many named rows there is room for."""
        self._findings, self._draw, self._behind = findings, draw, True
        if not self._pace.isActive():
            self._catch_up()

    def picture(self) -> Picture:
        assert self._draw
        drawing = self._draw(ROWS_IN_PRINT)
        self._printed.plot(drawing.x, drawing.y, *drawing.layers)
        return self._printed.picture(self._findings[0].sentences[0])

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and self._rows != self._room():
            self._plot()
        return False

    def _room(self) -> int:
        return max(3, (self.chart.height() - _AXIS_ROOM) // _ROW_HEIGHT)

    def _plot(self) -> None:
        if self._draw:
            self._rows = self._room()
            drawing = self._draw(self._rows)
            self.chart.plot(drawing.x, drawing.y, *drawing.layers)

    def _catch_up(self) -> None:
        if not self._behind:
            return
        self._behind, first = False, not self.tables
        self._pace.start()
        self._plot()
        self.words.setText("\n".join(self._findings[0].sentences))
        while len(self.tables) > len(self._findings):
            self._drop(len(self.tables) - 1)
        for at, finding in enumerate(self._findings):
            self._fill(at, finding)
        if first:
            self.tabs.setCurrentIndex(0)

    def _drop(self, at: int) -> None:
        self.tabs.removeTab(at)
        self.tables.pop(at).deleteLater()

    def _fill(self, at: int, finding: Finding) -> None:
        current: QWidget | None = self.tabs.currentWidget()
        if at < len(self.tables) and tuple(self.tables[at].texts()[0]) != finding.headings:
            current = None if current is self.tables[at] else current
            self._drop(at)
            self._insert(at, finding)
        elif at == len(self.tables):
            self._insert(at, finding)
        table = self.tables[at]
        self.tabs.setCurrentWidget(current or table)
        scrolled = table.verticalScrollBar().value()
        table.set_rows([list(map(_cell, finding.headings, row)) for row in finding.rows])
        table.set_column_widths(*_widths(finding, self.width() - 30))
        table.horizontalHeader().setStretchLastSection(False)
        table.verticalScrollBar().setValue(scrolled)

    def _insert(self, at: int, finding: Finding) -> None:
        columns = [
            Column(heading, kind="words" if not place or holds_words(heading) else "figure")
            for place, heading in enumerate(finding.headings)
        ]
        self.tables.insert(at, ResultTable(finding.title, *columns))
        self.tabs.insertTab(at, self.tables[at], no_mnemonic(finding.title) if at else "Figures")


def _cell(heading: str, text: str) -> Cell:
    marked = heading == "Note" and bool(text)
    return Cell(
        text, tone="warning" if marked else None, icon="warning" if marked else "", tooltip=text * marked
    )


def _widths(finding: Finding, room: int) -> list[int | None]:
    """What each column needs. The words take what is left, unless that would be too little."""
    metrics = QFontMetrics(font(13, tabular=True))
    needed = [
        min(max(map(metrics.horizontalAdvance, texts)) + 22, _WIDEST_COLUMN)
        for texts in zip(finding.headings, *finding.rows, strict=True)
    ]
    words = len(needed) - 1 if holds_words(finding.headings[-1]) else 0
    if not words and sum(needed) > room:  # A scenario's long name must not push its figures out of view.
        needed[1:] = [min(one, _WIDEST_WHEN_CROWDED) for one in needed[1:]]
    if not words and needed[0] + max(needed[1:]) * (len(needed) - 1) <= room:
        # With room to spare the figures share it, but stay near enough to be read along their row.
        shared = (room - needed[0] - 16) // (len(needed) - 1)
        widest = max(_WIDEST_FIGURE, *needed[1:])
        return [needed[0] + 16, *[widest if shared > widest else None] * (len(needed) - 1)]
    least = min(needed[words], _NARROWEST_WORDS)
    fits = sum(needed) - needed[words] + least <= room
    return [None if at == words and fits else width for at, width in enumerate(needed)]
