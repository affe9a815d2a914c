"""The best tree at given levels, by a dynamic programme over what has been read so far.

A state gives each sensor one of its outcomes, or one more value for "not read". It needs only the chances
of patterns, so it holds for dependent sensors too.
"""

import math

import numpy as np
from numpy.typing import NDArray

from screener_core.model.population import Floats
from screener_core.studies.thresholds.dials import ALARM, QUIET, STOP, Levels
from screener_core.studies.thresholds.task import Task
from screener_core.studies.thresholds.trees import Tree

_CLEAR, _DENY = -1, -2


class Orders:
    """Trees that compute a `function`. Without one, the verdicts are free too."""

    def __init__(self, task: Task) -> None:
        self._task, self._sizes = task, task.patterns.sizes
        self._strides = [math.prod(size + 1 for size in self._sizes[:at]) for at in range(task.count)]
        self.states = math.prod(size + 1 for size in self._sizes)
        read, self._stopped = np.zeros(self.states, np.intp), np.zeros(self.states, np.bool_)
        for at, (stride, size) in enumerate(zip(self._strides, self._sizes, strict=True)):
            outcome = np.arange(self.states) // stride % (size + 1)
            read |= (outcome < size) << at
            self._stopped |= (outcome == STOP) & (size > STOP)
        firsts = sum(1 << at for at in task.firsts)
        self._too_soon = (read & firsts != firsts) & ~self._stopped
        self._steps = self._ways_on(read)

    def _ways_on(self, read: Levels) -> list[tuple[int, Levels, Floats]]:
        """Deepest first: a sensor, the states in which it may be read, and its price in each."""
        task, steps = self._task, []
        depths = np.array([one.bit_count() for one in range(2**task.count)])[read]
        # So that a free sensor is not read for nothing.
        trifle = 1e-12 * (task.cost_of_reading[-1] or 1.0)
        for depth in reversed(range(task.count)):
            layer = np.flatnonzero((depths == depth) & ~self._stopped)
            for at, earlier in enumerate(task.earlier):
                states = layer[read[layer] & (earlier | 1 << at) == earlier]
                prices = task.cost_of_reading[read[states] | 1 << at] - task.cost_of_reading[read[states]]
                steps.append((at, states, prices + trifle))
        return steps

    def _by_state(self, by_pattern: Floats) -> Floats:
        for stride, size in zip(self._strides, self._sizes, strict=True):
            parts = by_pattern.reshape(-1, size, stride * by_pattern.shape[-1])
            whole = np.concatenate([parts, parts.sum(axis=1, keepdims=True)], axis=1)
            by_pattern = whole.reshape(-1, by_pattern.shape[-1])
        return by_pattern

    def _certain(self, function: int) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """The states in which every way on clears, and those in which every way on denies."""
        count = self._task.count
        bits = np.frombuffer(function.to_bytes(2**count // 8 + 1, "little"), np.uint8)
        denies = np.unpackbits(bits, count=2**count, bitorder="little").reshape((2,) * count)
        unstopped = [(0, size - 2) for size in reversed(self._sizes)]
        verdicts = [np.pad(one, unstopped).ravel() for one in (denies, 1 - denies)]
        ways = self._by_state(np.array(verdicts, np.float64).T)
        return ways[:, 0] == 0, ways[:, 1] == 0

    def solve(self, levels: Levels, function: int | None) -> tuple[Floats, NDArray[np.int8]]:
        """For each setting the least loss and, by state and setting, what to do."""
        prices, chances = self._task.prices, self._task.patterns.chances(levels)
        share, denied, cleared = (
            self._by_state(np.tensordot(by_class, chances, 1))
            for by_class in (prices.readings, prices.denied, prices.cleared)
        )
        cleared[self._stopped] = np.inf
        open_states = ~self._stopped
        if function is not None:
            clears, denies = self._certain(function)
            cleared[~clears], denied[~denies] = np.inf, np.inf
            open_states = ~clears & ~denies
        cleared[self._too_soon] = denied[self._too_soon] = np.inf
        open_states |= self._too_soon
        least, moves = np.minimum(cleared, denied), np.where(cleared < denied, _CLEAR, _DENY).astype(np.int8)
        for sensor, allowed, price in self._steps:
            states, stride, size = allowed[open_states[allowed]], self._strides[sensor], self._sizes[sensor]
            # The constant makes the smallest tree win where no item ever comes.
            loss = share[states] * price[open_states[allowed], None] + 1e-200
            for outcome in range(size):
                loss += least[states - (size - outcome) * stride]
            moves[states] = np.where(loss < least[states], sensor, moves[states])
            least[states] = np.minimum(loss, least[states])
        return least[-1], moves

    def trees(self, levels: Levels, function: int | None) -> list[Tree]:
        _, moves = self.solve(levels, function)
        return [self._tree(one, self.states - 1) for one in moves.T]

    def _tree(self, moves: NDArray[np.int8], state: int) -> Tree:
        if (sensor := int(moves[state])) < 0:
            return sensor == _DENY
        stride, size = self._strides[sensor], self._sizes[sensor]
        quiet, alarm = (self._tree(moves, state - (size - outcome) * stride) for outcome in (QUIET, ALARM))
        return sensor, quiet, alarm
