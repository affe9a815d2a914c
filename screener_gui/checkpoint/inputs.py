"""Where the operator enters the result of a test."""

from math import ceil, sqrt

from PySide6.QtCore import QEvent, QObject, QSize, Signal
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from screener_core.policy.policy import Test
from screener_core.workflows.station.language import Language
from screener_gui.checkpoint.buttons import SMALLEST_TARGET, KeyButton
from screener_gui.checkpoint.keys import NO_ANSWER, answer_keys
from screener_gui.checkpoint.terms import answer_words
from screener_gui.widgets import column, scrolling

_LONG_ANSWER = 22


class InputArea(QWidget):
    """Takes the result of one test."""

    given = Signal(str)
    no_answer_key = NO_ANSWER

    def take_key(self, name: str) -> bool:
        """Whether the key means something here."""
        return False

    def reset(self) -> None:
        """Forget what was begun for the test before."""


class KeyPad(InputArea):
    """Buttons of one size, in one size of type, each under the text that it gives."""

    def __init__(
        self, buttons: dict[str, KeyButton], columns: int, gap: int, height: int, largest: int
    ) -> None:
        super().__init__()
        self._largest, self._typed = largest, ""
        self._labels = {button.key: label for label, button in buttons.items()}
        self.buttons = list(buttons.values())
        least = ceil(len(buttons) / columns) * (SMALLEST_TARGET + gap) - gap
        self._height = max(height, least)
        self.setMinimumHeight(min(least, 5 * (SMALLEST_TARGET + gap) - gap))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self._area = scrolling(self._grid(columns, gap))
        column(self._area, on=self)

    def reveal(self, button: KeyButton) -> None:
        self._area.ensureWidgetVisible(button, 0, 0)

    def sizeHint(self) -> QSize:
        return QSize(100, self._height)

    def take_key(self, name: str) -> bool:
        begun = [typed for typed in (self._typed + name, name) if self._begins_a_key(typed)]
        self._typed = begun[0] if begun else ""
        if self._typed in self._labels:
            label, self._typed = self._labels[self._typed], ""
            self.given.emit(label)
        return bool(begun)

    def reset(self) -> None:
        self._typed = ""
        for button in self.buttons:
            button.setDown(False)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._fit_type()
        return False

    def _begins_a_key(self, typed: str) -> bool:
        return any(key.startswith(typed) for key in self._labels)

    def _grid(self, columns: int, gap: int) -> QWidget:
        content = QWidget()
        grid = QGridLayout(content)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(gap)
        for place, button in enumerate(self.buttons):
            button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            button.clicked.connect(self._take_click)
            grid.addWidget(button, *divmod(place, columns))
        content.installEventFilter(self)
        return content

    def _take_click(self) -> None:
        if isinstance(button := self.sender(), KeyButton):
            self.given.emit(self._labels[button.key])

    def _fit_type(self) -> None:
        size = self._largest
        for button in self.buttons:
            button.cell = self.buttons[0].size()
            size = button.size_that_fits(min(size, button.height() * 2 // 5))
        for button in self.buttons:
            button.type_size = size


class AnswerPad(KeyPad):
    """A button for each answer, in the order of the question."""

    def __init__(self, test: Test, say: Language, scale: float) -> None:
        largest, texts = round(40 * scale), answer_words(test, say)
        buttons = {
            label: KeyButton(text, key, "answer", largest, say)
            for label, text, key in zip(test.labels, texts, answer_keys(test.labels), strict=True)
        }
        columns = _columns(texts)
        rows = ceil(len(texts) / columns)
        gap = round(scale * (24 if rows == 1 else 14 if rows == 2 else 8))
        height = round(scale * (168 if rows == 1 else 200 if rows == 2 else 250))
        super().__init__(buttons, columns, gap, height, largest)


def _columns(texts: list[str]) -> int:
    count, longest = len(texts), max(map(len, texts))
    if count <= 3 or (count <= 6 and longest <= 3):
        return count
    rows = ceil(sqrt(count / (3 if longest <= 3 else 1.5)))
    return min(ceil(count / rows), 4 if longest > _LONG_ANSWER else 6)
