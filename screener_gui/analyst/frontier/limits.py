"""What is best within my limits? The best mix of trees, and what each limit costs it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Qt

from screener_core.model.faults import InputError
from screener_core.model.population import Floats
from screener_core.model.problem import Problem
from screener_core.workflows import Progress
from screener_core.workflows.lane.port_words import money
from screener_core.workflows.words import percent
from screener_gui.analyst.frontier.beyond import WITHIN_LIMITS
from screener_gui.analyst.frontier.binding import BindingCard
from screener_gui.analyst.frontier.curves import DETECTION
from screener_gui.analyst.frontier.fields import check_box
from screener_gui.analyst.frontier.limits_form import LimitsForm
from screener_gui.analyst.frontier.objective import Objective, ObjectiveChoice, usual_objective
from screener_gui.analyst.frontier.policy import PolicyPanel
from screener_gui.analyst.frontier.precision import Precision, Settings
from screener_gui.analyst.frontier.question import Question, split
from screener_gui.analyst.frontier.view import PolicyView, policy_view
from screener_gui.analyst.results import Export, ResultPane, picture_exports, reporting, table_exports
from screener_gui.analyst.study import Candidate
from screener_gui.jobs import JobRunner
from screener_gui.plots.chart import Axis, Chart, Curve, Dots
from screener_gui.widgets import Card, row

if TYPE_CHECKING:
    from screener_core.workflows.lane.frontier import Solution
    from screener_core.workflows.lane.port import PortResult

_SECONDS_FOR_THE_CURVE = 30.0


@dataclass(frozen=True)
class Request:
    objective: Objective
    settings: Settings
    mixed: bool


@dataclass(frozen=True, eq=False)
class Planned:
    result: "PortResult"
    request: Request
    view: PolicyView
    candidate: Candidate


class LimitsQuestion(Question[Planned]):
    title = WITHIN_LIMITS
    invitation = "Solve finds the best policy within these limits, and what easing each of them would buy."

    def __init__(self, pane: ResultPane[Any]) -> None:
        super().__init__(pane)
        self._planned: Planned | None = None
        self.objective, self.precision = ObjectiveChoice(self.document), Precision(self.document)
        self.form = LimitsForm(self.document, self.objective)
        self.no_draw = check_box("No random draw", "One plan for every item, where a site cannot toss coins.")
        row(self.no_draw, self.precision, gap=12, on=self.settings)
        self.binding, self.policy = BindingCard(), PolicyPanel()
        self.chart = Chart("Other budgets, within the other limits")
        self._curve_card = Card((self.chart, 1), title="Other budgets", padding=6)
        middle = split(Qt.Orientation.Vertical, (self.binding, 54), (self._curve_card, 46))
        row(split(Qt.Orientation.Horizontal, (middle, 44), (self.policy, 56)), on=self)
        self.policy.plans.enlarged.connect(middle.setHidden)
        self.tracer = JobRunner(self)
        self.tracer.finished.connect(self._show_curve)
        self.tracer.failed.connect(self._take_failure)
        for signal in (
            self.objective.changed,
            self.precision.changed,
            self.form.edited,
            self.no_draw.toggled,
        ):
            signal.connect(self.settings_changed)
        pane.study.jobs.busy_changed.connect(self._make_way)

    def leave(self) -> None:
        self.tracer.discard()

    def work(self) -> Callable[[Problem, Progress], Planned]:
        request = Request(self.objective.objective, self.precision.settings, not self.no_draw.isChecked())
        return partial(_planned, request=request)

    def show_result(self, result: Planned) -> None:
        self._planned, found, candidate = result, result.result, result.candidate
        self.binding.show_limits(found.limits, found.conflicts[1:] or _advice(found))
        self.policy.show_policy(result.view, found.problem.require_lane())
        self._curve_card.hide()
        if found.status == "infeasible":
            self.pane.explain(candidate.headline, candidate.summary, found.status, candidate.warnings)
        else:
            self.pane.present(candidate, found.status)
        if not found.port.pool.stopped:
            self.tracer.start(partial(_curve, result), time_limit=_SECONDS_FOR_THE_CURVE)

    def exports(self) -> list[Export]:
        chart = [] if self._curve_card.isHidden() else picture_exports("Chart", self.chart.picture)
        policy = self.policy.exports(self.pane.header.headline.text())
        limits = reporting(table_exports("Limits", self.binding.figures), Limits=self.binding.texts())
        return [*policy, *limits, *chart]

    def _make_way(self, solving: bool) -> None:
        if solving:
            self.tracer.discard()

    def _show_curve(self, vertices: Floats | None) -> None:
        if vertices is None or len(vertices) < 2 or self._planned is None:
            return
        found = self._planned.result
        cost, costs = found.figures.cost, vertices[:, 0]
        log = bool(0 < max(cost, costs.min()) < 0.15 * costs.max())
        across = Axis(
            "Cost per item", found.problem.site.unit, log, max(costs.min(), cost / 100) if log else 0
        )
        here = [] if found.status == "infeasible" else [Dots("", cost, found.figures.detection or 0, size=12)]
        self.chart.plot(across, DETECTION, Curve("", *vertices.T), *here)
        self._curve_card.show()

    def _take_failure(self, error: BaseException) -> None:
        """The curve only adds to the answer, which stands without it."""
        if not isinstance(error, InputError):
            raise error


def _plan(problem: Problem, progress: Progress, request: Request, curve: bool = False) -> "PortResult":
    from screener_core.workflows.lane.port import Goals, plan_port

    return plan_port(
        problem,
        progress,
        Goals(request.objective or usual_objective(problem)),
        curve=curve,
        mixed=request.mixed,
        tolerance=request.settings.tolerance,
        confidence=request.settings.confidence,
    )


def _planned(problem: Problem, progress: Progress, request: Request) -> Planned:
    """All that is slow is done here, on the worker."""
    found = _plan(problem, progress, request)
    parts = [
        (
            one.share,
            one.policy,
            f"Costs {money(problem, one.figures.cost)}, catches {percent(one.figures.detection or 0)}.",
        )
        for one in found.parts
    ]
    summary = (
        f"The nearest plan is shown. Rests on {found.solution.rests_on}."
        if found.conflicts
        else found.summary
    )
    again = partial(_solve_again, request=request)
    candidate = Candidate(found.solution.published(), found.headline, summary, found.warnings, again)
    return Planned(found, request, policy_view(found.solution, found.items, parts), candidate)


def _advice(found: "PortResult") -> list[str]:
    if not found.limits:
        return ["No limit is set. Type a budget, or any other limit, at the left."]
    if found.objective == "detection" and all(one.kind != "budget" for one in found.limits):
        return ["No budget is set, so this plan spends whatever adds detection. Type one at the left."]
    return []


def _solve_again(problem: Problem, progress: Progress, request: Request) -> "Solution":
    return _plan(problem, progress, request).solution


def _curve(planned: Planned, progress: Progress) -> Floats | None:
    curve = _plan(planned.result.problem, progress, planned.request, curve=True).curve
    return None if curve is None or progress.should_stop else curve.vertices
