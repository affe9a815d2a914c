"""What sensors read of the items that come: by a model, or in rows.

Class 0 is the harmless items, and the others are the kinds of threat. Threats may be too rare to weigh
anything, so chances are kept given the class, and weighted last.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from screener_core.model.lane.laws import Law
from screener_core.model.population import Floats, Population

HARMLESS = 0


@dataclass(frozen=True)
class Threats:
    """`prior` is their share of all items, and `shares` that of each kind among them."""

    prior: float = 0.0
    kinds: tuple[str, ...] = ("threat",)
    shares: tuple[float, ...] = (1.0,)

    @cached_property
    def weights(self) -> Floats:
        """Each class's share of all items."""
        return np.array([1 - self.prior, *(self.prior * share for share in self.shares)])

    def pooled(self, by_class: Floats) -> Floats:
        """Chances given each class, as those given "any threat"."""
        return np.asarray(np.tensordot(self.shares, by_class[1:], 1))


@dataclass(frozen=True, eq=False)
class Correlation:
    """A Gaussian copula: for each class, the correlations of these sensors' normal scores."""

    sensors: tuple[str, ...]
    matrices: Floats

    def links(self, sensors: Sequence[str]) -> bool:
        places = [at for at, name in enumerate(self.sensors) if name in sensors]
        return bool(np.any(self.matrices[:, places][:, :, places] != np.eye(len(places))))


@dataclass(frozen=True, eq=False)
class Modelled:
    """`laws[sensor]` has a law for each class. `answers` is for a lane that opens with the interview."""

    threats: Threats
    laws: Mapping[str, tuple[Law, ...]]
    correlation: Correlation | None = None
    answers: Population | None = None

    def masses(self, sensor: str, cuts: ArrayLike) -> Floats:
        """For each class, the chance of each interval between the cuts."""
        return np.array([law.masses(cuts) for law in self.laws[sensor]])

    def dependent(self, sensors: Sequence[str] | None = None) -> bool:
        return self.correlation is not None and self.correlation.links(sensors or list(self.laws))

    def readings(self, kind: int, count: int, random: np.random.Generator) -> dict[str, Floats]:
        """Of this many items of one class."""
        scores: dict[str, Floats] = {}
        if linked := self.correlation:
            spreads, axes = np.linalg.eigh(linked.matrices[kind])
            joint = axes * np.sqrt(np.maximum(spreads, 0)) @ random.standard_normal((len(spreads), count))
            scores = dict(zip(linked.sensors, joint, strict=True))
        return {
            name: laws[kind].at_scores(scores[name]) if name in scores else laws[kind].sample(count, random)
            for name, laws in self.laws.items()
        }

    def simulated(self, per_class: int, seed: int = 0) -> "Observed":
        random, classes = np.random.default_rng(seed), np.arange(len(self.threats.weights))
        drawn = [self.readings(int(kind), per_class, random) for kind in classes]
        columns = {name: np.concatenate([one[name] for one in drawn]) for name in self.laws}
        return Observed(self.threats, columns, np.repeat(classes, per_class), answers=self.answers)


@dataclass(frozen=True, eq=False)
class Observed:
    """Rows of readings, NaN where one is missing, with each row's class.

    Rows are a sample, unless they have `chances`: then they are every possible case, and exact.
    """

    threats: Threats
    columns: Mapping[str, Floats]
    classes: NDArray[np.intp]
    chances: Floats | None = None
    answers: Population | None = None

    def __len__(self) -> int:
        return len(self.classes)

    @cached_property
    def counts(self) -> NDArray[np.intp]:
        """The rows of each class."""
        return np.bincount(self.classes, minlength=len(self.threats.weights))

    @cached_property
    def weights(self) -> Floats:
        """Each row's chance, given its class."""
        return 1 / self.counts[self.classes] if self.chances is None else self.chances

    def keep(self, rows: NDArray[np.intp] | NDArray[np.bool_]) -> "Observed":
        """A smaller sample, such as the rows to learn from."""
        columns = {name: column[rows] for name, column in self.columns.items()}
        return replace(self, columns=columns, classes=self.classes[rows], chances=None)


Items = Modelled | Observed
