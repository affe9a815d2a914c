"""The chance of each pattern of alarms at given levels: multiplied out, or counted in rows.

Patterns are numbered with the first sensor's outcome changing fastest. `losses` and chances are by class,
pattern and trial; `levels` by sensor and trial. A trial is one tree at one setting of the levels.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from screener_core.model.lane.items import Observed
from screener_core.model.population import Floats
from screener_core.studies.thresholds.dials import STOP, Dial, Levels


class Patterns(ABC):
    effort: float
    """Roughly the nanoseconds of one trial's `line`. Work is planned by it, so that no clock decides."""

    def __init__(self, dials: Sequence[Dial]) -> None:
        self.dials = dials
        self.sizes = [dial.outcomes for dial in dials]
        self.strides = [math.prod(self.sizes[:at]) for at in range(len(dials))]
        self.count, self.classes = math.prod(self.sizes), len(dials[0].chances)

    @abstractmethod
    def chances(self, levels: Levels) -> Floats: ...

    @abstractmethod
    def line(self, losses: Floats, levels: Levels, sensor: int) -> Floats:
        """For each trial, its expected loss at every level of one sensor, with the others held."""

    def expected(self, losses: Floats, levels: Levels) -> Floats:
        return np.asarray(np.einsum("cxt,cxt->t", losses, self.chances(levels)))


def summed_out(losses: Floats, factors: Sequence[Floats], keep: int | None = None) -> Floats:
    """Sums over independent sensors' outcomes. What is left is by class, `keep`'s outcome and trial."""
    classes, trials = len(losses), losses.shape[-1]
    for factor in reversed(factors[0 if keep is None else keep + 1 :]):
        losses = np.einsum("csxt,cst->cxt", losses.reshape(classes, factor.shape[1], -1, trials), factor)
    for factor in factors[: keep or 0]:
        losses = np.einsum("cxst,cst->cxt", losses.reshape(classes, -1, factor.shape[1], trials), factor)
    return losses


class Independent(Patterns):
    def __init__(self, dials: Sequence[Dial]) -> None:
        super().__init__(dials)
        self.effort = 3.0 * self.classes * self.count + 700

    def _factors(self, levels: Levels) -> list[Floats]:
        return [dial.chances.take(level, axis=2) for dial, level in zip(self.dials, levels, strict=True)]

    def chances(self, levels: Levels) -> Floats:
        joint = np.ones((self.classes, 1, levels.shape[1]))
        for factor in self._factors(levels):
            joint = (factor[:, :, None] * joint[:, None]).reshape(self.classes, -1, levels.shape[1])
        return joint

    def line(self, losses: Floats, levels: Levels, sensor: int) -> Floats:
        by_outcome, chances = summed_out(losses, self._factors(levels), sensor), self.dials[sensor].chances
        return by_outcome.reshape(-1, levels.shape[1]).T @ chances.reshape(-1, chances.shape[2])


class Counted(Patterns):
    """For sensors that depend on each other. Rows that no level tells apart are counted as one."""

    def __init__(self, dials: Sequence[Dial], rows: Observed) -> None:
        super().__init__(dials)
        table = np.array([rows.classes, *(_reach(dial, rows.columns[dial.sensor.id]) for dial in dials)])
        distinct, which = np.unique(table, axis=1, return_inverse=True)
        self._weights = np.bincount(which.ravel(), rows.weights)
        self._reaches = np.maximum(distinct[1:], 0).astype(np.int32)
        self._steps = np.where(distinct[1:] < 0, 0, np.array(self.strides)[:, None])
        self._all_quiet = distinct[0] * self.count + STOP * np.array(self.strides) @ (distinct[1:] < 0)
        self.effort = (12.0 + len(dials)) * len(self._weights) + 30_000

    def _cells(self, levels: Levels) -> Levels:
        """Each row's class and pattern, as one number."""
        pattern = np.zeros(len(self._weights), np.int16)
        for reach, stride, level in zip(self._reaches, self.strides, levels.tolist(), strict=True):
            pattern += (reach > level) * np.int16(stride)
        return np.asarray(self._all_quiet + pattern)

    def chances(self, levels: Levels) -> Floats:
        counts = [np.bincount(self._cells(one), self._weights, self.classes * self.count) for one in levels.T]
        return np.array(counts, np.float64).T.reshape(self.classes, self.count, -1)

    def line(self, losses: Floats, levels: Levels, sensor: int) -> Floats:
        size, silenced = len(self.dials[sensor].cuts), levels.copy()
        silenced[sensor] = size
        lines = np.empty((levels.shape[1], size))
        for trial, setting in enumerate(silenced.T):
            loss, cells = losses[:, :, trial].ravel(), self._cells(setting)
            quiet = loss.take(cells)
            more = (loss.take(cells + self._steps[sensor]) - quiet) * self._weights
            by_reach = np.bincount(self._reaches[sensor], more, size + 1)
            lines[trial] = np.einsum("r,r", quiet, self._weights) + by_reach[::-1].cumsum()[::-1][1:]
        return lines


def _reach(dial: Dial, readings: Floats) -> Levels:
    """How many levels each reading alarms at, or -1 if it stops the item."""
    stops = np.isnan(readings) | dial.sensor.always_denied(readings)
    return np.where(stops, -1, dial.levels_alarmed(readings))
