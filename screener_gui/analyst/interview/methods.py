"""Every method side by side. The selected row is the plan in view."""

from typing import TYPE_CHECKING

from screener_core.workflows.interview.methods import OPTIMAL, TITLES, WRITTEN
from screener_core.workflows.words import amount
from screener_gui.analyst.results import Cell, Column, MethodChooser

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


class MethodsTable(MethodChooser):
    def __init__(self) -> None:
        super().__init__(
            "Methods: select one to view its plan",
            Column("Method", 134),
            Column("Cost per item", 170, "bar"),
            Column("Above best", 92, "figure"),
            Column("Questions", 84, "figure"),
            Column("Status"),
        )
        self.setMinimumHeight(self.height_for_rows(3))

    def show_comparison(self, comparison: "Comparison", viewed: str) -> None:
        ranked = comparison.ranked
        rows = [_row(comparison, method, viewed) for method in ranked]
        rows += [_empty_row(comparison, method) for method in TITLES if method not in comparison.plans]
        unit = comparison.result(viewed).unit
        self.set_heading(1, f"{unit[:1].upper()}{unit[1:]} per item")
        self.show_methods(ranked, rows, viewed)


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
