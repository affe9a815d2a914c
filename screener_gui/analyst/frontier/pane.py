"""The Frontier pane: a planner's questions about one lane of sensors, a tab for each."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QApplication, QStackedWidget

from screener_core.model.faults import Field
from screener_core.model.problem import Problem
from screener_core.model.project import Project
from screener_core.workflows import Progress
from screener_gui.analyst.editing import tab_bar
from screener_gui.analyst.frontier.alarms import AlarmsQuestion
from screener_gui.analyst.frontier.beyond import goes_beyond_frontier
from screener_gui.analyst.frontier.budgets import BudgetsQuestion
from screener_gui.analyst.frontier.limits import LimitsQuestion
from screener_gui.analyst.frontier.question import Question
from screener_gui.analyst.pane import Workspace
from screener_gui.analyst.results import Export, ResultPane
from screener_gui.analyst.study import State
from screener_gui.theme import CARD_GAP


class FrontierPane(ResultPane[object]):
    key = "frontier"
    title = "Frontier"
    icon = "frontier"
    edits = ("limits",)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._starting = False
        # Room for two lines, or the chart would jump under the marker as the headline changes length.
        self.header.headline.setMinimumHeight(54)
        self.budgets, self.alarms = BudgetsQuestion(self), AlarmsQuestion(self)
        self.limits = LimitsQuestion(self)
        self.questions: tuple[Question[Any], ...] = (self.budgets, self.limits, self.alarms)
        self.question: Question[Any] = self.budgets
        self.tabs, self._answers = tab_bar("Question to answer"), QStackedWidget()
        self.options.addWidget(self.tabs)
        self.options.addStretch(1)
        self.aside.addWidget(self.limits.form)
        self.body.addWidget(self._answers)
        for question in self.questions:
            self.tabs.addTab(question.title)
            self.options.addWidget(question.settings)
            self._answers.addWidget(question)
            question.settings_changed.connect(self._solve_anew)
        self._tab_chosen = False
        self._turn_to(self._fitting())
        self.tabs.currentChanged.connect(self._choose)

    @classmethod
    def suits(cls, project: Project) -> bool:
        return bool(project.sensors)

    def work(self) -> Callable[[Problem, Progress], object]:
        return self.question.work()

    def show_result(self, result: object) -> None:
        self.question.show_result(result)

    def exports(self, result: object) -> list[Export]:
        return self.question.exports()

    def activate(self) -> None:
        super().activate()
        self._suit_project()

    def reveal(self, field: Field) -> None:
        if self.question is not self.limits:
            self._turn_to(self.limits)
        self.limits.form.reveal(field)

    def solve(self) -> None:
        self._finish_typing()
        self._suit_project()
        super().solve()

    def _fitting(self) -> Question[Any]:
        return self.limits if goes_beyond_frontier(self.document.project) else self.budgets

    def _suit_project(self) -> None:
        """Limits that were added in other panes are heeded, unless the analyst has chosen a question."""
        if not self._tab_chosen and self.question is self.budgets and self._fitting() is self.limits:
            self._turn_to(self.limits)

    def _finish_typing(self) -> None:
        """A setting that is committed now must not start a study of its own."""
        self._starting = True
        self.document.finish_typing()
        self._starting = False

    def _solve_anew(self) -> None:
        # A click on Solve commits a field first, and would then find the button saying Cancel.
        clicking = self.solve_button.hasFocus() and QApplication.mouseButtons()
        if not (self._starting or clicking):
            self.solve()

    def _choose(self, position: int) -> None:
        self._finish_typing()
        was_asked, self._tab_chosen = self.study.state is not State.EMPTY, True
        self._turn_to(self.questions[position])
        if was_asked:
            self.solve()

    def _turn_to(self, question: Question[Any]) -> None:
        self.question.leave()
        self.question, self.invitation = question, question.invitation
        self.tabs.blockSignals(True)
        self.tabs.setCurrentIndex(self.questions.index(question))
        self.tabs.blockSignals(False)
        self._answers.setCurrentWidget(question)
        for one in self.questions:
            one.settings.setVisible(one is question)
        self.limits.form.setVisible(question is self.limits)
        self.aside.setContentsMargins(0, 0, CARD_GAP * (question is self.limits), 0)
        question.enter()
        self.forget()
