"""Curves of detection against cost: the hull of plans that exist, and a ceiling over all that could."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from screener_core.model.population import Floats

ROUNDING = 1e-13
"""Detections that differ by less are the same."""


def undominated(costs: Floats, gains: Floats, rounding: float = ROUNDING) -> NDArray[np.intp]:
    """The points that gain more than any cheaper one, by rising cost. Of equal ones, the first."""
    order = np.lexsort((-gains, costs))
    best_before = np.maximum.accumulate(np.append(-np.inf, gains[order][:-1]))
    return order[gains[order] > best_before + rounding]


def upper_hull(costs: Floats, gains: Floats, rounding: float = ROUNDING) -> NDArray[np.intp]:
    """The points that no mix of others matches, by rising cost."""
    kept = undominated(costs, gains, 0.0)
    kept = kept[: 1 + int(np.argmax(gains[kept] >= gains[kept[-1]] - rounding))]
    while len(kept) > 1 and costs[kept[1]] <= costs[kept[0]] * (1 + ROUNDING):
        kept = kept[1:]
    while len(kept) > 2:
        x, y = costs[kept], gains[kept]
        height = y[1:-1] - y[:-2] - (y[2:] - y[:-2]) * ((x[1:-1] - x[:-2]) / (x[2:] - x[:-2]))
        needless = height <= rounding
        # Of two points that all but coincide, each makes the other needless. One has to stay.
        slight = needless & (height >= -rounding)
        places = np.arange(len(slight))
        in_a_row = places - np.maximum.accumulate(np.where(slight, -1, places))
        needless &= ~slight | (in_a_row % 2 == 1)
        if not needless.any():
            break
        kept = kept[np.concatenate([[True], ~needless, [True]])]
    return kept


def neighbours(rising: Floats, wanted: float) -> list[tuple[float, int]]:
    """The one or two places, each with its share, whose mix comes to this value or nearest to it."""
    above = int(np.searchsorted(rising, wanted))
    if above in (0, len(rising)):
        return [(1.0, min(above, len(rising) - 1))]
    share = float((wanted - rising[above - 1]) / (rising[above] - rising[above - 1]))
    if min(share, 1 - share) < 1e-12:
        return [(1.0, above - 1 + round(share))]
    return [(1 - share, above - 1), (share, above)]


@dataclass(frozen=True, eq=False)
class Ceiling:
    """What is proved: at each price, no plan has cost + price × miss rate below the value.

    The first price is 0, and its value the least that any plan costs.
    """

    prices: Floats = field(default_factory=lambda: np.zeros(1))
    values: Floats = field(default_factory=lambda: np.zeros(1))

    def with_proofs(self, prices: Floats, values: Floats) -> "Ceiling":
        prices, values = np.append(self.prices, prices), np.append(self.values, values)
        kept = upper_hull(prices, values, 0.0)
        return Ceiling(prices[kept], values[kept])

    def most_detection(self, budget: float) -> float:
        return float(np.min(1 - (self.values[1:] - budget) / self.prices[1:], initial=1.0))

    def least_cost(self, detection: float) -> float:
        return float(np.max(self.values - self.prices * (1 - detection)))

    def corners(self) -> tuple[Floats, Floats]:
        """Costs and detections. The ceiling is straight between them."""
        misses = np.append(np.diff(self.values) / np.diff(self.prices), 0)
        return self.values - self.prices * misses, 1 - misses
