"""Finding an interview plan, and saying in plain words what was found."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from screener_core.model.problem import Problem
from screener_core.model.site import DENY
from screener_core.studies.progress import Progress
from screener_core.studies.sequencing.optimal import optimal_plan
from screener_core.studies.sequencing.order import given_order
from screener_core.studies.solution import Solution
from screener_core.workflows.words import amount, percent

__all__ = ["InterviewResult", "Solution", "plan_interview", "sequence"]


def sequence(
    problem: Problem, *, order: Sequence[str] | None = None, progress: Progress | None = None
) -> Solution:
    """The interview with the least expected cost or, given an `order`, that fixed order."""
    progress = progress or Progress()
    started = progress.seconds
    solution = optimal_plan(problem, progress) if order is None else given_order(problem, order)
    warnings = (*map(str, problem.warnings), *solution.warnings)
    return replace(solution, warnings=warnings, seconds=progress.seconds - started)


@dataclass(frozen=True, eq=False)
class InterviewResult:
    """A plan, with the order as written to compare it with."""

    problem: Problem
    plan: Solution
    as_written: Solution

    @property
    def cost_of_asking_all(self) -> float:
        return sum(question.cost for question in self.plan.policy.questions)

    @property
    def unit(self) -> str:
        """What costs are counted in. Where every question costs 1, that is questions."""
        plain = all(question.cost == 1 for question in self.plan.policy.questions)
        return self.problem.site.question_unit or ("questions" if plain else "cost units")

    @property
    def headline(self) -> str:
        cost, everything = self.plan.figures.cost, self.cost_of_asking_all
        saving = f", down from {amount(everything)}" if amount(cost) != amount(everything) else ""
        proof = "No plan can do better." if self.plan.status == "optimal" else "A better plan may exist."
        return f"{amount(cost)} {self.unit} per item{saving}. {proof}"

    @property
    def summary(self) -> str:
        policy, figures = self.plan.policy, self.plan.figures
        length = f"{amount(figures.tests_per_item)} questions on average"
        denied = f"{percent(figures.verdicts[DENY])} of items are denied"
        most = policy.most_tests_from[policy.root]
        return f"{length}, {most} at most; {denied}. Rests on {self.plan.rests_on}."


def plan_interview(
    problem: Problem, progress: Progress, order: Sequence[str] | None = None
) -> InterviewResult:
    plan = sequence(problem, order=order, progress=progress)
    return InterviewResult(problem, plan, sequence(problem, order=list(plan.policy.tests)))
