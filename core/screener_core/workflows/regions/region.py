"""Finding the region of readings that clears, and all that the front ends show of it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from screener_core.model.faults import InputError
from screener_core.model.lane.items import Items, Observed
from screener_core.model.population import Floats
from screener_core.model.problem import Problem
from screener_core.studies.progress import Progress
from screener_core.studies.regions.calibrated import Shortfall
from screener_core.studies.regions.grids import checked_size
from screener_core.studies.regions.request import ON_CELLS, RATIO, STATIC, chosen_sensors, settled, unsuited
from screener_core.studies.regions.request import Request as RegionRequest
from screener_core.studies.regions.study import Found, Study
from screener_core.studies.solution import Solution
from screener_core.workflows.regions import words
from screener_core.workflows.regions.methods import LAYOUTS, LEARNED, METHODS
from screener_core.workflows.regions.plane import Plane, Scale, plane_of, sample_of, scale_of
from screener_core.workflows.regions.words import Count, rate

__all__ = [
    "LAYOUTS",
    "Compared",
    "Count",
    "Curve",
    "Method",
    "Plane",
    "RegionRequest",
    "RegionResult",
    "Scale",
    "Shortfall",
    "Solution",
    "compare_methods",
    "default_request",
    "find_region",
    "methods_for",
    "rate",
    "solve_region",
]


@dataclass(frozen=True, eq=False)
class Curve:
    """The false alarm rate at each of some rising `limits` on the miss rate.

    With graded responses there are `costs` too, after the sensors, and the `bounds` are on those.
    """

    limits: Floats
    false_alarm_rates: Floats
    bounds: Floats | None = None
    costs: Floats | None = None


@dataclass(frozen=True, eq=False)
class RegionResult:
    """Rates are shares of one class. `false_clear` and `false_alarm` are joint: shares of all items."""

    _study: Study
    _found: Found

    @property
    def problem(self) -> Problem:
        return self._study.problem

    @property
    def request(self) -> RegionRequest:
        """With its method chosen and its limit as a miss rate. `graded` says if responses are in use."""
        return self._study.request

    @property
    def solution(self) -> Solution:
        """Its bound is on the false alarm rate or, with graded responses, on the cost."""
        return self._found.solution

    @property
    def items(self) -> Items:
        """What the figures are taken on: for learned sensors, the rows that the fit never saw."""
        return self._study.fitted.items

    @property
    def method(self) -> "Method":
        return _method(self.request.method or RATIO, self.problem)

    @property
    def limit(self) -> float:
        return self.request.limit

    @property
    def shortfall(self) -> Shortfall | None:
        """Why it is infeasible. The policy then makes the best promise that can be made, if any."""
        return self._found.shortfall

    @property
    def cells(self) -> int | None:
        grid = self._study.fitted.grid
        return grid.cells - len(grid.splits) if grid else None

    @property
    def miss_rate(self) -> float:
        return self._found.miss_rate

    @property
    def false_alarm_rate(self) -> float:
        return self.solution.figures.false_alarm_rate or 0.0

    @property
    def false_clear(self) -> float:
        return self.miss_rate * self.problem.site.threat_prior

    @property
    def false_alarm(self) -> float:
        return self.false_alarm_rate * (1 - self.problem.site.threat_prior)

    @property
    def headline(self) -> str:
        return words.headline(self._study, self._found)

    @property
    def summary(self) -> str:
        return words.summary(self._study, self._found)

    @property
    def counts(self) -> list[Count]:
        return words.counts(self._study, self._found)

    @cached_property
    def curve(self) -> Curve:
        """Worked out when first asked for, which `find_region` does unless told not to."""
        if self._study.fitted.fit is None:
            return Curve(np.zeros(0), np.zeros(0))
        lowest = self._study.least_limit or (min(max(self.limit, 1e-12) / 10, 1e-3) if self.limit else 1e-4)
        limits = np.union1d(np.geomspace(lowest, 1, 50), np.linspace(lowest, 1, 21)[1:-1])
        alarms, bounds, costs = np.array([self._study.estimate(one) for one in limits.tolist()], np.float64).T
        known = self._study.fitted.binding and not math.isnan(bounds[0])
        return Curve(limits, alarms, bounds if known else None, costs if self.request.graded else None)

    def at_limit(self, miss_rate: float, progress: Progress | None = None) -> "RegionResult":
        """For another limit, with the same cells or score. Refits only if more threats must be held out."""
        progress = progress or Progress()
        started = progress.seconds
        result = _solved(self._study.at_limit(miss_rate, progress), progress, started)
        if result._study.fitted is self._study.fitted:
            # What does not depend on the limit is carried over, so that dragging it stays quick.
            kept = ("curve", "scales", "_sample")
            vars(result).update({name: vars(self)[name] for name in kept if name in vars(self)})
        return result

    @cached_property
    def _sample(self) -> Observed:
        return sample_of(self.problem.require_lane().items)

    @cached_property
    def scales(self) -> dict[str, Scale]:
        """Of the sensors in use, by id."""
        lane = self.problem.require_lane()
        return {one.id: scale_of(one, lane.items, self._sample) for one in chosen_sensors(lane, self.request)}

    def plane(
        self, x: str, y: str | None = None, held: Mapping[str, float] | None = None, pixels: int = 200
    ) -> Plane:
        """The verdicts over two sensors. The others read what `held` says, or else what is usual."""
        readings = {name: scale.usual for name, scale in self.scales.items()} | dict(held or {})
        up = None if y in (None, x) else self.scales[y or x]
        policy, grid = self.solution.policy, self._study.fitted.grid
        if policy.onward is not None:
            policy = replace(policy, root=policy.onward, onward=None)
        return plane_of(policy, grid, self.scales[x], up, readings, self._sample, pixels)


def _solved(study: Study, progress: Progress, started: float) -> RegionResult:
    found = study.solve(progress)
    warnings = [*map(str, study.problem.warnings), *found.solution.warnings]
    if found.shortfall:
        warnings.append(words.too_few(study, found.shortfall))
    solution = replace(
        found.solution, warnings=tuple(dict.fromkeys(warnings)), seconds=progress.seconds - started
    )
    return RegionResult(study, replace(found, solution=solution))


def find_region(
    problem: Problem, progress: Progress, request: RegionRequest, *, drawn: bool = True
) -> RegionResult:
    """Stopped, it gives its best so far. With `drawn`, the curve and scales are made ready too."""
    _load_libraries(problem, settled(request, problem))
    started = progress.seconds
    result = _solved(Study.of(problem, request, progress), progress, started)
    if drawn and not progress.cancelled:
        progress.report(None, "Tracing the trade-off")
        _ = result.curve, result.scales
    return result


def _load_libraries(problem: Problem, request: RegionRequest) -> None:
    """Before the clock starts, since `seconds` is for solving alone."""
    from importlib import import_module

    names = ["scipy.special", *(["scipy.optimize"] if request.method == "piecewise" else [])]
    if problem.require_lane().learned and request.method == RATIO:
        names += ["sklearn.ensemble", "sklearn.linear_model", "sklearn.neural_network"]
    for name in names:
        import_module(name)


def solve_region(
    problem: Problem, progress: Progress | None = None, *, miss_rate: float | None = None, **options: Any
) -> Solution:
    """The region with the fewest false alarms within a miss rate. Options are as in RegionRequest."""
    request = RegionRequest(miss_rate=miss_rate, **options)
    return find_region(problem, progress or Progress(), request, drawn=False).solution


def default_request(problem: Problem) -> RegionRequest:
    """A first request: with the project's own limit, or else 5%, or 10% where threats are few."""
    lane = problem.require_lane()
    few = isinstance(lane.items, Observed) and lane.items.counts[1:].sum() < 120
    limit = (0.1 if few else 0.05) if lane.limits.miss_rate is None else lane.limits.miss_rate
    return settled(RegionRequest(miss_rate=limit), problem)


@dataclass(frozen=True)
class Method:
    """`unsuited` says why it cannot serve this project, and is empty if it can.

    `grid` is its usual size here, for a method that has a grid to choose.
    """

    id: str
    label: str
    about: str
    unsuited: str = ""
    grid: int | None = None


def _method(name: str, problem: Problem, using: Sequence[str] = ()) -> Method:
    lane, request = problem.require_lane(), RegionRequest(sensors=tuple(using))
    sensors = chosen_sensors(lane, request)
    method = Method(name, *(LEARNED if name == RATIO and lane.learned else METHODS[name]))
    if name not in ON_CELLS:
        return replace(method, unsuited=unsuited(name, sensors, lane))
    try:
        size = checked_size(sensors, request, lane.learned)
    except InputError as error:
        return replace(method, unsuited=error.faults[0].cause)
    return replace(method, grid=size if any(one.takes_number for one in sensors) else None)


def methods_for(problem: Problem, sensors: Sequence[str] = ()) -> list[Method]:
    return [_method(name, problem, sensors) for name in METHODS]


@dataclass(frozen=True, eq=False)
class Compared:
    """A method's result, or else why it has none."""

    method: Method
    result: RegionResult | None
    refusal: str = ""


def compare_methods(problem: Problem, progress: Progress, request: RegionRequest) -> list[Compared]:
    """Every method that suits, at the request's limit. The list so far is offered after each."""
    settled(replace(request, method=None), problem)
    methods = [one for one in methods_for(problem, request.sensors) if not one.unsuited]
    compared: list[Compared] = []
    for method in methods:
        if compared and progress.should_stop:
            break
        progress.report(len(compared) / len(methods), method.label)
        own = request if method.id in ON_CELLS else replace(request, grid=None, layout=STATIC)
        try:
            compared.append(
                Compared(method, find_region(problem, progress, replace(own, method=method.id), drawn=False))
            )
        except InputError as error:
            compared.append(Compared(method, None, error.faults[0].cause))
        progress.offer(list(compared))
    return compared
