"""The exact curves of a lane, and the tree behind any of their vertices."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from screener_core.model.population import Floats
from screener_core.model.site import CLEAR, DENY
from screener_core.policy.nodes import Graph, Outcome
from screener_core.studies.frontier.costs import Costs
from screener_core.studies.frontier.fusion import ACTION, CLEARS, DENIES, SLOPE, TAKEN
from screener_core.studies.frontier.plans import Tree, reading_node
from screener_core.studies.frontier.sets import Sets


@dataclass(frozen=True, eq=False)
class Curves:
    """`by_set` holds what can still be done after each set. `rate` turns spending on threats into misses."""

    sets: Sets
    costs: Costs
    rate: float
    by_set: dict[int, Floats] = field(default_factory=dict)

    @property
    def denial_gain(self) -> float:
        return 1 - self.rate * self.costs.inspection

    @cached_property
    def _verdicts(self) -> Floats:
        cost, gain = self.costs.false_alarm, self.denial_gain
        clear, deny = [0, 0, 0, CLEARS, 0, 0.0], [cost, gain, self.costs.inspection, DENIES, 0, 0]
        if gain <= 0 or cost == 0:
            return np.array([clear if gain <= 0 else deny], np.float64)
        return np.array([[*clear[:SLOPE], gain / cost], deny], np.float64)

    def stopping(self, mask: int) -> Floats:
        return self._verdicts if self.sets.may_stop(mask) else self._verdicts[:0]

    def start(self, mask: int, at: int) -> Floats:
        """What a sensor comes to by itself: its cost, and the readings that always deny."""
        cost, (harmless, threat) = self.sets.cost_after(self.costs, mask, at), self.sets.bins[at].denied
        spent = cost + threat * self.costs.inspection
        return np.array([cost + harmless * self.costs.false_alarm, threat - self.rate * spent, spent, at])

    def figures(self, cost: Floats, gain: Floats, spent: Floats) -> tuple[Floats, Floats]:
        """Cost per item, and detection."""
        return self.costs.per_item(cost, spent), np.clip(gain + self.rate * spent, 0, 1)

    def tree(self, vertex: int) -> Tree:
        builder = Builder(self)
        root = builder.vertex(0, vertex)
        return Tree(builder.graph.nodes(), root)


class Builder:
    def __init__(self, curves: Curves) -> None:
        self._curves, self.graph = curves, Graph()
        self._clear, self._deny = self.graph.add(Outcome(CLEAR)), self.graph.add(Outcome(DENY))
        self._built: dict[tuple[int, int], int] = {}
        self._slopes: dict[tuple[int, int], Floats] = {}

    def vertex(self, mask: int, vertex: int) -> int:
        if (mask, vertex) not in self._built:
            self._built[mask, vertex] = self._node(mask, self._curves.by_set[mask][vertex])
        return self._built[mask, vertex]

    def _node(self, mask: int, row: Floats) -> int:
        at = int(row[ACTION])
        if at < 0:
            return self._clear if at == CLEARS else self._deny
        after = mask | 1 << at
        below, ratios = self._curves.by_set[after], self._curves.sets.bins[at].ratios
        if (mask, at) not in self._slopes:
            self._slopes[mask, at] = ratios[:, None] * below[:-1, SLOPE]
        # Each bin has taken the segments that are at least as steep as the last one taken.
        reached = (self._slopes[mask, at] >= row[TAKEN]).sum(axis=1).tolist()
        certain = self._curves.sets.may_stop(after) and self._curves.denial_gain > 0
        then = [
            self._deny if certain and ratio == np.inf else self.vertex(after, one)
            for ratio, one in zip(ratios.tolist(), reached, strict=True)
        ]
        return self.reading(at, then)

    def reading(self, at: int, by_bin: list[int]) -> int:
        bins, ways = self._curves.sets.bins[at], [*by_bin, self._deny]
        return reading_node(self.graph, bins.sensor, bins.cuts, np.array(ways)[bins.bin_of])
