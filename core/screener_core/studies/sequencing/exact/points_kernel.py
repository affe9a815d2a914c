"""The compiled loop of the dynamic programme for a points rule. Importing this loads numba."""

import numpy as np
from numba import uint64

from screener_core.studies.sequencing.exact.table_kernels import Array, compiled


@compiled
def solve_sums(
    start: int,
    end: int,
    values: Array,
    bands: Array,
    costs: Array,
    chances: Array,
    points: Array,
    earlier: Array,
    always: int,
) -> None:
    """Fills in the rows of `values` for these sets of questions asked, from the rows of larger sets."""
    top, most = len(bands) - 1, np.array([points[question].max() for question in range(len(costs))])
    for asked in range(end - 1, start - 1, -1):
        to_come = 0
        for question in range(len(costs)):
            to_come += 0 if asked >> question & 1 else most[question]
        for total in range(top + 1):
            values[asked, total] = 0.0
            if always & ~asked or bands[total] != bands[min(total + to_come, top)]:
                values[asked, total] = np.inf
        for question in range(len(costs)):
            if not (asked >> question & 1 or earlier[question] & ~asked):
                after = uint64(asked | 1 << question)
                for total in range(top + 1):
                    value = costs[question]
                    for answer in range(points.shape[1]):
                        reached = uint64(min(total + points[question, answer], top))
                        value += chances[question, answer] * values[after, reached]
                    values[asked, total] = min(values[asked, total], value)
