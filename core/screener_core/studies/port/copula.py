"""The joint chances of correlated sensors' readings."""

import numpy as np
from numpy.typing import NDArray

from screener_core.model.lane.laws import special
from screener_core.model.population import Floats

_MOST_POINTS = 24_000_000
_LEAST_NODES, _MOST_NODES = 5, 96
_SAMPLE = 20
_SAMPLED_ERROR = 2e-4


def joint_chances(
    matrix: Floats, masses: list[Floats], groups: list[NDArray[np.intp]]
) -> tuple[Floats, float]:
    """A table with an axis of groups for each sensor, and about how far its sums may be off.

    For each sensor, `masses` has the chance of each interval of readings and `groups` its group.
    """
    starts = [np.flatnonzero(np.diff(one, prepend=-1)) for one in groups]
    runs = [np.add.reduceat(one, at) for one, at in zip(masses, starts, strict=True)]
    of = [one[at] for one, at in zip(groups, starts, strict=True)]
    edges, cells = [_edges(one) for one in runs], np.prod([len(one) + 1.0 for one in runs])
    nodes = int(min((_MOST_POINTS / cells) ** (1 / (len(runs) - 1)), _MOST_NODES))
    if nodes >= _LEAST_NODES and np.linalg.eigvalsh(matrix)[0] > 1e-6:
        table = _integrated(np.asarray(np.linalg.cholesky(matrix), np.float64), edges, nodes)
        axes = set(range(len(runs)))
        error = max(np.abs(table.sum(axis=tuple(axes - {at})) - one).sum() for at, one in enumerate(runs))
        if error < 5 * _SAMPLED_ERROR:
            for at, one in enumerate(of):
                table = np.moveaxis(np.tensordot(table, np.eye(one.max() + 1)[one], (at, 0)), -1, at)
            return table, float(error)
    return _sampled(matrix, edges, of), _SAMPLED_ERROR


def _edges(masses: Floats) -> Floats:
    """The normal scores at which each interval ends, each reckoned from its nearer tail."""
    below, above = masses.cumsum()[:-1], masses[::-1].cumsum()[-2::-1][: len(masses) - 1]
    inner = np.where(below < 0.5, special().ndtri(below.clip(0, 1)), -special().ndtri(above.clip(0, 1)))
    return np.concatenate([[-40], np.maximum.accumulate(inner.clip(-40, 40)), [40]])


def _integrated(factor: Floats, edges: list[Floats], nodes: int) -> Floats:
    """One score after another, each given those before it (Genz), by Gauss and Legendre's rule."""
    places, weights = np.polynomial.legendre.leggauss(nodes)
    places, weights = (places + 1) / 2, weights / 2
    # The integrand is steep where an interval runs off to infinity, so the nodes crowd to the ends.
    for _ in range(1 if nodes < 20 else 2):
        places, weights = places**2 * (3 - 2 * places), weights * 6 * places * (1 - places)

    def table(at: int, means: Floats) -> Floats:
        """For each row of means of the scores from this one on, the chance of each of their cells."""
        ends = (edges[at] - means[:, :1]) / factor[at, at]
        tails = special().ndtr(-np.abs(ends))
        below, upper = np.where(ends > 0, 1 - tails, tails), ends[:, :-1] > 0
        masses = np.abs(np.where(upper, np.diff(tails), np.diff(below)))
        if at == len(edges) - 1:
            return np.asarray(masses)
        parts = []
        for one in range(masses.shape[1]):
            side = np.where(upper[:, one, None], -1, 1)
            shares = tails[:, one, None] * upper[:, one, None] + below[:, one, None] * ~upper[:, one, None]
            shares = (shares + side * masses[:, one, None] * places).clip(1e-300, 1 - 1e-16)
            moved = means[:, None, 1:] + (side * special().ndtri(shares))[..., None] * factor[at + 1 :, at]
            later = table(at + 1, moved.reshape(-1, moved.shape[-1])).reshape(len(means), nodes, -1)
            parts.append(masses[:, one, None] * (weights @ later))
        return np.concatenate(parts, axis=1)

    return table(0, np.zeros((1, len(edges)))).reshape([len(one) - 1 for one in edges])


def _sampled(matrix: Floats, edges: list[Floats], groups: list[NDArray[np.intp]]) -> Floats:
    """On Sobol's evenly spread points, where there are too many sensors for a rule in each direction."""
    from scipy.stats import qmc

    spreads, axes = np.linalg.eigh(matrix)
    points = qmc.Sobol(len(edges), rng=0).random_base2(_SAMPLE).clip(1e-12, 1 - 1e-12)
    scores = (axes * np.sqrt(np.maximum(spreads, 0)))[:, ::-1] @ special().ndtri(points).T
    cells = [of[ends[1:-1].searchsorted(row)] for of, ends, row in zip(groups, edges, scores, strict=True)]
    shape = [int(one.max()) + 1 for one in groups]
    counts = np.bincount(np.ravel_multi_index(cells, shape), minlength=int(np.prod(shape)))
    return counts.reshape(shape) / len(points)
