"""The part of a population that stands at one place in an unfolded tree, and how a node divides it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from screener_core.model.lane.items import Items, Modelled, Observed, Threats
from screener_core.model.lane.sensors import Sensor
from screener_core.model.population import Floats, Population
from screener_core.policy.nodes import Ask, Draw, Measure, Score
from screener_core.policy.policy import Policy
from screener_core.policy.scores.points import Points
from screener_core.policy.stream import DENIED, NotSummable, Stream, Streams

REFERRED = -2
"""In place of a node: the reading was missing."""

_SIMULATED_PER_CLASS = 50_000


class Crowd(ABC):
    @property
    @abstractmethod
    def share(self) -> float: ...

    @property
    def threats(self) -> float | None:
        return None

    @abstractmethod
    def scaled(self, share: float) -> "Crowd": ...

    @abstractmethod
    def split(self, at: int) -> dict[int, "Crowd"]:
        """By the node that comes next."""

    def _drawn(self, node: Draw) -> dict[int, "Crowd"]:
        return {target: self.scaled(share) for target, share in zip(node.then, node.shares, strict=True)}


@dataclass(frozen=True, eq=False)
class Answering(Crowd):
    policy: Policy
    population: Population

    @property
    def share(self) -> float:
        return float(self.population.weights.sum())

    def scaled(self, share: float) -> Crowd:
        return Answering(self.policy, replace(self.population, weights=self.population.weights * share))

    def split(self, at: int) -> dict[int, Crowd]:
        node = self.policy.nodes[at]
        if isinstance(node, Draw):
            return self._drawn(node)
        assert isinstance(node, Ask)
        ways: dict[int, list[int]] = {}
        for answer, target in enumerate(node.then):
            ways.setdefault(target, []).append(answer)
        return {
            to: Answering(self.policy, self.population.answering(node.test, way)) for to, way in ways.items()
        }


@dataclass(frozen=True, eq=False)
class _Streaming(Crowd):
    streams: Streams
    kinds: Threats
    stream: Stream

    @property
    def share(self) -> float:
        return float(self.stream.by_class @ self.kinds.weights)

    @property
    def threats(self) -> float:
        return float(self.kinds.pooled(self.stream.by_class))

    def scaled(self, share: float) -> Crowd:
        return replace(self, stream=replace(self.stream, chances=self.stream.chances * share))

    def split(self, at: int) -> dict[int, Crowd]:
        parts: dict[int, Stream] = {}
        for target, part in self.streams.onwards(at, self.stream):
            parts[target] = parts[target] + part if target in parts else part
        return {target: replace(self, stream=part) for target, part in parts.items()}


@dataclass(frozen=True, eq=False)
class _Sample(Crowd):
    policy: Policy
    items: Observed
    rows: NDArray[np.intp]
    read: frozenset[str] = frozenset()
    scale: float = 1.0

    @property
    def _by_class(self) -> Floats:
        classes, weights = self.items.classes[self.rows], self.items.weights[self.rows]
        return np.bincount(classes, weights, len(self.items.threats.weights)) * np.float64(self.scale)

    @property
    def share(self) -> float:
        return float(self._by_class @ self.items.threats.weights)

    @property
    def threats(self) -> float:
        return float(self.items.threats.pooled(self._by_class))

    def scaled(self, share: float) -> Crowd:
        return replace(self, scale=self.scale * share)

    def split(self, at: int) -> dict[int, Crowd]:
        node = self.policy.nodes[at]
        if isinstance(node, Draw):
            return self._drawn(node)
        assert isinstance(node, Ask | Measure | Score)
        targets = self._scored(node) if isinstance(node, Score) else self._sensed(node)
        read = self.read if isinstance(node, Score) else self.read | {node.test}
        # A way that no row happens to take is still part of the policy.
        ways = dict.fromkeys([*node.then, *np.unique(targets).tolist()])
        return {way: replace(self, rows=self.rows[targets == way], read=read) for way in ways}

    def _scored(self, node: Score) -> NDArray[np.intp]:
        score, unread = self.policy.scores[node.score], np.full(len(self.rows), np.nan)
        known = {
            one: self.items.columns[one][self.rows] if one in self.read else unread for one in score.sensors
        }
        values = score.of(known)
        return np.where(np.isnan(values), REFERRED, np.array(node.then)[np.searchsorted(node.cuts, values)])

    def _sensed(self, node: Ask | Measure) -> NDArray[np.intp]:
        sensor, readings = self.policy.tests[node.test], self.items.columns[node.test][self.rows]
        assert isinstance(sensor, Sensor)
        cuts = sensor.label_cuts if isinstance(node, Ask) else node.cuts
        targets = np.where(
            sensor.always_denied(readings), DENIED, np.array(node.then)[np.searchsorted(cuts, readings)]
        )
        return np.where(np.isnan(readings), REFERRED, targets)


def sensed(policy: Policy, items: Items) -> Crowd:
    """All of a lane's items: exact where only points are scored, and else a sample."""
    if isinstance(items, Modelled) and all(isinstance(score, Points) for score in policy.scores):
        try:
            streams = Streams(policy, items)
            return _Streaming(streams, items.threats, streams.start)
        except NotSummable:
            pass
    rows = items.simulated(_SIMULATED_PER_CLASS) if isinstance(items, Modelled) else items
    return _Sample(policy, rows, np.arange(len(rows)))
