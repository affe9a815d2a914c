"""A grid's decisions as plans for the real sensors: what they achieve, and their graphs.

A plan starts in one column and adds up its readings' points. One that leaves the grid stays in the end
column. No state is dropped for being rare.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from screener_core.model.population import Floats
from screener_core.model.site import CLEAR, DENY
from screener_core.policy.nodes import Graph, Measure, Outcome, Score
from screener_core.policy.scores.points import Points, Term
from screener_core.studies.frontier.costs import Costs
from screener_core.studies.frontier.kernels import Kernel
from screener_core.studies.frontier.plans import Batch, Tree, reading_node
from screener_core.studies.frontier.sets import Masks, Sets
from screener_core.studies.progress import Progress

CLEARS, DENIES, READS = 0, 1, 2
"""A choice is a verdict, or READS plus a sensor's place."""

Choices = NDArray[np.uint8]
_SETS_FOR_EVERY_OPENING = 4096
_CELLS_AT_ONCE = 400_000


class _Run(NamedTuple):
    """Neighbouring columns with one choice."""

    first: int
    last: int
    choice: int


class Decisions:
    def __init__(
        self,
        sets: Sets,
        step: float,
        points: list[NDArray[np.int64]],
        kernels: list[tuple[Kernel, Kernel]],
        costs: Costs,
    ) -> None:
        self._sets, self._step, self._points, self._kernels, self._costs = sets, step, points, kernels, costs
        self._masks: list[Masks] = []
        self._choices: list[Choices] = []
        self._runs: dict[int, list[_Run]] = {}
        self._openings: list[int] = []
        self._size = 0

    def plans(self, choices: list[Choices], progress: Progress) -> Batch:
        """One for each column and each sensor to open with. Not all are best, but none needs a draw."""
        self._size = choices[0].shape[1] - 2
        self._openings = self._sets.next_sensors(0)
        if len(self._sets) > _SETS_FOR_EVERY_OPENING:
            self._openings = [at for at in self._openings if READS + at in choices[0]] or self._openings[:1]
        self._keep_reached(choices)
        below = np.zeros((3, 0, self._size + 2))
        for size in reversed(range(1, len(self._masks))):
            below = self._outlook(size, below, progress)
        start = np.zeros(1, np.int64)
        opened = [self._reading(at, start, 0, below)[:, 0, 1:-1] for at in self._openings]
        on_harmless, misses, on_threats = np.concatenate([np.zeros((3, 0)), *opened], axis=1)
        # Only the graphs are wanted from here on.
        self._kernels = []
        return Batch(self._costs.per_item(on_harmless, on_threats), np.clip(1 - misses, 0, 1), self._tree)

    def _keep_reached(self, choices: list[Choices]) -> None:
        self._masks, self._choices = [np.zeros(1, np.int64)], [choices[0]]
        masks = np.array([1 << at for at in self._openings], np.int64)
        while len(masks):
            size = len(self._masks)
            self._masks.append(masks)
            self._choices.append(chosen := choices[size][np.searchsorted(self._sets.layers[size], masks)])
            onward = [masks[rows] | 1 << at for at, rows in self._readers(chosen)]
            masks = np.unique(np.concatenate([masks[:0], *onward]))

    def _readers(self, chosen: Choices) -> Iterator[tuple[int, NDArray[np.intp]]]:
        """Each sensor, with the rows that read it in some column."""
        for at in range(len(self._sets.bins)):
            if len(rows := np.flatnonzero((chosen == READS + at).any(axis=1))):
                yield at, rows

    def _outlook(self, size: int, below: Floats, progress: Progress) -> Floats:
        """From each state on: the cost of a harmless item, the chance of a miss, and the cost of a threat."""
        outlook = np.empty((3, *self._choices[size].shape))
        at_once = max(1, _CELLS_AT_ONCE // self._size)
        for start in range(0, outlook.shape[1], at_once):
            progress.check()
            rows = slice(start, start + at_once)
            chosen, masks, part = self._choices[size][rows], self._masks[size][rows], outlook[:, rows]
            denied = chosen == DENIES
            part[:] = denied * self._costs.false_alarm, ~denied, denied * self._costs.inspection
            for at, reading in self._readers(chosen):
                found = self._reading(at, masks[reading], size, below)
                part[:, reading] = np.where(chosen[reading] == READS + at, found, part[:, reading])
        return outlook

    def _reading(self, at: int, masks: Masks, size: int, below: Floats) -> Floats:
        sets, costs, (harmless, threat) = self._sets, self._costs, self._kernels[at]
        after = np.searchsorted(self._masks[size + 1], masks | 1 << at)
        paid, denied = (
            sets.use_cost(costs, at) + sets.setups_due(costs, masks, at)[:, None],
            sets.bins[at].denied,
        )
        found = np.zeros((3, len(masks), self._size + 2))
        found[0] = harmless.expected(below[0, after]) + (paid + denied[0] * costs.false_alarm)
        found[1] = threat.expected(below[1, after])
        if costs.prior:
            found[2] = threat.expected(below[2, after]) + (paid + denied[1] * costs.inspection)
        return found

    @cached_property
    def _score(self) -> Points:
        terms = {}
        for bins, points in zip(self._sets.bins, self._points, strict=True):
            by_interval = np.append(points, self._size)[bins.bin_of]
            if bins.sensor.answers:
                terms[bins.sensor.id] = Term(tuple(by_interval.tolist()))
            else:
                changes = np.flatnonzero(np.diff(by_interval))
                kept = by_interval[np.append(changes, -1)]
                terms[bins.sensor.id] = Term(tuple(kept.tolist()), tuple(bins.cuts[changes].tolist()))
        return Points(terms, self._step)

    def _runs_of(self, mask: int) -> list[_Run]:
        if mask not in self._runs:
            size = mask.bit_count()
            chosen = self._choices[size][self._masks[size].searchsorted(mask)]
            changes = np.flatnonzero(chosen[1:] != chosen[:-1]).tolist()
            if not self._sets.may_stop(mask):
                changes = [0, self._size]
            starts = [0, *(at + 1 for at in changes)]
            self._runs[mask] = list(map(_Run, starts, [*changes, self._size + 1], chosen[starts].tolist()))
        return self._runs[mask]

    def _tree(self, number: int) -> Tree:
        opening, start = self._openings[number // self._size], number % self._size + 1
        graph = Graph()
        nodes = _Nodes(self._sets, graph, self._size, start)
        reached = self._reached(opening, start)
        del reached[1 << opening]
        for mask in sorted(reached, key=int.bit_count, reverse=True):
            low, high = reached[mask]
            nodes.add_set(mask, [run for run in self._runs_of(mask) if run.last >= low and run.first <= high])
        # The first reading decides by itself, so it is shown with its own cuts.
        bins, runs = self._sets.bins[opening], self._runs_of(1 << opening)
        columns = np.clip(start + np.append(self._points[opening], self._size), 0, self._size + 1)
        ways = np.searchsorted([run.last for run in runs], columns)[bins.bin_of]
        then = np.zeros(len(runs), np.intp)
        for way in np.unique(ways):
            then[way] = nodes.of_run(1 << opening, runs[way])
        root = reading_node(graph, bins.sensor, bins.cuts, then[ways].tolist())
        return Tree(graph.nodes(), root, (self._score,) if nodes.scored else ())

    def _reached(self, opening: int, start: int) -> dict[int, tuple[int, int]]:
        """For each set that the plan can come to, the lowest and the highest column it can be in."""
        moves = [_extremes(term) for term in self._score.terms.values()]
        top, reached = self._size + 1, dict[int, tuple[int, int]]()

        def arrive(mask: int, at: int, first: int, last: int) -> None:
            low, high = min(max(first + moves[at][0], 0), top), min(max(last + moves[at][1], 0), top)
            if (after := mask | 1 << at) not in reached:
                waiting.append(after)
            before = reached.get(after, (low, high))
            reached[after] = min(low, before[0]), max(high, before[1])

        waiting: list[int] = []
        arrive(0, opening, start, start)
        for mask in waiting:
            low, high = reached[mask]
            for run in self._runs_of(mask):
                if run.choice >= READS and run.last >= low and run.first <= high:
                    arrive(mask, run.choice - READS, max(run.first, low), min(run.last, high))
        return reached


def _extremes(term: Term) -> tuple[int, int]:
    return min(term.points), max(term.points)


class _Nodes:
    """The graph of one plan, from the largest sets to the smallest."""

    def __init__(self, sets: Sets, graph: Graph, size: int, start: int) -> None:
        self._sets, self._graph, self._size, self._start = sets, graph, size, start
        self._verdicts = [graph.add(Outcome(CLEAR)), graph.add(Outcome(DENY))]
        self._by_set: dict[int, int] = {}
        self.scored = False

    def add_set(self, mask: int, runs: list[_Run]) -> None:
        then = tuple(self.of_run(mask, run) for run in runs)
        cuts = tuple(run.last - self._start + 0.5 for run in runs[:-1])
        self._by_set[mask] = self._graph.add(Score(0, cuts, then)) if cuts else then[0]
        self.scored |= bool(cuts)

    def of_run(self, mask: int, run: _Run) -> int:
        if run.choice < READS:
            return self._verdicts[run.choice]
        if run.last == 0 or run.first > self._size:
            return self._settled(mask, CLEARS if run.last == 0 else DENIES)
        return self._read(run.choice - READS, self._by_set[mask | 1 << run.choice - READS])

    def _settled(self, mask: int, verdict: int) -> int:
        """The verdict is known, but sensors that read every item are still to come."""
        if self._sets.may_stop(mask):
            return self._verdicts[verdict]
        at = self._sets.next_sensors(mask)[0]
        return self._read(at, self._settled(mask | 1 << at, verdict))

    def _read(self, at: int, then: int) -> int:
        return self._graph.add(Measure(self._sets.bins[at].sensor.id, (), (then,)))
