"""Plans grown on the rows themselves, which see how sensors depend on each other.

Trees are grown by information per cost, with a few attitudes to cost and to misses. For each price,
each is pruned to its cheapest, and the best of them is kept.
"""

from collections import Counter
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from screener_core.model.lane.laws import special
from screener_core.model.population import Floats
from screener_core.model.site import CLEAR, DENY
from screener_core.policy.nodes import Graph, Outcome
from screener_core.studies.frontier.learned.lesson import Lesson, Rows
from screener_core.studies.frontier.plans import Tree, reading_node
from screener_core.studies.progress import Progress

_DEPTH = 7
_THREAT_WEIGHTS = (0.15, 1.0, 6.0)
_THRIFTS = (0.0, 0.5, 1.0)
_OPENINGS = 3
_DOUBT = 0.5
"""Each leaf is charged for this many rows of the class that it does not expect."""


@dataclass(frozen=True)
class _Split:
    """Ranks up to `rank` go `low`."""

    sensor: int
    rank: int
    low: "_Split | str"
    high: "_Split | str"


_Pruned = tuple[Floats, list[_Split | str]]
"""For each price: the value, and the subtree."""


def tree_plans(lesson: Lesson, prices: Floats, progress: Progress) -> list[Tree]:
    grower, grown = _Grower(lesson, prices), []
    thrifts = _THRIFTS if any(lesson.cost_of((), at) for at in range(len(lesson.columns))) else (0.0,)
    for weight, thrift in product(_THREAT_WEIGHTS, thrifts):
        grown.append(grower.grow(weight, thrift))
        if progress.should_stop:
            break
    # Growing greedily overlooks that a cheap reading, taken first, can save a dear one.
    for cell in [] if progress.should_stop else grower.cheaper_openings([tops for _, tops in grown]):
        grown.append(grower.grow(1.0, 0.5, cell))
    best = np.argmin([values for values, _ in grown], axis=0)
    tops = [grown[one][1][at] for at, one in enumerate(best)]
    trees = {top: _Writer(lesson).tree(top) for top in dict.fromkeys(tops)}
    return [trees[top] for top in tops]


class _Grower:
    def __init__(self, lesson: Lesson, prices: Floats) -> None:
        self._lesson, self._prices = lesson, prices
        sizes = np.array([len(one.ranks) for one in lesson.columns])
        self._starts = sizes.cumsum() - sizes
        self._sensor_of = np.repeat(np.arange(len(sizes)), sizes)
        self._chance_finding = np.log(sizes)[self._sensor_of] / 2 + 1.5
        # Rows with no reading go to a cell beyond the last.
        self._cells = np.column_stack(
            [
                np.append(one.ranks + start, sizes.sum())[intervals]
                for one, start, intervals in zip(
                    lesson.columns, self._starts, lesson.intervals.T, strict=True
                )
            ]
        )
        self._weight, self._thrift = 1.0, 0.0
        self._costs: dict[frozenset[int], Floats] = {}

    def grow(self, threat_weight: float, thrift: float, opening: int | None = None) -> _Pruned:
        self._weight, self._thrift = threat_weight, thrift
        rows, firsts = np.arange(len(self._cells)), self._lesson.firsts
        return self._grown(rows[~self._lesson.stopped_by(firsts, rows)], frozenset(firsts), _DEPTH, opening)

    def cheaper_openings(self, grown: list[list[_Split | str]]) -> list[int]:
        """The cells of the commonest splits that follow a dearer first one."""
        costs, found = self._costs_after(frozenset(self._lesson.firsts)), Counter[int]()
        for top in (top for tops in grown for top in tops if isinstance(top, _Split)):
            cheaper = (one for one in _splits(top, 3) if costs[one.sensor] < costs[top.sensor] / 2)
            found.update(int(self._starts[one.sensor]) + one.rank for one in cheaper)
        return [cell for cell, _ in found.most_common(_OPENINGS)]

    def _grown(self, rows: Rows, read: frozenset[int], depth: int, cell: int | None = None) -> _Pruned:
        lesson = self._lesson
        harmless, threat = lesson.harmless[rows].sum(), lesson.threat[rows].sum()
        clearing = self._prices * (threat + _DOUBT / max(lesson.threat_rows, 1))
        denying = lesson.denying(harmless + _DOUBT / max(lesson.harmless_rows, 1), threat)
        values = np.minimum(clearing, denying)
        tops: list[_Split | str] = [CLEAR if cheaper else DENY for cheaper in clearing < denying]
        if cell is None and depth and harmless and threat:
            cell = self._best_cell(rows, read)
        if cell is None:
            return values, tops
        at = int(self._sensor_of[cell])
        due = lesson.due(read, at)
        stopped = lesson.stopped_by(due, rows)
        going, ended = rows[~stopped], rows[stopped]
        lower = self._cells[going, at] <= cell
        (lows, low), (highs, high) = (
            self._grown(going[side], read.union(due), depth - 1) for side in (lower, ~lower)
        )
        reading = self._costs_after(read)[at] * lesson.share[rows].sum()
        splitting = (
            lows + highs + reading + lesson.denying(lesson.harmless[ended], lesson.threat[ended]).sum()
        )
        for one in np.flatnonzero(splitting < values):
            tops[one] = _Split(at, cell - int(self._starts[at]), low[one], high[one])
        return np.minimum(values, splitting), tops

    def _costs_after(self, read: frozenset[int]) -> Floats:
        if read not in self._costs:
            self._costs[read] = np.array([self._lesson.cost_of(read, at) for at in range(len(self._starts))])
        return self._costs[read]

    def _best_cell(self, rows: Rows, read: frozenset[int]) -> int | None:
        """The last cell below the best split, among those that chance would hardly give."""
        lesson, is_threat = self._lesson, self._lesson.is_threat[rows]
        harmless, threat = self._sides(rows[~is_threat]), self._sides(rows[is_threat])
        real = _information(harmless, threat) > self._chance_finding
        if not real.any():
            return None
        weight = self._weight * lesson.harmless_rows / lesson.threat_rows
        gains = _information(harmless[:, real], threat[:, real] * weight)
        burdens = (self._costs_after(read) / lesson.costs.scale + 0.01) ** self._thrift
        merits = gains / burdens[self._sensor_of[real]]
        # Where no row lies between several cuts, the middle one is the safest.
        tied = np.flatnonzero(real)[merits == merits.max()]
        tied = tied[self._sensor_of[tied] == self._sensor_of[tied[0]]]
        return int(tied[len(tied) // 2])

    def _sides(self, rows: Rows) -> Floats:
        """For a split after each cell: the rows below it, and above."""
        counts = np.bincount(self._cells[rows].ravel(), minlength=len(self._sensor_of) + 1)[:-1]
        running = np.append(0.0, counts.cumsum())
        below = running[1:] - running[self._starts][self._sensor_of]
        return np.array([below, np.add.reduceat(counts, self._starts)[self._sensor_of] - below])


def _information(harmless: Floats, threat: Floats) -> Floats:
    """The log-likelihood that each split gains."""

    def disorder(one: Floats, other: Floats) -> Floats:
        entropy = special().entr
        return np.asarray(entropy(one) + entropy(other) - entropy(one + other))

    return np.asarray(
        disorder(harmless.sum(axis=0), threat.sum(axis=0)) - disorder(harmless, threat).sum(axis=0)
    )


class _Writer:
    """A policy reads a sensor once, so it branches there on every cut that is made further down."""

    def __init__(self, lesson: Lesson) -> None:
        self._lesson, self._graph = lesson, Graph()

    def tree(self, top: _Split | str) -> Tree:
        root = self._node(top, {})
        return Tree(self._graph.nodes(), root)

    def _node(self, top: _Split | str, known: dict[int, int]) -> int:
        top, due = _given(top, known), [at for at in self._lesson.firsts if at not in known]
        if isinstance(top, str) and not due:
            return self._graph.add(Outcome(top))
        at = due[0] if due or isinstance(top, str) else self._lesson.due(known, top.sensor)[0]
        column = self._lesson.columns[at]
        ends: NDArray[np.intp] = np.array(
            [*sorted({one.rank for one in _splits(top) if one.sensor == at}), len(column.ranks)]
        )
        ways = [self._node(top, known | {at: end}) for end in ends.tolist()]
        then = [ways[way] for way in ends.searchsorted(column.ranks).tolist()]
        return reading_node(self._graph, column.sensor, column.cuts, then)


def _given(top: _Split | str, known: dict[int, int]) -> _Split | str:
    """Without the splits that what is known settles."""
    if isinstance(top, str):
        return top
    if top.sensor in known:
        return _given(top.low if known[top.sensor] <= top.rank else top.high, known)
    low, high = _given(top.low, known), _given(top.high, known)
    return low if low == high else _Split(top.sensor, top.rank, low, high)


def _splits(top: _Split | str, depth: int = _DEPTH) -> list[_Split]:
    if isinstance(top, str) or not depth:
        return []
    return [top, *_splits(top.low, depth - 1), *_splits(top.high, depth - 1)]
