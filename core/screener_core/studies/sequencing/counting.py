"""Heuristics 1 and 1a: fill the order from the back, with the question that most edits can do without.

Sundararaghavan, Kunnathur and Fang (2009), section 4.2. Beyond the paper, a count is multiplied by the
question's cost and its number of answers, and ties go to the cheaper order.
"""

import math
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from itertools import islice

import numpy as np

from screener_core.model.population import Classes
from screener_core.model.problem import Problem
from screener_core.model.rule.diagram import TooManyNodes
from screener_core.studies.progress import Progress, Stopped
from screener_core.studies.sequencing.covering import Covering
from screener_core.studies.sequencing.form import as_set, members
from screener_core.studies.sequencing.order_costs import OrderCosts
from screener_core.studies.solution import Solution

MOST_EDITS = 2048
MOST_PARTIAL_ANSWERS = 3**17
"""Beyond this, Heuristic 1 picks its last question from the edits of order 1 alone."""

_TIES, _ENDINGS = 4, 3
"""How many tied questions are tried in one place, and how many endings are followed."""

Count = Callable[[int, int], float]
"""Given a question and the set of those already put after it, how many edits speak for it."""


def heuristic_1(problem: Problem, progress: Progress) -> Solution:
    costs = OrderCosts(problem, progress)
    return costs.solution(order_by_all_edits(costs), stopped=progress.should_stop)


def heuristic_1a(problem: Problem, progress: Progress) -> Solution:
    costs = OrderCosts(problem, progress)
    return costs.solution(order_by_likely_edits(costs), stopped=progress.should_stop)


def order_by_all_edits(costs: OrderCosts) -> list[int]:
    """The edits that do without a set of questions are counted, not listed: they are in proportion to
    the share of all combinations that the other questions decide."""
    even = Classes.single({one.id: [1 / len(one.answers)] * len(one.answers) for one in costs.form.questions})
    try:
        small = costs.has_table and costs.partial_answers <= MOST_PARTIAL_ANSWERS
        of_any_order = _edits_without_each(costs, even) if small else None
    except Stopped:
        return costs.movable

    def count(level: int, later: int) -> float:
        if of_any_order and not later:
            return of_any_order[level]
        return round(1 - costs.undecided(later | 1 << level, even), 13)

    return _from_the_back(costs, count)


def _edits_without_each(costs: OrderCosts, even: Classes) -> dict[int, float]:
    combinations = np.ones(1)
    for level in costs.movable:
        combinations = np.concatenate([combinations, combinations * costs.form.sizes[level]])
    edits, sets = (1 - costs.every_share(even)).round(13) * combinations, np.arange(len(combinations))
    return {
        level: costs.form.sizes[level] * float(edits[sets >> place & 1 == 0].sum())
        for place, level in enumerate(costs.movable)
    }


def order_by_likely_edits(costs: OrderCosts) -> list[int]:
    """Counts only edits that do not overlap, grown from the likeliest combinations."""
    done_without: Counter[int] = Counter()
    with suppress(Stopped):
        for _, answers in islice(Covering(costs.form, costs.progress).apart(costs.everything), MOST_EDITS):
            done_without[costs.everything & ~as_set(answers)] += 1

    def count(level: int, later: int) -> float:
        of_any_order = (edits for spared, edits in done_without.items() if spared >> level & 1)
        return costs.form.sizes[level] * (done_without[later | 1 << level] if later else sum(of_any_order))

    return _from_the_back(costs, count)


def _from_the_back(costs: OrderCosts, count: Count) -> list[int]:
    def completed(ending: tuple[int, ...]) -> list[int]:
        return [*(level for level in costs.movable if level not in ending), *ending]

    endings: list[tuple[int, ...]] = [()]
    with suppress(Stopped, TooManyNodes):
        for done in range(len(costs.movable)):
            costs.progress.report(done / len(costs.movable), "Counting edits")
            longer = [(level, *ending) for ending in endings for level in _tied(costs, count, as_set(ending))]
            cheapest_of_set: dict[int, tuple[int, ...]] = {}
            for ending in sorted(longer, key=lambda one: costs.cost(completed(one)) if longer[1:] else 0):
                cheapest_of_set.setdefault(as_set(ending), ending)
            endings = list(cheapest_of_set.values())[:_ENDINGS]
    return completed(endings[0])


def _tied(costs: OrderCosts, count: Count, later: int) -> list[int]:
    """The questions with the highest count, among those that no other still has to follow."""
    form, awaited = costs.form, 0
    for level in members(costs.everything & ~later):
        awaited |= form.after[level]
    free = [level for level in reversed(costs.movable) if not (later | awaited) >> level & 1]
    scores = {level: form.costs[level] * count(level, later) for level in free}
    top = max(scores.values())
    tied = [level for level in free if math.isclose(scores[level], top, rel_tol=1e-9)]
    if len(tied) > _TIES:
        tied.sort(key=lambda level: costs.step(level, later) - form.costs[level])
    return tied[:_TIES]
