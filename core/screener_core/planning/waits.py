"""Trials of the queue. All use one seed, so that they differ by what was changed more than by chance."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from screener_core.model.faults import InputError
from screener_core.model.lane.items import Items
from screener_core.model.population import Population
from screener_core.model.problem import Problem
from screener_core.model.project import Project
from screener_core.planning.queues.inputs import changed_queue
from screener_core.planning.queues.site import check_checkpoint
from screener_core.planning.queues.study import Simulation, simulate_here
from screener_core.planning.trials import Bench, Outcome, Trial, figures_under, population_for, repriced
from screener_core.policy.policy import Figures, Policy
from screener_core.studies.progress import Progress

Work = Callable[[Trial, Progress], Outcome]


@dataclass(frozen=True, eq=False)
class Traffic:
    """A policy and the items that follow it: all of a simulation but the queue's settings."""

    policy: Policy
    population: Population | Items
    figures: Figures
    seed: int

    @classmethod
    def of(cls, policy: Policy | None, problem: Problem, seed: int) -> "Traffic":
        assert policy
        policy = repriced(policy, problem)
        return cls(policy, population_for(policy, problem), figures_under(policy, problem), seed)

    def at(self, project: Project) -> Simulation:
        site = check_checkpoint(project, self.policy, self.figures)
        return Simulation(self.policy, self.population, site, self.seed)


def sweep_of_waits(bench: Bench, base: Outcome, seed: int, progress: Progress) -> tuple[Outcome, Work]:
    """`base` with its waits, and the work of one value, which keeps that plan and solves nothing."""
    traffic = Traffic.of(base.policy, bench.variant(Trial())[0], seed)
    base = _simulated(replace(base, seconds=0.0), traffic.at(bench.project), progress)
    plan = Outcome(base.best, base.status, kept=base.kept)
    return base, partial(_swept, bench.project, traffic, plan, _arrivals(base))


def scenarios_with_waits(bench: Bench, base: Outcome, seed: int, progress: Progress) -> tuple[Outcome, Work]:
    """`base` with its waits, and the work of one scenario, whose items follow its own best plan."""
    base = _with_waits(bench, seed, (), Trial(), base, progress)
    return base, partial(_scenario, bench, seed, _arrivals(base))


def _arrivals(base: Outcome) -> tuple[float, ...]:
    return base.queue.site.arrivals if base.queue else ()


def _simulated(outcome: Outcome, simulation: Simulation, progress: Progress) -> Outcome:
    """Its seconds tell the crew whether workers are worth starting."""
    started = time.perf_counter()
    queue = simulate_here(simulation, progress)
    return replace(outcome, queue=queue, seconds=outcome.seconds + time.perf_counter() - started)


def _swept(
    project: Project,
    traffic: Traffic,
    plan: Outcome,
    assumed: tuple[float, ...],
    trial: Trial,
    progress: Progress,
) -> Outcome:
    try:
        return _simulated(plan, traffic.at(changed_queue(project, trial.changes, assumed)), progress)
    except InputError as error:
        return Outcome(fault=str(replace(error.faults[0], place="")))


def _scenario(
    bench: Bench, seed: int, assumed: tuple[float, ...], trial: Trial, progress: Progress
) -> Outcome:
    return replace(
        _with_waits(bench, seed, assumed, trial, bench.run(trial, progress), progress), policy=None
    )


def _with_waits(
    bench: Bench, seed: int, assumed: tuple[float, ...], trial: Trial, outcome: Outcome, progress: Progress
) -> Outcome:
    """A fault in the queue leaves the plan's own figures standing."""
    if outcome.policy is None:
        return outcome
    try:
        project = changed_queue(bench.project, trial.changes, assumed)
        traffic = Traffic.of(outcome.policy, bench.variant(trial)[0], seed)
        return _simulated(outcome, traffic.at(project), progress)
    except InputError as error:
        return replace(outcome, queue_fault=str(error.faults[0]))
