"""A reduced, ordered decision diagram over questions with any number of answers.

Equal functions are the same node, so "the verdict is certain" and "this question cannot matter" are
read straight off a node, and a rule over sixty questions never becomes a table.
"""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy

NO, YES = 0, 1
"""The first two leaves, which conditions use."""

NODE_BUDGET = 1_000_000


class TooManyNodes(Exception):
    pass


class Diagram:
    """Nodes are numbers: first the leaves, then branches, each after its children.

    A branch asks the question at its `level`. `leaves[node]` has a bit for each leaf below the node,
    and `support[node]` one for each level that can matter there.
    """

    def __init__(self, sizes: Sequence[int], leaf_count: int, budget: int = NODE_BUDGET) -> None:
        self.sizes = tuple(sizes)
        self.leaf_count = leaf_count
        self.budget = budget
        self.level = [len(sizes)] * leaf_count
        self.children: list[tuple[int, ...]] = [()] * leaf_count
        self.leaves = [1 << leaf for leaf in range(leaf_count)]
        self.support = [0] * leaf_count
        self._unique: dict[tuple[int, tuple[int, ...]], int] = {}
        self._chosen: dict[tuple[int, int, int], int] = {}
        self._restricted: dict[tuple[int, int, int], int] = {}

    def __len__(self) -> int:
        return len(self.level)

    def scratch(self, room: int = 4 * NODE_BUDGET) -> "Diagram":
        """A copy to work in, which leaves this one unchanged and safe to share between threads."""
        twin = copy(self)
        vars(twin).update({name: copy(part) for name, part in vars(self).items()})
        twin.budget = len(self) + room
        return twin

    def branch(self, level: int, children: tuple[int, ...]) -> int:
        if children.count(children[0]) == len(children):
            return children[0]
        node = self._unique.get((level, children))
        if node is None:
            node = self._unique[level, children] = self._append(level, children)
        return node

    def _append(self, level: int, children: tuple[int, ...]) -> int:
        if len(self.level) >= self.budget:
            raise TooManyNodes
        leaves, support = 0, 1 << level
        for child in children:
            leaves |= self.leaves[child]
            support |= self.support[child]
        self.level.append(level)
        self.children.append(children)
        self.leaves.append(leaves)
        self.support.append(support)
        return len(self.level) - 1

    def test(self, level: int, holds: Iterable[bool]) -> int:
        """The condition that holds for the marked answers to one question."""
        return self.branch(level, tuple(YES if held else NO for held in holds))

    def split(self, node: int, level: int) -> tuple[int, ...]:
        """What the node becomes for each answer at a level that is not below its own."""
        return self.children[node] if self.level[node] == level else (node,) * self.sizes[level]

    def choose(self, condition: int, then: int, otherwise: int) -> int:
        if condition == YES or then == otherwise:
            return then
        if condition == NO:
            return otherwise
        if (then, otherwise) == (YES, NO):
            return condition
        key = (condition, then, otherwise)
        node = self._chosen.get(key)
        if node is None:
            top = min(self.level[condition], self.level[then], self.level[otherwise])
            parts = (self.split(condition, top), self.split(then, top), self.split(otherwise, top))
            node = self._chosen[key] = self.branch(top, tuple(map(self.choose, *parts)))
            if len(self._chosen) > 4 * self.budget:
                raise TooManyNodes
        return node

    def negate(self, condition: int) -> int:
        return self.choose(condition, NO, YES)

    def restrict(self, node: int, level: int, answer: int) -> int:
        """What remains of the node once this answer is known."""
        if not self.support[node] >> level & 1:
            return node
        if self.level[node] == level:
            return self.children[node][answer]
        key = (node, level, answer)
        found = self._restricted.get(key)
        if found is None:
            if len(self._restricted) > 2 * NODE_BUDGET:
                self._restricted.clear()
            children = tuple([self.restrict(child, level, answer) for child in self.children[node]])
            found = self._restricted[key] = self.branch(self.level[node], children)
        return found

    def reaches_only(self, root: int, answers: Mapping[int, int], leaf: int) -> bool:
        """Whether these answers, by level, lead to one leaf whatever the others are. Makes no nodes."""
        seen, stack = {root}, [root]
        while stack:
            node = stack.pop()
            if not self.leaves[node] >> leaf & 1:
                return False
            if self.leaves[node] != 1 << leaf:
                children, answer = self.children[node], answers.get(self.level[node])
                fresh = set(children if answer is None else [children[answer]]) - seen
                seen |= fresh
                stack += fresh
        return True

    def branches_below(self, *roots: int) -> list[int]:
        """The branches that the roots reach, children first."""
        reached, fresh = set(roots), set(roots)
        while fresh := {child for node in fresh for child in self.children[node]} - reached:
            reached |= fresh
        return sorted(node for node in reached if node >= self.leaf_count)

    def pruned(self, root: int) -> tuple["Diagram", int]:
        """A diagram of this root alone, and its number there."""
        fresh = Diagram(self.sizes, self.leaf_count, self.budget)
        moved = {leaf: leaf for leaf in range(self.leaf_count)}
        for node in self.branches_below(root):
            moved[node] = fresh.branch(self.level[node], tuple(moved[one] for one in self.children[node]))
        return fresh, moved[root]
