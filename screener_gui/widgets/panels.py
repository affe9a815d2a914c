"""The frames of a pane: its header and its cards."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QScrollArea, QSizePolicy, QSplitter, QWidget

from screener_gui.theme import CARD_GAP, CARD_PADDING, CONTROL_GAP, Tone
from screener_gui.widgets.labels import Badge, ElidedLabel, Headline, IconLabel
from screener_gui.widgets.layouts import STRETCH, Entry, column, row
from screener_gui.widgets.progress import ProgressLine
from screener_gui.widgets.snug import SnugFrame
from screener_gui.widgets.unfolding import UnfoldingLine

_NEARLY_ALL = 1000


class Card(QFrame):
    """A panel around a column of entries, which is `body`. A table wants `padding=6`."""

    def __init__(
        self,
        *entries: Entry,
        title: str = "",
        note: str = "",
        actions: tuple[QWidget, ...] = (),
        padding: int = CARD_PADDING,
    ) -> None:
        super().__init__()
        self.setProperty("surface", "card")
        self.setAccessibleName(title)
        self.title = ElidedLabel(title, "section")
        self.note = ElidedLabel(note, "small")
        self.body = column(*entries, margin=padding, on=self)
        if title or actions:
            self._add_heading(actions, padding)
        else:
            for label in (self.title, self.note):
                label.setParent(self)  # Or it would outlive the card.
                label.hide()

    def _add_heading(self, actions: tuple[QWidget, ...], padding: int) -> None:
        heading = row(self.title, (self.note, 1), *actions)
        for label in (self.title, self.note):
            label.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        # The title keeps its place, whatever the padding and however tall the actions.
        inset = max(0, CARD_PADDING - padding)
        heading.setContentsMargins(inset, 0, 0, 0)
        self.body.setContentsMargins(padding, 10 if actions else CARD_PADDING, padding, padding)
        self.body.insertLayout(0, heading)


class Hairline(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("surface", "hairline")
        self.setFixedHeight(1)


class PaneHeader(SnugFrame):
    """A headline with actions at its right; under it a badge, and a line of detail, a problem or progress."""

    def __init__(self, headline: str = "", detail: str = "", *, actions: tuple[QWidget, ...] = ()) -> None:
        super().__init__()
        self.headline = Headline(headline)
        self.badge = Badge()
        self.detail = UnfoldingLine(detail)
        self.problem = UnfoldingLine(role="error")
        self._problem_icon = IconLabel("warning", "error")
        self.progress = ProgressLine()
        self.progress.setMinimumHeight(self.detail.minimumHeight())
        self.action_row = row(*actions)
        top = row((self.headline, 1), self.action_row, gap=2 * CONTROL_GAP)
        lines = self.detail, self.detail.switch, self._problem_icon, self.problem, self.problem.switch
        under = row(self.badge, *lines, (self.progress, _NEARLY_ALL), STRETCH)
        column(top, under, self.detail.rest, self.problem.rest, gap=1, on=self)
        self.progress.hide()
        self.set_badge("")
        self.set_problem("")

    def set_text(self, headline: str, detail: str = "") -> None:
        self.headline.setText(headline)
        self.detail.setText(detail)

    def set_badge(self, text: str, tone: Tone = "accent", icon: str | None = None) -> None:
        self.badge.set_badge(text, tone, icon)
        self.badge.setVisible(bool(text))

    def set_problem(self, text: str) -> None:
        """It takes the detail's place: side by side, neither could be read."""
        self.problem.setText(text)
        self._show_detail()
        self.problem.setVisible(bool(text))
        self._problem_icon.setVisible(bool(text))

    def set_busy(self, busy: bool) -> None:
        """Progress takes the detail's place too, so that the controls below stay under the pointer."""
        if busy and self.progress.isHidden():
            self.progress.show_progress(None, "")
        self.progress.setVisible(busy)
        self._show_detail()

    def _show_detail(self) -> None:
        self.detail.setVisible(not self.problem.text() and self.progress.isHidden())


def with_side(direction: Qt.Orientation, main: QWidget, side: QWidget, side_size: int) -> QSplitter:
    """`main` takes the spare room, and only the side can be dragged shut."""
    splitter = QSplitter(direction)
    splitter.setHandleWidth(CARD_GAP)
    splitter.addWidget(main)
    splitter.addWidget(side)
    splitter.setCollapsible(0, False)
    splitter.setStretchFactor(0, 1)
    splitter.setSizes([side_size, side_size])
    return splitter


def scrolling(content: QWidget) -> QScrollArea:
    """Lets `content` scroll when it is too tall, on whatever background lies behind it."""
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    content.setAutoFillBackground(False)
    area.viewport().setAutoFillBackground(False)
    return area
