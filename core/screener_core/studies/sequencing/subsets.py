"""The share of items left undecided by every set of questions, from the rule's table.

The last few questions are spelt out with "not asked" as one more answer, which makes the columns of a
matrix. The sets of the other questions are walked depth first, merging rows for each that is left out.
"""

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from screener_core.model.population import Classes, Floats, Population, Rows
from screener_core.model.rule.rule import Rule
from screener_core.studies.progress import Progress
from screener_core.studies.sequencing.form import members
from screener_core.studies.sequencing.lattice import state_count
from screener_core.studies.sequencing.unasked import Bits, is_mixed, merged_along, verdict_table

_MOST_COLUMNS = 4096
_MOST_ENTRIES = 20_000_000
_ENTRIES_IN_CACHE = 2**17


def undecided_shares(rule: Rule, population: Population, progress: Progress) -> Floats:
    """An axis for each question that matters, lowest level first: 0 for not asked, 1 for asked."""
    return _Sweep(rule, population, progress).run()


def _cut(sizes: Sequence[int]) -> int:
    for cut in range(len(sizes)):
        columns = state_count(sizes[cut:])
        if columns <= _MOST_COLUMNS and math.prod(sizes[:cut]) * columns <= _MOST_ENTRIES:
            return cut
    return len(sizes)


def _every_product(first: Floats, second: Floats) -> Floats:
    return np.outer(first, second).ravel()


class _Sweep:
    def __init__(self, rule: Rule, population: Population, progress: Progress) -> None:
        levels = list(members(rule.diagram.support[rule.root]))
        self._names = [rule.questions[level] for level in levels]
        self._sizes = [rule.diagram.sizes[level] for level in levels]
        self._rule, self._population, self._progress = rule, population, progress
        self._cut = _cut(self._sizes)
        self._set_of_column = np.zeros(1, np.intp)
        for size in self._sizes[self._cut :]:
            self._set_of_column = np.add.outer(2 * self._set_of_column, np.arange(size + 1) < size).ravel()
        self._column_chances = np.ones((1, 1))
        self._shares = np.zeros((2**self._cut, 2 ** (len(levels) - self._cut)))
        self._done = 0

    def run(self) -> Floats:
        verdicts = self._spelt_out(verdict_table(self._rule), np.bitwise_or)
        if isinstance(self._population, Rows):
            mass = self._spelt_out(self._mass_table(self._population), np.add)
        else:
            mass, self._column_chances = self._population.weights[:, None], self._columns(self._population)
        self._visit(0, 0, 1, verdicts, mass)
        return self._shares.reshape([2] * len(self._sizes))

    def _spelt_out(self, table: NDArray[Any], combine: np.ufunc) -> NDArray[Any]:
        for axis in reversed(range(self._cut, table.ndim)):
            table = np.concatenate([table, combine.reduce(table, axis, keepdims=True)], axis)
        return table.ravel()

    def _mass_table(self, rows: Rows) -> Floats:
        cells = np.zeros(len(rows.weights), np.intp)
        for name, size in zip(self._names, self._sizes, strict=True):
            cells = cells * size + rows.columns[name]
        return np.asarray(np.bincount(cells, rows.weights, math.prod(self._sizes)), float).reshape(
            self._sizes
        )

    def _columns(self, classes: Classes) -> Floats:
        by_class: Iterator[list[Floats]] = (
            [np.append(classes.chances[name][at], 1) for name in self._names[self._cut :]]
            for at in range(len(classes.weights))
        )
        return np.array([reduce(_every_product, chances, np.ones(1)) for chances in by_class])

    def _visit(self, axis: int, asked: int, rows: int, verdicts: Bits, mass: Floats) -> None:
        """`mass` matches `verdicts` for records. For classes it has each one's weight in each row."""
        if axis == self._cut:
            self._record(asked, verdicts.reshape(rows, -1), mass)
            return
        size = self._sizes[axis]
        if isinstance(self._population, Rows):
            with_it, without = mass, mass.reshape(rows, size, -1).sum(axis=1).ravel()
        else:
            chances = self._population.chances[self._names[axis]]
            with_it, without = (mass[:, :, None] * chances[:, None]).reshape(len(mass), -1), mass
        self._visit(axis + 1, 2 * asked, rows, merged_along(verdicts, (rows, size), 1), without)
        self._visit(axis + 1, 2 * asked + 1, rows * size, verdicts, with_it)

    def _record(self, asked: int, verdicts: Bits, mass: Floats) -> None:
        self._progress.check()
        rows, columns = verdicts.shape
        undecided, step = np.zeros((len(self._column_chances), columns)), 1 + _ENTRIES_IN_CACHE // columns
        for part in (slice(start, start + step) for start in range(0, rows, step)):
            mixed = is_mixed(verdicts[part]).astype(np.float64)
            if isinstance(self._population, Rows):
                undecided += np.einsum("rc,rc->c", mass.reshape(rows, -1)[part], mixed)
            else:
                undecided += np.einsum("kr,rc->kc", mass[:, part], mixed)
        self._shares[asked] = np.bincount(self._set_of_column, (undecided * self._column_chances).sum(axis=0))
        self._done += rows
        if asked % 64 == 63:
            everything = state_count(self._sizes[: self._cut])
            self._progress.report(self._done / everything, "Weighing every set of questions")
