"""A bound for points rules of any size, from a linear programme.

To be sure of its band, an item must be seen to win enough points and to miss enough. A question is chosen
before its answer is known, so it yields each answer no more often than that answer's chance allows.
"""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from screener_core.model.population import Floats
from screener_core.studies.sequencing.exact.crowds import Independent
from screener_core.studies.sequencing.exact.scores import Score, Scores
from screener_core.studies.sequencing.exact.states import Space

_MOST_POINTS = 3000
_RANGES = 24
_SECONDS = 2


def bound_by_points(space: Space) -> float:
    """0 unless this is a points rule with independent answers."""
    crowd = space.start.crowd
    if not (isinstance(crowd, Independent) and space.start.open) or space.verdict(space.start.node):
        return 0.0
    score = Scores(space).at(space.start.node)
    if score is None or sum(map(max, score.points.values())) > _MOST_POINTS:
        return 0.0
    levels = list(score.points)
    return _least([space.costs[one] for one in levels], [crowd.chances[one] for one in levels], score)


def _ranges(chances: Sequence[Sequence[float]], score: Score) -> tuple[Floats, Floats, Floats]:
    """Cuts the totals into ranges. Gives the chance of each answer with each range, and the points that
    the items of each range must win and must miss, times their share."""
    points = list(score.points.values())
    spreads = [np.bincount(own, weights) for own, weights in zip(points, chances, strict=True)]
    totals = reduce(np.convolve, spreads)
    even = np.searchsorted(totals.cumsum(), np.arange(1, _RANGES) / _RANGES).clip(0, len(totals) - 1)
    starts = np.unique([0, *score.cuts, *even])
    joint = []
    for at, (own, weights) in enumerate(zip(points, chances, strict=True)):
        others = reduce(np.convolve, spreads[:at] + spreads[at + 1 :], np.ones(1))
        for won, chance in zip(own, weights, strict=True):
            joint.append(np.add.reduceat(chance * np.pad(others, (won, max(own) - won)), starts))
    edges, bands = np.array([0, *score.cuts, len(totals)]), np.searchsorted(score.cuts, starts, "right")
    shares = np.add.reduceat(totals, starts)
    return np.array(joint), shares * edges[bands], shares * (len(totals) - edges[bands + 1])


def _least(costs: Sequence[float], chances: Sequence[Sequence[float]], score: Score) -> float:
    """The unknowns: how often each question is asked, and how often each answer is heard in each range."""
    from scipy.optimize import linprog
    from scipy.sparse import block_array, block_diag, eye_array, kron

    joint, to_win, to_miss = _ranges(chances, score)
    won = [one for own in score.points.values() for one in own]
    missed = [max(own) - one for own in score.points.values() for one in own]
    answers, ranges = joint.shape
    heard = block_diag([-np.array(row)[:, None] for row in chances])
    blocks: Any = [
        [heard, kron(eye_array(answers), np.ones((1, ranges)))],
        [None, kron(-np.array([won, missed], float), eye_array(ranges))],
    ]
    matrix: Any = block_array(blocks, format="csr")
    limits = np.concatenate([np.zeros(answers), -to_win, -to_miss])
    prices, most = np.pad(costs, (0, joint.size)), np.concatenate([np.ones(len(costs)), joint.ravel()])
    bounds = [(0.0, one) for one in most.tolist()]
    found = linprog(prices, matrix, limits, bounds=bounds, options={"time_limit": _SECONDS})
    if found.status != 0:
        return 0.0
    # Any multipliers give a true bound, so the solver's tolerances cannot spoil it.
    multipliers = (-found.ineqlin.marginals).clip(0)
    return float((prices + matrix.T @ multipliers).clip(None, 0) @ most - multipliers @ limits)
