"""The Frontier: its vertices, and the solution at any budget or detection without solving again."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from screener_core.model.faults import Fault, InputError
from screener_core.model.lane.items import Items
from screener_core.model.population import Floats
from screener_core.model.problem import Problem
from screener_core.policy.evaluate import evaluate
from screener_core.policy.extending import mix
from screener_core.policy.policy import Figures, Guarantee, Policy
from screener_core.studies.frontier.curve import neighbours
from screener_core.studies.frontier.plans import Plan
from screener_core.studies.solution import Solution, Status


@dataclass(frozen=True)
class Request:
    """The most detection within a budget, or else the least cost that reaches a detection."""

    budget: float | None = None
    detection: float | None = None

    def __post_init__(self) -> None:
        if (self.budget is None) == (self.detection is None):
            raise InputError(Fault("Give either a budget or a detection target."))
        if self.budget is not None and not self.budget >= 0:
            raise InputError(Fault("It must be a number, 0 or more.", place="budget"))
        if self.detection is not None and not 0 <= self.detection <= 1:
            raise InputError(Fault("It must be a share from 0 to 1.", place="detection"))


@dataclass(frozen=True)
class Choice:
    """Plans with their shares, and what they come to. `unmet` says why the request cannot be met."""

    parts: tuple[tuple[float, Plan], ...]
    unmet: str = ""
    guarantee: Guarantee | None = None

    @property
    def cost(self) -> float:
        return sum(share * plan.cost for share, plan in self.parts)

    @property
    def detection(self) -> float:
        return sum(share * plan.detection for share, plan in self.parts)


class Frontier(ABC):
    """Curves are rows of cost and detection. `gap` is None where nothing is proved.

    For learned sensors, `vertices` are on the rows learned from, `held_out` has the same plans on the
    other rows, and `directions` says which readings point to a threat.
    """

    vertices: Floats
    status: Status
    gap: float | None = None
    held_out: Floats | None = None
    directions: Mapping[str, str] = {}
    single_sensors: Mapping[str, Floats]
    random_inspection: Floats
    warnings: tuple[str, ...] = ()
    seconds: float = 0.0
    stopped: bool = False

    def __init__(self, problem: Problem, plans: Sequence[Plan], items: Items, rests_on: str) -> None:
        """Reported figures are those on `items`."""
        self.problem, self.plans, self.items, self.rests_on = problem, plans, items, rests_on
        self.policy_of: Callable[[Plan], Policy] = lru_cache(16)(lambda plan: plan.tree().policy(problem))
        self._reported = np.array([(plan.cost, plan.detection) for plan in plans])

    def policy(self, vertex: int) -> Policy:
        return self.policy_of(self.plans[vertex])

    def choose(self, request: Request) -> Choice:
        """At once: no policy is built."""
        costs, detections = self._reported.T
        if request.budget is None:
            return self._mix(neighbours(detections, request.detection or 0.0))
        return self._mix(neighbours(costs, request.budget), self._beyond_means(request.budget))

    def _mix(self, places: list[tuple[float, int]], unmet: str = "") -> Choice:
        return Choice(tuple((share, self.plans[at]) for share, at in places), unmet)

    def _beyond_means(self, budget: float) -> str:
        if budget >= (least := self.plans[0].cost) * (1 - 1e-12):
            return ""
        return f"The sensors that must read every item take a budget of at least {least:.6g}."

    @abstractmethod
    def choose_unmixed(self, request: Request) -> Choice:
        """The best plan found that needs no draw."""

    @abstractmethod
    def gap_at(self, budget: float) -> float | None:
        """The most detection that any policy could add at this budget."""

    @abstractmethod
    def _proof(self, request: Request, figures: Figures) -> tuple[Status, float]: ...

    def solution(self, request: Request, choice: Choice | None = None) -> Solution:
        """Its bound is on detection, given a budget, and otherwise on cost."""
        choice = choice or self.choose(request)
        parts = [(share, self.policy_of(plan)) for share, plan in choice.parts]
        policy = mix(parts) if len(parts) > 1 else parts[0][1]
        figures = evaluate(policy, self.items)
        status, bound = self._proof(request, figures)
        return Solution(
            policy,
            figures,
            "infeasible" if choice.unmet else status,
            bound,
            self.rests_on,
            (choice.unmet, *self.warnings) if choice.unmet else self.warnings,
            self.seconds,
            choice.guarantee,
        )
