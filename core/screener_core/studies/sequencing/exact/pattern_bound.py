"""A bound for overlapping patterns, from the rule without the rare patterns that tie its parts together.

A plan for the whole rule also decides that lesser rule, except where it stops at a dropped pattern. There
the lesser rule's own plan could take over, so the whole costs at least the lesser's best, less that work.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, islice, product

import numpy as np

from screener_core.model.population import Classes, Floats
from screener_core.model.problem import Interview
from screener_core.model.rule.diagram import NO, YES, Diagram
from screener_core.model.rule.rule import Rule
from screener_core.policy.nodes import Ask, Finish
from screener_core.studies.progress import Progress
from screener_core.studies.sequencing.covering import Covering
from screener_core.studies.sequencing.exact.by_parts import ByParts
from screener_core.studies.sequencing.exact.limits import TooLarge
from screener_core.studies.sequencing.exact.solver import Solver
from screener_core.studies.sequencing.exact.states import Space
from screener_core.studies.sequencing.form import Form

_MOST_PATTERNS, _MOST_EDITS, _MOST_JOINS = 150, 3000, 20_000
_TRIES, _WORTH_OF_ANY = 200, 0.02

Pattern = dict[str, int]
"""Answers, by question, that together deny."""

_Answers = frozenset[tuple[int, int]]


def patterns_of(interview: Interview, progress: Progress) -> list[Pattern]:
    """Every pattern that denies with no answer to spare. Raises TooLarge unless they are few."""
    rule = interview.rule
    if rule.diagram.leaves[rule.root] != 1 << NO | 1 << YES:
        raise TooLarge
    covering = Covering(Form(interview), progress)
    found = list(islice(covering.shortest(YES), _MOST_PATTERNS))
    if not covering.has_covered(YES):
        raise TooLarge
    every = _with_consensus({frozenset(one.items()) for one in found}, rule.diagram.sizes, progress)
    return [{rule.questions[level]: answer for level, answer in one} for one in sorted(map(sorted, every))]


def _with_consensus(patterns: set[_Answers], sizes: Sequence[int], progress: Progress) -> set[_Answers]:
    """Patterns that take each answer to a question deny together without it (Tison, 1967)."""
    for level, size in enumerate(sizes):
        ways = [[one - {(level, at)} for one in patterns if (level, at) in one] for at in range(size)]
        if math.prod(map(len, ways)) > _MOST_JOINS or len(patterns) > _MOST_EDITS:
            raise TooLarge
        for joined in sorted({frozenset(chain(*chosen)) for chosen in product(*ways)}, key=len):
            progress.check()
            if len(dict(joined)) == len(joined) and not any(one <= joined for one in patterns):
                patterns = {joined, *(one for one in patterns if not joined <= one)}
    return patterns


def bound_by_patterns(
    interview: Interview, patterns: Sequence[Pattern], largest: int, progress: Progress
) -> float:
    """For one group and no constraints. No part of the lesser rule has more than `largest` questions."""
    chances = _chances(interview)
    kept, parts = _worth_keeping(patterns, chances, largest)
    solver = Solver(Space(replace(interview, rule=_rule_of(kept, parts, interview.rule))), progress)
    lesser = ByParts(solver)
    if not lesser.run(progress):
        raise TooLarge
    rule = solver.space.rule
    dropped = [
        one
        for one in patterns
        if not rule.diagram.reaches_only(rule.root, {rule.levels[name]: at for name, at in one.items()}, YES)
    ]
    taking_over = _costs_given(dropped, solver, lesser.write(), chances)
    return max(lesser.bound - float(taking_over @ [_chance(one, chances) for one in dropped]), 0.0)


def _chances(interview: Interview) -> dict[str, Floats]:
    assert isinstance(interview.population, Classes)
    return {name: rows[0] for name, rows in interview.population.chances.items()}


def _chance(pattern: Pattern, chances: dict[str, Floats]) -> float:
    return math.prod(float(chances[name][answer]) for name, answer in pattern.items())


def _worth_keeping(
    patterns: Sequence[Pattern], chances: dict[str, Floats], largest: int
) -> tuple[list[Pattern], list[set[str]]]:
    """Likely patterns are dear to drop, and every pattern that stays must be ruled out at some cost."""
    random = np.random.default_rng(0)
    patterns = sorted(patterns, key=len)[:_MOST_PATTERNS]
    worth = np.array([_chance(one, chances) + _WORTH_OF_ANY for one in patterns])
    orders = np.argsort(-worth * random.lognormal(0, 0.7, (_TRIES, len(patterns))))
    tries = (_that_fit([patterns[at] for at in order], largest) for order in orders)
    return max(tries, key=lambda fit: sum(_chance(one, chances) + _WORTH_OF_ANY for one in fit[0]))


def _that_fit(patterns: Sequence[Pattern], largest: int) -> tuple[list[Pattern], list[set[str]]]:
    kept: list[Pattern] = []
    parts: list[set[str]] = []
    for pattern in patterns:
        joined = set(pattern).union(*(part for part in parts if not part.isdisjoint(pattern)))
        if len(joined) <= largest:
            kept.append(pattern)
            parts = [*(part for part in parts if part.isdisjoint(pattern)), joined]
    return kept, parts


def _rule_of(patterns: Sequence[Pattern], parts: Sequence[set[str]], whole: Rule) -> Rule:
    places = {name: at for at, part in enumerate(parts) for name in part}
    names = sorted(whole.questions, key=lambda name: places.get(name, len(parts)))
    diagram = Diagram([whole.diagram.sizes[whole.levels[name]] for name in names], len(whole.verdicts))
    root = NO
    for pattern in patterns:
        met = YES
        for name, answer in pattern.items():
            level = names.index(name)
            given = diagram.test(level, (one == answer for one in range(diagram.sizes[level])))
            met = diagram.choose(given, met, NO)
        root = diagram.choose(met, YES, root)
    return Rule(tuple(names), whole.verdicts, *diagram.pruned(root))


def _costs_given(known: Sequence[Pattern], solver: Solver, root: int, chances: dict[str, Floats]) -> Floats:
    """The most that the plan costs on average, for each set of answers that is known already."""
    prices = {one.id: one.cost for one in solver.space.questions}
    costs: list[Floats] = []
    for node in solver.graph.nodes():
        if isinstance(node, Ask):
            after = np.array([costs[one] for one in node.then])
            costs.append(prices[node.test] + chances[node.test] @ after)
            for at, answers in enumerate(known):
                if node.test in answers:
                    costs[-1][at] = after[answers[node.test], at]
        else:
            costs.append(np.full(len(known), sum(prices.values()) if isinstance(node, Finish) else 0.0))
    return costs[root]
