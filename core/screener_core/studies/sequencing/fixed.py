"""The best fixed order: a dynamic programme over the sets of questions already asked.

Where those are too many, the heuristics' orders are improved by moving one question at a time.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate

import numpy as np

from screener_core.model.problem import Problem
from screener_core.model.rule.diagram import TooManyNodes
from screener_core.studies.progress import Progress, Stopped
from screener_core.studies.sequencing.counting import order_by_all_edits, order_by_likely_edits
from screener_core.studies.sequencing.entropy import entropy_plan
from screener_core.studies.sequencing.order_costs import (
    MOST_FOR_A_DIAGRAM,
    MOST_WORK,
    OrderCosts,
    clearly_less,
)
from screener_core.studies.solution import Solution

_QUICK_PARTIAL_ANSWERS = 3**16
_UNPROVEN = (
    "These questions are too many to weigh every fixed order, so this is the best that a search found."
)


def best_fixed_order(problem: Problem, progress: Progress) -> Solution:
    costs = OrderCosts(problem, progress)
    order = costs.movable
    try:
        if not costs.has_table or costs.partial_answers > _QUICK_PARTIAL_ANSWERS:
            # Something to show, should the exact method be stopped or prove too large.
            for order in _improvements(problem, costs):  # noqa: B007
                pass
        if costs.has_table or len(order) <= MOST_FOR_A_DIAGRAM:
            costs.most_work += MOST_WORK
            with suppress(TooManyNodes):
                return costs.solution(_cheapest_order(costs), proven=True)
    except Stopped:
        return costs.solution(order, stopped=True)
    found = costs.solution(order)
    return replace(found, warnings=(*found.warnings, _UNPROVEN))


def _cheapest_order(costs: OrderCosts) -> list[int]:
    steps = list(enumerate(costs.every_step()))
    counts = np.bitwise_count(np.arange(2 ** len(steps)))
    to_come, choices = np.full(len(counts), np.inf), np.zeros(len(counts), np.int8)
    to_come[-1] = 0
    for count in reversed(range(len(steps))):
        costs.progress.check()
        layer = np.flatnonzero(counts == count)
        for place, (earlier, cost, undecided) in steps:
            sets = layer[layer & (earlier | 1 << place) == earlier]
            value = cost * undecided[sets] + to_come[sets | 1 << place]
            better = value < to_come[sets] * (1 - 1e-12)
            to_come[sets[better]], choices[sets[better]] = value[better], place
    order, asked = [], 0
    for _ in steps:
        order.append(costs.movable[choices[asked]])
        asked |= 1 << int(choices[asked])
    return order


def _improvements(problem: Problem, costs: OrderCosts) -> Iterator[list[int]]:
    """Ever cheaper orders. Each start has work of its own, so a hopeless one does not spoil the others."""
    least = np.inf
    for start in _starts(problem, costs):
        weighing = OrderCosts(problem, costs.progress)
        weighing.most_work //= 4
        with suppress(TooManyNodes):
            for order in _descent(weighing, start):
                if clearly_less(cost := weighing.cost(order), least):
                    least = cost
                    yield order


def _starts(problem: Problem, costs: OrderCosts) -> Iterator[list[int]]:
    """The most promising first: what Heuristic 2 asks most often, it asks early."""
    if not costs.has_table:
        plan, form = entropy_plan(problem, costs.progress), costs.form
        loads = [plan.figures.loads[question.id] for question in form.questions]
        yield form.allowed(sorted(costs.movable, key=lambda level: -loads[level]))
        yield order_by_all_edits(OrderCosts(problem, costs.progress))
        yield order_by_likely_edits(OrderCosts(problem, costs.progress))
    yield costs.movable


def _descent(costs: OrderCosts, order: list[int]) -> Iterator[list[int]]:
    yield order
    before = None
    while order != before:
        before = order
        for level in before:
            costs.progress.report(None, "Improving the order")
            order = _best_move(costs, order, level)
            yield order


def _best_move(costs: OrderCosts, order: Sequence[int], level: int) -> list[int]:
    """The order with one question put in its cheapest place, among those that the constraints allow."""
    others, after = [one for one in order if one != level], costs.form.after
    first = max((at + 1 for at, one in enumerate(others) if after[level] >> one & 1), default=0)
    last = min((at for at, one in enumerate(others) if after[one] >> level & 1), default=len(others))
    behind = list(accumulate(reversed(costs.steps(others)), initial=0.0))[::-1]
    ahead = list(accumulate(costs.steps(others, later=1 << level), initial=0.0))
    later = list(accumulate((1 << one for one in reversed(others)), initial=0))[::-1]
    totals = {at: ahead[at] + costs.step(level, later[at]) + behind[at] for at in range(first, last + 1)}
    best, now = min(totals, key=totals.__getitem__), order.index(level)
    place = best if clearly_less(totals[best], totals[now]) else now
    return [*others[:place], level, *others[place:]]
