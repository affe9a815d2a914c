"""What is asked of the regions study, and the checks that it can be done."""

from dataclasses import dataclass, replace

from screener_core.model.faults import Fault, InputError, quoted, suggestion
from screener_core.model.lane.lane import Lane
from screener_core.model.lane.sensors import Sensor
from screener_core.model.problem import Problem
from screener_core.policy.scores.grid import MOST_CELLS

RATIO, EXACT, GREEDY, BOX, PIECEWISE = METHODS = ("ratio", "exact", "greedy", "box", "piecewise")
STATIC, DYNAMIC, HYBRID = LAYOUTS = ("static", "dynamic", "hybrid")
ON_CELLS = (EXACT, GREEDY)
MOST_SIMULATED_READINGS = 20_000_000


@dataclass(frozen=True)
class Request:
    """The limit is a `miss_rate`, or a `false_clear`, or else the project's own. None leaves a choice open.

    `grid` is the cells along each sensor that reads numbers. `samples` items of each class are simulated
    in place of exact integrals. A dynamic grid splits a cell that holds `split_at` items of one class.
    `graded` uses the project's responses, if it has any. `sensors` are those to use; by default all.
    """

    miss_rate: float | None = None
    false_clear: float | None = None
    method: str | None = None
    grid: int | None = None
    layout: str = STATIC
    samples: int | None = None
    split_at: int | None = None
    tolerance: float = 1e-9
    confidence: float = 0.95
    seed: int = 0
    graded: bool = True
    sensors: tuple[str, ...] = ()

    @property
    def limit(self) -> float:
        """Of a request that is settled."""
        assert self.miss_rate is not None
        return self.miss_rate


def refusal(cause: str, place: str) -> InputError:
    return InputError(Fault(cause, place=place))


def settled(request: Request, problem: Problem) -> Request:
    """The request with its limit as a miss rate and its method chosen, or an InputError."""
    lane = problem.require_lane()
    _check_ranges(request)
    sensors = chosen_sensors(lane, request)
    method = request.method or _default_method(lane, sensors, request)
    if reason := unsuited(method, sensors, lane):
        raise refusal(reason, "method")
    if method not in ON_CELLS and (request.grid or request.layout != STATIC):
        raise refusal(f'The method {quoted(method)} has no grid. Choose "exact" or "greedy".', "grid")
    if request.samples and lane.learned:
        raise refusal("This project has real readings, so none are simulated.", "samples")
    most = MOST_SIMULATED_READINGS // len(lane.sensors) // len(lane.items.threats.weights)
    if (request.samples or 0) > most:
        raise refusal(f"So many simulated items would not fit in memory. {most:,} would.", "samples")
    graded = request.graded and bool(lane.responses) and method not in (BOX, PIECEWISE)
    return replace(
        request, miss_rate=_limit(request, problem), false_clear=None, method=method, graded=graded
    )


def chosen_sensors(lane: Lane, request: Request) -> tuple[Sensor, ...]:
    """With those that they need, in an order in which they may be read."""
    for name in request.sensors:
        if name not in lane.by_id:
            hint = suggestion(name, lane.by_id, "The sensors are")
            raise refusal(f"There is no sensor {quoted(name)}. {hint}", "sensors")
    needed = {one for name in request.sensors or lane.by_id for one in (name, *lane.by_id[name].after)}
    needed |= {one.id for one in lane.sensors if one.first}
    return tuple(sorted((one for one in lane.sensors if one.id in needed), key=lambda one: len(one.after)))


def unsuited(method: str, sensors: tuple[Sensor, ...], lane: Lane) -> str:
    """Why the method cannot serve these sensors. Empty if it can."""
    numbers = sum(one.takes_number for one in sensors)
    if method == PIECEWISE and not numbers == len(sensors) == 2:
        here = f"not {len(sensors)}" if len(sensors) != 2 else "and labels lie on no line"
        return f"A piecewise-linear boundary is for two sensors that read numbers, {here}."
    if method == BOX and lane.learned and not numbers:
        return "A box that is learned from readings needs a sensor that reads numbers."
    return ""


def _default_method(lane: Lane, sensors: tuple[Sensor, ...], request: Request) -> str:
    if request.grid or request.layout != STATIC:
        return EXACT
    cells = 1
    for sensor in sensors:
        cells *= len(sensor.answers)
    return EXACT if 0 < cells <= MOST_CELLS and not lane.learned else RATIO


def _check_ranges(request: Request) -> None:
    for word, choices, what in (request.method, METHODS, "method"), (request.layout, LAYOUTS, "layout"):
        if word is not None and word not in choices:
            raise refusal(f"There is no {what} {quoted(word)}. {suggestion(word, choices)}", what)
    for name, least in ("grid", 1), ("samples", 100), ("split_at", 2), ("seed", 0):
        if (count := getattr(request, name)) is not None and count < least:
            raise refusal(f"It must be {least} or more.", name.replace("_", " "))
    for name in "miss_rate", "false_clear", "tolerance":
        if (share := getattr(request, name)) is not None and not 0 <= share <= 1:
            raise refusal("It must be from 0 to 1.", name.replace("_", " "))
    if not 0 <= request.confidence < 1:
        raise refusal("It must be 0 or more, and below 1: no data give certainty.", "confidence")


def _limit(request: Request, problem: Problem) -> float:
    if request.false_clear is None:
        limit = problem.require_lane().limits.miss_rate if request.miss_rate is None else request.miss_rate
        if limit is None:
            raise refusal("Say what share of threats may be missed, such as 5%.", "miss rate")
        return limit
    if request.miss_rate is not None:
        raise refusal("Give a miss rate or a chance of a false clear, but not both.", "false clear")
    if not problem.site.threat_prior:
        cause = "A false clear is counted among all items, so it needs the share of threats."
        way_out = "Set threat_prior for the site, or give a miss rate."
        raise InputError(Fault(f"{cause} {way_out}", ("site", "threat_prior"), "false clear"))
    return min(request.false_clear / problem.site.threat_prior, 1.0)
