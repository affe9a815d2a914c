"""One question of the What-if pane: its settings, its job, and its answer as a plot and tables."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar, Generic, TypeVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from screener_core.model.problem import Problem
from screener_core.model.project import Project
from screener_core.model.whatif_spec import QueueSpec
from screener_core.policy.policy import Figures, Policy
from screener_core.workflows import Progress
from screener_core.workflows.findings import Finding
from screener_core.workflows.whatif.as_sheets import Sheet, sheet_of
from screener_core.workflows.whatif.asking import Aim, Comparison, Queued, WhatIf
from screener_gui.analyst.document import Document
from screener_gui.analyst.results import Export, picture_exports, table_exports
from screener_gui.analyst.study import State, Study
from screener_gui.analyst.whatif.aim import AimChooser
from screener_gui.analyst.whatif.answer import ROWS_IN_PRINT, AnswerView, Drawing
from screener_gui.widgets import EmptyState, column

Result = TypeVar("Result", Comparison, Queued)
Work = Callable[[WhatIf, Progress], Result]

_SAME_FIGURE, _SAME_LOAD = 1e-3, 0.01


@dataclass(frozen=True)
class _Asked:
    """All that an answer depends on."""

    project: Project
    aim: Aim
    policy: Policy | None
    settings: object


class Part(QWidget, Generic[Result]):
    """A subclass places `area`, and supplies `work`, `settings`, `tell` and `draw`."""

    title: ClassVar[str]
    question: ClassVar[str]  # The headline, until there is an answer.
    invitation: ClassVar[str]
    holds_a_policy: ClassVar[bool] = False

    changed = Signal()

    def __init__(self, document: Document, aims: AimChooser) -> None:
        super().__init__()
        self.document, self.aims = document, aims
        self.study: Study[tuple[Result, _Asked]] = Study(self.title, document, self)
        self.shown: Result | None = None  # The study's result, or a job's so far.
        self.told: list[Finding] = []
        self._last_asked: _Asked | None = None
        self.answer: AnswerView = AnswerView(self.title)
        self.empty = EmptyState("what-if", "Not run yet", self.invitation)
        self.area = QWidget()
        column((self.empty, 1), (self.answer, 1), on=self.area)
        self.answer.hide()
        self.setAccessibleName(self.title)
        self.study.changed.connect(self._follow_study)
        self.study.jobs.offered.connect(self._show)

    def work(self) -> Work[Result]:
        """Read the controls here, and never inside what is returned."""
        raise NotImplementedError

    def settings(self) -> object:
        """All of this part's own that its answer depends on."""
        return None

    def held_policy(self) -> Policy | None:
        """The one chosen in the study's own pane, if the answer depends on it."""
        return self.aims.policy if self.holds_a_policy else None

    def tell(self, result: Result) -> list[Finding]:
        raise NotImplementedError

    def draw(self, result: Result, most_rows: int) -> Drawing:
        raise NotImplementedError

    def warnings(self, result: Result) -> list[str]:
        return list(result.base.warnings)

    def sheet(self, finding: Finding) -> Sheet:
        return sheet_of(finding)

    def is_ranking(self) -> bool:
        """Whether its table has the rows that matter first, so that a report can leave out the tail."""
        return False

    def refusal(self) -> str:
        """Why the settings cannot be run."""
        return ""

    def refresh(self) -> None:
        """The project or the aim has changed, while this part is in view."""

    @property
    def state(self) -> State:
        state, found = self.study.state, self.study.result
        return State.OUT_OF_DATE if state is State.SOLVED and found and not self._holds(*found) else state

    @property
    def error(self) -> str:
        """Why the last run failed, until something that it depended on is changed."""
        return self.study.error if self._last_asked == self._asked() else ""

    def run(self) -> None:
        self.document.finish_typing()
        if not (self.refusal() or self.aims.refusal):
            what_if = WhatIf(self.document.project, self.document.folder, self.aims.aim, self.held_policy())
            self._last_asked = self._asked()
            self.study.solve(partial(_run, self.work(), what_if, self._last_asked))

    def findings(self) -> list[Finding]:
        """With the plot, if the answer is whole and still holds."""
        if self.state is not State.SOLVED or self.shown is None or not self.shown.complete:
            return []
        first = _top_of(self.told[0]) if self.is_ranking() else self.told[0]
        return [replace(first, svg=self.answer.picture().svg_text()), *self.told[1:]]

    def exports(self) -> list[Export]:
        tables: list[list[Export]] = [
            table_exports(
                f"{self.title} table" if one is self.told[0] else one.title, partial(self.sheet, one)
            )
            for one in self.told
        ]
        plot: list[Export] = picture_exports(f"{self.title} plot", self.answer.picture)
        return [*plot, *(export for both in tables for export in both)]

    def _holds(self, result: Result, asked: _Asked) -> bool:
        """Solving the study in its own pane names the request and the policy that were taken by default."""
        now = self._asked()
        if now.aim == result.bench.aim:
            now = replace(now, aim=asked.aim)
        promise, best = now.policy.promise if now.policy else None, result.base.best
        if asked.policy is None and promise and best and _alike(promise.figures, best):
            now = replace(now, policy=None)
        return now == asked

    def _asked(self) -> _Asked:
        project = self.document.project.but(name="", translations={}, queue=QueueSpec(), scenarios=())
        return _Asked(project, self.aims.aim, self.held_policy(), self.settings())

    def _follow_study(self) -> None:
        found = self.study.result
        self.empty.title.setText("Running…" if self.study.state is State.BUSY else "Not run yet")
        if self.study.state is not State.BUSY and (found[0] if found else None) is not self.shown:
            self._show(found[0] if found else None)
        else:
            self.changed.emit()

    def _show(self, result: Result | None) -> None:
        self.shown, self.told = result, [] if result is None else self.tell(result)
        self.empty.setVisible(result is None)
        self.answer.setVisible(result is not None)
        if result is not None:
            self.answer.show_findings(self.told, partial(self.draw, result))
        self.changed.emit()


def _run(
    work: Work[Result], what_if: WhatIf, asked: _Asked, _problem: Problem, progress: Progress
) -> tuple[Result, _Asked]:
    return work(what_if, progress), asked


def _alike(one: Figures, other: Figures) -> bool:
    """Two solves of one request can end on neighbouring plans, which no what-if could tell apart."""
    figures = (one.cost, other.cost), (one.detection or 0.0, other.detection or 0.0)
    return all(math.isclose(*pair, rel_tol=_SAME_FIGURE) for pair in figures) and all(
        abs(one.loads.get(name, 0.0) - other.loads.get(name, 0.0)) <= _SAME_LOAD
        for name in {*one.loads, *other.loads}
    )


def _top_of(finding: Finding) -> Finding:
    if len(finding.rows) <= ROWS_IN_PRINT:
        return finding
    cut = f"The table has the first {ROWS_IN_PRINT} of {len(finding.rows):,} rows."
    return replace(finding, sentences=(*finding.sentences, cut), rows=finding.rows[:ROWS_IN_PRINT])
