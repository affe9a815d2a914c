"""The best mix of trees within a port's limits (Boros, Elsayed, Kantor, Roberts and Xie, 2008)."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from screener_core.model.population import Floats
from screener_core.model.problem import Problem
from screener_core.policy.evaluate import evaluate
from screener_core.policy.extending import after_interview, mix
from screener_core.policy.policy import Figures, Guarantee, Policy
from screener_core.studies.port.conflicts import Conflict, smallest_conflict
from screener_core.studies.port.generation import EXACT, Pool, Reached
from screener_core.studies.port.goals import Goals, Limit, limits_of, objective_of
from screener_core.studies.port.learned import Learned
from screener_core.studies.port.master import SLACK, Mix, Programme, sizes_of
from screener_core.studies.port.measures import COST, Measures
from screener_core.studies.port.sources import Source, described_source
from screener_core.studies.progress import Progress, Stopped
from screener_core.studies.solution import Solution, Status

DEFAULT_TOLERANCE = 1e-3
_FEW_SENSORS, _TOLERANCE_FOR_FEW = 4, 1e-4
_ROUNDS_FOR_A_TIE = 8
_CAUTIONS = np.geomspace(1e-3, 1.3, 60).tolist()


@dataclass(frozen=True, eq=False)
class Answer:
    """`prices` are what a unit more of each limit's `most` would take off the objective.

    No policy's objective is below `bound`. `unmet` is for a request that fails though no limits conflict.
    """

    shares: Floats
    status: Status
    bound: float
    prices: Floats
    conflict: Conflict | None = None
    unmet: str = ""
    guarantee: Guarantee | None = None


class Port:
    """One lane with its goals. `interview` is the plan that opens the lane, if one does."""

    def __init__(
        self,
        problem: Problem,
        goals: Goals,
        progress: Progress,
        interview: Solution | None = None,
        tolerance: float | None = None,
        confidence: float = 0.95,
        seed: int = 0,
    ) -> None:
        self.problem, self.interview, self.traffic = problem, interview, goals.throughput or 1.0
        self.measures = measures = Measures(problem, interview.figures if interview else None)
        self.limits = limits_of(goals, measures)
        self.objective = objective_of(goals, measures, self.limits)
        # With throughput as the one objective, capacities are what it is measured by.
        self.firm = [
            one for one in self.limits if not (one.is_capacity and self.objective.name == "throughput")
        ]
        self.source: Source = (
            Learned(measures, progress, self.limits, confidence, seed)
            if measures.lane.learned
            else described_source(measures, progress)
        )
        self.pool, self.items = Pool(measures, self.source, progress), self.source.items
        if interview:
            self.items = replace(self.items, answers=problem.require_interview().population)
        usual = _TOLERANCE_FOR_FEW if len(measures.lane.sensors) <= _FEW_SENSORS else DEFAULT_TOLERANCE
        self.tolerance = usual if tolerance is None else max(tolerance, 1e-6)
        self._policies: dict[int, Policy] = {}

    def policy(self, shares: Floats) -> Policy:
        parts = [(float(shares[at]), self._policy_of(at)) for at in np.flatnonzero(shares).tolist()]
        sensors = mix(parts) if len(parts) > 1 else parts[0][1]
        return after_interview(self.interview.policy, sensors) if self.interview else sensors

    def _policy_of(self, column: int) -> Policy:
        if column not in self._policies:
            self._policies[column] = self.pool.columns[column].tree().policy(self.problem)
        return self._policies[column]

    def figures(self, shares: Floats) -> Figures:
        return evaluate(self.policy(shares), self.items)

    def busiest(self, uses: Floats) -> float:
        """The share used of the busiest capacity."""
        used = (one.of @ uses / one.most for one in self.limits if one.is_capacity and one.most)
        return float(max(used, default=0.0))

    def value(self, uses: Floats) -> float:
        return float(self.objective.of @ uses + self.objective.peak * self.busiest(uses))

    def solve(self, mixed: bool = True) -> Answer:
        """Unless `mixed`, the plan is a single tree."""
        if isinstance(self.source, Learned):
            reasons = [self.source.too_few(one) for one in self.firm if one.is_on_misses]
            if any(reasons):
                self.source.enough()
                return self._failed(self.pool.nearest(self.firm, settle=False).mix, None, max(reasons))
        if (nearest := self.pool.nearest(self.firm)).mix.value > SLACK:
            conflict = smallest_conflict(self.pool, self.firm)
            return self._failed(conflict.nearest, conflict)
        programme = self._programme(self.firm, nearest.mix)
        reached = self.reach(programme) or replace(nearest, bound=0.0, prices=np.zeros(len(programme.most)))
        if isinstance(self.source, Learned) and any(one.is_on_misses for one in self.firm):
            return self._promised(self.source, reached, mixed)
        prices = self._prices(programme, reached)
        bound = self._bound(programme, reached)
        best = self._untied(programme, reached.mix, prices)
        answer = Answer(best.shares, self._status(self.value(best.uses), bound), bound, prices)
        return answer if mixed else self._unmixed(answer)

    def _failed(self, nearest: Mix, conflict: Conflict | None, unmet: str = "") -> Answer:
        return Answer(nearest.shares, "infeasible", 0.0, np.zeros(len(self.limits)), conflict, unmet)

    def _rows(self, firm: Sequence[Limit]) -> list[Limit]:
        return [*firm, *(one for one in self.limits if one.is_capacity and self.objective.peak)]

    def _programme(self, firm: Sequence[Limit], known: Mix) -> Programme:
        """Limits that the `known` mix meets only within rounding are eased by that much."""
        plain = self.pool.programme(self.objective.of, self._rows(firm))
        measuring = np.arange(len(plain.most)) >= len(firm)
        most = np.where(measuring | (plain.most == 0), 0, np.maximum(plain.most, plain.rows @ known.uses))
        # A capacity of 0 bears no traffic at all, so a plan that uses it is as busy as can be.
        stretch = np.where(measuring, np.maximum(plain.most, 1e-9), 0)
        return replace(plain, most=most, stretch=stretch, stretch_cost=self.objective.peak)

    def reach(self, programme: Programme, rounds: int | None = None) -> Reached | None:
        """The tolerance is in detection where that is the objective, and otherwise a share of the value."""
        in_detection = (
            np.array_equal(programme.objective, self.measures.all_misses) and not programme.stretch_cost
        )
        if self.source.exact:
            reached = self.pool.solve(programme, 0.0, EXACT if self.source.proves else 1e-6, rounds)
            if self.source.exact:
                return reached
        absolute, relative = (
            (self.tolerance, 0.0) if in_detection else (self._negligible(programme), self.tolerance)
        )
        return self.pool.solve(programme, absolute, relative, rounds)

    def _negligible(self, programme: Programme) -> float:
        return 1e-3 * self.tolerance * float((self.pool.uses @ programme.objective).max())

    def _bound(self, programme: Programme, reached: Reached) -> float:
        if self.source.proves:
            return min(reached.bound, reached.mix.value)
        weights, measures = programme.objective + reached.prices @ programme.rows, self.measures
        with suppress(Stopped):
            least = weights @ measures.opening + measures.going_on * self.source.proof(weights)
            return float(np.clip(least - reached.prices @ programme.most, 0, reached.mix.value))
        return 0.0

    def _status(self, value: float, bound: float) -> Status:
        if isinstance(self.source, Learned) or (self.source.exact and not self.source.proves):
            return "heuristic"
        if value - bound <= 1e-8 * value + 1e-12 * self.value(self.pool.uses.max(axis=0)):
            return "optimal"
        return "bounded" if bound > 0 or self.source.proves else "heuristic"

    def _prices(self, programme: Programme, reached: Reached) -> Floats:
        """At a corner, easing a limit gains less than tightening it loses. The price is for easing."""
        sizes, found = sizes_of(programme.most), reached.mix
        tight = programme.rows @ found.uses >= programme.most - 1e-7 * sizes
        settled = self.source.steady and reached.bound > 0
        prices = np.where(tight, reached.prices if settled else found.prices, 0.0) * (found.value > 0)
        if self.source.exact and tight.sum() >= np.count_nonzero(found.shares) and not programme.stretch_cost:
            for at in np.flatnonzero(prices).tolist():
                step = 1e-5 * (programme.most[at] or 1.0)
                eased = replace(programme, most=programme.most + step * np.eye(len(sizes))[at])
                if again := self.reach(eased):
                    prices[at] = again.prices[at] if again.bound > 0 else prices[at]
        by_limit = np.zeros(len(self.limits))
        for at, limit in enumerate(self._rows(self.firm)):
            by_limit[self.limits.index(limit)] += prices[at] * (
                self.busiest(found.uses) if at >= len(self.firm) else 1
            )
        return by_limit

    def _untied(self, programme: Programme, best: Mix, prices: Floats) -> Mix:
        """Of the mixes that are as good, the one that misses least, and then the cheapest."""
        priced = programme.objective + sum(
            price * one.of for price, one in zip(prices, self.limits, strict=True)
        )
        aim, tied = programme.objective, programme
        if programme.stretch_cost:
            most = programme.most + programme.stretch * self.busiest(best.uses)
            tied = replace(programme, most=most, stretch=0 * most, stretch_cost=0.0)
        for second in self.measures.all_misses, self.measures.only(COST):
            if priced @ second > 0:
                continue
            rows = np.vstack([tied.rows, aim])
            most = np.maximum(np.append(tied.most, 0), rows @ best.uses)
            tied, aim = Programme(second, rows, most, 0 * most), second
            if again := self.reach(tied, None if self.source.exact else _ROUNDS_FOR_A_TIE):
                best = again.mix
        return best

    def _promised(self, source: Learned, reached: Reached, mixed: bool) -> Answer:
        """Plans are tested on the unseen threats from the most cautious down, until one fails.

        A mix that passes says nothing of its trees, so unless `mixed` it is single trees that are tested.
        """
        source.enough()
        tested, passed, cautious = [one for one in self.firm if one.is_on_misses], None, None
        for caution in _CAUTIONS:
            firm = [replace(one, most=one.most * caution) if one in tested else one for one in self.firm]
            if (nearest := self.pool.nearest(firm).mix).value > SLACK:
                continue
            if not (found := self.reach(programme := self._programme(firm, nearest), 0)):
                continue
            prices = self._prices(programme, found)
            if not (best := self._untied(programme, found.mix, prices) if mixed else self._best_tree(firm)):
                continue
            cautious, uses = cautious or best, self.measures.of(self.figures(best.shares))
            if not all(source.bears_out(one, uses) for one in tested):
                break
            # A single tree need not fill the other limits that hold the mix back.
            holding = np.array([mixed or one.is_on_misses for one in self.limits])
            passed = Answer(best.shares, "heuristic", 0.0, prices * holding)
        if passed is None:
            plan = "plan" if mixed else "single tree"
            unmet = f"No {plan} within the other limits bears out the detection on threats that it never saw"
            return self._failed(
                cautious or reached.mix, None, f"{unmet}, with {source.confidence:.0%} confidence."
            )
        overall = next((one for one in tested if one.kind == "misses"), None)
        if overall is None:
            return passed
        promise = Guarantee(round(overall.most, 12), source.confidence, source.tested_on(overall))
        return replace(passed, guarantee=promise)

    def _best_tree(self, limits: Sequence[Limit]) -> Mix | None:
        """The best single tree, of those met on the way, that keeps within these limits."""
        uses = self.pool.uses
        fit = [
            at for at, own in enumerate(uses) if all(one.of @ own <= one.most * (1 + SLACK) for one in limits)
        ]
        if not fit:
            return None
        best = min(fit, key=lambda at: (self.value(uses[at]), uses[at, COST]))
        return Mix(np.eye(len(uses))[best], uses[best], self.value(uses[best]), np.zeros(len(limits)))

    def _unmixed(self, answer: Answer) -> Answer:
        if np.count_nonzero(answer.shares) == 1:
            return answer
        if not (best := self._best_tree(self.firm)):
            unmet = "No single tree was found that keeps within the limits. A mix of trees does."
            return replace(answer, status="infeasible", unmet=unmet)
        return Answer(best.shares, self._status(best.value, answer.bound), answer.bound, 0 * answer.prices)
