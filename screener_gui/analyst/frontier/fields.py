"""Controls that steer the study and are no part of the project."""

import math
from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox

from screener_core.model.numbers import parse_number
from screener_gui.widgets import TextField, no_mnemonic, set_tooltip


def check_box(text: str, tooltip: str = "") -> QCheckBox:
    box = QCheckBox(no_mnemonic(text))
    box.setAccessibleName(text)
    set_tooltip(box, tooltip)
    return box


class NumberField(TextField):
    """A text that is refused stays in view, marked, and `number` keeps its last good value.

    In a field for a `share`, 95 means 95%. With a `placeholder`, the field may be left empty.
    """

    changed = Signal()
    refused = Signal(str)  # Why, or empty once all is well again.

    def __init__(
        self,
        name: str,
        number: float | None = None,
        *,
        share: bool = False,
        open_ends: bool = False,
        placeholder: str = "",
    ) -> None:
        super().__init__(name, placeholder=placeholder, numeric=True)
        self.share, self._open_ends, self._refusal = share, open_ends, ""
        self.setFixedWidth(84)
        self.set_number(number)
        self.committed.connect(self._take)

    def set_number(self, number: float | None) -> None:
        self.number = number
        say: Callable[[float], str] = (lambda one: f"{one * 100:.10g}%") if self.share else "{:.10g}".format
        self.set_value("" if number is None else say(number))
        self._refuse("")

    def _take(self, text: str) -> None:
        number = parse_number(text)
        if self.share and number is not None and number > 1 and "%" not in text:
            number /= 100
        if (text.strip() or not self.placeholderText()) and (need := self._need(number)):
            self._refuse(f"{self.accessibleName()} must be {need}.")
            return
        self.set_number(number)
        self.changed.emit()

    def _need(self, number: float | None) -> str:
        if self._open_ends:
            return "" if number is not None and 0 < number < 1 else "between 0% and 100%, such as 95%"
        if self.share:
            return "" if number is not None and 0 <= number <= 1 else "a share from 0% to 100%"
        return "" if number is not None and 0 <= number < math.inf else "a number, 0 or more"

    def _refuse(self, why: str) -> None:
        if why != self._refusal:
            self._refusal = why
            self.set_error(why)
            self.refused.emit(why)
