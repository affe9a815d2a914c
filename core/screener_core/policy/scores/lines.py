"""The highest or the lowest of a few weighted sums: a region with straight sides."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from screener_core.model.lane.items import Modelled
from screener_core.model.lane.laws import Discrete, Law, fine_cuts
from screener_core.model.population import Floats
from screener_core.policy.scores.scorer import Scorer

SLICES = 4000


@dataclass(frozen=True)
class Lines(Scorer):
    """Each line is its `offsets` plus the readings, each times its weight."""

    devices: tuple[str, ...]
    weights: tuple[tuple[float, ...], ...]
    offsets: tuple[float, ...]
    join: Literal["highest", "lowest"] = "highest"
    kind: Literal["lines"] = "lines"

    @property
    def sensors(self) -> tuple[str, ...]:
        return self.devices

    def of(self, readings: Mapping[str, Floats]) -> Floats:
        sums = [
            sum((weight * readings[name] for name, weight in zip(self.devices, line, strict=True)), offset)
            for line, offset in zip(self.weights, self.offsets, strict=True)
        ]
        return np.asarray((np.max if self.join == "highest" else np.min)(np.array(sums), axis=0))

    def shares(self, cuts: Sequence[float], items: Modelled) -> Floats | None:
        """Two sensors are integrated: in thin slices along the first, and exactly along the second."""
        if len(self.devices) != 2:
            return None
        first, second = (items.laws[name] for name in self.devices)
        readings, masses = slices_of(first, SLICES)
        below = [
            [mass @ self.chance_up_to(cut, readings, law) for cut in cuts]
            for mass, law in zip(masses, second, strict=True)
        ]
        return np.maximum(np.diff(below, prepend=0, append=1), 0)

    def chance_up_to(
        self, cut: float, first: Floats, second: Law, span: tuple[float, float] = (-np.inf, np.inf)
    ) -> Floats:
        """That the score is at most `cut`, and the second of two sensors reads within `span`, given each of
        these readings of the first."""
        across, up = np.array(self.weights).T
        room = cut - np.array(self.offsets)[:, None] - across[:, None] * first
        ends = room / np.where(up == 0, 1e-100, up)[:, None]
        low, high = span
        tops, bottoms = ends[up >= 0].clip(low, high), ends[up < 0].clip(low, high)
        if self.join == "lowest":
            top, bottom = tops.max(axis=0, initial=low), bottoms.min(axis=0, initial=high)
            outside = second.below(np.array([low])) + second.above(np.array([high]))
            return np.maximum(np.minimum(second.below(top) + second.above(bottom), 1) - outside, 0)
        top, bottom = tops.min(axis=0, initial=high), bottoms.max(axis=0, initial=low)
        below = second.below(top)
        inside = np.where(
            below <= 0.5, below - second.below(bottom), second.above(bottom) - second.above(top)
        )
        return np.maximum(inside, 0)

    def flaw(self) -> str:
        fit = {len(line) for line in self.weights} == {len(self.devices)} != {0}
        return "" if fit and len(self.weights) == len(self.offsets) else "its lines and its sensors differ"

    def in_words(self, above: float | None, up_to: float | None) -> str:
        if above is None or up_to is None:
            return "inside the boundary" if above is None else "outside the boundary"
        return super().in_words(above, up_to)


def slices_of(laws: Sequence[Law], count: int) -> tuple[Floats, Floats]:
    """A reading in each thin slice of these laws and, for each law, the slices' chances."""
    cuts = fine_cuts(laws, count)
    masses = np.array([law.masses(cuts) for law in laws])
    if all(isinstance(law, Discrete) for law in laws):
        return np.unique(np.concatenate([law.landmarks(count) for law in laws])), masses
    return np.concatenate([cuts[:1], (cuts[1:] + cuts[:-1]) / 2, cuts[-1:]]), masses
