"""What a frontier is compared with, and what its reader should be warned of."""

import numpy as np

from screener_core.model.faults import listed
from screener_core.model.lane.items import Modelled
from screener_core.model.lane.lane import Limits
from screener_core.model.population import Floats
from screener_core.model.problem import Problem
from screener_core.studies.frontier.costs import Costs


def random_inspection(costs: Costs) -> Floats:
    return np.array([[0, 0], [costs.inspection + (1 - costs.prior) * costs.delay, 1]], np.float64)


def sensor_warnings(problem: Problem, worthless: bool) -> list[str]:
    lane, warnings = problem.require_lane(), [str(one) for one in problem.warnings]
    paid_setups = {name for name, setup in lane.setups.items() if setup.cost}
    free = [one.id for one in lane.sensors if one.id == one.device and not one.cost]
    if free := [name for name in free if lane.by_id[name].setup not in paid_setups]:
        has, it = ("has", "it") if len(free) == 1 else ("have", "them")
        warnings.append(f"{listed(free)} {has} no cost, so plans read {it} wherever that helps at all.")
    if worthless:
        warnings.append(
            f"No sensor is worth its cost beside a full inspection at {problem.site.inspection_cost:g}: "
            "inspecting at random does as well. Are both costs in the same unit?"
        )
    return warnings


def ignored(problem: Problem) -> list[str]:
    """What the project asks for that the dynamic programme does not take into account."""
    lane = problem.require_lane()
    parts = {
        "sensors' capacities": any(one.capacity is not None for one in lane.sensors),
        "the limits": lane.limits != Limits(least_detections=lane.limits.least_detections),
        "the floors on detection by kind of threat": bool(lane.limits.least_detections),
        "the correlations between sensors": isinstance(lane.items, Modelled) and lane.items.dependent(),
        "the interview that opens the lane": lane.opens_with_interview,
        "the graded responses": bool(lane.responses),
    }
    return [f"The frontier (method dp) ignores {what}." for what, present in parts.items() if present]
