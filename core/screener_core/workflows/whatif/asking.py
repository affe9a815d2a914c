"""What-if studies: the queue, the tornado, sweeps, wrong guesses, each test's worth, and scenarios."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from screener_core.model.faults import Fault, InputError, quoted, suggestion
from screener_core.model.problem import Problem
from screener_core.model.project import Project
from screener_core.planning import comparisons
from screener_core.planning.aim import Aim, usual_aim
from screener_core.planning.comparisons import Comparison, Topic
from screener_core.planning.crew import Crew
from screener_core.planning.inputs import Input, find_input, inputs_of
from screener_core.planning.queues.inputs import find_queue_input, has_queue, of_queue
from screener_core.planning.queues.site import strays
from screener_core.planning.queues.study import QueueResult, simulate
from screener_core.planning.trials import Bench, Outcome, Trial, figures_under
from screener_core.planning.waits import Traffic, scenarios_with_waits, sweep_of_waits
from screener_core.policy.policy import Policy
from screener_core.studies.progress import Progress
from screener_core.workflows.projects import load_problem, open_project, review_project
from screener_core.workflows.publishing.fallbacks import without_device
from screener_core.workflows.whatif.solving import settled, solve_for

__all__ = ["Aim", "Comparison", "Queued", "Range", "Unmet", "WhatIf"]

USUAL_SWING, USUAL_STEPS, USUAL_SECONDS_EACH = 0.2, 11, 10.0


@dataclass(frozen=True)
class Range:
    """Values for the input `key`: those listed, or else steps. An end left as None is a usual one."""

    key: str
    low: float | None = None
    high: float | None = None
    steps: int = USUAL_STEPS
    log: bool = False
    values: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False)
class Queued:
    """The queue's figures, and the study whose policy the items followed."""

    queue: QueueResult
    bench: Bench
    base: Outcome
    warnings: tuple[str, ...] = ()

    @property
    def complete(self) -> bool:
        return self.queue.complete


@dataclass(frozen=True, eq=False)
class WhatIf:
    """Each method offers its result so far as it goes and, stopped, returns that.

    `policy` is the one that is queued for and held fixed; by default the best for the project as typed.
    Without an `executor`, processes are started where the work is long enough.
    """

    project: Project
    folder: Path
    aim: Aim
    policy: Policy | None = None
    seconds_each: float | None = USUAL_SECONDS_EACH
    seed: int = 0
    executor: Executor | None = None

    @classmethod
    def of_file(cls, path: Path, aim: Aim | None = None) -> "WhatIf":
        name = load_problem(path).name  # Its faults name their lines.
        project = open_project(path).but(name=name)
        return cls(project, path.parent, aim or usual_aim(project))

    def bench(self, progress: Progress) -> Bench:
        review = partial(review_project, folder=self.folder)
        found = review(self.project)
        if found.problem is None:
            raise InputError(*found.faults)
        progress.report(None, "Solving the project as it is")
        aim = settled(self.aim, found.problem, progress, self.seconds_each)
        inputs = inputs_of(self.project, found.chances, aim)
        solve = partial(solve_for, seed=self.seed)
        return Bench(self.project, aim, review, solve, without_device, inputs, self.seconds_each)

    def tornado(self, progress: Progress, swing: float = USUAL_SWING) -> Comparison:
        """Every cost and guess, a swing down and a swing up."""
        return self._compare(
            "tornado",
            progress,
            lambda bench: comparisons.swings(bench, swing, ["cost", "guess"]),
            swing=swing,
        )

    def sweep(self, progress: Progress, values: Range) -> Comparison:
        """For a number of the queue, the plan is solved once and the waits are compared."""
        if of_queue(values.key):
            return self._sweep_waits(progress, values)
        return self._compare("sweep", progress, partial(_sweeping, values), key=values.key)

    def wrong(
        self, progress: Progress, values: Range | None = None, swing: float = USUAL_SWING
    ) -> Comparison:
        """The fixed policy beside the best: over a range of one number, or else for each guess in turn."""
        if values and of_queue(values.key):
            raise InputError(
                Fault("No policy depends on the queue's numbers. Sweep this one, to see the waits.")
            )
        if values:
            return self._compare("wrong", progress, partial(_sweeping, values), key=values.key)
        return self._compare("wrong", progress, partial(comparisons.wrong_guesses, swing=swing), swing=swing)

    def worth(self, progress: Progress) -> Comparison:
        return self._compare("worth", progress, comparisons.each_test_away)

    def scenarios(self, progress: Progress, names: Sequence[str] = ()) -> Comparison:
        saved = [one.name for one in self.project.scenarios]
        if not saved:
            raise InputError(Fault("This project has no scenarios yet. Add one first.", ("scenarios",)))
        for name in (name for name in names if name not in saved):
            raise InputError(Fault(f"There is no scenario {quoted(name)}. {suggestion(name, saved)}"))
        chosen = [one for one in self.project.scenarios if not names or one.name in names]
        return self._compare("scenarios", progress, partial(comparisons.scenario_trials, chosen))

    def queue(self, progress: Progress) -> Queued:
        bench = self.bench(progress)
        problem, _ = bench.variant(Trial())
        base = self._followed(bench, problem, progress)
        simulation = Traffic.of(base.policy, problem, self.seed).at(self.project)
        queued = partial(Queued, bench=bench, base=base, warnings=(*strays(self.project), *base.warnings))
        with Crew(progress, self.executor) as crew:
            return queued(simulate(simulation, crew, lambda so_far: progress.offer(queued(so_far))))

    def _followed(self, bench: Bench, problem: Problem, progress: Progress) -> Outcome:
        """The policy that the queue's items follow."""
        if self.policy is None:
            return _base(bench, progress)
        status = self.policy.promise.status if self.policy.promise else "heuristic"
        return Outcome(figures_under(self.policy, problem), status, policy=self.policy)

    def _sweep_waits(self, progress: Progress, values: Range) -> Comparison:
        swept = find_queue_input(self.project, values.key)
        trials, bench = tuple(_trials_along(values, swept)), self.bench(progress)
        base = self._followed(bench, bench.variant(Trial())[0], progress)
        progress.report(None, "Simulating the queue as it is")
        base, work = sweep_of_waits(bench, base, self.seed, progress)
        empty = Comparison("waits", bench, base, trials, (None,) * len(trials), swept)
        with Crew(progress, self.executor) as crew:
            return comparisons.fill(empty, crew, work)

    def _compare(
        self,
        topic: Topic,
        progress: Progress,
        trials_for: Callable[[Bench], list[Trial]],
        key: str | None = None,
        swing: float = 0.0,
    ) -> Comparison:
        bench = self.bench(progress)
        # A chosen policy is judged as typed just as in the trials: for learned sensors, on held-out rows.
        trials, base = tuple(trials_for(bench)), _base(replace(bench, fixed=self.policy), progress)
        if topic in ("sweep", "wrong", "scenarios"):
            bench = replace(bench, fixed=self.policy or base.policy)
            base = base if self.policy else replace(base, kept=base.best)
        work = None
        if topic == "scenarios" and _wants_waits(self.project, trials):
            progress.report(None, "Simulating the queue as it is")
            base, work = scenarios_with_waits(bench, base, self.seed, progress)
        swept = None if key is None else bench.inputs[key]
        empty = Comparison(topic, bench, base, trials, (None,) * len(trials), swept, swing)
        with Crew(progress, self.executor) as crew:
            return comparisons.fill(empty, crew, work)


def _wants_waits(project: Project, trials: Sequence[Trial]) -> bool:
    """A change to a queue that is not there must be marked, and not passed over."""
    return has_queue(project) or any(of_queue(key) for trial in trials for key, _ in trial.changes)


def _sweeping(values: Range, bench: Bench) -> list[Trial]:
    return _trials_along(values, find_input(bench.inputs, values.key))


def _trials_along(values: Range, one: Input) -> list[Trial]:
    steps = values.values or comparisons.steps_of(one, values.low, values.high, values.steps, values.log)
    return comparisons.sweeping(one, steps)


class Unmet(InputError):
    """No policy meets the request even for the project as typed, so there is nothing to compare with."""


def _base(bench: Bench, progress: Progress) -> Outcome:
    base = bench.run(Trial(), progress)
    progress.check()
    if base.best is None:
        raise (InputError if base.status == "invalid" else Unmet)(Fault(base.fault))
    return base
