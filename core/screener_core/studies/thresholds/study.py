"""The study: the plan with the least total cost, or the Pareto set, when each sensor has one alarm level."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from screener_core.model.faults import Fault, InputError, quoted, suggestion
from screener_core.model.lane.items import Items, Modelled, Observed
from screener_core.model.lane.lane import Lane
from screener_core.model.problem import Problem
from screener_core.policy.evaluate import evaluate
from screener_core.policy.extending import after_interview
from screener_core.policy.policy import Figures, Policy
from screener_core.studies.progress import Progress
from screener_core.studies.promises import split
from screener_core.studies.solution import Solution
from screener_core.studies.thresholds.families import Enumerated
from screener_core.studies.thresholds.levels import BISECT, GRID, NEWTON
from screener_core.studies.thresholds.pareto import DIVISIONS, trade_offs, undominated
from screener_core.studies.thresholds.patterns import Counted, Independent, Patterns
from screener_core.studies.thresholds.plan import Alarm, alarms_of, as_rule, policy_of
from screener_core.studies.thresholds.structures import BEST, name_in_rules, named, written
from screener_core.studies.thresholds.task import Prices, Task, Trial

METHODS = (NEWTON, GRID, BISECT)
_SIMULATED_PER_CLASS = 30_000
_STOPPED = "The search was stopped early, so this is the best found so far."


@dataclass(frozen=True)
class Options:
    """A `rule` over the alarms takes the place of the `structure`."""

    structure: str = BEST
    rule: str | None = None
    method: str = NEWTON
    seed: int = 0


@dataclass(frozen=True, eq=False)
class AlarmPlan:
    """`rule` says which alarms deny. `total_cost` is None where misses have no price."""

    solution: Solution
    alarms: tuple[Alarm, ...]
    rule: str
    total_cost: float | None
    trees: int = 0


def price_of_misses(problem: Problem) -> float | None:
    """What missing every threat would add to the cost per item."""
    site = problem.site
    return site.miss_cost * site.threat_prior if site.miss_cost is not None and site.threat_prior else None


def total_cost(problem: Problem, figures: Figures) -> float | None:
    price = price_of_misses(problem)
    return None if price is None else figures.cost + price * (1 - (figures.detection or 0.0))


def missing_prices(problem: Problem) -> list[Fault]:
    """What the project must still say before a total cost means anything."""
    site = problem.site
    needs = {
        "miss_cost": ("the cost of a missed threat", site.miss_cost is None),
        "threat_prior": ("a share of threats above 0", not site.threat_prior),
    }
    return [
        Fault(f"A total cost needs {what}. Set {key} under [site].", ("site", key), "site")
        for key, (what, absent) in needs.items()
        if absent
    ]


class Study:
    """`opening` is the interview of a lane that opens with one. It scales every plan's losses alike."""

    def __init__(
        self, problem: Problem, options: Options, progress: Progress, opening: Policy | None = None
    ) -> None:
        if options.method not in METHODS:
            hint = suggestion(options.method, METHODS, "The methods are")
            raise InputError(Fault(f"There is no method {quoted(options.method)}. {hint}", place="method"))
        self._problem, self._lane, self._opening = problem, problem.require_lane(), opening
        self._started = progress.seconds
        learning, self._testing, self._rests_on = _evidence(self._lane, options.seed)
        if options.rule is None:
            self._structure = named(options.structure, self._lane.sensors, learning)
        else:
            self._structure = written(options.rule, self._lane.sensors, learning)
        patterns = self._patterns(learning, options.seed)
        prices = Prices.weighing(problem.site, learning.threats, 1, price_of_misses(problem) or 0, 0)
        random = np.random.default_rng(options.seed)
        self._task = Task(patterns, self._lane.setups, prices, options.method, progress, random)

    def _patterns(self, items: Items, seed: int) -> Patterns:
        dials = self._structure.dials
        if isinstance(items, Observed):
            return Counted(dials, items)
        if not items.dependent([dial.sensor.id for dial in dials]):
            return Independent(dials)
        self._rests_on += "; levels set on one simulation, and figures from another"
        # The evaluator simulates with the seed 0.
        return Counted(dials, items.simulated(_SIMULATED_PER_CLASS, seed + 1))

    def cheapest(self) -> AlarmPlan:
        if faults := missing_prices(self._problem):
            raise InputError(*faults)
        with _one_thread():
            found = self._structure.family.best(self._task)
            stopped = self._task.progress.should_stop and not found.proven
            warnings = (_STOPPED,) if stopped else self._fewer_would_do(found.best)
        plan = self._plan(found.best, warnings)
        if found.proven and isinstance(self._task.patterns, Independent) and plan.total_cost is not None:
            plan = replace(plan, solution=replace(plan.solution, status="optimal", bound=plan.total_cost))
        return replace(plan, trees=found.compared)

    def _fewer_would_do(self, best: Trial) -> tuple[str, ...]:
        """A complete tree must use every sensor, even one that is not worth its cost."""
        if self._structure.family != Enumerated(complete=True):
            return ()
        family = Enumerated(complete=False)
        fewer = family.tidied(self._task, family.best(self._task).best)
        if fewer.loss >= best.loss * (1 - 1e-4):
            return ()
        used = {alarm.sensor.id for alarm in alarms_of(self._task, fewer).values()}
        idle = ", ".join(dial.sensor.id for dial in self._task.dials if dial.sensor.id not in used)
        cheaper = f"One without {idle or 'some alarms'}" if used else "Using none at all"
        return (f'These trees must use every sensor. {cheaper} costs less: the structure "any" allows it.',)

    def pareto_set(self, divisions: int = DIVISIONS) -> list[AlarmPlan]:
        """By rising cost. None of them beats another in cost, misses and false alarms at once."""
        with _one_thread():
            trials = list(trade_offs(self._task, self._structure.family, self._problem.site, divisions))
        plans = [self._plan(one, ()) for one in {(one.tree, *one.levels): one for one in trials}.values()]
        figures = [plan.solution.figures for plan in plans]
        aims = np.array([(one.cost, 1 - (one.detection or 0.0), one.false_alarm_rate) for one in figures])
        kept = sorted((plans[at] for at in undominated(aims)), key=lambda plan: plan.solution.figures.cost)
        return [warned(plan, _STOPPED) for plan in kept] if self._task.progress.should_stop else kept

    def _plan(self, trial: Trial, warnings: tuple[str, ...]) -> AlarmPlan:
        trial = self._structure.family.tidied(self._task, trial)
        alarms = alarms_of(self._task, trial)
        policy = policy_of(self._problem, trial.tree, alarms)
        if self._opening:
            policy = after_interview(self._opening, policy)
        figures, seconds = evaluate(policy, self._testing), self._task.progress.seconds - self._started
        warnings = (*self._structure.warnings, *warnings)
        solution = Solution(policy, figures, "heuristic", 0.0, self._rests_on, warnings, seconds)
        names = [name_in_rules(dial.sensor, self._lane.sensors) for dial in self._task.dials]
        rule = as_rule(trial.tree, names)
        return AlarmPlan(solution, tuple(alarms.values()), rule, total_cost(self._problem, figures))


@contextmanager
def _one_thread() -> Iterator[None]:
    """The products are small and many. On a busy machine, threads would mostly wait for each other."""
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1, "blas"):
        yield


def warned(plan: AlarmPlan, *warnings: str) -> AlarmPlan:
    together = tuple(dict.fromkeys([*plan.solution.warnings, *warnings]))
    return replace(plan, solution=replace(plan.solution, warnings=together))


def _evidence(lane: Lane, seed: int) -> tuple[Items, Items, str]:
    """The items to set the levels on, those to take the figures from, and that in words."""
    if isinstance(lane.items, Modelled):
        return lane.items, lane.items, lane.rests_on
    learning, testing = split(lane.items, seed=seed)
    if not (learning.counts.all() and testing.counts.all()):
        cause = (
            "The levels are set on half of the readings and tested on the rest, so harmless items and each "
            "kind of threat need a few rows at least."
        )
        raise InputError(Fault(cause, ("readings", "file"), "readings"))
    return learning, testing, f"{len(testing):,} rows that the search never saw, out of {lane.rests_on}"
