"""Finding the parts of a rule: sets of questions, none shared, of which any one can give the verdict `met`.

The chance of escaping that verdict is then a product, with a factor for each part. The factors are guessed
from a few values of that polynomial and checked in the diagram, so the rule's wording does not matter.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from screener_core.model.rule.diagram import NO, YES, Diagram
from screener_core.studies.sequencing.exact.crowds import bits, levels_in
from screener_core.studies.sequencing.exact.flat import Flat
from screener_core.studies.sequencing.exact.states import Space, State

_PRIME = 2**31 - 1
MOST_NODES = 20_000


class Parts(NamedTuple):
    """Unless one of the `states` ends in the leaf `met`, all of them must be decided."""

    met: int
    states: list[State]


def parts_of(space: Space, state: State) -> Parts:
    """For independent answers. Questions that wait for each other stay in one part."""
    diagram = space.diagram
    leaves = levels_in(diagram.leaves[state.node])
    if len(leaves) > 1 and len(diagram.branches_below(state.node)) <= MOST_NODES:
        flat = Flat(diagram, [state.node])
        for met in leaves:
            sets = _joined([*_factors(flat, state.node, met), *_waiting_together(space, state)])
            if len(sets) > 1 and (nodes := _checked(diagram, state.node, met, sets)):
                parts = zip(nodes, sets, strict=True)
                return Parts(met, [State(node, levels, state.crowd) for node, levels in parts])
    return Parts(leaves[0], [state])


def _waiting_together(space: Space, state: State) -> list[int]:
    return [1 << level | space.earlier[level] & state.open for level in levels_in(state.open)]


def _joined(sets: Sequence[int]) -> list[int]:
    apart: list[int] = []
    for one in sets:
        touching = sum(other for other in apart if other & one)
        apart = [*(other for other in apart if not other & one), one | touching]
    return apart


def _factors(flat: Flat, root: int, met: int) -> list[int]:
    """Two questions are in different factors just if changing one's weights scales the value by the same
    amount whatever the other's are (Shpilka and Volkovich, 2010)."""
    random, levels = np.random.default_rng(0), np.array(list(flat.layers))
    weights = [random.integers(_PRIME, size=(2, children.shape[1])) for _, children in flat.layers.values()]
    for pair in weights:
        pair[:, 0] = (1 - pair[:, 1:].sum(axis=1)) % _PRIME
    ends = random.integers(1, _PRIME, size=len(flat.number))
    ends[met] = 0

    def values(changed: NDArray[np.bool_]) -> NDArray[np.int64]:
        found = ends[:, None].repeat(changed.shape[1], axis=1)
        for (nodes, children), pair, row in zip(flat.layers.values(), weights, changed, strict=True):
            found[nodes] = (found[children] * pair[row.astype(int)].T % _PRIME).sum(axis=1) % _PRIME
        return np.asarray(found[flat.number[root]])

    # The last column changes nothing.
    each = np.eye(len(levels), len(levels) + 1, dtype=bool)
    alone, left, factors = values(each), np.ones(len(levels), bool), []
    while left.any():
        first = int(left.argmax())
        with_first = values(each | each[:, [first]])
        linked = (with_first * alone[-1] % _PRIME != alone * alone[first] % _PRIME)[:-1] | each[:, first]
        factors.append(bits(levels[linked].tolist()))
        left &= ~linked
    return factors


def _checked(diagram: Diagram, root: int, met: int, sets: Sequence[int]) -> list[int] | None:
    """What each set decides while the others escape `met`, provided that together they make up the rule."""
    escape, node = {}, root
    while node >= diagram.leaf_count:
        children = diagram.children[node]
        answer = next(at for at, child in enumerate(children) if child != met)
        escape[diagram.level[node]], node = answer, children[answer]
    nodes = [_within(diagram, root, levels, escape, lambda leaf: leaf) for levels in sets]
    whole = richest = max(nodes, key=lambda one: (diagram.leaves[one] & ~(1 << met)).bit_count())
    for node, levels in zip(nodes, sets, strict=True):
        if node != richest:
            escapes = _within(diagram, node, levels, escape, lambda leaf: NO if leaf == met else YES)
            whole = diagram.choose(escapes, whole, met)
    return nodes if whole == root else None


def _within(
    diagram: Diagram, root: int, levels: int, others: Mapping[int, int], ending: Callable[[int], int]
) -> int:
    @cache
    def rebuilt(node: int) -> int:
        level, children = diagram.level[node], diagram.children[node]
        if not children:
            return ending(node)
        if levels >> level & 1:
            return diagram.branch(level, tuple(map(rebuilt, children)))
        return rebuilt(children[others.get(level, 0)])

    return rebuilt(root)
