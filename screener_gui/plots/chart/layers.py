"""What a chart can show, as plain data. Later layers lie on top."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from screener_gui.plots.chart.axis import Numbers
from screener_gui.theme import Tone

# The result is in accent, comparisons are thin and grey, and each of several equals has a colour and a dash.
Role = Literal["result", "comparison", "series"]


@dataclass(frozen=True, eq=False)
class Curve:
    """Its points are joined by lines that are straight in the axes' units, and so bend on a log axis."""

    label: str
    x: ArrayLike
    y: ArrayLike
    role: Role = "result"
    dots: bool = False
    tone: Tone | None = None


@dataclass(frozen=True, eq=False)
class Dots:
    """A scatter. Each tone has a shape of its own."""

    label: str
    x: ArrayLike
    y: ArrayLike
    tone: Tone = "accent"
    size: int = 6


@dataclass(frozen=True, eq=False)
class Bars:
    """From `base` to `y`, centred on `x`. Bars that lie `flat` run from `base` to `x`, centred on `y`."""

    label: str
    x: ArrayLike
    y: ArrayLike
    role: Role = "result"
    width: float = 0.8
    base: ArrayLike = 0.0
    flat: bool = False
    tone: Tone | None = None


@dataclass(frozen=True, eq=False)
class Band:
    """An interval around a curve, or the gap to a bound."""

    x: ArrayLike
    low: ArrayLike
    high: ArrayLike
    tone: Tone = "accent"


@dataclass(frozen=True, eq=False)
class Areas:
    """An even grid over linear axes. `cells[column, row]` picks one of `kinds`: a name and its tone."""

    cells: ArrayLike
    x: tuple[float, float]
    y: tuple[float, float]
    kinds: Sequence[tuple[str, Tone]]


@dataclass(frozen=True)
class Note:
    """Words just above a point."""

    text: str
    x: float
    y: float
    tone: Tone = "accent"


Layer = Curve | Dots | Bars | Band | Areas | Note


@dataclass(frozen=True, eq=False)
class Marker:
    """A line at `value` on one axis, with a dot `at` a value of the other. Page keys jump between `stops`."""

    value: float
    text: str = ""
    at: float | None = None
    along: Literal["x", "y"] = "x"
    stops: ArrayLike = ()


def numbers(*parts: ArrayLike) -> Numbers:
    return np.concatenate([np.empty(0), *(np.asarray(part, dtype=np.float64).ravel() for part in parts)])


def reach(layer: Layer) -> tuple[Numbers, Numbers]:
    """The values that each axis must make room for."""
    if isinstance(layer, Band):
        return numbers(layer.x), numbers(layer.low, layer.high)
    x, y = numbers(layer.x), numbers(layer.y)
    if isinstance(layer, Bars):
        half = layer.width / 2
        if layer.flat:
            return numbers(x, layer.base), numbers(y - half, y + half)
        return numbers(x - half, x + half), numbers(y, layer.base)
    return x, y
