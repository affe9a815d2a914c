"""The list of panes at the left of the window."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QButtonGroup, QFrame, QWidget

from screener_core.model.faults import counted
from screener_gui.analyst.document import Document
from screener_gui.analyst.pane import Pane
from screener_gui.widgets import STRETCH, Badge, Button, ElidedLabel, Label, column, row, scrolling

_WIDTH = 196
_TEXT_INSET = 10
_STEPS: dict[int, int] = {Qt.Key.Key_Up: -1, Qt.Key.Key_Left: -1, Qt.Key.Key_Down: 1, Qt.Key.Key_Right: 1}


class RailButton(Button):
    """Carries the number of faults in the fields that its pane edits."""

    def __init__(self, pane: type[Pane]) -> None:
        super().__init__(pane.title, "rail", icon=pane.icon)
        self.pane = pane
        self.badge = Badge(tone="error", solid=True)
        self.badge.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        row(STRETCH, self.badge, on=self).setContentsMargins(0, 0, 8, 0)
        self.setCheckable(True)
        self.show_faults(0)

    def show_faults(self, count: int) -> None:
        self.badge.set_badge(str(count), "error")
        self.badge.setVisible(count > 0)
        title = self.pane.title
        self.setAccessibleName(f"{title}, {counted(count, 'problem')}" if count else title)


class Rail(QFrame):
    """One stop for Tab. The arrow keys move between its panes."""

    chosen = Signal(str, bool)  # A pane's key, and whether an arrow key led there.

    def __init__(self, document: Document, panes: Sequence[type[Pane]]) -> None:
        super().__init__()
        self._document = document
        self.name = ElidedLabel(role="title")
        self.file_name = ElidedLabel(role="small")
        self.buttons = {pane.key: RailButton(pane) for pane in panes}
        together = QButtonGroup(self)
        for key, button in self.buttons.items():
            together.addButton(button)
            button.clicked.connect(partial(self._choose, key))
            button.installEventFilter(self)
        self.setProperty("surface", "rail")
        self.setAccessibleName("Panes")
        self.setFixedWidth(_WIDTH)
        column(scrolling(self._lay_out()), on=self)
        for signal in (document.changed, document.reviewed, document.saved):
            signal.connect(self._refresh)
        self._refresh()

    def mark(self, key: str) -> None:
        self.buttons[key].setChecked(True)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not (isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress):
            return False
        if not (isinstance(watched, RailButton) and event.key() in _STEPS):
            return False
        keys = list(self.buttons)
        self.chosen.emit(keys[(keys.index(watched.pane.key) + _STEPS[event.key()]) % len(keys)], True)
        return True

    def _choose(self, key: str, _checked: bool = True) -> None:
        self.chosen.emit(key, False)

    def _lay_out(self) -> QWidget:
        content = QWidget()
        layout = column(12, _inset(self.name), _inset(self.file_name), gap=2, margin=8, on=content)
        for group, buttons in groupby(self.buttons.values(), lambda button: button.pane.group):
            layout.addSpacing(14)
            layout.addWidget(_inset(Label(group.upper(), "group")))
            layout.addSpacing(4)
            for button in buttons:
                layout.addWidget(button)
        layout.addStretch()
        return content

    def _refresh(self) -> None:
        document = self._document
        unsaved = "Copy of an example" if document.example else "Not saved yet"
        self.name.setText(document.name)
        self.file_name.setText(document.path.name if document.path else unsaved)
        for button in self.buttons.values():
            button.show_faults(sum(len(document.faults(field)) for field in button.pane.edits))


def _inset(label: Label) -> Label:
    label.setContentsMargins(_TEXT_INSET, 0, 0, 0)
    label.setIndent(0)
    return label
