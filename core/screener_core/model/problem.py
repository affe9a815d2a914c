"""The Problem: a Project and its tables, checked and numeric."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from hashlib import sha256

from screener_core.model.constraints import with_constraints
from screener_core.model.faults import Fault, Findings, InputError
from screener_core.model.lane.check import Known, check_lane
from screener_core.model.lane.lane import Lane
from screener_core.model.population import Population
from screener_core.model.project import Project, place_of
from screener_core.model.questions import Question, check_questions
from screener_core.model.records import check_chances
from screener_core.model.rule.check import check_rule
from screener_core.model.rule.rule import Rule
from screener_core.model.site import Site, Wording, check_site, wordings
from screener_core.model.table import ReadTable, Table
from screener_core.model.whatif_spec import WHAT_IF_FIELDS


@dataclass(frozen=True, eq=False)
class Interview:
    """The questions, their rule, and how they are answered. `rests_on` says where that is known from."""

    questions: tuple[Question, ...]
    rule: Rule
    population: Population
    rests_on: str


@dataclass(frozen=True, eq=False)
class Problem:
    """What a study is given. A result is out of date once the `fingerprint` of its inputs changes."""

    name: str
    site: Site
    verdicts: Mapping[str, Wording]
    interview: Interview | None
    missing: tuple[str, ...] = ()
    warnings: tuple[Fault, ...] = ()
    fingerprint: str = ""
    lane: Lane | None = None
    translations: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    def require_lane(self) -> Lane:
        if self.lane is None:
            raise InputError(Fault("This project has no sensors yet.", ("sensors",)))
        return self.lane

    def require_interview(self) -> Interview:
        if self.interview is None:
            raise InputError(Fault("This project has no questions yet.", ("questions",)))
        return self.interview


@dataclass(frozen=True, eq=False)
class Review:
    """All that a check found out. There is a `problem` only if there are no faults.

    Editors show the rest meanwhile: each question's `chances`, the `shares` of the rule's verdicts, and
    the `sensors` that have no faults.
    """

    problem: Problem | None
    faults: tuple[Fault, ...]
    warnings: tuple[Fault, ...]
    chances: Mapping[str, tuple[float, ...]]
    shares: Mapping[str, float]
    sensors: Mapping[str, Known] = field(default_factory=dict)


def review(project: Project, read_table: ReadTable) -> Review:
    fingerprint = sha256(project.model_dump_json(exclude=set(WHAT_IF_FIELDS)).encode())

    def read(name: str) -> Table:
        table = read_table(name)
        fingerprint.update(table.digest.encode())
        return table

    found = Findings()
    site = check_site(project.site, found)
    interview, chances = _check_interview(project, read, found)
    lane, sensors = check_lane(project, site, read, found)
    if lane and interview and lane.opens_with_interview:
        lane = replace(lane, items=replace(lane.items, answers=interview.population))
    faults, warnings = _placed(found.faults, project), _placed(found.warnings, project)
    problem = Problem(
        name=project.name,
        site=site,
        verdicts=wordings(project),
        interview=interview,
        missing=project.records.missing if project.records else (),
        warnings=warnings,
        fingerprint=fingerprint.hexdigest(),
        lane=lane,
        translations=project.translations,
    )
    shares = interview.rule.shares(interview.population) if interview else {}
    return Review(None if faults else problem, faults, warnings, chances, shares, sensors)


def _check_interview(
    project: Project, read: ReadTable, found: Findings
) -> tuple[Interview | None, Mapping[str, tuple[float, ...]]]:
    questions = with_constraints(project.questions, check_questions(project.questions, found), found)
    chances = check_chances(project, questions, read, found)
    if not questions and not (project.rule.deny.strip() or project.rule.outcomes):
        return None, {}
    rule = check_rule(project, questions, read, found)
    if not questions or rule is None or chances.population is None:
        return None, chances.by_question
    return Interview(questions, rule, chances.population, chances.rests_on), chances.by_question


def _placed(faults: list[Fault], project: Project) -> tuple[Fault, ...]:
    """Faults in a data file know their place already. The others get that of their field."""
    return tuple(one if one.file else replace(one, place=_place(one, project)) for one in faults)


def _place(fault: Fault, project: Project) -> str:
    place = place_of(fault.field, project)
    return f"{place}, character {fault.span[0] + 1}" if fault.span else place
