"""Regions made of cells whose shares are taken as known."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from screener_core.model.lane.sensors import Sensor
from screener_core.model.site import CLEAR, DENY
from screener_core.policy.nodes import Ask, Graph, Measure, Outcome
from screener_core.policy.scores.grid import Grid
from screener_core.studies.progress import Progress
from screener_core.studies.regions import knapsack
from screener_core.studies.regions.graded import Assignment, Ladder, Ranking, ranking_of
from screener_core.studies.regions.grids import Cells
from screener_core.studies.regions.region import Estimate, Fit, Region, can_deny, capacity, scored
from screener_core.studies.regions.request import GREEDY, Request


class CellFit(Fit):
    """With `summed`, the evaluator is to add up the policy's figures exactly."""

    def __init__(
        self, cells: Cells, sensors: Sequence[Sensor], request: Request, ladder: Ladder | None, summed: bool
    ) -> None:
        self._cells, self._sensors, self._request, self._ladder = cells, sensors, request, ladder
        # The evaluator cannot sum a score of readings that may deny by themselves, but it can sum branches.
        self._branching = summed and any(map(can_deny, sensors)) and not cells.grid.splits

    @cached_property
    def _sorted(self) -> knapsack.Sorted:
        return knapsack.reduce_and_sort(self._cells.harmless, self._cells.threat)

    @cached_property
    def _ranking(self) -> Ranking:
        return ranking_of(self._cells.harmless, self._cells.threat)

    def region(self, limit: float, progress: Progress) -> Region:
        progress.report(None, "Choosing the cells")
        if self._ladder:
            return self._graded(self._ladder, capacity(limit), progress)
        if self._request.method == GREEDY:
            choice = knapsack.greedy(self._sorted, capacity(limit))
        else:
            choice = knapsack.exact(self._sorted, capacity(limit), self._request.tolerance * 0.99, progress)
        levels = np.ones(self._cells.grid.cells, np.uint8)
        levels[choice.cleared] = 0
        return self._with_levels(levels, (CLEAR, DENY), max(1 - choice.ceiling, 0))

    def _graded(self, ladder: Ladder, limit: float, progress: Progress) -> Region:
        harmless, threat = self._cells.harmless, self._cells.threat
        found = Assignment(ladder, harmless, threat, self._ranking.price(ladder, limit), limit)
        if self._request.method != GREEDY:
            found.improve(self._request.tolerance * 0.99, progress)
        shares = (
            np.bincount(found.actions, one, len(ladder.verdicts)).astype(np.float64)
            for one in (harmless, threat)
        )
        return self._with_levels(found.actions, ladder.verdicts, max(ladder.cost(*shares) - found.gap, 0))

    def _with_levels(self, levels: NDArray[np.integer], verdicts: Sequence[str], bound: float) -> Region:
        if self._branching:
            return _as_branches(self._cells.grid, self._sensors, levels, verdicts, bound)
        return grid_region(self._cells.grid, self._sensors, levels, verdicts, bound)

    def estimate(self, limit: float) -> Estimate:
        if self._ladder:
            return self._ranking.estimate(self._ladder, capacity(limit))
        cells, room = self._sorted, capacity(limit)
        if len(cells.worths) <= 20_000:
            worth = knapsack.greedy(cells, room).worth
        else:
            worth = cells.free_worth + float(cells.running[0][cells.fitting(room)])
        return Estimate(max(1 - worth, 0), max(1 - cells.free_worth - cells.ceiling(room), 0))


def grid_region(
    grid: Grid,
    sensors: Sequence[Sensor],
    levels: NDArray[np.integer],
    verdicts: Sequence[str],
    bound: float | None = None,
) -> Region:
    cuts = [level + 0.5 for level in range(len(verdicts) - 1)]
    return Region(scored(sensors, cuts, verdicts), (grid.with_levels(levels),), bound)


def _as_branches(
    grid: Grid, sensors: Sequence[Sensor], levels: NDArray[np.integer], verdicts: Sequence[str], bound: float
) -> Region:
    graph = Graph()
    targets = np.array([graph.add(Outcome(verdict)) for verdict in verdicts])[levels]
    for sensor, axis in zip(reversed(sensors), reversed(grid.axes), strict=True):
        rows, places = np.unique(targets.reshape(-1, len(axis.edges) - 1), axis=0, return_inverse=True)
        targets = np.array([graph.add(branch(sensor, axis.cuts, row)) for row in rows])[places.ravel()]
    return Region(graph.nodes(), bound=bound)


def branch(sensor: Sensor, cuts: NDArray[np.float64], targets: NDArray[np.integer]) -> Ask | Measure:
    """Go on by the label, or by the interval, with neighbours that go the same way joined."""
    if sensor.answers:
        return Ask(sensor.id, tuple(targets.tolist()))
    changes = np.flatnonzero(np.diff(targets))
    return Measure(sensor.id, tuple(cuts[changes].tolist()), tuple(targets[[*changes, -1]].tolist()))
