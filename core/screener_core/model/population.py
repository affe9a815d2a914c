"""Who comes to the checkpoint: weighted classes, or weighted rows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

MISSING = -1
"""In a column of answers, which otherwise holds their positions."""

Floats = NDArray[np.float64]
Answers = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Classes:
    """Classes of items, within each of which the answers are independent.

    `chances[id]` has a row for each class and a column for each answer.
    """

    weights: Floats
    chances: Mapping[str, Floats]

    @classmethod
    def single(cls, chances: Mapping[str, Sequence[float]]) -> "Classes":
        return cls(np.ones(1), {name: np.array([row], np.float64) for name, row in chances.items()})

    def answering(self, question: str, answers: Sequence[int]) -> "Classes":
        """The part that gives one of these answers. Its weights stay shares of the whole."""
        return replace(self, weights=self.weights * self.chances[question][:, list(answers)].sum(axis=1))


@dataclass(frozen=True, eq=False)
class Rows:
    """Items with all their answers, which may therefore depend on each other."""

    weights: Floats
    columns: Mapping[str, Answers]

    @classmethod
    def counted(cls, columns: Mapping[str, Answers]) -> "Rows":
        """Equally likely rows, with those that are alike merged."""
        table = np.column_stack(list(columns.values()))
        first, kinds = distinct_rows(table)
        return cls(np.bincount(kinds) / len(table), {name: one[first] for name, one in columns.items()})

    def answering(self, question: str, answers: Sequence[int]) -> "Rows":
        """The part that gives one of these answers. Its weights stay shares of the whole."""
        kept = np.isin(self.columns[question], answers)
        return Rows(self.weights[kept], {name: column[kept] for name, column in self.columns.items()})


Population = Classes | Rows


def distinct_rows(table: NDArray[np.integer]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The first row of each kind, in sorted order, and every row's kind.

    Packs each row into one number, which is many times quicker than np.unique(axis=0).
    """
    keys, span = np.zeros(len(table), np.int64), 1
    for column in table.T:
        digits = column.astype(np.int64) - column.min(initial=0)
        base = int(digits.max(initial=0)) + 1
        if span * base >= 2**62:
            keys, span = np.unique(keys, return_inverse=True)[1], len(table)
        keys, span = keys * base + digits, span * base
    _, first, kinds = np.unique(keys, return_index=True, return_inverse=True)
    return first, kinds
