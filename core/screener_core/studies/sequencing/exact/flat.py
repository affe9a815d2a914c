"""Part of a diagram as arrays, for work on all the nodes of a level at once."""

from collections.abc import Iterable, Sequence
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from screener_core.model.rule.diagram import Diagram


class Flat:
    """The nodes below some roots, numbered afresh. `layers` go from the leaves up."""

    def __init__(self, diagram: Diagram, roots: Iterable[int]) -> None:
        self._sizes = diagram.sizes
        branches = sorted(diagram.branches_below(*roots), key=diagram.level.__getitem__, reverse=True)
        self.number = {node: at for at, node in enumerate([*range(diagram.leaf_count), *branches])}
        self.layers: dict[int, tuple[slice, NDArray[np.int32]]] = {}
        start = diagram.leaf_count
        for level, nodes in groupby(branches, diagram.level.__getitem__):
            children = [self.number[child] for node in nodes for child in diagram.children[node]]
            matrix = np.array(children, np.int32).reshape(-1, diagram.sizes[level])
            self.layers[level] = slice(start, start + len(matrix)), matrix
            start += len(matrix)

    def table(self, root: int, levels: Sequence[int]) -> NDArray[np.int32]:
        """The leaf for each combination of answers, with an axis for each of these rising levels."""
        nodes = np.array(self.number[root], np.int32)
        for level in levels:
            steps = np.arange(len(self.number), dtype=np.int32)[:, None].repeat(self._sizes[level], axis=1)
            if level in self.layers:
                asking, children = self.layers[level]
                steps[asking] = children
            nodes = steps.take(nodes, axis=0)
        return nodes
