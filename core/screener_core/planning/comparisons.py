"""Sets of trials: a tornado, a sweep, wrong guesses, each test in turn, and the saved scenarios."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from screener_core.model.faults import Fault, InputError, quoted
from screener_core.model.numbers import parse_number
from screener_core.model.whatif_spec import ScenarioSpec
from screener_core.planning.crew import Crew
from screener_core.planning.inputs import REQUEST, Input
from screener_core.planning.trials import Bench, Outcome, Trial
from screener_core.planning.turns import Turn, find_turns
from screener_core.planning.waits import Work
from screener_core.policy.policy import Figures

Topic = Literal["tornado", "sweep", "waits", "wrong", "worth", "scenarios"]
MOST_STEPS = 200
_OF_INTERVIEW = ("questions", "groups", "rule")
_OF_LANE = ("site", "sensors", "setups", "responses", "threats", "correlations", "limits", REQUEST)


@dataclass(frozen=True, eq=False)
class Comparison:
    """`base` is the project as typed. A trial's outcome is None until it comes, or if the work was stopped.

    A comparison of values of one number has that as `swept`, and `turns` once they have been looked for.
    The topic "waits" is the sweep of a number of the queue.
    """

    topic: Topic
    bench: Bench
    base: Outcome
    trials: tuple[Trial, ...]
    outcomes: tuple[Outcome | None, ...]
    swept: Input | None = None
    swing: float = 0.0
    turns: tuple[Turn, ...] | None = None
    complete: bool = False

    @property
    def tried(self) -> list[tuple[Trial, Outcome]]:
        return [(trial, one) for trial, one in zip(self.trials, self.outcomes, strict=True) if one]

    def value(self, figures: Figures | None) -> float:
        """The figure that the study works on, or NaN."""
        found = None if figures is None else getattr(figures, self.bench.measure)
        return math.nan if found is None else float(found)

    def loss(self, figures: Figures | None, against: Figures | None) -> float:
        """How much worse than `against`, in that figure."""
        return (self.value(figures) - self.value(against)) * (-1 if self.bench.measure == "detection" else 1)


@dataclass(frozen=True, eq=False)
class Bar:
    """One input of a tornado, with its lower and its higher value, and their outcomes."""

    input: Input
    values: tuple[float, float]
    outcomes: tuple[Outcome | None, Outcome | None]
    ends: tuple[float, float]
    width: float


def bars_of(comparison: Comparison) -> list[Bar]:
    """Those that have an outcome so far, the widest first."""
    known = {trial.changes[0]: outcome for trial, outcome in comparison.tried}
    base, bars = comparison.value(comparison.base.best), []
    for key in dict.fromkeys(key for key, _ in known):
        one = comparison.bench.inputs[key]
        values = one.swung(-comparison.swing), one.swung(comparison.swing)
        low, high = (comparison.base if value == one.value else known.get((key, value)) for value in values)
        ends = comparison.value(low.best if low else None), comparison.value(high.best if high else None)
        reach = [end for end in (*ends, base) if not math.isnan(end)]
        bars.append(Bar(one, values, (low, high), ends, max(reach) - min(reach)))
    return sorted(bars, key=lambda bar: -bar.width)


def swings(bench: Bench, swing: float, roles: Sequence[str]) -> list[Trial]:
    if not 0 < swing <= 1:
        raise InputError(Fault("The swing must be more than 0% and at most 100%."))
    return [
        Trial(one.label, ((one.key, value),))
        for one in bench.inputs.values()
        if one.role in roles and not one.mirror
        for value in (one.swung(-swing), one.swung(swing))
        if value != one.value
    ]


def wrong_guesses(bench: Bench, swing: float) -> list[Trial]:
    """A prior is seldom known to within a swing, so it is also tried at a tenth and at ten times."""
    trials = swings(bench, swing, ["guess"])
    if (prior := bench.inputs.get("site.threat_prior")) and prior.value:
        values = (prior.value / 10, min(prior.value * 10, (1 + prior.value) / 2))
        trials += [Trial(prior.label, ((prior.key, float(f"{value:.12g}")),)) for value in values]
    return trials


def steps_of(one: Input, low: float | None, high: float | None, count: int, log: bool = False) -> list[float]:
    usual = one.usual_range
    low, high = usual[0] if low is None else low, usual[1] if high is None else high
    if not low < high or not math.isfinite(high - low):
        ends = " to ".join(f"{end * 100:g}%" if one.share else f"{end:g}" for end in (low, high))
        raise InputError(Fault(f"The range must rise, and {ends} does not."))
    if not 2 <= count <= MOST_STEPS:
        raise InputError(Fault(f"There can be 2 to {MOST_STEPS} steps."))
    if log and low <= 0:
        raise InputError(Fault("Steps by equal factors must start above 0."))
    values = np.geomspace(low, high, count) if log else np.linspace(low, high, count)
    return sorted({float(round(value)) if one.whole else float(f"{value:.12g}") for value in values})


def sweeping(one: Input, values: Sequence[float]) -> list[Trial]:
    return [Trial(one.label, ((one.key, value),)) for value in sorted(set(values))]


def each_test_away(bench: Bench) -> list[Trial]:
    project, interview = bench.project, bench.aim.kind == "interview"
    asked = interview or project.site.interview_first
    tests = [(one.id, one.label) for one in project.questions if asked]
    tests += [(one.id, one.label) for one in project.sensors if not interview]
    return [Trial(label or name, without=(name,)) for name, label in tests]


def scenario_trials(scenarios: Sequence[ScenarioSpec], bench: Bench) -> list[Trial]:
    """A scenario may change numbers of both the interview and the lane. Each study takes its own."""
    others = () if bench.project.site.interview_first else _OF_INTERVIEW
    return [_scenario_trial(one, _OF_LANE if bench.aim.kind == "interview" else others) for one in scenarios]


def _scenario_trial(scenario: ScenarioSpec, others: Sequence[str]) -> Trial:
    changes = []
    for change in (one for one in scenario.changes if one.input.partition(".")[0] not in others):
        if (value := parse_number(str(change.value))) is None:
            return Trial(scenario.name, fault=f"{change.input}: {quoted(change.value)} is not a number.")
        changes.append((change.input, value))
    return Trial(scenario.name, tuple(changes), scenario.without)


def fill(comparison: Comparison, crew: Crew, work: Work | None = None) -> Comparison:
    """Offers the comparison so far after each trial. Stopped, it gives that."""
    bench, outcomes = comparison.bench, list(comparison.outcomes)
    turning, seconds = comparison.topic == "sweep", comparison.base.seconds
    work = work or (bench.run if turning else bench.figures)
    doing = "Simulating" if comparison.topic == "waits" else "Solving"
    for at, outcome in crew.each(work, comparison.trials, doing, seconds):
        outcomes[at] = outcome
        comparison = replace(comparison, outcomes=tuple(outcomes))
        crew.progress.offer(comparison)
    if None in outcomes:
        return comparison
    if turning and (swept := comparison.swept):
        points = [(trial.changes[0][1], outcome) for trial, outcome in comparison.tried]
        comparison = replace(comparison, turns=())
        for turns in find_turns(bench, swept, points, crew, seconds):
            crew.progress.offer(comparison := replace(comparison, turns=turns))
        return replace(comparison, complete=not crew.progress.should_stop)
    return replace(comparison, complete=True)
