"""A score that was learned from readings: a sum of small networks and trees, stored as plain numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from screener_core.model.population import Floats
from screener_core.policy.scores.scorer import Scorer

_ROWS_AT_ONCE = 256
"""So that a row of numbers for every tree stays in the processor's cache."""
_DEEPEST = 64


@dataclass(frozen=True)
class Feature:
    """A reading on a scale that suits learning: straight between the `knots`, and level beyond them."""

    sensor: str
    knots: tuple[float, ...]
    values: tuple[float, ...]


def features_of(features: Sequence[Feature], readings: Mapping[str, Floats]) -> Floats:
    return np.column_stack([np.interp(readings[one.sensor], one.knots, one.values) for one in features])


@dataclass(frozen=True)
class Layer:
    """`weights` has a row for each input."""

    weights: tuple[tuple[float, ...], ...]
    biases: tuple[float, ...]

    @cached_property
    def arrays(self) -> tuple[Floats, Floats]:
        return np.array(self.weights), np.array(self.biases)


@dataclass(frozen=True)
class Network:
    """Between layers, negative numbers become 0 or, with `squares`, all are squared."""

    layers: tuple[Layer, ...]
    squares: bool = False

    def of(self, inputs: Floats) -> Floats:
        for at, layer in enumerate(self.layers):
            if at:
                inputs = np.square(inputs) if self.squares else np.maximum(inputs, 0)
            inputs = inputs @ layer.arrays[0] + layer.arrays[1]
        return inputs[:, 0]

    def fits(self, inputs: int) -> bool:
        for layer in self.layers:
            if [len(row) for row in layer.weights] != [len(layer.biases)] * inputs or not layer.biases:
                return False
            inputs = len(layer.biases)
        return bool(self.layers) and inputs == 1


@dataclass(frozen=True)
class Forest:
    """The nodes of many trees. A node leads to `lower` if its feature is at most its value, else to the next.

    A leaf has the feature -1, and its value is added to the score.
    """

    roots: tuple[int, ...] = ()
    features: tuple[int, ...] = ()
    values: tuple[float, ...] = ()
    lower: tuple[int, ...] = ()
    depth: int = 0

    @cached_property
    def _arrays(self) -> tuple[NDArray[np.intp], Floats, NDArray[np.intp], Floats]:
        features, values = np.array(self.features, np.intp), np.array(self.values, np.float64)
        leaf = features < 0
        # A leaf leads to itself, so that all trees can take the same number of steps.
        lower = np.where(leaf, np.arange(len(leaf)), self.lower).astype(np.intp)
        return np.maximum(features, 0), np.where(leaf, np.inf, values), lower, values

    def of(self, inputs: Floats) -> Floats:
        features, cuts, lower, values = self._arrays
        at = np.tile(np.array(self.roots, np.intp), (len(inputs), 1))
        starts, flat = np.arange(len(inputs))[:, None] * inputs.shape[1], inputs.ravel()
        for _ in range(self.depth):
            at = lower.take(at) + (flat.take(starts + features.take(at)) > cuts.take(at))
        return np.asarray(values.take(at).sum(axis=1))

    def fits(self, inputs: int) -> bool:
        count = len(self.features)
        return (
            len(self.values) == len(self.lower) == count
            and 0 <= self.depth <= _DEEPEST
            and all(0 <= root < count for root in self.roots)
            and all(-1 <= feature < inputs for feature in self.features)
            and all(0 <= lower < max(count - 1, 1) for lower in self.lower)
            and (count != 1 or self.features[0] < 0)
        )


@dataclass(frozen=True)
class Learned(Scorer):
    """Near the log of how much likelier the readings are of a threat than of a harmless item."""

    features: tuple[Feature, ...]
    networks: tuple[Network, ...] = ()
    forest: Forest = Forest()
    offset: float = 0.0
    kind: Literal["learned"] = "learned"

    @property
    def sensors(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(one.sensor for one in self.features))

    def of(self, readings: Mapping[str, Floats]) -> Floats:
        inputs = features_of(self.features, readings)
        unread = np.any([np.isnan(readings[name]) for name in self.sensors], axis=0)
        return np.where(unread, np.nan, self.of_features(np.nan_to_num(inputs, copy=False)))

    def of_features(self, inputs: Floats) -> Floats:
        scores = np.full(len(inputs), self.offset, np.float64)
        for start in range(0, len(inputs), _ROWS_AT_ONCE):
            some = inputs[start : start + _ROWS_AT_ONCE]
            scores[start : start + _ROWS_AT_ONCE] += sum(
                (network.of(some) for network in self.networks), self.forest.of(some)
            )
        return scores

    def flaw(self) -> str:
        for one in self.features:
            if not 0 < len(one.knots) == len(one.values) or any(a >= b for a, b in pairwise(one.knots)):
                return "a scale of its learned score does not rise"
        count = len(self.features)
        fit = count and self.forest.fits(count) and all(one.fits(count) for one in self.networks)
        return "" if fit else "the parts of its learned score do not fit together"
