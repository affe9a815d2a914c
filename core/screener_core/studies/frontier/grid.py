"""The approximate frontier: a dynamic programme over the sensors read and the log-odds so far.

With a price on misses, a state's best value depends on the odds only through price × odds. So one table
serves every price if threats are negligible. It is solved for sensors that tell slightly more than the
real ones, which proves a bound. Its decisions, applied to the real ones, are plans.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from screener_core.model.population import Floats
from screener_core.studies.frontier.costs import Costs
from screener_core.studies.frontier.decisions import CLEARS, DENIES, READS, Choices, Decisions
from screener_core.studies.frontier.kernels import Kernel, Values, bounding_kernel, points_of, rounding_kernel
from screener_core.studies.frontier.plans import Batch
from screener_core.studies.frontier.sets import Masks, Sets
from screener_core.studies.progress import Progress

_CELLS_AT_ONCE = 200_000
_MOST_BYTES = 1.2e9
_MOST_COLUMNS = 40_000
_MOST_FREE_REACH = 200.0


@dataclass(frozen=True)
class Span:
    """The logarithms of price × odds that a grid covers, where a false alarm costs 1."""

    low: float
    high: float

    @classmethod
    def needed(cls, sets: Sets, costs: Costs, tolerance: float) -> "Span":
        """Below the cheapest reading no sensor pays. Above, too few harmless items are left to matter."""
        paid = [sets.use_cost(costs, at) * (not one.sensor.first) for at, one in enumerate(sets.bins)]
        cheapest = min([costs.scale, *(cost for cost in [*paid, *costs.setups] if cost)]) / costs.scale
        mean = variance = most = 0.0
        for bins in (one for one, cost in zip(sets.bins, paid, strict=True) if not cost):
            logs = np.where(np.isfinite(bins.log_ratios), bins.log_ratios, 0)
            mean += (own := float(bins.threat @ logs))
            variance += float(bins.threat @ (logs - own) ** 2)
            most += float(logs.max(initial=0))
        free = min(most, max(mean, 0) + math.sqrt(2 * variance * math.log(4 / tolerance)), _MOST_FREE_REACH)
        return cls(max(math.log(cheapest), -30) - free, math.log(3 / tolerance / costs.harmless_share))

    def finest_step(self, sets: Sets) -> float:
        """The step of the largest table that fits in memory."""
        per_column = len(sets) + 20 * max(map(len, sets.layers))
        return (self.high - self.low) / min(_MOST_COLUMNS, _MOST_BYTES / per_column)


@dataclass(frozen=True, eq=False)
class Grid:
    """A `rough` grid works in single precision, which costs up to 0.0002 of gap."""

    sets: Sets
    span: Span
    step: float
    rough: bool = False

    @property
    def size(self) -> int:
        return math.ceil((self.span.high - self.span.low) / self.step) + 2

    @cached_property
    def points(self) -> list[NDArray[np.int64]]:
        return [points_of(one, self.step, self.size) for one in self.sets.bins]

    @cached_property
    def bounding(self) -> list[Kernel]:
        return [bounding_kernel(one, self.step, self.size) for one in self.sets.bins]

    @cached_property
    def rounding(self) -> list[tuple[Kernel, Kernel]]:
        return [
            (rounding_kernel(points, one.harmless, self.size), rounding_kernel(points, one.threat, self.size))
            for points, one in zip(self.points, self.sets.bins, strict=True)
        ]

    def solve(self, costs: Costs, progress: Progress, price: float = math.inf) -> Batch:
        """Plans for all prices. Where threats are not negligible, they are best near this one."""
        unit = costs.scale * costs.harmless_share
        anchor = math.log(price / unit) if math.isfinite(price) else 0.0
        lowest = self.span.low - (self.span.low - anchor) % self.step
        odds = np.exp(lowest + self.step * np.arange(self.size))
        table = _Table(self, costs, odds, costs.prior / price * costs.scale)
        odds, values = _lowest(odds, table.fill(progress))
        decisions = Decisions(self.sets, self.step, self.points, self.rounding, costs)
        plans = decisions.plans(table.choices, progress)
        # At a higher price the table would have charged too much for what is spent on threats.
        proved = odds * unit <= (price * (1 + 1e-9) if table.rate else math.inf)
        return Batch(plans.costs, plans.detections, plans.tree, odds[proved] * unit, values[proved] * unit)


def _lowest(odds: Floats, starts: Floats) -> tuple[Floats, Floats]:
    """The least of the ways to start, also at the odds between columns where one takes over from another.

    Each is concave, so its chords are bounds too. Those corners are where the gap would be widest.
    """
    best = starts.argmin(axis=0)
    at = np.flatnonzero(best[1:] != best[:-1])
    ahead, behind = (np.abs(starts[best[at], side] - starts[best[at + 1], side]) for side in (at, at + 1))
    corners = odds[at] + np.diff(odds)[at] * ahead / np.maximum(ahead + behind, 1e-300)
    all_odds = np.union1d(odds, corners)
    return all_odds, np.min([np.interp(all_odds, odds, one) for one in starts], axis=0)


class _Table:
    """The choice that attains a value rides in the value's last bits, so one minimum finds both."""

    def __init__(self, grid: Grid, costs: Costs, odds: Floats, rate: float) -> None:
        self._grid, self._sets, self._costs, self.rate = grid, grid.sets, costs, rate
        rough = grid.rough and len(grid.sets.bins) + READS <= 32 and grid.span.low > -25
        self._kind: np.dtype[Any] = np.dtype(np.float32 if rough else np.float64)
        self._whole: np.dtype[Any] = np.dtype(np.int32 if rough else np.int64)
        self._bits, self._slack = (31, 4e-6) if rough else (63, 1e-11)
        self._harmless = np.append(np.ones(len(odds) + 1), 0)
        self._threat = np.concatenate([[0], odds, odds[-1:]])
        self._items = (self._harmless + rate * self._threat) / costs.scale
        self._stop = np.minimum(self._marked(self._threat, CLEARS), self._marked(self._denying(1, 1), DENIES))
        self._reading = [self._own_cost(at) for at in range(len(self._sets.bins))]
        self._openings: list[Floats] = []
        self.choices: list[Choices] = []

    def _denying(self, harmless: float, threat: float) -> Floats:
        on_threats = threat * self._costs.inspection * self.rate * self._threat
        on_harmless = harmless * self._costs.false_alarm * self._harmless
        return np.asarray((on_harmless + on_threats) / self._costs.scale)

    def _own_cost(self, at: int) -> Values:
        """The slack keeps a free sensor from being read where it cannot change the verdict."""
        cost = self._sets.use_cost(self._costs, at) * self._items + self._denying(*self._sets.bins[at].denied)
        return np.asarray(np.maximum(cost, self._slack * self._stop), self._kind)

    def _marked(self, values: Values, choice: int) -> Values:
        values = values.astype(self._kind)
        self._mark(values, choice)
        return values

    def _mark(self, values: Values, choice: int) -> None:
        bits = values.view(self._whole)
        bits &= ~self._bits
        bits |= choice

    def fill(self, progress: Progress) -> Floats:
        """For each way to start, a bound on its value at each of the odds."""
        layers, done, count = self._sets.layers, 0, len(self._sets)
        below, at_once = np.zeros((0, 0), self._kind), max(1, _CELLS_AT_ONCE // len(self._stop))
        for size in reversed(range(len(layers))):
            values = np.empty((len(layers[size]), len(self._stop)), self._kind)
            choices = np.empty(values.shape, np.uint8)
            for start in range(0, len(values), at_once):
                progress.check()
                part = slice(start, start + at_once)
                self._choose(layers[size][part], size, below, values[part])
                choices[part] = values[part].view(self._whole) & self._bits
                self._mark(values[part], 0)
                if count > 4096:
                    progress.report((done := done + len(choices[part])) / count, "Weighing sensors")
            self.choices.insert(0, choices)
            below = values
        verdicts = [self._threat, self._denying(1, 1)] if self._sets.may_stop(0) else []
        openings = [one - len(layers) * self._slack * (self._stop + one / 4) for one in self._openings]
        return np.array([*verdicts, *openings], np.float64)[:, 1:-1]

    def _choose(self, masks: Masks, size: int, below: Values, best: Values) -> None:
        sets = self._sets
        best[:] = self._stop if size >= sets.firsts.bit_count() else np.inf
        for at, rows in sets.moves(masks):
            after = np.searchsorted(sets.layers[size + 1], masks[rows] | 1 << at)
            values = self._grid.bounding[at].expected(below.take(after, axis=0))
            values += self._reading[at]
            if sets.setup_cost(self._costs, at):
                values += np.outer(sets.setups_due(self._costs, masks[rows], at), self._items)
            if not size:
                self._openings.append(values[0].astype(np.float64))
            self._mark(values, READS + at)
            best[rows] = np.minimum(values, best.take(rows, axis=0), out=values)
