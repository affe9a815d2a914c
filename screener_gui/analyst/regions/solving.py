"""What the pane runs on a worker. The solvers are imported there, so that the window never waits for them."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from screener_core.model.lane.items import Observed
from screener_core.model.problem import Problem
from screener_core.workflows import Progress

if TYPE_CHECKING:
    from screener_core.workflows.regions.region import Method, RegionResult, Solution

ON_GRID = ("exact", "greedy")


@dataclass(frozen=True)
class Choices:
    """None leaves a choice to the study. `limit` is always a miss rate, however it was typed."""

    limit: float | None = None
    method: str | None = None
    grid: int | None = None
    layout: str = "static"
    confidence: float = 0.95
    graded: bool = True


@dataclass(frozen=True, eq=False)
class Start:
    """The first result, from which other limits and methods are explored. `stopped` is by Cancel."""

    result: "RegionResult"
    choices: Choices
    methods: tuple["Method", ...]
    sample: Observed
    stopped: bool


def start(problem: Problem, progress: Progress, choices: Choices) -> Start:
    from screener_core.workflows.regions.plane import sample_of
    from screener_core.workflows.regions.region import methods_for

    result = _drawn(_found(problem, progress, choices), progress)
    sample = sample_of(problem.require_lane().items)
    return Start(result, choices, tuple(methods_for(problem)), sample, progress.cancelled)


def advance(
    problem: Problem, choices: Choices, earlier: "RegionResult | None", progress: Progress
) -> "RegionResult":
    """From the method's `earlier` result, where that loses nothing."""
    assert choices.limit is not None
    if earlier and reaches(earlier, choices.limit):
        return _drawn(earlier.at_limit(choices.limit, progress), progress)
    return _drawn(_found(problem, progress, choices), progress)


def reaches(result: "RegionResult", limit: float) -> bool:
    """Whether a result's score or cells serve this limit as well as new ones would."""
    request, promise, limits = result.request, result.solution.guarantee, result.curve.limits
    items = result.problem.require_lane().items
    calibrated = promise is not None or isinstance(items, Observed)
    shaped_by_limit = request.layout == "hybrid" or (calibrated and request.method in ("box", "piecewise"))
    if shaped_by_limit or result.shortfall or not len(limits) or limit < limits[0]:
        return False
    # A strict promise leaves few threats to learn from, and a looser one can have them back.
    half = items.counts[1:].sum() / 2 + 1 if isinstance(items, Observed) else math.inf
    return promise is None or bool(promise.threats_tested <= half)


def solve_again(choices: Choices, problem: Problem, progress: Progress) -> "Solution":
    """For a lane that has lost a sensor. Two straight lines over the one that is left are a box."""
    if choices.method == "piecewise" and len(problem.require_lane().sensors) < 2:
        choices = replace(choices, method="box")
    return _found(problem, progress, choices).solution


def _found(problem: Problem, progress: Progress, choices: Choices) -> "RegionResult":
    from screener_core.workflows.regions.region import RegionRequest, default_request, find_region

    request = RegionRequest(
        miss_rate=default_request(problem).limit if choices.limit is None else choices.limit,
        method=choices.method,
        confidence=choices.confidence,
        graded=choices.graded,
    )
    if choices.method in ON_GRID:
        request = replace(request, grid=choices.grid, layout=choices.layout)
    return find_region(problem, progress, request, drawn=False)


def _drawn(result: "RegionResult", progress: Progress) -> "RegionResult":
    """These are worked out when first asked for, which must not be on the window's thread."""
    progress.report(None, "Tracing the trade-off")
    _ = result.curve, result.scales
    return result
