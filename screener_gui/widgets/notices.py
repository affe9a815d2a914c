"""What a pane says, in place, when something is wrong or there is nothing to show."""

from collections.abc import Callable
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from screener_gui.theme import Tone, set_property
from screener_gui.widgets.buttons import Button
from screener_gui.widgets.labels import IconLabel, WrappedLabel
from screener_gui.widgets.layouts import STRETCH, column, row
from screener_gui.widgets.snug import SnugFrame

Level = Literal["error", "warning", "info"]
Action = tuple[str, Callable[[], object]]

_LOOKS: dict[Level, tuple[Tone, str]] = {
    "error": ("error", "warning"),
    "warning": ("warning", "warning"),
    "info": ("accent", "info"),
}


class Notice(SnugFrame):
    """A tinted message with an optional way out. It is hidden while it has nothing to say."""

    def __init__(self, text: str = "", level: Level = "error", action: Action | None = None) -> None:
        super().__init__()
        self._icon = IconLabel("info")
        self.label = WrappedLabel()
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.button = Button("", on_click=self._act)
        row(self._icon, (self.label, 1), self.button, on=self).setContentsMargins(12, 8, 8, 8)
        self.show_message(text, level, action)

    def show_message(self, text: str, level: Level = "error", action: Action | None = None) -> None:
        """`action` is a button's text and what it does."""
        tone, icon = _LOOKS[level]
        self._action = action
        set_property(self, "tint", tone)
        self._icon.set_icon(icon, tone)
        self.label.setText(text)
        self.label.set_tone(tone)
        self.setAccessibleName(f"{level.capitalize()}: {text}")
        self.button.set_text(action[0] if action else "")
        self.button.setVisible(action is not None)
        if text and self.parentWidget() is None:
            # Showing it now would open a window. This way it appears with its future parent.
            self.setAttribute(Qt.WidgetAttribute.WA_WState_ExplicitShowHide, False)
        else:
            self.setVisible(bool(text))

    def clear(self) -> None:
        self.show_message("")

    def text(self) -> str:
        return self.label.text()

    def _act(self) -> None:
        if self._action:
            self._action[1]()


class EmptyState(QWidget):
    """Fills the place of content that does not exist yet, and says how to get some."""

    def __init__(self, icon: str, title: str, text: str = "", *, actions: tuple[QWidget, ...] = ()) -> None:
        super().__init__()
        self.title = WrappedLabel(title, "title")
        self.detail = WrappedLabel(text, "muted")
        for label in (self.title, self.detail):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        picture = row(STRETCH, IconLabel(icon, "muted", 32), STRETCH)
        words = row(STRETCH, (column(self.title, self.detail, gap=4), 3), STRETCH)
        column(STRETCH, picture, words, 4, row(STRETCH, *actions, STRETCH), STRETCH, margin=16, on=self)

    def set_text(self, title: str, text: str = "") -> None:
        self.title.setText(title)
        self.detail.setText(text)
