"""How one sensor's readings are laid along an axis: evenly, by label, or stretched where they crowd."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from screener_gui.plots.chart import Axis
from screener_gui.plots.chart.axis import Numbers, Scale

if TYPE_CHECKING:
    from screener_core.workflows.regions import region as regions

_CROWDED = 0.15
"""A scale is skewed if most harmless items lie in less than this share of it."""


@dataclass(frozen=True)
class _StretchedAxis(Axis):
    @property
    def heading(self) -> str:
        return f"{self.title} ({', '.join(filter(None, (self.unit, 'stretched scale')))})"


class Ruler(Scale):
    """With a `knee` it is even within that distance of zero, and logarithmic beyond, on either side."""

    def __init__(self, axis: Axis, knee: float | None = None) -> None:
        self.knee = knee
        super().__init__(axis, np.zeros(0))
        self.end = self.last

    def position(self, values: ArrayLike) -> Numbers:
        plain = super().position(values)
        return np.arcsinh(plain / self.knee) if self.knee else plain

    def value(self, position: float) -> float:
        return math.sinh(position) * self.knee if self.knee else float(position)

    def reading_at(self, share: float) -> float:
        return self.value(self.start + share * (self.end - self.start))

    def ticks(self, most: int) -> list[tuple[float, str]]:
        if not self.knee:
            ticks = super().ticks(most)
            crowded = self.axis.names and sum(len(text) + 2 for _, text in ticks) > 14 * most
            return ticks[:: math.ceil(len(ticks) / most) if crowded else 1]
        largest = max(abs(self.value(self.start)), abs(self.value(self.end)))
        powers = range(math.floor(math.log10(self.knee)), math.ceil(math.log10(largest)) + 1)
        rounds = [sign * step * 10.0**power for step in (1, 5, 2) for power in powers for sign in (1, -1)]
        room, kept = 0.6 * (self.end - self.start) / most, dict[float, str]()
        for value in (0.0, *rounds):
            here = float(self.position(value))
            if self.visible(here) and all(abs(here - other) >= room for other in kept):
                kept[here] = self.axis.say(value)
        return sorted(kept.items())


def ruler_of(scale: "regions.Scale", harmless: Numbers, stretch: bool = True) -> Ruler:
    """`harmless` are some harmless items' readings."""
    sensor, low, high = scale.sensor, scale.low, scale.high
    names = [one.text or one.label for one in sensor.answers]
    even = Ruler(Axis(sensor.label, sensor.unit, low=low, high=high, names=names))
    known = harmless[np.isfinite(harmless)]
    if names or not stretch or not np.any(known):
        return even
    knee = low if low > 0 else float(np.quantile(np.abs(known[known != 0]), 0.8 if low < 0 else 0.25))
    stretched = Ruler(_StretchedAxis(sensor.label, sensor.unit, low=low, high=high), knee)
    before, after = (float(np.ptp(one.fraction(np.quantile(known, [0.1, 0.8])))) for one in (even, stretched))
    return stretched if before < _CROWDED and after > 1.5 * before else even
