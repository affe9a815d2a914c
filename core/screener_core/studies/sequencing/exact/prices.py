"""What one part of a rule charges for its chance of ending the interview, and the bound that follows.

Whittle (1980): were each part free to suit itself to every price, the cheapest chances would be bought
first. No plan does better than that, and the best plan usually does about as well.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import chain, pairwise

_ROUNDING = 1e-12

Step = tuple[float, float, float]
"""A price, the chance that it buys, and the cost, which is their product. At an infinite price no chance
is bought: that is the cost of deciding the part after all hope of ending early has gone."""

Steps = Sequence[Step]
"""By rising price."""

ENDS: Steps = ((0.0, 1.0, 0.0),)


def best_steps(questions: Iterable[tuple[float, Sequence[tuple[float, Steps]]]]) -> Steps:
    """Given each question that may be asked: its cost, and each answer's chance with the steps after it."""
    reachable, whole = [(0.0, 0.0)], math.inf
    for cost, answers in questions:
        bought, spent = 0.0, cost
        merged = [
            (price, share * got, share * paid) for share, steps in answers for price, got, paid in steps
        ]
        for _, got, paid in sorted(merged):
            bought, spent = bought + got, spent + paid
            reachable.append((bought, spent))
        whole = min(whole, spent)
    hull = _lower_hull(reachable)
    rises = [(after[0] - before[0], after[1] - before[1]) for before, after in pairwise(hull)]
    steps = [(paid / got, got, paid) for got, paid in rises]
    rest = whole - hull[-1][1]
    return [*steps, (math.inf, 0.0, rest)] if rest > _ROUNDING * whole else steps


def _lower_hull(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    hull = [(0.0, 0.0)]
    for chance, cost in sorted(points):
        if chance <= hull[-1][0] * (1 + _ROUNDING) and cost >= hull[-1][1]:
            continue
        while len(hull) > 1:
            (chance_0, cost_0), (chance_1, cost_1) = hull[-2:]
            if (cost_1 - cost_0) * (chance - chance_1) < (cost - cost_1) * (chance_1 - chance_0):
                break
            hull.pop()
        hull.append((chance, cost))
    return hull


def as_tries(steps: Steps) -> Steps:
    """Each step's price, its chance of failing and its cost, for the items that the steps before it fail."""
    left, tries = 1.0, []
    for price, got, paid in steps:
        if left > 0:
            tries.append((price, max(left - got, 0.0) / left, paid / left))
        left -= got
    return tries


def least_cost(parts: Iterable[Steps]) -> float:
    """Given each part's tries."""
    total, left = 0.0, 1.0
    for _, failing, cost in sorted(chain.from_iterable(parts)):
        total += left * cost
        left *= failing
    return total
