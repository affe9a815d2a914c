"""The project or its problem with some numbers changed, or with a question taken away."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from screener_core.model.constraints import not_applying
from screener_core.model.faults import Fault, Field, InputError, quoted
from screener_core.model.lane.items import HARMLESS, Observed
from screener_core.model.lane.laws import mixed
from screener_core.model.population import Population, Rows
from screener_core.model.problem import Interview, Problem
from screener_core.model.project import Project
from screener_core.model.rule.diagram import Diagram, TooManyNodes
from screener_core.model.rule.rule import EITHER, Rule
from screener_core.model.site import REFER
from screener_core.planning.inputs import REQUEST, Family, Input, is_joint

Changes = Sequence[tuple[Input, float]]

_RAKING_PASSES = 50


def changed_project(project: Project, changes: Changes) -> Project:
    """All that can be typed. `changed_problem` does the rest, once this has been checked."""
    # From the right, so that the numbers of one rule keep their places.
    for one, value in sorted(changes, key=lambda change: change[0].span or (0, 0), reverse=True):
        if one.share and not 0 <= value <= 1:
            raise InputError(Fault(f"{one.label} must be from 0% to 100%."))
        if one.span:
            source = project.get(one.field)
            project = project.set(one.field, f"{source[: one.span[0]]}{value:.12g}{source[one.span[1] :]}")
        elif not one.family and one.field[-1] not in ("quality", REQUEST):
            project = project.set(one.field, value)
    for family in _rescaled(changes):
        for field, chance in () if _is_of_rows(project, family) else family:
            project = project.set(field, chance)
    return project


def changed_problem(problem: Problem, project: Project, changes: Changes) -> Problem:
    for one, value in changes:
        if one.field[-1] == "quality":
            problem = with_quality(problem, project.get(one.field[:-1]).id, value)
    targets = {
        project.get(family[0][0][:2]).id: [chance for _, chance in family]
        for family in _rescaled(changes)
        if _is_of_rows(project, family)
    }
    return _raked(problem, targets) if targets else problem


def _is_of_rows(project: Project, family: Family) -> bool:
    return is_joint(project) and family[0][0][0] == "questions"


def _rescaled(changes: Changes) -> list[Family]:
    """The chances that were not set share what is left, in their old proportions."""
    given: dict[Family, dict[Field, float]] = {}
    for one, value in changes:
        if one.family:
            given.setdefault(one.family, {})[one.field] = value
    families = []
    for family, own in given.items():
        left, others = 1 - sum(own.values()), {field: old for field, old in family if field not in own}
        if left < -1e-9 or (left > 1e-6 and not others):
            raise InputError(Fault(f"The changed chances add up to {1 - left:.7g}, where all must make 1."))
        total = sum(others.values())
        rest = {at: max(left, 0) * (old / total if total else 1 / len(others)) for at, old in others.items()}
        families.append(tuple((field, (own | rest)[field]) for field, _ in family))
    return families


def _raked(problem: Problem, targets: Mapping[str, Sequence[float]]) -> Problem:
    """Joint rows are weighed anew, so that these answers get these chances and keep their links to others."""
    interview = problem.require_interview()
    rows = interview.population
    assert isinstance(rows, Rows)
    weights, skipped = rows.weights.copy(), not_applying(interview.questions, rows.columns)
    for name in [*targets] * (_RAKING_PASSES if len(targets) > 1 else 1):
        asked = ~skipped.get(name, np.zeros(len(weights), np.bool_))
        answers, wanted = rows.columns[name][asked], np.array(targets[name])
        seen = np.bincount(answers, weights[asked], len(wanted))
        if (wanted[seen == 0] > 0).any():
            raise InputError(
                Fault(f"No record gives that answer to {quoted(name)}, so it cannot be weighed.")
            )
        weights[asked] *= (wanted * seen.sum() / np.where(seen > 0, seen, 1))[answers]
    kept = weights > 0
    return _answered_by(problem, Rows(weights[kept], {name: one[kept] for name, one in rows.columns.items()}))


def _answered_by(problem: Problem, population: Population) -> Problem:
    lane = problem.lane
    if lane and lane.opens_with_interview:
        lane = replace(lane, items=replace(lane.items, answers=population))
    return replace(problem, interview=replace(problem.require_interview(), population=population), lane=lane)


def with_quality(problem: Problem, device: str, quality: float) -> Problem:
    """The sensor works on this share of the threats. The others read as harmless items do."""
    lane = problem.require_lane()
    uses = [one.id for one in lane.sensors if one.device == device]
    if quality >= 1:
        return problem
    laws = dict(lane.laws)
    for name in laws.keys() & uses:
        harmless, *threats = laws[name]
        blinded = (mixed([quality, 1 - quality], [one, harmless]) if quality else harmless for one in threats)
        laws[name] = (harmless, *blinded)
    items = lane.items
    items = _blinded(items, uses, quality) if isinstance(items, Observed) else replace(items, laws=laws)
    return replace(problem, lane=replace(lane, laws=laws, items=items))


def _blinded(rows: Observed, uses: Sequence[str], quality: float) -> Observed:
    random, columns = np.random.default_rng(0), dict(rows.columns)
    harmless, threats = np.flatnonzero(rows.classes == HARMLESS), np.flatnonzero(rows.classes != HARMLESS)
    for name in uses:
        # Drawn for all threats, so that a lower quality blinds the same rows and more.
        order, stand_ins = random.permutation(threats), random.choice(harmless, len(threats))
        count = round((1 - quality) * len(threats))
        columns[name] = columns[name].copy()
        columns[name][order[:count]] = columns[name][stand_ins[:count]]
    return replace(rows, columns=columns)


def without_question(problem: Problem, name: str) -> Problem:
    """Where the missing answer could change the verdict, the item is referred.

    Questions that apply only after certain answers to this one go with it.
    """
    interview, gone = problem.require_interview(), {name}
    for one in sorted(interview.questions, key=lambda one: len(one.after)):
        if any(condition.question in gone for condition in one.only_if):
            gone.add(one.id)
    questions = tuple(
        replace(one, after=tuple(other for other in one.after if other not in gone))
        for one in interview.questions
        if one.id not in gone
    )
    if not questions:
        raise InputError(Fault("No question would be left."))
    try:
        rule = _rule_without(interview.rule, gone)
    except TooManyNodes:
        raise InputError(Fault("Without it, the rule is too large to work out.")) from None
    population = _population_without(interview.population, gone)
    reduced = Interview(questions, rule, population, interview.rests_on)
    return _answered_by(replace(problem, interview=reduced), population)


def _population_without(population: Population, gone: set[str]) -> Population:
    if isinstance(population, Rows):
        return replace(
            population, columns={at: one for at, one in population.columns.items() if at not in gone}
        )
    return replace(population, chances={at: one for at, one in population.chances.items() if at not in gone})


def _rule_without(rule: Rule, gone: set[str]) -> Rule:
    """Follows every answer to the missing questions at once, as a set of the old rule's nodes."""
    old, kept = rule.diagram, [name for name in rule.questions if name not in gone]
    new = Diagram([old.sizes[rule.levels[name]] for name in kept], old.leaf_count)

    @cache
    def merged(nodes: frozenset[int]) -> int:
        leaves = {rule.verdicts[one] for one in nodes if one < old.leaf_count}
        if len(leaves - {EITHER}) > 1:
            return rule.verdicts.index(REFER)
        if len(leaves) == len(nodes):
            return rule.verdicts.index(min(leaves - {EITHER}, default=EITHER))
        level = min(old.level[one] for one in nodes)
        ways = [frozenset(way) for way in zip(*(old.split(one, level) for one in nodes), strict=True)]
        if rule.questions[level] in gone:
            return merged(frozenset().union(*ways))
        return new.branch(kept.index(rule.questions[level]), tuple(map(merged, ways)))

    return Rule(tuple(kept), rule.verdicts, new, merged(frozenset([rule.root])))
