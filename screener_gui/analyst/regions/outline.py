"""The lines between verdicts on a map. An outline has a row (x1, y1, x2, y2) for each piece."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from screener_gui.plots.chart.axis import Numbers

Verdicts = NDArray[np.int16]
Judge = Callable[[Numbers, Numbers], Verdicts]  # The verdicts at some points.

_HALVINGS = 4


def middles(edges: Numbers) -> Numbers:
    return (edges[1:] + edges[:-1]) / 2


def stepped_outline(verdicts: Verdicts, x: Numbers, y: Numbers) -> Numbers:
    """Each side that two pixels with different verdicts share. `x` and `y` are the pixels' edges."""
    column, row = np.nonzero(verdicts[1:] != verdicts[:-1])
    upright = np.column_stack([x[column + 1], y[row], x[column + 1], y[row + 1]])
    column, row = np.nonzero(verdicts[:, 1:] != verdicts[:, :-1])
    return np.vstack([upright, np.column_stack([x[column], y[row + 1], x[column + 1], y[row + 1]])])


def smooth_outline(verdicts: Verdicts, x: Numbers, y: Numbers, judge: Judge) -> Numbers:
    """Marching squares, through the points between pixels at which the verdict truly changes.

    The crossings around a pixel's corner are joined at their mean, which serves any number of verdicts.
    """
    beside, above = (np.argwhere(np.diff(verdicts, axis=axis)) for axis in (0, 1))
    first = np.vstack([beside, above])
    if not len(first):
        return np.empty((0, 4))
    step = np.repeat([(1, 0), (0, 1)], [len(beside), len(above)], axis=0)
    near, far = (
        np.column_stack([middles(x)[at[:, 0]], middles(y)[at[:, 1]]]) for at in (first, first + step)
    )
    crossings = np.tile(_crossings(near, far, verdicts[first[:, 0], first[:, 1]], judge), (2, 1))
    corners = np.vstack([first + step, first + 1]) @ (len(y), 1)  # The two ends of each shared side.
    _, corner, counts = np.unique(corners, return_inverse=True, return_counts=True)
    means = np.column_stack([np.bincount(corner, one) / counts for one in crossings.T])
    return np.hstack([crossings, means[corner]])


def strokes(outline: Numbers) -> Numbers:
    """The pieces end to end, as points (x, y) with NaN between strokes. Drawn singly, they look ragged."""
    neighbours = defaultdict[tuple[float, float], list[tuple[float, float]]](list)
    for x1, y1, x2, y2 in outline.tolist():
        neighbours[x1, y1].append((x2, y2))
        neighbours[x2, y2].append((x1, y1))
    points: list[tuple[float, float]] = []
    for start in neighbours:
        while neighbours[here := start]:
            points.append(here)
            while neighbours[here]:
                before, here = here, neighbours[here].pop()
                neighbours[here].remove(before)
                points.append(here)
            points.append((np.nan, np.nan))
    return np.array(points).reshape(-1, 2)


def _crossings(near: Numbers, far: Numbers, near_verdicts: Verdicts, judge: Judge) -> Numbers:
    for _ in range(_HALVINGS):
        middle = (near + far) / 2
        same = (judge(middle[:, 0], middle[:, 1]) == near_verdicts)[:, None]
        near, far = np.where(same, middle, near), np.where(same, far, middle)
    return (near + far) / 2
