"""Every sequencing method on one problem, side by side."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from screener_core.model.faults import InputError
from screener_core.model.problem import Problem
from screener_core.studies.progress import Part, Progress
from screener_core.studies.sequencing.edits import Edit, Edits, general_edits
from screener_core.studies.sequencing.lengths import Lengths, interview_lengths
from screener_core.studies.solution import Solution
from screener_core.workflows.interview.methods import DEFAULT_TIME_LIMIT, OPTIMAL, TITLES, WRITTEN
from screener_core.workflows.interview.plan import InterviewResult, optimum, run_method, sequence

__all__ = ["TURNS", "Comparison", "Edit", "Edits", "Lengths", "compare_methods", "edits_of", "stage"]

TURNS = (WRITTEN, "h2", OPTIMAL, "h1", "h1a", "fixed", "enumerate")
"""Something to look at comes first, and then the plan that most people came for."""

_SECONDS_FOR_EDITS, _SECONDS_FOR_EDITS_WHEN_LATE = 5.0, 0.5


def stage(
    whole: Progress,
    title: str,
    time_limit: float | None,
    on_partial: Callable[[Solution], None] | None = None,
) -> Part:
    """Begin a part of a longer job, whose messages are passed on under its title."""

    def pass_on(fraction: float | None, message: str) -> None:
        whole.report(fraction, ": ".join(dict.fromkeys(filter(None, (title, message)))))

    part = Part(whole, time_limit, pass_on, on_partial)
    part.report(None)
    return part


@dataclass(frozen=True, eq=False)
class Comparison:
    """By method: its plan so far, or why it has none. `running` names the method still at work."""

    problem: Problem
    plans: Mapping[str, Solution] = field(default_factory=dict)
    refusals: Mapping[str, str] = field(default_factory=dict)
    lengths: Mapping[str, Lengths] = field(default_factory=dict)
    edits: Edits | None = None
    running: str | None = None

    @property
    def ranked(self) -> list[str]:
        """The methods that have a plan, cheapest first."""
        found = (method for method in TITLES if method in self.plans)
        return sorted(found, key=lambda method: float(f"{self.plans[method].figures.cost:.10g}"))

    @property
    def bound(self) -> float:
        """No plan of any kind costs less."""
        return self.plans[OPTIMAL].bound if OPTIMAL in self.plans else 0.0

    def result(self, method: str) -> InterviewResult:
        return InterviewResult(self.problem, self.plans[method], method)

    def having(self, method: str, plan: Solution) -> "Comparison":
        return replace(self, plans={**self.plans, method: plan})

    def with_best_adopted(self) -> "Comparison":
        """The search for the optimum may have run out of time before a later method did better."""
        if OPTIMAL not in self.plans or (best := self.ranked[0]) == OPTIMAL:
            return self
        better = self.plans[best]
        adopted = self.having(
            OPTIMAL, replace(self.plans[OPTIMAL], policy=better.policy, figures=better.figures)
        )
        return replace(adopted, lengths={**self.lengths, OPTIMAL: self.lengths[best]})


def compare_methods(
    problem: Problem, progress: Progress, time_limit: float = DEFAULT_TIME_LIMIT
) -> Comparison:
    """Each method has `time_limit` seconds. The comparison is offered at each new or better plan."""
    problem.require_interview()
    found = Comparison(problem)
    for method in TURNS:
        if progress.should_stop and found.plans:
            found = replace(found, refusals={**found.refusals, method: "Cancelled before its turn."})
            continue
        found = replace(found, running=method)
        if found.plans:
            progress.offer(found)
        found = _with_method(found, method, progress, time_limit).with_best_adopted()
    return replace(found, running=None, edits=edits_of(found.result(found.ranked[0]), progress))


def _with_method(found: Comparison, method: str, whole: Progress, time_limit: float) -> Comparison:
    problem = found.problem
    turn = stage(whole, TITLES[method], time_limit, lambda plan: whole.offer(found.having(method, plan)))
    try:
        if method == OPTIMAL:
            # The other methods have their own turns, and `with_best_adopted` covers them.
            plan = run_method(partial(optimum, rivals=()), problem, turn)
        else:
            plan = sequence(problem, method=method, progress=turn)
    except InputError as error:
        if method == OPTIMAL and not found.plans:
            raise
        return replace(found, refusals={**found.refusals, method: error.faults[0].cause})
    lengths = interview_lengths(plan.policy, problem.require_interview().population)
    return replace(found.having(method, plan), lengths={**found.lengths, method: lengths})


def edits_of(result: InterviewResult, whole: Progress) -> Edits:
    """Where the rule leaves cases open, the edits are those of this plan, which has decided them."""
    interview, late = result.problem.require_interview(), whole.should_stop
    progress = Progress(_SECONDS_FOR_EDITS_WHEN_LATE) if late else stage(whole, "Edits", _SECONDS_FOR_EDITS)
    return general_edits(replace(interview, rule=result.plan.policy.rule or interview.rule), progress)
