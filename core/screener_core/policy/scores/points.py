"""The running log-odds, in whole points, so that it is the same number wherever it is added up."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from screener_core.model.population import Floats
from screener_core.policy.scores.scorer import Scorer

MOST_POINTS = 200_000
"""Either way, for one reading. The evaluator keeps a number for every total that can arise."""


@dataclass(frozen=True)
class Term:
    """A sensor's points for each interval between its cuts or, if it reads labels, for each label."""

    points: tuple[int, ...]
    cuts: tuple[float, ...] | None = None

    @cached_property
    def edges(self) -> Floats:
        return np.array(np.arange(0.5, len(self.points) - 1) if self.cuts is None else self.cuts, np.float64)

    @cached_property
    def _table(self) -> NDArray[np.int64]:
        return np.array(self.points, np.int64)

    def of(self, readings: Floats) -> NDArray[np.int64]:
        return np.where(np.isnan(readings), 0, self._table[self.edges.searchsorted(readings)])


@dataclass(frozen=True)
class Points(Scorer):
    """The sum over the sensors read so far. A point multiplies the odds of a threat by exp(`step`)."""

    terms: Mapping[str, Term]
    step: float
    kind: Literal["points"] = "points"

    @property
    def sensors(self) -> tuple[str, ...]:
        return tuple(self.terms)

    def of(self, readings: Mapping[str, Floats]) -> Floats:
        return np.asarray(sum(term.of(readings[name]) for name, term in self.terms.items()), np.float64)

    def flaw(self) -> str:
        for term in self.terms.values():
            if len(term.edges) + 1 != len(term.points) or any(a >= b for a, b in pairwise(term.edges)):
                return "its points and their cuts differ"
            if max(map(abs, term.points)) > MOST_POINTS:
                return "its points are too large"
        return "" if self.terms else "it scores no sensor"

    def in_words(self, above: float | None, up_to: float | None) -> str:
        low, high = (one if one is None else _factor(one * self.step) for one in (above, up_to))
        if low is None or high is None:
            return f"odds up to {high}" if low is None else f"odds above {low}"
        return f"odds about {low}" if low == high else f"odds {low} to {high}"


def _factor(log_odds: float) -> str:
    return f"×{float(f'{math.exp(min(log_odds, 700)):.2g}'):g}"
