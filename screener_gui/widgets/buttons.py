"""Buttons. A pane has one filled button at most."""

from collections.abc import Callable
from typing import Literal

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QPushButton, QSizePolicy

from screener_gui.theme import Tone, set_property, theme
from screener_gui.theme import icon as themed_icon
from screener_gui.widgets.text import no_mnemonic, plain_tooltip, set_tooltip

Kind = Literal["filled", "outlined", "link", "icon", "rail"]

_ICON_TONES: dict[Kind, Tone] = {
    "filled": "on_accent",
    "outlined": "text",
    "link": "accent",
    "icon": "accent",
    "rail": "muted",
}
# The width beyond the icon's 16 pixels is the gap before the text.
_ICON_WIDTHS: dict[Kind, int] = {"icon": 16, "rail": 23}


class Button(QPushButton):
    """`name` is what a screen reader says, where the text alone would not be enough."""

    def __init__(
        self,
        text: str,
        kind: Kind = "outlined",
        *,
        icon: str | None = None,
        on_click: Callable[[], object] | None = None,
        name: str = "",
        tooltip: str = "",
    ) -> None:
        super().__init__()
        self._name = name
        self._icon = icon
        self._on_click = on_click
        self.set_text(text)
        self.set_kind(kind)
        set_tooltip(self, tooltip)
        if kind != "rail":
            self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        if kind == "link":
            self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.clicked.connect(self._act)

    def set_text(self, text: str) -> None:
        self.setText(no_mnemonic(text))
        self.setAccessibleName(self._name or text)

    def set_kind(self, kind: Kind) -> None:
        set_property(self, "kind", kind)
        if self._icon:
            self.setIcon(themed_icon(self._icon, _ICON_TONES[kind], checked="accent"))
            self.setIconSize(QSize(_ICON_WIDTHS.get(kind, 19), 16))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.hasFocus() and self.property("kind") == "filled":
            # The usual accent border would not show on an accent fill.
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(QPen(QColor(theme().colours.on_accent), 2))
                painter.drawRoundedRect(self.rect().adjusted(3, 3, -3, -3), 4, 4)

    def _act(self) -> None:
        # Connected directly, a callback with an optional parameter would be handed Qt's `checked`.
        if self._on_click:
            self._on_click()


class IconButton(Button):
    """A button with no text: its name is also its tooltip."""

    def __init__(self, icon: str, name: str, *, on_click: Callable[[], object] | None = None) -> None:
        super().__init__("", "icon", icon=icon, on_click=on_click, name=name)
        self.setToolTip(plain_tooltip(name))
