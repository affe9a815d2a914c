"""The What-if pane: a tab for each question, over one choice of study."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtWidgets import QStackedWidget

from screener_core.model.project import Project
from screener_core.workflows.findings import Finding
from screener_gui.analyst.document import Document
from screener_gui.analyst.editing import tab_bar
from screener_gui.analyst.pane import Pane, Workspace
from screener_gui.analyst.problems import show_problems
from screener_gui.analyst.results.exports import Export, ExportMenu
from screener_gui.analyst.study import State, Study
from screener_gui.analyst.whatif.aim import AimChooser
from screener_gui.analyst.whatif.part import Part
from screener_gui.analyst.whatif.queue import QueuePart
from screener_gui.analyst.whatif.scenarios import ScenariosPart
from screener_gui.analyst.whatif.sensitivity import SweepPart, TornadoPart, WorthPart, WrongPart
from screener_gui.jobs import JobRunner
from screener_gui.theme import PAGE_MARGIN
from screener_gui.widgets import STRETCH, Button, Notice, PaneHeader, column, row

_MOST_WARNINGS = 2


class _AllJobs(JobRunner):
    def __init__(self, parts: Sequence[Part[Any]], parent: Study[Any]) -> None:
        super().__init__(parent)
        self._parts = parts

    def shutdown(self, timeout: float = 5.0) -> None:
        for part in self._parts:
            part.study.jobs.shutdown(timeout)


class _AllParts(Study[None]):
    """Lets the window see that work goes on, and stop it. It never has a policy to try or publish."""

    def __init__(self, parts: Sequence[Part[Any]], document: Document, parent: Workspace) -> None:
        super().__init__(WhatIfPane.title, document, parent)
        self._parts, self.jobs = parts, _AllJobs(parts, self)

    @property
    def state(self) -> State:
        return State.BUSY if any(one.study.state is State.BUSY for one in self._parts) else State.EMPTY

    def cancel(self) -> None:
        for part in self._parts:
            part.study.cancel()


class WhatIfPane(Pane):
    key = "whatif"
    title = "What-if"
    icon = "what-if"
    group = "Optimise"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.aims = AimChooser(workspace)
        given = self.document, self.aims
        self.queue, self.tornado, self.sweep = QueuePart(*given), TornadoPart(*given), SweepPart(*given)
        self.wrong, self.worth, self.scenarios = WrongPart(*given), WorthPart(*given), ScenariosPart(*given)
        self.parts: tuple[Part[Any], ...] = (
            self.queue,
            self.tornado,
            self.sweep,
            self.wrong,
            self.worth,
            self.scenarios,
        )
        workspace.studies[self.key] = _AllParts(self.parts, self.document, workspace)
        self._lay_out()
        for part in self.parts:
            self.tabs.addTab(part.title)
            self._stack.addWidget(part)
            part.changed.connect(self._show_state)
            part.study.changed.connect(workspace.studies_changed)
            part.study.jobs.progressed.connect(partial(self._show_progress, part))
        self.tabs.currentChanged.connect(self._turn)
        self.tornado.sweep_wanted.connect(self._sweep)
        self.aims.changed.connect(self._refresh_part)
        self.document.changed.connect(self._follow_project)
        self.document.reviewed.connect(self._follow_project)
        self.export_menu.aboutToShow.connect(self._offer_way_to_report)
        self.export_menu.said.connect(workspace.message)
        self.export_menu.failed.connect(self.obstacle.show_message)
        self._refresh_part()

    def _lay_out(self) -> None:
        # As wide as its longest text, or the headline would wrap anew at every start and end.
        self.run_button = Button("Run again", "filled", on_click=self._run_or_cancel)
        self.run_button.setMinimumWidth(self.run_button.sizeHint().width())
        self.export_button = Button("Export", icon="export", on_click=self._open_exports)
        self.export_menu = ExportMenu(self.document, self._exports, self)
        self.header = PaneHeader(self.title, actions=(self.run_button, self.export_button))
        self.obstacle = Notice()
        self.tabs, self._stack = tab_bar("Question to answer"), QStackedWidget()
        # Above the headline, which can take two lines, so that the tabs never move under the pointer.
        choices = row(self.tabs, STRETCH, self.aims)
        layout = column(choices, self.header, self.obstacle, (self._stack, 1), on=self)
        layout.setContentsMargins(PAGE_MARGIN, 16, PAGE_MARGIN, 16)

    @classmethod
    def suits(cls, project: Project) -> bool:
        """It repeats other studies, and so is never the first thing to solve."""
        return False

    @property
    def part(self) -> Part[Any]:
        return self.parts[self.tabs.currentIndex()]

    def show_part(self, part: Part[Any]) -> None:
        self.tabs.setCurrentIndex(self.parts.index(part))

    def findings(self) -> list[Finding]:
        """For a report: the parts that are solved and up to date."""
        return [finding for part in self.parts for finding in part.findings()]

    def activate(self) -> None:
        self.aims.refresh()
        self.aims.follow()

    def solve(self) -> None:
        if self.isVisible():
            self.part.run()
        else:  # Another pane wants a policy, which only the study itself can offer.
            self.workspace.solve_wanted.emit(self.aims.pane_key)

    def _run_or_cancel(self) -> None:
        if self.part.state is State.BUSY:
            self.part.study.cancel()
        else:
            self.part.run()

    def _sweep(self, key: str) -> None:
        self.show_part(self.sweep)
        self.sweep.values.choose(key)
        self.sweep.run()

    def _turn(self) -> None:
        self.document.finish_typing()
        self._stack.setCurrentWidget(self.part)
        self._show_progress(self.part, None, "")
        self._refresh_part()

    def _follow_project(self) -> None:
        if self.isVisible():
            self.aims.refresh()

    def _refresh_part(self) -> None:
        self.part.refresh()
        self._show_state()

    def _show_state(self) -> None:
        part = self.part
        state, (headline, *details) = part.state, part.told[0].sentences if part.told else (part.question,)
        busy = state is State.BUSY
        self.header.set_text(headline, " ".join(details))
        self.header.set_busy(busy)
        self.run_button.set_text("Cancel" if busy else "Run again" if part.told else "Run")
        self.run_button.set_kind("outlined" if busy or state is State.SOLVED else "filled")
        self.export_button.setEnabled(state is State.SOLVED)
        self.aims.show_settled(part.shown.bench.aim if part.shown and state is State.SOLVED else None)
        self._show_badge(part, state)
        self._show_obstacle(part, state)

    def _show_badge(self, part: Part[Any], state: State) -> None:
        if part.shown is None:
            self.header.set_badge("")
        elif state is State.BUSY:
            earlier = part.study.result is not None and part.shown is part.study.result[0]
            self.header.set_badge("Earlier result" if earlier else "So far", "muted")
        elif state is not State.SOLVED:
            self.header.set_badge("Out of date", "warning", "clock")
        else:
            self.header.set_badge("" if part.shown.complete else "Stopped early", "warning")

    def _show_obstacle(self, part: Part[Any], state: State) -> None:
        if self.document.review.faults:
            show_problems(self.obstacle, self.workspace)
        elif why := self.aims.refusal or part.refusal() or part.error:
            self.obstacle.show_message(why)
        elif state is State.SOLVED and (warnings := part.warnings(part.shown)):
            more = len(warnings) - _MOST_WARNINGS
            show_all = partial(self.obstacle.show_message, "\n".join(warnings), "warning")
            action = (f"Show {more} more", show_all) if more > 0 else None
            self.obstacle.show_message("\n".join(warnings[:_MOST_WARNINGS]), "warning", action)
        else:
            self.obstacle.clear()

    def _show_progress(self, part: Part[Any], fraction: float | None, message: str) -> None:
        if part is self.part:
            self.header.progress.show_progress(fraction, message)

    def _exports(self) -> list[Export]:
        # Late, since the window opens without reports.
        from screener_gui.analyst.report.exports import pane_of, reports_on

        study = self._study_to_report_on()
        return [*(reports_on(pane_of(study, self)) if study else ()), *self.part.exports()]

    def _study_to_report_on(self) -> Study[Any] | None:
        study = self.workspace.studies.get(self.aims.pane_key)
        return study if study and study.state is State.SOLVED else None

    def _offer_way_to_report(self) -> None:
        """A report is on a policy, which only the study's own pane can give."""
        if self._study_to_report_on() is None:
            self.export_menu.addSeparator()
            self.export_menu.addAction("Solve the plan, for a report", self._solve_for_report)

    def _solve_for_report(self) -> None:
        self.workspace.pane_wanted.emit(self.aims.pane_key)
        self.workspace.solve_wanted.emit(self.aims.pane_key)
        self.workspace.message.emit(
            "Once it is solved, Export offers a report with the What-if answers in it."
        )

    def _open_exports(self) -> None:
        self.export_menu.popup(self.export_button.mapToGlobal(self.export_button.rect().bottomLeft()))
