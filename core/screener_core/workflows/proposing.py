"""Proposing a rule from a project's records, where one of their columns holds the truth."""

from pathlib import Path

from screener_core.model.constraints import with_constraints
from screener_core.model.faults import Fault, Findings, InputError, quoted
from screener_core.model.labels import missing_codes
from screener_core.model.lane.readings import read_classes
from screener_core.model.population import MISSING
from screener_core.model.project import Project
from screener_core.model.questions import check_questions
from screener_core.model.records import column_names, read_answers
from screener_core.model.table import with_headings
from screener_core.studies.progress import Progress
from screener_core.studies.proposing.study import Proposal, Proposals, Rate, propose
from screener_core.workflows.projects import data_path, open_table
from screener_core.workflows.words import percent

__all__ = ["Proposal", "Proposals", "propose_rules", "rate_words", "rests_on"]


def propose_rules(project: Project, folder: Path, progress: Progress) -> Proposals:
    """The project needs no rule. A question that has no column in the records is left out."""
    spec, found = project.records, Findings()
    if spec is None or spec.truth is None or not spec.threat:
        raise InputError(Fault("Say which column holds the truth, and which of its values mean threat."))
    questions = with_constraints(project.questions, check_questions(project.questions, found), found)
    if found.faults:
        raise InputError(Fault(f"The questions have a problem to fix first. {found.faults[0].cause}"))
    table, missing = open_table(data_path(folder, spec.file)), missing_codes(spec.missing)
    if spec.header:
        table = with_headings(table, [spec.truth, *(name for one in questions for name in column_names(one))])
    truth = table.require(spec.truth, purpose="the truth")
    classes = read_classes(table, truth, [spec.threat], missing)
    answers = {}
    for question in questions:
        column = table.find(*column_names(question))
        if column == truth:
            raise InputError(Fault(f"The question {quoted(question.id)} reads the truth itself. Delete it."))
        if column is not None and all(one.question in answers for one in question.only_if):
            answers[question.id] = read_answers(table, column, question, missing)[0][classes != MISSING]
    asked = [question for question in questions if question.id in answers]
    return propose(asked, answers, classes[classes != MISSING] > 0, progress)


def rate_words(rate: Rate) -> str:
    return f"{percent(rate.share)}  ({percent(rate.low)} to {percent(rate.high)})"


def rests_on(found: Proposals) -> str:
    if not found.rules:
        return "No short rule tells the threats from the harmless items in this file."
    threats = found.rules[0].misses.rows
    return (
        f"Made from {found.learned_from:,} rows, and tested on {len(found.held_out):,} others with "
        f"{threats:,} threats among them. In brackets: 95% intervals. A referral counts as a false alarm."
    )
