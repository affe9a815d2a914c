"""What the frontier's chart and its table hold."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from screener_core.model.population import Floats
from screener_core.workflows.words import percent
from screener_gui.plots.chart import Axis, Band, Curve, Layer

if TYPE_CHECKING:
    from screener_core.workflows.lane.frontier import FrontierResult

DETECTION = Axis("Threats caught", words=percent, low=0, high=1)

_MOST_SINGLE_SENSORS = 3
_WIDEST_LOG_RANGE = 1e4
_VISIBLE_GAP = 0.002


@dataclass(frozen=True, eq=False)
class Pinned:
    """A curve that stays in view when the project is solved again."""

    vertices: Floats

    def detection_at(self, cost: float) -> float | None:
        return None if cost < self.vertices[:, 0].min() * (1 - 1e-9) else _at(self.vertices, cost)


def reported(result: "FrontierResult") -> Floats:
    """The curve that the marker rides on."""
    curve = result.vertices if result.held_out is None else result.held_out
    return curve[np.argsort(curve[:, 0], kind="stable")]


def suits_log(result: "FrontierResult") -> bool:
    """Whether all that matters would be squeezed against the left of a linear axis."""
    return bool(0 < result.suggested_budget < 0.15 * reported(result)[-1, 0])


def cost_axis(result: "FrontierResult", log: bool, pinned: Pinned | None = None) -> Axis:
    costs = np.append(reported(result)[:, 0], pinned.vertices[:, 0] if pinned else [])
    most = max(costs.max(), result.random_inspection[-1, 0])
    if not (log and costs.max() > 0):
        return Axis("Cost per item", result.problem.site.unit, low=0, high=most or 1)
    least = max(costs.min() or costs[costs > 0].min() / 2, most / _WIDEST_LOG_RANGE)
    return Axis("Cost per item", result.problem.site.unit, True, least, most)


def layers(result: "FrontierResult", pinned: Pinned | None, every_sensor: bool) -> list[Layer]:
    """Unless `every_sensor` is wanted, the few that do best alone."""
    alone = sorted(_alone(result), key=lambda one: -_at(one[1], result.suggested_budget))
    compared = [_at_random(result), *alone[: None if every_sensor else _MOST_SINGLE_SENSORS]]
    found: list[Layer] = [
        Curve(label, curve[:, 0], curve[:, 1], role="comparison") for label, curve in compared
    ]
    costs, detections = result.vertices.T
    if (result.gap or 0) > _VISIBLE_GAP:
        most = [detection + (result.at(budget=float(cost)).gap or 0) for cost, detection in result.vertices]
        found.append(Band(costs, detections, np.minimum(most, 1)))
    if pinned:
        found.append(Curve("Pinned", pinned.vertices[:, 0], pinned.vertices[:, 1], "series", tone="deny"))
    if result.held_out is None:
        return [*found, Curve("Best use of all sensors", costs, detections, dots=len(costs) <= 40)]
    fitted = Curve("As fitted", costs, detections, role="series", tone="clear")
    costs, detections = reported(result).T
    return [*found, fitted, Curve("On rows never seen", costs, detections, dots=True)]


def has_more_sensors(result: "FrontierResult") -> bool:
    return len(result.single_sensors) > _MOST_SINGLE_SENSORS


def best_alone(result: "FrontierResult", cost: float) -> str:
    affordable = [(_at(curve, cost), label) for label, curve in _alone(result) if curve[0, 0] <= cost]
    if not affordable or result.held_out is not None or len(result.single_sensors) < 2:
        return ""
    detection, label = max(affordable)
    return f"{label} catches {percent(detection)}."


def table(result: "FrontierResult", pinned: Pinned | None) -> list[list[str | float]]:
    curves = [("Frontier" if result.held_out is None else "As fitted", result.vertices)]
    curves += [] if result.held_out is None else [("On rows never seen", result.held_out)]
    curves += [*_alone(result), _at_random(result), *([("Pinned", pinned.vertices)] if pinned else [])]
    rows = [[label, *vertex] for label, curve in curves for vertex in curve.tolist()]
    return [["Curve", f"Cost per item ({result.unit})", "Detection"], *rows]


def _alone(result: "FrontierResult") -> list[tuple[str, Floats]]:
    sensors = result.problem.require_lane().by_id
    return [(f"{sensors[device].label} alone", curve) for device, curve in result.single_sensors.items()]


def _at_random(result: "FrontierResult") -> tuple[str, Floats]:
    return "Random inspection", result.random_inspection


def _at(curve: Floats, cost: float) -> float:
    return float(np.interp(cost, *curve.T))
