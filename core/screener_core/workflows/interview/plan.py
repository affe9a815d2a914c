"""Finding an interview plan, and saying in plain words what was found."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from screener_core.model.faults import Fault, InputError, quoted, suggestion
from screener_core.model.problem import Problem
from screener_core.model.site import DEFAULT_WORDINGS, DENY
from screener_core.studies.progress import Progress
from screener_core.studies.sequencing.counting import heuristic_1, heuristic_1a
from screener_core.studies.sequencing.entropy import entropy_plan
from screener_core.studies.sequencing.enumeration import enumerated_order
from screener_core.studies.sequencing.fixed import best_fixed_order
from screener_core.studies.sequencing.optimal import optimal_plan
from screener_core.studies.sequencing.order import given_order, order_as_written
from screener_core.studies.solution import Solution
from screener_core.workflows.interview.methods import ADAPTIVE, GIVEN, OPTIMAL, WRITTEN
from screener_core.workflows.words import amount, percent, with_unit

__all__ = ["InterviewResult", "Solution", "plan_interview", "sequence"]

Method = Callable[[Problem, Progress], Solution]


def optimum(
    problem: Problem, progress: Progress, rivals: Sequence[Method] = (entropy_plan, heuristic_1, heuristic_1a)
) -> Solution:
    """Where it cannot prove a plan optimal, it still does no worse than its rivals."""
    return optimal_plan(problem, progress, rivals)


_SOLVERS: dict[str, Method] = {
    OPTIMAL: optimum,
    "h2": entropy_plan,
    "fixed": best_fixed_order,
    "enumerate": enumerated_order,
    "h1": heuristic_1,
    "h1a": heuristic_1a,
    WRITTEN: lambda problem, _: order_as_written(problem),
}


def sequence(
    problem: Problem,
    *,
    method: str = OPTIMAL,
    order: Sequence[str] | None = None,
    deny_weight: float = 1.0,
    progress: Progress | None = None,
) -> Solution:
    """The interview that a method finds or, given an `order`, that fixed order.

    The methods are optimal, fixed, enumerate, h1, h1a and h2. `deny_weight` is for h2 alone.
    """
    return run_method(_solver(method, order, deny_weight), problem, progress or Progress())


def run_method(solver: Method, problem: Problem, progress: Progress) -> Solution:
    started = progress.seconds
    solution = solver(problem, progress)
    warnings = tuple(dict.fromkeys([*map(str, problem.warnings), *solution.warnings]))
    return replace(solution, warnings=warnings, seconds=progress.seconds - started)


def _solver(method: str, order: Sequence[str] | None, deny_weight: float) -> Method:
    if method not in _SOLVERS:
        hint = suggestion(method, _SOLVERS, "The methods are")
        raise InputError(Fault(f"There is no method {quoted(method)}. {hint}", place="method"))
    if deny_weight != 1:
        if method != "h2" or order is not None:
            raise InputError(Fault('Only the method "h2" weighs denials.', place="deny weight"))
        if not 0 < deny_weight <= 1e12:
            raise InputError(Fault("It must be more than 0, and at most 1e12.", place="deny weight"))
        return lambda problem, progress: entropy_plan(problem, progress, deny_weight)
    return _SOLVERS[method] if order is None else lambda problem, _: given_order(problem, order)


@dataclass(frozen=True, eq=False)
class InterviewResult:
    """A plan, and what it is compared with."""

    problem: Problem
    plan: Solution
    method: str = OPTIMAL

    @cached_property
    def as_written(self) -> Solution:
        return sequence(self.problem, method=WRITTEN)

    @property
    def order(self) -> tuple[str, ...] | None:
        """Of a plan that asks everyone in the same order."""
        return None if self.method in ADAPTIVE else self.plan.policy.finishing_order

    @property
    def never_matter(self) -> list[str]:
        """The questions whose answer cannot change the verdict."""
        interview = self.problem.require_interview()
        return [one.id for one in interview.questions if not interview.rule.matters(one.id)]

    @property
    def cost_of_asking_all(self) -> float:
        return sum(question.cost for question in self.plan.policy.questions)

    @property
    def unit(self) -> str:
        return self.problem.site.interview_unit(self.plan.policy.questions)

    @property
    def headline(self) -> str:
        cost, everything = self.plan.figures.cost, self.cost_of_asking_all
        saving = f", down from {amount(everything)}" if amount(cost) != amount(everything) else ""
        return f"{with_unit(cost, self.unit)} per item{saving}. {self._proof}"

    @property
    def _proof(self) -> str:
        if self.plan.status == "optimal":
            return "No plan can do better." if self.method in ADAPTIVE else "No fixed order beats it."
        if self.plan.bound > 0:
            return f"No plan can beat {self.bound_in_words}."
        return "A better plan may exist."

    @property
    def bound_in_words(self) -> str:
        return amount(_rounded_down(self.plan.bound))

    @property
    def gap_in_words(self) -> str:
        """The most that a better plan could save."""
        return percent(1 - self.plan.bound / self.plan.figures.cost if self.plan.figures.cost else 0)

    @property
    def summary(self) -> str:
        policy, figures = self.plan.policy, self.plan.figures
        length = f"{amount(figures.tests_per_item)} questions on average"
        word = policy.verdicts[DENY].word
        fate = "are denied" if word == DEFAULT_WORDINGS[DENY].word else f"get {quoted(word)}"
        denied = f"{percent(figures.verdicts[DENY])} of items {fate}"
        most = policy.most_tests_from[policy.root]
        return f"{length}, {most} at most; {denied}. Rests on {self.plan.rests_on}."


def _rounded_down(bound: float) -> float:
    """To the digits that `amount` shows, so that what is printed is still a bound."""
    scale = 10.0 ** max(0, 2 - math.floor(math.log10(bound))) if bound > 1e-12 else 1.0
    return math.floor(bound * scale + 1e-9) / scale


def plan_interview(
    problem: Problem,
    progress: Progress,
    order: Sequence[str] | None = None,
    *,
    method: str = OPTIMAL,
    deny_weight: float = 1.0,
) -> InterviewResult:
    plan = sequence(problem, method=method, order=order, deny_weight=deny_weight, progress=progress)
    return InterviewResult(problem, plan, method if order is None else GIVEN)
