"""For panes that work on a solved policy: which study it comes from, and what stands in its way."""

from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal

from screener_gui.analyst.pane import Workspace
from screener_gui.analyst.problems import show_problems
from screener_gui.analyst.study import Candidate, State, Study
from screener_gui.widgets import ComboBox, Notice


class ResultSource(QObject):
    """Its pane places `studies` and `obstacle`. `when_stale` says what an out-of-date result means there."""

    changed = Signal()

    def __init__(self, workspace: Workspace, name: str, when_stale: str, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace, self._when_stale = workspace, when_stale
        self.studies = ComboBox(name)
        self.obstacle = Notice()
        self.studies.chosen.connect(workspace.choose)
        workspace.studies_changed.connect(self.refresh)
        workspace.document.reviewed.connect(self.refresh)

    @property
    def study(self) -> Study[Any] | None:
        everyone = self._workspace.studies.values()
        return self._workspace.current or next(iter(self._offering() or everyone), None)

    @property
    def candidate(self) -> Candidate | None:
        return self.study.candidate if self.study else None

    @property
    def up_to_date(self) -> Candidate | None:
        """The candidate, if it still describes the project."""
        return self.candidate if self.study and self.study.state is State.SOLVED else None

    def refresh(self) -> None:
        """Call it once when `studies` has its place: shown before that, it would open as a window."""
        study, offering = self.study, self._offering()
        self.studies.set_choices((one.title, one) for one in offering)
        self.studies.set_value(study)
        self.studies.setVisible(any(one is not study for one in offering))
        self._show_obstacle(study)
        self.changed.emit()

    def _offering(self) -> list[Study[Any]]:
        return [study for study in self._workspace.studies.values() if study.candidate]

    def _show_obstacle(self, study: Study[Any] | None) -> None:
        workspace, faults = self._workspace, self._workspace.document.review.faults
        key = next((key for key, one in workspace.studies.items() if one is study), "")
        solve = partial(workspace.solve_wanted.emit, key)
        if faults:
            show_problems(self.obstacle, workspace)
        elif study is None or self.up_to_date:
            self.obstacle.clear()
        elif study.state is State.BUSY:
            self.obstacle.show_message("Solving…", "info", ("Cancel", study.cancel))
        elif study.state is State.FAILED:
            self.obstacle.show_message(study.error, "error", ("Solve again", solve))
        elif study.state is State.OUT_OF_DATE:
            text = f"The project or its data has changed, so this result is out of date. {self._when_stale}"
            self.obstacle.show_message(text, "warning", ("Solve again", solve))
        elif study.state is State.EMPTY:
            self.obstacle.show_message("This project has not been solved yet.", "info", ("Solve", solve))
        else:
            show = partial(workspace.pane_wanted.emit, key)
            self.obstacle.show_message(f"Choose a policy in {study.title}.", "info", ("Show me", show))
