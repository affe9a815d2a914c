"""Binary trees over the sensors' alarms, and the functions that they compute.

A function of `count` alarms is one whole number: bit x is set if the pattern x denies, and bit i of x says
whether sensor i alarms.
"""

from collections.abc import Sequence
from functools import cache
from typing import TypeAlias

Tree: TypeAlias = "bool | tuple[int, Tree, Tree]"
"""Whether to deny; or a sensor's number, what follows if it is quiet, and what follows if it alarms."""

MOST_ENUMERATED = 4
"""Five sensors have 263,515,920 complete monotone trees."""


def reading(sensor: int, quiet: Tree, alarm: Tree) -> Tree:
    return quiet if quiet == alarm else (sensor, quiet, alarm)


def given(tree: Tree, sensor: int, alarms: bool) -> Tree:
    """What is left of the tree once this sensor's alarm is known."""
    if isinstance(tree, bool):
        return tree
    if tree[0] == sensor:
        return tree[2] if alarms else tree[1]
    return reading(tree[0], given(tree[1], sensor, alarms), given(tree[2], sensor, alarms))


def sensors_in(tree: Tree) -> set[int]:
    return set() if isinstance(tree, bool) else {tree[0], *sensors_in(tree[1]), *sensors_in(tree[2])}


def keeps_order(tree: Tree, earlier: Sequence[int], read: int = 0) -> bool:
    """`earlier` has, for each sensor, the bits of those that must be read before it."""
    if isinstance(tree, bool):
        return True
    sensor, now = tree[0], read | 1 << tree[0]
    allowed = not earlier[sensor] & ~read
    return allowed and keeps_order(tree[1], earlier, now) and keeps_order(tree[2], earlier, now)


def reading_all(tree: Tree, sensors: Sequence[int]) -> Tree:
    """The same verdicts, but none is given until these sensors are read. The unread come in this order."""
    if not sensors:
        return tree
    sensor, quiet, alarm = (sensors[0], tree, tree) if isinstance(tree, bool) else tree
    unread = [one for one in sensors if one != sensor]
    return sensor, reading_all(quiet, unread), reading_all(alarm, unread)


@cache
def _quiet_patterns(count: int) -> tuple[int, ...]:
    return tuple(sum(1 << x for x in range(2**count) if not x >> sensor & 1) for sensor in range(count))


def function_of(tree: Tree, count: int) -> int:
    if isinstance(tree, bool):
        return (1 << 2**count) - 1 if tree else 0
    quiet = _quiet_patterns(count)[tree[0]]
    return function_of(tree[1], count) & quiet | function_of(tree[2], count) & ~quiet


def _halves(function: int, count: int) -> list[tuple[int, int]]:
    """For each sensor, the function when it is quiet and when it alarms, on the same bits."""
    return [(function & quiet, function >> 2**at & quiet) for at, quiet in enumerate(_quiet_patterns(count))]


def is_monotone(function: int, count: int) -> bool:
    """A further alarm never turns deny into clear."""
    return not any(quiet & ~alarm for quiet, alarm in _halves(function, count))


def is_complete(function: int, count: int) -> bool:
    """Every sensor can matter."""
    return all(quiet != alarm for quiet, alarm in _halves(function, count))


def made_monotone(function: int, count: int) -> int:
    """Also denies every pattern that has more alarms than one which is denied."""
    for sensor, quiet in enumerate(_quiet_patterns(count)):
        function |= (function & quiet) << 2**sensor
    return function


def at_least(alarms: int, count: int) -> int:
    return sum(1 << x for x in range(2**count) if x.bit_count() >= alarms)


def least_denied(function: int, count: int) -> list[list[int]]:
    """Of a monotone function, the sets of alarms that deny and have none to spare."""
    for sensor, (quiet, _) in enumerate(_halves(function, count)):
        function &= ~(quiet << 2**sensor)
    sets = [[at for at in range(count) if x >> at & 1] for x in range(2**count) if function >> x & 1]
    return sorted(sets, key=lambda alarms: (len(alarms), alarms))


@cache
def monotone_trees(count: int) -> dict[int, list[Tree]]:
    """By function, every tree in which no sensor repeats on a path and no node has two equal subtrees."""

    @cache
    def over(sensors: frozenset[int]) -> dict[int, list[Tree]]:
        found: dict[int, list[Tree]] = {function_of(leaf, count): [leaf] for leaf in (False, True)}
        for sensor in sorted(sensors):
            below, quiet = over(sensors - {sensor}), _quiet_patterns(count)[sensor]
            for low, high in ((low, high) for low in below for high in below if not low & ~high):
                found.setdefault(low & quiet | high & ~quiet, []).extend(
                    (sensor, one, other) for one in below[low] for other in below[high] if one != other
                )
        return found

    return over(frozenset(range(count)))
