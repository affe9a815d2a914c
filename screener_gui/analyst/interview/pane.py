"""The plan as a tree, with its figures and the other methods around it."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, cast

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QTabWidget, QWidget

from screener_core.model.problem import Problem
from screener_core.model.project import Project
from screener_core.policy.policy import Policy
from screener_core.policy.unfold import Branch, unfold
from screener_core.workflows import Progress
from screener_core.workflows.interview.methods import DEFAULT_TIME_LIMIT
from screener_gui.analyst.interview.details import EditsTab, LengthsChart
from screener_gui.analyst.interview.methods import MethodsTable, title_of
from screener_gui.analyst.interview.tables import LoadsTable, VerdictsTable
from screener_gui.analyst.pane import Workspace
from screener_gui.analyst.results import (
    Export,
    ResultPane,
    picture_exports,
    shown_exports,
    table_exports,
    tree_exports,
)
from screener_gui.analyst.study import Candidate, State
from screener_gui.plots.tree import TreeCard, short_name
from screener_gui.theme import CARD_GAP
from screener_gui.widgets import (
    STRETCH,
    Card,
    ComboBox,
    Label,
    WrappedLabel,
    column,
    row,
    set_tooltip,
    with_side,
)

if TYPE_CHECKING:
    from screener_core.workflows.interview.comparison import Comparison
    from screener_core.workflows.interview.plan import InterviewResult

_TIME_LIMITS = {
    "5 seconds": 5.0,
    "30 seconds": DEFAULT_TIME_LIMIT,
    "2 minutes": 120.0,
    "10 minutes": 600.0,
    "1 hour": 3600.0,
}
_MOST_NAMED = 3
_PATIENCE_MS = 1000
"""A job that ends within this time shows only its result, so that the pane does not flicker."""


class InterviewPane(ResultPane["Comparison"]):
    key = "interview"
    title = "Interview plan"
    icon = "plan"
    invitation = "Solve finds which question to ask next after each answer, at the least average cost."

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._comparison: Comparison | None = None  # In view: the study's result, or a job's so far.
        self._wanted: str | None = None  # Until the analyst picks a method, the cheapest is in view.
        self._drawn: Policy | None = None
        self.tree = TreeCard("The plan")
        self.methods, self.loads, self.verdicts = MethodsTable(), LoadsTable(), VerdictsTable()
        self.lengths, self.edits_tab = LengthsChart(), EditsTab()
        self.never_matter = WrappedLabel(role="small")
        self.never_matter.setContentsMargins(10, 0, 10, 4)
        self._make_time_limit()
        self._lay_out()
        # Queued, since a choice refills the table that is still handling the click.
        self.methods.chosen.connect(self._choose, Qt.ConnectionType.QueuedConnection)
        self._offered: Comparison | None = None
        self._patience = QTimer(self, interval=_PATIENCE_MS, singleShot=True)
        self._patience.timeout.connect(self._show_offered)
        self.study.jobs.busy_changed.connect(self._await_offers)
        self.study.jobs.offered.connect(self._take_offer)
        self.study.changed.connect(self._follow_study)

    def _make_time_limit(self) -> None:
        self.limit = ComboBox("Time limit for each method", _TIME_LIMITS.items())
        self.limit.set_value(DEFAULT_TIME_LIMIT)
        set_tooltip(self.limit, "Each method stops after this long, with its best so far.")
        self._limit_row = QWidget()
        row(STRETCH, Label("Time limit", "caption"), self.limit, on=self._limit_row)
        self.options.addWidget(self._limit_row)

    def _lay_out(self) -> None:
        self.details = QTabWidget()
        self.details.setAccessibleName("Details of the plan")
        self.details.tabBar().setAccessibleName("Details of the plan")
        self.details.setDocumentMode(True)
        self.details.tabBar().setDrawBase(False)
        for title, tab in (
            ("Methods", self.methods),
            ("Interview length", self.lengths),
            ("Edits", self.edits_tab),
        ):
            self.details.addTab(tab, title)
        side, loads = QWidget(), Card((self.loads, 1), self.never_matter, padding=6)
        column(Card(self.verdicts, padding=6), (loads, 1), gap=CARD_GAP, on=side)
        main = with_side(Qt.Orientation.Vertical, self.tree, Card(self.details, padding=6), 262)
        self.body.addWidget(with_side(Qt.Orientation.Horizontal, main, side, 300))

    @classmethod
    def suits(cls, project: Project) -> bool:
        return bool(project.questions)

    def work(self) -> Callable[[Problem, Progress], "Comparison"]:
        return partial(_compare, time_limit=cast(float, self.limit.value()))

    def show_result(self, result: "Comparison") -> None:
        self._show(result)

    def exports(self, result: "Comparison") -> list[Export]:
        viewed = result.result(self._viewed(result))
        title = f"{viewed.plan.policy.name}: {viewed.headline}"
        plan = tree_exports("Plan", _root(viewed), title, _unit(viewed))
        return [
            *plan,
            *picture_exports("Interview length", self.lengths.picture),
            *shown_exports("Methods", self.methods, partial(_method_rows, result)),
            *table_exports("Questions", partial(_question_rows, viewed)),
            *(table_exports("Edits", self.edits_tab.table.texts) if result.edits else ()),
        ]

    def _viewed(self, comparison: "Comparison") -> str:
        return self._wanted if self._wanted and self._wanted in comparison.plans else comparison.ranked[0]

    def _choose(self, method: str) -> None:
        self._wanted = method
        if self._comparison:
            self.workspace.choose(self.study)
            self._show(self._comparison)

    def _await_offers(self, busy: bool) -> None:
        self._offered = None
        if busy:
            self._patience.start()

    def _take_offer(self, comparison: "Comparison") -> None:
        self._offered = comparison
        if not self._patience.isActive():
            self._show_offered()

    def _show_offered(self) -> None:
        if self._offered:
            self._show(self._offered)

    def _show(self, comparison: "Comparison") -> None:
        """A plan is offered to Try it and Publish only once its job has ended."""
        self._comparison, method = comparison, self._viewed(comparison)
        result = comparison.result(method)
        self._fill(comparison, result)
        if comparison is self.study.result:
            plan = result.plan
            self.present(
                Candidate(plan.published(), result.headline, result.summary, plan.warnings), plan.status
            )
        else:
            self.header.set_text(result.headline, result.summary)
            self._follow_study()

    def _fill(self, comparison: "Comparison", result: "InterviewResult") -> None:
        if self.details.cornerWidget() is None:
            # From now on the tree has a better use for that row.
            self.details.setCornerWidget(self._limit_row)
            self._limit_row.show()
        self.tree.title.setText(title_of(comparison, result.method))
        if result.plan.policy is not self._drawn:  # Or what the analyst has unfolded would close again.
            self._drawn = result.plan.policy
            self.tree.view.set_root(_root(result), _unit(result))
        self.loads.show_result(result)
        self.verdicts.show_result(result)
        self.methods.show_comparison(comparison, result.method)
        self.lengths.show_comparison(comparison, result.method)
        self.edits_tab.show_edits(comparison.edits, result.plan.policy)
        self.never_matter.setText(_never_matter(result))
        self.never_matter.setVisible(bool(result.never_matter))

    def _follow_study(self) -> None:
        """The frame knows only finished results, so a running job's plans are kept in view here."""
        if self._comparison is self.study.result:
            return
        if self.study.state is State.BUSY:
            self.empty.hide()
            self.content.show()
            self.header.set_badge("So far", "muted")
        elif self.study.result is not None:
            self._show(self.study.result)
        else:
            self._comparison = None
            self.header.set_text(self.title)


def _compare(problem: Problem, progress: Progress, time_limit: float) -> "Comparison":
    # Imported on the worker, so that the window does not wait for the solvers to load.
    from screener_core.workflows.interview.comparison import compare_methods

    return compare_methods(problem, progress, time_limit)


def _never_matter(result: "InterviewResult") -> str:
    labels = [f"“{short_name(one)}”" for one in result.plan.policy.questions if one.id in result.never_matter]
    others = f" and {len(labels) - _MOST_NAMED} more" if len(labels) > _MOST_NAMED else ""
    return f"The verdict never depends on {', '.join(labels[:_MOST_NAMED])}{others}."


def _method_rows(comparison: "Comparison") -> list[tuple[str | float, ...]]:
    plans = ((title_of(comparison, method), comparison.plans[method]) for method in comparison.ranked)
    rows = (
        (name, one.figures.cost, one.figures.tests_per_item, one.status, one.bound) for name, one in plans
    )
    return [("Method", "Cost per item", "Questions per item", "Status", "Bound"), *rows]


def _question_rows(result: "InterviewResult") -> list[tuple[str | float, ...]]:
    loads, questions = result.plan.figures.loads, result.plan.policy.questions
    rows = ((one.id, one.text, one.cost, loads[one.id]) for one in questions)
    return [("Question", "Wording", "Cost", "Share of items asked"), *rows]


def _root(result: "InterviewResult") -> Branch:
    return unfold(result.plan.policy, result.problem.require_interview().population)


def _unit(result: "InterviewResult") -> str:
    """Where costs only count questions, the tree need not repeat them."""
    return "" if result.unit == "questions" else result.unit
