"""Finding the cost-detection frontier, reading plans off it, and saying in plain words what was found."""

import math
from dataclasses import dataclass
from functools import cached_property

from screener_core.model.faults import Fault, InputError
from screener_core.model.lane.items import Items
from screener_core.model.population import Floats
from screener_core.model.problem import Problem
from screener_core.policy.policy import Guarantee, Policy
from screener_core.studies.frontier.advice import ignored
from screener_core.studies.frontier.described import described_frontier
from screener_core.studies.frontier.frontier import Choice, Frontier, Request
from screener_core.studies.progress import Progress
from screener_core.studies.solution import Solution, Status
from screener_core.workflows.draw_words import cleared_untested
from screener_core.workflows.words import amount, percent, with_unit

__all__ = ["FrontierResult", "Point", "Solution", "find_frontier", "solve_lane"]


def find_frontier(
    problem: Problem,
    progress: Progress | None = None,
    *,
    tolerance: float | None = None,
    budget: float | None = None,
    detection: float | None = None,
    confidence: float = 0.95,
    seed: int = 0,
) -> "FrontierResult":
    """The whole frontier. With no `tolerance` it is exact where that is quick, and else within 0.001.

    A `budget` or a `detection` concentrates the work there: the gap elsewhere may then be wider, and
    learned sensors set aside as many threats as that promise needs.
    """
    if tolerance is not None and not 0 <= tolerance <= 1:
        raise InputError(Fault("It must be a share from 0 to 1.", place="tolerance"))
    if not 0 < confidence < 1:
        raise InputError(Fault("It must be more than 0 and less than 1, such as 0.95.", place="confidence"))
    progress = progress or Progress()
    focus = None if budget is None and detection is None else Request(budget, detection)
    if problem.require_lane().learned:
        from screener_core.studies.frontier.learned.frontier import learned_frontier

        return FrontierResult(learned_frontier(problem, progress, detection, confidence, seed))
    return FrontierResult(described_frontier(problem, progress, tolerance, focus))


def solve_lane(
    problem: Problem,
    progress: Progress | None = None,
    *,
    budget: float | None = None,
    detection: float | None = None,
    confidence: float = 0.95,
    tolerance: float | None = None,
    seed: int = 0,
    mixed: bool = True,
    method: str | None = None,
) -> Solution:
    """The most detection within a budget, or the least cost for a detection. Give one of the two.

    Unless `mixed`, the policy has no random draw. If the status is infeasible, the first warning says why.
    The `method` is by default "lp" for a lane with limits that "dp" would ignore.
    """
    from screener_core.workflows.lane.port import Goals, needs_port, plan_port

    Request(budget, detection)
    if method not in (None, "dp", "lp"):
        raise InputError(Fault('It must be "dp" or "lp".', place="method"))
    if method == "lp" or (method is None and needs_port(problem)):
        goals = Goals(budget=budget, detection=detection)
        return plan_port(
            problem, progress, goals, mixed=mixed, tolerance=tolerance, confidence=confidence, seed=seed
        ).solution
    result = find_frontier(
        problem,
        progress or Progress(),
        tolerance=tolerance,
        budget=budget,
        detection=detection,
        confidence=confidence,
        seed=seed,
    )
    point = result.at(budget=budget, detection=detection)
    return (point if mixed else point.unmixed).solution


@dataclass(frozen=True, eq=False)
class FrontierResult:
    """Curves are arrays with a row of cost and detection for each vertex."""

    frontier: Frontier

    @property
    def problem(self) -> Problem:
        return self.frontier.problem

    @property
    def vertices(self) -> Floats:
        """Rising, from the cheapest policy to full detection. For learned sensors, as fitted."""
        return self.frontier.vertices

    @property
    def held_out(self) -> Floats | None:
        """For learned sensors: the same plans, on rows that they never saw."""
        return self.frontier.held_out

    @property
    def single_sensors(self) -> dict[str, Floats]:
        """By device."""
        return dict(self.frontier.single_sensors)

    @property
    def random_inspection(self) -> Floats:
        return self.frontier.random_inspection

    @property
    def directions(self) -> dict[str, str]:
        """By learned sensor, which readings point to a threat."""
        return dict(self.frontier.directions)

    @property
    def items(self) -> Items:
        """What the solutions' figures are taken on. Unfold their policies on these."""
        return self.frontier.items

    @property
    def gap(self) -> float | None:
        """The most detection that any policy could add at any budget. None for learned sensors."""
        return self.frontier.gap

    @property
    def status(self) -> Status:
        return self.frontier.status

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.frontier.warnings

    @property
    def seconds(self) -> float:
        return self.frontier.seconds

    @property
    def unit(self) -> str:
        return self.problem.site.unit or "cost units"

    def in_units(self, cost: float) -> str:
        return with_unit(cost, self.problem.site.unit)

    def at(self, *, budget: float | None = None, detection: float | None = None) -> "Point":
        request = Request(budget, detection)
        return Point(self, request, self.frontier.choose(request))

    def vertex_policy(self, vertex: int) -> Policy:
        return self.frontier.policy(vertex)

    @property
    def suggested_budget(self) -> float:
        """Where a marker might start: the vertex that is furthest ahead of random inspection."""
        costs, detections = (self.vertices if self.held_out is None else self.held_out).T
        return float(costs[(detections * self.random_inspection[-1, 0] - costs).argmax()])

    @property
    def headline(self) -> str:
        return self.at(budget=self.suggested_budget).headline

    @property
    def summary(self) -> str:
        everything = f"Inspecting every item costs {self.in_units(self.random_inspection[-1, 0])}."
        plans = f"{len(self.vertices):,} plans on the frontier. {_proof(self, self.gap, 'at any budget')}"
        return f"{plans} {everything} Rests on {self.frontier.rests_on}."


@dataclass(frozen=True, eq=False)
class Point:
    """One budget or target. `cost` and `detection` are there at once; the policy is built on first use."""

    result: FrontierResult
    request: Request
    choice: Choice

    @property
    def cost(self) -> float:
        return self.choice.cost

    @property
    def detection(self) -> float:
        return self.choice.detection

    @property
    def unmet(self) -> str:
        """Why no policy meets the request, or empty. The point is then the nearest that can be had."""
        return self.choice.unmet

    @property
    def guarantee(self) -> Guarantee | None:
        return self.choice.guarantee

    @cached_property
    def gap(self) -> float | None:
        """The most detection that any policy could add within the budget, or else at this cost."""
        frontier, budget = self.result.frontier, self.request.budget
        budget = self.cost if budget is None else budget
        if (gap := frontier.gap_at(budget)) is None:
            return None
        behind = frontier.choose(Request(budget)).detection - self.detection
        return gap + (behind if behind > 1e-10 else 0.0)

    @cached_property
    def solution(self) -> Solution:
        return self.result.frontier.solution(self.request, self.choice)

    @property
    def other_warnings(self) -> tuple[str, ...]:
        """The solution's, less those of what the frontier ignores, for a reader who is told that apart."""
        apart = ignored(self.result.problem)
        return tuple(one for one in self.solution.warnings if one not in apart)

    @property
    def parts(self) -> list[tuple[float, Policy]]:
        """The one or two trees of the mix, the cheaper first, each with its share of the items."""
        return [(share, self.result.frontier.policy_of(plan)) for share, plan in self.choice.parts]

    @property
    def part_figures(self) -> list[tuple[float, float, float]]:
        """The share, cost and detection of each of the `parts`."""
        return [(share, plan.cost, plan.detection) for share, plan in self.choice.parts]

    @property
    def is_mix(self) -> bool:
        return len(self.choice.parts) > 1

    @property
    def loads(self) -> dict[str, float]:
        return self.solution.figures.loads_by_device(self.solution.policy.sensors)

    @cached_property
    def unmixed(self) -> "Point":
        """The best plan found for the same request that needs no random draw."""
        return Point(self.result, self.request, self.result.frontier.choose_unmixed(self.request))

    @property
    def headline(self) -> str:
        if self.unmet:
            return self.unmet
        caught = f"{percent(self.detection)} of threats caught {self._spent}."
        if promise := self.guarantee:
            missed = f"At most {percent(promise.miss_rate)} are missed"
            return f"{caught} {missed}, with {percent(promise.confidence)} confidence."
        return f"{caught} {_proof(self.result, self.gap, 'at that cost')}"

    @property
    def _spent(self) -> str:
        words = "for" if self.result.problem.site.unit else "at a cost of"
        return f"{words} {self.result.in_units(self.cost)} per item"

    @property
    def summary(self) -> str:
        figures, everything = self.solution.figures, self.result.random_inspection[-1, 0]
        alarms = f"{percent(figures.false_alarm_rate or 0.0)} of harmless items are inspected."
        by_chance = percent(min(self.cost / everything, 1) if everything else 1)
        compared = f"Inspecting at random would catch {by_chance} for the same cost."
        untested = cleared_untested(self.solution.policy)
        return " ".join([*untested, alarms, compared, f"Rests on {self.solution.rests_on}."])

    @property
    def without_randomness(self) -> str:
        """What it costs to do without the draw."""
        if not self.is_mix:
            return "This plan needs no random draw."
        plain = self.unmixed
        offer = f"With no random draw: {percent(plain.detection)} caught {plain._spent}"
        if self.request.budget is None:
            return f"{offer}, which is {amount(max(plain.cost - self.cost, 0))} {self.result.unit} more."
        return f"{offer}, which misses {percent(self.detection - plain.detection)} more of the threats."


def _proof(result: FrontierResult, gap: float | None, where: str) -> str:
    if gap is None:
        return "Estimated on rows that the plan never saw; a better plan may exist."
    if result.status == "heuristic":
        return "A better plan may exist."
    if gap <= 1e-9:
        return f"No plan can do better {where}."
    # Rounded up, so that what is printed is still a bound.
    digit = 10.0 ** (math.floor(math.log10(gap)) - (gap >= 0.01))
    return (
        f"No plan catches over {amount(100 * math.ceil(gap / digit) * digit)}% more of the threats {where}."
    )
