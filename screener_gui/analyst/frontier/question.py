"""What the pane and each of its questions know of each other."""

from collections.abc import Callable
from typing import Any, ClassVar, Generic, TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSplitter, QWidget

from screener_core.model.problem import Problem
from screener_core.workflows import Progress
from screener_gui.analyst.results import Export, ResultPane
from screener_gui.theme import CARD_GAP

Result = TypeVar("Result")


class Question(QWidget, Generic[Result]):
    """The widget shows the answer. Its `settings` stand beside the tabs, also before there is one."""

    title: ClassVar[str]
    invitation: ClassVar[str]

    settings_changed = Signal()  # The answer in view no longer fits them.

    def __init__(self, pane: ResultPane[Any]) -> None:
        super().__init__()
        self.pane, self.document = pane, pane.document
        self.settings = QWidget()

    def work(self) -> Callable[[Problem, Progress], Result]:
        """As for a ResultPane. Solvers are imported inside it, so that the window does not wait for them."""
        raise NotImplementedError

    def show_result(self, result: Result) -> None:
        raise NotImplementedError

    def exports(self) -> list[Export]:
        raise NotImplementedError

    def enter(self) -> None:
        """This question has been chosen."""

    def leave(self) -> None:
        """Nothing more may be presented until the next result."""


def split(direction: Qt.Orientation, *parts: tuple[QWidget, int]) -> QSplitter:
    """Each part comes with its share of the room."""
    splitter = QSplitter(direction, handleWidth=CARD_GAP, childrenCollapsible=False)
    for position, (part, _) in enumerate(parts):
        splitter.addWidget(part)
        splitter.setStretchFactor(position, 1)
    splitter.setSizes([1000 * share for _, share in parts])
    return splitter
