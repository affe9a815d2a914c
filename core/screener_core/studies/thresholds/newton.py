"""The last digits of levels on smooth distributions: Newton's steps where they descend, else the gradient's.

The expected loss is linear in each sensor's chances, so its derivatives are the same sum with a sensor's
chances replaced by theirs.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from screener_core.model.population import Floats
from screener_core.studies.thresholds.levels import NEWTON
from screener_core.studies.thresholds.patterns import Independent, summed_out
from screener_core.studies.thresholds.task import Task, Trial

_MOST_STEPS = 30
_LENGTHS = 0.5 ** np.arange(-1, 9)
_NUDGE = 0.02
"""For differences, as a share of the distance between a dial's neighbouring levels."""


def best_polished(task: Task, trials: Sequence[Trial]) -> Trial:
    """Of trials that come best first. Only those within the grid's error of the best can overtake it."""
    best = trials[0]
    if task.method == NEWTON and isinstance(task.patterns, Independent):
        for trial in [one for one in trials if one.loss <= best.loss * 1.003][:12]:
            if not task.progress.should_stop and (polished := _polished(task, trial)).beats(best):
                best = polished
    return best


def _polished(task: Task, trial: Trial) -> Trial:
    free = [
        at for at, dial in enumerate(task.dials) if dial.smooth and 0 < trial.levels[at] < len(dial.cuts) - 1
    ]
    if not free:
        return trial
    surface, cuts, least = _Surface(task, trial, free), task.cuts_of(trial), trial.loss
    for _ in range(_MOST_STEPS):
        tried = np.tile(cuts[:, None], 2 * len(_LENGTHS))
        steps = np.hstack([np.outer(step, _LENGTHS) for step in _steps(*surface.derivatives(cuts))])
        tried[free] += surface.units[:, None] * steps
        losses = surface.losses(tried)
        if not losses.min() < least * (1 - 1e-14):
            break
        cuts, least = tried[:, losses.argmin()], float(losses.min())
    return Trial(trial.tree, trial.levels, least, cuts)


def _steps(gradient: Floats, hessian: Floats) -> tuple[Floats, Floats]:
    """Newton's step, turned downhill where the surface is not a bowl, and the steepest way down."""
    curvatures, axes = np.linalg.eigh(hessian)
    floor = max(1e-10 * np.abs(curvatures).max(), 1e-200)
    newton = -axes @ (axes.T @ gradient / np.maximum(np.abs(curvatures), floor))
    return np.clip(newton, -20, 20), -gradient / max(np.abs(gradient).max(), 1e-200)


class _Surface:
    """One tree's loss over the `free` sensors' cuts, in `units` that make their scales alike."""

    def __init__(self, task: Task, trial: Trial, free: list[int]) -> None:
        self._dials, self._free, self._losses = task.dials, free, task.losses([trial.tree])
        self._held = [dial.chances[:, :, [at]] for dial, at in zip(task.dials, trial.levels, strict=True)]
        self.units = np.array([np.abs(np.gradient(task.dials[at].cuts)[trial.levels[at]]) for at in free])

    def _summed(self, replaced: dict[int, Floats], trials: int) -> Floats:
        factors = [replaced.get(at, held.repeat(trials, axis=2)) for at, held in enumerate(self._held)]
        return np.asarray(summed_out(self._losses.repeat(trials, axis=2), factors).sum(axis=(0, 1)))

    def losses(self, cuts: Floats) -> Floats:
        return self._summed({at: self._dials[at].chances_at(cuts[at]) for at in self._free}, cuts.shape[1])

    def derivatives(self, cuts: Floats) -> tuple[Floats, Floats]:
        size = len(self._free)
        pairs, once = list(combinations(range(size), 2)), np.eye(size, dtype=np.intp)
        # A column for each derivative: how often it differentiates by each sensor.
        orders = np.array([*once, *(2 * once), *(once[one] + once[other] for one, other in pairs)]).T
        stencils = np.array([[0, 1, 0], [-0.5, 0, 0.5], [1, -2, 1]]).T / _NUDGE ** np.arange(3)
        factors = {
            at: (self._dials[at].chances_at(cuts[at] + unit * _NUDGE * np.arange(-1, 2)) @ stencils)[
                ..., order
            ]
            for at, unit, order in zip(self._free, self.units, orders, strict=True)
        }
        sums = self._summed(factors, orders.shape[1])
        hessian = np.diag(sums[size : 2 * size])
        for (one, other), mixed in zip(pairs, sums[2 * size :], strict=True):
            hessian[one, other] = hessian[other, one] = mixed
        return sums[:size], hessian
