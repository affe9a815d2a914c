"""Naming the limits that cannot all be met."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, combinations, islice

from screener_core.studies.port.generation import Pool
from screener_core.studies.port.goals import Limit
from screener_core.studies.port.master import SLACK, Mix

_MOST_SETS_TRIED = 300


@dataclass(frozen=True, eq=False)
class Conflict:
    """Its `limits` cannot be met together, though any fewer of them can.

    `needs` is what each would have to be eased to for every other limit to be met, if that is enough.
    `nearest` is a plan that gives way on one of them, or else on all limits alike.
    """

    limits: tuple[Limit, ...]
    needs: tuple[float | None, ...]
    proved: bool
    nearest: Mix


def smallest_conflict(pool: Pool, limits: Sequence[Limit]) -> Conflict:
    """Drop each limit that the conflict can do without. Then look for a smaller one among the others."""

    def clash(some: Sequence[Limit]) -> bool:
        return bool(some) and pool.nearest(some).mix.value > SLACK

    kept = list(limits)
    for limit in limits:
        if clash(rest := [one for one in kept if one is not limit]) and not pool.stopped:
            kept = rest
    smaller = chain.from_iterable(combinations(limits, size) for size in range(1, len(kept)))
    for some in islice(smaller, _MOST_SETS_TRIED):
        if clash(some) and not pool.stopped:
            kept = list(some)
            break
    proved = pool.source.proves and pool.nearest(kept).bound > 0
    ways = [_giving_way(pool, one, limits) for one in kept]
    nearest = next(filter(None, reversed(ways)), None) or pool.nearest(limits, settle=False).mix
    return Conflict(tuple(kept), tuple(one.value if one else None for one in ways), proved, nearest)


def _giving_way(pool: Pool, limit: Limit, among: Sequence[Limit]) -> Mix | None:
    others = [one for one in among if one is not limit]
    if pool.nearest(others).mix.value > SLACK:
        return None
    reached = pool.solve(pool.programme(limit.of, others), 0.0, 1e-6 if pool.source.exact else 3e-3)
    return reached.mix if reached else None
