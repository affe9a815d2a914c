"""Setting the levels of many trees at once: from a coarse grid, then along fine ones or by bisection."""

import math
from collections.abc import Sequence

import numpy as np

from screener_core.model.population import Floats
from screener_core.studies.thresholds.dials import Levels
from screener_core.studies.thresholds.task import Task, Trial
from screener_core.studies.thresholds.trees import Tree

NEWTON, GRID, BISECT = "newton", "grid", "bisect"
_MOST_SWEEPS = 25
_BLOCK = 2**18


def whole_grid(task: Task, most: float) -> Levels | None:
    """Every setting there is, if the sensors have few enough."""
    sizes = [len(dial.cuts) for dial in task.dials]
    if not all(dial.whole for dial in task.dials) or math.prod(sizes) > most:
        return None
    return np.indices(sizes, np.intp).reshape(task.count, -1)


def coarse_grid(task: Task, most: int) -> Levels:
    """At most this many settings in random order: a whole grid where that can be fine enough."""
    axes = [dial.spread(max(int(most ** (1 / task.count) + 1e-9), 8)) for dial in task.dials]
    if math.prod(map(len, axes)) > most:
        return np.array([task.random.choice(axis, most) for axis in axes])
    return task.random.permutation(np.array(np.meshgrid(*axes)).reshape(task.count, -1), axis=1)


def best_on_grid(task: Task, losses: Floats, grid: Levels) -> tuple[Levels, Floats]:
    """For each tree, the best of these settings and its loss. Once stopped, the best of those tried."""
    by_tree = np.ascontiguousarray(losses.reshape(-1, losses.shape[2]).T)
    best, least = np.zeros(len(by_tree), np.intp), np.full(len(by_tree), np.inf)
    width = min(task.batch, 2048)
    for start in range(0, grid.shape[1], width):
        chances = task.patterns.chances(grid[:, start : start + width]).reshape(by_tree.shape[1], -1)
        height = _BLOCK // chances.shape[1]
        for part in (slice(first, first + height) for first in range(0, len(by_tree), height)):
            table = by_tree[part] @ chances
            places = table.argmin(axis=1)
            found = table[np.arange(len(table)), places]
            best[part] = np.where(found < least[part], start + places, best[part])
            least[part] = np.minimum(found, least[part])
        if task.progress.should_stop:
            break
    return grid[:, best], least


def tuned(task: Task, trees: Sequence[Tree], starts: Levels, sweeps: int = _MOST_SWEEPS) -> list[Trial]:
    """Each tree from its own start, to where no one level can do better. Once stopped, fewer come back."""
    trials: list[Trial] = []
    for first in range(0, len(trees), step := min(task.batch, 1024)):
        some, levels = trees[first : first + step], starts[:, first : first + step].copy()
        settle = _bisect if task.method == BISECT else _sweep
        losses = settle(task, task.losses(some), levels, sweeps)
        trials += map(Trial, some, levels.T, losses.tolist())
        if task.progress.should_stop:
            break
    return trials


def _sweep(task: Task, losses: Floats, levels: Levels, sweeps: int) -> Floats:
    """Each sensor in turn goes to the best of all its levels, so it steps over the dips on its own line."""
    least, moving = np.full(levels.shape[1], np.inf), np.arange(levels.shape[1])
    for _ in range(sweeps):
        before, here = least[moving], levels[:, moving]
        for sensor in range(task.count):
            lines = task.patterns.line(losses, here, sensor)
            here[sensor] = lines.argmin(axis=1)
        levels[:, moving], least[moving] = here, lines[np.arange(len(moving)), here[-1]]
        gaining = least[moving] < before * (1 - 1e-9)
        if not gaining.any() or task.progress.should_stop:
            break
        moving, losses = moving[gaining], losses.compress(gaining, axis=2)
    return least


def _bisect(task: Task, losses: Floats, levels: Levels, sweeps: int) -> Floats:
    """Try the middle of the range on each side of a level, keep the best, and halve the range.

    The survey's section 4.3, with each width tried again while it still helps.
    """
    least = task.patterns.expected(losses, levels)
    sizes = [len(dial.cuts) for dial in task.dials]
    for halving in range(1, max(sizes).bit_length() + 1):
        for _ in range(min(sweeps, 4)):
            before = least
            for sensor, side in ((sensor, side) for sensor in range(task.count) for side in (-1, 1)):
                tried, size = levels.copy(), sizes[sensor]
                tried[sensor] = np.clip(levels[sensor] + side * max(size >> halving, 1), 0, size - 1)
                found = task.patterns.expected(losses, tried)
                levels[sensor] = np.where(found < least, tried[sensor], levels[sensor])
                least = np.minimum(found, least)
            if task.progress.should_stop:
                return least
            if (least == before).all():
                break
    return least


def leaders(trials: Sequence[Trial], count: int) -> list[Trial]:
    """The best trial of each of the best trees, best first."""
    best: dict[Tree, Trial] = {}
    for trial in sorted(trials, key=lambda one: one.loss):
        best.setdefault(trial.tree, trial)
        if len(best) == count:
            break
    return list(best.values())


def retuned(task: Task, trials: Sequence[Trial]) -> list[Trial]:
    return tuned(task, [one.tree for one in trials], np.array([one.levels for one in trials]).T)


def from_many_starts(task: Task, trials: Sequence[Trial], starts: int) -> list[Trial]:
    """The way out of local minima: these trees again, from settings all over the grid. Best first."""
    if task.progress.should_stop:
        return leaders(trials, len(trials))
    grid = coarse_grid(task, starts)
    trees = [one.tree for one in trials for _ in range(grid.shape[1])]
    return leaders([*trials, *tuned(task, trees, np.tile(grid, len(trials)))], len(trials))


def compare(task: Task, trees: Sequence[Tree], work: float = 1.0) -> list[Trial]:
    """The best of these trees, best first, after each was tuned from its best point on a coarse grid.

    On rows only the most promising are tuned.
    """
    cells = len(trees) * task.patterns.count * task.patterns.classes
    points = min(int(work * 2.5e9 / cells) + 1, task.affords(work, 50), int(work * 20_000))
    starts, losses = best_on_grid(task, task.losses(trees), coarse_grid(task, points))
    trials = task.affords(work / (5 * task.count), 8)
    promising = np.argsort(losses)[:trials]
    found = tuned(task, [trees[at] for at in promising], starts[:, promising])
    best = leaders(found, min(int(work * 120), max(trials // 40, 3)))
    return from_many_starts(task, best, min(max(trials // len(best), 4), 40 if len(best) > 12 else 200))
