"""One trial: the study solved again for a variant of the project, beside a policy that stays as it is."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from screener_core.model.faults import Fault, InputError, quoted, suggestion
from screener_core.model.lane.items import Items
from screener_core.model.population import Population
from screener_core.model.problem import Problem, Review
from screener_core.model.project import Project
from screener_core.planning.aim import Aim, Measure
from screener_core.planning.crew import Part
from screener_core.planning.inputs import REQUEST, Input, find_input
from screener_core.planning.queues.inputs import of_queue, queue_inputs
from screener_core.planning.queues.study import QueueResult
from screener_core.planning.variants import changed_problem, changed_project, without_question
from screener_core.policy.evaluate import evaluate
from screener_core.policy.policy import Figures, Policy
from screener_core.studies.progress import Progress, Stopped

if TYPE_CHECKING:
    from screener_core.studies.solution import Solution

Solve = Callable[[Problem, Aim, Progress], tuple["Solution", Items | None]]
"""Gives also the rows that it held out, if it did, so that a fixed policy is judged on the same."""


@dataclass(frozen=True)
class Trial:
    """`changes` holds new values by their inputs' keys. One with a `fault` is marked, and not tried."""

    label: str = ""
    changes: tuple[tuple[str, float], ...] = ()
    without: tuple[str, ...] = ()
    fault: str = ""

    @property
    def plan_changes(self) -> dict[str, float]:
        return {key: value for key, value in self.changes if not of_queue(key)}


@dataclass(frozen=True, eq=False)
class Outcome:
    """`best` is missing where `fault` says why, and `kept`, the fixed policy's, where `unfit` does.

    Where waits are wanted, `queue` has them, or `queue_fault` says why not.
    """

    best: Figures | None = None
    status: str = "invalid"
    fault: str = ""
    kept: Figures | None = None
    unfit: str = ""
    policy: Policy | None = None
    warnings: tuple[str, ...] = ()
    rests_on: str = ""
    seconds: float = 0.0
    cut_short: bool = False
    queue: QueueResult | None = None
    queue_fault: str = ""


@dataclass(frozen=True, eq=False)
class Bench:
    """All that a trial needs. It travels to other processes, so its functions are those of modules."""

    project: Project
    aim: Aim
    review: Callable[[Project], Review]
    solve: Solve
    without_device: Callable[[Problem, str], Problem]
    inputs: Mapping[str, Input] = field(default_factory=dict)
    seconds_each: float | None = None
    fixed: Policy | None = None

    @property
    def all_inputs(self) -> dict[str, Input]:
        """With the queue's, which only a sweep or a scenario can change."""
        return {**self.inputs, **queue_inputs(self.project)}

    @property
    def measure(self) -> Measure:
        """What the study makes as good as it can."""
        if self.aim.kind == "miss_rate" and not self.project.responses:
            return "false_alarm_rate"
        return "detection" if self.aim.kind == "budget" else "cost"

    def figures(self, trial: Trial, progress: Progress) -> Outcome:
        """Without the policy, which can be large."""
        return replace(self.run(trial, progress), policy=None)

    def run(self, trial: Trial, progress: Progress) -> Outcome:
        try:
            problem, aim = self.variant(trial)
        except InputError as error:
            return Outcome(fault=_said(error))
        outcome, held_out = self._solved(problem, aim, progress)
        if self.fixed is None:
            return outcome
        if any(
            self.inputs[key].role == "rule" and value != self.inputs[key].value
            for key, value in trial.plan_changes.items()
        ):
            return replace(outcome, unfit="It was made for another rule.")
        try:
            return replace(outcome, kept=figures_under(self.fixed, problem, held_out))
        except InputError as error:
            return replace(outcome, unfit=_said(error))

    def variant(self, trial: Trial) -> tuple[Problem, Aim]:
        if trial.fault:
            raise InputError(Fault(trial.fault))
        changes = [(find_input(self.inputs, key), value) for key, value in trial.plan_changes.items()]
        found = self.review(changed_project(self.project, changes))
        if found.problem is None:
            labels = {one.field: one.label for one, _ in changes}
            raise InputError(*(replace(one, place=labels.get(one.field, one.place)) for one in found.faults))
        problem = changed_problem(found.problem, self.project, changes)
        for name in trial.without:
            problem = self._without(problem, name)
        return problem, replace(self.aim, number=dict(trial.changes).get(REQUEST, self.aim.number))

    def _without(self, problem: Problem, name: str) -> Problem:
        known = [*(one.id for one in self.project.questions), *(one.id for one in self.project.sensors)]
        if name not in known:
            raise InputError(Fault(f"There is no test {quoted(name)}. {suggestion(name, known)}"))
        if problem.interview and name in problem.interview.rule.levels:
            return without_question(problem, name)
        if self.aim.kind != "interview" and name in problem.require_lane().by_id:
            return self.without_device(_no_longer_first(problem, name), name)
        return problem  # It is no part of this study, or has gone with another test already.

    def _solved(self, problem: Problem, aim: Aim, progress: Progress) -> tuple[Outcome, Items | None]:
        part = Part(progress, self.seconds_each)
        try:
            solution, held_out = self.solve(problem, aim, part)
        except InputError as error:
            return Outcome(fault=_said(error)), None
        except Stopped:
            progress.check()
            return Outcome(status="unsolved", fault="No plan was found in the time allowed."), None
        if solution.status == "infeasible":
            own = [one for one in solution.warnings if one not in set(map(str, problem.warnings))]
            why = own[-1 if aim.kind == "miss_rate" else 0] if own else "No policy meets the request."
            return Outcome(status="infeasible", fault=why), held_out
        return Outcome(
            solution.figures,
            solution.status,
            policy=solution.published(),
            warnings=solution.warnings,
            rests_on=solution.rests_on,
            seconds=solution.seconds,
            cut_short=part.out_of_time and solution.status != "optimal",
        ), held_out


def _no_longer_first(problem: Problem, device: str) -> Problem:
    """The other sensors wait for one that reads every item first, but do not need it."""
    lane = problem.require_lane()
    if not lane.by_id[device].first:
        return problem
    sensors = tuple(
        one if one.device == device else replace(one, after=tuple(at for at in one.after if at != device))
        for one in lane.sensors
    )
    return replace(problem, lane=replace(lane, sensors=sensors))


def _said(error: InputError) -> str:
    return str(error.faults[0])


def population_for(policy: Policy, problem: Problem) -> Population | Items:
    return problem.require_lane().items if policy.sensors else problem.require_interview().population


def figures_under(policy: Policy, problem: Problem, held_out: Items | None = None) -> Figures:
    """What a policy does, unchanged, in a world that it may not have been made for."""
    population = held_out if held_out is not None and policy.sensors else population_for(policy, problem)
    return evaluate(repriced(policy, problem), population)


def repriced(policy: Policy, problem: Problem) -> Policy:
    """A policy carries its own copies of all costs, and these must follow the problem's."""
    lane = problem.lane
    questions = {one.id: one for one in problem.interview.questions} if problem.interview else {}
    tests = questions | (lane.by_id if lane else {})
    for name in sorted({*policy.tests_used, *(one.id for one in policy.questions)}):
        if name not in tests:
            raise InputError(Fault(f"It needs “{policy.tests[name].label}”."))
        if tests[name].labels != policy.tests[name].labels:
            raise InputError(Fault(f"It was made for other results of “{tests[name].label}”."))
    setups, responses = (lane.setups, lane.responses) if lane else ({}, {})
    return replace(
        policy,
        site=problem.site,
        questions=tuple(replace(one, cost=tests[one.id].cost) for one in policy.questions),
        sensors=tuple(replace(one, cost=tests.get(one.id, one).cost) for one in policy.sensors),
        setups={name: setups.get(name, one) for name, one in policy.setups.items()},
        responses={name: responses.get(name, one) for name, one in policy.responses.items()},
    )
