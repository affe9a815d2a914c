"""What a file of records holds, column by column, and the edits that put its columns to use."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from screener_core.model import editing
from screener_core.model.faults import Findings
from screener_core.model.labels import Codes, folded, missing_codes
from screener_core.model.numbers import parse_number
from screener_core.model.project import Project, RuleSpec
from screener_core.model.questions import check_questions
from screener_core.model.records import column_names
from screener_core.model.table import Table
from screener_gui.analyst.editing import files

MOST_ANSWERS = 60
"""A column with more values than this holds names or measurements, and not a choice of answers."""

_USUAL_MOST_ANSWERS = 12
_ROWS_SAMPLED = 200
_OUTCOME_HEADING = re.compile(r"outcome|verdict|decision|result|class")
_DENYING = Codes(["deny", "denied", "reject", "rejected", "refused", "fail", "failed"])


@dataclass(frozen=True)
class FileColumn:
    """`values` are the commonest of the `kinds` that are not missing. `questions` are those that read it.

    `unknown` are its values that are no answer to one of them. `cuts` would band a column of numbers.
    `role` is "truth" or "group" if the records name it so.
    """

    name: str | int
    title: str
    values: dict[str, int]
    kinds: int
    answered: int
    questions: tuple[int, ...]
    unknown: tuple[str, ...]
    is_outcome: bool
    cuts: tuple[float, ...]
    role: str = ""

    @property
    def has_few_values(self) -> bool:
        return 0 < self.kinds <= MOST_ANSWERS

    @property
    def can_be_asked(self) -> bool:
        return self.has_few_values or bool(self.cuts)

    @property
    def looks_like_a_new_question(self) -> bool:
        taken = (
            self.role or self.questions or self.is_outcome or _OUTCOME_HEADING.fullmatch(folded(self.title))
        )
        is_identifier = self.kinds == self.answered > 3
        return 2 <= self.kinds <= _USUAL_MOST_ANSWERS and not (taken or is_identifier)


@dataclass(frozen=True)
class Survey:
    """`project` is the one that it was made for."""

    project: Project
    table: Table
    columns: tuple[FileColumn, ...]


def survey(project: Project, folder: Path) -> Survey | None:
    records, rule = project.records, project.rule
    if records is None:
        return None
    table = files.read_headed(project, folder, records.file, records.header)
    questions, missing = check_questions(project.questions, Findings()), missing_codes(records.missing)
    places = [files.find_column(table, *column_names(question)) for question in questions]
    outcome = files.find_column(table, rule.outcome) if rule.table == records.file and rule.outcome else None

    roles = {
        files.find_column(table, name): key for key in ("group", "truth") if (name := getattr(records, key))
    }

    def describe(at: int) -> FileColumn:
        readers = tuple(index for index, place in enumerate(places) if place == at)
        counts = list(files.value_counts(table, at).items())
        # Only so many are judged, since a column of identifiers may have a million.
        common, rare = counts[: 2 * MOST_ANSWERS], counts[2 * MOST_ANSWERS :]
        known = {text for text, _ in common if any(questions[one].find(text) is not None for one in readers)}
        values = {text: count for text, count in common if text in known or text not in missing}
        unknown = tuple(text for text in values if text not in known) if readers else ()
        answered = sum(values.values()) + sum(count for _, count in rare)
        name, title = files.column_name(table, at), files.column_title(table, at)
        kinds = len(values) + len(rare)
        cuts = _quartiles(table, at, missing) if kinds > _USUAL_MOST_ANSWERS else ()
        return FileColumn(
            name, title, values, kinds, answered, readers, unknown, at == outcome, cuts, roles.get(at, "")
        )

    return Survey(project, table, tuple(map(describe, range(len(table.columns)))))


def _quartiles(table: Table, at: int, missing: Codes) -> tuple[float, ...]:
    """Rounded, and from a sample, since they only give the analyst somewhere to start."""
    texts = (table.columns[at][row] for row in range(0, len(table), 1 + len(table) // _ROWS_SAMPLED))
    read = [parse_number(text) for text in texts if text not in missing]
    numbers = sorted(number for number in read if number is not None)
    if not numbers or len(numbers) < len(read):
        return ()
    return tuple(sorted({float(f"{numbers[len(numbers) * part // 4]:.3g}") for part in (1, 2, 3)}))


def make_questions(project: Project, columns: Iterable[FileColumn]) -> Project:
    for column in columns:
        project = editing.question_from_column(project, column.name, column.values, column.cuts)
    return project


def make_outcome(project: Project, column: FileColumn) -> Project:
    """The records become the rule's table. An outcome cannot also be asked, so its question goes."""
    assert project.records is not None
    rule = RuleSpec(
        table=project.records.file,
        header=project.records.header,
        outcome=column.name,
        deny_values=tuple(value for value in column.values if value in _DENYING),
        unlisted=project.rule.unlisted,
        outcomes=project.rule.outcomes,
    )
    return editing.delete_questions(project, column.questions).but(rule=rule)


def add_unknown_answers(project: Project, column: FileColumn) -> Project:
    for label in editing.distinct_labels(column.unknown):
        project = editing.add_answer(project, column.questions[0], label)
    return project
