"""How much each question tells about the verdict.

A table here has three axes, the question, its answer and the verdict, and holds their joint chances.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from screener_core.model.population import Floats, Population, Rows
from screener_core.model.rule.diagram import Diagram
from screener_core.studies.sequencing.form import Form, members

_ROUNDING = 1e-11


def entropy_removed(tables: Floats) -> Floats:
    """By each question, of one table or of a stack. What rounding alone could explain counts as none."""
    before = _entropy(tables.sum(axis=-2))
    removed = before - _entropy(tables).sum(axis=-1)
    return np.where(removed > _ROUNDING * before, removed, 0)


def _entropy(masses: Floats) -> Floats:
    """Times the total mass, so that the entropies of the parts of a split simply add up."""
    total = masses.sum(axis=-1, keepdims=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(-np.where(masses > 0, masses * np.log(masses / total), 0).sum(axis=-1))


def per_cost(removed: Floats, costs: Floats) -> Floats:
    """Scaled so that the best is 1, and rounded so that a tie is a tie. A free question beats all others."""
    ratios = removed / np.maximum(costs, 1e-100)
    return np.asarray((ratios / np.maximum(ratios.max(axis=-1, keepdims=True), 1e-300)).round(9))


def overall_chances(form: Form, population: Population) -> list[list[float]]:
    """Each question's chances by themselves, with none quite zero."""
    found = []
    for question, size in zip(form.questions, form.sizes, strict=True):
        if isinstance(population, Rows):
            chances = np.bincount(population.columns[question.id], population.weights, size).astype(float)
        else:
            chances = population.weights @ population.chances[question.id]
        chances = np.maximum(chances, 1e-9)
        found.append((chances / chances.sum()).tolist())
    return found


class RuleTables:
    """The table at any node of a growing diagram, for independent answers with these chances.

    `visits` counts the work done, in nodes.
    """

    def __init__(self, diagram: Diagram, chances: Sequence[Sequence[float]], leaves: Sequence[int]) -> None:
        self._diagram, self._chances = diagram, chances
        self._ends = [[float(one == leaf) for one in range(diagram.leaf_count)] for leaf in leaves]
        self.visits = 0

    def at(self, root: int) -> Floats:
        """Only the questions that can matter there have a row, lowest level first."""
        self._catch_up()
        diagram = self._diagram
        levels = list(members(diagram.support[root]))
        table = np.zeros((len(levels), max(diagram.sizes), len(self._ends)))
        reached: defaultdict[int, dict[int, float]] = defaultdict(dict)
        reached[diagram.level[root]][root] = 1.0
        for row, level in enumerate(levels):
            here = reached.pop(level)
            self.visits += len(here) + 10
            table[row, : diagram.sizes[level]] = self._joint(root, level, here)
            for node, reach in here.items():
                for child, chance in zip(diagram.children[node], self._chances[level], strict=True):
                    below = reached[diagram.level[child]]
                    below[child] = below.get(child, 0.0) + reach * chance
        return table

    def _joint(self, root: int, level: int, here: dict[int, float]) -> list[list[float]]:
        """An answer moves the chance of a verdict only for the items that reach a node that asks for it."""
        children, rows = self._diagram.children, []
        for answer, chance in enumerate(self._chances[level]):
            row = []
            for ends in self._ends:
                moved = sum([reach * (ends[children[n][answer]] - ends[n]) for n, reach in here.items()])
                row.append(chance * max(ends[root] + moved, 0.0))
            rows.append(row)
        return rows

    def _catch_up(self) -> None:
        """Extend each verdict's chance from each node to the nodes made since."""
        diagram = self._diagram
        for ends in self._ends:
            for node in range(len(ends), len(diagram)):
                ways = zip(diagram.children[node], self._chances[diagram.level[node]], strict=True)
                ends.append(sum([ends[child] * chance for child, chance in ways]))
