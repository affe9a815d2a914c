"""The rule, compiled: a verdict for every possible set of answers."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from screener_core.model.population import Answers, Population, Rows
from screener_core.model.rule.diagram import Diagram
from screener_core.model.site import CLEAR, DENY, REFER

EITHER = "either"
"""Stands for combinations that a table leaves open. A plan gives each of them a real verdict."""

STANDARD_LEAVES = (CLEAR, DENY, REFER, EITHER)
"""Clear and deny come first, so that the condition for deny is already the diagram of its verdicts."""

_EITHER_BIT = 1 << STANDARD_LEAVES.index(EITHER)


@dataclass(frozen=True, eq=False)
class Rule:
    """`questions` names the diagram's levels and `verdicts` its leaves. `text` is for people to read."""

    questions: tuple[str, ...]
    verdicts: tuple[str, ...]
    diagram: Diagram
    root: int
    text: str = ""

    @cached_property
    def levels(self) -> dict[str, int]:
        return {question: level for level, question in enumerate(self.questions)}

    @property
    def leaves_cases_open(self) -> bool:
        return bool(self.diagram.leaves[self.root] & _EITHER_BIT)

    def matters(self, question: str) -> bool:
        return bool(self.diagram.support[self.root] >> self.levels[question] & 1)

    def certain(self, leaves: int) -> str | None:
        """The verdict, if these leaves (as bits) allow only one. A case left wholly open is denied."""
        leaves &= ~_EITHER_BIT
        if leaves & (leaves - 1):
            return None
        return self.verdicts[leaves.bit_length() - 1] if leaves else DENY

    def verdict(self, answers: Mapping[str, int]) -> str:
        """The verdict for a complete set of answers."""
        node = self.root
        while node >= len(self.verdicts):
            node = self.diagram.children[node][answers[self.questions[self.diagram.level[node]]]]
        return self.verdicts[node]

    def step_table(self, level: int) -> Answers:
        """For every node, the node that each answer at this level leads to."""
        steps = np.tile(np.arange(len(self.diagram), dtype=np.int32)[:, None], self.diagram.sizes[level])
        if asking := self._nodes_by_level.get(level):
            steps[asking] = [self.diagram.children[node] for node in asking]
        return steps

    @cached_property
    def _nodes_by_level(self) -> dict[int, list[int]]:
        found: dict[int, list[int]] = {}
        for node, level in enumerate(self.diagram.level):
            found.setdefault(level, []).append(node)
        return found

    def shares(self, population: Population) -> dict[str, float]:
        """The share of the population that gets each verdict which the rule can give."""
        if isinstance(population, Rows):
            nodes = np.full(len(population.weights), self.root)
            for level, question in enumerate(self.questions):
                nodes = self.step_table(level)[nodes, population.columns[question]]
            shares = np.bincount(nodes, population.weights, len(self.verdicts))
        else:
            mass = np.zeros((len(self.diagram), len(population.weights)))
            mass[self.root] = population.weights
            for level, question in enumerate(self.questions):
                asking = self._nodes_by_level.get(level, [])
                for answer, chances in enumerate(population.chances[question].T):
                    children = np.array([self.diagram.children[node][answer] for node in asking], np.intp)
                    np.add.at(mass, children, mass[asking] * chances)
            shares = mass.sum(axis=1)
        possible = self.diagram.leaves[self.root]
        return {name: float(shares[leaf]) for leaf, name in enumerate(self.verdicts) if possible >> leaf & 1}
