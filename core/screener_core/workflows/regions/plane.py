"""A region as seen over two sensors, with the others held."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from screener_core.model.lane.items import HARMLESS, Items, Modelled, Observed
from screener_core.model.lane.sensors import Sensor
from screener_core.model.population import Floats
from screener_core.policy.policy import Policy
from screener_core.policy.scores.grid import Grid
from screener_core.policy.walker import walk
from screener_core.studies.regions.calibrated import simulate
from screener_core.studies.regions.grids import span_of

_SHOWN_OF_A_CLASS, _MOST_GRID_LINES = 1000, 20_000


@dataclass(frozen=True)
class Scale:
    """What to show of a sensor, and where to hold it at first. A label stands at its position: 0, 1, 2, …"""

    sensor: Sensor
    low: float
    high: float
    usual: float

    @property
    def title(self) -> str:
        return f"{self.sensor.label} ({self.sensor.unit})" if self.sensor.unit else self.sensor.label


@dataclass(frozen=True, eq=False)
class Plane:
    """`verdicts[row, column]` is a position in `names`, for even pixels from each scale's low to its high.

    Rows run along y, from its low end. `lines` are the grid's, a row (x1, y1, x2, y2) each. `harmless` and
    `threats` are a sample of the items, a row (x, y) each, whatever the other sensors read of them.
    With one sensor there is no `y`: the plane is a strip from 0 to 1, with the items strewn across it.
    """

    x: Scale
    y: Scale | None
    verdicts: NDArray[np.int16]
    names: tuple[str, ...]
    lines: Floats
    harmless: Floats
    threats: Floats


def sample_of(items: Items) -> Observed:
    random = np.random.default_rng(0)
    if isinstance(items, Modelled):
        return simulate(items, _SHOWN_OF_A_CLASS, random)
    parts = (np.flatnonzero(part) for part in (items.classes == HARMLESS, items.classes != HARMLESS))
    return items.keep(np.concatenate([random.permutation(part)[:_SHOWN_OF_A_CLASS] for part in parts]))


def scale_of(sensor: Sensor, items: Items, sample: Observed) -> Scale:
    low, high = span_of(sensor, items)
    readings = sample.columns[sensor.id][sample.classes == HARMLESS]
    if not len(readings := readings[~np.isnan(readings)]):
        return Scale(sensor, low, high, 0.0 if sensor.answers else low)
    usual = np.bincount(readings.astype(int)).argmax() if sensor.answers else np.median(readings)
    return Scale(sensor, low, high, float(np.clip(usual, low, high)))


def plane_of(
    policy: Policy,
    grid: Grid | None,
    x: Scale,
    y: Scale | None,
    held: Mapping[str, float],
    sample: Observed,
    pixels: int,
) -> Plane:
    """`held` has a reading of every sensor."""
    shown = [x] if y is None else [x, y]
    count = pixels ** len(shown)
    columns = {name: np.full(count, float(reading)) for name, reading in held.items()}
    meshes = np.meshgrid(
        *(one.low + (one.high - one.low) * (np.arange(pixels) + 0.5) / pixels for one in shown)
    )
    columns |= {one.sensor.id: mesh.ravel() for one, mesh in zip(shown, meshes, strict=True)}
    for sensor in policy.sensors:
        if sensor.answers and sensor.id in columns:
            columns[sensor.id] = np.clip(np.rint(columns[sensor.id]), 0, len(sensor.answers) - 1)
    verdicts = walk(policy, columns, count).verdicts.reshape(-1, pixels)
    across = np.random.default_rng(0).random(len(sample)) if y is None else sample.columns[y.sensor.id]
    points = np.column_stack([sample.columns[x.sensor.id], across])
    known, harmless = ~np.isnan(points).any(axis=1), sample.classes == HARMLESS
    lines = _grid_lines(grid, x, y, held) if grid else np.zeros((0, 4))
    return Plane(
        x, y, verdicts, tuple(policy.verdicts), lines, points[known & harmless], points[known & ~harmless]
    )


def _grid_lines(grid: Grid, x: Scale, y: Scale | None, held: Mapping[str, float]) -> Floats:
    across, up = grid.sensors.index(x.sensor.id), grid.sensors.index(y.sensor.id) if y else None
    bottom, top = (y.low, y.high) if y else (0.0, 1.0)
    lines = [(cut, bottom, cut, top) for cut in grid.axes[across].cuts]
    lines += [] if up is None else [(x.low, cut, x.high, cut) for cut in grid.axes[up].cuts]
    lows, highs = grid.boxes(np.array(grid.splits, np.intp))
    met = np.ones(len(lows), np.bool_)
    for at, axis in enumerate(grid.axes):
        if at not in (across, up):
            met &= (axis.opened(lows[:, at]) < held[axis.sensor]) & (
                held[axis.sensor] <= axis.opened(highs[:, at])
            )
    for low, high in zip(lows[met][:_MOST_GRID_LINES], highs[met], strict=False):
        middle = (low + high) / 2
        if grid.axes[across].halved:
            ends = (bottom, top) if up is None else (low[up], high[up])
            lines.append((middle[across], ends[0], middle[across], ends[1]))
        if up is not None and grid.axes[up].halved:
            lines.append((low[across], middle[up], high[across], middle[up]))
    return np.array(lines[:_MOST_GRID_LINES], np.float64).reshape(-1, 4)
