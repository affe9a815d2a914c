"""The three studies behind one door. Each is imported when it is wanted, since workers need only one."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from screener_core.model.lane.items import Items
from screener_core.model.problem import Problem
from screener_core.planning.aim import Aim
from screener_core.planning.crew import Part
from screener_core.studies.progress import Progress

if TYPE_CHECKING:
    from screener_core.studies.solution import Solution

_USUAL_DETECTION = 0.9


def solve_for(problem: Problem, aim: Aim, progress: Progress, seed: int = 0) -> tuple[Solution, Items | None]:
    """The solution and, for learned sensors, the held-out rows that its figures come from."""
    if aim.kind == "interview":
        from screener_core.workflows.interview.plan import sequence

        return sequence(problem, progress=progress), None
    learned = problem.require_lane().learned
    if aim.kind == "miss_rate":
        from screener_core.workflows.regions.region import RegionRequest, find_region

        region = find_region(problem, progress, RegionRequest(miss_rate=aim.number, seed=seed), drawn=False)
        return region.solution, region.items if learned else None
    from screener_core.studies.port.goals import Goals
    from screener_core.workflows.lane.frontier import find_frontier, solve_lane
    from screener_core.workflows.lane.port import needs_port, plan_port

    budget, detection = (aim.number, None) if aim.kind == "budget" else (None, aim.number)
    problem = _without_aims(problem)
    if needs_port(problem):
        goals = Goals("cost" if budget is None else "detection", budget, detection)
        plan = plan_port(problem, progress, goals, seed=seed)
        return plan.solution, plan.items if learned else None
    if not learned:
        return solve_lane(problem, progress, budget=budget, detection=detection, seed=seed), None
    frontier = find_frontier(problem, progress, budget=budget, detection=detection, seed=seed)
    return frontier.at(budget=budget, detection=detection).solution, frontier.items


def _without_aims(problem: Problem) -> Problem:
    """The request takes the place of the project's budget and miss limit. Its other limits still hold."""
    lane = problem.require_lane()
    return replace(problem, lane=replace(lane, limits=replace(lane.limits, budget=None, miss_rate=None)))


def settled(aim: Aim, problem: Problem, progress: Progress, time_limit: float | None) -> Aim:
    """With its number chosen: the project's own limit, or else what the study's pane would begin with."""
    if aim.kind == "interview":
        problem.require_interview()
        return Aim()
    limits = problem.require_lane().limits
    if aim.number is not None:
        return aim
    if aim.kind == "detection":
        return replace(aim, number=_USUAL_DETECTION if limits.miss_rate is None else 1 - limits.miss_rate)
    if aim.kind == "miss_rate":
        from screener_core.workflows.regions.region import default_request

        return replace(aim, number=default_request(problem).limit)
    if limits.budget is not None:
        return replace(aim, number=limits.budget)
    from screener_core.workflows.lane.frontier import find_frontier

    frontier = find_frontier(problem, Part(progress, time_limit))
    rounded, least = float(f"{frontier.suggested_budget:.2g}"), float(frontier.vertices[0, 0])
    return replace(aim, number=max(rounded, least))
