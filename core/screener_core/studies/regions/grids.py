"""Laying out cells, and finding each class's share of them. Simms (1997), sections 3.2 and 6.2."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from screener_core.model.lane.items import HARMLESS, Items, Modelled, Observed
from screener_core.model.lane.laws import Law
from screener_core.model.lane.sensors import Sensor
from screener_core.model.population import Floats
from screener_core.policy.scores.grid import MOST_CELLS, Axis, Grid
from screener_core.studies.progress import Progress
from screener_core.studies.regions.graded import Ladder, log_ratios, ranking_of
from screener_core.studies.regions.knapsack import reduce_and_sort
from screener_core.studies.regions.request import DYNAMIC, HYBRID, STATIC, Request, refusal

MOST_REFINED = 300_000
"""Cells of a dynamic or hybrid grid, each of which needs its corners in memory."""
NOMINAL_SAMPLES = 1_000_000
"""Exact integrals count as this many items, where a dynamic grid asks how many a cell holds."""
_HYBRID_ROUNDS, _DEEPEST = 6, 20
_UNDECIDED = -1


@dataclass(frozen=True, eq=False)
class Cells:
    """Each cell's share of both classes. Split cells have none, nor do items that a reading alone stops."""

    grid: Grid
    harmless: Floats
    threat: Floats


def span_of(sensor: Sensor, items: Items) -> tuple[float, float]:
    """The sensor's range, or else the bulk of what it reads."""
    if sensor.answers:
        return -0.5, len(sensor.answers) - 0.5
    if sensor.range:
        return sensor.range
    if isinstance(items, Modelled):
        ends = np.array([_bulk(law) for law in items.laws[sensor.id]])
    else:
        column, harmless = items.columns[sensor.id], items.classes == HARMLESS
        known = [column[rows & ~np.isnan(column)] for rows in (harmless, ~harmless)]
        ends = np.array([np.quantile(one, [0.005, 0.995]) for one in known if len(one)] or [np.arange(2.0)])
    low, high = float(ends.min()), float(ends.max())
    return (low, high) if high - low > 1e-13 * abs(high) else (low - 0.5 - abs(low), high + 0.5 + abs(high))


def _bulk(law: Law) -> tuple[float, float]:
    """Up to where the law really ends, if that is near."""
    (low, high), ends = law.quantiles([0.001, 0.999]), law.landmarks(3)[[0, -1]]
    near = np.abs(ends - [low, high]) < 3 * (high - low)
    if near.all() and law.below(ends)[0] == law.above(ends)[1] == 0:
        return ends[0], ends[1]
    return low, high


def largest_size(sensors: Sequence[Sensor], most_cells: int) -> int:
    """The most cells along each sensor that reads numbers. 0 if the labels alone make too many."""
    size, most = 0, most_cells
    while size < most:
        middle = (size + most + 1) // 2
        size, most = (middle, most) if _count(sensors, middle) <= most_cells else (size, middle - 1)
    return size


def _count(sensors: Sequence[Sensor], size: int) -> int:
    return math.prod(len(one.answers) or size + len(one.deny_cuts) for one in sensors)


def checked_size(sensors: Sequence[Sensor], request: Request, learned: bool) -> int:
    """Refuses at once a grid that would not fit in memory."""
    most = MOST_CELLS if request.layout == STATIC else MOST_REFINED // 2
    usual = max(2, min(10 if learned else 20, largest_size(sensors, 2_000 if learned else 100_000)))
    size = request.grid or {STATIC: usual, HYBRID: max(2, usual // 2), DYNAMIC: 1}[request.layout]
    parts = 1 if request.layout == STATIC else 2 ** sum(one.takes_number for one in sensors)
    if parts > most:
        raise refusal("Halving a cell along so many sensors would not fit in memory. Use fewer.", "grid")
    if (count := _count(sensors, size)) > most:
        fits = largest_size(sensors, most)
        gridless = f"the method {'Learned score' if learned else 'Likelihood ratio'} (ratio)"
        way_out = f"A grid of {fits:,} fits." if fits > 1 else f"Use fewer sensors, or {gridless}."
        cells = f"{count:,}" if count < 10**15 else f"about 1e{round(math.log10(count))}"
        raise refusal(f"This grid has {cells} cells, and memory allows {most:,}. {way_out}", "grid")
    return size


def static_grid(sensors: Sequence[Sensor], items: Items, size: int) -> Grid:
    return Grid(tuple(_axis(sensor, span_of(sensor, items), size) for sensor in sensors))


def _axis(sensor: Sensor, span: tuple[float, float], size: int) -> Axis:
    count = len(sensor.answers) or size
    low, high = span
    cuts = np.union1d(low + (high - low) * np.arange(1, count) / count, sensor.deny_cuts).tolist()
    step = (high - low) / count
    low = cuts[0] - step if cuts and cuts[0] <= low else low
    high = cuts[-1] + step if cuts and cuts[-1] >= high else high
    return Axis(sensor.id, (low, *cuts, high), sensor.takes_number)


def products(grid: Grid, running: Callable[[Axis, Floats], Floats]) -> Floats:
    """For every cell, the product over the axes of its side's chance.

    `running` gives the chance of each interval between some cuts.
    """
    whole = np.ones(1)
    for axis in grid.axes:
        whole = np.outer(whole, running(axis, axis.cuts)).ravel()
    if not grid.splits:
        return whole
    lows, highs = grid.boxes(np.arange(grid.whole_cells, grid.cells))
    parts = np.ones(len(lows))
    for at, axis in enumerate(grid.axes):
        edges = np.unique([*axis.edges, *np.unique(lows[:, at]), *np.unique(highs[:, at])])
        masses = running(axis, edges[1:-1])
        low, high = edges.searchsorted(lows[:, at]), edges.searchsorted(highs[:, at])
        below, above = np.append(0, masses.cumsum()), np.append(masses[::-1].cumsum()[::-1], 0)
        parts *= np.where(below[high] <= 0.5, below[high] - below[low], above[low] - above[high])
    cells = np.append(whole, parts)
    cells[list(grid.splits)] = 0
    return cells


def undenied(sensor: Sensor, cuts: Floats, masses: Floats) -> Floats:
    """Without the intervals whose readings always deny. The cuts must set those apart."""
    readings = np.arange(len(sensor.answers), dtype=np.float64) if sensor.answers else np.append(cuts, np.inf)
    return np.where(sensor.always_denied(readings), 0, masses)


def integrated(grid: Grid, sensors: Sequence[Sensor], items: Modelled) -> Cells:
    """Exact shares, for sensors that are independent within each class."""
    by_id = {one.id: one for one in sensors}

    def of_class(kind: int) -> Floats:
        def running(axis: Axis, cuts: Floats) -> Floats:
            return undenied(by_id[axis.sensor], cuts, items.laws[axis.sensor][kind].masses(cuts))

        return products(grid, running)

    threat = reduce(np.add, (share * of_class(kind) for kind, share in enumerate(items.threats.shares, 1)))
    return Cells(grid, of_class(HARMLESS), threat)


def decided_by_score(rows: Observed, sensors: Sequence[Sensor]) -> NDArray[np.bool_]:
    """The rows that no missing reading refers, and no reading denies by itself."""
    stopped = np.zeros(len(rows), np.bool_)
    for sensor in sensors:
        stopped |= np.isnan(rows.columns[sensor.id]) | sensor.always_denied(rows.columns[sensor.id])
    return ~stopped


def pooled_weights(rows: Observed) -> Floats:
    """Each row's share of the harmless items, or of all threats."""
    return rows.weights * np.array([1, *rows.threats.shares], np.float64).take(rows.classes)


def counted_in(grid: Grid, sensors: Sequence[Sensor], rows: Observed) -> Cells:
    cells, weights = grid.locate(rows.columns), pooled_weights(rows) * decided_by_score(rows, sensors)
    harmless, threat = (
        np.bincount(cells[part], weights[part], grid.cells).astype(np.float64)
        for part in (rows.classes == HARMLESS, rows.classes != HARMLESS)
    )
    return Cells(grid, harmless, threat)


def laid_out(
    sensors: Sequence[Sensor],
    items: Items,
    size: int,
    request: Request,
    ladder: Ladder | None,
    progress: Progress,
) -> Cells:
    """The cells of the request's layout, from exact integrals or from rows."""

    def weigh(grid: Grid) -> Cells:
        return (
            integrated(grid, sensors, items)
            if isinstance(items, Modelled)
            else counted_in(grid, sensors, items)
        )

    cells = weigh(static_grid(sensors, items, size))
    if request.layout == STATIC or cells.grid.parts == 1:
        return cells
    exact = isinstance(items, Modelled)
    totals = (
        [items.counts[HARMLESS], items.counts[1:].sum()]
        if isinstance(items, Observed)
        else [NOMINAL_SAMPLES] * 2
    )
    for done in range(_DEEPEST if request.layout == DYNAMIC else _HYBRID_ROUNDS):
        held = np.maximum(cells.harmless * totals[0], cells.threat * totals[1])
        if request.layout == DYNAMIC:
            wanted = np.flatnonzero(held >= (request.split_at or max(20, max(totals) // 1000)) - 1e-6)
        else:
            wanted = _near_the_boundary(cells, _verdicts(cells, request.limit, ladder))
            wanted = wanted[held[wanted] > (0 if exact else (request.split_at or 20) - 0.5)]
        room = (MOST_REFINED - cells.grid.cells) // cells.grid.parts
        wanted = wanted[np.argsort(-held[wanted], kind="stable")[:room]]
        if not len(wanted) or progress.should_stop:
            break
        progress.report(None, f"Refining the grid, round {done + 1}")
        cells = weigh(_with_splits(cells.grid, wanted))
    return cells


def _with_splits(grid: Grid, wanted: NDArray[np.intp]) -> Grid:
    """A grid lists its splits in rising order, so the cells are numbered anew, generation by generation."""
    before, marked = np.array(grid.splits, np.intp), np.zeros(grid.cells, np.bool_)
    marked[before] = marked[wanted] = True
    old = new = np.flatnonzero(marked[: grid.whole_cells])
    splits: list[int] = []
    while len(old):
        parents = np.flatnonzero(np.isin(old, before))
        places = before.searchsorted(old[parents]), len(splits) + parents
        splits += new.tolist()
        old, new = (
            grid.whole_cells + np.add.outer(one * grid.parts, np.arange(grid.parts)) for one in places
        )
        old, new = old[marked[old]], new[marked[old]]
    return replace(grid, splits=tuple(splits))


def _verdicts(cells: Cells, limit: float, ladder: Ladder | None) -> NDArray[np.intp]:
    """A number for each cell. The first cell that does not fit has one of its own, so that it gets split."""
    if ladder:
        steps = ladder.steps(ranking_of(cells.harmless, cells.threat).price(ladder, limit))
        return steps.of(log_ratios(cells.harmless, cells.threat))
    ranked, verdicts = reduce_and_sort(cells.harmless, cells.threat), np.ones(cells.grid.cells, np.intp)
    edge = ranked.fitting(limit)
    verdicts[ranked.free] = verdicts[ranked.contested[:edge]] = 0
    verdicts[ranked.contested[edge : edge + 1]] = _UNDECIDED
    return verdicts


def _near_the_boundary(cells: Cells, verdicts: NDArray[np.intp]) -> NDArray[np.intp]:
    """The cells that touch one with another verdict."""
    grid, near = cells.grid, verdicts == _UNDECIDED
    alive = np.flatnonzero(cells.harmless + cells.threat > 0)
    lows, highs = grid.boxes(alive)
    centres = dict(zip(grid.sensors, (lows + highs).T / 2, strict=True))
    for at, name in enumerate(grid.sensors):
        for side in -0.501, 0.501:
            beside = grid.locate(centres | {name: centres[name] + side * (highs - lows)[:, at]})
            differs = verdicts[beside] != verdicts[alive]
            near[alive[differs]] = near[beside[differs]] = True
    return np.flatnonzero(near)
