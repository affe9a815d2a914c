"""What the methods work on: the sensors' dials, what each outcome costs, and any tree's losses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from screener_core.model.lane.items import HARMLESS, Threats
from screener_core.model.lane.sensors import Setup
from screener_core.model.population import Floats
from screener_core.model.site import Site
from screener_core.studies.progress import Progress
from screener_core.studies.thresholds.dials import ALARM, QUIET, Dial, Levels
from screener_core.studies.thresholds.patterns import Patterns
from screener_core.studies.thresholds.trees import Tree, reading_all

_MOST_CELLS = 4_000_000


@dataclass(frozen=True, eq=False)
class Prices:
    """For each class: the weight of what its readings cost, and the loss if it is denied or cleared."""

    readings: Floats
    denied: Floats
    cleared: Floats

    @classmethod
    def weighing(cls, site: Site, threats: Threats, cost: float, miss: float, false_alarm: float) -> "Prices":
        """For a weighted sum of the cost per item, the miss rate and the false alarm rate."""
        weights = cost * threats.weights
        denied = site.inspection_cost * weights
        denied[HARMLESS] += site.delay_cost * weights[HARMLESS] + false_alarm
        return cls(weights, denied, miss * np.array([0, *threats.shares]))


@dataclass(frozen=True, eq=False)
class Trial:
    """A tree at one setting of the levels. `cuts` is for levels that lie between those of the dials."""

    tree: Tree
    levels: Levels
    loss: float
    cuts: Floats | None = None

    def beats(self, other: "Trial") -> bool:
        return self.loss < other.loss * (1 - 1e-10)


@dataclass(frozen=True, eq=False)
class Task:
    patterns: Patterns
    setups: Mapping[str, Setup]
    prices: Prices
    method: str
    progress: Progress
    random: np.random.Generator
    _known_paths: dict[Tree, NDArray[np.int16]] = field(default_factory=dict)

    @property
    def dials(self) -> Sequence[Dial]:
        return self.patterns.dials

    @property
    def count(self) -> int:
        return len(self.dials)

    @cached_property
    def earlier(self) -> list[int]:
        """For each sensor, the bits of those that must be read before it."""
        bits = {dial.sensor.id: 1 << at for at, dial in enumerate(self.dials)}
        return [sum(bits[name] for name in dial.sensor.after) for dial in self.dials]

    @cached_property
    def firsts(self) -> list[int]:
        """The sensors that read every item, each after those that it must follow."""
        marked = [at for at, dial in enumerate(self.dials) if dial.sensor.first]
        return sorted(marked, key=lambda at: self.earlier[at].bit_count())

    @cached_property
    def cost_of_reading(self) -> Floats:
        """For each set of sensors, as bits, with each set-up paid once."""
        read = np.arange(2**self.count)[:, None] >> np.arange(self.count) & 1
        costs = read @ np.array([dial.sensor.cost for dial in self.dials], np.float64)
        for name, setup in self.setups.items():
            costs += setup.cost * (read @ [dial.sensor.setup == name for dial in self.dials] > 0)
        return np.asarray(costs)

    def affords(self, work: float, least: int = 1) -> int:
        """How many trials' lines fit in this much work, where 1 is about a second."""
        return max(least, int(work * 1e9 / self.patterns.effort))

    @property
    def batch(self) -> int:
        """How many trials to take at once, so that memory stays small and Cancel is soon noticed."""
        return min(self.affords(0.01), max(1, _MOST_CELLS // (self.patterns.classes * self.patterns.count)))

    def losses(self, trees: Sequence[Tree]) -> Floats:
        """By class, pattern and tree."""
        if len(self._known_paths) * self.patterns.count > 5 * _MOST_CELLS:
            self._known_paths.clear()
        paths = np.array([self._paths(reading_all(tree, self.firsts)) for tree in trees]).T
        return np.ascontiguousarray(self._loss_of_path.take(paths, axis=1))

    @cached_property
    def _loss_of_path(self) -> Floats:
        spent = self.prices.readings[:, None] * self.cost_of_reading
        return np.hstack([spent + self.prices.cleared[:, None], spent + self.prices.denied[:, None]])

    @cached_property
    def _outcomes(self) -> list[tuple[NDArray[np.bool_], NDArray[np.bool_]]]:
        numbers, patterns = np.arange(self.patterns.count), self.patterns
        each = [numbers // step % size for step, size in zip(patterns.strides, patterns.sizes, strict=True)]
        return [(outcome == QUIET, outcome == ALARM) for outcome in each]

    def _paths(self, tree: Tree) -> NDArray[np.int16]:
        """For each pattern, a bit for each sensor that is read, and one above those if it is denied."""
        if (paths := self._known_paths.get(tree)) is None:
            if isinstance(tree, bool):
                paths = np.full(self.patterns.count, tree << self.count, np.int16)
            else:
                quiet, alarm = self._outcomes[tree[0]]
                otherwise = np.where(alarm, self._paths(tree[2]), self._paths(True))
                paths = np.where(quiet, self._paths(tree[1]), otherwise) | np.int16(1 << tree[0])
            self._known_paths[tree] = paths
        return paths

    def cuts_of(self, trial: Trial) -> Floats:
        on_dials = [dial.cuts[level] for dial, level in zip(self.dials, trial.levels, strict=True)]
        return np.array(on_dials) if trial.cuts is None else trial.cuts
