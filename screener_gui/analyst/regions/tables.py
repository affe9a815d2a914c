"""The counts per 10,000 and the methods side by side: on screen, and as files."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from screener_core.workflows.tables import table_bytes
from screener_core.workflows.words import amount
from screener_gui.analyst.regions.comparison import Comparison
from screener_gui.analyst.regions.limits import share_words
from screener_gui.analyst.results import Cell, Column, Export, MethodChooser, ResultTable

if TYPE_CHECKING:
    from screener_core.workflows.regions.region import Count, Method, RegionResult

_PER = 10_000
_STATUSES = {
    "optimal": "Optimal",
    "bounded": "Gap known",
    "heuristic": "No proof",
    "infeasible": "Cannot be met",
}

Rows = Sequence[Sequence[object]]


def counts_of(result: "RegionResult") -> list["Count"]:
    """With graded responses, also how many items get each."""
    from screener_core.workflows.regions.region import Count

    policy, shares = result.solution.policy, result.solution.figures.verdicts
    graded = [name for name in policy.responses if result.request.graded]
    return [
        *result.counts,
        *(Count(policy.verdicts[one].word, "items", shares[one] * _PER) for one in graded),
    ]


def _count_words(count: float) -> str:
    """Short enough for its column. The outcome's tooltip and the exports have every digit."""
    if 0 < count < 1:
        return "<0.01" if count < 0.01 else amount(round(count, 2))
    return amount(count)


class CountsTable(ResultTable):
    def __init__(self) -> None:
        columns = Column("Outcome"), Column("Of 10,000", 78), Column("Count", 66, "figure")
        super().__init__("Counts per 10,000", *columns, Column("95% interval", 124, "figure"))

    def show_result(self, result: "RegionResult") -> None:
        counts = counts_of(result)
        self.set_rows(
            [
                (
                    Cell(one.label, tooltip=f"{one.label}: {one.text} of 10,000 {one.among}", wraps=True),
                    Cell(one.among.removesuffix(" items"), tone="muted"),
                    _count_words(one.count),
                    Cell(" to ".join(map(_count_words, one.interval or ())), tone="muted"),
                )
                for one in counts
            ]
        )
        self.setColumnHidden(3, not any(one.interval for one in counts))


class MethodsTable(MethodChooser):
    def __init__(self) -> None:
        super().__init__(
            "Methods: select one to view its region",
            Column("Method", 136),
            Column("Stopped", 72, "figure"),
            Column("Missed", 68, "figure"),
            Column("Cost", 64, "figure"),
            Column("Status"),
        )

    def show_comparison(self, comparison: Comparison) -> None:
        if comparison.start is None:
            return
        methods, graded = comparison.methods, comparison.start.choices.graded
        self.show_methods(
            [one.id for one in methods], [_row(comparison, one) for one in methods], comparison.viewed
        )
        self.setColumnHidden(3, not (graded and comparison.start.result.problem.require_lane().responses))


def _row(comparison: Comparison, method: "Method") -> tuple[Cell | str, ...]:
    result, status = comparison.result(method.id), _status(comparison, method.id)
    name = Cell(method.label, tone=None if result else "muted", tooltip=method.about)
    if result is None or result.shortfall:
        about, refused = result.headline if result else status, method.id in comparison.refusals
        return name, "", "", "", Cell(status, tone="muted", tooltip=about, wraps=refused)
    rates = map(share_words, (result.false_alarm_rate, result.miss_rate))
    return (
        name,
        *rates,
        amount(result.solution.figures.cost),
        Cell(status, tone="muted", tooltip=result.headline),
    )


def _status(comparison: Comparison, method: str) -> str:
    if (result := comparison.result(method)) is None:
        idle = (
            "Solving…" if method == comparison.running else "Waiting" if comparison.running else "Not solved"
        )
        return comparison.refusals.get(method, idle)
    solution = result.solution
    if result.shortfall:
        return _STATUSES[solution.status]
    if comparison.choices.graded and result.problem.require_lane().responses and not result.request.graded:
        return "Not graded"
    if solution.guarantee:
        return "Limit promised"
    if solution.status == "optimal" and result.method.grid:
        return "Best on its grid"
    if solution.status == "bounded":
        return f"Bound {(amount if result.request.graded else share_words)(solution.bound)}"
    return _STATUSES[solution.status]


def table_exports(result: "RegionResult", comparison: Comparison) -> list[Export]:
    tables = {"Counts": _counts(result), "Methods": _methods(comparison), "Trade-off table": _curve(result)}
    return [
        Export(name, suffix, bytes, partial(table_bytes, headings, rows, suffix))
        for name, (headings, rows) in tables.items()
        for suffix in (".csv", ".xlsx")
    ]


def _counts(result: "RegionResult") -> tuple[list[str], Rows]:
    rows = [(one.label, one.among, one.count, *(one.interval or (None, None))) for one in counts_of(result)]
    return ["Outcome", "Of 10,000", "Count", "95% interval from", "95% interval to"], rows


def _methods(comparison: Comparison) -> tuple[list[str], Rows]:
    def figures(result: "RegionResult | None") -> list[object]:
        if result is None or result.shortfall:
            return [None] * 5
        solution = result.solution
        confidence = solution.guarantee.confidence if solution.guarantee else None
        return [
            result.miss_rate,
            result.false_alarm_rate,
            solution.figures.cost,
            confidence,
            solution.rests_on,
        ]

    headings = [
        "Method",
        "Status",
        "Limit on the miss rate",
        "Miss rate",
        "False alarm rate",
        "Cost per item",
    ]
    rows = [
        (one.label, _status(comparison, one.id), comparison.limit, *figures(comparison.result(one.id)))
        for one in comparison.methods
    ]
    return [*headings, "Confidence", "Rests on"], rows


def _curve(result: "RegionResult") -> tuple[list[str], Rows]:
    curve, prior = result.curve, result.problem.site.threat_prior
    columns = {
        "Limit on the miss rate": curve.limits,
        "Limit on the chance of a false clear": curve.limits * prior if prior else None,
        "False alarm rate": curve.false_alarm_rates,
        "Cost after sensors": curve.costs,
        f"Bound on the {'false alarm rate' if curve.costs is None else 'cost'}": curve.bounds,
    }
    known = {heading: one.tolist() for heading, one in columns.items() if one is not None}
    return list(known), list(zip(*known.values(), strict=True))
