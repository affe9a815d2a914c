"""Where the operator types a reading, or an answer that is a number."""

import math

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QSizePolicy

from screener_core.model.faults import InputError
from screener_core.model.numbers import read_number
from screener_core.policy.policy import Test
from screener_core.workflows.station.language import Language
from screener_gui.checkpoint import keys
from screener_gui.checkpoint.buttons import KeyButton
from screener_gui.checkpoint.inputs import InputArea
from screener_gui.checkpoint.lettering import FittedLabel, line
from screener_gui.checkpoint.terms import terms_for
from screener_gui.theme import MEDIUM, SEMIBOLD, font, set_property
from screener_gui.widgets import column, row

_LONGEST = 40


class NumberEntry(InputArea):
    """What cannot be used is pointed out first. Entered again unchanged, it goes on record as it is."""

    no_answer_key = keys.NO_NUMBER

    def __init__(self, test: Test, guard: keys.PressGuard, say: Language, scale: float) -> None:
        super().__init__()
        name, unit = say.own(test.text), say.own(test.unit)
        self._unit, self._limits = unit, test.range or (-math.inf, math.inf)
        self._if_unusable, self._guard, self._doubted = say(terms_for(test).if_unusable), guard, False
        self._say = say
        self.field = _Field(guard)
        self.field.setFont(font(round(56 * scale), SEMIBOLD, tabular=True))
        self.field.setAccessibleName(f"{name} ({unit})" if unit else name)
        self.field.textChanged.connect(self._show_hint)
        self.enter = KeyButton(say("Record"), keys.NEXT_ITEM, "answer", round(24 * scale), say)
        self.enter.setFixedSize(round(290 * scale), round(104 * scale))
        self.enter.clicked.connect(self._enter)
        self.message = FittedLabel(20 * scale, MEDIUM, "muted")
        self.message.setFixedHeight(round(56 * scale))
        units = [line(unit, 32 * scale, MEDIUM, "muted")] if unit else []
        for label in units:
            label.setMaximumWidth(round(240 * scale))
        column(row((self.field, 1), *units, self.enter, gap=round(20 * scale)), self.message, on=self)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.setFocusProxy(self.field)
        self._show_hint()

    def take_key(self, name: str) -> bool:
        if name == keys.NEXT_ITEM:
            self._enter()
        return name == keys.NEXT_ITEM

    def reset(self) -> None:
        self.field.setText("")  # Unlike clear(), this leaves no earlier reading for Undo to bring back.

    def _enter(self) -> None:
        # "25%" on a sensor that reads in % is 25, not 0.25.
        typed = self.field.text().strip().removesuffix(self._unit).strip() or self.field.text().strip()
        doubt = self._doubt(typed)
        self.field.setFocus()
        if typed and (self._doubted or not doubt):
            self.given.emit(typed)
        elif typed:
            self._guard.note(keys.NEXT_ITEM)  # So that a double press does not confirm it unread.
            self._tell(f"{doubt} {self._if_unusable}", doubted=True)
            self.field.selectAll()

    def _doubt(self, typed: str) -> str:
        try:
            number = read_number(typed, "this")
        except InputError as error:
            return self._say.message(str(error).replace(", and this must be one", ""))
        least, most = self._limits
        if least <= number <= most:
            return ""
        return self._say("{typed} is out of range ({range}).", typed=typed, range=self._range())

    def _range(self) -> str:
        least, most = (f"{limit:.10g}" if math.isfinite(limit) else "" for limit in self._limits)
        words = "{least} to {most}" if least and most else "{least} or more" if least else "{most} or less"
        return f"{self._say(words, least=least, most=most)} {self._unit}".strip() if least or most else ""

    def _show_hint(self) -> None:
        hint = "Range: {range}" if self._range() else "Type the number, then press Enter."
        self._tell(self._say(hint, range=self._range()))

    def _tell(self, text: str, *, doubted: bool = False) -> None:
        self._doubted = doubted
        self.message.setText(text)
        self.message.set_ink("error" if doubted else "muted")
        self.field.setAccessibleDescription(text)
        set_property(self.field, "invalid", doubted)
        self.enter.set_words(self._say("Record anyway" if doubted else "Record"))


class _Field(QLineEdit):
    """While it is empty, the keys for Back, Start over and No reading pass through it to the view."""

    def __init__(self, guard: keys.PressGuard) -> None:
        super().__init__()
        self._guard = guard
        self._erasing = keys.PressGuard()
        self.setMaxLength(_LONGEST)
        self.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        name = keys.key_name(event)
        if name == keys.BACK and (self.text() or self._erasing.echoes(name)):
            # One Backspace too many, while erasing, must not withdraw the reading before this one.
            self._erasing.note(name)
            super().keyPressEvent(event)
        elif name == keys.START_OVER and self.text():
            self._guard.note(name)
            self.clear()
        elif name in (keys.BACK, keys.START_OVER, keys.NEXT_ITEM) or (
            name == keys.NO_NUMBER and not self.text()
        ):
            event.ignore()
        elif not (name and self._is_unmeant(event, name)):
            super().keyPressEvent(event)

    def _is_unmeant(self, event: QKeyEvent, name: str) -> bool:
        """The key that answered the test before, held or pressed twice, must not begin the number.

        Once it has begun, quick repeats are real: a device that types its reading sends "11" in an instant.
        """
        if self.text():
            return event.isAutoRepeat()
        return self._guard.is_held(event) or self._guard.echoes(name)
