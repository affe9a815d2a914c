"""Sensor fusion (Goldberg, Word, Boros and Kantor, 2008): one sensor above a frontier.

A curve has a row for each vertex, in these columns. Its gain is its detection, less what is spent on
threats at the going rate. The one function here runs as it stands on small lanes, and compiled on others.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from screener_core.model.population import Floats

COST, GAIN, SPENT, ACTION, TAKEN, SLOPE = range(6)
"""Cost on a harmless item, gain, cost on a threat, the sensor or verdict, the last slope taken to get
here, and the slope to the next vertex."""

CLEARS, DENIES = -2, -1
_ROUNDING = 1e-13

Fuse = Callable[[Floats, Floats, Floats, Floats, Floats, Floats], Floats]


def fuse(  # noqa: C901
    best: Floats, below: Floats, harmless: Floats, threat: Floats, ratios: Floats, start: Floats
) -> Floats:
    """The hull of `best` and of a sensor whose every bin goes on along the curve `below`.

    `start` holds what the sensor adds by itself. The bins' segments are merged by falling slope.
    """
    bins, last = len(ratios), len(below) - 1
    hull = np.empty((len(best) + bins * last + 1, 6))
    reached, slopes = np.zeros(bins, np.int64), np.zeros(bins)
    cost, gain, spent, taken = start[COST], start[GAIN], start[SPENT], np.inf
    for one in range(bins):
        at = reached[one] = last if ratios[one] == np.inf else 0
        cost += harmless[one] * below[at, COST]
        gain += threat[one] * below[at, GAIN]
        spent += threat[one] * below[at, SPENT]
        slopes[one] = ratios[one] * below[0, SLOPE] if at < last else 0.0
    size, old, fusing = 0, 0, True
    while fusing or old < len(best):
        # On a tie the vertex that was there first stays, so that no sensor is read for nothing.
        is_old = old < len(best) and (not fusing or best[old, COST] <= cost * (1 + _ROUNDING))
        x, y = (best[old, COST], best[old, GAIN]) if is_old else (cost, gain)
        if size == 0 or y > hull[size - 1, GAIN] + _ROUNDING:
            while size > 1:
                x0, y0 = hull[size - 2, COST], hull[size - 2, GAIN]
                rise, run = hull[size - 1, GAIN] - y0, hull[size - 1, COST] - x0
                if (rise - _ROUNDING) * (x - x0) > (y - y0) * run:
                    break
                size -= 1
            if size == 1 and x <= hull[0, COST] * (1 + _ROUNDING):
                size = 0
            hull[size, COST], hull[size, GAIN] = x, y
            hull[size, SPENT] = best[old, SPENT] if is_old else spent
            hull[size, ACTION] = best[old, ACTION] if is_old else start[ACTION]
            hull[size, TAKEN] = best[old, TAKEN] if is_old else taken
            size += 1
        if is_old:
            old += 1
            continue
        taken = 0.0
        for one in range(bins):
            taken = max(taken, slopes[one])
        fusing = taken > 0
        for one in range(bins):
            while fusing and slopes[one] == taken:
                at = reached[one] = reached[one] + 1
                cost += harmless[one] * (below[at, COST] - below[at - 1, COST])
                gain += threat[one] * (below[at, GAIN] - below[at - 1, GAIN])
                spent += threat[one] * (below[at, SPENT] - below[at - 1, SPENT])
                slopes[one] = ratios[one] * below[at, SLOPE]
    slope = 1e150
    for at in range(size - 1):
        run = max(hull[at + 1, COST] - hull[at, COST], 1e-150)
        slope = hull[at, SLOPE] = min(slope, (hull[at + 1, GAIN] - hull[at, GAIN]) / run)
    hull[size - 1, SLOPE] = 0.0
    return hull[:size].copy()


@cache
def compiled_fuse() -> Fuse:
    from numba import njit

    signature = "f8[:, ::1](f8[:, ::1], f8[:, ::1], f8[::1], f8[::1], f8[::1], f8[::1])"
    compiled: Fuse = njit(signature, nogil=True, cache=True, error_model="numpy")(fuse)
    return compiled
