"""Promised against observed, for each plan that ran."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtWidgets import QWidget

from screener_core.model.faults import counted
from screener_core.workflows.journal.ledger import Comparison, Share
from screener_core.workflows.journal.words import headline, title_of
from screener_core.workflows.words import amount, percent
from screener_gui.analyst.results import Cell, Column, ResultTable
from screener_gui.widgets import Card, ComboBox, Notice, WrappedLabel, column, row


class DriftPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._comparisons: Sequence[Comparison] = ()
        self.plans, self.verdict, self.basis = (
            ComboBox("Plan to compare"),
            Notice(),
            WrappedLabel(role="small"),
        )
        self.plans.setMaximumWidth(340)
        self.table = ResultTable(
            "Promised against observed",
            Column("Share of items"),
            Column("Promised", 160, "bar"),
            Column("Observed", 160, "bar"),
            Column("Drift", 180),
        )
        top = row(self.plans, (self.verdict, 1))
        column(top, (Card(self.table, padding=6), 1), self.basis, on=self)
        self.plans.chosen.connect(self._show)

    def show_comparisons(self, comparisons: Sequence[Comparison]) -> None:
        """A plan that drifted comes first."""
        self._comparisons = sorted(comparisons, key=lambda one: not one.alerts)
        self.plans.set_choices((_title(one), (one.digest, one.without)) for one in self._comparisons)
        self.plans.setVisible(len(comparisons) > 1)
        self._show()

    def _show(self, *_: Any) -> None:
        if not self._comparisons:
            self.verdict.show_message(
                "No finished item here ran under a policy with promised figures.", "info"
            )
            self.table.set_rows([])
            self.basis.clear()
            return
        one = self._comparisons[self.plans.currentIndex()]
        self.verdict.show_message(headline(one), "warning" if one.alerts else "info")
        self.table.set_rows([_row(share) for share in one.shares])
        self.basis.setText(_basis(one))


def _title(one: Comparison) -> str:
    without = f", without {one.without}" if one.without else ""
    return f"{title_of(one.policy)}{without}{' (drift)' if one.alerts else ''}"


def _row(one: Share) -> list[Cell | str]:
    chance = (
        f"The chance of so large a difference, if the promise holds: {percent(max(one.by_chance, 1e-12))}"
    )
    way = "More than promised" if one.observed > one.promised else "Fewer than promised"
    return [
        f"Advised: {one.label}" if one.kind == "verdict" else f"Tested: {one.label}",
        Cell(percent(one.promised), one.promised, "muted"),
        Cell(percent(one.observed), one.observed, "warning" if one.drifted else None),
        Cell(way, tone="warning", icon="warning", tooltip=chance)
        if one.drifted
        else Cell("None shown", tone="muted"),
    ]


def _basis(one: Comparison) -> str:
    site = one.policy.site
    observed = (
        f"{amount(one.observed_cost)} {site.unit if one.policy.sensors else site.question_unit}".strip()
    )
    gaps = f" A missing answer or reading affected {counted(one.with_gaps, 'item')}." if one.with_gaps else ""
    return (
        f"The tests cost {observed} per item, against {amount(one.promised_cost)} promised.{gaps} "
        "Chance alone raises an alert in at most 1 look in 1,000."
    )
