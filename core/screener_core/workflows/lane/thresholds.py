"""What if each sensor has one alarm level? The best such plan, and what that simplicity costs."""

from dataclasses import dataclass, replace

from screener_core.model.faults import Fault, InputError, counted
from screener_core.model.lane.lane import Limits
from screener_core.model.population import Floats
from screener_core.model.problem import Problem
from screener_core.policy.policy import Policy
from screener_core.studies.progress import Progress, Stopped
from screener_core.studies.solution import Solution
from screener_core.studies.thresholds.levels import NEWTON
from screener_core.studies.thresholds.pareto import DIVISIONS
from screener_core.studies.thresholds.plan import Alarm
from screener_core.studies.thresholds.structures import (
    ANY,
    BEST,
    MOST_SENSORS,
    PARALLEL,
    SERIES,
    name_in_rules,
)
from screener_core.studies.thresholds.study import (
    AlarmPlan,
    Options,
    Study,
    missing_prices,
    price_of_misses,
    total_cost,
    warned,
)
from screener_core.studies.thresholds.trees import MOST_ENUMERATED
from screener_core.workflows.lane.thresholds_words import alarm_in_words, broken_limits
from screener_core.workflows.words import amount, percent

__all__ = [
    "Alarm",
    "AlarmPlan",
    "Simplicity",
    "Solution",
    "ThresholdsResult",
    "alarm_in_words",
    "frontier_to_compare",
    "missing_prices",
    "names_in_rules",
    "pareto_plans",
    "plan_thresholds",
    "structures_for",
]

_SECONDS_FOR_A_PART = 10.0
_LONGEST_RULE = 400


def structures_for(problem: Problem) -> dict[str, str]:
    """The structures that suit this project, the default first, each with its words for a menu."""
    count = len(problem.require_lane().sensors)
    found = {BEST: "Best tree"}
    if count <= MOST_ENUMERATED:
        found = {BEST: "Best tree that uses every sensor", ANY: "Best tree, which may leave sensors out"}
    if 1 < count <= MOST_SENSORS:
        found[SERIES] = "Series: deny if any sensor alarms"
        found |= {f"{some}-of-n": f"Deny if {some} of the {count} alarm" for some in range(2, count)}
        found[PARALLEL] = "Parallel: deny if all alarm"
    return found


def names_in_rules(problem: Problem) -> list[str]:
    sensors = problem.require_lane().sensors
    return [name_in_rules(one, sensors) for one in sensors]


@dataclass(frozen=True, eq=False)
class Simplicity:
    """The frontier's plan with the least total cost, and how much `extra` one level a sensor costs."""

    solution: Solution
    total_cost: float
    extra: float


@dataclass(frozen=True, eq=False)
class ThresholdsResult:
    """`simplicity` is None if the frontier was not asked for, or was not found in time."""

    problem: Problem
    options: Options
    plan: AlarmPlan
    simplicity: Simplicity | None = None

    @property
    def solution(self) -> Solution:
        return self.plan.solution

    @property
    def total_cost(self) -> float:
        return self.plan.total_cost or 0.0

    @property
    def thresholds(self) -> dict[str, float]:
        return {alarm.sensor.id: alarm.level for alarm in self.plan.alarms}

    @property
    def alarms(self) -> dict[str, str]:
        """By sensor, its level and direction in words."""
        return {alarm.sensor.id: alarm_in_words(alarm) for alarm in self.plan.alarms}

    @property
    def unit(self) -> str:
        return self.problem.site.unit or "cost units"

    @property
    def headline(self) -> str:
        cost = f"{amount(self.total_cost)} {self.unit} per item in all, counting missed threats."
        if self.solution.status == "optimal":
            return f"{cost} No plan of this structure can do better."
        return f"{cost} The best of {counted(self.plan.trees, 'tree')}; a better plan may exist."

    @property
    def summary(self) -> str:
        figures = self.solution.figures
        caught, inspected = percent(figures.detection or 0.0), percent(figures.false_alarm_rate or 0.0)
        return (
            f"Screening costs {amount(figures.cost)}, catches {caught} of threats and inspects {inspected} "
            f"of harmless items. Rests on {self.solution.rests_on}."
        )

    @property
    def rule_in_words(self) -> str:
        constant = {"true": "Deny every item.", "false": "No alarm denies an item."}
        words = constant.get(self.plan.rule, f"Deny on these alarms: {self.plan.rule}.")
        if len(words) > _LONGEST_RULE:
            words = "The sets of alarms that deny are too many to list here."
        stopping = [one.sensor.id for one in self.plan.alarms if one.sensor.denies or one.sensor.deny_cuts]
        return f"{words} Some readings of {', '.join(stopping)} deny by themselves." if stopping else words

    @property
    def cost_of_simplicity(self) -> str:
        if self.simplicity is None:
            return ""
        extra, least = self.simplicity.extra, self.simplicity.total_cost
        if extra <= 1e-6 * self.total_cost:
            return "The simplicity costs nothing here: no plan found on the frontier is cheaper."
        share = f", or {percent(extra / self.total_cost)} of the total"
        return (
            f"The simplicity costs {amount(extra)} {self.unit} per item{share}: "
            f"the frontier's best plan comes to {amount(least)}."
        )

    def pareto(self, progress: Progress | None = None) -> list[AlarmPlan]:
        """Of the same structure. This takes a while, so a window calls it in a worker."""
        return _pareto(self.problem, self.options, progress or Progress(), DIVISIONS)


def plan_thresholds(
    problem: Problem,
    progress: Progress | None = None,
    *,
    structure: str = BEST,
    rule: str | None = None,
    method: str = NEWTON,
    seed: int = 0,
    against_frontier: bool = True,
) -> ThresholdsResult:
    """The least total cost with one of the `structures_for` the project, or with a rule over the alarms."""
    progress, options = progress or Progress(), Options(structure, rule, method, seed)
    plan = _study(problem, options, progress).cheapest()
    result = ThresholdsResult(problem, options, _with_warnings(problem, plan))
    if not against_frontier or progress.should_stop:
        return result
    progress.offer(result)
    try:
        return replace(result, simplicity=_simplicity(result, _Part(progress)))
    except Stopped:
        return result
    except InputError as error:
        note = f"It could not be compared with the frontier. {error.faults[0].cause}"
        return replace(result, plan=warned(result.plan, note))


def pareto_plans(
    problem: Problem,
    progress: Progress | None = None,
    *,
    structure: str = BEST,
    rule: str | None = None,
    method: str = NEWTON,
    seed: int = 0,
    divisions: int = DIVISIONS,
) -> list[AlarmPlan]:
    """Plans that trade cost, misses and false alarms, by rising cost. They need no price on a miss."""
    if not 1 <= divisions <= 50:
        raise InputError(Fault("It must be a whole number from 1 to 50.", place="divisions"))
    return _pareto(problem, Options(structure, rule, method, seed), progress or Progress(), divisions)


def _pareto(problem: Problem, options: Options, progress: Progress, divisions: int) -> list[AlarmPlan]:
    return [_with_warnings(problem, one) for one in _study(problem, options, progress).pareto_set(divisions)]


def _study(problem: Problem, options: Options, progress: Progress) -> Study:
    opening: Policy | None = None
    if problem.require_lane().opens_with_interview:
        from screener_core.workflows.interview.plan import sequence

        opening = sequence(problem, progress=_Part(progress)).policy
    return Study(problem, options, progress, opening)


def _with_warnings(problem: Problem, plan: AlarmPlan) -> AlarmPlan:
    limits = broken_limits(problem.require_lane(), plan.solution.figures)
    return warned(plan, *map(str, problem.warnings), *limits)


def _simplicity(result: ThresholdsResult, progress: Progress) -> Simplicity:
    solution = _frontiers_best(_without_limits(result.problem), progress, result.options.seed)
    total = total_cost(result.problem, solution.figures) or 0.0
    if progress.should_stop and total >= result.total_cost:
        raise Stopped
    return Simplicity(solution, total, max(result.total_cost - total, 0.0))


def _frontiers_best(problem: Problem, progress: Progress, seed: int) -> Solution:
    """On the same lane: the plain frontier would skip its interview and its correlations."""
    from screener_core.workflows.lane.frontier import find_frontier
    from screener_core.workflows.lane.port import Goals, needs_port, plan_port

    if needs_port(problem):
        return plan_port(problem, progress, Goals("total_cost"), seed=seed).solution
    frontier = find_frontier(problem, progress, seed=seed)
    costs, detections = frontier.vertices.T
    cheapest = (costs - (price_of_misses(problem) or 0.0) * detections).argmin()
    return frontier.at(budget=float(costs[cheapest])).solution


def _without_limits(problem: Problem) -> Problem:
    lane = problem.require_lane()
    sensors = tuple(replace(one, capacity=None) for one in lane.sensors)
    return replace(problem, lane=replace(lane, sensors=sensors, limits=Limits()))


def frontier_to_compare(problem: Problem, progress: Progress) -> Floats | None:
    """The cost and detection of the frontier's plans on the same lane. None if it was stopped."""
    from screener_core.workflows.lane.frontier import find_frontier
    from screener_core.workflows.lane.port import needs_port, plan_port

    if needs_port(unlimited := _without_limits(problem)):
        curve = plan_port(unlimited, part := _Part(progress), curve=True).curve
        return None if curve is None or part.should_stop else curve.vertices
    found = find_frontier(unlimited, progress)
    vertices = found.vertices if found.held_out is None else found.held_out
    return None if found.frontier.stopped else vertices[vertices[:, 0].argsort(kind="stable")]


class _Part(Progress):
    """For work on the side: it stops with the whole, or once it has had its own share of time."""

    def __init__(self, whole: Progress) -> None:
        left = _SECONDS_FOR_A_PART if whole.time_limit is None else max(whole.time_limit - whole.seconds, 0)
        super().__init__(min(left, _SECONDS_FOR_A_PART), whole.report)
        self._whole = whole

    @property
    def should_stop(self) -> bool:
        return self._whole.should_stop or super().should_stop
