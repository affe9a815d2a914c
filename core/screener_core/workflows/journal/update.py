"""Updating a project's chances from what the journals saw.

A plan asks a question only after certain other answers, so those who answered it are no fair sample of all.
Only two kinds of item count: those drawn to answer everything, and those whose plan puts it to everyone.
"""

import csv
import io
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from screener_core.files.disk import write_safely
from screener_core.journal.records import Answers
from screener_core.model.project import Project, QuestionSpec
from screener_core.model.questions import Question
from screener_core.workflows.journal.ledger import Ledger
from screener_core.workflows.journal.matching import match_journals
from screener_core.workflows.journal.sensors import BinRecount, recount_sensors, with_recounts

LEAST_ANSWERS = 100
"""With these, a share is known to ten points either way, at 95% confidence."""

_Row = Mapping[str, str | None]


@dataclass(frozen=True)
class Recount:
    """One question's fair answers, counted by label. `obstacle` says why they cannot be used, or is empty."""

    question: str
    counts: Mapping[str, int]
    obstacle: str = ""


@dataclass(frozen=True)
class Update:
    """A proposal to show first. Nothing has changed until `apply`."""

    project: Project
    recounts: tuple[Recount, ...]
    fair_rows: tuple[_Row, ...]
    sensors: tuple[BinRecount, ...] = ()
    left_out: tuple[str, ...] = ()

    @property
    def possible(self) -> bool:
        return self.updates_questions or any(not one.obstacle for one in self.sensors)

    @property
    def joint(self) -> bool:
        """Joint chances are whole rows, so a question that everyone was asked is no help by itself."""
        return _is_joint(self.project)

    @property
    def writes_records(self) -> bool:
        return self.updates_questions and self.joint

    @property
    def updates_questions(self) -> bool:
        """Joint chances are rows, so they need every question. Otherwise any one will do."""
        usable = [not one.obstacle for one in self.recounts]
        return bool(usable) and all(usable) if _is_joint(self.project) else any(usable)

    def apply(self, folder: Path) -> Project:
        """The project with the counts as its chances.

        One with joint chances is pointed at a new file of records in `folder`, the project's own.
        """
        return with_recounts(self._with_questions(folder), self.sensors)

    def _with_questions(self, folder: Path) -> Project:
        if not self.updates_questions:
            return self.project
        if _is_joint(self.project):
            return self._with_records(folder)
        project = self.project
        for at, (spec, recount) in enumerate(zip(project.questions, self.recounts, strict=True)):
            if not recount.obstacle:
                answers = tuple(one.but(chance=recount.counts[one.label]) for one in spec.answers)
                project = project.set(("questions", at, "answers"), answers)
        return project

    def _with_records(self, folder: Path) -> Project:
        headings, text = _headings(self.project.questions), io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(headings)
        writer.writerows([row.get(name) for name in headings] for row in self.fair_rows)
        number = 1
        while (path := folder / f"fair-sample-{number}.csv").exists():
            number += 1
        write_safely(path, text.getvalue().encode())
        return self.project.set(("records", "file"), path.name).set(("records", "header"), True)


def propose_update(project: Project, ledger: Ledger) -> Update:
    """From the ledger's finished items. Narrow it first to choose days or stations."""
    paths: dict[tuple[str, str], Counter[tuple[Answers, bool]]] = defaultdict(Counter)
    match = match_journals(project, ledger)
    for record in match.ledger.records:
        paths[record.policy, record.without][record.answers, record.fair] += 1
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    fair_rows: list[_Row] = []
    for (digest, _), seen in paths.items():
        asked = ledger.policies[digest].questions
        questions = {one.id: one for one in asked if one.id not in match.changed[digest]}
        if _is_joint(project) and len(questions) < len(asked):
            continue  # A row of joint chances is of use only whole.
        rows = [(_labelled(answers, questions), fair, count) for (answers, fair), count in seen.items()]
        everyone = set() if _is_joint(project) else set(questions).intersection(*(row for row, _, _ in rows))
        for row, fair, count in rows:
            fair_rows += [row] * count if fair else []
            for name, label in row.items():
                if label is not None and (fair or name in everyone):
                    counts[name][label] += count
    recounts = tuple(_recount(project, spec, counts[spec.id]) for spec in project.questions)
    return Update(project, recounts, tuple(fair_rows), recount_sensors(project, match), match.left_out)


def _labelled(answers: Answers, questions: Mapping[str, Question]) -> _Row:
    """A typed number becomes the label of its band."""
    row: dict[str, str | None] = {}
    for name, answer in answers:
        if question := questions.get(name):
            position = None if answer is None else question.find(answer)
            row[name] = None if position is None else question.labels[position]
    return row


def _recount(project: Project, spec: QuestionSpec, seen: Counter[str]) -> Recount:
    counts, obstacle = {answer.label: seen[answer.label] for answer in spec.answers}, ""
    if not _is_joint(project) and any(spec.id in group.chances for group in project.groups):
        obstacle = "Its chances differ by group, and the journals do not say which group an item is in."
    elif seen.total() < LEAST_ANSWERS:
        obstacle = f"Needs {LEAST_ANSWERS} answers from a fair sample, has {seen.total()}."
        obstacle += "" if seen else " Publish with a share of items that answer everything."
    return Recount(spec.id, counts, obstacle)


def _is_joint(project: Project) -> bool:
    return project.records is not None and project.records.chances == "joint"


def _headings(questions: Sequence[QuestionSpec]) -> list[str]:
    """Their ids, with each question that is found by position in its position."""
    placed = {spec.column: spec.id for spec in questions if isinstance(spec.column, int)}
    headings = [placed.get(at, f"unused {at}") for at in range(1, max(placed, default=0) + 1)]
    return headings + [spec.id for spec in questions if spec.id not in headings]
