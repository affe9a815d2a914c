"""The key above a plot, for what cannot carry its own label."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPen
from PySide6.QtWidgets import QGraphicsItem, QGraphicsScene

from screener_gui.plots.picture import one_line
from screener_gui.theme import font

_TOP = 6
_ROW_HEIGHT = 17
_MOST_ROWS = 4
_SAMPLE_WIDTH = 28
_AFTER_SIGN = 5
_GAP = 16


@dataclass(frozen=True)
class Entry:
    """A name after its sign, which is a symbol or else a piece of line, drawn with `pen`."""

    name: str
    pen: QPen
    symbol: str | None = None


class Key:
    """One row if that fits, and otherwise as many columns as do."""

    def __init__(self, scene: QGraphicsScene) -> None:
        self._scene, self._metrics = scene, QFontMetricsF(font(12))
        self._items: list[QGraphicsItem] = []

    def draw(self, entries: Sequence[Entry], left: float, room: float, ink: str) -> float:
        """Replaces what was drawn, and gives the height that it takes."""
        while self._items:
            self._scene.removeItem(self._items.pop())
        entries = self._fitting(entries, room)
        widths = self._columns(entries, room)
        for position, entry in enumerate(entries):
            row, column = divmod(position, len(widths))
            self._entry(entry, left + sum(widths[:column]), _TOP + row * _ROW_HEIGHT, room, ink)
        return _TOP + _ROW_HEIGHT * -(-len(entries) // len(widths)) if entries else 0

    def _fitting(self, entries: Sequence[Entry], room: float) -> Sequence[Entry]:
        """A long key would leave no room for the plot, so it counts the rest."""
        shown, kept = entries, len(entries)
        while len(shown) > _MOST_ROWS * len(self._columns(shown, room)):
            kept -= 1
            shown = [*entries[:kept], Entry(f"and {len(entries) - kept} more", QPen(), "")]
        return shown

    def _columns(self, entries: Sequence[Entry], room: float) -> list[float]:
        widths = [self._indent(one) + self._width(one.name) + _GAP for one in entries]
        tries = ([max(widths[at::count]) for at in range(count)] for count in range(len(widths), 1, -1))
        return next((columns for columns in tries if sum(columns) - _GAP <= room), [room])

    def _entry(self, entry: Entry, left: float, top: float, room: float, ink: str) -> None:
        if entry.symbol is None:
            middle = top + self._metrics.height() / 2
            self._items.append(self._scene.addLine(left, middle, left + _SAMPLE_WIDTH, middle, entry.pen))
        else:
            self._text(entry.symbol, left, top, entry.pen.color())
        indent = self._indent(entry)
        name = self._metrics.elidedText(one_line(entry.name), Qt.TextElideMode.ElideRight, room - indent)
        self._text(name, left + indent, top, QColor(ink))

    def _text(self, words: str, left: float, top: float, colour: QColor) -> None:
        text = self._scene.addSimpleText(words, font(12))
        text.setBrush(colour)
        text.setPos(left, top)
        self._items.append(text)

    def _indent(self, entry: Entry) -> float:
        return (_SAMPLE_WIDTH if entry.symbol is None else self._width(entry.symbol)) + _AFTER_SIGN

    def _width(self, words: str) -> float:
        return self._metrics.horizontalAdvance(one_line(words))
