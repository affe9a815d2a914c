"""Where the operator ticks the indicators that are present, whose weights add up to the reading."""

from math import ceil

from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy

from screener_core.model.lane.sensors import Indicator, Sensor, total_of
from screener_core.workflows.report.numbers import exact, signed
from screener_core.workflows.station.language import Language
from screener_gui.checkpoint import keys
from screener_gui.checkpoint.buttons import SMALLEST_TARGET, KeyButton
from screener_gui.checkpoint.inputs import InputArea, KeyPad
from screener_gui.checkpoint.lettering import FittedLabel, line
from screener_gui.theme import MEDIUM, SEMIBOLD, paint_icon, theme
from screener_gui.widgets import column, row

_BOX = 20
_MOST_ROWS, _MOST_COLUMNS = 5, 4


class Checklist(InputArea):
    """Ticking decides nothing. The total goes on record, as if it had been typed."""

    no_answer_key = keys.NO_NUMBER

    def __init__(self, sensor: Sensor, guard: keys.PressGuard, say: Language, scale: float) -> None:
        super().__init__()
        indicators, largest = sensor.indicators or (), round(22 * scale)
        self._guard, self._say = guard, say
        self._key, self._begun = "", False
        names = keys.answer_keys([""] * len(indicators))
        self.boxes = {
            key: _TickBox(one, key, largest, say) for one, key in zip(indicators, names, strict=True)
        }
        columns = min(len(names), max(2, ceil(len(names) / _MOST_ROWS)), _MOST_COLUMNS)
        rows = ceil(len(names) / columns)
        gap = round(scale * (12 if rows <= 2 else 6))
        self._pad = KeyPad(dict(self.boxes), columns, gap, round(scale * min(84 * rows, 280)), largest)
        self._pad.given.connect(self._flip)
        for box in self.boxes.values():
            box.toggled.connect(self._show_total)
        self.total = line("", 26 * scale, SEMIBOLD)
        self.enter = KeyButton(say("Record"), keys.NEXT_ITEM, "filled", round(22 * scale), say)
        height = SMALLEST_TARGET if rows >= _MOST_ROWS else max(SMALLEST_TARGET, round(64 * scale))
        self.enter.setFixedSize(round(230 * scale), height)
        self.enter.clicked.connect(self._enter)
        hint = FittedLabel(18 * scale, MEDIUM, "muted")
        hint.setText(say("Tick all that apply."))
        hint.setFixedHeight(height)
        column(
            (self._pad, 1), row((hint, 1), self.total, self.enter, gap=round(20 * scale)), gap=gap, on=self
        )
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self._show_total()

    @property
    def ticked(self) -> set[str]:
        return {key for key, box in self.boxes.items() if box.isChecked()}

    def tick_only(self, ticked: set[str]) -> None:
        for key, box in self.boxes.items():
            box.setChecked(key in ticked)

    def take_key(self, name: str) -> bool:
        if name == keys.NEXT_ITEM:
            self._enter()
            return True
        self._key = name
        try:
            return self._pad.take_key(name)
        finally:
            self._key = ""

    def reset(self) -> None:
        self._begun = False
        self._pad.reset()
        self.tick_only(set())

    def _flip(self, key: str) -> None:
        # The first click may be the tail of one on the screen before. After it, each box counts apart.
        if self._guard.admits(self._key or keys.POINTER + (key if self._begun else "")):
            self._begun = True
            self.boxes[key].toggle()
            self._pad.reveal(self.boxes[key])

    def _reading(self) -> str:
        return exact(total_of(box.indicator for box in self.boxes.values() if box.isChecked()))

    def _enter(self) -> None:
        self.given.emit(self._reading())

    def _show_total(self) -> None:
        self.total.setText(self._say("Total: {total}", total=self._reading()))


class _TickBox(KeyButton):
    def __init__(self, indicator: Indicator, key: str, type_size: int, say: Language) -> None:
        super().__init__(
            f"{say.own(indicator.label)} ({signed(indicator.weight)})", key, "answer", type_size, say
        )
        self.indicator = indicator
        self.setCheckable(True)

    def nextCheckState(self) -> None:
        """The checklist ticks it, if the press was meant."""

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        colours, ticked = theme().colours, self.isChecked()
        box = QRect(self._inset(), (self.height() - _BOX) // 2, _BOX, _BOX)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(colours.accent if ticked else colours.muted), 2))
            painter.setBrush(QColor(colours.accent if ticked else colours.card))
            painter.drawRoundedRect(QRectF(box).adjusted(1, 1, -1, -1), 4, 4)
            if ticked:
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRoundedRect(QRectF(self.rect()).adjusted(1, 1, -1, -1), 8, 8)
                paint_icon(painter, "tick", box.adjusted(2, 2, -2, -2), colours.on_accent)

    def _inset(self) -> int:
        return 16 if self._cell().width() >= 310 else 7

    def _words_area(self) -> QRect:
        return super()._words_area().adjusted(_BOX + self._inset(), -2, 2, 2)
