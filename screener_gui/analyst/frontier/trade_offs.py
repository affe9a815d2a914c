"""Plans with one alarm level per sensor that trade cost, misses and false alarms, as a chart and a table."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt, Signal

from screener_core.model.population import Floats
from screener_core.workflows.words import amount, percent
from screener_gui.analyst.frontier.curves import DETECTION
from screener_gui.analyst.frontier.question import split
from screener_gui.analyst.results import Cell, Column, ResultTable
from screener_gui.plots.chart import Axis, Chart, Curve, Dots, Layer, Reading
from screener_gui.widgets import Button, Card, WrappedLabel

if TYPE_CHECKING:
    from screener_core.workflows.lane.thresholds import AlarmPlan

_HEADINGS = ("Cost", "Missed", "False alarms", "Total cost")


class TradeOffs(Card):
    chosen = Signal(int)  # A position among the plans.

    def __init__(self) -> None:
        self.chart = Chart("Plans with one alarm level per sensor")
        figures = (Column(heading, 96, "figure") for heading in _HEADINGS)
        self.table = ResultTable("Plans to choose from", Column("Plan"), *figures)
        self.simplicity = WrappedLabel()
        self.simplicity.setContentsMargins(10, 0, 10, 0)
        self.stop = Button("Stop", "link", name="Stop looking for trade-offs")
        both = split(Qt.Orientation.Vertical, (self.chart, 62), (self.table, 38))
        super().__init__(self.simplicity, (both, 1), title="Trade-offs", actions=(self.stop,), padding=6)
        self.body.setSpacing(2)
        self.stop.hide()
        self._plans: Sequence[AlarmPlan] = ()
        self._names: list[str] = []
        self._frontier: Floats | None = None
        self._unit, self._filling = "", False
        self.table.selectionModel().currentRowChanged.connect(self._announce)
        self.chart.point_clicked.connect(self._choose_dot)

    def show_plans(
        self, plans: Sequence["AlarmPlan"], cheapest: "AlarmPlan | None", frontier: Floats | None, unit: str
    ) -> None:
        self._plans, self._frontier, self._unit = plans, frontier, unit
        self._names = ["Least total" if one is cheapest else f"{at}" for at, one in enumerate(plans, 1)]
        self._filling = True
        self.table.set_rows([_row(name, one) for name, one in zip(self._names, plans, strict=True)])
        self.table.setColumnHidden(len(_HEADINGS), cheapest is None)
        self._filling = False

    def mark(self, position: int) -> None:
        self._filling = True
        self.table.selectRow(position)
        self.table.updateGeometries()
        self.table.scrollTo(self.table.currentIndex())
        self._filling = False
        figures = [one.solution.figures for one in self._plans]
        costs, caught = np.array([(one.cost, one.detection or 0.0) for one in figures]).T
        layers: list[Layer] = [Dots("Plans", costs, caught, size=7)]
        if self._frontier is not None:
            layers.insert(
                0, Curve("The frontier", self._frontier[:, 0], self._frontier[:, 1], role="comparison")
            )
        here = float(costs[position]), float(caught[position])
        layers.append(Dots("In view", *here, "other", 16))
        spent = costs[costs > 0]
        log = bool(spent.size and np.median(spent) < 0.15 * spent.max())
        low = max(spent.min(), spent.max() / 1e4) / 1.5 if log else 0
        self.chart.plot(Axis("Cost per item", self._unit, log, low), DETECTION, *layers)

    def figures(self) -> list[list[str | float]]:
        """Unrounded, with each plan's rule and levels."""
        from screener_core.workflows.lane.thresholds import alarm_in_words

        rows: list[list[str | float]] = [["Plan", *_HEADINGS, "Deny on these alarms", "Alarm levels"]]
        for name, plan in zip(self._names, self._plans, strict=True):
            levels = "; ".join(f"{one.sensor.label} {alarm_in_words(one)}" for one in plan.alarms)
            total = "" if plan.total_cost is None else plan.total_cost
            rows.append([name, *_aims(plan), total, plan.rule, levels])
        return rows

    def _choose_dot(self, reading: Reading) -> None:
        dots = [(one.solution.figures.cost, one.solution.figures.detection or 0.0) for one in self._plans]
        if (reading.x, reading.y) in dots:
            self.chosen.emit(dots.index((reading.x, reading.y)))

    def _announce(self) -> None:
        if not self._filling and (position := self.table.currentIndex().row()) >= 0:
            self.chosen.emit(position)


def _aims(plan: "AlarmPlan") -> tuple[float, float, float]:
    figures = plan.solution.figures
    return figures.cost, 1 - (figures.detection or 0.0), figures.false_alarm_rate or 0.0


def _row(name: str, plan: "AlarmPlan") -> tuple[Cell | str, ...]:
    cost, missed, alarms = _aims(plan)
    total = "" if plan.total_cost is None else amount(plan.total_cost)
    return Cell(name, tooltip=plan.rule), amount(cost), percent(missed), percent(alarms), total
