"""The sets of trees to choose from, and how the best of each is found."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from screener_core.studies.thresholds.dials import STOP
from screener_core.studies.thresholds.levels import best_on_grid, coarse_grid, compare, leaders, whole_grid
from screener_core.studies.thresholds.newton import best_polished
from screener_core.studies.thresholds.orders import Orders
from screener_core.studies.thresholds.patterns import Independent
from screener_core.studies.thresholds.search import Search, monotone_search
from screener_core.studies.thresholds.task import Task, Trial
from screener_core.studies.thresholds.trees import (
    Tree,
    given,
    is_complete,
    keeps_order,
    monotone_trees,
    reading_all,
)

_MOST_STATES = 1_000_000
"""Of the dynamic programme, over all the settings that it takes at once."""


@dataclass(frozen=True, eq=False)
class Found:
    """`proven` says that every tree of the family was tried at every setting."""

    best: Trial
    compared: int
    proven: bool = False


class Family(ABC):
    @abstractmethod
    def best(self, task: Task) -> Found: ...

    @abstractmethod
    def candidates(self, task: Task) -> list[Tree]:
        """Trees among which a good one is, found quickly."""

    @property
    def may_leave_out(self) -> bool:
        return False

    def tidied(self, task: Task, trial: Trial) -> Trial:
        """Without sensors that always or never alarm. A free one ties with its absence, and may stay on."""
        for at, (dial, level) in enumerate(zip(task.dials, trial.levels, strict=True)):
            if self.may_leave_out and dial.outcomes <= STOP and level in (0, len(dial.cuts) - 1):
                tree = given(trial.tree, at, level == 0)
                trial = replace(trial, tree=tree) if keeps_order(tree, task.earlier) else trial
        return replace(trial, tree=reading_all(trial.tree, task.firsts))


@dataclass(frozen=True)
class Enumerated(Family):
    """The monotone trees that are `complete`, or else those that leave a sensor out; with None, both."""

    complete: bool | None = True

    @property
    def may_leave_out(self) -> bool:
        return not self.complete

    def candidates(self, task: Task) -> list[Tree]:
        by_function = monotone_trees(task.count).items()
        trees = chain.from_iterable(
            trees for one, trees in by_function if self.complete in (None, is_complete(one, task.count))
        )
        return [tree for tree in trees if not any(task.earlier) or keeps_order(tree, task.earlier)]

    def best(self, task: Task) -> Found:
        trees = self.candidates(task)
        task.progress.report(None, f"Comparing {len(trees):,} trees")
        grid = whole_grid(task, min(4e10 / (len(trees) * task.patterns.count * 2), task.affords(1)))
        if grid is None:
            return Found(best_polished(task, compare(task, trees)), len(trees))
        levels, losses = best_on_grid(task, task.losses(trees), grid)
        at = int(losses.argmin())
        return Found(Trial(trees[at], levels[:, at], losses[at]), len(trees), not task.progress.should_stop)


@dataclass(frozen=True)
class Searched(Family):
    """Monotone trees. Unless they must be `complete`, they may leave sensors out."""

    complete: bool = False

    @property
    def may_leave_out(self) -> bool:
        return not self.complete

    def candidates(self, task: Task) -> list[Tree]:
        return [one.tree for one in monotone_search(task, self.complete).run(2, report=False)]

    def best(self, task: Task) -> Found:
        search = monotone_search(task, self.complete)
        quick = isinstance(task.patterns, Independent) and task.count <= 8
        best = best_polished(task, search.run(8 * task.count if quick else 16))
        return Found(best, len(search.tried))


@dataclass(frozen=True)
class Structured(Family):
    """Every order in which one function can be found out."""

    function: int

    def candidates(self, task: Task) -> list[Tree]:
        orders = Orders(task)
        grid = coarse_grid(task, min(max(_MOST_STATES // 5 // orders.states, 2), 200, task.affords(0.2, 8)))
        return list(dict.fromkeys(orders.trees(grid, self.function)))

    def best(self, task: Task) -> Found:
        task.progress.report(None, "Setting the levels and the order")
        search = Search(task, self.function.__eq__)
        if proven := self._at_every_setting(task, search.orders):
            return proven
        trees = self.candidates(task)
        best = search.finished(compare(task, trees, 0.5)[:3])
        return Found(best_polished(task, best), len(search.tried.union(trees)))

    def _at_every_setting(self, task: Task, orders: Orders) -> Found | None:
        grid = whole_grid(task, min(20 * _MOST_STATES / orders.states, task.affords(1)))
        if grid is None:
            return None
        trials = []
        for part in np.array_split(grid, -(-grid.shape[1] // max(_MOST_STATES // orders.states, 1)), axis=1):
            losses, _ = orders.solve(part, self.function)
            levels = part[:, losses.argmin()]
            trials.append(Trial(orders.trees(levels[:, None], self.function)[0], levels, losses.min()))
            if task.progress.should_stop:
                break
        best = leaders(trials, len(trials))
        return Found(best[0], len(best), not task.progress.should_stop)
