"""The distributions of readings. SciPy is imported only when one is worked with."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from types import ModuleType

import numpy as np
from numpy.typing import ArrayLike

from screener_core.model.population import Floats

_FAR = 8.2
"""In normal scores. Beyond it lies less than a float can tell from nothing beside 1."""


def special() -> ModuleType:
    import scipy.special

    return scipy.special


def _floats(values: ArrayLike) -> Floats:
    return np.asarray(values, np.float64)


class Law(ABC):
    @abstractmethod
    def below(self, readings: Floats) -> Floats:
        """The chance of each reading or less."""

    @abstractmethod
    def above(self, readings: Floats) -> Floats:
        """The chance of more than each reading. Keeps its digits where `below` is 1."""

    @abstractmethod
    def density(self, readings: Floats) -> Floats:
        """For a Discrete law, the chance of exactly each reading."""

    @abstractmethod
    def landmarks(self, count: int) -> Floats:
        """About this many rising readings that cover the law, far into both tails."""

    def masses(self, cuts: ArrayLike) -> Floats:
        """The chance of each interval between rising cuts. A reading equal to a cut is below it."""
        edges = _floats(cuts)
        below = np.concatenate([[0], self.below(edges), [1]])
        above = np.concatenate([[1], self.above(edges), [0]])
        return np.maximum(np.where(below[1:] <= 0.5, np.diff(below), -np.diff(above)), 0)

    def at_scores(self, scores: Floats) -> Floats:
        """The readings that stand where these do in a standard normal."""
        return np.interp(scores, *self._score_table)

    @cached_property
    def _score_table(self) -> tuple[Floats, Floats]:
        readings = self.landmarks(4001)
        below, above = self.below(readings), self.above(readings)
        scores = np.where(below < 0.5, special().ndtri(below), -special().ndtri(above))
        return np.maximum.accumulate(np.clip(scores, -2 * _FAR, 2 * _FAR)), readings

    def quantiles(self, shares: ArrayLike) -> Floats:
        return self.at_scores(special().ndtri(_floats(shares)))

    def sample(self, count: int, random: np.random.Generator) -> Floats:
        return self.at_scores(random.standard_normal(count))

    def with_noise(self, deviation: float) -> "Law":
        """Thin slices of the law, each blurred into a normal."""
        edges = self.landmarks(601)
        weights = self.masses(edges)[1:-1]
        spreads = np.sqrt(deviation**2 + np.diff(edges) ** 2 / 12)
        return Normals(weights / weights.sum(), (edges[1:] + edges[:-1]) / 2, spreads)


def _scores(count: int) -> Floats:
    return np.linspace(-_FAR, _FAR, count)


@dataclass(frozen=True)
class Normal(Law):
    mean: float
    deviation: float

    def below(self, readings: Floats) -> Floats:
        return _floats(special().ndtr((readings - self.mean) / self.deviation))

    def above(self, readings: Floats) -> Floats:
        return _floats(special().ndtr((self.mean - readings) / self.deviation))

    def density(self, readings: Floats) -> Floats:
        scores = (readings - self.mean) / self.deviation
        return _floats(np.exp(-(scores**2) / 2) / (self.deviation * np.sqrt(2 * np.pi)))

    def at_scores(self, scores: Floats) -> Floats:
        return self.mean + self.deviation * scores

    def landmarks(self, count: int) -> Floats:
        return self.at_scores(_scores(count))

    def with_noise(self, deviation: float) -> Law:
        return Normal(self.mean, float(np.hypot(self.deviation, deviation)))


@dataclass(frozen=True)
class Lognormal(Law):
    logarithm: Normal

    def below(self, readings: Floats) -> Floats:
        return self.logarithm.below(_logarithms(readings))

    def above(self, readings: Floats) -> Floats:
        return self.logarithm.above(_logarithms(readings))

    def density(self, readings: Floats) -> Floats:
        return self.logarithm.density(_logarithms(readings)) / np.where(readings > 0, readings, 1)

    def at_scores(self, scores: Floats) -> Floats:
        return np.exp(self.logarithm.at_scores(scores))

    def landmarks(self, count: int) -> Floats:
        return self.at_scores(_scores(count))


def _logarithms(readings: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(np.maximum(readings, 0))


@dataclass(frozen=True)
class Beta(Law):
    a: float
    b: float

    def below(self, readings: Floats) -> Floats:
        return _floats(special().betainc(self.a, self.b, np.clip(readings, 0, 1)))

    def above(self, readings: Floats) -> Floats:
        return _floats(special().betainc(self.b, self.a, 1 - np.clip(readings, 0, 1)))

    def density(self, readings: Floats) -> Floats:
        inside, s = np.clip(readings, 0, 1), special()
        logs = s.xlogy(self.a - 1, inside) + s.xlog1py(self.b - 1, -inside) - s.betaln(self.a, self.b)
        return np.where(inside == readings, np.exp(logs), 0)

    def landmarks(self, count: int) -> Floats:
        inner = special().betaincinv(self.a, self.b, special().ndtr(_scores(count)))
        return np.unique(np.concatenate([[0], inner, [1]]))


@dataclass(frozen=True)
class Linear(Law):
    """A straight density from `low` to `high`, starting at `start` times its mean. 1 makes it uniform."""

    start: float
    low: float = 0.0
    high: float = 1.0

    def _along(self, readings: Floats) -> Floats:
        return np.clip((readings - self.low) / (self.high - self.low), 0, 1)

    def below(self, readings: Floats) -> Floats:
        along = self._along(readings)
        return along * (self.start + (1 - self.start) * along)

    def above(self, readings: Floats) -> Floats:
        left = 1 - self._along(readings)
        return left * (2 - self.start - (1 - self.start) * left)

    def density(self, readings: Floats) -> Floats:
        height = (self.start + 2 * (1 - self.start) * self._along(readings)) / (self.high - self.low)
        return np.where((self.low <= readings) & (readings <= self.high), height, 0)

    def at_scores(self, scores: Floats) -> Floats:
        share = np.maximum(special().ndtr(scores), 1e-300)
        root = np.sqrt(np.maximum(self.start**2 + 4 * (1 - self.start) * share, 0))
        return _floats(self.low + (self.high - self.low) * np.minimum(2 * share / (self.start + root), 1))

    def landmarks(self, count: int) -> Floats:
        # Closer together near the ends, where a density that falls to 0 makes the odds change fast.
        along = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
        return _floats(self.low + (self.high - self.low) * along)


@dataclass(frozen=True, eq=False)
class Discrete(Law):
    """Rising values with their chances. A sensor with labels reads their positions: 0, 1, 2, …"""

    values: Floats
    chances: Floats

    @classmethod
    def of_labels(cls, chances: Sequence[float] | Floats) -> "Discrete":
        return cls(np.arange(len(chances), dtype=np.float64), _floats(chances))

    @classmethod
    def merged(cls, values: Floats, chances: Floats) -> "Discrete":
        distinct, places = np.unique(values, return_inverse=True)
        return cls(distinct, _floats(np.bincount(places, chances)))

    @classmethod
    def poisson(cls, mean: float) -> "Discrete":
        reach = 9 * mean**0.5 + 25
        values = np.arange(max(0, int(mean - reach)), int(mean + reach), dtype=np.float64)
        chances = np.exp(special().xlogy(values, mean) - mean - special().gammaln(values + 1))
        return cls(values, chances / chances.sum())

    def below(self, readings: Floats) -> Floats:
        return np.append(0, self.chances.cumsum())[np.searchsorted(self.values, readings, "right")]

    def above(self, readings: Floats) -> Floats:
        return np.append(self.chances[::-1].cumsum()[::-1], 0)[
            np.searchsorted(self.values, readings, "right")
        ]

    def masses(self, cuts: ArrayLike) -> Floats:
        edges = _floats(cuts)
        return _floats(np.bincount(np.searchsorted(edges, self.values), self.chances, len(edges) + 1))

    def density(self, readings: Floats) -> Floats:
        places = np.minimum(np.searchsorted(self.values, readings), len(self.values) - 1)
        return np.where(self.values[places] == readings, self.chances[places], 0)

    def at_scores(self, scores: Floats) -> Floats:
        possible = self.chances > 0
        places = np.searchsorted(self.chances[possible].cumsum()[:-1], special().ndtr(scores))
        return _floats(self.values[possible][places])

    def landmarks(self, count: int) -> Floats:
        return self.values

    def with_noise(self, deviation: float) -> Law:
        return Normals(self.chances, self.values, np.full(len(self.values), deviation))


@dataclass(frozen=True, eq=False)
class Normals(Law):
    """A mixture of many normals: what noise makes of any other law."""

    weights: Floats
    means: Floats
    deviations: Floats

    def _summed(self, readings: Floats, part: str, weights: Floats) -> Floats:
        # Each reading takes hundreds of normals, and an open side asks for infinity thousands of times.
        each, (flat, places) = getattr(Normal(0, 1), part), np.unique(readings, return_inverse=True)
        batches = np.array_split(flat, 1 + len(flat) * len(weights) // 2**20)
        sums = [each((batch[:, None] - self.means) / self.deviations) @ weights for batch in batches]
        return np.concatenate(sums)[places].reshape(np.shape(readings))

    def below(self, readings: Floats) -> Floats:
        return self._summed(readings, "below", self.weights)

    def above(self, readings: Floats) -> Floats:
        return self._summed(readings, "above", self.weights)

    def density(self, readings: Floats) -> Floats:
        return self._summed(readings, "density", self.weights / self.deviations)

    def landmarks(self, count: int) -> Floats:
        around = np.unique(self.means[:, None] + self.deviations[:, None] * _scores(9))
        ends = np.linspace(around[0], around[-1], count // 2)
        crowded = np.interp(
            np.linspace(0, len(around) - 1, count - count // 2), np.arange(len(around)), around
        )
        return np.unique(np.concatenate([ends, crowded]))


@dataclass(frozen=True)
class Mixed(Law):
    weights: tuple[float, ...]
    parts: tuple[Law, ...]

    def _summed(self, readings: Floats, part: str) -> Floats:
        return _floats(np.tensordot(self.weights, [getattr(one, part)(readings) for one in self.parts], 1))

    def below(self, readings: Floats) -> Floats:
        return self._summed(readings, "below")

    def above(self, readings: Floats) -> Floats:
        return self._summed(readings, "above")

    def density(self, readings: Floats) -> Floats:
        return self._summed(readings, "density")

    def landmarks(self, count: int) -> Floats:
        return np.unique(np.concatenate([one.landmarks(count) for one in self.parts]))

    def with_noise(self, deviation: float) -> Law:
        return Mixed(self.weights, tuple(one.with_noise(deviation) for one in self.parts))


def mixed(weights: Sequence[float], parts: Sequence[Law]) -> Law:
    if len(parts) == 1:
        return parts[0]
    counts = [one for one in parts if isinstance(one, Discrete)]
    if len(counts) < len(parts):
        return Mixed(tuple(weights), tuple(parts))
    chances = [weight * one.chances for weight, one in zip(weights, counts, strict=True)]
    return Discrete.merged(np.concatenate([one.values for one in counts]), np.concatenate(chances))


def fine_cuts(laws: Sequence[Law], count: int) -> Floats:
    """Cuts that slice all these laws thinly: about `count` for each, or between all discrete values."""
    marks = np.unique(np.concatenate([law.landmarks(count) for law in laws]))
    return (marks[1:] + marks[:-1]) / 2 if all(isinstance(law, Discrete) for law in laws) else marks
