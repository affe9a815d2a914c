"""From a fit to a Solution, whose limit is checked by the evaluator."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from screener_core.model.lane.items import HARMLESS, Items, Modelled, Observed
from screener_core.model.problem import Problem
from screener_core.model.site import CLEAR, REFER
from screener_core.policy.evaluate import evaluate
from screener_core.policy.extending import lane_policy
from screener_core.policy.policy import Figures, Guarantee, Policy
from screener_core.studies.progress import Progress
from screener_core.studies.promises import best_promise, threats_needed
from screener_core.studies.regions.calibrated import CalibratedFit, Shortfall
from screener_core.studies.regions.fitting import Fitted, Fitter
from screener_core.studies.regions.region import DENYING_ALL, SLACK, Region, clearing_all
from screener_core.studies.regions.request import Request, chosen_sensors, settled
from screener_core.studies.solution import Solution, Status

_TIGHTENINGS = 12


@dataclass(frozen=True, eq=False)
class Found:
    """`miss_rate` keeps its digits where 1 - detection would lose them.

    With a `shortfall` the solution is infeasible, and its policy makes the best promise that can be made.
    """

    solution: Solution
    miss_rate: float
    shortfall: Shortfall | None = None


@dataclass(frozen=True, eq=False)
class _Judged:
    policy: Policy
    items: Items

    @cached_property
    def figures(self) -> Figures:
        return evaluate(self.policy, self.items)

    @cached_property
    def miss_rate(self) -> float:
        items = self.items
        if isinstance(items, Modelled) and self.figures.intervals:
            missed = 1 - (self.figures.detection or 0.0)
            return missed if missed > 1e-9 else 0.0
        # Where all items are threats, the share that is cleared is the miss rate itself.
        if isinstance(items, Observed):
            items = items.keep(items.classes != HARMLESS)
        verdicts = evaluate(self.policy, replace(items, threats=replace(items.threats, prior=1.0))).verdicts
        passed = sum(verdicts[name] * (1 - one.finds) for name, one in self.policy.responses.items())
        return min(verdicts[CLEAR] + passed, 1.0)


@dataclass(frozen=True, eq=False)
class Study:
    """A request that is fitted, and can be solved for other limits too."""

    problem: Problem
    request: Request
    fitted: Fitted

    @classmethod
    def of(cls, problem: Problem, request: Request, progress: Progress) -> "Study":
        request = settled(request, problem)
        return cls(problem, request, Fitter(problem, request, progress).fitted())

    def at_limit(self, limit: float, progress: Progress) -> "Study":
        """Fits anew only if the rows have to be split in another way for this limit."""
        request = settled(replace(self.request, miss_rate=limit), self.problem)
        fit = self.fitted.fit
        if (
            fit is None
            or self.fitted.shortfall
            or (isinstance(fit, CalibratedFit) and fit.allowed(limit) < 0)
        ):
            return Study.of(self.problem, request, progress)
        return replace(self, request=request)

    def solve(self, progress: Progress) -> Found:
        short, fit = self._shortfall(), self.fitted.fit
        limit = short.best_miss_rate if short else self.request.limit
        region, judged = self._within(limit, progress)
        spent = self._spent_on_sensors(judged)
        bound = None if region.bound is None or not self.fitted.binding else region.bound + spent
        reached = judged.figures.cost if self.request.graded else judged.figures.false_alarm_rate or 0.0
        guarantee = None
        if isinstance(fit, CalibratedFit) and self.request.confidence and limit < 1:
            guarantee = Guarantee(limit, self.request.confidence, fit.threats_tested)
        solution = Solution(
            judged.policy,
            judged.figures,
            "infeasible" if short else self._status(reached, bound),
            min(bound or 0.0, reached),
            self.fitted.rests_on,
            (*self.fitted.warnings, *region.warnings, *self._warnings(judged)),
            guarantee=guarantee,
        )
        return Found(solution, judged.miss_rate, short)

    def _shortfall(self) -> Shortfall | None:
        """Simulated threats can be too few as well, since they must fit in memory."""
        fit, request = self.fitted.fit, self.request
        if self.fitted.shortfall or not isinstance(fit, CalibratedFit) or fit.allowed(request.limit) >= 0:
            return self.fitted.shortfall
        needed = threats_needed(request.limit, request.confidence)
        best = best_promise(fit.threats_tested, request.confidence) * (1 + 1e-9)
        return Shortfall(int(needed) if np.isfinite(needed) else None, fit.threats_tested, best)

    def _judged(self, region: Region) -> _Judged:
        policy = lane_policy(self.problem, region.nodes, len(region.nodes) - 1, region.scores)
        return _Judged(policy, self.fitted.items)

    def _within(self, limit: float, progress: Progress) -> tuple[Region, _Judged]:
        """If the evaluator finds the limit exceeded, by rounding or in its own simulation, aim lower."""
        if self.request.limit >= 1:
            region = Region(clearing_all(chosen_sensors(self.problem.require_lane(), self.request)))
            judged = self._judged(region)
            return replace(
                region, bound=0.0 if self.request.graded else judged.figures.false_alarm_rate
            ), judged
        aim, bound = limit, None
        for attempt in range(_TIGHTENINGS if self.fitted.fit else 0):
            assert self.fitted.fit
            region = self.fitted.fit.region(aim, progress)
            judged, bound = self._judged(region), bound if attempt else region.bound
            if judged.miss_rate <= limit * (1 + SLACK) or not self.fitted.binding:
                return replace(region, bound=bound), judged
            aim *= (limit / judged.miss_rate) ** (2**attempt) * (1 - SLACK * 4**attempt)
        return Region(DENYING_ALL, bound=bound), self._judged(Region(DENYING_ALL))

    def _spent_on_sensors(self, judged: _Judged) -> float:
        """A graded bound is on the cost, of which the fit knows only what follows the sensors."""
        if not self.request.graded:
            return 0.0
        policy, loads = judged.policy, judged.figures.loads
        setups = [
            setup.cost * max((loads[one.id] for one in policy.sensors if one.setup == name), default=0)
            for name, setup in policy.setups.items()
        ]
        return sum(policy.prices[name] * load for name, load in loads.items()) + sum(setups)

    def _status(self, reached: float, bound: float | None) -> Status:
        if bound is None:
            return "heuristic"
        scale = max(reached, 1) if self.request.graded else 1
        return (
            "optimal" if reached - bound <= (min(self.request.tolerance, 1e-9) + 1e-12) * scale else "bounded"
        )

    def _warnings(self, judged: _Judged) -> list[str]:
        """Of what the study does not steer by."""
        lane, figures = self.problem.require_lane(), judged.figures
        limits, free = lane.limits, 1 - lane.limits.headroom
        inspected = sum(
            share for name, share in figures.verdicts.items() if name not in (CLEAR, *lane.responses)
        )
        checks = [
            ("the budget", figures.cost, limits.budget),
            ("the limit on false alarms", figures.false_alarm_rate, limits.false_alarm_rate),
            ("the capacity for inspections", inspected / max(free, 1e-300), limits.inspection_capacity),
            *(
                (f'the capacity of "{one.id}"', figures.loads[one.id] / max(free, 1e-300), one.capacity)
                for one in lane.sensors
            ),
            *(
                (
                    f'the misses allowed of "{kind}"',
                    1 - figures.detections.get(kind, figures.detection or 0),
                    1 - least,
                )
                for kind, least in limits.least_detections.items()
            ),
        ]
        warnings = [
            f"This region exceeds {what}, which the regions study does not steer by."
            for what, value, most in checks
            if most is not None and (value or 0) > most + 1e-9
        ]
        if referred := figures.verdicts[REFER]:
            warnings.append(
                f"{referred:.2%} of items lack a reading. They are referred, and count as not cleared."
            )
        if lane.opens_with_interview:
            warnings.append(
                "The region uses the sensors alone. The interview that opens this lane is left out."
            )
        return warnings
