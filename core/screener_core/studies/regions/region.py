"""What all methods share: a Fit does the slow work once, and then gives a Region for any limit."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from screener_core.model.lane.sensors import Sensor
from screener_core.model.site import CLEAR, DENY
from screener_core.policy.nodes import Graph, Measure, Node, Outcome, Score
from screener_core.policy.scores import AnyScore
from screener_core.studies.progress import Progress

SLACK = 1e-12
"""A limit is met within this, relatively, so that rounding shuts out no region that meets it exactly."""


def capacity(limit: float) -> float:
    """Half of the slack is left for the evaluator, which adds up in another order."""
    return limit * (1 + SLACK / 2)


def just_inside(limit: float) -> float:
    """For a boundary that can be anywhere: so far inside that even 1 - detection is within the limit."""
    return max(limit * (1 - 1e-11) - 4e-15, limit * 0.999)


@dataclass(frozen=True)
class Region:
    """A graph whose last node is its root.

    No region of its kind has fewer false alarms than `bound` or, with graded responses, costs less after
    the sensors. None where nothing is known.
    """

    nodes: tuple[Node, ...]
    scores: tuple[AnyScore, ...] = ()
    bound: float | None = None


class Estimate(NamedTuple):
    """A point of the trade-off curve. `cost` is that of graded responses, and `bound` is as in Region."""

    false_alarm_rate: float
    bound: float | None = None
    cost: float | None = None


class Fit(ABC):
    @abstractmethod
    def region(self, limit: float, progress: Progress) -> Region: ...

    @abstractmethod
    def estimate(self, limit: float) -> Estimate:
        """Quick enough to draw a curve with."""


def reading_all(sensors: Sequence[Sensor], graph: Graph, then: int) -> tuple[Node, ...]:
    for sensor in reversed(sensors):
        then = graph.add(Measure(sensor.id, (), (then,)))
    return graph.nodes()


def scored(
    sensors: Sequence[Sensor], cuts: Sequence[float], verdicts: Sequence[str] = (CLEAR, DENY)
) -> tuple[Node, ...]:
    """Read every sensor, and give the verdict for the interval of the first score."""
    graph = Graph()
    ends = tuple(graph.add(Outcome(verdict)) for verdict in verdicts)
    return reading_all(
        sensors, graph, graph.add(Score(0, tuple(map(float, cuts)), ends)) if cuts else ends[0]
    )


def can_deny(sensor: Sensor) -> bool:
    return bool(sensor.denies or sensor.deny_cuts)


def clearing_all(sensors: Sequence[Sensor]) -> tuple[Node, ...]:
    """Sensors that come first still read every item, and readings that always deny are looked for."""
    needed = {name for one in sensors if one.first or can_deny(one) for name in (one.id, *one.after)}
    return scored([one for one in sensors if one.id in needed], (), (CLEAR,))


DENYING_ALL = (Outcome(DENY),)
