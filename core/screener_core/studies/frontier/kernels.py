"""One reading as a linear map on a grid of log-odds.

A row has a column for each of `size` odds that are `step` apart, with one more at each end: for items
that are surely harmless, and surely threats.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from screener_core.model.population import Floats
from screener_core.studies.frontier.bins import Bins

Values = NDArray[np.floating[Any]]

_EDGES = [0, 1, -2, -1]
_LARGEST_MATRIX = 900


@dataclass(frozen=True, eq=False)
class Kernel:
    """`taps` weigh moves of −size to size steps. `edges` weigh the two columns at each end."""

    taps: Floats
    edges: Floats
    _matrices: dict[np.dtype[Any], Values] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return len(self.taps) // 2

    @cached_property
    def _moves(self) -> list[int]:
        return [int(one) for one in np.flatnonzero(self.taps[1:-1]) + 1 - self.size]

    def expected(self, after: Values) -> Values:
        """For each row and column, the mean of what follows the reading."""
        few_moves = len(self._moves) * 25 < self.size
        if self.size <= _LARGEST_MATRIX and not few_moves and len(after) * 60 > self.size:
            return after @ self._matrix(after.dtype)
        before: Values = (after[:, _EDGES] @ self.edges).astype(after.dtype, copy=False)
        if few_moves or not self._moves:
            self._add_shifted(after[:, 1:-1], before[:, 1:-1])
        else:
            self._add_correlated(after[:, 1:-1], before[:, 1:-1])
        return before

    def _add_shifted(self, after: Values, before: Values) -> None:
        for move in self._moves:
            start, end = max(0, -move), self.size - max(0, move)
            before[:, start:end] += float(self.taps[self.size + move]) * after[:, start + move : end + move]

    def _add_correlated(self, after: Values, before: Values) -> None:
        low, high = min(self._moves[0], 0), max(self._moves[-1], 0)
        taps = self.taps[self.size + low : self.size + high + 1][::-1].copy()
        for row, into in zip(after, before, strict=True):
            into += np.convolve(row, taps)[high : high + self.size]

    def _matrix(self, kind: np.dtype[Any]) -> Values:
        if kind not in self._matrices:
            matrix = np.zeros((self.size + 2, self.size + 2))
            matrix[1:-1, 1:-1] = sliding_window_view(self.taps[1:-1], self.size)[:, ::-1]
            matrix[_EDGES] += self.edges
            if kind == np.float32:
                matrix[matrix < 1e-18] = 0  # Subnormal products are slow, and less is still a bound.
            self._matrices[kind] = matrix.astype(kind)
        return self._matrices[kind]


def points_of(bins: Bins, step: float, size: int) -> NDArray[np.int64]:
    """Each bin's log-odds in whole steps. A move of `size` leaves the grid from anywhere."""
    return np.rint(np.clip(bins.log_ratios / step, -size, size)).astype(np.int64)


def rounding_kernel(points: NDArray[np.int64], chances: Floats, size: int) -> Kernel:
    """What a policy that adds up points really does to one class."""
    taps = np.bincount(points + size, chances, 2 * size + 1).astype(np.float64)
    edges = np.zeros((4, size + 2))
    edges[0, 1:-1], edges[3, 1:-1] = _leaving(taps)
    edges[0, 0] = edges[3, -1] = chances.sum()
    return Kernel(taps, edges)


def bounding_kernel(bins: Bins, step: float, size: int) -> Kernel:
    """Shares each reading between the odds on either side of it, keeping both classes' chances.

    The sensor so made tells at least as much as the real one, so no real plan beats its best plan.
    """
    harmless, threat = bins.sharper or (bins.harmless, bins.threat)
    reach = np.exp(step * size)
    within = np.minimum(harmless, threat * reach)
    ratios = np.clip(threat / np.maximum(within, 1e-290), 1 / reach, reach)
    places = np.log(ratios) / step + size
    below = np.clip(np.floor(places), 0, 2 * size - 1).astype(np.intp)
    upper = within * np.clip(np.expm1((places - below) * step) / np.expm1(step), 0, 1)
    taps = np.bincount(np.append(below, below + 1), np.append(within - upper, upper), 2 * size + 1)
    only_harmless, only_threat = (harmless - within).sum(), np.maximum(threat - within * reach, 0).sum()

    odds = np.exp(step * np.arange(size))
    under, over = _leaving(taps.astype(np.float64))
    threat_under, threat_over = _leaving(taps * np.exp(step * np.arange(-size, size + 1)))
    edges = np.zeros((4, size + 2))
    edges[1, 1:-1], edges[2, 1:-1] = threat_under * odds, over
    edges[0, 1:-1] = np.maximum(under - threat_under * odds, 0) + only_harmless
    edges[3, 1:-1] = np.maximum((threat_over + only_threat) * odds / odds[-1] - over, 0)
    edges[0, 0], edges[3, -1] = harmless.sum(), threat.sum()
    return Kernel(taps.astype(np.float64), edges)


def _leaving(taps: Floats) -> tuple[Floats, Floats]:
    """From each of the odds, the weight of the moves that end below the grid, and above it."""
    size = len(taps) // 2
    return taps[:size].cumsum()[::-1], taps[:size:-1].cumsum()
