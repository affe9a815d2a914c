"""Heuristic 2: always ask the question that removes the most entropy of the verdict per unit of cost.

Sundararaghavan, Kunnathur and Fang (2009), section 4.2. It works on the rule's diagram, so it needs no
table, and it grows the plan where the most items are, so it can stop at any size.
"""

import heapq
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from screener_core.model.population import Classes, Floats, Rows
from screener_core.model.problem import Problem
from screener_core.model.rule.diagram import Diagram
from screener_core.model.rule.rule import EITHER
from screener_core.model.site import CLEAR
from screener_core.policy.nodes import Ask, Finish, Graph, Outcome
from screener_core.studies.progress import Progress, Stopped
from screener_core.studies.sequencing.entropy_listed import listed_plan, suits_listing
from screener_core.studies.sequencing.form import Form, members
from screener_core.studies.sequencing.information import (
    RuleTables,
    entropy_removed,
    overall_chances,
    per_cost,
)
from screener_core.studies.sequencing.order import STOPPED_EARLY
from screener_core.studies.sequencing.plan import plan_solution
from screener_core.studies.solution import Solution

MOST_CHOICES = 20_000
MOST_VISITS = 1_000_000
"""Beyond either, the items that are left, which are the rarest, are finished by the rule."""

_Part = NDArray[Any]
"""The items at one place in the plan: the weight of each class, or the numbers of their rows."""


def entropy_plan(problem: Problem, progress: Progress, deny_weight: float = 1.0) -> Solution:
    """Items that are not cleared count `deny_weight` times in the entropy, as in the paper's section 5."""
    form = Form(problem.require_interview())
    verdicts, possible = form.rule.verdicts, form.rule.diagram.leaves[form.rule.root]
    leaves = [leaf for leaf in members(possible) if verdicts[leaf] != EITHER]
    emphasis = np.array([1.0 if verdicts[leaf] == CLEAR else deny_weight for leaf in leaves])
    if suits_listing(form):
        try:
            return plan_solution(problem, *listed_plan(form, leaves, emphasis, progress), "heuristic")
        except Stopped:
            pass
    grower = _Grower(form, leaves, emphasis)
    whole = grower.grow(progress)
    stopped = not whole and progress.should_stop
    root = grower.written(grower.start)
    # In the diagram's own order, finishing makes no new nodes, however large the rule.
    order = None if whole else form.names(form.allowed(range(len(form.questions))))
    solution = plan_solution(problem, grower.graph.nodes(), root, "heuristic", order)
    return replace(solution, warnings=(STOPPED_EARLY,)) if stopped else solution


class _ClassItems:
    def __init__(self, form: Form, classes: Classes, diagram: Diagram, leaves: list[int]) -> None:
        self.everyone: _Part = classes.weights
        self._chances = [classes.chances[question.id] for question in form.questions]
        self._tables = [
            RuleTables(diagram, [chances[at].tolist() for chances in self._chances], leaves)
            for at in range(len(classes.weights))
        ]
        self._tables_at = lru_cache(1024)(lambda node: np.array([one.at(node) for one in self._tables]))

    @property
    def visits(self) -> int:
        return sum(one.visits for one in self._tables)

    def table(self, node: int, part: _Part) -> Floats:
        return np.asarray(np.einsum("c,cqav->qav", part / part.sum(), self._tables_at(node)))

    def split(self, part: _Part, level: int) -> list[_Part]:
        return list(self._chances[level].T * part)

    def share(self, part: _Part) -> float:
        return float(part.sum())

    def kind(self, part: _Part) -> Hashable:
        """Parts with the same mix of classes get the same plan."""
        return tuple((part / part.sum()).round(6).tolist())


class _RowItems:
    def __init__(self, form: Form, rows: Rows, diagram: Diagram, leaves: list[int]) -> None:
        self._form, self._diagram, self._leaves, self._weights = form, diagram, leaves, rows.weights
        self._answers = np.column_stack([rows.columns[question.id] for question in form.questions])
        self._ends = np.full(len(rows.weights), form.rule.root)
        for level, column in enumerate(self._answers.T):
            self._ends = form.rule.step_table(level)[self._ends, column]
        self.everyone: _Part = np.arange(len(rows.weights))
        self.visits = 0

    def table(self, node: int, part: _Part) -> Floats:
        levels = list(members(self._diagram.support[node]))
        shape = (len(levels), max(self._form.sizes), self._diagram.leaf_count)
        cells = (np.arange(shape[0]) * shape[1] + self._answers[part][:, levels]) * shape[2]
        cells += self._ends[part, None]
        table = np.bincount(cells.ravel(), np.repeat(self._weights[part], shape[0]), int(np.prod(shape)))
        return np.asarray(table.reshape(shape)[:, :, self._leaves], np.float64)

    def split(self, part: _Part, level: int) -> list[_Part]:
        answers = self._answers[part, level]
        return [part[answers == answer] for answer in range(self._form.sizes[level])]

    def share(self, part: _Part) -> float:
        return float(self._weights[part].sum())

    def kind(self, part: _Part) -> Hashable:
        return int(part[0])


@dataclass(eq=False, slots=True)
class _Place:
    """What is left of the rule, the open questions that may yet be needed, and who gets here."""

    node: int
    open: int
    part: _Part
    share: float = 0.0
    level: int | None = None
    then: list["_Place"] = field(default_factory=list)
    number: int | None = None


class _Grower:
    def __init__(self, form: Form, leaves: list[int], emphasis: Floats) -> None:
        self.graph = Graph()
        self._form, self._rule, self._emphasis = form, form.rule, emphasis
        self._diagram = diagram = form.rule.diagram.scratch()
        population = form.population
        self._items = (
            _RowItems(form, population, diagram, leaves)
            if isinstance(population, Rows)
            else _ClassItems(form, population, diagram, leaves)
        )
        self._anyone = RuleTables(diagram, overall_chances(form, population), leaves)
        self._removed_for_anyone = lru_cache(4096)(lambda n: entropy_removed(self._anyone.at(n) * emphasis))
        self._places: dict[tuple[int, int, Hashable], _Place] = {}
        self._queue: list[tuple[float, int, _Place]] = []
        self._turns = count()
        self.start = self._place(self._rule.root, form.all, self._items.everyone)

    def grow(self, progress: Progress) -> bool:
        """Returns whether the plan was completed for everyone."""
        choices = 0
        while self._queue:
            place = heapq.heappop(self._queue)[-1]
            if place.level is None:
                if (done := self._budget_used(choices)) >= 1 or progress.should_stop:
                    return False
                if choices % 200 == 0:
                    progress.report(done, "Heuristic 2")
                self._ask(place, self._choice(place))
                choices += 1
        return True

    def _budget_used(self, choices: int) -> float:
        made = len(self._diagram) - len(self._rule.diagram)
        return max(choices / MOST_CHOICES, (self._items.visits + self._anyone.visits + made) / MOST_VISITS)

    def _place(self, node: int, still_open: int, part: _Part) -> _Place:
        if (verdict := self._rule.certain(self._diagram.leaves[node])) is not None:
            node = self._rule.verdicts.index(verdict)
        still_open &= self._form.with_earlier(still_open & (self._diagram.support[node] | self._form.always))
        share = self._items.share(part)
        key = (node, still_open, self._items.kind(part) if share and verdict is None else None)
        if (place := self._places.get(key)) is None:
            place = self._places[key] = _Place(node, still_open, part)
        place.share += share
        if still_open and share and place.level is None:
            heapq.heappush(self._queue, (-place.share, next(self._turns), place))
        return place

    def _ask(self, place: _Place, level: int) -> None:
        place.level, settles = level, self._form.settles[level]
        place.then = [
            self._place(
                self._diagram.restrict(place.node, level, answer), place.open & ~settles[answer], part
            )
            for answer, part in enumerate(self._items.split(place.part, level))
        ]

    def _choice(self, place: _Place) -> int:
        """A question that must wait for others is weighed at the cost of them all."""
        if place.open & self._form.always:
            return self._plain_choice(place)
        form, levels = self._form, list(members(self._diagram.support[place.node]))
        removed = entropy_removed(self._items.table(place.node, place.part) * self._emphasis)
        if not removed.any():
            # Everyone here gets one verdict, say, but the rule still has to be made certain of it.
            removed = self._removed_for_anyone(place.node)
        costs = np.array([form.costs[level] for level in levels])
        for at, level in enumerate(levels):
            if waits_for := form.after[level] & place.open:
                costs[at] += sum(form.costs[earlier] for earlier in members(waits_for))
        best = per_cost(removed, costs).argmax() if removed.any() else costs.argmin()
        return form.on_the_way_to(levels[best], place.open)

    def _plain_choice(self, place: _Place) -> int:
        """What is always asked comes first: it costs the same at any time, and may spare other questions."""
        wanted = place.open & self._form.always or self._diagram.support[place.node]
        return self._form.on_the_way_to(next(members(wanted)), place.open)

    def written(self, place: _Place) -> int:
        if place.number is None:
            place.number = self.graph.add(self._as_node(place))
        return place.number

    def _as_node(self, place: _Place) -> Ask | Finish | Outcome:
        if not place.open:
            return Outcome(self._rule.verdicts[place.node])
        if place.level is None:
            # A rule that leaves cases open cannot finish a plan, so the plan must be spelt out.
            if not self._rule.leaves_cases_open:
                return Finish()
            self._ask(place, self._plain_choice(place))
        assert place.level is not None
        return Ask(self._form.questions[place.level].id, tuple([self.written(one) for one in place.then]))
