"""The frontier of sensors that a model describes."""

import numpy as np

from screener_core.model.lane.items import Modelled
from screener_core.model.lane.laws import special
from screener_core.model.problem import Problem
from screener_core.policy.policy import Figures
from screener_core.studies.frontier.advice import ignored, random_inspection, sensor_warnings
from screener_core.studies.frontier.costs import Costs
from screener_core.studies.frontier.frontier import Choice, Frontier, Request
from screener_core.studies.frontier.kinds import KindsTrace, kinds_differ
from screener_core.studies.frontier.plans import Batch, Plan
from screener_core.studies.frontier.sets import Sets
from screener_core.studies.frontier.simple import single_sensor_curves
from screener_core.studies.frontier.tracing import DEFAULT_TOLERANCE, Trace
from screener_core.studies.progress import Progress
from screener_core.studies.solution import Status


def described_frontier(
    problem: Problem, progress: Progress, tolerance: float | None = None, focus: Request | None = None
) -> Frontier:
    """With a `focus`, the tolerance is met there, and perhaps nowhere else."""
    lane = problem.require_lane()
    if any(not one.answers for one in lane.sensors):
        special()  # Loading SciPy is no part of the seconds that are reported.
    started = progress.seconds
    where = (focus.budget, focus.detection) if focus else ()
    sets, costs = Sets.described(lane), Costs.of(problem)
    trace: Trace
    if len(differing := kinds_differ(sets)) > 1:
        trace = KindsTrace(sets.only([*differing, *(one.sensor.id for one in sets.bins)]), costs, *where)
        trace.solve(problem, progress, tolerance)
    else:
        trace = Trace(sets, costs, *where)
        trace.run(progress, tolerance)
    frontier = DescribedFrontier(problem, trace, tolerance)
    frontier.seconds = progress.seconds - started
    return frontier


class DescribedFrontier(Frontier):
    def __init__(self, problem: Problem, trace: Trace, tolerance: float | None) -> None:
        lane = problem.require_lane()
        assert isinstance(lane.items, Modelled)
        super().__init__(problem, trace.plans, lane.items, lane.rests_on)
        self._dependent = lane.items.dependent()
        self._trace, self.stopped = trace, trace.stopped
        self.vertices = np.column_stack([trace.costs, trace.detections])
        self.gap = trace.gap_at(trace.widest())
        self.status = self._status(self.gap)
        self.single_sensors = single_sensor_curves(trace.sets, trace.prices_paid)
        self.random_inspection = random_inspection(trace.prices_paid)
        worthless = len(trace.plans) <= 2 and all(plan.batch is trace.batches[0] for plan in trace.plans)
        self.warnings = (
            *sensor_warnings(problem, worthless and self.gap <= DEFAULT_TOLERANCE),
            *ignored(problem),
            *_short_of(trace, tolerance),
        )

    def _status(self, gap: float) -> Status:
        if self._dependent:
            return "heuristic"
        proved = self._trace.complete or len(self._trace.ceiling.prices) > 1
        return "optimal" if gap <= 1e-9 else "bounded" if proved else "heuristic"

    def gap_at(self, budget: float) -> float:
        return self._trace.gap_at(budget)

    def _proof(self, request: Request, figures: Figures) -> tuple[Status, float]:
        trace, found = self._trace, figures.detection or 0.0
        if request.budget is not None:
            budget = request.budget
            most = float(np.interp(budget, trace.costs, trace.detections)) + trace.gap_at(budget)
            return self._status(most - found), min(max(most, found), 1.0)
        target = request.detection or 0.0
        least = float(np.interp(target, trace.detections, trace.costs))
        least = least if trace.complete else min(least, trace.ceiling.least_cost(target))
        return self._status((figures.cost - least) / trace.prices_paid.scale), min(least, figures.cost)

    def choose_unmixed(self, request: Request) -> Choice:
        mixed = self.choose(request)
        if len(mixed.parts) == 1:
            return mixed
        near = dict.fromkeys(plan.batch.others for _, plan in mixed.parts if plan.batch.others)
        near = near or dict.fromkeys(one.others for one in self._trace.batches[:3] if one.others)
        batches = [*self._trace.batches, *(others() for others in near)]
        plans = [plan for batch in batches if (plan := _best_in(batch, request))]
        if request.budget is None:
            return Choice(((1.0, min(plans, key=lambda plan: (plan.cost, -plan.detection))),))
        return Choice(((1.0, max(plans, key=lambda plan: (round(plan.detection, 12), -plan.cost))),))


def _best_in(batch: Batch, request: Request) -> Plan | None:
    if request.budget is None:
        fit = np.flatnonzero(batch.detections >= (request.detection or 0.0) - 1e-12)
        order = np.lexsort((-batch.detections[fit], batch.costs[fit]))
    else:
        fit = np.flatnonzero(batch.costs <= request.budget * (1 + 1e-12))
        order = np.lexsort((batch.costs[fit], -batch.detections[fit].round(12)))
    return Plan(batch, int(fit[order[0]])) if len(fit) else None


def _short_of(trace: Trace, tolerance: float | None) -> list[str]:
    gap = f"A policy may exist that detects up to {trace.gap:.2g} more."
    if trace.stopped and trace.gap:
        return [f"Stopped early, with the best plans found so far. {gap}"]
    if trace.gap > (DEFAULT_TOLERANCE if tolerance is None else tolerance):
        cause = "several kinds of threat" if isinstance(trace, KindsTrace) else "these sensors"
        return [f"The tolerance is finer than can be proved for {cause}. {gap}"]
    return []
