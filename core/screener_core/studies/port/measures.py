"""What a plan uses up. Every measure is linear in a mix of plans, and less of it is better."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from screener_core.model.population import Floats
from screener_core.model.problem import Problem
from screener_core.model.site import CLEAR
from screener_core.policy.policy import Figures
from screener_core.studies.frontier.costs import Costs
from screener_core.studies.frontier.plans import Tree

COST, FALSE_ALARMS, INSPECTED, MISSES = range(4)
"""The miss rate of each kind of threat is followed by the load of each device."""

_ROUNDING = 2e-15


@dataclass(frozen=True, eq=False)
class Column:
    """A tree, with its measures on the items that reach the sensors."""

    uses: Floats
    tree: Callable[[], Tree]


class Measures:
    def __init__(self, problem: Problem, interview: Figures | None = None) -> None:
        self.problem, self.lane, self.costs = problem, problem.require_lane(), Costs.of(problem)
        self.threats = self.lane.items.threats
        self.devices = list(dict.fromkeys(one.device for one in self.lane.sensors))
        self.misses = slice(MISSES, MISSES + len(self.threats.kinds))
        self.size = self.misses.stop + len(self.devices)
        self.going_on, self.opening = 1.0, np.zeros(self.size)
        if interview:
            self.going_on = interview.verdicts[CLEAR]
            stopped = max(1 - self.going_on, 0.0)
            asking = interview.cost * problem.site.question_price
            self.opening[:MISSES] = asking + stopped * self.inspecting_all, stopped, stopped

    @property
    def inspecting_all(self) -> float:
        return self.costs.inspection + (1 - self.costs.prior) * self.costs.delay

    def load(self, device: str) -> int:
        return int(self.misses.stop + self.devices.index(device))

    def only(self, measure: int) -> Floats:
        return np.eye(1, self.size, measure).ravel()

    @property
    def all_misses(self) -> Floats:
        weights = np.zeros(self.size)
        weights[self.misses] = self.threats.shares
        return weights

    def whole(self, uses: Floats) -> Floats:
        """Of all items, with the interview that opens the lane."""
        return self.opening + self.going_on * uses

    def of(self, figures: Figures) -> Floats:
        uses = np.zeros(self.size)
        inspected = sum(share for name, share in figures.verdicts.items() if name != CLEAR)
        uses[:MISSES] = figures.cost, figures.false_alarm_rate or 0.0, inspected
        missed = 1 - np.array(list(figures.detections.values() or [figures.detection]))
        uses[self.misses] = np.where(missed > _ROUNDING, missed, 0)
        for one in self.lane.sensors:
            uses[self.load(one.device)] += figures.loads[one.id]
        return uses

    def priced(self, prices: Floats) -> Costs:
        """The site's costs, if every measure but the misses were paid for at these prices."""
        real, money = self.costs, float(prices[COST])
        return Costs(
            money * real.uses + prices[[self.load(one.device) for one in self.lane.sensors]],
            money * real.setups,
            money * real.inspection + float(prices[INSPECTED]),
            money * real.delay + float(prices[FALSE_ALARMS]) / real.harmless_share,
            real.prior,
        )
