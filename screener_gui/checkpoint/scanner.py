"""Tells a barcode scanner's burst of keys from a finger's press, before any of them is acted on."""

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from screener_gui.checkpoint import keys

_FINGER_MS = 18
_QUIET_MS = 100
_ENDINGS = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab)


class Scanner(QObject):
    """An event filter that holds each character back for an instant.

    A scanner's first key looks like any other. But a finger is still on its key after a few milliseconds,
    when a scanner has let go. So a key that is still down is passed on then, and one that is not must be
    followed by silence. With `slow`, every key must. If a burst follows hard on a key that was passed on,
    that key was `mistaken`, and is part of the scan.
    """

    scanned = Signal(str, bool)  # The text, and whether Enter or Tab ended it.
    passing = Signal()
    mistaken = Signal()

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.slow = False
        self._window, self._guard = window, keys.PressGuard()
        self._presses: list[tuple[int, Qt.KeyboardModifier, str]] = []
        self._let_go = self._passing = False
        self._passed, self._stamp = "", 0
        self._timer = QTimer(self, singleShot=True)
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._time_up)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if self._passing or not isinstance(event, QKeyEvent):
            return False
        if event.type() == QEvent.Type.KeyRelease:
            self._guard.note_release(event)
            if self._presses and event.key() != Qt.Key.Key_Shift:
                self._let_go = True
                if self._timer.interval() != _QUIET_MS:
                    self._timer.start(_QUIET_MS)
        return event.type() == QEvent.Type.KeyPress and self._holds(event)

    def _holds(self, press: QKeyEvent) -> bool:
        character = bool(press.text()) and press.text().isprintable()
        if not self._presses and (not character or self._guard.is_held(press)):
            return False
        if not press.text() and press.key() not in _ENDINGS:
            return False  # Shift and its like.
        if not self._presses:
            self._let_go = False
            # The keyboard's own clock, where there is one: a busy computer reads the next key late.
            stamp, before = press.timestamp(), self._stamp
            gap = abs(stamp - before) if stamp and before else 1000 * self._guard.seconds_since()
            self._passed, self._stamp = self._passed if gap <= _QUIET_MS else "", stamp
        self._presses.append((press.key(), press.modifiers(), press.text()))
        doubtful = self.slow or self._passed or len(self._presses) > 1
        self._timer.start(_QUIET_MS if doubtful else _FINGER_MS)
        return True

    def _time_up(self) -> None:
        # After a stall, the rest of a burst may be waiting unread. One more turn of the loop brings it in.
        if self._timer.interval():
            self._timer.start(0)
        else:
            self.settle()

    def settle(self) -> None:
        """No further key has come."""
        self._timer.stop()
        presses, self._presses = self._presses, []
        if len(presses) == 1:
            # Hard on another, it is quick typing in a field, and elsewhere a key that the finger caught.
            if not self._passed or isinstance(self._window.focusWidget(), QLineEdit):
                self._pass_on(*presses[0])
        elif presses:
            first, self._passed = self._passed, ""
            if first:
                self.mistaken.emit()
            text = first + "".join(text for _, _, text in presses if text.isprintable())
            self.scanned.emit(text, any(key in _ENDINGS for key, _, _ in presses))

    def _pass_on(self, key: int, modifiers: Qt.KeyboardModifier, text: str) -> None:
        self.passing.emit()
        self._passing, self._passed = True, text
        try:
            for kind in (QEvent.Type.KeyPress, QEvent.Type.KeyRelease)[: 1 + self._let_go]:
                target = self._window.focusWidget() or self._window
                QCoreApplication.sendEvent(target, QKeyEvent(kind, key, modifiers, text))
        finally:
            self._passing = False
            self._guard.note(text)
