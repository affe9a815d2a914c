"""A local search among trees, with the levels tuned anew for every tree that it tries.

A step changes one subtree or swaps two sensors, or puts the whole tree in its best order. At a dead end
the search jumps a few steps from its best tree, or starts afresh from other levels.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations

import numpy as np

from screener_core.studies.thresholds.dials import Levels
from screener_core.studies.thresholds.levels import coarse_grid, from_many_starts, leaders, retuned, tuned
from screener_core.studies.thresholds.orders import Orders
from screener_core.studies.thresholds.task import Task, Trial
from screener_core.studies.thresholds.trees import (
    Tree,
    at_least,
    function_of,
    given,
    is_complete,
    is_monotone,
    keeps_order,
    made_monotone,
    reading,
    sensors_in,
)

_MOST_PLACES = 40
_MOST_STEPS = 40
_KEPT = 12
Way = tuple[tuple[int, bool, Tree], ...]
"""From the root: each sensor that was read, whether it alarmed, and the subtree not taken."""


def _places(tree: Tree, way: Way = ()) -> Iterator[tuple[Way, Tree]]:
    yield way, tree
    if not isinstance(tree, bool):
        yield from _places(tree[1], (*way, (tree[0], False, tree[2])))
        yield from _places(tree[2], (*way, (tree[0], True, tree[1])))


def _grafted(way: Way, tree: Tree) -> Tree:
    for sensor, alarmed, other in reversed(way):
        tree = reading(sensor, other, tree) if alarmed else reading(sensor, tree, other)
    return tree


def _swapped(tree: Tree, names: dict[int, int]) -> Tree:
    if isinstance(tree, bool):
        return tree
    return names.get(tree[0], tree[0]), _swapped(tree[1], names), _swapped(tree[2], names)


def _changes(tree: Tree, unread: list[int]) -> Iterator[Tree]:
    """Cut it off; or, for each sensor, drop it, read it first, let it decide, or give it the top place."""
    yield from (False, True)
    for sensor in unread:
        quiet, alarm = given(tree, sensor, False), given(tree, sensor, True)
        yield from (quiet, alarm, reading(sensor, quiet, alarm))
        for rest in (quiet, alarm):
            yield from (reading(sensor, False, rest), reading(sensor, rest, True))
        if not isinstance(tree, bool):
            yield _swapped(tree, {sensor: tree[0], tree[0]: sensor})


class Search:
    """Among the trees whose function is `allowed`. `tried` holds all it compared, and `met` the best."""

    def __init__(self, task: Task, allowed: Callable[[int], bool]) -> None:
        self._task, self._allowed, self.orders = task, allowed, Orders(task)
        self.tried: set[Tree] = set()
        self.met: list[Trial] = []
        self._dead_ends: dict[Tree, Trial] = {}

    def _fits(self, tree: Tree) -> bool:
        return self._allowed(function_of(tree, self._task.count)) and keeps_order(tree, self._task.earlier)

    def neighbours(self, tree: Tree) -> list[Tree]:
        """In random order. Of a large tree, only some."""
        task, places = self._task, list(_places(tree))
        found = [_swapped(tree, {a: b, b: a}) for a, b in combinations(range(task.count), 2)]
        for at in task.random.permutation(len(places))[: max(4, min(_MOST_PLACES, 4000 // len(places)))]:
            way, subtree = places[at]
            unread = sorted(set(range(task.count)) - {sensor for sensor, _, _ in way})
            found += [_grafted(way, one) for one in dict.fromkeys(_changes(subtree, unread))]
        fitting = [one for one in dict.fromkeys(found) if one != tree and self._fits(one)]
        return [fitting[at] for at in task.random.permutation(len(fitting))]

    def _ordered(self, levels: Levels, function: int) -> Tree:
        return self.orders.trees(levels[:, None], function)[0]

    def _grown(self, levels: Levels) -> list[Tree]:
        """The best tree of all at these levels, made monotone, if that is allowed."""
        count = self._task.count
        function = made_monotone(function_of(self.orders.trees(levels[:, None], None)[0], count), count)
        return [self._ordered(levels, function)] if self._allowed(function) else []

    def _step(self, here: Trial) -> Trial:
        task, start = self._task, here.levels[:, None]
        near, most = self.neighbours(here.tree), task.affords(0.05 / task.count, 8)
        if len(near) > most:
            losses = np.tensordot(task.patterns.chances(start)[..., 0], task.losses(near), 2)
            near = [near[at] for at in np.argsort(losses)[:most]]
        near += [self._ordered(here.levels, function_of(here.tree, task.count)), *self._grown(here.levels)]
        self.tried.update(near)
        glanced = tuned(task, near, start.repeat(len(near), axis=1), sweeps=2)
        settled = retuned(task, leaders(glanced, min(12, most // 4)))
        self.met = leaders([*self.met, *settled], _KEPT)
        return leaders(settled, 1)[0]

    def climb(self, here: Trial) -> Trial:
        for _ in range(_MOST_STEPS):
            known = self._dead_ends.get(here.tree)
            if self._task.progress.should_stop or (known and not here.beats(known)):
                return known if known and known.beats(here) else here
            if not (there := self._step(here)).beats(here):
                self._dead_ends[here.tree] = here
                break
            here = there
        return here

    def _afresh(self) -> list[Tree]:
        task = self._task
        levels = coarse_grid(task, 1)[:, 0]
        voting = at_least(int(task.random.integers(1, task.count + 1)), task.count)
        return (self._grown(levels) if task.random.random() < 0.5 else []) or [self._ordered(levels, voting)]

    def _jump(self, tree: Tree) -> list[Tree]:
        for _ in range(self._task.random.integers(2, 5)):
            near = self.neighbours(tree)
            # Most steps that cut a tree down lead to the same few stumps.
            tree = max(near[:3], key=lambda one: len(sensors_in(one)), default=tree)
        return [tree]

    def run(self, rounds: int, report: bool = True) -> list[Trial]:
        """The best trees that it met, best first."""
        task = self._task
        starts = min(task.affords(0.02 / task.count, 2), 16)
        found: list[Trial] = []
        for done in range(rounds):
            trees = self._afresh() if done < 3 or done % 2 else self._jump(found[done // 2 % len(found)].tree)
            self.tried.update(trees)
            start = from_many_starts(task, tuned(task, trees, coarse_grid(task, 1)), starts)[0]
            found = leaders([*found, self.climb(start)], 4)
            if task.progress.should_stop:
                return found
            if report:
                task.progress.report((done + 1) / rounds, f"Searching: {len(self.tried):,} trees compared")
        return self.finished(from_many_starts(task, found, 4 * starts))

    def finished(self, trials: Sequence[Trial]) -> list[Trial]:
        """Climbs from each. The runners-up come too, since finer levels may put one of them ahead."""
        climbed = [self.climb(one) for one in trials]
        return leaders([*climbed, *self.met], _KEPT)


def monotone_search(task: Task, complete: bool) -> Search:
    count = task.count
    return Search(task, lambda one: is_monotone(one, count) and (not complete or is_complete(one, count)))
