"""A line of detail that can be read to its end, by mouse or by keyboard."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QResizeEvent, QShowEvent

from screener_gui.widgets.buttons import Button
from screener_gui.widgets.labels import ElidedLabel, Role, WrappedLabel

_HEIGHT = 22


class UnfoldingLine(ElidedLabel):
    """Its owner lays out `switch` after it, and `rest` under it. Both show only when words are cut off."""

    def __init__(self, text: str = "", role: Role = "muted") -> None:
        self._unfolded = False
        self.switch = Button("More", "link", on_click=self._toggle, name="Show or hide the rest of this line")
        self.rest = WrappedLabel(role=role)
        super().__init__(text, role)
        self.setMinimumHeight(_HEIGHT)
        self.switch.setProperty("inline", True)

    def setText(self, text: str) -> None:
        super().setText(text)
        self._share_out()

    def shown_text(self) -> str:
        return self._parts()[0] if self._unfolded else super().shown_text()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_out()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._share_out()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if self.isHidden():  # By itself, and not along with its pane.
            self._share_out()

    def _toggle(self) -> None:
        self._unfolded = not self._unfolded
        self.switch.set_text("Less" if self._unfolded else "More")
        self._share_out()
        self.update()

    def _parts(self) -> tuple[str, str]:
        """The whole words that fit this line, and the others."""
        whole, room = self._one_line(), self.contentsRect().width()
        fitting = self.fontMetrics().elidedText(whole, Qt.TextElideMode.ElideRight, room)
        if fitting == whole:
            return whole, ""
        cut = max(0, whole.rfind(" ", 0, len(fitting)))
        return whole[:cut], whole[cut:].lstrip()

    def _share_out(self) -> None:
        rest = self._parts()[1] if self.isVisible() else ""
        self.rest.setText(rest)
        self.rest.setVisible(bool(rest) and self._unfolded)
        self.switch.setVisible(bool(rest))
