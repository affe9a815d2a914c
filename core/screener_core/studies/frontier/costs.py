"""What a plan pays for. A linear programme adds its prices to these."""

from dataclasses import dataclass

import numpy as np

from screener_core.model.population import Floats
from screener_core.model.problem import Problem


@dataclass(frozen=True, eq=False)
class Costs:
    """`uses` is by the lane's sensors and `setups` by its set-ups, in their order. None is negative."""

    uses: Floats
    setups: Floats
    inspection: float
    delay: float
    prior: float

    @classmethod
    def of(cls, problem: Problem) -> "Costs":
        lane, site = problem.require_lane(), problem.site
        uses = np.array([one.cost for one in lane.sensors], np.float64)
        setups = np.array([one.cost for one in lane.setups.values()], np.float64)
        return cls(uses, setups, site.inspection_cost, site.delay_cost, lane.items.threats.prior)

    @property
    def false_alarm(self) -> float:
        return self.inspection + self.delay

    @property
    def harmless_share(self) -> float:
        """Never quite 0, so that odds stay finite."""
        return max(1 - self.prior, 1e-12)

    @property
    def scale(self) -> float:
        """A positive amount of the order of a false alarm."""
        return self.false_alarm or float(self.uses.sum() + self.setups.sum()) or 1.0

    def per_item(self, on_harmless: Floats, on_threats: Floats) -> Floats:
        return (1 - self.prior) * on_harmless + self.prior * on_threats
