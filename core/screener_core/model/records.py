"""Past answers: reading them from a table, and the population that they and the typed chances give."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from screener_core.model.constraints import not_applying
from screener_core.model.faults import Fault, Findings, InputError, counted, quoted, suggestion
from screener_core.model.groups import check_groups
from screener_core.model.labels import Codes, missing_codes
from screener_core.model.lane.sensors import Sensor
from screener_core.model.population import MISSING, Answers, Classes, Population, Rows
from screener_core.model.project import Project, RecordsSpec
from screener_core.model.questions import Question, typed_chances
from screener_core.model.table import ReadTable, Table, with_headings

_UNKNOWN = -2
_UNKNOWN_VALUES_REPORTED = 5


def column_names(question: Question | Sensor) -> tuple[str | int, ...]:
    """Where to look for a question's answers, in order."""
    return (question.id,) if question.column is None else (question.column, question.id)


def read_answers(table: Table, at: int, question: Question, missing: Codes) -> tuple[Answers, list[Fault]]:
    """A column as answers, and a fault for each value that is no answer. Those count as missing."""

    def meaning(text: str) -> int:
        answer = (
            None if question.cuts and text in missing and text not in question.labels else question.find(text)
        )
        return answer if answer is not None else MISSING if text in missing else _UNKNOWN

    answers = table.columns[at].map(meaning, np.int32).astype(np.int32)
    unknown = np.flatnonzero(answers == _UNKNOWN)
    answers[unknown] = MISSING
    _, first, counts = np.unique(table.columns[at].cells[unknown], return_index=True, return_counts=True)
    found = sorted(zip(unknown[first].tolist(), counts.tolist(), strict=True))
    faults = [_no_answer(table, row, at, question, count) for row, count in found[:_UNKNOWN_VALUES_REPORTED]]
    if more := len(found) - len(faults):
        faults.append(table.fault(f"The same goes for {counted(more, 'more value')}.", column=at))
    return answers, faults


def with_dummies(
    questions: Sequence[Question], columns: Mapping[str, Answers], dummy: int = 0
) -> dict[str, Answers]:
    """The columns, with one fixed value wherever a question does not apply. The rule ignores it."""
    skipped = not_applying(questions, columns)
    return {
        name: np.where(skipped[name], np.int32(dummy), column) if name in skipped else column
        for name, column in columns.items()
    }


def _no_answer(table: Table, row: int, column: int, question: Question, count: int) -> Fault:
    text = table.columns[column][row].strip()
    often = f" ({count:,} rows)" if count > 1 else ""
    hint = suggestion(text, question.labels, "Its answers are")
    if question.cuts:
        hint = "It takes a number" + (
            " from {:g} to {:g}.".format(*question.range) if question.range else "."
        )
    return table.fault(
        f"{quoted(text)} is not an answer to {quoted(question.id)}{often}. {hint}", row, column
    )


@dataclass
class Records:
    """The columns of answers that could be read, by question id."""

    table: Table
    columns: dict[str, Answers] = field(default_factory=dict)


@dataclass(frozen=True)
class Chances:
    """Each question's own chances, as far as they are known, and the population if all are."""

    by_question: dict[str, tuple[float, ...]]
    population: Population | None = None
    rests_on: str = ""


def check_chances(
    project: Project, questions: Sequence[Question], read: ReadTable, found: Findings
) -> Chances:
    spec, records = project.records, None
    if spec:
        with found.at("records", "file"):
            records = _read_records(project, spec, questions, read(spec.file), found)
    if spec and spec.chances == "joint":
        if any(question.has_chances for question in project.questions):
            found.warn(("records", "chances"), "With joint records, the chances typed in are not used.")
        if project.groups:
            found.warn(("groups",), "With joint records, the groups are not used.")
        return _joint(questions, records, found) if records else Chances({})
    own = _independent(project, questions, records, found)
    return _grouped(project, questions, own, found) if project.groups else own


def _grouped(project: Project, questions: Sequence[Question], own: Chances, found: Findings) -> Chances:
    classes = check_groups(project.groups, questions, own.by_question, found)
    if classes is None:
        return Chances(own.by_question)
    overall = {name: tuple((classes.weights @ rows).tolist()) for name, rows in classes.chances.items()}
    return Chances(overall, classes, f"the chances of {counted(len(project.groups), 'group')}")


def _given_by_groups(project: Project, question: Question) -> bool:
    return bool(project.groups) and all(question.id in group.chances for group in project.groups)


def _read_records(
    project: Project, spec: RecordsSpec, questions: Sequence[Question], table: Table, found: Findings
) -> Records:
    if spec.header:
        table = with_headings(table, [name for question in questions for name in column_names(question)])
    found.warnings += [replace(warning, field=("records", "file")) for warning in table.warnings]
    records, missing = Records(table), missing_codes(spec.missing)
    for at, question in enumerate(questions):
        typed = project.questions[at].has_chances or _given_by_groups(project, question)
        optional = typed and spec.chances != "joint"
        with found.at("records", "columns", at):
            if optional and table.find(*column_names(question)) is None:
                continue
            column = table.require(*column_names(question), purpose=f"question {quoted(question.id)}")
            answers, faults = read_answers(table, column, question, missing)
            if faults:
                raise InputError(*faults)
            records.columns[question.id] = answers
    records.columns = with_dummies(questions, records.columns, MISSING)
    return records


def _frequencies(answers: Answers, question: Question) -> tuple[float, ...]:
    counts = np.bincount(answers[answers != MISSING], minlength=len(question.answers))
    return tuple((counts / max(counts.sum(), 1)).tolist())


def _joint(questions: Sequence[Question], records: Records, found: Findings) -> Chances:
    if not questions or any(question.id not in records.columns for question in questions):
        return Chances({})
    filled = with_dummies(questions, records.columns)
    complete = np.all([column != MISSING for column in filled.values()], axis=0)
    kept, name = int(complete.sum()), records.table.name
    if not kept:
        cause = "No row answers every question, and joint chances need complete rows."
        found.faults.append(Fault(cause, ("records", "chances"), file=name))
        return Chances({})
    if left_out := len(complete) - kept:
        cause = f"Left out {counted(left_out, 'row')} with a missing answer, of {len(complete):,}."
        found.warnings.append(Fault(cause, ("records", "chances"), file=name))
    return Chances(
        {
            question.id: _frequencies(records.columns[question.id][complete], question)
            for question in questions
        },
        Rows.counted({name: column[complete] for name, column in filled.items()}),
        f"the {counted(kept, 'complete row')} of {name} that the plan was fitted to",
    )


def _independent(
    project: Project, questions: Sequence[Question], records: Records | None, found: Findings
) -> Chances:
    known: dict[str, tuple[float, ...]] = {}
    for at, (spec, question) in enumerate(zip(project.questions, questions, strict=True)):
        if spec.has_chances:
            if chances := typed_chances(spec, ("questions", at), found):
                known[question.id] = chances
        elif records and question.id in records.columns:
            with found.at("records", "columns", at):
                known[question.id] = _counted_chances(records, question)
        elif spec.answers and not project.records and not _given_by_groups(project, question):
            cause = "These answers have no chances. Type them in, or attach records to count them from."
            found.fault(("questions", at, "answers"), cause)
    typed = [spec.has_chances for spec in project.questions]
    if records and typed and all(typed):
        found.warn(("records", "file"), "Every question has chances typed in, so the records are not used.")
    population = Classes.single(known) if len(known) == len(questions) else None
    sources = ["typed in"] if any(typed) else []
    if records and not all(typed):
        sources.append(f"counted from {records.table.name}")
    return Chances(known, population, f"the chances {' or '.join(sources)}, taken as independent")


def _counted_chances(records: Records, question: Question) -> tuple[float, ...]:
    answers = records.columns[question.id]
    if (answers == MISSING).all():
        cause = f"No row answers {quoted(question.id)}, so its chances cannot be counted."
        raise InputError(records.table.fault(cause))
    return _frequencies(answers, question)
