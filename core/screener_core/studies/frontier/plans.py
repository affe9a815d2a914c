"""Plans with no randomness, as solvers hand them over: figures at once, and the graph on demand."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from screener_core.model.lane.sensors import Sensor
from screener_core.model.population import Floats
from screener_core.model.problem import Problem
from screener_core.policy.extending import lane_policy
from screener_core.policy.nodes import Ask, Graph, Measure, Node
from screener_core.policy.policy import Policy
from screener_core.policy.scores import AnyScore


@dataclass(frozen=True)
class Tree:
    nodes: tuple[Node, ...]
    root: int
    scores: tuple[AnyScore, ...] = ()

    def policy(self, problem: Problem) -> Policy:
        return lane_policy(problem, self.nodes, self.root, self.scores)


@dataclass(frozen=True, eq=False)
class Batch:
    """Plans that one pass found, and what it proved in the form of a `Ceiling`.

    `others` finds further plans, which no mix needs but which may be the best without randomness.
    """

    costs: Floats
    detections: Floats
    tree: Callable[[int], Tree]
    prices: Floats = field(default_factory=lambda: np.zeros(0))
    values: Floats = field(default_factory=lambda: np.zeros(0))
    others: Callable[[], "Batch"] | None = None

    def unproved(self) -> "Batch":
        return Batch(self.costs, self.detections, self.tree)


@dataclass(frozen=True)
class Plan:
    batch: Batch
    number: int

    @property
    def cost(self) -> float:
        return float(self.batch.costs[self.number])

    @property
    def detection(self) -> float:
        return float(self.batch.detections[self.number])

    def tree(self) -> Tree:
        return self.batch.tree(self.number)


def reading_node(graph: Graph, sensor: Sensor, cuts: Floats, then: ArrayLike) -> int:
    """Read the sensor and go on by the interval of its reading, with neighbours that agree joined."""
    targets = np.asarray(then, np.intp)
    if sensor.answers:
        return graph.add(Ask(sensor.id, tuple(targets.tolist())))
    changes = np.flatnonzero(targets[1:] != targets[:-1])
    ways = (*targets[changes].tolist(), int(targets[-1]))
    return graph.add(Measure(sensor.id, tuple(cuts[changes].tolist()), ways))
