"""Screening every row of a table."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from screener_core.files.tables import read_table
from screener_core.model.faults import Fault, quoted
from screener_core.model.labels import Codes, missing_codes
from screener_core.model.population import distinct_rows
from screener_core.model.questions import Question
from screener_core.model.records import column_names, read_answers
from screener_core.model.table import Table, row_naming, with_headings
from screener_core.policy.nodes import Ask
from screener_core.policy.policy import Policy
from screener_core.policy.walker import NO_TEST, Walk, walk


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

    def __iter__(self) -> Iterator[Screened]:
        tests, verdicts = list(self.policy.tests), list(self.policy.verdicts)
        first, kinds = distinct_rows(self.walk.paths)
        paths = [tuple(tests[at] for at in path if at != NO_TEST) for path in self.walk.paths[first].tolist()]
        results = zip(self.walk.verdicts.tolist(), self.walk.costs.tolist(), kinds.tolist(), strict=True)
        return (Screened(verdicts[verdict], cost, paths[kind]) for verdict, cost, kind in results)


def screen_file(policy: Policy, path: str | Path) -> Batch:
    """A value that is no answer counts as missing, with a warning unless the policy lists it."""
    missing = missing_codes(policy.missing)
    table = _headed(read_table(Path(path)), policy, missing)
    warnings, columns = list(table.warnings), {}
    for name, column in _columns(table, policy).items():
        columns[name], unknown = read_answers(table, column, policy.tests[name], missing)
        warnings += unknown
    return Batch(policy, walk(policy, columns, len(table)), tuple(warnings))


def _headed(table: Table, policy: Policy, missing: Codes) -> Table:
    names = [name for test in policy.tests.values() for name in column_names(test)]
    numbered = [
        (test, table.find(test.column)) for test in policy.tests.values() if isinstance(test.column, int)
    ]
    first = [(test, table.columns[at][0]) for test, at in numbered if at is not None]
    usable = [test.find(cell) is not None or cell in missing for test, cell in first]
    if len(usable) == len(policy.tests) and all(usable):
        return table
    if row_naming(table, names) is not None:
        return with_headings(table, names)
    if len(usable) > 1 and not any(usable):
        return with_headings(table.warn("This row holds no answers, so it was taken as the headings.", row=0))
    return table


def _columns(table: Table, policy: Policy) -> dict[str, int]:
    # A file that is headed with every id was made for this policy, in whatever order of columns.
    by_id = all(table.find(name) is not None for name in policy.tests)
    found = {}
    for test in policy.tests.values():
        names = (test.id,) if by_id and isinstance(test.column, int) else column_names(test)
        if table.find(*names) is not None or _can_be_asked(test, policy):
            found[test.id] = table.require(*names, purpose=quoted(test.id))
    return found


def _can_be_asked(test: Question, policy: Policy) -> bool:
    matters = policy.rule is not None and policy.rule.matters(test.id)
    return matters or any(isinstance(node, Ask) and node.test == test.id for node in policy.nodes)
