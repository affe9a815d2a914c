"""What the window and its panes know of each other."""

from typing import Any, ClassVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from screener_core.model.faults import Field
from screener_core.model.project import Project
from screener_gui.analyst.document import Document
from screener_gui.analyst.study import Study
from screener_gui.widgets import commit_edits


class Workspace(QObject):
    """All that panes share while one project is open. Opening another makes a new one, with new panes."""

    pane_wanted = Signal(str)  # A pane's key.
    field_wanted = Signal(tuple)  # A field of the project: the window shows it in the pane that edits it.
    solve_wanted = Signal(str)  # A study's key. The pane in view stays in view.
    checkpoint_wanted = Signal(object)  # The Path of a policy file.
    studies_changed = Signal()  # A study's state or candidate, or which study is `current`.
    message = Signal(str)  # For the status bar.

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = document
        self.panes: dict[str, Pane] = {}  # Those that have been made so far.
        self.studies: dict[str, Study[Any]] = {}
        self.current: Study[Any] | None = None
        self.browsing = False  # Arrow keys in the rail chose the pane in view, so it leaves the focus there.

    def add_study(self, key: str, title: str) -> Study[Any]:
        """`key` is that of the study's pane."""
        study: Study[Any] = Study(title, self.document, self)
        study.changed.connect(self.studies_changed)
        self.studies[key] = study
        return study

    def choose(self, study: Study[Any]) -> None:
        """Make this the study whose policy Try it and Publish work on."""
        self.current = study
        self.studies_changed.emit()

    def close(self) -> None:
        for study in self.studies.values():
            study.jobs.shutdown()
        self.document.close()


class Pane(QWidget):
    """One entry of the rail. `edits` names the project's top-level fields whose faults it counts."""

    key: ClassVar[str]
    title: ClassVar[str]
    icon: ClassVar[str]
    group: ClassVar[str]
    edits: ClassVar[tuple[str, ...]] = ()
    needs_result: ClassVar[bool] = False

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace, self.document = workspace, workspace.document
        self.setAccessibleName(self.title)
        self.document.typing_ends.connect(self._commit_typing)

    @classmethod
    def suits(cls, project: Project) -> bool:
        """For the pane of a study: whether the project describes what this study needs."""
        return True

    def activate(self) -> None:
        """The pane has come into view."""

    def reveal(self, field: Field) -> None:
        """Bring one of the fields that this pane edits into view, and give it the focus."""

    def solve(self) -> None:
        """For the pane of a study: run it."""

    def _commit_typing(self) -> None:
        commit_edits(self)
