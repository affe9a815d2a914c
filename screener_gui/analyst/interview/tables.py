"""The figures beside the tree: how often each question is asked, and the verdicts."""

from typing import TYPE_CHECKING

from screener_core.workflows.words import percent
from screener_gui.analyst.results import Cell, Column, ResultTable
from screener_gui.plots.tree import short_name
from screener_gui.theme import LIGHT

if TYPE_CHECKING:
    from screener_core.workflows.interview.plan import InterviewResult

_SHARE_WIDTH = 124


class LoadsTable(ResultTable):
    def __init__(self) -> None:
        columns = Column("Question"), Column("Asked of", _SHARE_WIDTH, "bar")
        super().__init__("How often each question is asked", *columns)

    def show_result(self, result: "InterviewResult") -> None:
        """A fixed order is numbered. Otherwise the most asked come first."""
        loads, order, idle = result.plan.figures.loads, result.order, result.never_matter
        questions = {question.id: question for question in result.plan.policy.questions}
        rows = []
        for place, name in enumerate(order or sorted(questions, key=lambda one: -round(loads[one], 9)), 1):
            question, load = questions[name], loads[name]
            label = f"{place}. {short_name(question)}" if order else short_name(question)
            about = f"{question.text}\nThe verdict never depends on it." if name in idle else question.text
            cell = Cell(
                label, tone=None if load else "muted", icon="info" if name in idle else "", tooltip=about
            )
            rows.append((cell, Cell(percent(load) if load else "never", load)))
        self.set_rows(rows)


class VerdictsTable(ResultTable):
    def __init__(self) -> None:
        super().__init__("Verdicts", Column("Verdict"), Column("Share of items", _SHARE_WIDTH, "bar"))

    def show_result(self, result: "InterviewResult") -> None:
        shares, rows = result.plan.figures.verdicts, []
        for verdict, wording in result.plan.policy.verdicts.items():
            share, look = shares.get(verdict, 0.0), LIGHT.verdict(verdict)
            if share or verdict != "refer":  # Refer follows missing answers, which a plan does not forecast.
                name = Cell(wording.word, tone=look.tone, icon=look.symbol, tooltip=wording.action)
                rows.append((name, Cell(percent(share), share, look.tone)))
        self.set_rows(rows)
        self.setFixedHeight(self.height_for_rows(min(len(rows), 5)))
