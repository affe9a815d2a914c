"""Screening many rows at once, with NumPy. It gives what Screening gives, row for row."""

import heapq
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from screener_core.model.lane.sensors import Sensor
from screener_core.model.population import MISSING, Floats, distinct_rows
from screener_core.model.site import CLEAR, DENY, REFER
from screener_core.policy.finishing import Finisher, Standing
from screener_core.policy.nodes import Ask, Draw, Finish, Measure, Outcome, Score
from screener_core.policy.policy import Policy

_Rows = NDArray[np.intp]
Columns = Mapping[str, NDArray[Any]]
"""By test: a question's answers, with MISSING, or a sensor's readings, with NaN."""

NO_TEST = -1


@dataclass(frozen=True, eq=False)
class Walk:
    """For each row: its verdict, its cost, and its tests in order, padded with NO_TEST.

    Verdicts and tests are given by their positions in the policy.
    """

    verdicts: NDArray[np.int16]
    costs: Floats
    paths: NDArray[np.int16]


def walk(policy: Policy, columns: Columns, count: int, draws: Floats | None = None) -> Walk:
    """Screen `count` rows. A test that has no column is missing in all of them."""
    assert draws is not None or not policy.draws, "a mixed policy needs a draw for each row"
    return _Walker(policy, columns, count, draws).run()


def _grouped(rows: _Rows, keys: NDArray[np.integer]) -> Iterator[tuple[int, _Rows]]:
    if not len(rows):
        return
    order = np.argsort(keys, kind="stable")
    ordered = keys[order]
    starts = [0, *(np.flatnonzero(ordered[1:] != ordered[:-1]) + 1).tolist()]
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
        yield int(ordered[start]), rows[order[start:end]]


class _Walker:
    def __init__(self, policy: Policy, columns: Columns, count: int, draws: Floats | None) -> None:
        self._policy = policy
        self._names = list(policy.tests)
        self._test_numbers = {name: number for number, name in enumerate(self._names)}
        self._verdict_numbers = {name: number for number, name in enumerate(policy.verdicts)}
        no_answers, no_readings = np.full(count, MISSING, np.int32), np.full(count, np.nan)
        self._columns = {one.id: columns.get(one.id, no_answers) for one in policy.questions}
        self._columns |= {one.id: columns.get(one.id, no_readings) for one in policy.sensors}
        self._read = {one.id: np.zeros(count, np.bool_) for one in policy.sensors}
        self._draws = np.zeros(count) if draws is None else draws.copy()
        self._verdicts = np.zeros(count, np.int16)
        self._costs = np.zeros(count)
        self._paths = np.full((count, len(self._names)), NO_TEST, np.int16)
        self._lengths = np.zeros(count, np.intp)
        self._waiting: dict[int, list[_Rows]] = {}
        self._queue: list[int] = []
        self._off_plan: dict[bool, list[_Rows]] = {}

    def run(self) -> Walk:
        self._pour(np.arange(len(self._verdicts)), self._policy.root)
        if self._policy.onward is not None:
            self._pour(np.flatnonzero(self._verdicts == self._verdict_numbers[CLEAR]), self._policy.onward)
        for name, setup in self._policy.setups.items():
            needing = [self._read[one.id] for one in self._policy.sensors if one.setup == name]
            self._costs += setup.cost * np.any(needing, axis=0)
        return Walk(self._verdicts, self._costs, self._paths)

    def _pour(self, rows: _Rows, root: int) -> None:
        if len(rows):
            self._send(rows, root)
        # Later nodes first, so that all of a shared node's rows have arrived when its turn comes.
        while self._queue:
            at = -heapq.heappop(self._queue)
            self._visit(at, np.concatenate(self._waiting.pop(at)))
        while self._off_plan:
            everything, parts = self._off_plan.popitem()
            self._finish(np.concatenate(parts), Finisher(self._policy, everything))

    def _send(self, rows: _Rows, at: int) -> None:
        if at not in self._waiting:
            heapq.heappush(self._queue, -at)
        self._waiting.setdefault(at, []).append(rows)

    def _spread(self, rows: _Rows, ways: NDArray[np.integer], then: tuple[int, ...]) -> None:
        for target, part in _grouped(rows, np.array(then)[ways]):
            self._send(part, target)

    def _visit(self, at: int, rows: _Rows) -> None:
        match node := self._policy.nodes[at]:
            case Outcome():
                self._end(rows, node.verdict)
            case Finish():
                self._off_plan.setdefault(node.everything, []).append(rows)
            case Draw():
                ways, self._draws[rows] = node.ways(self._draws[rows])
                self._spread(rows, ways, node.then)
            case Score():
                self._score(node, rows)
            case _:
                self._test(node, rows)

    def _end(self, rows: _Rows, verdict: str) -> None:
        self._verdicts[rows] = self._verdict_numbers[verdict]

    def _score(self, node: Score, rows: _Rows) -> None:
        score = self._policy.scores[node.score]
        known = {
            one: np.where(self._read[one][rows], self._columns[one][rows], np.nan) for one in score.sensors
        }
        values = score.of(known)
        usable = ~np.isnan(values)
        self._end(rows[~usable], REFER)
        self._spread(rows[usable], np.searchsorted(node.cuts, values[usable]), node.then)

    def _test(self, node: Ask | Measure, rows: _Rows) -> None:
        self._use(node.test, rows)
        test, given = self._policy.tests[node.test], self._columns[node.test][rows]
        if isinstance(test, Sensor):
            self._read[test.id][rows] = True
            missing, denied = np.isnan(given), test.always_denied(given)
            self._end(rows[missing], REFER)
            self._end(rows[denied], DENY)
            going = ~(missing | denied)
        elif not (going := given != MISSING).all():
            self._off_plan.setdefault(False, []).append(rows[~going])
        given = given[going]
        ways = given.astype(np.intp) if isinstance(node, Ask) else np.searchsorted(node.cuts, given)
        self._spread(rows[going], ways, node.then)

    def _use(self, test: str, rows: _Rows) -> None:
        self._paths[rows, self._lengths[rows]] = self._test_numbers[test]
        self._lengths[rows] += 1
        self._costs[rows] += self._policy.prices[test]

    def _finish(self, rows: _Rows, finisher: Finisher) -> None:
        """Replay each row's path on the rule, then extend it. Rows that stand alike are handled once."""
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
