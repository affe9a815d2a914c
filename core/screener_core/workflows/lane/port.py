"""Planning a real port: the best mix of trees within its limits, and what each limit costs it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from screener_core.model.faults import Fault, InputError, counted
from screener_core.model.lane.items import Items, Modelled
from screener_core.model.population import Floats
from screener_core.model.problem import Problem
from screener_core.policy.policy import Figures, Policy
from screener_core.studies.frontier.advice import sensor_warnings
from screener_core.studies.port.curve import Curve, trace
from screener_core.studies.port.goals import OBJECTIVES, Goals, Limit, LimitKind
from screener_core.studies.port.learned import Learned
from screener_core.studies.port.master import sizes_of
from screener_core.studies.port.measures import INSPECTED
from screener_core.studies.port.study import Answer, Port
from screener_core.studies.progress import Progress
from screener_core.studies.solution import Solution, Status
from screener_core.workflows.draw_words import cleared_untested
from screener_core.workflows.lane import port_words as words
from screener_core.workflows.lane.port_words import OBJECTIVE_WORDS
from screener_core.workflows.words import amount, percent

__all__ = [
    "OBJECTIVES",
    "OBJECTIVE_WORDS",
    "Curve",
    "Goals",
    "LimitUse",
    "Load",
    "Part",
    "PortResult",
    "left_out",
    "needs_port",
    "plan_port",
]

_OVER = 1e-6


def needs_port(problem: Problem) -> str:
    """Why the plain frontier does not fit this lane, in a sentence. Empty if it does."""
    parts = left_out(problem)
    return f"The plain frontier leaves out {words.joined(parts)}." if parts else ""


def left_out(problem: Problem) -> list[str]:
    """What the project asks for that a port's plan heeds and the plain frontier does not."""
    lane = problem.require_lane()
    limits = lane.limits
    parts = {
        "sensors' capacities": any(one.capacity is not None for one in lane.sensors),
        "the inspection capacity": limits.inspection_capacity is not None,
        "the project's budget": limits.budget is not None,
        "the limit on false alarms": limits.false_alarm_rate is not None,
        "the limit on misses": limits.miss_rate is not None,
        "the floors on detection by kind of threat": bool(limits.least_detections),
        "the correlations between sensors": isinstance(lane.items, Modelled) and lane.items.dependent(),
        "the interview that opens the lane": lane.opens_with_interview,
    }
    return [what for what, there in parts.items() if there]


def plan_port(
    problem: Problem,
    progress: Progress | None = None,
    goals: Goals | None = None,
    *,
    curve: bool = False,
    mixed: bool = True,
    tolerance: float | None = None,
    confidence: float = 0.95,
    seed: int = 0,
) -> "PortResult":
    """The best plan within the project's limits, as `goals` override them. Stopped, the best so far.

    With `curve`, also the frontier within every limit but the budget. Unless `mixed`, a single tree.
    """
    if tolerance is not None and not 0 <= tolerance <= 1:
        raise InputError(Fault("It must be a share from 0 to 1.", place="tolerance"))
    if not 0 < confidence < 1:
        raise InputError(Fault("It must be more than 0 and less than 1, such as 0.95.", place="confidence"))
    import scipy.optimize  # noqa: F401  Loading it is no part of the time that solving takes.

    progress, interview = progress or Progress(), None
    started = progress.seconds
    if problem.require_lane().opens_with_interview:
        from screener_core.workflows.interview.plan import sequence

        interview = sequence(problem, progress=progress)
    port = Port(problem, goals or Goals(), progress, interview, tolerance, confidence, seed)
    answer = port.solve(mixed)
    traced = trace(port, tolerance) if curve else None
    return PortResult(port, answer, port.figures(answer.shares), progress.seconds - started, traced)


@dataclass(frozen=True, eq=False)
class Part:
    """One tree of the mix, behind the interview if there is one, with the figures it would have alone."""

    share: float
    policy: Policy
    figures: Figures


@dataclass(frozen=True)
class Load:
    """Readings per item, repeats included. `usable` is the capacity less its headroom.

    The full inspection is the load whose `device` is empty.
    """

    device: str
    label: str
    load: float
    capacity: float | None
    usable: float | None


@dataclass(frozen=True)
class LimitUse:
    """`limit` is as stated, `allowed` is that less any headroom, and `use` is in the same terms.

    For "misses" and "floor" they are detections, to be reached. `price` is the gain in the objective for
    each unit by which `limit` is eased, or None where no sound one is known. `name` is the device or the
    kind of threat. If it binds though `use` is clear of it, `margin_text` says why.
    """

    kind: LimitKind
    name: str
    label: str
    limit: float
    allowed: float
    use: float
    met: bool
    binds: bool
    in_conflict: bool
    price: float | None
    limit_text: str
    allowed_text: str
    use_text: str
    price_text: str
    margin_text: str

    @property
    def explanation(self) -> str:
        return f"{self.margin_text} {self.price_text}".strip()


@dataclass(frozen=True, eq=False)
class PortResult:
    """Every figure is the evaluator's. If the status is infeasible, the plan is the nearest there is."""

    port: Port
    answer: Answer
    figures: Figures
    seconds: float
    curve: Curve | None = None

    @property
    def problem(self) -> Problem:
        return self.port.problem

    @property
    def items(self) -> Items:
        """What the figures are taken on. Unfold the policies on these."""
        return self.port.items

    @property
    def objective(self) -> str:
        """One of OBJECTIVES, or "weighted"."""
        return self.port.objective.name

    @cached_property
    def _uses(self) -> Floats:
        return self.port.measures.of(self.figures)

    @cached_property
    def status(self) -> Status:
        return "infeasible" if self._broken else self.answer.status

    @cached_property
    def _broken(self) -> list[Limit]:
        return [one for one in self.port.firm if not self._meets(one)]

    def _meets(self, limit: Limit) -> bool:
        return bool(limit.of @ self._uses <= limit.most * (1 + _OVER) + 1e-14)

    def _shown(self, least: float) -> float:
        """A value of the sum that is made least, as the planner knows it."""
        if self.objective == "throughput":
            return self._traffic(least)
        return 1 - least if self.objective == "detection" else least

    def _traffic(self, busiest: float) -> float:
        return self.port.traffic / busiest if busiest else math.inf

    @property
    def value(self) -> float:
        """The objective: a detection, a cost, a rate, a multiple of today's traffic or the weighted sum."""
        return self._shown(self.port.value(self._uses))

    @property
    def bound(self) -> float:
        """No policy within the limits has a better `value`."""
        return self._shown(min(self.answer.bound, self.port.value(self._uses)))

    @property
    def gap(self) -> float | None:
        """In the terms of `value`. None where nothing is proved."""
        if self.status == "optimal":
            return 0.0
        return (
            gap if self.status == "bounded" and math.isfinite(gap := abs(self.value - self.bound)) else None
        )

    @property
    def detection_gap(self) -> float | None:
        """The most detection that a policy could add within the limits, with as good a `value`."""
        if self.gap is None or self.objective == "detection":
            return self.gap
        port, missed = self.port, 1 - (self.figures.detection or 0.0)
        limits = zip(port.limits, self.answer.prices.tolist(), strict=True)
        price = sum(price for one, price in limits if one.kind == "misses")
        behind = port.value(self._uses) - self.answer.bound
        return 0.0 if not self.gap else min(float(behind / price), missed) if price else missed

    @property
    def throughput(self) -> float | None:
        """The multiple of today's traffic that fills the busiest capacity. None if no capacity is used."""
        traffic = self._traffic(self.port.busiest(self._uses))
        return traffic if math.isfinite(traffic) else None

    @property
    def total_cost(self) -> float | None:
        site, missed = self.problem.site, 1 - (self.figures.detection or 0.0)
        return (
            None
            if site.miss_cost is None
            else self.figures.cost + site.miss_cost * site.threat_prior * missed
        )

    @cached_property
    def solution(self) -> Solution:
        """If it is infeasible, its first warning says why."""
        why = (" ".join(self.conflicts),) if self.conflicts else ()
        policy, rests_on = self.port.policy(self.answer.shares), self.port.source.rests_on
        if self.port.interview:
            rests_on += ", after an interview that is taken to treat threats like other items"
        warnings, promise = (*why, *self.warnings), self.answer.guarantee
        return Solution(
            policy, self.figures, self.status, self.bound, rests_on, warnings, self.seconds, promise
        )

    @cached_property
    def parts(self) -> list[Part]:
        """The largest share first."""
        shares, port = self.answer.shares, self.port
        alone = {at: np.arange(len(shares)) == at for at in np.flatnonzero(shares).tolist()}
        if len(alone) == 1:
            return [Part(1.0, self.solution.policy, self.figures)]
        parts = [
            Part(float(shares[at]), port.policy(one * 1.0), port.figures(one * 1.0))
            for at, one in alone.items()
        ]
        return sorted(parts, key=lambda one: -one.share)

    @cached_property
    def loads(self) -> list[Load]:
        """Each device, and then the full inspection."""
        measures = self.port.measures
        capacities = {one.name: (one.stated, one.most) for one in self.port.limits if one.is_capacity}
        places = [(name, measures.lane.by_id[name].label, measures.load(name)) for name in measures.devices]
        return [
            Load(name, label, float(self._uses[at]), *capacities.get(name, (None, None)))
            for name, label, at in [*places, ("", "Full inspection", INSPECTED)]
        ]

    @cached_property
    def limits(self) -> list[LimitUse]:
        return list(map(self._use_of, self.port.limits, self.answer.prices.tolist()))

    def _use_of(self, limit: Limit, price: float) -> LimitUse:
        problem, used, conflict = self.problem, float(limit.of @ self._uses), self.answer.conflict
        full = used >= limit.most - _OVER * float(sizes_of(np.array(limit.most)))
        price *= limit.rate
        if self.objective == "throughput" and price:
            price *= self.value / self.port.busiest(self._uses)
        price = price if price * words.step_of(limit) > 1e-12 * self.port.value(self._uses) else 0.0
        binds = self.status != "infeasible" and (price > 0 or (full and limit in self.port.firm))
        allowed, use = (1 - limit.most, 1 - used) if limit.is_on_misses else (limit.most, used)
        room = self.value if self.objective == "throughput" else self.port.value(self._uses)
        told = words.price_in_words(problem, limit, price, self.objective, room) if price else ""
        # The programme's slope is in misses on the rows learned from, which are far fewer than on others.
        unpriced = binds and isinstance(self.port.source, Learned)
        told = words.NO_PRICE if unpriced else told
        return LimitUse(
            limit.kind,
            limit.name,
            words.label_of(problem, limit),
            limit.stated,
            allowed,
            use,
            self._meets(limit),
            binds,
            bool(conflict and limit in conflict.limits),
            None if unpriced else price,
            words.figure(problem, limit, limit.stated),
            f"at {'least' if limit.is_on_misses else 'most'} {words.figure(problem, limit, allowed)}",
            words.figure(problem, limit, use),
            told or ("Easing it alone would gain nothing." if binds else ""),
            self._why_a_margin(limit) if binds and not full else "",
        )

    def _why_a_margin(self, limit: Limit) -> str:
        if limit.is_on_misses and isinstance(source := self.port.source, Learned):
            return words.margin_for_promise(limit, source.confidence, source.tested_on(limit))
        if limit.is_capacity and self.port.objective.peak:
            return "It is the first to fill up as traffic grows."
        return ""

    @cached_property
    def conflicts(self) -> list[str]:
        """Why the request cannot be met, and then each way out. Empty if it is met."""
        if self.answer.conflict:
            return words.conflict_in_words(self.problem, self.answer.conflict)
        if self.answer.unmet or not self._broken:
            return [self.answer.unmet] if self.answer.unmet else []
        names = words.joined([words.label_of(self.problem, one) for one in self._broken])
        return [f"Checked outside the solver, the best plan found breaks a limit: {names}."]

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        port = self.port
        warnings = [*sensor_warnings(self.problem, False), *port.source.warnings]
        if port.interview:
            warnings += port.interview.warnings
        if port.measures.lane.responses:
            warnings.append("The plan does not use the graded responses.")
        if port.pool.stopped:
            warnings.append("Stopped early, with the best plan found so far.")
        if self.status != "infeasible" and not all(one.met for one in self.limits):
            warnings.append("The capacities cannot bear all of the traffic within the other limits.")
        if self.objective == "throughput" and self.throughput is None and self._uses[INSPECTED] > 0:
            warnings.append(
                "This plan bears any traffic only because full inspections have no capacity. "
                "Set one, or a lower budget."
            )
        return tuple(dict.fromkeys(warnings))

    @property
    def headline(self) -> str:
        if self.conflicts:
            return self.conflicts[0]
        figures, problem = self.figures, self.problem
        found = words.caught(problem, figures.detection or 0.0, figures.cost)
        if self.objective == "throughput":
            times = f"{amount(self.throughput)} times today's" if self.throughput else "any"
            found = f"The lane can take {times} traffic, with {found}"
        elif self.objective == "false_alarms":
            found = f"{percent(figures.false_alarm_rate or 0.0)} false alarms, with {found}"
        elif self.objective == "total_cost":
            found = f"A total cost of {words.money(problem, self.value)} per item, with {found}"
        if promise := self.answer.guarantee:
            missed = f"At most {percent(promise.miss_rate)} are missed"
            return f"{found}. {missed}, with {percent(promise.confidence)} confidence."
        return f"{found}. {words.proof_in_words(problem, self.status, self.objective, self.gap)}"

    @property
    def summary(self) -> str:
        rests_on = f"Rests on {self.solution.rests_on}."
        if self.conflicts:
            return " ".join([*self.conflicts[1:], rests_on])
        binding = [one for one, use in zip(self.port.limits, self.limits, strict=True) if use.binds]
        trees = np.count_nonzero(self.answer.shares)
        drawn = f"Each item is drawn for one of {trees} trees." if trees > 1 else "It needs no random draw."
        alarms = f"{percent(self.figures.false_alarm_rate or 0.0)} of harmless items are inspected."
        untested = cleared_untested(self.solution.policy)
        return " ".join([*untested, words.binding_in_words(self.problem, binding), alarms, drawn, rests_on])

    @property
    def curve_summary(self) -> str:
        if self.curve is None or not len(self.curve.vertices):
            return ""
        gap, plans = self.curve.gap, counted(len(self.curve.vertices), "plan")
        proof = words.proof_in_words(self.problem, "bounded" if gap != 0 else "optimal", "detection", gap)
        return f"{plans} on the frontier, whatever the budget. {proof} Rests on {self.solution.rests_on}."
