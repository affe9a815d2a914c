"""One open project: its rail, and its panes, each made when it is first needed."""

from itertools import count

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from screener_core.model.faults import Field
from screener_core.workflows.starting import first_study
from screener_gui.analyst.document import Document
from screener_gui.analyst.pane import Pane, Workspace
from screener_gui.analyst.shell.autosave import Autosave
from screener_gui.analyst.shell.outside import OutsideChanges
from screener_gui.analyst.shell.panes import PANES
from screener_gui.analyst.shell.rail import Rail
from screener_gui.widgets import column, row


class Desk(QWidget):
    changed = Signal()  # The project, its history, its check or a study.

    def __init__(self, document: Document) -> None:
        super().__init__()
        document.setParent(self)
        self.document = document
        self.workspace = Workspace(document, self)
        self.rail = Rail(document, PANES)
        self._kinds = {kind.key: kind for kind in PANES}
        self._panes: dict[str, Pane] = {}
        self._visits = count()
        self._stack = QStackedWidget()
        self.autosave, self.outside = Autosave(document), OutsideChanges(document, self)
        row(self.rail, (column(self.outside, (self._stack, 1), gap=0), 1), gap=0, on=self)
        self.autosave.failed.connect(self.workspace.message)
        self.outside.message.connect(self.workspace.message)
        self.rail.chosen.connect(self.show_pane)
        self.workspace.pane_wanted.connect(self.show_pane)
        self.workspace.field_wanted.connect(self.show_field)
        self.workspace.solve_wanted.connect(self._solve_study)
        news = (
            document.history.indexChanged,
            document.history.cleanChanged,
            document.reviewed,
            document.saved,
        )
        for signal in (*news, self.workspace.studies_changed):
            signal.connect(self.changed)

    @property
    def shown(self) -> Pane:
        pane = self._stack.currentWidget()
        assert isinstance(pane, Pane)
        return pane

    def pane(self, key: str) -> Pane:
        if key not in self._panes:
            self._panes[key] = self._kinds[key](self.workspace)
            self._stack.addWidget(self._panes[key])
        return self._panes[key]

    def show_pane(self, key: str, browsing: bool = False) -> None:
        self.workspace.browsing = browsing
        self.document.finish_typing()
        if self._kinds[key].needs_result and not self.workspace.studies:
            # A study exists only once its pane does, and this pane offers to run one.
            for study in self._study_keys()[:1]:
                self.pane(study)
        pane = self.pane(key)
        self.rail.mark(key)
        # Left to itself, the stack would move the focus to whichever control happens to come first.
        self.rail.buttons[key].setFocus()
        self._stack.setCurrentWidget(pane)
        pane.activate()

    def show_first_pane(self) -> None:
        """The editor of what this project is made of: its questions, or else its sensors."""
        project = self.document.project
        contents = ((kind, getattr(project, field, None)) for kind in PANES for field in kind.edits[:1])
        self.show_pane(
            next((kind for kind, part in contents if isinstance(part, tuple) and part), PANES[0]).key
        )

    def show_next_step(self) -> None:
        """For a project just made from a spreadsheet: its questions need a rule, and sensors need nothing."""
        if self.document.project.questions:
            self.show_pane("rule")
        else:
            self.solve()

    def show_field(self, field: Field) -> None:
        for kind in PANES:
            if field and field[0] in kind.edits:
                self.show_pane(kind.key)
                self.shown.reveal(tuple(field))
                return

    def show_fault(self) -> None:
        """Each call goes to the next one."""
        if faults := self.document.review.faults:
            fault = faults[next(self._visits) % len(faults)]
            self.show_field(fault.field)
            self.workspace.message.emit(str(fault))

    def undo(self) -> None:
        self.document.finish_typing()
        self.document.history.undo()

    def redo(self) -> None:
        self.document.finish_typing()
        self.document.history.redo()

    def solve(self) -> None:
        """Run the study in view, or else the one last chosen, or else the first that suits the project."""
        self.document.finish_typing()
        studies = self.workspace.studies
        chosen = [key for key, study in studies.items() if study is self.workspace.current]
        in_view = [key for key in studies if self._panes.get(key) is self._stack.currentWidget()]
        for key in [*in_view, *chosen, *self._study_keys()]:
            self.show_pane(key)
            self._solve_study(key)
            return
        self.show_first_pane()
        self.workspace.message.emit("There is nothing to solve yet. Add questions or sensors first.")

    def cancel(self) -> None:
        for study in self.workspace.studies.values():
            study.cancel()

    def _solve_study(self, key: str) -> None:
        self.pane(key).solve()

    def _study_keys(self) -> list[str]:
        """The one that the project calls for comes first."""
        project = self.document.project
        keys = [kind.key for kind in PANES if _solves(kind) and kind.suits(project)]
        return sorted(keys, key=lambda key: key != first_study(project))


def _solves(kind: type[Pane]) -> bool:
    return kind.solve is not Pane.solve
