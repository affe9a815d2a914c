"""An axis: its title, range and ticks. Logarithms are taken here, since pyqtgraph's dots ignore them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from screener_core.workflows.words import amount

Numbers = NDArray[np.float64]

_PADDING = 0.03
_SPARE_TICKS = 6
_LETTERS_PER_TICK = 10


@dataclass(frozen=True)
class Axis:
    """An end left as None follows the data. `names` stand at 0, 1, 2 and so on, in place of numbers."""

    title: str
    unit: str = ""
    log: bool = False
    low: float | None = None
    high: float | None = None
    words: Callable[[float], str] = amount
    whole: bool = False  # Ticks at whole numbers only.
    names: Sequence[str] = ()

    @property
    def heading(self) -> str:
        notes = ", ".join(filter(None, (self.unit, "log scale" if self.log else "")))
        return f"{self.title} ({notes})" if notes else self.title

    def say(self, value: float) -> str:
        return self.names[round(value)] if 0 <= round(value) < len(self.names) else self.words(value)


class Scale:
    """An axis fitted to its data. A position is a value or, on a log axis, its logarithm."""

    def __init__(self, axis: Axis, values: Numbers) -> None:
        self.axis = axis
        positions = self.position(values)
        positions = positions[np.isfinite(positions)]
        start, end = (positions.min(), positions.max()) if positions.size else (0.0, 1.0)
        low, high = (float(self.position(math.nan if one is None else one)) for one in (axis.low, axis.high))
        start, end = low if math.isfinite(low) else start, high if math.isfinite(high) else end
        if end <= start:
            spread = 0.5 if axis.log else abs(start) / 2 or 1
            start, end = start if math.isfinite(low) else end - spread, start + spread
        self.first, self.last = float(start), float(end)
        padding = _PADDING * (self.last - self.first)
        self.start, self.end = self.first - (0 if math.isfinite(low) else padding), self.last + padding

    def position(self, values: ArrayLike) -> Numbers:
        """NaN for what cannot be drawn."""
        numbers = np.asarray(values, dtype=np.float64)
        if self.axis.log:
            numbers = np.log10(np.where(numbers > 0, numbers, np.nan))
        return np.where(np.isfinite(numbers), numbers, np.nan)

    def value(self, position: float) -> float:
        return float(10**position if self.axis.log else position)

    def fraction(self, values: ArrayLike) -> Numbers:
        return (self.position(values) - self.start) / (self.end - self.start)

    def held(self, value: float) -> float:
        """The position of a value, or the end beyond which it lies."""
        return min(max(float(np.nan_to_num(self.position(value), nan=self.start)), self.start), self.end)

    def visible(self, positions: ArrayLike) -> NDArray[np.bool_]:
        slack = 1e-9 * (self.end - self.start)
        return (np.asarray(positions) >= self.start - slack) & (np.asarray(positions) <= self.end + slack)

    def ticks(self, most: int) -> list[tuple[float, str]]:
        # One tick gives no scale, so a narrow chart may take a few more than it asked for.
        kinds = (self._log_ticks, self._even_ticks) if self.axis.log else (self._even_ticks,)
        tries = (kind(allowed) for kind in kinds for allowed in range(most, most + _SPARE_TICKS))
        values = next((one for one in tries if len(one) > 1), None) or self._even_ticks(most)
        texts = [self.axis.say(value) for value in values]
        if len(set(texts)) < len(texts) and not self.axis.names:
            texts = [f"{value:,.10g}" for value in values]  # Rounded, close ticks would all read the same.
        return [(float(self.position(value)), text) for value, text in zip(values, texts, strict=True)]

    def _even_ticks(self, most: int) -> list[float]:
        if self.axis.names:
            return [float(position) for position in range(len(self.axis.names))]
        low, high = self.value(self.start), self.value(self.end)
        rough = max((high - low) / most, 1 if self.axis.whole else 1e-300)
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough * (1 - 1e-9))
        return [step * count for count in range(math.ceil(low / step - 1e-9), math.floor(high / step) + 1)]

    def _log_ticks(self, most: int) -> list[float]:
        span = self.end - self.start
        powers = range(math.floor(self.start), math.ceil(self.end) + 1, max(1, math.ceil(span / most)))
        fine = self._within([factor * 10.0**power for power in powers for factor in (1, 2, 5)])
        # Short numbers can stand closer together than `most` reckons with.
        letters = 2 + max((len(self.axis.say(value)) for value in fine), default=0)
        roomy = 3 * span <= max(most + 1, most * _LETTERS_PER_TICK / max(5, letters))
        return fine if roomy else self._within([10.0**power for power in powers])

    def _within(self, values: list[float]) -> list[float]:
        return [value for value in values if self.start - 1e-9 <= math.log10(value) <= self.end]
