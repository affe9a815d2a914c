"""What does each budget buy? The whole frontier, and the policy at the marker."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Qt, QTimer

from screener_core.model.faults import InputError
from screener_core.model.problem import Problem
from screener_core.workflows import Progress
from screener_core.workflows.words import percent
from screener_gui.analyst.frontier import curves
from screener_gui.analyst.frontier.beyond import what_is_ignored
from screener_gui.analyst.frontier.chart import Aim, FrontierChart
from screener_gui.analyst.frontier.fields import check_box
from screener_gui.analyst.frontier.policy import PolicyPanel
from screener_gui.analyst.frontier.precision import Precision, Settings
from screener_gui.analyst.frontier.question import Question, split
from screener_gui.analyst.frontier.view import PolicyView, Tree, trees_of, view_of_trees
from screener_gui.analyst.results import (
    Column,
    Export,
    ResultPane,
    ResultTable,
    picture_exports,
    shown_exports,
    table_exports,
)
from screener_gui.analyst.study import Candidate, State
from screener_gui.jobs import JobRunner
from screener_gui.widgets import Button, WrappedLabel, row

if TYPE_CHECKING:
    from screener_core.workflows.lane.frontier import FrontierResult, Point, Solution

_PATIENCE_MS = 250
"""A policy that is built within this time replaces the last one without a flicker."""


@dataclass(frozen=True, eq=False)
class Traced:
    """Learned sensors are tested on half of the threats: that is `usual`.

    Where half cannot carry a promise, `result` sets aside as many as that `target` needs.
    """

    result: "FrontierResult"
    usual: "FrontierResult"
    settings: Settings
    target: float | None = None


@dataclass(frozen=True, eq=False)
class _Drawn:
    """The trees for an aim. They are quicker to make than the whole policy and its figures."""

    asked: "Point"
    point: "Point"
    trees: tuple[Tree, ...]


@dataclass(frozen=True, eq=False)
class _Built:
    asked: "Point"
    point: "Point"
    view: PolicyView
    candidate: Candidate
    without_randomness: str


class BudgetsQuestion(Question[Traced]):
    title = "What each budget buys"
    invitation = "Solve finds the most threats that can be caught at every budget, and the policy for each."

    def __init__(self, pane: ResultPane[Any]) -> None:
        super().__init__(pane)
        self._traced: Traced | None = None
        self._asked: Point | None = None
        self._best_promise = 0.0
        self.curve, self.policy = FrontierChart(), PolicyPanel()
        self.directions = ResultTable("What was learned", Column("Sensor", 140), Column("Direction found"))
        self.policy.details.addTab(self.directions, "Directions")
        self.precision = Precision(self.document)
        row(self.precision, on=self.settings)
        self._make_footer()
        row(split(Qt.Orientation.Horizontal, (self.curve, 55), (self.policy, 45)), on=self)
        self.builder = JobRunner(self)
        self.builder.finished.connect(self._take)
        self.builder.failed.connect(self._take_failure)
        self._patience = QTimer(self, interval=_PATIENCE_MS, singleShot=True)
        self._patience.timeout.connect(self._withdraw)
        self.policy.plans.enlarged.connect(self.curve.setHidden)
        self.curve.aim_moved.connect(self._follow_aim)
        self.curve.aim_settled.connect(self._set_more_aside)
        self.precision.changed.connect(self.settings_changed)

    def _make_footer(self) -> None:
        self.no_draw = check_box("No random draw", "One plan for every item, where a site cannot toss coins.")
        self.price_of_no_draw = WrappedLabel(role="small")
        self.promise = Button("Take the best promise", on_click=self._take_best_promise)
        self.promise.hide()
        self.policy.plans.footer.addLayout(row(self.no_draw, (self.price_of_no_draw, 1), gap=12))
        self.policy.plans.footer.addWidget(self.promise)
        self.no_draw.toggled.connect(self._follow_aim)

    def leave(self) -> None:
        self._asked = None
        self._patience.stop()
        self.builder.discard()

    def work(self) -> Callable[[Problem, Progress], Traced]:
        settings = self.precision.settings
        return partial(_trace, settings=settings, target=self.curve.aim.detection, earlier=self._traced)

    def show_result(self, result: Traced) -> None:
        self.leave()
        self._traced, found = result, result.result
        sensors = found.problem.require_lane().by_id
        self.directions.set_rows([(sensors[name].label, way) for name, way in found.directions.items()])
        self.policy.offer_tab(self.directions, bool(found.directions))
        self.curve.show_curves(found)
        self.precision.show_gap(found.gap)
        self._follow_aim()

    def exports(self) -> list[Export]:
        if self._traced is None:
            return []
        headline = self.pane.header.headline.text()
        return [
            *picture_exports("Chart", partial(self.curve.chart.picture, headline)),
            *table_exports("Curves", partial(curves.table, self._traced.result, self.curve.pinned)),
            *(shown_exports("What was learned", self.directions) if self._traced.result.directions else ()),
            *(self.policy.exports(headline) if self.pane.study.candidate else ()),
        ]

    def _follow_aim(self) -> None:
        """The figures follow at once. Jobs make the trees and then the policy, for the latest aim only."""
        if self._traced is None:
            return
        aim = self.curve.aim
        self._asked = point = self._traced.result.at(budget=aim.budget, detection=aim.detection)
        self.curve.show_point(point)
        if not self.no_draw.isChecked():
            self.pane.header.headline.setText(_headline(point))
        if not self._patience.isActive():
            self._patience.start()
        if not self.builder.busy:
            self._draw()

    def _draw(self) -> None:
        if self._asked:
            self.builder.start(partial(_draw, self._asked, not self.no_draw.isChecked()))

    def _take(self, made: _Drawn | _Built) -> None:
        if isinstance(made, _Drawn):
            self._take_drawn(made)
        else:
            self._take_built(made)

    def _take_drawn(self, drawn: _Drawn) -> None:
        self.policy.show_trees_alone(drawn.trees, drawn.point.result.unit)
        self._patience.start()
        if drawn.asked is self._asked and self._traced:
            mixed = not self.no_draw.isChecked()
            self.builder.start(partial(_build, drawn, self._traced.settings, mixed))
        else:
            self.policy.details.setEnabled(False)  # They catch up once the marker rests.
            self._draw()

    def _withdraw(self) -> None:
        self.policy.set_current(False)
        self.pane.explain(self.pane.header.headline.text(), "Building this policy…")

    def _take_built(self, built: _Built) -> None:
        point, candidate, solution = built.point, built.candidate, built.view.solution
        self.policy.show_policy(built.view, point.result.problem.require_lane())
        self.price_of_no_draw.setText(built.without_randomness.removeprefix("With no random draw: "))
        self._patience.stop()
        if built.asked is not self._asked:
            self._patience.start()
            self._draw()
            return
        if point is not built.asked:
            self.curve.show_point(point)
        self._best_promise = 1 - point.guarantee.miss_rate if point.unmet and point.guarantee else 0.0
        self.promise.setVisible(self._best_promise > 0)
        if point.unmet:
            self.pane.explain(candidate.headline, candidate.summary, solution.status, candidate.warnings)
        else:
            self.pane.present(candidate, solution.status)

    def _take_failure(self, error: BaseException) -> None:
        self._patience.stop()
        self.pane.explain("This policy could not be built.", "", warnings=(str(error),))
        if not isinstance(error, InputError):
            raise error

    def _set_more_aside(self) -> None:
        """A promise that the threats set aside cannot carry may be possible with more of them."""
        traced, solved = self._traced, self.pane.study.state is State.SOLVED
        if traced and solved and traced.target != _beyond_half(traced.usual, self.curve.aim.detection):
            self.settings_changed.emit()

    def _take_best_promise(self) -> None:
        self.curve.number.set_number(round(self._best_promise, 10))
        self.curve.number.setFocus()
        self._follow_aim()


def _trace(
    problem: Problem, progress: Progress, settings: Settings, target: float | None, earlier: Traced | None
) -> Traced:
    from screener_core.workflows.lane.frontier import find_frontier

    find = partial(
        find_frontier, problem, progress, tolerance=settings.tolerance, confidence=settings.confidence
    )
    usual = earlier.usual if earlier and _still_holds(earlier, problem, settings) else find()
    target = None if progress.should_stop else _beyond_half(usual, target)
    return Traced(usual if target is None else find(detection=target), usual, settings, target)


def _still_holds(earlier: Traced, problem: Problem, settings: Settings) -> bool:
    before = earlier.usual.problem
    same = (before.fingerprint, before.name, earlier.settings) == (
        problem.fingerprint,
        problem.name,
        settings,
    )
    return same and not earlier.usual.frontier.stopped


def _beyond_half(usual: "FrontierResult", target: float | None) -> float | None:
    learned = usual.held_out is not None
    return target if learned and target is not None and usual.at(detection=target).unmet else None


def _headline(point: "Point") -> str:
    if not point.unmet:
        return point.headline
    return "There are too few threats for that promise." if point.guarantee else "That budget is too small."


def _draw(asked: "Point", mixed: bool, _progress: Progress) -> _Drawn:
    point, result = asked if mixed else asked.unmixed, asked.result
    figures = [
        f"Costs {result.in_units(cost)}, catches {percent(detection)}."
        for _, cost, detection in point.part_figures
    ]
    parts = [(share, policy, words) for (share, policy), words in zip(point.parts, figures, strict=True)]
    return _Drawn(asked, point, trees_of(result.items, parts))


def _build(drawn: _Drawn, settings: Settings, mixed: bool, _progress: Progress) -> _Built:
    asked, point, result = drawn.asked, drawn.point, drawn.asked.result
    aim = Aim(asked.request.budget, asked.request.detection)
    candidate = Candidate(
        point.solution.published(),
        _headline(point),
        f"The nearest plan is shown. {point.summary}" if point.unmet else point.summary,
        (*what_is_ignored(result.problem), *point.other_warnings),
        partial(_solve_again, aim=aim, settings=settings, mixed=mixed),
    )
    view = view_of_trees(point.solution, result.items, drawn.trees)
    return _Built(asked, point, view, candidate, asked.without_randomness)


def _solve_again(
    problem: Problem, progress: Progress, aim: Aim, settings: Settings, mixed: bool
) -> "Solution":
    from screener_core.workflows.lane.frontier import solve_lane

    return solve_lane(
        problem,
        progress,
        budget=aim.budget,
        detection=aim.detection,
        confidence=settings.confidence,
        tolerance=settings.tolerance,
        mixed=mixed,
    )
