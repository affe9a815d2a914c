"""The best fixed order by trying every one: Sundararaghavan, Kunnathur and Fang (2009), section 4.1."""

import math
from collections.abc import Iterator
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from screener_core.model.faults import Fault, InputError
from screener_core.model.population import Floats
from screener_core.model.problem import Problem
from screener_core.model.rule.diagram import TooManyNodes
from screener_core.studies.progress import Progress, Stopped
from screener_core.studies.sequencing.order_costs import OrderCosts, clearly_less
from screener_core.studies.solution import Solution

MOST_QUESTIONS = 10
_AT_ONCE = 7


def enumerated_order(problem: Problem, progress: Progress) -> Solution:
    costs = OrderCosts(problem, progress)
    count = len(costs.movable)
    if count > MOST_QUESTIONS:
        raise _refusal(f"{count} questions are too many: enumeration takes {MOST_QUESTIONS}.")
    best, least = costs.movable, math.inf
    try:
        prices = _prices(costs)
        for done, orders in _batches(count):
            progress.check()
            progress.report(done, "Trying every order")
            asked_before = np.cumsum(1 << orders, axis=1) - (1 << orders)
            totals = prices[orders, asked_before].sum(axis=1)
            cheapest = int(np.argmax(totals <= totals.min() * (1 + 1e-12)))
            if clearly_less(totals[cheapest], least):
                best, least = [costs.movable[place] for place in orders[cheapest]], totals[cheapest]
    except Stopped:
        return costs.solution(best, stopped=True)
    except TooManyNodes:
        raise _refusal("This rule is too intricate for every order to be tried.") from None
    return costs.solution(best, proven=True)


def _refusal(cause: str) -> InputError:
    return InputError(Fault(f'{cause} Use the method "fixed" for the best fixed order.', ("questions",)))


def _prices(costs: OrderCosts) -> Floats:
    """Of each question after each set of others. Infinite where a constraint forbids it."""
    sets = np.arange(2 ** len(costs.movable))
    rows = [
        np.where(sets & earlier == earlier, cost * share, np.inf)
        for earlier, cost, share in costs.every_step()
    ]
    return np.array(rows).reshape(len(rows), len(sets))


def _batches(count: int) -> Iterator[tuple[float, NDArray[np.intp]]]:
    """All orders, as rows, with the share of them that has gone before."""
    endings = np.array(list(permutations(range(min(count, _AT_ONCE)))), np.intp)
    starts = list(permutations(range(count), count - endings.shape[1]))
    for at, start in enumerate(starts):
        rest = np.array([place for place in range(count) if place not in start], np.intp)
        yield (
            at / len(starts),
            np.hstack([np.tile(np.array(start, np.intp), (len(endings), 1)), rest[endings]]),
        )
