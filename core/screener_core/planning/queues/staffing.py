"""The lanes needed: at each station, and in every hour, 95% of items wait no longer than the target."""

import math
from bisect import bisect_left
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from screener_core.model.population import Floats
from screener_core.planning.queues.flow import flow, waits_in_line
from screener_core.planning.queues.site import HOUR, MOST_LANES, Checkpoint
from screener_core.planning.queues.visits import WARM_UP, Indices, Visits
from screener_core.studies.progress import Progress

_LATE_SHARE = 0.05
_ENOUGH_FOR_AN_HOUR = 20
_ROUNDS = 6


def lanes_needed(site: Checkpoint, visits: Visits, progress: Progress) -> tuple[int | None, ...]:
    """None stands for over MOST_LANES. A station's lanes shape the next one's arrivals, so it repeats."""
    least = [math.floor(site.per_hour * one.work / HOUR + 1e-12) + 1 for one in site.stations]
    lanes = [min(math.floor(max(site.arrivals) * one.work / HOUR) + 1, MOST_LANES) for one in site.stations]
    for turn in range(_ROUNDS):
        reached, _ = flow(visits, lanes)
        found = []
        for station, guess in enumerate(lanes):
            progress.check()
            here = np.flatnonzero(visits.station == station)
            here = here[np.argsort(reached[here], kind="stable")]
            line = reached[here], visits.seconds[here], visits.hour[visits.item[here]]
            # After the first two rounds lanes are only added, so that the search cannot go in circles.
            floor = least[station] if turn < 2 else guess
            found.append(_fewest(partial(_enough, *line, site.target_wait), floor, guess))
        settled, lanes = found == lanes, [min(one, MOST_LANES) for one in found]
        if settled or len(lanes) == 1:
            break
    return tuple(one if one <= MOST_LANES else None for one in found)


def _enough(reached: Floats, seconds: Floats, hours: Indices, target: float, lanes: int) -> bool:
    counted = hours != WARM_UP
    late = (waits_in_line(reached, seconds, lanes) > target)[counted]
    items, lates = np.bincount(hours[counted]), np.bincount(hours[counted], late)
    in_each_hour = (lates <= _LATE_SHARE * items)[items >= _ENOUGH_FOR_AN_HOUR].all()
    return bool(in_each_hour and late.sum() <= _LATE_SHARE * len(late))


def _fewest(enough: Callable[[int], bool], least: int, guess: int) -> int:
    """Strides away from the guess, doubling, and then halves."""
    holds = cache(lambda lanes: lanes > MOST_LANES or (lanes >= least and enough(lanes)))
    low, high, stride = guess - 1, guess, 1
    while not holds(high):
        low, high, stride = high, high + stride, 2 * stride
    while holds(low):
        low, high, stride = low - stride, low, 2 * stride
    return low + bisect_left(range(low, high + 1), True, key=holds)
