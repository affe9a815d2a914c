"""The frame of every result pane: its headline, its three actions, and each state that a study can be in."""

from collections.abc import Callable
from functools import partial
from typing import Generic, TypeVar

from PySide6.QtWidgets import QApplication, QWidget

from screener_core.model.problem import Problem
from screener_core.workflows import Progress
from screener_gui.analyst.pane import Pane, Workspace
from screener_gui.analyst.problems import show_problems
from screener_gui.analyst.results.exports import Export, ExportMenu
from screener_gui.analyst.study import Candidate, State, Study
from screener_gui.theme import PAGE_MARGIN, Tone
from screener_gui.widgets import Button, EmptyState, Notice, PaneHeader, column, row

Result = TypeVar("Result")

_BADGES: dict[str, tuple[str, Tone]] = {
    "optimal": ("Optimal", "accent"),
    "bounded": ("Gap known", "muted"),
    "heuristic": ("No proof", "muted"),
    "infeasible": ("Cannot be met", "warning"),
}
_MOST_WARNINGS = 5


class ResultPane(Pane, Generic[Result]):
    """A subclass adds its widgets to `body`, and supplies `work`, `show_result` and `exports`.

    It calls `present` whenever the policy in view changes: from `show_result`, and as a marker is dragged.
    Controls that must be in view before there is a result go in `options`, or at the left in `aside`.
    """

    group = "Optimise"
    invitation = ""  # What solving will find, for the empty pane.

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.study: Study[Result] = workspace.add_study(self.key, self.title)
        self._shown: Result | None = None
        self._status = ""
        self._warnings: tuple[str, ...] = ()
        self._make_header()
        self.obstacle, self.warnings, self.export_problem = Notice(), Notice(), Notice()
        self.empty = EmptyState(self.icon, "")
        self.content = QWidget()
        self.options, self.body = row(), column(on=self.content)
        notices = (self.obstacle, self.warnings, self.export_problem)
        self.aside = column()
        main = row(self.aside, (column((self.empty, 1), (self.content, 1)), 1), gap=0)
        parts = (self.header, *notices, self.options, (main, 1))
        column(*parts, on=self).setContentsMargins(PAGE_MARGIN, 16, PAGE_MARGIN, 16)
        self.study.changed.connect(self._refresh)
        self.study.jobs.progressed.connect(self.header.progress.show_progress)
        self.export_menu.said.connect(self._say)
        self.export_menu.failed.connect(self.export_problem.show_message)
        self._refresh()

    @property
    def result_warnings(self) -> tuple[str, ...]:
        return self._warnings

    def work(self) -> Callable[[Problem, Progress], Result]:
        """What to run on the worker. Read the pane's controls here, and never inside what is returned."""
        raise NotImplementedError

    def time_limit(self) -> float | None:
        return None

    def show_result(self, result: Result) -> None:
        """Fill the pane, and call `present` or `explain`."""
        raise NotImplementedError

    def exports(self, result: Result) -> list[Export]:
        return []

    def present(self, candidate: Candidate, status: str) -> None:
        """Show a policy's headline, and offer it to Try it and Publish. `status` is that of its Solution."""
        self._introduce(candidate.headline, candidate.summary, status, candidate.warnings)
        self.study.put_forward(candidate)

    def explain(self, headline: str, summary: str, status: str = "", warnings: tuple[str, ...] = ()) -> None:
        """For a result with no policy to offer."""
        self._introduce(headline, summary, status, warnings)
        self.study.put_forward(None)

    def solve(self) -> None:
        self.workspace.choose(self.study)
        self.study.solve(self.work(), self.time_limit())

    def forget(self) -> None:
        """Drop the result and any job, since the pane now asks another question."""
        self.study.jobs.discard()
        self.study.result, self.study.error, self._shown = None, "", None
        self.explain(self.title, "")
        self.study.cancel()

    def activate(self) -> None:
        if self.study.candidate:
            self.workspace.choose(self.study)

    def _make_header(self) -> None:
        self.solve_button = Button("Solve", on_click=self._solve_or_cancel)
        self.try_button = Button("Try it", icon="play", on_click=partial(self._hand_to, "try"))
        self.publish_button = Button("Publish", icon="publish", on_click=partial(self._hand_to, "publish"))
        self.export_button = Button("Export", icon="export", on_click=self._open_exports)
        self.export_menu = ExportMenu(self.document, self._current_exports, self)
        self._actions = (self.try_button, self.publish_button, self.export_button)
        self.header = PaneHeader(self.title, actions=(self.solve_button, *self._actions))

    def _introduce(self, headline: str, summary: str, status: str, warnings: tuple[str, ...]) -> None:
        self.header.set_text(headline, summary)
        self._status = status
        if warnings != self._warnings:
            self._warnings = warnings
            self._show_warnings(0, 1)

    def _show_warnings(self, first: int, count: int) -> None:
        """One at first, and then a page at a time, so that they never crowd out the result."""
        text, after = "\n".join(self._warnings[first : first + count]), first + count
        left = len(self._warnings) - after
        if left > 0:
            more = partial(self._show_warnings, after if count > 1 else 0, _MOST_WARNINGS)
            self.warnings.show_message(text, "warning", (f"Show {left} more", more))
        else:
            fewer = ("Show fewer", partial(self._show_warnings, 0, 1))
            self.warnings.show_message(text, "warning", fewer if count > 1 else None)

    def _refresh(self) -> None:
        result = self.study.result
        # One is hidden before the other is shown: together, even for a moment, they stretch the window.
        (self.content if result is None else self.empty).hide()
        if result is not None and result is not self._shown:
            self._shown = result
            self.show_result(result)
        state = self.study.state
        (self.empty if result is None else self.content).show()
        self.empty.set_text("Solving…" if state is State.BUSY else "Not solved yet", self.invitation)
        self.header.set_busy(state is State.BUSY)
        self._show_badge(state)
        self._show_buttons(state)
        self._show_obstacle(state)

    def _show_badge(self, state: State) -> None:
        if state is State.SOLVED:
            self.header.set_badge(*_BADGES.get(self._status, ("", "muted")))
        elif self._shown is None:
            self.header.set_badge("")
        elif state is State.BUSY:
            self.header.set_badge("Earlier result", "muted")
        else:
            self.header.set_badge("Out of date", "warning", "clock")

    def _show_buttons(self, state: State) -> None:
        solved, busy = state is State.SOLVED, state is State.BUSY
        offered = solved and self.study.candidate is not None
        self.solve_button.set_text("Cancel" if busy else "Solve" if self._shown is None else "Solve again")
        self.solve_button.set_kind("outlined" if solved or busy else "filled")
        self.publish_button.set_kind("filled" if offered else "outlined")
        for button, enabled in zip(self._actions, (offered, offered, solved), strict=True):
            if not enabled and QApplication.focusWidget() is button:
                self.solve_button.setFocus()
            button.setEnabled(enabled)

    def _show_obstacle(self, state: State) -> None:
        if self.document.review.faults:
            show_problems(self.obstacle, self.workspace)
        elif state is State.FAILED:
            self.obstacle.show_message(self.study.error)
        elif state is State.OUT_OF_DATE:
            text = "The project or its data has changed since this was solved. Solve again to use it."
            self.obstacle.show_message(text, "warning")
        else:
            self.obstacle.clear()

    def _solve_or_cancel(self) -> None:
        if self.study.state is State.BUSY:
            self.study.cancel()
        else:
            self.solve()

    def _hand_to(self, pane: str) -> None:
        self.workspace.choose(self.study)
        self.workspace.pane_wanted.emit(pane)

    def _current_exports(self) -> list[Export]:
        # Late, since reports build on this module, and the window opens without them.
        from screener_gui.analyst.report.exports import reports_on

        return [] if self._shown is None else [*reports_on(self), *self.exports(self._shown)]

    def _open_exports(self) -> None:
        self.export_menu.popup(self.export_button.mapToGlobal(self.export_button.rect().bottomLeft()))

    def _say(self, message: str) -> None:
        self.export_problem.clear()
        self.workspace.message.emit(message)
