"""Screening every row of a table."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from screener_core.files.tables import read_table
from screener_core.model.faults import Fault, quoted
from screener_core.model.labels import Codes, folded, missing_codes
from screener_core.model.lane.readings import read_readings
from screener_core.model.lane.sensors import Sensor
from screener_core.model.numbers import parse_number
from screener_core.model.population import MISSING, Floats, distinct_rows
from screener_core.model.records import column_names, read_answers
from screener_core.model.table import Table, row_naming, with_headings
from screener_core.policy.policy import Policy, Test
from screener_core.policy.screening import Answered, Drew, Event, Refused
from screener_core.policy.walker import NO_TEST, Columns, Walk, walk


@dataclass(frozen=True)
class Screened:
    verdict: str
    cost: float
    asked: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Batch:
    """Iterate over it for each data row's result, in order."""

    policy: Policy
    walk: Walk
    warnings: tuple[Fault, ...]
    table: Table
    columns: Columns
    draws: Floats | None

    def __iter__(self) -> Iterator[Screened]:
        tests, verdicts = list(self.policy.tests), list(self.policy.verdicts)
        first, kinds = distinct_rows(self.walk.paths)
        paths = [tuple(tests[at] for at in path if at != NO_TEST) for path in self.walk.paths[first].tolist()]
        results = zip(self.walk.verdicts.tolist(), self.walk.costs.tolist(), kinds.tolist(), strict=True)
        return (Screened(verdicts[verdict], cost, paths[kind]) for verdict, cost, kind in results)

    def events(self, row: int) -> tuple[Event, ...]:
        """What would have happened to this row, counted from 0, at a checkpoint."""
        tests = list(self.policy.tests.values())
        steps = [self._event(tests[at], row) for at in self.walk.paths[row].tolist() if at != NO_TEST]
        return tuple(steps) if self.draws is None else (Drew(float(self.draws[row])), *steps)

    def _event(self, test: Test, row: int) -> Event:
        given = float(self.columns[test.id][row]) if test.id in self.columns else np.nan
        if np.isnan(given) or (given == MISSING and not isinstance(test, Sensor)):
            return Refused(test.id)
        return Answered(test.id, test.answers[int(given)].label if test.answers else repr(given))


def screen_file(policy: Policy, path: str | Path, seed: int | None = None) -> Batch:
    """A value that is no answer counts as missing, with a warning unless the policy lists it.

    A mixed policy draws from the system's randomness, unless it is given a `seed`.
    """
    return screen_table(policy, read_table(Path(path)), seed)


def screen_table(policy: Policy, table: Table, seed: int | None = None) -> Batch:
    missing = missing_codes(policy.missing)
    table = table if table.headings else _headed(table, policy, missing)
    warnings, columns = list(table.warnings), dict[str, NDArray[Any]]()
    for name, column in _columns(table, policy).items():
        if isinstance(test := policy.tests[name], Sensor):
            columns[name], impossible = read_readings(table, column, test)
        else:
            columns[name], impossible = read_answers(table, column, test, missing)
        warnings += impossible
    draws = _draws(len(table), seed) if policy.draws else None
    return Batch(policy, walk(policy, columns, len(table), draws), tuple(warnings), table, columns, draws)


def _draws(count: int, seed: int | None) -> Floats:
    if seed is None:
        return (np.frombuffer(os.urandom(8 * count), np.uint64) >> 11) / np.float64(2**53)
    return np.random.default_rng(seed).random(count)


def _headed(table: Table, policy: Policy, missing: Codes) -> Table:
    names = [name for test in policy.tests.values() for name in column_names(test)]
    numbered = [
        (test, table.find(test.column)) for test in policy.tests.values() if isinstance(test.column, int)
    ]
    first = [(test, table.columns[at][0]) for test, at in numbered if at is not None]
    usable = [_could_be_given(test, cell) or cell in missing for test, cell in first]
    if len(usable) == len(policy.tests) and all(usable):
        if all(folded(cell) == folded(test.id) for test, cell in first):
            cause = "This row could be the headings or an item's answers. It was screened as an item."
            return table.warn(cause, row=0)
        return table
    if row_naming(table, names) is not None:
        return with_headings(table, names)
    if len(usable) > 1 and not any(usable):
        return with_headings(table.warn("This row holds no answers, so it was taken as the headings.", row=0))
    return table


def _could_be_given(test: Test, cell: str) -> bool:
    if isinstance(test, Sensor) and cell in test.no_reading:
        return True
    return test.find(cell) is not None or (test.takes_number and parse_number(cell) is not None)


def _columns(table: Table, policy: Policy) -> dict[str, int]:
    # A file that is headed with every id was made for this policy, in whatever order of columns.
    by_id = all(table.find(test.id) is not None for test in policy.tests.values() if _is_needed(test, policy))
    found = {}
    for test in policy.tests.values():
        names = (test.id,) if by_id and isinstance(test.column, int) else column_names(test)
        if table.find(*names) is not None or _is_needed(test, policy):
            found[test.id] = table.require(*names, purpose=quoted(test.id))
    return found


def _is_needed(test: Test, policy: Policy) -> bool:
    if test.id in policy.tests_used:
        return True
    return not isinstance(test, Sensor) and policy.rule is not None and policy.rule.matters(test.id)
