"""What fixed orders cost, without building their plans.

A question is put to those items that it applies to and that the questions before it left undecided. That
share depends only on the set of questions before it, not on their order.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from screener_core.model.population import Classes, Floats, Population, Rows
from screener_core.model.problem import Problem
from screener_core.model.rule.diagram import TooManyNodes
from screener_core.studies.progress import Progress
from screener_core.studies.sequencing.exact.limits import Allowance
from screener_core.studies.sequencing.form import Form, as_set, members
from screener_core.studies.sequencing.lattice import state_count
from screener_core.studies.sequencing.order import STOPPED_EARLY, workable_order
from screener_core.studies.sequencing.subsets import undecided_shares
from screener_core.studies.sequencing.unasked import UndecidedByDiagram, UndecidedByTable, fits_a_table
from screener_core.studies.solution import Solution

MOST_WORK = 8_000_000
MOST_PARTIAL_ANSWERS = 3**21
MOST_FOR_A_TABLE, MOST_FOR_A_DIAGRAM = 22, 14
"""How many questions can have all their sets weighed."""

_CLEARLY_BETTER = 1 - 1e-12


def clearly_less(cost: float, other: float) -> bool:
    return cost < other * _CLEARLY_BETTER


class OrderCosts:
    """Only the `movable` questions need an order. Questions that are asked regardless go before them, at
    the same cost as anywhere, and those that nothing needs go after them, where they are never reached.

    Raises TooManyNodes once its work is used up, and Stopped when it should stop.
    """

    def __init__(self, problem: Problem, progress: Progress) -> None:
        self.form = form = Form(problem.require_interview())
        self._problem, self.progress, rule = problem, progress, form.rule
        self.mattering = rule.diagram.support[rule.root]
        self._regardless = form.with_earlier(form.always)
        self.everything = form.with_earlier(self.mattering) & ~self._regardless
        self.movable = [level for level in form.written if self.everything >> level & 1]
        by_table = fits_a_table(rule, min(2**22, 200 * len(rule.diagram))) and len(rule.diagram) > 500
        self._undecided = UndecidedByTable(rule) if by_table else UndecidedByDiagram(rule)
        self._shares: dict[tuple[int, Population], float] = {}
        self._audiences = self._find_audiences()
        self.most_work = MOST_WORK

    def _find_audiences(self) -> dict[int, Population]:
        conditions = {level: frozenset(self.form.conditions[level].items()) for level in self.movable}
        parts = {one: _meeting(self.form, dict(one)) for one in set(conditions.values())}
        return {level: parts[one] for level, one in conditions.items()}

    def undecided(self, unasked: int, population: Population) -> float:
        if (share := self._shares.get((unasked, population))) is None:
            self.progress.check()
            if self._undecided.work > self.most_work:
                raise TooManyNodes
            share = self._shares[unasked, population] = self._undecided.share(unasked, population)
        return share

    def step(self, level: int, later: int) -> float:
        """The expected cost of a question that has just these others after it."""
        return self.form.costs[level] * self.undecided(later | 1 << level, self._audiences[level])

    def steps(self, order: Sequence[int], later: int = 0) -> list[float]:
        found = []
        for level in reversed(order):
            found.append(self.step(level, later))
            later |= 1 << level
        return found[::-1]

    def cost(self, order: Sequence[int]) -> float:
        return sum(self.steps(order))

    @property
    def partial_answers(self) -> int:
        return state_count([self.form.sizes[level] for level in members(self.mattering)])

    @property
    def has_table(self) -> bool:
        small = self.partial_answers * len(set(self._audiences.values())) <= MOST_PARTIAL_ANSWERS
        return small and fits_a_table(self.form.rule) and len(self.movable) <= MOST_FOR_A_TABLE

    def every_share(self, population: Population) -> Floats:
        """Who is undecided after each set of movable questions, with a bit for each place in that list."""
        places = list(enumerate(self.movable))
        if not self.has_table:
            later = [
                as_set(one for at, one in places if not asked >> at & 1) for asked in range(2 ** len(places))
            ]
            return np.array([self.undecided(one, population) for one in reversed(later)][::-1])
        axes = {level: 1 << at for at, level in enumerate(reversed(list(members(self.mattering))))}
        cells = np.array([sum(axes.get(level, 0) for level in members(self._regardless))], np.int32)
        for level in self.movable:
            cells = np.concatenate([cells, cells + axes.get(level, 0)])
        return undecided_shares(self.form.rule, population, self.progress).ravel()[cells]

    def every_step(self) -> list[tuple[int, float, Floats]]:
        """For each movable question: the places that it must follow, its cost, and its `every_share`."""
        shares = {audience: self.every_share(audience) for audience in set(self._audiences.values())}
        places = {level: at for at, level in enumerate(self.movable)}
        return [
            (
                as_set(places[earlier] for earlier in members(self.form.after[level] & self.everything)),
                self.form.costs[level],
                shares[self._audiences[level]],
            )
            for level in self.movable
        ]

    def solution(self, order: Sequence[int], *, proven: bool = False, stopped: bool = False) -> Solution:
        """The plan for an order of the movable questions."""
        first = [level for level in self.form.written if self._regardless >> level & 1]
        whole = list(dict.fromkeys([*first, *order, *self.form.written]))
        # A study that only consults this method has a plan already, and cannot wait for a late one.
        consulted = self.progress if isinstance(self.progress, Allowance) else None
        found = workable_order(self._problem, self.form, whole, consulted)
        if proven and not found.warnings:
            return replace(found, status="optimal", bound=found.figures.cost)
        return replace(found, warnings=(*found.warnings, STOPPED_EARLY)) if stopped else found


def _meeting(form: Form, conditions: dict[int, frozenset[int]]) -> Population:
    """The part of the population that gives these answers, with its chances given that it does."""
    part = form.population
    for level, answers in conditions.items():
        name = form.questions[level].id
        part = part.answering(name, sorted(answers))
        if not isinstance(part, Rows):
            kept = part.chances[name] * np.isin(np.arange(form.sizes[level]), list(answers))
            given = kept / np.maximum(kept.sum(axis=1, keepdims=True), 1e-300)
            part = Classes(part.weights, {**part.chances, name: given})
    return part
