"""The plan as a tree, with its figures around it."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from screener_core.model.problem import Problem
from screener_core.model.project import Project
from screener_core.policy.unfold import Branch, unfold
from screener_core.workflows import Progress
from screener_gui.analyst.interview.tables import LoadsTable, MethodsTable, VerdictsTable
from screener_gui.analyst.pane import Workspace
from screener_gui.analyst.results import Export, ResultPane, tree_exports
from screener_gui.analyst.study import Candidate
from screener_gui.plots.tree import TreeCard
from screener_gui.theme import CARD_GAP
from screener_gui.widgets import Card, column

if TYPE_CHECKING:
    from screener_core.workflows.interview import InterviewResult


class InterviewPane(ResultPane["InterviewResult"]):
    key = "interview"
    title = "Interview plan"
    icon = "plan"
    invitation = "Solve finds which question to ask next after each answer, at the least average cost."

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.tree = TreeCard("The plan")
        self.methods, self.loads, self.verdicts = MethodsTable(), LoadsTable(), VerdictsTable()
        self.details = QTabWidget()
        self.details.setAccessibleName("Details of the plan")
        self.details.setDocumentMode(True)
        self.details.setTabBarAutoHide(True)
        # Otherwise Tab is handed to the bar even while that is hidden, and gets no further.
        self.details.setFocusProxy(None)  # type: ignore[arg-type]
        self.details.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.details.addTab(self.methods, "Methods")
        side = QWidget()
        column(Card(self.verdicts, padding=6), (Card(self.loads, padding=6), 1), gap=CARD_GAP, on=side)
        main = _split(Qt.Orientation.Vertical, self.tree, Card(self.details, padding=6), 122)
        self.body.addWidget(_split(Qt.Orientation.Horizontal, main, side, 300))

    @classmethod
    def suits(cls, project: Project) -> bool:
        return bool(project.questions)

    def work(self) -> Callable[[Problem, Progress], "InterviewResult"]:
        return _plan

    def show_result(self, result: "InterviewResult") -> None:
        self.tree.view.set_root(_root(result), _unit(result))
        for table in (self.methods, self.loads, self.verdicts):
            table.show_result(result)
        plan = result.plan
        self.present(Candidate(plan.published(), result.headline, result.summary, plan.warnings), plan.status)

    def exports(self, result: "InterviewResult") -> list[Export]:
        title = f"{result.plan.policy.name}: {result.headline}"
        return tree_exports("Plan", _root(result), title, _unit(result))


def _plan(problem: Problem, progress: Progress) -> "InterviewResult":
    # Imported on the worker, so that the window does not wait for the solvers to load.
    from screener_core.workflows.interview import plan_interview

    return plan_interview(problem, progress)


def _root(result: "InterviewResult") -> Branch:
    return unfold(result.plan.policy, result.problem.require_interview().population)


def _unit(result: "InterviewResult") -> str:
    """Where costs only count questions, the tree need not repeat them."""
    return "" if result.unit == "questions" else result.unit


def _split(direction: Qt.Orientation, main: QWidget, other: QWidget, other_size: int) -> QSplitter:
    splitter = QSplitter(direction)
    splitter.setHandleWidth(CARD_GAP)
    splitter.addWidget(main)
    splitter.addWidget(other)
    splitter.setCollapsible(0, False)
    splitter.setStretchFactor(0, 1)
    splitter.setSizes([other_size, other_size])
    return splitter
