"""The first screen: ways to begin, the examples, and recent projects."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QShowEvent
from PySide6.QtWidgets import QGridLayout, QLabel, QLayout, QSizePolicy, QWidget

from screener_gui.analyst.shell.examples import Example, examples
from screener_gui.analyst.shell.recent import recent_projects
from screener_gui.theme import CARD_GAP, CARD_PADDING, PAGE_MARGIN, SEMIBOLD, application_icon, font
from screener_gui.widgets import (
    STRETCH,
    Button,
    Card,
    ElidedLabel,
    IconLabel,
    Label,
    WrappedLabel,
    clear_layout,
    column,
    row,
    scrolling,
)

_PAGE_WIDTH = 920
_EXAMPLES_ACROSS = 3
_MOST_RECENT = 5


class StartScreen(QWidget):
    new_wanted = Signal()
    open_wanted = Signal()
    spreadsheet_wanted = Signal()
    project_chosen = Signal(object)  # The Path of an example or a recent project.

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Start")
        self._recent = Card(padding=6)
        self._recent.body.setSpacing(0)
        page = QWidget()
        page.setMaximumWidth(_PAGE_WIDTH)
        column(
            *(_masthead(), 12, self._ways_to_begin(), 20),
            *(_heading("Examples", "One click solves it. You work on a copy."), self._examples(), 20),
            *(_heading("Recent projects"), self._recent),
            on=page,
        )
        centred = QWidget()
        column(STRETCH, row(STRETCH, (page, 100), STRETCH), STRETCH, STRETCH, margin=PAGE_MARGIN, on=centred)
        column(scrolling(centred), on=self)

    def showEvent(self, event: QShowEvent) -> None:
        self.list_recent()

    def list_recent(self) -> None:
        clear_layout(self._recent.body)
        paths = recent_projects()[:_MOST_RECENT]
        for path in paths:
            self._recent.body.addWidget(self._recent_tile(path))
        if not paths:
            hint = "Projects that you open or save will be listed here. You can also drop one on this window."
            self._recent.body.addLayout(row(WrappedLabel(hint, "muted"), margin=10))

    def _ways_to_begin(self) -> QLayout:
        spreadsheet = Button(
            "Start from a spreadsheet",
            "filled",
            icon="data",
            on_click=self.spreadsheet_wanted.emit,
            tooltip="Make the questions from a file of past answers, with one row for each item.",
        )
        self.setFocusProxy(spreadsheet)
        return row(
            spreadsheet,
            Button("New project", icon="plus", on_click=self.new_wanted.emit),
            Button("Open…", icon="folder", on_click=self.open_wanted.emit),
            STRETCH,
        )

    def _examples(self) -> QLayout:
        grid = QGridLayout()
        grid.setSpacing(CARD_GAP)
        for position, example in enumerate(examples()):
            down, across = divmod(position, _EXAMPLES_ACROSS)
            grid.addWidget(self._example_card(example), down, across)
            grid.setColumnStretch(across, 1)
        return grid

    def _example_card(self, example: Example) -> QWidget:
        title = row(ElidedLabel(example.name, "title"), STRETCH, IconLabel("chevron-right", "accent"))
        content = column(title, WrappedLabel(example.description, "muted"), STRETCH, margin=CARD_PADDING - 2)
        tile = _Tile(example.name, example.description, content, self._chooser(example.path))
        return Card(tile, padding=2)

    def _recent_tile(self, path: Path) -> QWidget:
        folder = ElidedLabel(str(path.parent), "small")
        folder.elide_mode = Qt.TextElideMode.ElideMiddle
        content = row(IconLabel("file"), ElidedLabel(path.name, "section"), 4, (folder, 1))
        content.setContentsMargins(10, 8, 10, 8)
        return _Tile(path.name, str(path.parent), content, self._chooser(path))

    def _chooser(self, path: Path) -> Callable[[], object]:
        return partial(self.project_chosen.emit, path)


class _Tile(Button):
    """A button whose face is a layout of labels."""

    def __init__(self, name: str, detail: str, content: QLayout, on_click: Callable[[], object]) -> None:
        super().__init__("", "link", name=name, on_click=on_click)
        self._content = content
        self.setLayout(content)
        self.setAccessibleDescription(detail)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)

    def sizeHint(self) -> QSize:
        return self._content.sizeHint()

    def minimumSizeHint(self) -> QSize:
        return self._content.minimumSize()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)


def _masthead() -> QLayout:
    logo, name = QLabel(), Label("Screener")
    logo.setPixmap(application_icon().pixmap(56))
    name.setFont(font(28, SEMIBOLD))
    purpose = Label("Find the cheapest way to decide clear or deny, and run it at the checkpoint.", "muted")
    return row(logo, column(name, purpose, gap=0), STRETCH, gap=CARD_PADDING)


def _heading(title: str, note: str = "") -> QLayout:
    return row(Label(title, "section"), Label(note, "small"), STRETCH)
