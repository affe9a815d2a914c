"""Inputs, and the label that goes above one."""

from collections.abc import Iterable

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QSizePolicy, QStyledItemDelegate, QWidget

from screener_gui.theme import font, set_property
from screener_gui.widgets.labels import ElidedLabel, WrappedLabel
from screener_gui.widgets.layouts import column
from screener_gui.widgets.text import set_tooltip


class TextField(QLineEdit):
    """Emits `committed` once for each finished change: on Enter or on losing focus. Escape goes back."""

    committed = Signal(str)

    def __init__(self, name: str, text: str = "", *, placeholder: str = "", numeric: bool = False) -> None:
        super().__init__(text)
        self._value = text
        self.setAccessibleName(name)
        self.setPlaceholderText(placeholder)
        if numeric:
            self.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            self.setFont(font(tabular=True))
        self.editingFinished.connect(self.commit_edit)

    def set_value(self, text: str) -> None:
        """Show the stored value, silently. A refresh that changes nothing leaves typing alone."""
        if text != self._value:
            self._value = text
            self.setText(text)
            if not self.hasFocus():
                self.setCursorPosition(0)

    def commit_edit(self) -> None:
        if self._is_edited():
            self._value = self.text()
            self.committed.emit(self._value)

    def set_error(self, message: str) -> None:
        set_property(self, "invalid", bool(message))
        set_tooltip(self, message)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and self._belongs_to_the_window(event):
            event.ignore()
            return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._is_edited():
            self.setText(self._value)
        else:
            super().keyPressEvent(event)

    def _is_edited(self) -> bool:
        return self.text() != self._value

    def _belongs_to_the_window(self, event: QEvent) -> bool:
        """With no typing to take back, Undo and Redo are the project's."""
        keys = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)
        return isinstance(event, QKeyEvent) and any(map(event.matches, keys)) and not self._is_edited()


class ComboBox(QComboBox):
    """A choice among (text, value) pairs. Only the user's own choices emit `chosen`, with the value."""

    chosen = Signal(object)

    def __init__(self, name: str, choices: Iterable[tuple[str, object]] = ()) -> None:
        super().__init__()
        self._values: list[object] = []
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setMinimumWidth(72)
        self.setItemDelegate(QStyledItemDelegate(self))  # The default one ignores the style sheet.
        self.set_choices(choices)
        self.activated.connect(self._announce)

    def set_choices(self, choices: Iterable[tuple[str, object]]) -> None:
        """Replace the choices, keeping the current one if it is still among them."""
        current, pairs = self.value(), list(choices)
        self._values = [value for _, value in pairs]
        self.clear()
        self.addItems([text for text, _ in pairs])
        if current in self._values:
            self.set_value(current)

    def value(self) -> object:
        position = self.currentIndex()
        return self._values[position] if 0 <= position < len(self._values) else None

    def set_value(self, value: object) -> None:
        self.setCurrentIndex(self._values.index(value) if value in self._values else -1)

    def wheelEvent(self, event: QWheelEvent) -> None:
        # Scrolling a pane must not change the choices that pass under the pointer.
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()

    def _announce(self) -> None:
        self.chosen.emit(self.value())


class Field(QWidget):
    """A control with its label above it, and a hint or an error below."""

    def __init__(self, label: str, control: QWidget, *, hint: str = "") -> None:
        super().__init__()
        self.control = control
        self.label = ElidedLabel(label, "caption")
        self.label.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.message = WrappedLabel(role="small")
        self._hint = hint
        if not control.accessibleName():
            control.setAccessibleName(label)
        layout = column(self.label, (control, 1), self.message, gap=4, on=self)
        if control.sizePolicy().verticalPolicy() == QSizePolicy.Policy.Fixed:
            # Fields in a row stay level when only one of them has a message.
            layout.setStretch(1, 0)
            layout.addStretch()
        self.setFocusProxy(control)
        self.set_error("")

    def set_error(self, message: str) -> None:
        shown = message or self._hint
        set_property(self.control, "invalid", bool(message))
        self.control.setAccessibleDescription(shown)
        self.message.setText(shown)
        self.message.set_tone("error" if message else None)
        self.message.setVisible(bool(shown))
