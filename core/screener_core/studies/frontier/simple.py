"""Plans that need no search: inspecting at random, one sensor alone, and never missing a threat."""

from contextlib import suppress

import numpy as np

from screener_core.model.population import Floats
from screener_core.model.site import CLEAR, DENY
from screener_core.policy.nodes import Graph, Measure, Outcome
from screener_core.studies.frontier.bins import Bins
from screener_core.studies.frontier.costs import Costs
from screener_core.studies.frontier.curve import upper_hull
from screener_core.studies.frontier.exact import Fusing, TooMuchWork
from screener_core.studies.frontier.plans import Batch, Tree
from screener_core.studies.frontier.sets import Sets
from screener_core.studies.progress import Progress

_POINTS_DRAWN = 200


def without_choosing(sets: Sets, costs: Costs) -> Batch:
    """Clear every item, or deny every item, after the sensors that must read it."""
    going, paid, mask = np.ones(2), np.zeros(2), 0
    firsts = [(at, one) for at, one in enumerate(sets.bins) if one.sensor.first]
    for at, bins in firsts:
        paid += going * sets.cost_after(costs, mask, at)
        going *= 1 - np.array(bins.denied)
        mask |= 1 << at
    denied = np.array([1 - going, np.ones(2)])
    spent = paid + denied * [costs.false_alarm, costs.inspection]

    def tree(number: int) -> Tree:
        return after_reading([bins.sensor.id for _, bins in firsts], DENY if number else CLEAR)

    return Batch(costs.per_item(spent[:, 0], spent[:, 1]), denied[:, 1], tree)


def after_reading(sensors: list[str], verdict: str) -> Tree:
    graph = Graph()
    root = graph.add(Outcome(verdict))
    for name in reversed(sensors):
        root = graph.add(Measure(name, (), (root,)))
    return Tree(graph.nodes(), root)


def never_missing(sets: Sets, costs: Costs, progress: Progress) -> Batch | None:
    """Plans that clear only on readings that no threat gives. No finite price finds those."""
    sure = [one.sensor.id for one in sets.bins if one.harmless[one.threat == 0].sum() > 1e-12]
    if sure:
        bins = {name: one.regrouped((one.threat > 0).astype(np.intp)) for name, one in sets.all_bins.items()}
        with suppress(TooMuchWork):
            return Fusing(Sets(sets.lane, bins, sure), progress).solve(costs, 1e9 * costs.scale).unproved()
    return None


def alone(bins: Bins, cost: float, costs: Costs) -> Floats:
    """Rows of cost and detection: the frontier of a lane that has this sensor and no other."""
    order = np.argsort(-bins.ratios)
    alarms = np.cumsum(np.append(bins.denied[0], bins.harmless[order]))
    found = np.minimum(np.cumsum(np.append(bins.denied[1], bins.threat[order])), 1)
    if len(found) > _POINTS_DRAWN:
        along = alarms + found
        kept = np.unique(np.searchsorted(along[:-1], np.linspace(along[0], along[-1], _POINTS_DRAWN)))
        alarms, found = alarms[kept], found[kept]
    paid = np.append(np.full(len(found), cost), [0, 0])
    alarms, found = np.append(alarms, [0, 1]), np.append(found, [0, 1])
    spending = paid + costs.per_item(alarms * costs.false_alarm, found * costs.inspection)
    return np.column_stack([spending, found])[upper_hull(spending, found)]


def single_sensor_curves(sets: Sets, costs: Costs) -> dict[str, Floats]:
    """By device."""
    lane, curves = sets.lane, {}
    for one in lane.sensors:
        if one.id == one.device:
            setup = lane.setups[one.setup].cost if one.setup else 0.0
            curves[one.id] = alone(sets.all_bins[one.id], one.cost + setup, costs)
    return curves


def most_promising(sets: Sets, costs: Costs, most_sets: int) -> Sets:
    """A smaller lane, of the sensors that tell most and those that tell most for their cost."""
    paid = np.array([sets.cost_after(costs, 0, at) for at in range(len(sets.bins))]) / costs.scale
    telling = np.array([one.separation for one in sets.bins])
    ranks = [np.argsort(-telling / (paid + floor), kind="stable") for floor in (1e-3, 0.1)]
    chosen: list[str] = []
    for at in dict.fromkeys(np.column_stack(ranks).ravel().tolist()):
        wider = sets.only([*chosen, sets.bins[at].sensor.id])
        if 2 ** (len(wider.bins) - wider.firsts.bit_count()) <= most_sets:
            chosen.append(sets.bins[at].sensor.id)
    return sets.only(chosen)
