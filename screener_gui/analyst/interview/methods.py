"""Every method side by side. The selected row is the plan in view."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QModelIndex, Signal

from screener_core.workflows.interview.methods import OPTIMAL, TITLES, WRITTEN
from screener_core.workflows.words import amount
from screener_gui.analyst.results import Cell, Column, ResultTable

if TYPE_CHECKING:
    from screener_core.workflows.interview.comparison import Comparison

_ABOUT = {
    OPTIMAL: "Picks each question from the answers so far, at the least average cost.",
    "h2": "Always asks the question that tells most about the verdict, for its cost.",
    "fixed": "One order for everyone, as on a paper form.",
    "enumerate": "One order for everyone, found by trying every order.",
    "h1": "One order for everyone. The questions that most edits can do without go last.",
    "h1a": "As Heuristic 1, from the likeliest edits alone.",
    WRITTEN: "The order in Questions, asked until the verdict is certain.",
}


def title_of(comparison: "Comparison", method: str) -> str:
    """Only a proof earns the name of optimal."""
    plan = comparison.plans.get(method)
    unproven = (
        {OPTIMAL: "Best plan found", "fixed": "Best order found"} if plan and plan.status != "optimal" else {}
    )
    return unproven.get(method, TITLES[method])


class MethodsTable(ResultTable):
    chosen = Signal(str)  # A method that has a plan, by the user alone.

    def __init__(self) -> None:
        super().__init__(
            "Methods: select one to view its plan",
            Column("Method", 134),
            Column("Cost per item", 170, "bar"),
            Column("Above best", 92, "figure"),
            Column("Questions", 84, "figure"),
            Column("Status"),
        )
        self._methods: list[str] = []
        self._filling = False
        self.setMinimumHeight(self.height_for_rows(3))
        self.selectionModel().currentRowChanged.connect(self._announce)

    def show_comparison(self, comparison: "Comparison", viewed: str) -> None:
        self._methods = comparison.ranked
        rows = [_row(comparison, method, viewed) for method in self._methods]
        rows += [_empty_row(comparison, method) for method in TITLES if method not in comparison.plans]
        unit, at = comparison.result(viewed).unit, self._methods.index(viewed)
        self.set_heading(1, f"{unit[:1].upper()}{unit[1:]} per item")
        self._filling, scrolled = True, self.verticalScrollBar().value()
        self.set_rows(rows, bold=at)
        self.verticalScrollBar().setValue(scrolled)
        self.selectRow(at)
        self._filling = False

    def _announce(self, index: QModelIndex) -> None:
        if not self._filling and 0 <= index.row() < len(self._methods):
            self.chosen.emit(self._methods[index.row()])


def _row(comparison: "Comparison", method: str, viewed: str) -> tuple[Cell | str, ...]:
    figures, costs = comparison.plans[method].figures, [one.figures.cost for one in comparison.plans.values()]
    status = _status(comparison, method)
    return (
        Cell(title_of(comparison, method), tooltip=_ABOUT[method]),
        Cell(
            amount(figures.cost), figures.cost / (max(costs) or 1), "accent" if method == viewed else "muted"
        ),
        "—" if method == comparison.ranked[0] else _above(figures.cost, min(costs)),
        amount(figures.tests_per_item),
        Cell(status, tone=None if method == viewed else "muted", tooltip=status),
    )


def _empty_row(comparison: "Comparison", method: str) -> tuple[Cell | str, ...]:
    status = comparison.refusals.get(method, "Running…" if method == comparison.running else "Waiting")
    if method == "enumerate":
        status = status.partition(" Use the method")[0]  # Here that method has run already.
    name = Cell(TITLES[method], tone="muted", tooltip=_ABOUT[method])
    return name, "", "", "", Cell(status, tone="muted", tooltip=status, wraps=method in comparison.refusals)


def _status(comparison: "Comparison", method: str) -> str:
    result = comparison.result(method)
    if method == WRITTEN:
        return "The order in Questions"
    if result.plan.status == "optimal":
        return "Proved: no plan does better" if method == OPTIMAL else "Proved best of fixed orders"
    bound = f"Bound {result.bound_in_words}" if result.plan.bound > 0 else ""
    if method == comparison.running:
        return f"Improving… {bound}".strip()
    return f"{bound}: gap {result.gap_in_words}" if bound else "No proof"


def _above(cost: float, best: float) -> str:
    if best <= 0:
        return "—"
    extra = cost / best - 1
    if extra < 0.0005:
        return "the same" if extra < 1e-9 else "<0.1%"
    return f"{extra:+,.{0 if extra >= 0.1 else 1}%}"
