"""Items through the stations, first come first served."""

import math
from collections.abc import Sequence
from heapq import heappop, heappush, heapreplace

import numpy as np

from screener_core.model.population import Floats
from screener_core.planning.queues.visits import Visits

_ROUNDING = 1e-5
"""Seconds. A shorter wait is the rounding of a late clock."""


def waits_in_line(reached: Floats, seconds: Floats, lanes: int) -> Floats:
    """Of one station's visits, given in order of arrival."""
    if lanes == 1:
        # Lindley's recursion, solved: the wait is how far the backlog stands above its lowest so far.
        backlog = np.cumsum(seconds) - seconds - reached
        return _tidy(backlog - np.minimum.accumulate(backlog))
    free, began = [-math.inf] * lanes, []
    for now, needed in zip(reached.tolist(), seconds.tolist(), strict=True):
        start = free[0] if free[0] > now else now
        heapreplace(free, start + needed)
        began.append(start)
    return _tidy(np.array(began) - reached)


def _tidy(waits: Floats) -> Floats:
    return np.where(waits > _ROUNDING, waits, 0.0)


def flow(visits: Visits, lanes: Sequence[int]) -> tuple[Floats, Floats]:
    """When each visit reaches its station, and how long it waits there."""
    if visits.order is None:
        return event_by_event(visits, lanes)
    reached, waits = visits.arrival[visits.item], np.zeros(len(visits.item))
    for station in visits.order:
        here = np.flatnonzero(visits.station == station)
        here = here[np.argsort(reached[here], kind="stable")]
        waits[here] = waits_in_line(reached[here], visits.seconds[here], lanes[station])
        on = here[visits.goes_on[here]]
        reached[on + 1] = reached[on] + waits[on] + visits.seconds[on]
    return reached, waits


def event_by_event(visits: Visits, lanes: Sequence[int]) -> tuple[Floats, Floats]:
    """For policies that take stations in different orders, or come back to one."""
    free = [[-math.inf] * count for count in lanes]
    lines = [free[station] for station in visits.station.tolist()]
    seconds, goes_on = visits.seconds.tolist(), visits.goes_on.tolist()
    reached, began = visits.arrival[visits.item].tolist(), [0.0] * len(seconds)
    coming = iter(np.flatnonzero(np.diff(visits.item, prepend=-1)).tolist())
    # Only the next arrival is among the events, which keeps the heap as small as the crowd inside.
    newest = next(coming, None)
    events = [] if newest is None else [(reached[newest], newest)]
    while events:
        now, visit = heappop(events)
        if visit == newest and (newest := next(coming, None)) is not None:
            heappush(events, (reached[newest], newest))
        line = lines[visit]
        began[visit] = start = line[0] if line[0] > now else now
        heapreplace(line, end := start + seconds[visit])
        if goes_on[visit]:
            reached[visit + 1] = end
            heappush(events, (end, visit + 1))
    return np.array(reached), _tidy(np.subtract(began, reached))
