"""Screening many rows at once, with NumPy. It gives what Screening gives, row for row."""

import heapq
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from screener_core.model.population import MISSING, Answers, Floats, distinct_rows
from screener_core.policy.finishing import Finisher, Standing
from screener_core.policy.nodes import Ask, Outcome
from screener_core.policy.policy import Policy

_Rows = NDArray[np.intp]
NO_TEST = -1


@dataclass(frozen=True, eq=False)
class Walk:
    """For each row: its verdict, its cost, and its tests in order, padded with NO_TEST.

    Verdicts and tests are given by their positions in the policy.
    """

    verdicts: NDArray[np.int16]
    costs: Floats
    paths: NDArray[np.int16]


def walk(policy: Policy, columns: Mapping[str, Answers], count: int) -> Walk:
    """Screen `count` rows. A test that has no column is missing in all of them."""
    return _Walker(policy, columns, count).run()


def _grouped(rows: _Rows, keys: NDArray[np.integer]) -> Iterator[tuple[int, _Rows]]:
    order = np.argsort(keys, kind="stable")
    ordered = keys[order]
    starts = [0, *(np.flatnonzero(ordered[1:] != ordered[:-1]) + 1).tolist()]
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
        yield int(ordered[start]), rows[order[start:end]]


class _Walker:
    def __init__(self, policy: Policy, columns: Mapping[str, Answers], count: int) -> None:
        self._policy = policy
        self._names = list(policy.tests)
        self._test_numbers = {name: number for number, name in enumerate(self._names)}
        self._verdict_numbers = {name: number for number, name in enumerate(policy.verdicts)}
        absent = np.full(count, MISSING, np.int32)
        self._columns = {name: columns.get(name, absent) for name in self._names}
        self._verdicts = np.zeros(count, np.int16)
        self._costs = np.zeros(count)
        self._paths = np.full((count, len(self._names)), NO_TEST, np.int16)
        self._lengths = np.zeros(count, np.intp)
        self._waiting: dict[int, list[_Rows]] = {}
        self._queue: list[int] = []
        self._off_plan: list[_Rows] = []

    def run(self) -> Walk:
        if len(self._verdicts):
            self._send(np.arange(len(self._verdicts)), self._policy.root)
        # Later nodes first, so that all of a shared node's rows have arrived when its turn comes.
        while self._queue:
            at = -heapq.heappop(self._queue)
            self._visit(at, np.concatenate(self._waiting.pop(at)))
        if self._off_plan:
            self._finish(np.concatenate(self._off_plan))
        return Walk(self._verdicts, self._costs, self._paths)

    def _send(self, rows: _Rows, at: int) -> None:
        if at not in self._waiting:
            heapq.heappush(self._queue, -at)
        self._waiting.setdefault(at, []).append(rows)

    def _visit(self, at: int, rows: _Rows) -> None:
        node = self._policy.nodes[at]
        if isinstance(node, Outcome):
            self._verdicts[rows] = self._verdict_numbers[node.verdict]
        elif isinstance(node, Ask):
            self._use(node.test, rows)
            for answer, part in _grouped(rows, self._columns[node.test][rows]):
                if answer == MISSING:
                    self._off_plan.append(part)
                else:
                    self._send(part, node.then[answer])
        else:
            self._off_plan.append(rows)

    def _use(self, test: str, rows: _Rows) -> None:
        self._paths[rows, self._lengths[rows]] = self._test_numbers[test]
        self._lengths[rows] += 1
        self._costs[rows] += self._policy.tests[test].cost

    def _finish(self, rows: _Rows) -> None:
        """Replay each row's path on the rule, then extend it. Rows that stand alike are handled once."""
        finisher = Finisher(self._policy)
        standings, standing_of = [finisher.start], np.zeros(len(rows), np.intp)
        for step in range(len(self._names) + 1):
            ended = self._extend(finisher, standings, rows, standing_of, step)
            rows, standing_of = rows[~ended], standing_of[~ended]
            if not len(rows):
                return
            standings, standing_of = self._advance(finisher, standings, rows, standing_of, step)

    def _extend(
        self, finisher: Finisher, standings: list[Standing], rows: _Rows, standing_of: _Rows, step: int
    ) -> NDArray[np.bool_]:
        """Give rows whose path ends here their next question, or their verdict. Returns which ended."""
        names = map(finisher.next_question, standings)
        upcoming = np.array([NO_TEST if name is None else self._test_numbers[name] for name in names])
        due, tests = self._lengths[rows] == step, upcoming[standing_of]
        ended: NDArray[np.bool_] = due & (tests == NO_TEST)
        verdicts = np.array([self._verdict_numbers[finisher.verdict(one)] for one in standings])
        self._verdicts[rows[ended]] = verdicts[standing_of[ended]]
        if (asked := due & ~ended).any():
            for test, part in _grouped(rows[asked], tests[asked]):
                self._use(self._names[test], part)
        return ended

    def _advance(
        self, finisher: Finisher, standings: list[Standing], rows: _Rows, standing_of: _Rows, step: int
    ) -> tuple[list[Standing], _Rows]:
        tests, answers = self._paths[rows, step], np.empty(len(rows), np.int32)
        for test, part in _grouped(np.arange(len(rows)), tests):
            answers[part] = self._columns[self._names[test]][rows[part]]
        moves = np.column_stack([standing_of, tests, answers])
        first, kinds = distinct_rows(moves)
        reached: dict[Standing, int] = {}
        numbers = [
            reached.setdefault(finisher.after(standings[before], self._names[test], answer), len(reached))
            for before, test, answer in moves[first].tolist()
        ]
        return list(reached), np.array(numbers)[kinds]
