"""Recognising a points rule: one whose verdict is the band in which a sum of points falls.

The points are guessed, or found by a linear programme, and then checked exactly against the diagram.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, permutations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from screener_core.model.rule.diagram import Diagram
from screener_core.model.rule.rule import EITHER, STANDARD_LEAVES
from screener_core.studies.sequencing.exact.crowds import levels_in
from screener_core.studies.sequencing.exact.states import Space

Points = Mapping[int, Sequence[int]]
"""By level, each answer's points, of which the least is 0."""

_Steps = dict[int, NDArray[np.intp]]
"""By level, for each node that can be reached before it, the place of each child among those after it."""

_WIDEST = 600
_MOST_BANDS = 4
_MOST_PROGRAMMES = 4


@dataclass(frozen=True)
class Score:
    """The verdict changes when the sum reaches each of the `cuts`."""

    points: Points
    cuts: tuple[int, ...]


class Scores:
    """What remains of a points rule is one with the same points, so those found before are tried first."""

    def __init__(self, space: Space) -> None:
        self._diagram, self._root = space.diagram, space.rule.root
        self._known: dict[int, Score | None] = {}
        self._programmed: set[int] = set()
        typed = [[one.points or 0.0 for one in question.answers] for question in space.questions]
        self._guesses = [_whole(dict(enumerate(typed)))] if any(map(any, typed)) else []

    def at(self, node: int) -> Score | None:
        if node not in self._known:
            self._known[node] = self._recognised(node)
        return self._known[node]

    def _recognised(self, node: int) -> Score | None:
        hopeful = self._guesses or len(self._programmed) < _MOST_PROGRAMMES
        if not hopeful or (layers := _layers(self._diagram, node)) is None:
            return None
        for points in self._candidates(node):
            if score := _checked(points, layers[0]):
                if points not in self._guesses:
                    self._guesses.insert(0, points)
                return score
        return None

    def _candidates(self, node: int) -> Iterator[Points]:
        yield from self._guesses
        for root in (self._root, node):
            if root not in self._programmed and len(self._programmed) < _MOST_PROGRAMMES:
                self._programmed.add(root)
                if layers := _layers(self._diagram, root):
                    yield from _fitted(*layers)


def _whole(points: Mapping[int, Sequence[float]], scale: int = 1) -> Points:
    return {
        level: [round(min(scale * (one - min(row)), 1e9)) for one in row] for level, row in points.items()
    }


def _layers(diagram: Diagram, node: int) -> tuple[_Steps, int] | None:
    """The steps from this node and the number of its verdicts, unless it is too wide for a points rule."""
    if diagram.leaves[node] >> STANDARD_LEAVES.index(EITHER) & 1:
        return None
    steps, reached = {}, [node]
    for level in levels_in(diagram.support[node]):
        places: dict[int, int] = {}
        rows = [
            [places.setdefault(child, len(places)) for child in diagram.split(one, level)] for one in reached
        ]
        steps[level], reached = np.array(rows, np.intp), list(places)
        if len(reached) > _WIDEST:
            return None
    return steps, len(reached)


def _checked(points: Points, steps: _Steps) -> Score | None:
    """The points are right if the ranges of the sums that end in each verdict do not overlap."""
    if not points.keys() >= steps.keys():
        return None
    lows = highs = np.zeros(1)
    for level, children in steps.items():
        before = lows[:, None] + points[level], highs[:, None] + points[level]
        lows, highs = np.full(children.max() + 1, np.inf), np.zeros(children.max() + 1)
        np.minimum.at(lows, children, before[0])
        np.maximum.at(highs, children, before[1])
    bands = sorted(zip(lows.tolist(), highs.tolist(), strict=True))
    if any(lower[1] >= upper[0] for lower, upper in pairwise(bands)):
        return None
    return Score({level: points[level] for level in steps}, tuple(int(low) for low, _ in bands[1:]))


def _fitted(steps: _Steps, verdicts: int) -> Iterator[Points]:
    for order in permutations(range(verdicts)) if verdicts <= _MOST_BANDS else ():
        if (
            order[0] < order[-1]
            and _answers_are_ranked(steps, order)
            and (found := _least_points(steps, order))
        ):
            yield from (_whole(found, scale) for scale in (1, 2, 3, 4, 6, 12))


def _answers_are_ranked(steps: _Steps, order: Sequence[int]) -> bool:
    """A quick test that most other rules fail: no answer is worse than another here, and better there."""
    heights = np.argsort(order).astype(float)
    for children in reversed(steps.values()):
        after = heights[children]
        if (np.diff(after[:, after.sum(axis=0).argsort()]) < -1e-9).any():
            return False
        heights = after.mean(axis=1)
    return True


def _least_points(steps: _Steps, order: Sequence[int]) -> dict[int, list[float]] | None:
    """The unknowns are the points and, for each node, the least and the greatest sum that arrives there."""
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    terms, points, here, free = [], {}, 0, 2
    for level, children in steps.items():
        points[level] = free + np.arange(children.shape[1])
        there = free + children.shape[1]
        parents = here + 2 * np.arange(len(children))[:, None]
        terms.append(
            np.stack(np.broadcast_arrays(there + 2 * children, parents, points[level]), -1).reshape(-1, 3)
        )
        here, free = there, there + 2 * (int(children.max()) + 1)
    lows = np.concatenate(terms)
    gaps = [[here + 2 * lower + 1, here + 2 * upper, 0] for lower, upper in pairwise(order)]
    columns = np.concatenate([lows, lows + np.array([1, 1, 0]), gaps])
    counts = [len(lows), len(lows), len(gaps)]
    signs = np.repeat([[1, -1, -1], [-1, 1, 1], [1, -1, 0]], counts, axis=0)
    matrix: Any = coo_array(
        (signs.ravel(), (np.arange(len(columns)).repeat(3), columns.ravel())), (len(columns), free)
    )
    total = np.bincount(np.concatenate(list(points.values())), minlength=free)
    bounds = [(0, 0)] * 2 + [(0, None)] * (free - 2)
    found = linprog(total, matrix, np.repeat([0, 0, -1], counts), bounds=bounds, options={"time_limit": 1})
    if found.status != 0 or found.x is None:
        return None
    return {level: found.x[at].tolist() for level, at in points.items()}
