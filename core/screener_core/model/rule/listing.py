"""A rule given as a table, with a row for each combination of answers."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from screener_core.model.faults import Fault, Findings, InputError, counted, quoted, suggestion
from screener_core.model.labels import Codes, missing_codes
from screener_core.model.population import MISSING, Answers, distinct_rows
from screener_core.model.project import RuleSpec
from screener_core.model.questions import Question
from screener_core.model.records import column_names, read_answers, with_dummies
from screener_core.model.rule.diagram import Diagram
from screener_core.model.rule.rule import EITHER, STANDARD_LEAVES
from screener_core.model.table import Table, with_headings

_FIELD = ("rule", "table")


class Listing:
    """Reads a rule's table. `questions` are the diagram's levels, in order."""

    def __init__(self, spec: RuleSpec, table: Table, questions: Sequence[Question], found: Findings) -> None:
        names = [spec.outcome, *(name for question in questions for name in column_names(question))]
        self._table = with_headings(table, names) if spec.header else table
        self._spec, self._questions, self._found = spec, questions, found
        found.warnings += [replace(warning, field=_FIELD) for warning in self._table.warnings]

    def compile(self, diagram: Diagram, used_elsewhere: Collection[str], missing: Sequence[str]) -> int:
        outcome = self._outcome_column()
        columns = self._columns(outcome, used_elsewhere)
        answers = self._answers(columns, missing_codes(missing))
        denied = self._denied(outcome)
        rows = self._complete_rows(answers, list(columns.values()))
        first, kinds = distinct_rows(answers[rows])
        self._refuse_contradictions(rows, rows[first][kinds], denied)
        unlisted = self._unlisted(len(first), self._combinations(columns))
        listed = rows[first]
        return from_rows(diagram, list(columns), answers[listed], denied[listed].astype(np.int32), unlisted)

    def _combinations(self, levels: Collection[int]) -> int:
        """How many rows a full table has, in which a question that does not apply has one answer."""
        listed = {self._questions[level].id: self._questions[level] for level in levels}
        parents = {one.question for question in listed.values() for one in question.only_if}
        # The parents' answers so far, None where one did not apply, and the ways to arrive at them.
        ways: dict[tuple[tuple[str, int | None], ...], int] = {(): 1}
        for name, question in listed.items():
            following: Counter[tuple[tuple[str, int | None], ...]] = Counter()
            for known, count in ways.items():
                given = dict(known)
                applies = all(
                    given.get(one.question, one.answers[0]) in one.answers for one in question.only_if
                )
                for answer in range(len(question.answers)) if applies else [None]:
                    following[(*known, (name, answer)) if name in parents else known] += count
            ways = following
        return sum(ways.values())

    def _outcome_column(self) -> int:
        if self._spec.outcome is None:
            raise InputError(Fault("Say which column of the table holds the outcome.", ("rule", "outcome")))
        return self._table.require(self._spec.outcome, purpose="the outcome")

    def _columns(self, outcome: int, used_elsewhere: Collection[str]) -> dict[int, int]:
        """The column of each level that the table has one for."""
        found = [self._table.find(*column_names(question)) for question in self._questions]
        columns = {level: column for level, column in enumerate(found) if column is not None}
        # With a column to spare, a question without one is more likely misspelt than meant.
        suspect = not columns or len({outcome, *columns.values()}) < len(self._table.columns)
        for question, column in zip(self._questions, found, strict=True):
            if column is None and not (columns and (question.always or question.id in used_elsewhere)):
                if suspect:
                    self._table.require(*column_names(question), purpose=f"question {quoted(question.id)}")
                self._warn(f"There is no column for {quoted(question.id)}, so its answer does not matter.")
        return columns

    def _answers(self, columns: dict[int, int], missing: Codes) -> Answers:
        read = [
            read_answers(self._table, at, self._questions[level], missing) for level, at in columns.items()
        ]
        if faults := [fault for _, faults in read for fault in faults]:
            raise InputError(*faults)
        named = {self._questions[level].id: one for level, (one, _) in zip(columns, read, strict=True)}
        return np.column_stack(list(with_dummies(self._questions, named).values()))

    def _denied(self, outcome: int) -> NDArray[np.bool_]:
        column, values = self._table.columns[outcome], self._spec.deny_values
        if not values:
            raise InputError(Fault("Say which outcomes in the table mean deny.", ("rule", "deny_values")))
        if not (filled := column.filled()).all():
            raise InputError(self._table.fault("This row has no outcome.", int(filled.argmin()), outcome))
        outcomes = [text.strip() for text in column.counts()]
        present = Codes(outcomes)
        for value in values:
            if value not in present:
                hint = suggestion(value, outcomes, "The outcomes are")
                self._found.warn(("rule", "deny_values"), f"No row has the outcome {quoted(value)}. {hint}")
        return column.map(Codes(values).__contains__, np.bool_).astype(np.bool_)

    def _complete_rows(self, answers: Answers, columns: list[int]) -> NDArray[np.intp]:
        gaps = np.argwhere(answers == MISSING)
        if len(gaps) and self._spec.unlisted != EITHER:
            cause = "This answer is missing, and a row of a rule needs them all."
            raise InputError(self._table.fault(cause, int(gaps[0, 0]), columns[gaps[0, 1]]))
        if len(gaps):
            self._warn(f"Left out {counted(len(set(gaps[:, 0])), 'row')} with a missing answer.")
        return np.flatnonzero((answers != MISSING).all(axis=1))

    def _refuse_contradictions(
        self, rows: NDArray[np.intp], first_alike: NDArray[np.intp], denied: NDArray[np.bool_]
    ) -> None:
        if len(clashes := np.flatnonzero(denied[rows] != denied[first_alike])):
            earlier, later = int(first_alike[clashes[0]]), int(rows[clashes[0]])
            says = ["deny" if denied[row] else "clear" for row in (later, earlier)]
            other = f"row {self._table.lines[earlier]} has the same answers and says {says[1]}"
            raise InputError(self._table.fault(f"This row says {says[0]}, but {other}.", later))

    def _unlisted(self, listed: int, combinations: int) -> int:
        gap = f"The table lists {listed:,} of the {combinations:,} combinations of answers."
        if listed < combinations and self._spec.unlisted is None:
            advice = 'Set unlisted to say what the others get: "clear", "deny", "refer" or "either".'
            raise InputError(Fault(f"{gap} {advice}", ("rule", "unlisted")))
        if listed < combinations and self._spec.unlisted == EITHER:
            risk = "The others get whichever verdict makes the plan cheaper, which may be clear."
            self._found.warn(("rule", "unlisted"), f"{gap} {risk}")
        return STANDARD_LEAVES.index(self._spec.unlisted or EITHER)

    def _warn(self, cause: str) -> None:
        self._found.warnings.append(replace(self._table.fault(cause), field=_FIELD))


def from_rows(diagram: Diagram, levels: Sequence[int], answers: Answers, leaves: Answers, rest: int) -> int:
    """The diagram that gives distinct, sorted rows their leaves, and all other combinations `rest`."""
    if not len(answers):
        return rest
    nodes = leaves
    for depth in reversed(range(len(levels))):
        # Sorted rows that agree before this question stand together, and share a branch.
        starts = np.append(True, (answers[1:, :depth] != answers[:-1, :depth]).any(axis=1))
        children = np.full((int(starts.sum()), diagram.sizes[levels[depth]]), rest, np.int32)
        children[np.cumsum(starts) - 1, answers[:, depth]] = nodes
        first, kinds = distinct_rows(children)
        made = [diagram.branch(levels[depth], tuple(row)) for row in children[first].tolist()]
        nodes, answers = np.array(made, np.int32)[kinds], answers[starts]
    return int(nodes[0])
