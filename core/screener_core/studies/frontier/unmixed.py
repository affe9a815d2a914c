"""Plans that lie below the frontier, for sites that cannot toss coins.

Without mixing, the bins of a sensor make a knapsack. The first few readings keep every undominated
choice, thinned where those are many. Further down, only the exact curves' vertices are used.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from screener_core.model.population import Floats
from screener_core.studies.frontier.curve import undominated
from screener_core.studies.frontier.curves import Builder, Curves
from screener_core.studies.frontier.fusion import COST, GAIN, SPENT
from screener_core.studies.frontier.plans import Batch, Tree

_MOST_SUMS = 250
_KEPT, _KEPT_AT_THE_TOP = 120, 1500
_VERTEX = -1


@dataclass(frozen=True, eq=False)
class _Choices:
    """Rows of cost, gain and spending. Each reads a sensor and `picks` for each bin, or is a vertex."""

    figures: Floats
    sensors: NDArray[np.intp]
    picks: NDArray[np.intp]


def unmixed_plans(curves: Curves) -> Batch:
    sets, sums = curves.sets, 0
    found: dict[int, _Choices] = {}
    searched: list[int] = []
    for layer in sets.layers:
        sums += sum(len(sets.bins[at]) * len(rows) for at, rows in sets.moves(layer))
        if sums > _MOST_SUMS and searched:
            break
        searched += layer.tolist()
    for mask in reversed(searched):
        found[mask] = _choices(curves, mask, found)

    def tree(number: int) -> Tree:
        builder = Builder(curves)
        root = _node(builder, curves, found, 0, number)
        return Tree(builder.graph.nodes(), root)

    return Batch(*curves.figures(*found[0].figures.T), tree)


def _vertices(curves: Curves, mask: int) -> _Choices:
    figures = curves.by_set[mask][:, [COST, GAIN, SPENT]]
    picks = np.zeros((len(figures), max([1, *map(len, curves.sets.bins)])), np.intp)
    picks[:, 0] = np.arange(len(figures))
    return _Choices(figures, np.full(len(figures), _VERTEX), picks)


def _choices(curves: Curves, mask: int, found: dict[int, _Choices]) -> _Choices:
    parts, most = [_vertices(curves, mask)], _KEPT if mask else _KEPT_AT_THE_TOP
    for at in curves.sets.next_sensors(mask):
        after, bins = mask | 1 << at, curves.sets.bins[at]
        below = found[after].figures if after in found else curves.by_set[after][:, :3]
        offered = _thinned(below, _KEPT)
        figures, picks = curves.start(mask, at)[None, :3], np.zeros_like(parts[0].picks[:1])
        for one, (harmless, threat) in enumerate(zip(bins.harmless, bins.threat, strict=True)):
            sums = (figures[:, None] + below[offered] * [harmless, threat, threat]).reshape(-1, 3)
            kept = _thinned(sums, most if one == len(bins) - 1 else 2 * _KEPT)
            figures, picks = sums[kept], picks[kept // len(offered)]
            picks[:, one] = offered[kept % len(offered)]
        parts.append(_Choices(figures, np.full(len(figures), at), picks))
    figures = np.concatenate([part.figures for part in parts])
    kept = _thinned(figures, most) if mask else np.arange(len(figures))
    sensors = np.concatenate([part.sensors for part in parts])
    return _Choices(figures[kept], sensors[kept], np.concatenate([part.picks for part in parts])[kept])


def _thinned(figures: Floats, most: int) -> NDArray[np.intp]:
    """Undominated rows, evenly spread along their curve."""
    rows = np.arange(len(figures))
    if len(rows) > 16 * most:
        # Sorting is the slow part, so first keep the cheapest in each of many bands of gain.
        gains = figures[:, GAIN]
        bands = ((gains - gains.min()) * (16 * most / (np.ptp(gains) or 1))).astype(np.intp)
        least = np.full(16 * most + 1, np.inf)
        np.minimum.at(least, bands, figures[:, COST])
        rows = rows[figures[:, COST] <= np.minimum.accumulate(least[::-1])[::-1][bands]]
    rows = rows[undominated(figures[rows, COST], figures[rows, GAIN])]
    if len(rows) <= most:
        return rows
    along = (figures[rows, :2] / np.ptp(figures[rows, :2], axis=0)).sum(axis=1)
    return rows[np.unique(np.searchsorted(along[:-1], np.linspace(along[0], along[-1], most)))]


def _node(builder: Builder, curves: Curves, found: dict[int, _Choices], mask: int, number: int) -> int:
    if mask not in found:
        return builder.vertex(mask, number)
    at, picks = int(found[mask].sensors[number]), found[mask].picks[number].tolist()
    if at == _VERTEX:
        return builder.vertex(mask, picks[0])
    bins = len(curves.sets.bins[at])
    return builder.reading(at, [_node(builder, curves, found, mask | 1 << at, one) for one in picks[:bins]])
