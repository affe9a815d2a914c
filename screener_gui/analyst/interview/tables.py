"""The figures beside the tree: how often each question is asked, the verdicts, and what the plan saves."""

from typing import TYPE_CHECKING

from screener_core.workflows.words import amount, percent
from screener_gui.analyst.results import Cell, Column, ResultTable
from screener_gui.plots.tree import short_name
from screener_gui.theme import LIGHT

if TYPE_CHECKING:
    from screener_core.workflows.interview import InterviewResult

_PROOFS = {"optimal": "Proved the best", "bounded": "Within a known gap"}
_SHARE_WIDTH = 124


class LoadsTable(ResultTable):
    def __init__(self) -> None:
        columns = Column("Question"), Column("Asked of", _SHARE_WIDTH, "bar")
        super().__init__("How often each question is asked", *columns)

    def show_result(self, result: "InterviewResult") -> None:
        """The most asked first."""
        loads = result.plan.figures.loads
        rows = []
        for question in sorted(result.plan.policy.questions, key=lambda one: -round(loads.get(one.id, 0), 9)):
            load = loads.get(question.id, 0.0)
            name = Cell(short_name(question), tone=None if load else "muted", tooltip=question.text)
            rows.append((name, Cell(percent(load) if load else "never", load)))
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


class MethodsTable(ResultTable):
    def __init__(self) -> None:
        super().__init__(
            "The plan beside other ways to ask",
            Column("Method", 150),
            Column("Cost per item", 190, "bar"),
            Column("Above the plan", 116, "figure"),
            Column("Questions", 90, "figure"),
            Column("Status"),
        )
        self.setMinimumHeight(self.height_for_rows(3))

    def show_result(self, result: "InterviewResult") -> None:
        plan, written = result.plan.figures, result.as_written.figures
        name = "Optimal plan" if result.plan.status == "optimal" else "Best plan found"
        methods = [
            (name, plan.cost, plan.tests_per_item, _PROOFS.get(result.plan.status, "No proof")),
            ("As written", written.cost, written.tests_per_item, "In order, until certain"),
            (
                "Every question",
                result.cost_of_asking_all,
                len(result.plan.policy.questions),
                "Nothing skipped",
            ),
        ]
        dearest = max(cost for _, cost, _, _ in methods) or 1
        rows = []
        for position, (method, cost, questions, status) in enumerate(methods):
            bar = Cell(amount(cost), cost / dearest, "muted" if position else "accent")
            rows.append(
                (method, bar, _above(cost, plan.cost) if position else "—", amount(questions), status)
            )
        self.set_heading(1, f"{result.unit[:1].upper()}{result.unit[1:]} per item")
        self.set_rows(rows, bold=0)


def _above(cost: float, best: float) -> str:
    if best <= 0:
        return "—"
    extra = cost / best - 1
    return "the same" if abs(extra) < 1e-9 else f"{extra:+,.{0 if abs(extra) >= 0.1 else 1}%}"
