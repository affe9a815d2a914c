"""One open project: its rail, and its panes, each made when it is first needed."""

from itertools import count

from PySide6.QtCore import QSize, Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from screener_core.model.faults import Field
from screener_core.workflows.starting.draft import first_study
from screener_gui.analyst.document import Document
from screener_gui.analyst.pane import Pane, Workspace
from screener_gui.analyst.problems import spoken
from screener_gui.analyst.shell.autosave import Autosave
from screener_gui.analyst.shell.lacking import Lacking, lacks_input
from screener_gui.analyst.shell.outside import OutsideChanges
from screener_gui.analyst.shell.panes import PANES
from screener_gui.analyst.shell.rail import Rail
from screener_gui.widgets import column, row

_ROOM = QSize(1280, 624)  # What the menus and the status bar leave of the smallest screen.


class Desk(QWidget):
    changed = Signal()  # The project, its history, its check or a study.

    def __init__(self, document: Document) -> None:
        super().__init__()
        document.setParent(self)
        self.document = document
        self.workspace = Workspace(document, self)
        self.rail = Rail(document, PANES)
        self._kinds = {kind.key: kind for kind in PANES}
        self._panes = self.workspace.panes
        self._visits = count()
        self._stack = QStackedWidget()
        self.autosave, self.outside = Autosave(document), OutsideChanges(document, self)
        self.lacking = Lacking(self.workspace)
        page = column(self.outside, (self._stack, 1), (self.lacking, 1), gap=0)
        row(self.rail, (page, 1), gap=0, on=self)
        self.lacking.hide()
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
        self.changed.connect(self._cover_idle_study)

    @property
    def shown(self) -> Pane:
        pane = self._stack.currentWidget()
        assert isinstance(pane, Pane)
        return pane

    def minimumSizeHint(self) -> QSize:
        """However much a pane has to say, it must not push the window off the screen."""
        return super().minimumSizeHint().boundedTo(_ROOM)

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
        self._cover_idle_study()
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
            self.workspace.message.emit(str(spoken(fault)))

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
        able = [key for key in (*in_view, *chosen) if not lacks_input(key, self.document.project)]
        for key in [*able, *self._study_keys()]:
            self.show_pane(key)
            self._solve_study(key)
            return
        self._ask_for_input()

    def cancel(self) -> None:
        for study in self.workspace.studies.values():
            study.cancel()

    def _cover_idle_study(self) -> None:
        """A study with nothing to work on says so, rather than offering a Solve that can only fail."""
        pane = self._stack.currentWidget()
        if not isinstance(pane, Pane):
            return
        study = self.workspace.studies.get(pane.key)
        covered = lacks_input(pane.key, self.document.project) and not (study and study.result)
        if covered:
            self.lacking.stand_in_for(pane)
        # Were both shown for a moment, the window would grow to hold them.
        going, coming = (self._stack, self.lacking) if covered else (self.lacking, self._stack)
        going.hide()
        coming.show()

    def _solve_study(self, key: str) -> None:
        """Try it and Publish may name a study that the project does not suit, if its pane was visited."""
        suited = [key] if not lacks_input(key, self.document.project) else self._study_keys()
        if suited:
            self.pane(suited[0]).solve()
        else:
            self._ask_for_input()

    def _ask_for_input(self) -> None:
        self.show_first_pane()
        self.workspace.message.emit("There is nothing to solve yet. Add questions or sensors first.")

    def _study_keys(self) -> list[str]:
        """The one that the project calls for comes first."""
        project = self.document.project
        keys = [kind.key for kind in PANES if _solves(kind) and kind.suits(project)]
        return sorted(keys, key=lambda key: key != first_study(project))


def _solves(kind: type[Pane]) -> bool:
    return kind.solve is not Pane.solve
