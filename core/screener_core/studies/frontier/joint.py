"""The best tree at a price where there are several kinds of threat.

One reading then tells which kind the next will see, so the odds so far no longer sum up an item's past.
This programme keeps every combination of readings instead, with readings joined until those fit.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from screener_core.model.lane.items import HARMLESS
from screener_core.model.lane.lane import Lane
from screener_core.model.population import Floats
from screener_core.model.site import CLEAR, DENY
from screener_core.policy.nodes import Graph, Outcome
from screener_core.studies.frontier.bins import DENIES, Bins
from screener_core.studies.frontier.costs import Costs
from screener_core.studies.frontier.decisions import READS
from screener_core.studies.frontier.plans import Batch, Tree, reading_node
from screener_core.studies.frontier.sets import Sets

MOST_CELLS = 200_000
MOST_SENSORS = 10
_MOST_GROUPS = 100


@dataclass(frozen=True, eq=False)
class _Groups:
    """The group of each interval between a sensor's cuts, and by class the chance of each group."""

    of: NDArray[np.intp]
    chances: Floats
    denying: NDArray[np.bool_]
    whole: bool


class Joint:
    """Tables have an axis for each sensor, of length 1 until it is read. `exact` if nothing was joined."""

    def __init__(self, sets: Sets) -> None:
        self._sets, count = sets, len(sets.bins)
        groups, room = {}, float(MOST_CELLS)
        for done, at in enumerate(sorted(range(count), key=lambda at: len(sets.bins[at].cuts))):
            most = int(np.clip(room ** (1 / (count - done)) - 1, 2, _MOST_GROUPS))
            groups[at] = _grouped(sets.lane, sets.bins[at], most)
            room /= 1 + len(groups[at].denying)
        self._groups = [groups[at] for at in range(count)]
        self.exact = all(one.whole for one in self._groups)
        self._tables = {mask: self._table(mask) for layer in sets.layers[::-1] for mask in layer.tolist()}
        self.cells = sum(harmless.size for harmless, _, _ in self._tables.values())

    def _table(self, mask: int) -> tuple[Floats, Floats, NDArray[np.bool_]]:
        """For each combination: its chance if harmless and if a threat, and whether it has to be denied."""
        threats, count = self._sets.lane.items.threats, len(self._groups)
        chances, denied = np.ones([len(threats.weights)] + [1] * count), np.zeros([1] * count, np.bool_)
        for at, groups in enumerate(self._groups):
            if mask >> at & 1:
                shape = [-1 if axis == at else 1 for axis in range(count)]
                chances = chances * groups.chances.reshape(len(chances), *shape)
                denied = denied | groups.denying.reshape(shape)
        return chances[HARMLESS].copy(), threats.pooled(chances), denied

    def solve(self, costs: Costs, price: float) -> Batch:
        """What the batch proves holds for the joined readings."""
        sets, choices, outlooks = (
            self._sets,
            dict[int, NDArray[np.int8]](),
            dict[int, tuple[Floats, Floats]](),
        )
        for mask, (harmless, threat, denied) in self._tables.items():
            denying = costs.per_item(harmless * costs.false_alarm, threat * costs.inspection)
            denies = denied | (denying < price * threat)
            spent, missed, choice = denying * denies, threat * ~denies, denies.astype(np.int8)
            best = np.where(denied, 0, spent + price * missed if sets.may_stop(mask) else np.inf)
            share = costs.per_item(harmless, threat)
            for at in sets.next_sensors(mask):
                later, misses = (one.sum(axis=at, keepdims=True) for one in outlooks[mask | 1 << at])
                later = later + sets.cost_after(costs, mask, at) * share
                better = (value := later + price * misses) < best * (1 - 1e-12)
                spent, missed = np.where(better, later, spent), np.where(better, misses, missed)
                best, choice[better] = np.where(better, value, best), READS + at
            outlooks[mask], choices[mask] = (spent, missed), choice
        cost, miss = (one.ravel() for one in outlooks[0])
        return Batch(cost, 1 - miss, lambda _: self._tree(choices), np.array([price]), cost + price * miss)

    def _tree(self, choices: dict[int, NDArray[np.int8]]) -> Tree:
        graph = Graph()
        verdicts = graph.add(Outcome(CLEAR)), graph.add(Outcome(DENY))
        readings: dict[tuple[int, ...], int] = {}

        def node(mask: int, place: tuple[int, ...]) -> int:
            if (choice := int(choices[mask][place])) < READS:
                return verdicts[choice]
            at = choice - READS
            groups, bins = self._groups[at], self._sets.bins[at]
            then = [
                node(mask | 1 << at, (*place[:at], one, *place[at + 1 :]))
                for one in range(len(groups.denying))
            ]
            if (at, *then) not in readings:
                readings[at, *then] = reading_node(graph, bins.sensor, bins.cuts, np.array(then)[groups.of])
            return readings[at, *then]

        root = node(0, (0,) * len(self._groups))
        return Tree(graph.nodes(), root)


def _grouped(lane: Lane, bins: Bins, most: int) -> _Groups:
    chances = np.array([law.masses(bins.cuts) for law in lane.laws[bins.sensor.id]])
    order = np.flatnonzero(bins.bin_of != DENIES)
    if bins.sensor.answers:
        order = order[np.argsort(bins.ratios[bins.bin_of[order]])]
    whole = len(order) <= most
    starts = np.arange(1, len(order)) if whole else _telling_splits(lane, chances[:, order], most)
    count = len(starts) + bool(len(order))
    of = np.full(chances.shape[1], count)
    of[order] = np.searchsorted(starts, np.arange(len(order)), "right")
    by_group = np.array([np.bincount(of, one) for one in chances], np.float64)
    return _Groups(of, by_group, np.arange(by_group.shape[1]) == count, whole)


def _telling_splits(lane: Lane, chances: Floats, most: int) -> NDArray[np.intp]:
    """Split greedily where that most lessens the overlap of harmless items with each kind of threat."""

    def overlap(parts: Floats) -> Floats:
        return lane.items.threats.pooled(np.sqrt(np.maximum(parts * parts[HARMLESS], 0)))

    def best_split(start: int, end: int) -> tuple[float, int, int, int]:
        below = chances[:, start:end].cumsum(axis=1)
        gains = overlap(below[:, -1:]) - overlap(below[:, :-1]) - overlap(below[:, -1:] - below[:, :-1])
        return (
            (float(gains.max()), start, start + 1 + int(gains.argmax()), end) if len(gains) else (0, 0, 0, 0)
        )

    open_parts, splits = [best_split(0, chances.shape[1])], list[int]()
    while len(splits) + 1 < most and (part := max(open_parts))[0] > 1e-12:
        _, start, middle, end = part
        open_parts.remove(part)
        open_parts += [best_split(start, middle), best_split(middle, end)]
        splits.append(middle)
    return np.array(sorted(splits), np.intp)
