"""Diagrams for "this sum reaches that threshold", built without listing the sums."""

import math
from bisect import bisect_left
from dataclasses import dataclass, field
from fractions import Fraction

from screener_core.model.rule.diagram import NO, YES, Diagram, TooManyNodes


@dataclass(frozen=True)
class Sum:
    """A constant, plus a weight for each condition that holds. Exact, so 0.1 + 0.2 equals 0.3."""

    constant: Fraction = Fraction(0)
    weights: dict[int, Fraction] = field(default_factory=dict)

    def __add__(self, other: "Sum") -> "Sum":
        weights = dict(self.weights)
        for condition, weight in other.weights.items():
            weights[condition] = weights.get(condition, Fraction(0)) + weight
        return Sum(self.constant + other.constant, weights)

    def times(self, factor: Fraction | int) -> "Sum":
        return Sum(self.constant * factor, {one: weight * factor for one, weight in self.weights.items()})


def not_negative(diagram: Diagram, total: Sum) -> int:
    """The condition that the sum is 0 or more."""
    scale = math.lcm(total.constant.denominator, *(weight.denominator for weight in total.weights.values()))
    terms, gained = _settled([(one, int(weight * scale)) for one, weight in total.weights.items()])
    return _Thresholds(diagram).reaching(terms, int(-total.constant * scale) - gained).node


_Terms = tuple[tuple[int, int], ...]


def _settled(terms: list[tuple[int, int]]) -> tuple[_Terms, int]:
    """The (condition, weight) pairs that are still open, and the sum of those that hold."""
    open_terms = tuple(term for term in terms if term[0] > YES and term[1])
    return open_terms, sum(weight for condition, weight in terms if condition == YES)


@dataclass(frozen=True)
class _Range:
    """Every threshold from `low` to `high` gives this node."""

    low: float
    high: float
    node: int


class _Thresholds:
    """Remembers ranges of thresholds, not single ones, so the work follows the size of the result."""

    def __init__(self, diagram: Diagram) -> None:
        self._diagram = diagram
        self._known: dict[_Terms, list[_Range]] = {}
        self._steps: dict[_Terms, tuple[int, list[tuple[_Terms, int]]]] = {}

    def reaching(self, terms: _Terms, threshold: float) -> _Range:
        known = self._known.get(terms) or self._start(terms)
        at = bisect_left(known, threshold, key=lambda one: one.high)
        if known[at].low > threshold:
            known.insert(at, self._branch(terms, threshold))
        return known[at]

    def _start(self, terms: _Terms) -> list[_Range]:
        if len(self._known) > self._diagram.budget // 10:
            raise TooManyNodes
        least, most = sum(min(term[1], 0) for term in terms), sum(max(term[1], 0) for term in terms)
        self._known[terms] = [_Range(-math.inf, least, YES), _Range(most + 1, math.inf, NO)]
        return self._known[terms]

    def _branch(self, terms: _Terms, threshold: float) -> _Range:
        level, steps = self._steps.get(terms) or self._split(terms)
        below = [(self.reaching(rest, threshold - gained), gained) for rest, gained in steps]
        node = self._diagram.branch(level, tuple(one.node for one, _ in below))
        low = max(one.low + gained for one, gained in below)
        return _Range(low, min(one.high + gained for one, gained in below), node)

    def _split(self, terms: _Terms) -> tuple[int, list[tuple[_Terms, int]]]:
        level = min(self._diagram.level[condition] for condition, _ in terms)
        options = [(self._diagram.split(condition, level), weight) for condition, weight in terms]
        answers = range(self._diagram.sizes[level])
        steps = [_settled([(after[answer], weight) for after, weight in options]) for answer in answers]
        self._steps[terms] = level, steps
        return level, steps
