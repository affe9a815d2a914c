"""What the Data pane knows of each kind of file."""

from typing import ClassVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from screener_core.model.faults import Field
from screener_gui.analyst.pane import Workspace


class Section(QWidget):
    """One tab of the Data pane. `edits` is the project's top-level field that it is about."""

    title: ClassVar[str]
    edits: ClassVar[str]
    described = Signal()  # `summary` may be another.

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace, self.document = workspace, workspace.document

    def summary(self) -> str:
        """The line under the pane's title."""
        return ""

    def activate(self) -> None:
        """The section has come into view."""

    def reveal(self, field: Field) -> None:
        """Bring one of its fields into view, and give it the focus."""
