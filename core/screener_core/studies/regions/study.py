"""From a fit to a Solution, whose limit is checked by the evaluator."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from screener_core.model.lane.items import HARMLESS, Items, Modelled, Observed
from screener_core.model.problem import Problem
from screener_core.model.site import CLEAR, DENY, REFER
from screener_core.policy.evaluate import evaluate
from screener_core.policy.extending import after_interview, lane_policy
from screener_core.policy.policy import Figures, Guarantee, Policy
from screener_core.studies.progress import Progress
from screener_core.studies.promises import threats_needed
from screener_core.studies.regions.calibrated import CalibratedFit, Shortfall
from screener_core.studies.regions.fitting import Fitted, Fitter
from screener_core.studies.regions.graded import Ladder
from screener_core.studies.regions.region import DENYING_ALL, SLACK, Estimate, Region, clearing_all, scored
from screener_core.studies.regions.request import RATIO, Request, chosen_sensors, settled
from screener_core.studies.solution import Solution, Status

_TIGHTENINGS = 12
_PROOF = 1.001e-9
"""A gap this small counts as closed."""
_WIDE_GAP = 0.02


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
            # Adding up simulated items leaves an error that would put a count right at the limit over it.
            return round(missed, 10) if missed > 1e-9 else 0.0
        # Where all items are threats, the share that is cleared is the miss rate itself.
        if isinstance(items, Observed):
            items = items.keep(items.classes != HARMLESS)
        verdicts = evaluate(self.policy, replace(items, threats=replace(items.threats, prior=1.0))).verdicts
        passed = sum(verdicts[name] * (1 - one.finds) for name, one in self.policy.responses.items())
        return min(verdicts[CLEAR] + passed, 1.0)


@dataclass(frozen=True, eq=False)
class _Opening:
    """The interview that a lane may open with. It lets the same share of threats through as of all items."""

    policy: Policy | None = None
    passing: float = 1.0

    @classmethod
    def of(cls, problem: Problem, progress: Progress) -> "_Opening":
        if not problem.require_lane().opens_with_interview:
            return cls()
        from screener_core.studies.sequencing.optimal import optimal_plan

        plan = optimal_plan(problem, progress)
        return cls(plan.policy, plan.figures.verdicts[CLEAR])

    def limit_behind(self, limit: float) -> float:
        return limit / self.passing if limit < self.passing else 1.0


@dataclass(frozen=True, eq=False)
class Study:
    """A request that is fitted, and can be solved for other limits too."""

    problem: Problem
    request: Request
    fitted: Fitted
    opening: _Opening

    @classmethod
    def of(cls, problem: Problem, request: Request, progress: Progress) -> "Study":
        request = settled(request, problem)
        opening = _Opening.of(problem, progress)
        behind = replace(request, miss_rate=opening.limit_behind(request.limit))
        return cls(problem, request, Fitter(problem, behind, progress).fitted(), opening)

    @property
    def _limit(self) -> float:
        """On the threats that reach the sensors."""
        return self.opening.limit_behind(self.request.limit)

    def at_limit(self, limit: float, progress: Progress) -> "Study":
        """Fits anew only if the rows have to be split in another way for this limit."""
        moved = replace(self, request=settled(replace(self.request, miss_rate=limit), self.problem))
        if self.fitted.fit is None or moved._shortfall():
            return Study.of(self.problem, moved.request, progress)
        return moved

    @property
    def least_limit(self) -> float:
        """The lowest that can be promised without fitting anew."""
        if isinstance(fit := self.fitted.fit, CalibratedFit) and self.request.confidence:
            return fit.least_limit * self.opening.passing
        return 0.0

    def estimate(self, limit: float) -> Estimate:
        assert self.fitted.fit
        found = self.fitted.fit.estimate(self.opening.limit_behind(limit))
        return Estimate(
            1 - self.opening.passing * (1 - found.false_alarm_rate),
            None if found.bound is None else self._with_opening(found.bound),
            None if found.cost is None else self._with_opening(found.cost),
        )

    def _with_opening(self, figure: float) -> float:
        """A false alarm rate or a graded cost, counting also the items that the interview stopped."""
        if self.opening.policy is None:
            return figure
        stopped = Ladder.of(self.problem).cost_of_denying if self.request.graded else 1.0
        return stopped + self.opening.passing * (figure - stopped)

    def solve(self, progress: Progress) -> Found:
        short, fit, passing = self._shortfall(), self.fitted.fit, self.opening.passing
        limit = short.best_miss_rate if short else self._limit
        region, judged = self._within(limit, progress)
        bound = None
        if region.bound is not None and self.fitted.binding:
            bound = self._with_opening(region.bound) + self._spent_on_tests(judged)
        reached = judged.figures.cost if self.request.graded else judged.figures.false_alarm_rate or 0.0
        guarantee = None
        if isinstance(fit, CalibratedFit) and self.request.confidence and limit < 1:
            promised = limit * passing if short else self.request.limit
            guarantee = Guarantee(promised, self.request.confidence, fit.threats_tested)
        solution = Solution(
            judged.policy,
            judged.figures,
            "infeasible" if short else self._status(reached, bound, judged),
            min(bound or 0.0, reached),
            self.fitted.rests_on,
            (*self.fitted.warnings, *self._warnings(judged), *self._too_coarse(reached, bound)),
            guarantee=guarantee,
        )
        short = short and replace(short, best_miss_rate=limit * passing if limit < 1 else 1.0)
        return Found(solution, judged.miss_rate, short)

    def _shortfall(self) -> Shortfall | None:
        """Simulated threats can be too few as well, since they must fit in memory."""
        fit = self.fitted.fit
        if self.fitted.shortfall or not isinstance(fit, CalibratedFit) or fit.allowed(self._limit) >= 0:
            return self.fitted.shortfall
        needed = threats_needed(self._limit, self.request.confidence)
        return Shortfall(int(needed) if np.isfinite(needed) else None, fit.threats_tested, fit.least_limit)

    def _judged(self, region: Region) -> _Judged:
        nodes = region.nodes
        if nodes == DENYING_ALL:
            sensors = chosen_sensors(self.problem.require_lane(), self.request)
            nodes = scored([one for one in sensors if one.first], (), (DENY,))
        policy = lane_policy(self.problem, nodes, len(nodes) - 1, region.scores)
        if self.opening.policy:
            policy = after_interview(self.opening.policy, policy)
        return _Judged(policy, self.fitted.items)

    def _within(self, limit: float, progress: Progress) -> tuple[Region, _Judged]:
        """If the evaluator finds the limit exceeded, by rounding or in its own simulation, aim lower."""
        if self._limit >= 1:
            region = Region(clearing_all(chosen_sensors(self.problem.require_lane(), self.request)))
            judged = self._judged(region)
            unavoidable = 1 - (1 - (judged.figures.false_alarm_rate or 0)) / (self.opening.passing or 1)
            return replace(region, bound=0.0 if self.request.graded else max(unavoidable, 0)), judged
        aim, bound, most = limit, None, limit * self.opening.passing
        for attempt in range(_TIGHTENINGS if self.fitted.fit else 0):
            assert self.fitted.fit
            region = self.fitted.fit.region(aim, progress)
            judged, bound = self._judged(region), bound if attempt else region.bound
            if judged.miss_rate <= most * (1 + SLACK) or not self.fitted.binding:
                return replace(region, bound=bound), judged
            aim *= (most / judged.miss_rate) ** (2**attempt) * (1 - SLACK * 4**attempt)
        return Region(DENYING_ALL, bound=bound), self._judged(Region(DENYING_ALL))

    def _spent_on_tests(self, judged: _Judged) -> float:
        """A graded bound is on the cost, of which the fit knows only what follows the sensors."""
        if not self.request.graded:
            return 0.0
        policy, loads = judged.policy, judged.figures.loads
        setups = [
            setup.cost * max((loads[one.id] for one in policy.sensors if one.setup == name), default=0)
            for name, setup in policy.setups.items()
        ]
        return sum(policy.prices[name] * load for name, load in loads.items()) + sum(setups)

    def _status(self, reached: float, bound: float | None, judged: _Judged) -> Status:
        if bound is None:
            return "heuristic"
        simulated = isinstance(judged.items, Modelled) and judged.figures.intervals
        closed = reached - bound <= _PROOF * (max(reached, 1) if self.request.graded else 1)
        return "optimal" if closed and not simulated else "bounded"

    def _too_coarse(self, reached: float, bound: float | None) -> list[str]:
        """Labels and counts come in steps, and a cut on their ratio has to stop a whole step short."""
        if (
            self.request.method != RATIO
            or self.request.graded
            or bound is None
            or reached - bound < _WIDE_GAP
        ):
            return []
        return [
            "These readings come in coarse steps, so part of the limit is left unused. An exact grid may "
            "stop fewer harmless items, and so may a mix of two plans from the frontier."
        ]

    def _warnings(self, judged: _Judged) -> list[str]:
        """Of what the study does not steer by."""
        lane, figures = self.problem.require_lane(), judged.figures
        limits, free = lane.limits, 1 - lane.limits.headroom
        inspected = sum(
            share for name, share in figures.verdicts.items() if name not in (CLEAR, *lane.responses)
        )
        loads = figures.loads_by_device(lane.sensors)
        checks = [
            ("the budget", figures.cost, limits.budget),
            ("the limit on false alarms", figures.false_alarm_rate, limits.false_alarm_rate),
            ("the capacity for inspections", inspected / max(free, 1e-300), limits.inspection_capacity),
            *(
                (f'the capacity of "{device}"', load / max(free, 1e-300), lane.by_id[device].capacity)
                for device, load in loads.items()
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
        if (referred := figures.verdicts[REFER]) and not lane.opens_with_interview:
            warnings.append(
                f"{referred:.2%} of items lack a reading. They are referred, and count as not cleared."
            )
        return warnings
