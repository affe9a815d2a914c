"""What a planner asks for: an objective, and limits on everything else."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from screener_core.model.faults import Fault, InputError, quoted, suggestion
from screener_core.model.population import Floats
from screener_core.studies.port.measures import COST, FALSE_ALARMS, INSPECTED, MISSES, Measures

OBJECTIVES = ("detection", "cost", "false_alarms", "throughput", "total_cost")
LimitKind = Literal["budget", "capacity", "inspection", "false_alarms", "misses", "floor"]


@dataclass(frozen=True)
class Goals:
    """What is given here overrides the project's limits. `math.inf` lifts a budget or a capacity.

    The `objective` is one of OBJECTIVES, or a weight for each of several. The sum that is made least
    counts detection as the miss rate, and throughput as the share used of the busiest capacity.
    `throughput` as a goal is a multiple of today's traffic that the capacities must bear.
    """

    objective: str | Mapping[str, float] | None = None
    budget: float | None = None
    detection: float | None = None
    false_alarm_rate: float | None = None
    inspection_capacity: float | None = None
    headroom: float | None = None
    throughput: float | None = None
    capacities: Mapping[str, float] = field(default_factory=dict)
    floors: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        amounts = {"budget": self.budget, "inspection capacity": self.inspection_capacity}
        for place, value in (amounts | {f"capacity of {k}": v for k, v in self.capacities.items()}).items():
            _require(value is None or value >= 0, "It must be a number, 0 or more.", place)
        shares = {
            "detection": self.detection,
            "false alarms": self.false_alarm_rate,
            "headroom": self.headroom,
        }
        for place, value in (shares | {f"floor of {k}": v for k, v in self.floors.items()}).items():
            _require(value is None or 0 <= value <= 1, "It must be a share from 0 to 1.", place)
        traffic = self.throughput
        _require(traffic is None or 0 < traffic < math.inf, "It must be more than 0.", "throughput")


@dataclass(frozen=True, eq=False)
class Limit:
    """`of` weighs the measures, and the sum may be `most` at most. `name` is a device or a kind of threat.

    `stated` is the figure as the planner gave it, and `most` moves by `rate` for each unit it is eased.
    """

    kind: LimitKind
    name: str
    of: Floats
    most: float
    stated: float
    rate: float = 1.0

    @property
    def is_capacity(self) -> bool:
        return self.kind in ("capacity", "inspection")

    @property
    def is_on_misses(self) -> bool:
        return self.kind in ("misses", "floor")


def _require(holds: bool, cause: str, place: str) -> None:
    if not holds:
        raise InputError(Fault(cause, place=place))


def _known(names: Mapping[str, float], known: list[str], what: str, place: str) -> None:
    for name in names:
        _require(name in known, f"There is no {what} {quoted(name)}. {suggestion(name, known)}", place)


def limits_of(goals: Goals, measures: Measures) -> list[Limit]:
    lane, kinds = measures.lane, list(measures.threats.kinds)
    _known(goals.capacities, measures.devices, "sensor", "capacity")
    _known(goals.floors, kinds, "kind of threat", "floor")
    own, limits = lane.limits, list[Limit]()

    def either(given: float | None, stated: float | None) -> float | None:
        return stated if given is None else given

    def add(kind: LimitKind, name: str, measure: int, stated: float | None, rate: float = 1.0) -> None:
        if stated is not None and math.isfinite(stated):
            limits.append(Limit(kind, name, measures.only(measure), stated * rate, stated, rate))

    usable = (1 - (either(goals.headroom, own.headroom) or 0.0)) / (goals.throughput or 1.0)
    add("budget", "", COST, either(goals.budget, own.budget))
    for name in measures.devices:
        capacity = goals.capacities.get(name, lane.by_id[name].capacity)
        add("capacity", name, measures.load(name), capacity, usable)
    add("inspection", "", INSPECTED, either(goals.inspection_capacity, own.inspection_capacity), usable)
    add("false_alarms", "", FALSE_ALARMS, either(goals.false_alarm_rate, own.false_alarm_rate))
    missed = own.miss_rate if goals.detection is None else 1 - goals.detection
    if missed is not None and missed < 1:
        limits.append(Limit("misses", "", measures.all_misses, missed, 1 - missed))
    for name, floor in {**own.least_detections, **goals.floors}.items():
        if floor:
            limits.append(Limit("floor", name, measures.only(MISSES + kinds.index(name)), 1 - floor, floor))
    return limits


@dataclass(frozen=True, eq=False)
class Objective:
    """`of` weighs the measures, and `peak` the share used of the busiest capacity."""

    weights: Mapping[str, float]
    of: Floats
    peak: float = 0.0

    @property
    def name(self) -> str:
        return next(iter(self.weights)) if len(self.weights) == 1 else "weighted"


def objective_of(goals: Goals, measures: Measures, limits: list[Limit]) -> Objective:
    given = goals.objective or _implied(goals, limits)
    weights = {given: 1.0} if isinstance(given, str) else given
    _known(weights, list(OBJECTIVES), "objective", "objective")
    usable = all(0 <= one < math.inf for one in weights.values()) and any(weights.values())
    _require(usable, "Weights must be 0 or more, and not all 0.", "objective")
    weights = {name: weight for name, weight in weights.items() if weight}
    weights = dict.fromkeys(weights, 1.0) if len(weights) == 1 else weights
    site = measures.problem.site
    if "total_cost" in weights and (site.miss_cost is None or not site.threat_prior):
        key = "miss_cost" if site.miss_cost is None else "threat_prior"
        cause = "The total cost needs the cost of a miss, and a share of threats above 0."
        raise InputError(Fault(cause, ("site", key)))
    if "throughput" in weights or goals.throughput:
        cause = "Throughput is measured against capacities. Give one for a sensor, or for inspection."
        _require(any(one.is_capacity for one in limits), cause, "throughput")
    parts = {
        "detection": measures.all_misses,
        "cost": measures.only(COST),
        "false_alarms": measures.only(FALSE_ALARMS),
        "throughput": np.zeros(measures.size),
        "total_cost": measures.only(COST) + (site.miss_cost or 0.0) * site.threat_prior * measures.all_misses,
    }
    of = np.sum([weight * parts[name] for name, weight in weights.items()], axis=0)
    return Objective(weights, of, weights.get("throughput", 0.0))


def _implied(goals: Goals, limits: list[Limit]) -> str:
    """The least cost where a detection is asked for, and otherwise the most detection."""
    if goals.detection and goals.budget is None:
        return "cost"
    if any(one.kind == "budget" for one in limits):
        return "cost" if goals.detection == 0 and goals.budget is None else "detection"
    return "cost" if goals.detection is not None or any(one.is_on_misses for one in limits) else "detection"
