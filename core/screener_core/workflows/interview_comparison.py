"""Every sequencing method on one problem, side by side."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from screener_core.model.faults import InputError
from screener_core.model.problem import Problem
from screener_core.studies.progress import Progress
from screener_core.studies.sequencing.edits import Edit, Edits, general_edits
from screener_core.studies.sequencing.lengths import Lengths, interview_lengths
from screener_core.studies.solution import Solution
from screener_core.workflows.interview import InterviewResult, optimum, run_method, sequence
from screener_core.workflows.interview_methods import DEFAULT_TIME_LIMIT, OPTIMAL, TITLES, WRITTEN

__all__ = ["TURNS", "Comparison", "Edit", "Edits", "Lengths", "Stage", "compare_methods", "edits_of"]

TURNS = (WRITTEN, "h2", OPTIMAL, "h1", "h1a", "fixed", "enumerate")
"""Something to look at comes first, and then the plan that most people came for."""

_SECONDS_FOR_EDITS, _SECONDS_FOR_EDITS_WHEN_LATE = 5.0, 0.5


class Stage(Progress):
    """One part of a longer job. It has a time limit of its own, and stops when the whole job does."""

    def __init__(
        self,
        whole: Progress,
        title: str,
        time_limit: float | None,
        on_partial: Callable[[Solution], None] | None = None,
    ) -> None:
        super().__init__(time_limit, self._pass_on, on_partial)
        self._whole, self._title = whole, title
        self.report(None)

    @property
    def should_stop(self) -> bool:
        self.cancelled = self.cancelled or self._whole.should_stop
        return super().should_stop

    def _pass_on(self, fraction: float | None, message: str) -> None:
        self._whole.report(fraction, ": ".join(dict.fromkeys(filter(None, (self._title, message)))))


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
    stage = Stage(whole, TITLES[method], time_limit, lambda plan: whole.offer(found.having(method, plan)))
    try:
        if method == OPTIMAL:
            # The other methods have their own turns, and `with_best_adopted` covers them.
            plan = run_method(partial(optimum, rivals=()), problem, stage)
        else:
            plan = sequence(problem, method=method, progress=stage)
    except InputError as error:
        if method == OPTIMAL and not found.plans:
            raise
        return replace(found, refusals={**found.refusals, method: error.faults[0].cause})
    lengths = interview_lengths(plan.policy, problem.require_interview().population)
    return replace(found.having(method, plan), lengths={**found.lengths, method: lengths})


def edits_of(result: InterviewResult, whole: Progress) -> Edits:
    """Where the rule leaves cases open, the edits are those of this plan, which has decided them."""
    interview, late = result.problem.require_interview(), whole.should_stop
    progress = Progress(_SECONDS_FOR_EDITS_WHEN_LATE) if late else Stage(whole, "Edits", _SECONDS_FOR_EDITS)
    return general_edits(replace(interview, rule=result.plan.policy.rule or interview.rule), progress)
