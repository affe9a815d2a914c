"""The rule as it looks while some questions are not asked, and so how many items are then undecided."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from screener_core.model.population import Classes, Population, Rows
from screener_core.model.rule.diagram import NODE_BUDGET, Diagram, TooManyNodes
from screener_core.model.rule.rule import EITHER, Rule
from screener_core.studies.sequencing.form import members

Bits = NDArray[np.unsignedinteger]
MOST_CELLS = 2**24
_MOST_BYTES_KEPT = 2**27


class Blurring:
    """The rule's diagram with one more leaf, `undecided`, for where unasked questions still matter."""

    def __init__(self, rule: Rule, room: int = NODE_BUDGET) -> None:
        source, self.undecided, self.either = rule.diagram, len(rule.verdicts), rule.verdicts.index(EITHER)
        self.diagram = Diagram(source.sizes, self.undecided + 1, len(source) + room)
        moved = {leaf: leaf for leaf in range(self.undecided)}
        for node in source.branches_below(rule.root):
            children = tuple([moved[child] for child in source.children[node]])
            moved[node] = self.diagram.branch(source.level[node], children)
        self.root, self._room = moved[rule.root], room
        self._merged: dict[tuple[int, int], int] = {}
        self._without: dict[tuple[int, int], int] = {}

    def without(self, node: int, level: int) -> int:
        """What can be said of the verdict when the question at this level is not asked."""
        diagram = self.diagram
        if not diagram.support[node] >> level & 1:
            return node
        if (found := self._without.get((node, level))) is None:
            if diagram.level[node] == level:
                found, *others = diagram.children[node]
                for other in others:
                    found = self._merge(found, other)
            else:
                children = tuple([self.without(child, level) for child in diagram.children[node]])
                found = diagram.branch(diagram.level[node], children)
            self._without[node, level] = found
            if len(self._without) + len(self._merged) > 2 * self._room:
                raise TooManyNodes
        return found

    def _merge(self, one: int, other: int) -> int:
        diagram, open_case = self.diagram, 1 << self.either
        if one == other or self.either in (one, other):
            return other if one == self.either else one
        ones, others = diagram.leaves[one], diagram.leaves[other]
        if self.undecided in (one, other) or not (ones & others or (ones | others) & open_case):
            return self.undecided
        if (found := self._merged.get((one, other))) is None:
            top = min(diagram.level[one], diagram.level[other])
            children = tuple(map(self._merge, diagram.split(one, top), diagram.split(other, top)))
            found = self._merged[one, other] = diagram.branch(top, children)
            if len(self._merged) > 2 * self._room:
                raise TooManyNodes
        return found


def _nearest(unasked: int, known: dict[int, int] | dict[int, Bits]) -> int:
    """One of these questions, if possible one without which the set is known already."""
    return next(
        (level for level in members(unasked) if unasked ^ 1 << level in known), next(members(unasked))
    )


class UndecidedByDiagram:
    """For rules with structure, of any size. `work` is counted in about microseconds."""

    def __init__(self, rule: Rule) -> None:
        self._names, self._blurring = rule.questions, Blurring(rule)
        self._diagram = self._blurring.diagram
        self._nodes = {0: self._blurring.root}
        self._chances: dict[tuple[Classes, int], tuple[list[list[float]], dict[int, float]]] = {}
        self._steps = np.zeros((0, max(self._diagram.sizes)), np.int32)
        self._levels = np.zeros(0, np.int32)
        self._walked = 0

    @property
    def work(self) -> int:
        return 10 * len(self._diagram) + (10 + len(self._names)) * len(self._nodes) + self._walked // 100

    def share(self, unasked: int, population: Population) -> float:
        node = self._node(unasked)
        if isinstance(population, Rows):
            return float(population.weights[self._ends(node, population) == self._blurring.undecided].sum())
        weights = population.weights.tolist()
        return float(sum(weight * self._in_class(node, population, at) for at, weight in enumerate(weights)))

    def _node(self, unasked: int) -> int:
        if unasked not in self._nodes:
            level = _nearest(unasked, self._nodes)
            self._nodes[unasked] = self._blurring.without(self._node(unasked ^ 1 << level), level)
        return self._nodes[unasked]

    def _in_class(self, root: int, classes: Classes, at: int) -> float:
        diagram = self._diagram
        if (classes, at) not in self._chances:
            ends = {leaf: float(leaf == self._blurring.undecided) for leaf in range(diagram.leaf_count)}
            self._chances[classes, at] = [classes.chances[name][at].tolist() for name in self._names], ends
        chances, known = self._chances[classes, at]

        def chance_from(node: int) -> float:
            if node not in known:
                ways = zip(diagram.children[node], chances[diagram.level[node]], strict=True)
                known[node] = sum([chance * chance_from(child) for child, chance in ways])
                self._walked += 200
            return known[node]

        return chance_from(root)

    def _ends(self, root: int, rows: Rows) -> NDArray[np.int32]:
        self._copy_new_nodes()
        nodes = np.full(len(rows.weights), root, np.int32)
        for level in members(self._diagram.support[root]):
            asking = np.flatnonzero(self._levels[nodes] == level)
            nodes[asking] = self._steps[nodes[asking], rows.columns[self._names[level]][asking]]
            self._walked += 1000 + len(nodes)
        return nodes

    def _copy_new_nodes(self) -> None:
        done, width = self._steps.shape
        if fresh := self._diagram.children[done:]:
            padded = [children + (0,) * (width - len(children)) for children in fresh]
            self._steps = np.concatenate([self._steps, np.array(padded, np.int32)])
            self._levels = np.concatenate([self._levels, np.array(self._diagram.level[done:], np.int32)])
            self._walked += done // 4


def fits_a_table(rule: Rule, most_cells: int = MOST_CELLS) -> bool:
    sizes = [rule.diagram.sizes[level] for level in members(rule.diagram.support[rule.root])]
    return math.prod(sizes) <= most_cells and len(rule.verdicts) <= 64


def verdict_table(rule: Rule) -> Bits:
    """The bit of every combination's verdict, none where it is left open. An axis for each that matters."""
    nodes = np.array(rule.root)
    for level in members(rule.diagram.support[rule.root]):
        nodes = rule.step_table(level)[nodes]
    bits = [0 if verdict == EITHER else 1 << leaf for leaf, verdict in enumerate(rule.verdicts)]
    return np.asarray(np.array(bits, np.min_scalar_type(max(bits)))[nodes])


def is_mixed(verdicts: Bits) -> NDArray[np.bool_]:
    return np.asarray(verdicts & (verdicts - 1) != 0)


def merged_along(table: Bits, shape: Sequence[int], axis: int) -> Bits:
    """A flat table of this shape, with all the answers on one axis taken together."""
    parts = table.reshape(math.prod(shape[:axis]), shape[axis], -1)
    merged = parts[:, 0].copy()
    for answer in range(1, shape[axis]):
        merged |= parts[:, answer]
    return merged.ravel()


class UndecidedByTable:
    """For rules without structure, whose diagram is nearly as large as their table."""

    def __init__(self, rule: Rule) -> None:
        self._rule, self._support = rule, rule.diagram.support[rule.root]
        self._tables = {0: verdict_table(rule).ravel()}
        self._bytes = self.work = 0

    def share(self, unasked: int, population: Population) -> float:
        if self._bytes > _MOST_BYTES_KEPT:
            self._tables, self._bytes = {0: self._tables[0]}, 0
        mixed = is_mixed(self._table(unasked & self._support))
        asked = list(members(self._support & ~unasked))
        names, sizes = [self._rule.questions[one] for one in asked], self._rule.diagram.sizes
        self.work += 100 + len(mixed) // 300
        if isinstance(population, Rows):
            self.work += len(population.weights) * len(asked) // 300
            cells = np.zeros(len(population.weights), np.intp)
            for level, name in zip(asked, names, strict=True):
                cells = cells * sizes[level] + population.columns[name]
            return float(population.weights[mixed[cells]].sum())
        share = 0.0
        for at, weight in enumerate(population.weights):
            left = mixed.astype(np.float64)
            for name in names:
                chances = population.chances[name][at]
                left = np.einsum("a,ar->r", chances, left.reshape(len(chances), -1))
            share += float(weight * left[0])
        return share

    def _table(self, unasked: int) -> Bits:
        if unasked not in self._tables:
            level = _nearest(unasked, self._tables)
            before = unasked ^ 1 << level
            axes = list(members(self._support & ~before))
            shape = [self._rule.diagram.sizes[one] for one in axes]
            table = self._tables[unasked] = merged_along(self._table(before), shape, axes.index(level))
            self._bytes += table.nbytes
        return self._tables[unasked]
