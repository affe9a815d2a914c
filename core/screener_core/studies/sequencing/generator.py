"""The paper's random problems: yes/no questions, and a table that denies combinations at random."""

from collections.abc import Sequence
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from screener_core.model.population import Classes
from screener_core.model.problem import Interview, Problem
from screener_core.model.project import Project
from screener_core.model.questions import Answer, Question
from screener_core.model.rule.diagram import NO, YES, Diagram
from screener_core.model.rule.listing import from_rows
from screener_core.model.rule.rule import STANDARD_LEAVES, Rule
from screener_core.model.site import Site, wordings

TOLERANCE = 0.03
"""How far the share of items denied may stray from its target, relative to that."""


def paper_problem(size: int, no_chance: float, deny_share: float, random: np.random.Generator) -> Problem:
    """Sundararaghavan, Kunnathur and Fang (2009), section 5, which leaves the details open.

    Combinations are drawn in random order, and each is denied unless that would overshoot the target,
    until the target is met. Where none is rare enough, the rarest is denied.
    """
    chances = reduce(np.kron, [np.array([no_chance, 1 - no_chance])] * size)
    denied, share = np.zeros(len(chances), np.bool_), 0.0
    drawn = random.permutation(len(chances))
    for combination, chance in zip(drawn.tolist(), chances[drawn].tolist(), strict=True):
        if share >= deny_share * (1 - TOLERANCE):
            break
        if share + chance <= deny_share * (1 + TOLERANCE):
            denied[combination], share = True, share + chance
    if not denied.any():
        denied[drawn[chances[drawn].argmin()]] = True
    return table_problem(denied, [no_chance] * size, [1.0] * size)


def table_problem(denied: NDArray[np.bool_], no_chances: Sequence[float], costs: Sequence[float]) -> Problem:
    """`denied` has the combinations in binary order: no before yes, and the last question fastest."""
    size, answers = len(costs), (Answer("no", "no"), Answer("yes", "yes"))
    names = tuple(f"q{at + 1}" for at in range(size))
    questions = tuple(
        Question(name, name, name, cost, answers) for name, cost in zip(names, costs, strict=True)
    )
    rows = (np.flatnonzero(denied).astype(np.int32)[:, None] >> np.arange(size, dtype=np.int32)[::-1]) & 1
    diagram = Diagram([2] * size, len(STANDARD_LEAVES))
    root = from_rows(diagram, range(size), rows, np.full(len(rows), YES, np.int32), NO)
    rule = Rule(names, STANDARD_LEAVES, diagram, root, "a random table")
    population = Classes.single({name: (no, 1 - no) for name, no in zip(names, no_chances, strict=True)})
    interview = Interview(questions, rule, population, "generated chances")
    return Problem("A random table", Site(), wordings(Project()), interview)
