"""Which key gives which answer, and which presses were not meant."""

import string
import sys
from collections.abc import Sequence
from time import monotonic

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

BACK, NO_ANSWER, NEXT_ITEM, START_OVER = "Backspace", "−", "Enter", "Esc"
NO_NUMBER = "/"  # A number may begin with a minus. This key is on the keypad too.
OVERRIDE = "F2"
POINTER = "pointer"

_SAME_AGAIN_SECONDS = 0.4
_ANY_OTHER_SECONDS = 0.12

_Key = Qt.Key
_NAMES: dict[int, str] = {
    _Key.Key_Backspace: BACK,
    _Key.Key_Minus: NO_ANSWER,
    _Key.Key_Return: NEXT_ITEM,
    _Key.Key_Enter: NEXT_ITEM,
    _Key.Key_Escape: START_OVER,
    _Key.Key_F2: OVERRIDE,
}
_KEYPAD_WITHOUT_NUM_LOCK: dict[int, str] = {
    getattr(_Key, f"Key_{name}"): str(digit)
    for digit, name in enumerate(
        ("Insert", "End", "Down", "PageDown", "Left", "Clear", "Right", "Home", "Up", "PageUp")
    )
}
_COMMAND_MODIFIERS = (
    Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier | Qt.KeyboardModifier.MetaModifier
)


def answer_keys(labels: Sequence[str]) -> list[str]:
    """A digit is its own key. Where single keys run out, all answers get numbers of one length."""
    numbers = [label for label in labels if label.isascii() and label.isdigit()]
    own = {label for label in numbers if len(label) == 1}
    # Beside answers that are numbers, a digit that stood for something else would mislead.
    spare = list(("" if numbers else "1234567890") + string.ascii_uppercase)
    if len(labels) - len(own) <= len(spare):
        return [label if label in own else spare.pop(0) for label in labels]
    distinct = len({number.lstrip("0") for number in numbers}) == len(labels)
    codes = numbers if distinct else [str(place) for place in range(1, len(labels) + 1)]
    return [code.zfill(max(map(len, codes))) for code in codes]


def key_name(event: QKeyEvent) -> str:
    """The key as buttons show it, or nothing if it is part of a shortcut."""
    if event.modifiers() & _COMMAND_MODIFIERS:
        return ""
    # macOS counts its arrow keys as part of the keypad.
    on_keypad = event.modifiers() & Qt.KeyboardModifier.KeypadModifier and sys.platform != "darwin"
    if on_keypad and event.key() in _KEYPAD_WITHOUT_NUM_LOCK:
        return _KEYPAD_WITHOUT_NUM_LOCK[event.key()]
    return _NAMES.get(event.key()) or event.text().upper()


class PressGuard:
    """Drops a held key, the second half of a double press, and a neighbouring key that a finger caught."""

    def __init__(self) -> None:
        self._source, self._time = "", float("-inf")
        self._release = (0, 0)

    def note_release(self, event: QKeyEvent) -> None:
        self._release = event.key(), event.timestamp()

    def is_held(self, press: QKeyEvent) -> bool:
        """X repeats a key as a release and a press at one instant. On a busy computer Qt may not mark it."""
        stamp = press.timestamp()
        return press.isAutoRepeat() or (stamp > 0 and self._release == (press.key(), stamp))

    def admits(self, source: str) -> bool:
        """`source` is a key's name, or POINTER."""
        pause = _SAME_AGAIN_SECONDS if source == self._source else _ANY_OTHER_SECONDS
        if monotonic() - self._time < pause:
            return False
        self.note(source)
        return True

    def echoes(self, source: str) -> bool:
        """Whether this would be the second half of a double press."""
        return source == self._source and monotonic() - self._time < _SAME_AGAIN_SECONDS

    def seconds_since(self) -> float:
        return monotonic() - self._time

    def note(self, source: str) -> None:
        self._source, self._time = source, monotonic()
