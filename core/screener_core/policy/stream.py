"""Pouring modelled items through sensors exactly. The evaluator and the unfolded tree both use it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from screener_core.model.lane.items import Modelled
from screener_core.model.lane.sensors import Sensor, one_in_each
from screener_core.model.population import Floats
from screener_core.policy.nodes import Ask, Draw, Measure, Score, successors
from screener_core.policy.policy import Policy
from screener_core.policy.scores.points import Points

DENIED = -1
"""In place of a node: the reading was one of those that always deny."""


class NotSummable(Exception):
    """The chances along this policy's paths do not simply multiply, so it has to be simulated."""


@dataclass(frozen=True, eq=False)
class Stream:
    """For each class, the chance of being here with each total of points, from `lowest` up."""

    chances: Floats
    lowest: int = 0

    @property
    def by_class(self) -> Floats:
        return np.asarray(self.chances.sum(axis=1))

    def __add__(self, other: "Stream") -> "Stream":
        if self.lowest == other.lowest and self.chances.shape == other.chances.shape:
            return Stream(self.chances + other.chances, self.lowest)
        lowest = min(self.lowest, other.lowest)
        width = max(one.lowest + one.chances.shape[1] for one in (self, other)) - lowest
        chances = np.zeros((len(self.chances), width))
        for one in self, other:
            chances[:, one.lowest - lowest : one.lowest - lowest + one.chances.shape[1]] += one.chances
        return Stream(chances, lowest)

    def through(self, step: "Stream") -> "Stream":
        """After an independent reading that adds these points with these chances."""
        width, gains = self.chances.shape[1], step.chances.shape[1]
        if width == 1 or gains == 1:
            chances = self.chances * step.chances
        elif 8 * len(possible := np.flatnonzero(step.chances.any(axis=0))) < gains:
            chances = np.zeros((len(self.chances), width + gains - 1))
            for gain in possible:
                chances[:, gain : gain + width] += self.chances * step.chances[:, gain, None]
        else:
            chances = np.array(list(map(np.convolve, self.chances, step.chances)))
        return Stream(chances, self.lowest + step.lowest)


class Streams:
    """Says where a stream goes from each node."""

    def __init__(self, policy: Policy, items: Modelled) -> None:
        if items.dependent(list(policy.tests_used) or [""]):
            raise NotSummable
        self._policy, self._items = policy, items
        self.start = Stream(np.ones((len(items.threats.weights), 1)))
        self._steps: dict[tuple[str, tuple[float, ...], tuple[int, ...], int], dict[int, Stream]] = {}
        self._scores_below: list[int] = []
        for node in policy.nodes:
            below = 1 << node.score if isinstance(node, Score) else 0
            for one in successors(node):
                below |= self._scores_below[one]
            self._scores_below.append(below)

    def onwards(self, at: int, stream: Stream) -> Iterator[tuple[int, Stream]]:
        """The nodes that come next, or DENIED, each with the part that goes there."""
        match node := self._policy.nodes[at]:
            case Draw():
                parts = [replace(stream, chances=stream.chances * share) for share in node.shares]
                yield from zip(node.then, parts, strict=True)
            case Score():
                yield from self._scored(node, stream)
            case Ask() | Measure():
                targets = [*dict.fromkeys(node.then), DENIED]
                for way, step in self._step(node, targets, self._scores_below[at]).items():
                    yield targets[way], self._thinned(stream.through(step), targets[way])

    def _thinned(self, stream: Stream, target: int) -> Stream:
        """Forget the points once no score below needs them."""
        return stream if target != DENIED and self._scores_below[target] else Stream(stream.by_class[:, None])

    def _scored(self, node: Score, stream: Stream) -> Iterator[tuple[int, Stream]]:
        score = self._policy.scores[node.score]
        if isinstance(score, Points):
            width = stream.chances.shape[1]
            ends = [
                0,
                *np.clip(np.floor(node.cuts) + 1 - stream.lowest, 0, width).astype(int).tolist(),
                width,
            ]
            for target, start, end in zip(node.then, ends, ends[1:], strict=False):
                if start < end:
                    yield (
                        target,
                        self._thinned(Stream(stream.chances[:, start:end], stream.lowest + start), target),
                    )
            return
        shares = score.shares(node.cuts, self._items)
        if shares is None or any(self._scores_below[one] for one in node.then):
            raise NotSummable
        for target, share in zip(node.then, shares.T, strict=True):
            yield target, Stream((stream.by_class * share)[:, None])

    def _step(self, node: Ask | Measure, targets: list[int], scores: int) -> dict[int, Stream]:
        """By way, the chances of the points that the reading adds. Many nodes have the same."""
        numbers = {target: way for way, target in enumerate(targets)}
        ways = tuple(numbers[one] for one in node.then)
        key = (node.test, node.cuts if isinstance(node, Measure) else (), ways, scores)
        if key not in self._steps:
            self._steps[key] = self._worked_out(node, np.array(ways), scores)
        return self._steps[key]

    def _worked_out(self, node: Ask | Measure, ways: NDArray[np.intp], scores: int) -> dict[int, Stream]:
        sensor = self._policy.tests[node.test]
        assert isinstance(sensor, Sensor)
        if scores & (scores - 1):
            raise NotSummable
        score = self._policy.scores[scores.bit_length() - 1] if scores else None
        term = score.terms.get(sensor.id) if isinstance(score, Points) else None
        own = np.array(node.cuts, np.float64) if isinstance(node, Measure) else sensor.label_cuts
        cuts = np.unique(
            np.concatenate([own, sensor.label_cuts, sensor.deny_cuts, term.edges if term else []])
        )
        readings = np.arange(len(sensor.answers), dtype=np.float64) if sensor.answers else one_in_each(cuts)
        goes = np.where(sensor.always_denied(readings), ways.max() + 1, ways[own.searchsorted(readings)])
        if score and not isinstance(score, Points) and sensor.id in score.sensors and len(set(goes)) > 1:
            raise NotSummable
        masses = self._items.masses(sensor.id, sensor.label_cuts if sensor.answers else cuts)
        points = term.of(readings) if term else np.zeros(len(readings), np.int64)
        parts = {int(way): (goes == way) & masses.any(axis=0) for way in np.unique(goes)}
        return {way: _by_points(masses[:, part], points[part]) for way, part in parts.items() if part.any()}


def _by_points(masses: Floats, points: NDArray[np.int64]) -> Stream:
    lowest = int(points.min())
    return Stream(np.array([np.bincount(points - lowest, row) for row in masses], np.float64), lowest)
