"""An undecided item: the live state, the question or sensor, and the place for its result."""

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QFrame, QWidget

from screener_core.model.lane.sensors import Sensor
from screener_core.policy.screening import Screening
from screener_core.workflows.station_language import Language
from screener_gui.checkpoint.inputs import AnswerPad, InputArea
from screener_gui.checkpoint.keys import PressGuard
from screener_gui.checkpoint.lettering import FittedLabel, line
from screener_gui.checkpoint.number import NumberEntry
from screener_gui.checkpoint.terms import terms_for, terms_for_all
from screener_gui.theme import MEDIUM, SEMIBOLD, theme
from screener_gui.widgets import STRETCH, IconLabel, column, row


class AskingStage(QWidget):
    def __init__(self, screening: Screening, guard: PressGuard, say: Language, scale: float) -> None:
        super().__init__()
        test = screening.next_test
        assert test is not None
        terms = terms_for(test)
        number = 1 + sum(terms_for(step.test) is terms for step in screening.steps)
        again = isinstance(test, Sensor) and test.id != test.device
        place = say("Reading {number}: use this sensor again" if again else terms.place, number=number)
        self.lead_in = FittedLabel((24 if test.lead_in else 19) * scale, MEDIUM, "muted")
        self.lead_in.setText(say.own(test.lead_in) or place)
        self.question = FittedLabel(48 * scale, SEMIBOLD)
        self.question.setText(say.own(test.text))
        self.input: InputArea = (
            NumberEntry(test, guard, say, scale) if test.takes_number else AnswerPad(test, say, scale)
        )
        self.setAccessibleName(f"{place}. {say.own(test.lead_in)} {self.question.text()}")
        state = _state_strip(screening, say, scale)
        column(state, 8, STRETCH, self.lead_in, self.question, STRETCH, 8, self.input, gap=2, on=self)


def _state_strip(screening: Screening, say: Language, scale: float) -> QFrame:
    left, last = screening.most_left, terms_for_all(screening.policy.tests.values()).last
    words = say(last if left == 1 else "at most {count} more, counting this one", count=left)
    strip = QFrame()
    strip.setProperty("surface", "card")
    strip.setFixedHeight(round(64 * scale))
    row(
        IconLabel("undecided", "text", round(30 * scale)),
        line(say("Undecided"), 22 * scale, SEMIBOLD),
        line(f"–  {words}", 18 * scale, tone="muted"),
        (_Pips(len(screening.steps), left), 1),
        gap=round(12 * scale),
        on=strip,
    ).setContentsMargins(round(20 * scale), 0, round(20 * scale), 0)
    return strip


class _Pips(QWidget):
    """One for each question answered, and one for each that may still come."""

    def __init__(self, done: int, left: int) -> None:
        super().__init__()
        self._done, self._count = done, done + left

    def minimumSizeHint(self) -> QSize:
        return QSize(60, 12)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, pitch = theme().colours, min(34.0, (self.width() - 2) / self._count)
        start = self.width() - 1 - pitch * (self._count - 0.18)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for place in range(self._count):
                now = place == self._done
                painter.setPen(QPen(QColor(colours.accent if now else colours.border), 2 if now else 1))
                painter.setBrush(QColor(colours.border) if place < self._done else Qt.BrushStyle.NoBrush)
                pip = QRectF(start + place * pitch, self.height() / 2 - 5, pitch * 0.82, 10)
                painter.drawRoundedRect(pip, 5, 5)
