"""The first screen: ways to begin, the examples, and recent projects."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPaintEvent, QShowEvent
from PySide6.QtWidgets import QGridLayout, QLabel, QLayout, QSizePolicy, QWidget

from screener_core.workflows.autosave import discard
from screener_gui.analyst.shell import autosave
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
    Notice,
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
    recovery_wanted = Signal(object)  # The Path of a copy of unsaved work.

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Start")
        self._recent = Card(padding=6)
        self._recent.body.setSpacing(0)
        self.recovery, self._offer = Notice(), QWidget()
        self.discard = Button("Discard", on_click=self._discard, name="Discard the unsaved work")
        self._offered: Path | None = None
        self._seen: set[Path] = set()
        row((self.recovery, 1), self.discard, on=self._offer)
        page = QWidget()
        page.setMaximumWidth(_PAGE_WIDTH)
        column(
            *(_masthead(), 4, self._ways_to_begin(), self._offer, 12),
            *(_heading("Examples", "One click solves it. You work on a copy."), self._examples(), 12),
            *(_heading("Recent projects"), self._recent),
            on=page,
        )
        centred = QWidget()
        column(STRETCH, row(STRETCH, (page, 100), STRETCH), STRETCH, STRETCH, margin=PAGE_MARGIN, on=centred)
        column(scrolling(centred), on=self)

    def showEvent(self, event: QShowEvent) -> None:
        self.list_recent()
        self._offer_recovery()

    def paintEvent(self, event: QPaintEvent) -> None:
        # A window that opens straight onto a project shows this screen without ever painting it.
        if self._offered:
            self._seen.add(self._offered)

    def end_offers(self) -> None:
        """Work that was offered and passed over stays in the File menu only."""
        for copy in self._seen:
            autosave.mark_offered(copy)

    def _offer_recovery(self) -> None:
        left = {copy: work for copy, work in autosave.left_behind().items() if not work.offered}
        self._offered = copy = next(iter(left), None)
        self._offer.setVisible(copy is not None)
        if copy:
            text = f"Screener closed unexpectedly. It kept your work on {autosave.described(left[copy])}."
            self.recovery.show_message(text, "info", ("Recover", partial(self.recovery_wanted.emit, copy)))

    def _discard(self) -> None:
        if self._offered:
            discard(self._offered)
        self._offer_recovery()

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
            tooltip="Make a project from a file of past answers or readings, with one row for each item.",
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
