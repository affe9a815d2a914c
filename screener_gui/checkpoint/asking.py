"""An undecided item: the live state, the question or sensor, and the place for its result."""

from collections.abc import Hashable

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QFrame, QWidget

from screener_core.model.lane.sensors import Sensor
from screener_core.policy.policy import Test
from screener_core.policy.screening import Screening
from screener_core.workflows.station.language import Language
from screener_gui.checkpoint.checklist import Checklist
from screener_gui.checkpoint.inputs import AnswerPad, InputArea
from screener_gui.checkpoint.keys import PressGuard
from screener_gui.checkpoint.lettering import FittedLabel, line
from screener_gui.checkpoint.number import NumberEntry
from screener_gui.checkpoint.terms import answer_words, terms_for, terms_for_all
from screener_gui.theme import MEDIUM, SEMIBOLD, theme
from screener_gui.widgets import STRETCH, IconLabel, column, row


def form_of(test: Test, say: Language) -> Hashable:
    """Tests of one form, such as all those with yes and no, can be put on one AskingStage."""
    if test.takes_number:
        return (
            bool(test.lead_in),
            terms_for(test).if_unusable,
            say.own(test.text),
            say.own(test.unit),
            test.range,
            test.indicators if isinstance(test, Sensor) else None,
        )
    return bool(test.lead_in), tuple(test.labels), tuple(answer_words(test, say))


def _input_for(test: Test, guard: PressGuard, say: Language, scale: float) -> InputArea:
    if isinstance(test, Sensor) and test.takes_number and test.indicators:
        return Checklist(test, guard, say, scale)
    return NumberEntry(test, guard, say, scale) if test.takes_number else AnswerPad(test, say, scale)


class AskingStage(QWidget):
    def __init__(self, test: Test, guard: PressGuard, say: Language, scale: float) -> None:
        super().__init__()
        self.lead_in = FittedLabel((24 if test.lead_in else 19) * scale, MEDIUM, "muted")
        self.question = FittedLabel(48 * scale, SEMIBOLD)
        self.input = _input_for(test, guard, say, scale)
        self._state = _StateStrip(say, scale)
        column(self._state, 8, STRETCH, self.lead_in, self.question, STRETCH, 8, self.input, gap=2, on=self)

    def show_screening(self, screening: Screening, say: Language) -> None:
        test = screening.next_test
        assert test is not None
        terms = terms_for(test)
        number = 1 + sum(terms_for(step.test) is terms for step in screening.steps)
        again = isinstance(test, Sensor) and test.id != test.device
        place = say("Reading {number}: use this sensor again" if again else terms.place, number=number)
        self.lead_in.setText(say.own(test.lead_in) or place)
        self.question.setText(say.own(test.text))
        self.setAccessibleName(f"{place}. {say.own(test.lead_in)} {self.question.text()}")
        self._state.show_screening(screening, say)


class _StateStrip(QFrame):
    def __init__(self, say: Language, scale: float) -> None:
        super().__init__()
        self._left, self._pips = line("", 18 * scale, tone="muted"), _Pips()
        self.setProperty("surface", "card")
        self.setFixedHeight(round(64 * scale))
        row(
            IconLabel("undecided", "text", round(30 * scale)),
            line(say("Undecided"), 22 * scale, SEMIBOLD),
            self._left,
            (self._pips, 1),
            gap=round(12 * scale),
            on=self,
        ).setContentsMargins(round(20 * scale), 0, round(20 * scale), 0)

    def show_screening(self, screening: Screening, say: Language) -> None:
        left, last = screening.most_left, terms_for_all(screening.policy.tests.values()).last
        words = say(last if left == 1 else "at most {count} more, counting this one", count=left)
        self._left.setText(f"–  {words}")
        self._pips.show_counts(len(screening.steps), left)


class _Pips(QWidget):
    """One for each question answered, and one for each that may still come."""

    _done, _count = 0, 1

    def show_counts(self, done: int, left: int) -> None:
        self._done, self._count = done, done + left
        self.update()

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
