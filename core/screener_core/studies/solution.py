"""What every study returns."""

from dataclasses import dataclass, replace
from typing import Literal

from screener_core.policy.policy import Figures, Guarantee, Policy, Promise

Status = Literal["optimal", "bounded", "heuristic", "infeasible"]


@dataclass(frozen=True, eq=False)
class Solution:
    """A policy, its figures from the evaluator, and how close to the best it is known to be.

    No policy of its kind can beat `bound`. "Optimal" is said only with a proof.
    """

    policy: Policy
    figures: Figures
    status: Status
    bound: float
    rests_on: str
    warnings: tuple[str, ...] = ()
    seconds: float = 0.0
    guarantee: Guarantee | None = None

    def published(self) -> Policy:
        """The policy, carrying the figures that it promises."""
        return replace(self.policy, promise=Promise(self.figures, self.status, self.rests_on, self.guarantee))
