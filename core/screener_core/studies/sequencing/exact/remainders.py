"""The dynamic programme over what can remain of the rule, for independent answers.

Under the rules that people write, most sets of partial answers leave the same rule behind. Sixteen
questions of four answers have 10^11 such sets, but a rule made of sums and patterns leaves a few million.
"""

from collections.abc import Sequence

import numpy as np

from screener_core.model.rule.diagram import Diagram
from screener_core.model.rule.rule import EITHER, STANDARD_LEAVES
from screener_core.studies.progress import Progress
from screener_core.studies.sequencing.exact.limits import TooLarge, compile_once, spare_memory

MOST_LEVELS = 63
"""A node's support is the bits of one signed number, and so are its leaves."""

_MOST_BYTES = 1.6e9
_BATCH = 4096


class Remainders:
    """Solves nodes of a diagram, with all that they can become. Later nodes reuse that work."""

    def __init__(self, diagram: Diagram, costs: Sequence[float], chances: Sequence[Sequence[float]]) -> None:
        from screener_core.studies.sequencing.exact import remainder_kernels

        self._kernels, self._diagram, leaves = remainder_kernels, diagram, diagram.leaf_count
        self._sizes = np.array(diagram.sizes[:MOST_LEVELS], np.int64)
        self._costs, width = np.array(costs, np.float64), int(self._sizes.max())
        self._chances = np.array([[*row, *[0.0] * (width - len(row))] for row in chances[:MOST_LEVELS]])
        # Empty arrays take memory only as they fill.
        room = min(_MOST_BYTES, spare_memory())
        most = int(0.4 * room / (4 * width + 60))
        self._after, self._nodes = (
            np.empty(int(0.6 * room / 4), np.int32),
            np.empty((most, width + 1), np.int32),
        )
        self._starts, self._support, self._leaves = (np.zeros(most + 1, np.int64) for _ in range(3))
        self._values, self._choices = np.zeros(most), np.zeros(most, np.int8)
        self._leaves[:leaves] = [
            0 if leaf == STANDARD_LEAVES.index(EITHER) else 1 << leaf for leaf in range(leaves)
        ]
        self._slots, self._used = np.zeros(2**16, np.int32), np.array([leaves, leaves], np.int64)
        self._solved, self._numbers = leaves, {leaf: leaf for leaf in range(leaves)}

    def cost(self, node: int) -> float:
        """For a node that was solved, or is a remainder of one."""
        return float(self._values[self._number(node)])

    def question(self, node: int) -> int:
        return int(self._choices[self._number(node)])

    def solve(self, node: int, most_steps: float, progress: Progress) -> None:
        """After TooLarge or Stopped, this object is of no more use."""
        self._number(node)
        used, widest = self._used, int(self._sizes.sum())
        end = min(len(self._after), self._starts[used[1]] + most_steps)
        scratch = np.zeros(self._nodes.shape[1], np.int32), np.zeros(self._nodes.shape[1], np.int64)
        while used[1] < used[0]:
            progress.check()
            batch = int(min(_BATCH, (len(self._after) - self._starts[used[1]]) // widest))
            if not batch or self._starts[used[1]] > end:
                raise TooLarge
            self._make_room(batch * widest)
            tables = self._nodes, self._slots, self._support, self._leaves, used
            self._kernels.restrict_nodes(batch, *scratch, self._sizes, self._starts, self._after, *tables)
        self._solve_new(progress)

    def _solve_new(self, progress: Progress) -> None:
        fresh = np.arange(self._solved, self._used[0], dtype=np.int64)
        leaves = self._leaves[fresh]
        undecided = fresh[leaves & (leaves - 1) != 0]
        # An answer leaves fewer questions that matter, and so a smaller number as the support.
        order = undecided[np.argsort(self._support[undecided], kind="stable")]
        for part in np.array_split(order, 1 + len(order) // 200_000):
            progress.check()
            tables = self._starts, self._after, self._support, self._values, self._choices
            self._kernels.solve_nodes(part, self._sizes, self._costs, self._chances, *tables)
        self._solved = int(self._used[0])

    def _number(self, node: int) -> int:
        if (number := self._numbers.get(node)) is None:
            children = [self._number(child) for child in self._diagram.children[node]]
            padding = [0] * (self._nodes.shape[1] - 1 - len(children))
            row = np.array([self._diagram.level[node], *children, *padding], np.int32)
            self._make_room(1)
            tables = self._nodes, self._slots, self._support, self._leaves, self._used
            number = self._numbers[node] = int(self._kernels.node_for(row, len(children), *tables))
        return number

    def _make_room(self, more: int) -> None:
        count = int(self._used[0])
        if count + more > len(self._nodes):
            raise TooLarge
        if 2 * (count + more) > len(self._slots):
            self._slots = np.zeros(1 << (3 * (count + more)).bit_length(), np.int32)
            self._kernels.rehash(self._nodes, self._diagram.leaf_count, count, self._slots)


def prepare_remainders(progress: Progress) -> None:
    compile_once(_solve_one_question, progress)


def _solve_one_question() -> None:
    diagram = Diagram([2] * 8, 2)
    Remainders(diagram, [1.0] * 8, [[0.5, 0.5]] * 8).solve(diagram.test(0, [False, True]), 100, Progress())
