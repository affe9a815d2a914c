"""Growing one short rule greedily, in either of two forms that people can read.

Each row has a worth: positive for a threat, negative for a harmless item. A rule gains the worth of the
rows that it stops, and pays a price for each condition.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from screener_core.studies.proposing.conditions import Test

MOST_CONDITIONS = 7
_LONGEST_TERM = 3
_BEAM = 6
_LEAST_VARIANCE = 0.01

Held = NDArray[np.float32]
"""1 where a test, by row of the array, holds for an item, by column."""
Worth = NDArray[np.float32]


@dataclass(frozen=True)
class Shape:
    """Deny when at least `needed` of the terms hold. A term holds when all of its tests do."""

    terms: tuple[tuple[int, ...], ...]
    needed: int = 1

    @property
    def tests(self) -> list[int]:
        return [test for term in self.terms for test in term]

    def stops(self, held: Held) -> NDArray[np.bool_]:
        count = sum((held[list(term)].all(axis=0) for term in self.terms), np.zeros(held.shape[1]))
        return np.asarray(count >= self.needed)

    def gain(self, held: Held, worth: Worth, price: float) -> float:
        return float(worth[self.stops(held)].sum()) - price * len(self.tests)

    def written(self, tests: Sequence[Test]) -> str:
        terms = [" and ".join(tests[at].written for at in term) for term in self.terms]
        if self.needed == len(terms):
            return " and ".join(terms)
        if self.needed > 1:
            return f"at_least({self.needed}, {', '.join(terms)})"
        return " or ".join(
            f"({text})" if len(one) > 1 else text for text, one in zip(terms, self.terms, strict=True)
        )


def best_shape(held: Held, owners: NDArray[np.intp], worth: Worth, price: float) -> Shape:
    """`owners` numbers the question of each test. No term and no tally asks one question twice."""
    shapes = (*_tallies(held, owners, worth > 0), _any_term(held, owners, worth, price))
    return max(shapes, key=lambda shape: shape.gain(held, worth, price))


def _any_term(held: Held, owners: NDArray[np.intp], worth: Worth, price: float) -> Shape:
    """Add the term that gains most among the rows not yet stopped, while one is worth its price."""
    shape = Shape(())
    while (room := MOST_CONDITIONS - len(shape.tests)) > 0:
        left = np.where(shape.stops(held), np.float32(0), worth)
        gain, term = _best_term(held, owners, left, price, min(room, _LONGEST_TERM))
        if gain <= 0 and shape.terms:
            break
        shape = _pruned(Shape((*shape.terms, term)), held, worth, price) if shape.terms else Shape((term,))
        if gain <= 0:
            break
    return shape


def _pruned(shape: Shape, held: Held, worth: Worth, price: float) -> Shape:
    """Later terms can make an early, broad one needless."""
    fewer = [Shape(shape.terms[:at] + shape.terms[at + 1 :]) for at in range(len(shape.terms) - 1)]
    return max([shape, *fewer], key=lambda one: one.gain(held, worth, price))


def _best_term(
    held: Held, owners: NDArray[np.intp], worth: Worth, price: float, longest: int
) -> tuple[float, tuple[int, ...]]:
    beam: list[tuple[int, ...]] = [()]
    found: dict[tuple[int, ...], float] = {}
    for length in range(1, longest + 1):
        grown = {}
        for term in beam:
            gains = held @ (worth * held[list(term)].prod(axis=0)) - price * length
            free = np.flatnonzero(~np.isin(owners, owners[list(term)]))
            for test in free[np.argsort(-gains[free], kind="stable")[:_BEAM]].tolist():
                grown[tuple(sorted((*term, test)))] = float(gains[test])
        beam = sorted(grown, key=grown.__getitem__, reverse=True)[:_BEAM]
        found |= grown
    best = max(found, key=found.__getitem__)
    return found[best], best


def _tallies(held: Held, owners: NDArray[np.intp], is_threat: NDArray[np.bool_]) -> Iterator[Shape]:
    """Add the test that best separates the two classes' counts, and try each count as the one needed.

    Separation is smooth where the gain of a rule moves in jumps, so chance sways it less.
    """
    classes = [held[:, is_threat], held[:, ~is_threat]]
    means = [one.mean(axis=1) for one in classes]
    chosen: list[int] = []
    for _ in range(min(MOST_CONDITIONS, len(np.unique(owners)))):
        gap = means[0] - means[1]
        spread = sum(_variances(one, mean, chosen) for one, mean in zip(classes, means, strict=True))
        separation = (gap[chosen].sum() + gap) / np.sqrt(spread + _LEAST_VARIANCE)
        chosen.append(int(np.where(np.isin(owners, owners[chosen]), -np.inf, separation).argmax()))
        terms = tuple((test,) for test in sorted(chosen))
        yield from (Shape(terms, needed) for needed in range(1, len(terms) + 1))


def _variances(held: Held, means: NDArray[np.float32], chosen: list[int]) -> NDArray[np.float32]:
    """Of the count of the chosen tests, with each other test added in turn."""
    count = held[chosen].sum(axis=0) - means[chosen].sum()
    return np.asarray(count.var() + means * (1 - means) + 2 * (held @ count) / len(count))
