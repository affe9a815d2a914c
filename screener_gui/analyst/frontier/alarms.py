"""What if each sensor has one alarm level? The best such plan, its rivals, and what simplicity costs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from PySide6.QtCore import Qt

from screener_core.model.faults import InputError
from screener_core.model.population import Floats
from screener_core.model.problem import Problem
from screener_core.workflows import Progress, Stopped
from screener_core.workflows.words import amount, percent
from screener_gui.analyst.frontier.policy import PolicyPanel
from screener_gui.analyst.frontier.question import Question, split
from screener_gui.analyst.frontier.trade_offs import TradeOffs
from screener_gui.analyst.frontier.view import PolicyView, policy_view
from screener_gui.analyst.results import (
    Cell,
    Column,
    Export,
    ResultPane,
    ResultTable,
    picture_exports,
    shown_exports,
    table_exports,
)
from screener_gui.analyst.study import Candidate
from screener_gui.jobs import JobRunner
from screener_gui.widgets import ComboBox, TextField, WrappedLabel, row, set_tooltip

if TYPE_CHECKING:
    from screener_core.workflows.lane.thresholds import AlarmPlan, Solution, ThresholdsResult

_OWN_RULE = ""
_ANY_TREE = "any"
_SECONDS_FOR_RIVALS = 60.0
_NO_PRICE = "With a share of threats and the cost of a miss in Site, the least total cost is found too."


@dataclass(frozen=True)
class Shape:
    """A `rule` over the alarms takes the place of the structure."""

    structure: str
    rule: str | None = None


@dataclass(frozen=True, eq=False)
class Levels:
    """`best` has the least total cost, where misses have a price. Its rivals are then found afterwards."""

    problem: Problem
    shape: Shape
    best: "ThresholdsResult | None"
    plans: tuple["AlarmPlan", ...]
    frontier: Floats | None = None


class AlarmsQuestion(Question[Levels]):
    title = "One alarm level per sensor"
    invitation = "Solve finds the best plan in which each sensor only alarms or stays quiet, and its levels."

    def __init__(self, pane: ResultPane[Any]) -> None:
        super().__init__(pane)
        self._levels: Levels | None = None
        self._viewed: AlarmPlan | None = None
        self._structure_chosen = False
        self.trade_offs, self.policy = TradeOffs(), PolicyPanel()
        self.alarms = ResultTable("Alarm levels", Column("Sensor", 184), Column("Alarm level"))
        self.policy.details.insertTab(0, self.alarms, "Alarm levels")
        self.policy.details.setCurrentIndex(0)
        self.rule_in_words = WrappedLabel(role="small")
        self.policy.plans.footer.addWidget(self.rule_in_words)
        self._make_settings()
        row(split(Qt.Orientation.Horizontal, (self.trade_offs, 55), (self.policy, 45)), on=self)
        self.rivals = JobRunner(self)
        self.rivals.finished.connect(self._take_rivals)
        self.rivals.failed.connect(self._take_failure)
        self.rivals.busy_changed.connect(self._show_search)
        self.trade_offs.stop.clicked.connect(self.rivals.cancel)
        self.trade_offs.chosen.connect(self._view)
        self.policy.plans.enlarged.connect(self.trade_offs.setHidden)
        self.document.reviewed.connect(self._list_structures)
        pane.study.jobs.busy_changed.connect(self._make_way)

    def _make_settings(self) -> None:
        self.structure = ComboBox("Structure", [("Best tree", "best"), ("My own rule", _OWN_RULE)])
        self.structure.setMaximumWidth(290)
        self.rule = TextField("Deny on these alarms")
        self.rule.setMinimumWidth(200)
        self.rule.hide()
        row(self.structure, (self.rule, 1), on=self.settings)
        self.structure.chosen.connect(self._change_structure)
        self.rule.committed.connect(self.settings_changed)

    def enter(self) -> None:
        self._list_structures()

    def leave(self) -> None:
        self.rivals.discard()

    def work(self) -> Callable[[Problem, Progress], Levels]:
        structure = cast(str, self.structure.value())
        return partial(_solve, shape=Shape(structure) if structure else Shape("best", self.rule.text()))

    def show_result(self, result: Levels) -> None:
        self._show(result, result.best.plan if result.best else _furthest_ahead(result.plans))
        if result.best:
            self.rivals.start(partial(_with_rivals, result), time_limit=_SECONDS_FOR_RIVALS)

    def exports(self) -> list[Export]:
        return [
            *picture_exports("Chart", self.trade_offs.chart.picture),
            *shown_exports("Alarm levels", self.alarms),
            *table_exports("Plans", self.trade_offs.figures),
            *self.policy.exports(self.pane.header.headline.text()),
        ]

    def _list_structures(self) -> None:
        problem = self.document.problem
        if self.settings.isHidden() or not (problem and problem.lane):
            return
        from screener_core.workflows.lane.thresholds import names_in_rules, structures_for

        offered = [(words, structure) for structure, words in structures_for(problem).items()]
        self.structure.set_choices([*offered, ("My own rule", _OWN_RULE)])
        if not self._structure_chosen and _ANY_TREE in structures_for(problem):
            self.structure.set_value(_ANY_TREE)  # A planner would not pay for a sensor that adds nothing.
        names = names_in_rules(problem)
        self.rule.setPlaceholderText(
            f"such as {' or '.join([names[0], *filter(None, [' and '.join(names[1:3])])])}"
        )
        set_tooltip(self.rule, f"Join these with and, or, not and at_least(2, …): {', '.join(names)}.")

    def _change_structure(self, structure: str) -> None:
        own, self._structure_chosen = structure == _OWN_RULE, True
        self.structure.setMaximumWidth(130 if own else 290)
        self.rule.setVisible(own)
        if own:
            self.rule.setFocus()
        if own and not self.rule.text().strip():
            self.leave()
            self.pane.forget()
        else:
            self.settings_changed.emit()

    def _make_way(self, solving: bool) -> None:
        if solving:
            self.rivals.discard()

    def _show_search(self, searching: bool) -> None:
        self.trade_offs.stop.setVisible(searching)
        self.trade_offs.note.setText("Looking for more plans…" if searching else "")

    def _take_rivals(self, levels: Levels) -> None:
        self._show(levels, self._viewed or levels.plans[0])

    def _take_failure(self, error: BaseException) -> None:
        if not isinstance(error, InputError):
            raise error
        self.trade_offs.note.setText(str(error))

    def _show(self, levels: Levels, viewed: "AlarmPlan") -> None:
        self._levels, cheapest = levels, levels.best.plan if levels.best else None
        self.trade_offs.show_plans(levels.plans, cheapest, levels.frontier, levels.problem.site.unit)
        self._view(levels.plans.index(viewed))

    def _view(self, position: int) -> None:
        from screener_core.workflows.lane.thresholds import alarm_in_words

        if (levels := self._levels) is None:
            return
        self._viewed = plan = levels.plans[position]
        self.trade_offs.mark(position)
        self.trade_offs.simplicity.setText(_simplicity(levels, plan))
        rows = [(one.sensor.label, alarm_in_words(one)) for one in plan.alarms]
        self.alarms.set_rows([[Cell(text, wraps=True) for text in cells] for cells in rows])
        self.rule_in_words.setText(_rule_in_words(plan))
        self.policy.show_policy(_view_of(levels, plan), levels.problem.require_lane())
        self.pane.present(_candidate(levels, plan), plan.solution.status)


def _solve(problem: Problem, progress: Progress, shape: Shape) -> Levels:
    from screener_core.workflows.lane.thresholds import missing_prices, pareto_plans, plan_thresholds

    if not missing_prices(problem):
        best = plan_thresholds(problem, progress, structure=shape.structure, rule=shape.rule)
        return Levels(problem, shape, best, (best.plan,))
    plans = pareto_plans(problem, progress, structure=shape.structure, rule=shape.rule)
    if not plans:
        raise Stopped
    return Levels(problem, shape, None, tuple(plans), _frontier(problem, progress))


def _with_rivals(levels: Levels, progress: Progress) -> Levels:
    assert levels.best
    frontier, best = _frontier(levels.problem, progress), levels.best.plan
    rivals = [one for one in levels.best.pareto(progress) if one.solution.figures != best.solution.figures]
    plans = sorted([best, *rivals], key=lambda one: one.solution.figures.cost)
    return replace(levels, plans=tuple(plans), frontier=frontier)


def _frontier(problem: Problem, progress: Progress) -> Floats | None:
    """Only for comparison, so the plans are shown also where it cannot be had."""
    from screener_core.workflows.lane.thresholds import frontier_to_compare

    try:
        progress.check()
        return frontier_to_compare(problem, progress)
    except (InputError, Stopped):
        return None


def _furthest_ahead(plans: tuple["AlarmPlan", ...]) -> "AlarmPlan":
    most = max(one.solution.figures.cost for one in plans) or 1.0
    return max(
        plans, key=lambda one: (one.solution.figures.detection or 0) - one.solution.figures.cost / most
    )


def _view_of(levels: Levels, plan: "AlarmPlan") -> PolicyView:
    return policy_view(plan.solution, levels.problem.require_lane().items)


def _rule_in_words(plan: "AlarmPlan") -> str:
    constant = {"true": "Deny every item.", "false": "No alarm denies an item."}
    return constant.get(plan.rule, f"Deny on: {plan.rule}" if len(plan.rule) <= 130 else "")


def _simplicity(levels: Levels, plan: "AlarmPlan") -> str:
    if levels.best and plan is levels.best.plan:
        return levels.best.cost_of_simplicity
    figures, words = plan.solution.figures, ""
    if levels.frontier is not None:
        most = float(np.interp(figures.cost, *levels.frontier.T))
        words = f"For the same cost, the frontier catches {percent(most)}."
    return words if levels.best else f"{words} {_NO_PRICE}".strip()


def _candidate(levels: Levels, plan: "AlarmPlan") -> Candidate:
    solution, figures, shape = plan.solution, plan.solution.figures, levels.shape
    if levels.best and plan is levels.best.plan:
        again = partial(_cheapest_again, shape=shape)
        return Candidate(
            solution.published(), levels.best.headline, levels.best.summary, solution.warnings, again
        )
    unit = levels.problem.site.unit or "cost units"
    return Candidate(
        solution.published(),
        f"{percent(figures.detection or 0)} of threats caught for {amount(figures.cost)} {unit} per item, "
        "with one alarm level per sensor.",
        f"{percent(figures.false_alarm_rate or 0)} of harmless items are inspected. "
        f"Rests on {solution.rests_on}.",
        solution.warnings,
        partial(_nearest_again, shape=shape, budget=figures.cost),
    )


def _cheapest_again(problem: Problem, progress: Progress, shape: Shape) -> "Solution":
    from screener_core.workflows.lane.thresholds import plan_thresholds

    found = plan_thresholds(
        problem, progress, structure=shape.structure, rule=shape.rule, against_frontier=False
    )
    return found.solution


def _nearest_again(problem: Problem, progress: Progress, shape: Shape, budget: float) -> "Solution":
    """The most detection for no more than the chosen plan costs, or else the cheapest plan."""
    from screener_core.workflows.lane.thresholds import pareto_plans

    found = [
        one.solution for one in pareto_plans(problem, progress, structure=shape.structure, rule=shape.rule)
    ]
    if not found:
        raise Stopped
    affordable = [one for one in found if one.figures.cost <= budget * (1 + 1e-9)]
    return max(affordable or found[:1], key=lambda one: one.figures.detection or 0.0)
