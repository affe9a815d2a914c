"""The Frontier pane: a planner's questions about one lane of sensors, a tab for each."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QApplication, QStackedWidget

from screener_core.model.problem import Problem
from screener_core.model.project import Project
from screener_core.workflows import Progress
from screener_gui.analyst.editing import tab_bar
from screener_gui.analyst.frontier.budgets import BudgetsQuestion
from screener_gui.analyst.frontier.question import Question
from screener_gui.analyst.pane import Workspace
from screener_gui.analyst.results import Export, ResultPane
from screener_gui.analyst.study import State


class FrontierPane(ResultPane[object]):
    key = "frontier"
    title = "Frontier"
    icon = "frontier"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._starting = False
        # Room for two lines, or the chart would jump under the marker as the headline changes length.
        self.header.headline.setMinimumHeight(50)
        self.budgets = BudgetsQuestion(self)
        self.questions: tuple[Question[Any], ...] = (self.budgets,)
        self.question: Question[Any] = self.budgets
        self.tabs, self._answers = tab_bar("Question to answer"), QStackedWidget()
        self.options.addWidget(self.tabs)
        self.options.addStretch(1)
        self.body.addWidget(self._answers)
        for question in self.questions:
            self.tabs.addTab(question.title)
            self.options.addWidget(question.settings)
            self._answers.addWidget(question)
            question.settings_changed.connect(self._solve_anew)
        self._turn_to(self.question)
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

    def solve(self) -> None:
        self._finish_typing()
        super().solve()

    def _finish_typing(self) -> None:
        """A setting that is committed now must not start a study of its own."""
        self._starting = True
        self.document.finish_typing()
        self._starting = False

    def _solve_anew(self) -> None:
        # A click on Solve commits a field first, and would then find the button saying Cancel.
        clicking = self.solve_button.hasFocus() and QApplication.mouseButtons()
        if not (self._starting or clicking or self.study.state is State.EMPTY):
            self.solve()

    def _choose(self, position: int) -> None:
        self._finish_typing()
        was_asked = self.study.state is not State.EMPTY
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
        question.enter()
        self.forget()
