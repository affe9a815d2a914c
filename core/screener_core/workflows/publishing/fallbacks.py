"""Fallback plans: the same study again, without each device that a policy uses."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from screener_core.model.faults import Fault, InputError, quoted
from screener_core.model.lane.items import Correlation, Items, Observed
from screener_core.model.problem import Problem
from screener_core.policy.extending import with_fallbacks
from screener_core.policy.nodes import Ask, Measure
from screener_core.policy.policy import Policy
from screener_core.studies.progress import Progress, Stopped
from screener_core.workflows.words import amount, percent

if TYPE_CHECKING:
    from screener_core.studies.solution import Solution

SolveAgain: TypeAlias = "Callable[[Problem, Progress], Solution]"


@dataclass(frozen=True, eq=False)
class Plan:
    """What takes over while `device` is out of service. With no `policy`, `obstacle` says why."""

    device: str
    label: str
    policy: Policy | None = None
    obstacle: str = ""
    warnings: tuple[str, ...] = ()


def devices_used(policy: Policy) -> dict[str, str]:
    """The label of each device that the policy can call for, by id."""
    used = {one.device for one in policy.sensors if one.first or one.id in policy.tests_used}
    return {one.id: one.label for one in policy.sensors if one.id in used}


def without_device(problem: Problem, device: str) -> Problem:
    """The problem without this device, its repeats, and the sensors that must come after it.

    Raises InputError if no sensor would be left.
    """
    lane = problem.require_lane()
    uses = {one.id for one in lane.sensors if one.device == device}
    if not uses:
        raise InputError(Fault(f"There is no sensor {quoted(device)}.", ("sensors",)))
    gone = {one.device for one in lane.sensors if one.id in uses or uses.intersection(one.after)}
    sensors = tuple(one for one in lane.sensors if one.device not in gone)
    if not sensors:
        order = "It is marked to be read first" if lane.by_id[device].first else "It must be read first"
        cause = f"{order}, so no other sensor can be used without it."
        raise InputError(Fault(cause if len(gone) > 1 else "It is the only sensor."))
    kept = {one.id for one in sensors}
    laws = {name: law for name, law in lane.laws.items() if name in kept}
    lane = replace(lane, sensors=sensors, items=_items_of(lane.items, kept), laws=laws)
    return replace(problem, lane=lane, fingerprint=f"{problem.fingerprint} without {device}")


def _items_of(items: Items, kept: Collection[str]) -> Items:
    if isinstance(items, Observed):
        return replace(items, columns={name: one for name, one in items.columns.items() if name in kept})
    laws = {name: law for name, law in items.laws.items() if name in kept}
    return replace(items, laws=laws, correlation=items.correlation and _among(items.correlation, kept))


def _among(linked: Correlation, kept: Collection[str]) -> Correlation | None:
    places = np.flatnonzero([name in kept for name in linked.sensors])
    if len(places) < 2:
        return None
    return Correlation(
        tuple(linked.sensors[at] for at in places), linked.matrices[:, places[:, None], places]
    )


def solve_fallbacks(
    policy: Policy, problem: Problem, solve: SolveAgain, progress: Progress, time_limit: float | None = None
) -> list[Plan]:
    """A Plan for each device in use. The list so far is offered after each; `time_limit` is for each.

    Cancelled, it raises Stopped: a plan that was cut short is not one to publish unasked.
    """
    devices, plans = devices_used(policy), list[Plan]()
    for device, label in devices.items():
        part = _Part(progress, len(plans), len(devices), f"Solving without {label}", time_limit)
        part.report(0.0)
        plans.append(_solved(Plan(device, label), problem, solve, part))
        if progress.cancelled:
            raise Stopped
        progress.offer(list(plans))
    return plans


def _solved(plan: Plan, problem: Problem, solve: SolveAgain, progress: Progress) -> Plan:
    try:
        reduced = without_device(problem, plan.device)
        solution = solve(reduced, progress)
    except InputError as error:
        return replace(plan, obstacle=error.faults[0].cause)
    except Stopped:
        return replace(plan, obstacle="No plan was found in the time allowed.")
    known = set(map(str, problem.warnings))
    warnings = tuple(one for one in solution.warnings if one not in known)
    if solution.status == "infeasible":
        return replace(
            plan, obstacle=warnings[0] if warnings else "The other sensors cannot meet the target."
        )
    read = {node.test for node in solution.policy.nodes if isinstance(node, Ask | Measure)}
    if read & (problem.require_lane().by_id.keys() - reduced.require_lane().by_id.keys()):
        return replace(plan, obstacle="The study cannot do without it.")
    return replace(plan, policy=solution.published(), warnings=warnings)


def describe(plan: Plan) -> str:
    """The plan's own figures in a sentence, or why there is no plan."""
    if plan.policy is None or plan.policy.promise is None:
        return f"No fallback without {plan.label}. {plan.obstacle}"
    figures, unit = plan.policy.promise.figures, plan.policy.site.unit or "cost units"
    caught, stopped = percent(figures.detection or 0.0), percent(figures.false_alarm_rate or 0.0)
    return (
        f"Without {plan.label}: {caught} of threats caught and {stopped} of harmless items stopped, "
        f"for {amount(figures.cost)} {unit} per item."
    )


def joined(policy: Policy, plans: Iterable[Plan]) -> Policy:
    """The policy, carrying those of the plans that were found."""
    found = {plan.device: plan.policy for plan in plans if plan.policy}
    return with_fallbacks(policy, found) if found else policy


class _Part(Progress):
    """One of several studies in a row. Its partial results are not the whole's, so they are dropped."""

    def __init__(self, whole: Progress, done: int, parts: int, title: str, time_limit: float | None) -> None:
        self._whole = whole
        super().__init__(time_limit, lambda share, _: whole.report((done + (share or 0.0)) / parts, title))

    @property
    def cancelled(self) -> bool:
        return self._cancelled or self._whole.cancelled

    @cancelled.setter
    def cancelled(self, cancelled: bool) -> None:
        self._cancelled = cancelled
