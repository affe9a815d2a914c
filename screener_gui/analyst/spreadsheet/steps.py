"""The page that leads through the steps, and checks the project before handing it over."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from screener_core.model.faults import Fault, quoted
from screener_core.model.problem import Review
from screener_core.model.project import Project
from screener_core.workflows.projects import review_project
from screener_core.workflows.starting.draft import make_project
from screener_gui.analyst.editing import tab_bar
from screener_gui.analyst.spreadsheet.columns_step import ColumnsStep
from screener_gui.analyst.spreadsheet.costs_step import CostsStep
from screener_gui.analyst.spreadsheet.file_step import FileStep
from screener_gui.analyst.spreadsheet.work import Work
from screener_gui.jobs import JobRunner
from screener_gui.theme import CARD_GAP, PAGE_MARGIN
from screener_gui.widgets import STRETCH, Button, Notice, PaneHeader, column, commit_edits, row
from screener_gui.widgets.notices import Action


class Steps(QWidget):
    made = Signal(object, object)  # The Project, and the folder where its paths start.
    cancelled = Signal()

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.setAccessibleName("Start from a spreadsheet")
        self.work = work = Work(path, self)
        self.file, self.columns, self.costs = FileStep(work), ColumnsStep(work), CostsStep(work)
        self._steps: list[FileStep | ColumnsStep | CostsStep] = [self.file, self.columns, self.costs]
        self.tabs, self._pages, self.notice = tab_bar("Step"), QStackedWidget(), Notice()
        for number, step in enumerate(self._steps, 1):
            self.tabs.addTab(f"{number}  {step.title}")
            self._pages.addWidget(step)
        self.header = PaneHeader(actions=(self.tabs,))
        self.cancel = Button("Cancel", "link", on_click=self.cancelled.emit)
        self.back = Button("Back", on_click=lambda: self._go_to(self.tabs.currentIndex() - 1))
        self.next = Button("Next", "filled", on_click=self._go_on)
        foot = row(self.cancel, STRETCH, self.back, self.next)
        layout = column(self.header, (self._pages, 1), self.notice, foot, gap=CARD_GAP, on=self)
        layout.setContentsMargins(PAGE_MARGIN, 16, PAGE_MARGIN, 4)
        self._checker = JobRunner(self)
        self._checker.finished.connect(self._take_review)
        self.tabs.currentChanged.connect(self._turn)
        work.changed.connect(self._start_over)
        work.read()

    def shutdown(self) -> None:
        for jobs in (self.work.jobs, self.costs.loader, self._checker):
            jobs.shutdown(timeout=0.2)

    def _start_over(self) -> None:
        """A check that is under way, or its outcome, no longer describes the draft."""
        self._checker.discard()
        self.notice.clear()
        for step in self._steps:
            step.refresh()
        self._describe()

    def _describe(self) -> None:
        work, at = self.work, self.tabs.currentIndex()
        usable = work.sheet is not None and not work.error
        busy = "Reading…" if work.reading else "Checking the project…" if self._checker.busy else ""
        self.header.set_text(f"Start from {work.path.name}", busy or self._steps[at].summary())
        for later in (1, 2):
            self.tabs.setTabEnabled(later, usable)
        self.back.setVisible(at > 0)
        self.next.set_text("Make the project" if at == 2 else f"Next: {self._steps[at + 1].title.lower()}")
        self.next.setEnabled(usable and not (at == 2 and busy))

    def _turn(self, at: int) -> None:
        commit_edits(self)
        self._pages.setCurrentIndex(at)
        self._describe()

    def _go_to(self, at: int) -> None:
        self.tabs.setCurrentIndex(at)
        self._steps[at].first_control.setFocus()

    def _go_on(self) -> None:
        commit_edits(self)
        work, at = self.work, self.tabs.currentIndex()
        if at == 0 or any(one.blocks for one in work.about("roles")):
            self._go_to(1)
        elif at == 1:
            self._go_to(2)
        elif any(one.blocks for one in work.concerns):
            self.costs.insist()
        elif work.sheet:
            project, folder = make_project(work.sheet, work.draft), work.path.parent
            self._checker.start(lambda _progress: (project, review_project(project, folder)))
            self._describe()

    def _take_review(self, found: tuple[Project, Review]) -> None:
        project, review = found
        hand_over = partial(self.made.emit, project, self.work.path.parent)
        self._describe()
        if faults := [one for one in review.faults if one.field[:1] != ("rule",)]:
            self.notice.show_message(
                str(faults[0]), action=self._remedy(faults[0]) or ("Make it anyway", hand_over)
            )
        else:
            hand_over()

    def _remedy(self, fault: Fault) -> Action | None:
        work = self.work
        for code in work.sheet.likely_codes if work.sheet else ():
            if fault.cause.startswith(quoted(code)):
                return "Count it as missing", partial(work.set_missing, (*work.missing, code))
        return None
