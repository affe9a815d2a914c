"""The items that reach a point in an interview. Questions are known by their levels in the rule.

Crowds that are equal will answer alike from here on. `telling` has a bit for each question whose answer
could change the chances of the others.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

from screener_core.model.population import Floats, Rows
from screener_core.model.problem import Interview

Skipped = Mapping[int, NDArray[np.bool_]]
"""By level, where in a table a question does not apply."""


@dataclass(frozen=True, eq=False)
class Independent:
    chances: Sequence[Sequence[float]]
    telling: int = 0

    def split(self, level: int) -> Sequence[tuple[float, "Crowd"]]:
        return [(chance, self) for chance in self.chances[level]]

    def some_answer(self, level: int) -> int:
        return int(np.argmax(self.chances[level]))

    def table(self, levels: Sequence[int], skipped: Skipped) -> Floats:
        mass = np.ones(())
        for level in levels:
            mass = np.multiply.outer(mass, self.chances[level])
        return mass


@dataclass(frozen=True)
class Groups:
    key: bytes
    shares: Floats = field(compare=False)
    chances: Sequence[Floats] = field(compare=False)
    telling: int = field(compare=False)

    def split(self, level: int) -> Sequence[tuple[float, "Crowd"]]:
        parts = self.chances[level].T * self.shares
        totals = parts.sum(axis=1).tolist()
        return [
            (one, self._with(part / one) if one else self) for part, one in zip(parts, totals, strict=True)
        ]

    def _with(self, shares: Floats) -> "Groups":
        return Groups(_rounded(shares), shares, self.chances, self.telling)

    def some_answer(self, level: int) -> int:
        return int(self.chances[level][0].argmax())

    def table(self, levels: Sequence[int], skipped: Skipped) -> Floats:
        total = np.zeros([self.chances[level].shape[1] for level in levels])
        for group, share in enumerate(self.shares):
            mass = np.full([1] * len(levels), share)
            for axis, level in enumerate(levels):
                own, first = (along(self.chances[level][at], axis, len(levels)) for at in (group, 0))
                # Where a question does not apply, it must not betray the group.
                mass = mass * (np.where(skipped[level], first, own) if level in skipped else own)
            total += mass
        return total


@dataclass(frozen=True, eq=False)
class _Records:
    answers: NDArray[np.unsignedinteger]
    weights: Floats
    sizes: Sequence[int]


@dataclass(frozen=True)
class Listed:
    key: bytes
    rows: NDArray[np.int32] = field(compare=False)
    records: _Records = field(compare=False)
    telling: int = field(compare=False)

    @classmethod
    def of(cls, rows: NDArray[np.int32], records: _Records) -> "Listed":
        answers = records.answers.take(rows, axis=1)
        varied = np.packbits((answers != answers[:, :1]).any(axis=1), bitorder="little")
        key = blake2b(rows.tobytes(), digest_size=16).digest()
        return cls(key, rows, records, int.from_bytes(varied.tobytes(), "little"))

    def split(self, level: int) -> Sequence[tuple[float, "Crowd"]]:
        answers = self.records.answers[level].take(self.rows)
        mass = np.bincount(answers, self.records.weights.take(self.rows), self.records.sizes[level])
        return [
            (chance, Listed.of(self.rows[answers == answer], self.records) if chance else self)
            for answer, chance in enumerate((mass / mass.sum()).tolist())
        ]

    def some_answer(self, level: int) -> int:
        return int(self.records.answers[level, self.rows[0]])

    def table(self, levels: Sequence[int], skipped: Skipped) -> Floats:
        shape, weights = [self.records.sizes[level] for level in levels], self.records.weights[self.rows]
        cells = np.ravel_multi_index([self.records.answers[level, self.rows] for level in levels], shape)
        return np.asarray(np.bincount(cells, weights / weights.sum(), math.prod(shape)), float).reshape(shape)


Crowd = Independent | Groups | Listed


def everyone(interview: Interview) -> Crowd:
    names, population = interview.rule.questions, interview.population
    if isinstance(population, Rows):
        sizes = interview.rule.diagram.sizes
        answers = np.array([population.columns[name] for name in names], np.min_scalar_type(max(sizes)))
        rows = np.flatnonzero(population.weights).astype(np.int32)
        return Listed.of(rows, _Records(answers, population.weights, sizes))
    present = population.weights > 0
    chances, shares = [population.chances[name][present] for name in names], population.weights[present]
    if telling := bits(level for level, one in enumerate(chances) if (one != one[0]).any()):
        return Groups(_rounded(shares), shares, chances, telling)
    return Independent([one[0].tolist() for one in chances])


def _rounded(shares: Floats) -> bytes:
    """The same answers in another order give the same shares, up to rounding."""
    digits, exponents = np.frexp(shares)
    return np.ldexp(digits.round(12), exponents).tobytes()


def along(values: NDArray[np.generic], axis: int, axes: int) -> NDArray[np.generic]:
    return values.reshape([-1 if at == axis else 1 for at in range(axes)])


def bits(levels: Iterable[int]) -> int:
    return sum(1 << level for level in levels)


def levels_in(mask: int) -> list[int]:
    found = []
    while mask:
        found.append((mask & -mask).bit_length() - 1)
        mask &= mask - 1
    return found
