"""The linear programme over the trees found so far."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from screener_core.model.population import Floats

SLACK = 1e-9
"""A limit is met within this share of itself."""
_SIZE_OF_NOTHING = 1e-6
_TOLERANCES = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
_WAYS: tuple[dict[str, Any], ...] = (
    {"method": "highs-ds", "options": {"presolve": False, **_TOLERANCES}},
    {"method": "highs-ipm"},
)


def sizes_of(limits: Floats) -> Floats:
    """What each row is divided by, so that the solver's tolerance does not swallow a tiny limit."""
    return np.where(limits > 0, np.maximum(limits, 1e-15), _SIZE_OF_NOTHING)


@dataclass(frozen=True, eq=False)
class Programme:
    """The least `objective` · measures + `stretch_cost` × z, with `rows` · measures ≤ `most` + `stretch` × z.

    The one extra variable z is how far limits are broken, or how busy the busiest capacity is.
    """

    objective: Floats
    rows: Floats
    most: Floats
    stretch: Floats
    stretch_cost: float = 0.0


@dataclass(frozen=True, eq=False)
class Mix:
    """The share of each tree. `prices` say what a unit more of each row would save."""

    shares: Floats
    uses: Floats
    value: float
    prices: Floats


def best_mix(programme: Programme, uses: Floats, about: float) -> Mix | None:
    """`uses` has a row for each tree, and the value is of the order of `about`. None if no mix fits."""
    from scipy.optimize import linprog

    sizes = sizes_of(programme.most + programme.stretch * (programme.most == 0))
    table = np.column_stack([programme.rows @ uses.T, -programme.stretch]) / sizes[:, None]
    costs = np.append(uses @ programme.objective, programme.stretch_cost) / about
    # A tree that breaks a limit many times over can have only a tiny share, which has to be exact too.
    shrunk = 1 / np.sqrt(np.maximum(table.max(axis=0, initial=1.0), 1.0))
    whole = np.append(shrunk[:-1], 0)[None]
    nothing = (programme.most == 0) & (programme.stretch <= _SIZE_OF_NOTHING)
    for way in _WAYS:
        found = linprog(costs * shrunk, table * shrunk, programme.most / sizes, whole, [1], **way)
        if found.status == 0:
            shares = np.where(found.x > 1e-13, found.x * shrunk, 0)[:-1]
            # A limit of nothing means nothing, and not what the solver's tolerance lets through.
            shares[(shares < 1e-7) & (programme.rows[nothing] @ uses.T > 0).any(axis=0)] = 0
            shares /= shares.sum()
            prices = np.maximum(-found.ineqlin.marginals, 0) * about / sizes
            return _mix(programme, shares, shares @ uses, prices)
    return None


def _mix(programme: Programme, shares: Floats, uses: Floats, prices: Floats) -> Mix:
    stretching = programme.stretch > 0
    over = (programme.rows @ uses - programme.most)[stretching] / programme.stretch[stretching]
    value = programme.objective @ uses + programme.stretch_cost * over.max(initial=0.0)
    # Prices that come to more than the stretch costs would prove nothing.
    if (paid := prices @ programme.stretch) > programme.stretch_cost:
        prices = np.where(stretching, prices * programme.stretch_cost / paid, prices)
    return Mix(shares, uses, float(value), prices)
