"""A chart's geometry: scales, bent lines, room for labels, and what is under a point."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from screener_gui.plots.chart.axis import Axis, Numbers, Scale
from screener_gui.plots.chart.layers import Areas, Bars, Curve, Dots, Layer, Note, numbers, reach

Size = tuple[float, float]

_BEND_STEPS = 200
_NEAR = 24  # Pixels.
_SNAP = 8
_LABEL_HEIGHT = 18
_CLEAR = 6
_TAG_ROOM = 44  # The marker's tag slides along the bottom.


@dataclass(frozen=True)
class Reading:
    label: str
    x: float
    y: float


@dataclass(frozen=True)
class Spot:
    """The middle of a curve's label. It is `clear` if no other curve comes near."""

    x: float
    y: float
    clear: bool


class Figure:
    """Pixels here count from the bottom left of the plotting area, whose `size` is given."""

    def __init__(self, x: Axis, y: Axis, layers: Sequence[Layer]) -> None:
        reaches = [reach(layer) for layer in layers]
        self.layers = layers
        self.x = Scale(x, numbers(*(across for across, _ in reaches)))
        self.y = Scale(y, numbers(*(up for _, up in reaches)))
        self.lines = {one: self.bent(one.x, one.y) for one in layers if isinstance(one, Curve)}

    def bent(self, across: ArrayLike, up: ArrayLike) -> tuple[Numbers, Numbers]:
        """The same line with points added, close enough to follow its bends on a log axis."""
        x, y = (np.where(np.isfinite(one), one, np.nan) for one in (numbers(across), numbers(up)))
        if x.size < 2:
            return x, y
        steps = np.arange(x.size, dtype=np.float64)
        along = np.unique(numbers(steps, _crossings(x, self.x), _crossings(y, self.y)))
        return np.interp(along, steps, x), np.interp(along, steps, y)

    def pixels(self, x: ArrayLike, y: ArrayLike, size: Size) -> Numbers:
        return np.column_stack([self.x.fraction(x) * size[0], self.y.fraction(y) * size[1]])

    def values(self, pixel: Size, size: Size) -> tuple[float, float]:
        x, y = self.x, self.y
        across, up = pixel[0] / size[0], pixel[1] / size[1]
        return x.value(x.start + across * (x.end - x.start)), y.value(y.start + up * (y.end - y.start))

    def words(self, reading: Reading) -> str:
        pairs = ((self.x.axis, reading.x), (self.y.axis, reading.y))
        lines = [f"{axis.title}: {axis.say(value)} {axis.unit}".strip() for axis, value in pairs]
        return "\n".join(filter(None, (reading.label, *lines)))

    def reading(self, pixel: Size, size: Size) -> Reading | None:
        """The nearest point of a curve or scatter, or else the bar or area under the pointer."""
        if near := list(self._near(pixel, size)):
            return min(near, key=lambda found: found[0])[1]
        x, y = self.values(pixel, size)
        return next(filter(None, (_under(layer, x, y) for layer in reversed(self.layers))), None)

    def label_spots(self, widths: dict[Curve, float], size: Size) -> Iterator[tuple[Curve, Spot]]:
        """Where each label goes: touching its own curve, and as far from all else as can be.

        Results choose first. A comparison whose label could only cover another goes without.
        """
        traces = {curve: self._trace(curve, size) for curve in self.lines}
        notes = [one for one in self.layers if isinstance(one, Note)]
        placed = self.pixels([one.x for one in notes], [one.y for one in notes], size) + np.array([0, 14])
        placed = placed[np.isfinite(placed).all(axis=1)]
        for curve, width in sorted(widths.items(), key=lambda one: one[0].role == "comparison"):
            own, half = traces[curve], np.array([width / 2 + 3, _LABEL_HEIGHT / 2])
            if not len(own):
                continue
            corners = (half + 2) * np.array([(-1, 1), (1, -1), (1, 1), (-1, -1), (0, 1), (0, -1)])
            spots = (own[:: max(1, len(own) // 30), None] + corners).reshape(-1, 2)
            spots = np.clip(spots, half, np.maximum(half, np.array(size) - half))
            others = np.vstack([placed, *(trace for one, trace in traces.items() if one is not curve)])
            on_own_line = _clearance(spots, half, own) <= 0
            room = np.minimum(_clearance(spots, half, others), 30) - 40 * on_own_line
            covering = _clearance(spots, half, placed) < 0
            if covering.all() and curve.role == "comparison":
                continue
            score = room - 48 * (spots[:, 1] < _TAG_ROOM) - 100 * covering
            # A marker mostly stands where the result levels off, so the result's label keeps to the left.
            liked = 0.25 if curve.role == "result" else 0.6
            chosen = np.argmax(score - np.abs(spots[:, 0] / size[0] - liked))
            best = spots[chosen]
            placed = np.vstack(
                [
                    placed,
                    *(np.linspace(best - half * (1, up), best + half * (1, -up), 12) for up in (-1, 0, 1)),
                ]
            )
            yield curve, Spot(*self.values((best[0], best[1]), size), bool(room[chosen] >= _CLEAR))

    def _trace(self, curve: Curve, size: Size) -> Numbers:
        points = self.pixels(*self.lines[curve], size)
        points = points[((points >= -1) & (points <= np.array(size) + 1)).all(axis=1)]
        if len(points) < 2:
            return numbers(points).reshape(-1, 2)
        travelled = numbers(0, np.cumsum(np.hypot(*np.diff(points, axis=0).T)))
        even = np.linspace(0, travelled[-1], 150)
        return np.column_stack([np.interp(even, travelled, one) for one in points.T])

    def _near(self, pixel: Size, size: Size) -> Iterator[tuple[float, Reading]]:
        for layer in self.layers:
            if not isinstance(layer, Curve | Dots):
                continue
            # A point that was given wins over the line beside it.
            choices = [(numbers(layer.x), numbers(layer.y), _SNAP)]
            choices += [(*self.lines[layer], 0)] if isinstance(layer, Curve) else []
            for x, y, favour in choices:
                gaps = np.nan_to_num(np.hypot(*(self.pixels(x, y, size) - pixel).T), nan=math.inf)
                if gaps.size and gaps[at := gaps.argmin()] <= _NEAR:
                    yield gaps[at] - favour, Reading(layer.label, float(x[at]), float(y[at]))


def _crossings(values: Numbers, scale: Scale) -> Numbers:
    """Where a line crosses a fine, even grid on one axis, counted in points from its start."""
    grid = np.array([scale.value(one) for one in np.linspace(scale.start, scale.end, _BEND_STEPS)])
    first = np.searchsorted(grid, np.minimum(values[:-1], values[1:]), "right")
    counts = np.maximum(0, np.searchsorted(grid, np.maximum(values[:-1], values[1:]), "left") - first)
    segment = np.repeat(np.arange(counts.size), counts)
    crossed = grid[first[segment] + np.arange(segment.size) - (np.cumsum(counts) - counts)[segment]]
    return numbers(segment + (crossed - values[segment]) / np.diff(values)[segment])


def _clearance(spots: Numbers, half: Numbers, points: Numbers) -> Numbers:
    return numbers((np.abs(spots[:, None] - points) - half).max(axis=2).min(axis=1, initial=math.inf))


def _under(layer: Layer, x: float, y: float) -> Reading | None:
    if isinstance(layer, Bars):
        across, up = numbers(layer.x), numbers(layer.y)
        hit = np.abs(up - y if layer.flat else across - x) <= layer.width / 2
        found = np.flatnonzero(hit & np.isfinite(across + up))
        return Reading(layer.label, float(across[found[0]]), float(up[found[0]])) if found.size else None
    if isinstance(layer, Areas) and layer.x[0] <= x < layer.x[1] and layer.y[0] <= y < layer.y[1]:
        cells = np.asarray(layer.cells)
        column = int((x - layer.x[0]) / (layer.x[1] - layer.x[0]) * cells.shape[0])
        row = int((y - layer.y[0]) / (layer.y[1] - layer.y[0]) * cells.shape[1])
        return Reading(layer.kinds[int(cells[column, row])][0], x, y)
    return None
