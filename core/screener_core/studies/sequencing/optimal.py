"""The optimal adaptive plan: the least expected cost at which every item gets the rule's verdict.

Exact where a method reaches: ratio rules, the rule's parts, its remainders, its table, or a search of the
states that items reach. Otherwise it is the best plan found in the time allowed, with a cost that no plan
can beat.
"""

import math
from collections.abc import Sequence
from contextlib import suppress

from screener_core.model.problem import Problem
from screener_core.studies.progress import Progress
from screener_core.studies.sequencing.entropy import entropy_plan
from screener_core.studies.sequencing.exact.anytime import Anytime, Method
from screener_core.studies.sequencing.exact.by_parts import ByParts
from screener_core.studies.sequencing.exact.crowds import Independent, Listed
from screener_core.studies.sequencing.exact.limits import SETBACKS, Allowance, TooLarge
from screener_core.studies.sequencing.exact.parts import MOST_NODES
from screener_core.studies.sequencing.exact.search import Search
from screener_core.studies.sequencing.exact.solver import SMALL, Solver
from screener_core.studies.sequencing.exact.states import Space
from screener_core.studies.sequencing.plan import graph_solution
from screener_core.studies.solution import Solution

DEFAULT_TIME_LIMIT = 30.0
"""In seconds, for an interview that cannot be solved exactly. One that can be has no limit by default."""

_LONG = 3**19
"""From this effort on, there is a plan to show, and to return on Cancel, before the exact work starts."""

_MOST_EFFORT = 3**21
_EFFORT_PER_SECOND = 4e8
"""More than any computer does, so that only a hopeless start is ruled out."""


def optimal_plan(problem: Problem, progress: Progress, incumbents: Sequence[Method] = ()) -> Solution:
    """`incumbents` are heuristics, which are called only where the optimum is out of reach."""
    started = progress.seconds
    end = started + DEFAULT_TIME_LIMIT if progress.time_limit is None else progress.time_limit
    anytime = Anytime(problem, progress, end)
    with suppress(*SETBACKS):
        return _exactly(problem, progress, anytime)
    return anytime.run([entropy_plan, *incumbents])


def _exactly(problem: Problem, progress: Progress, anytime: Anytime) -> Solution:
    limited = progress.time_limit is not None
    # Part of a limited time is held back, in case this fails.
    allowance = Allowance(progress, anytime.after(0.8) if limited else None)
    solver = Solver(Space(problem.require_interview()), allowance)
    space = solver.space
    effort = solver.effort(space.start)
    solver.compiled = effort > SMALL
    within_reach = effort <= min(_MOST_EFFORT, _EFFORT_PER_SECOND * (allowance.time_limit or math.inf))
    if effort > SMALL or not within_reach:
        until = progress.seconds + 0.2 + effort / _EFFORT_PER_SECOND if within_reach else anytime.after(0.5)
        with suppress(*SETBACKS):
            return _by_parts(problem, Allowance(progress, until), None if within_reach else anytime)
    if not within_reach:
        return _searched(problem, solver, anytime, anytime.after(0.5 if _suits_search(solver) else 0.02))
    if _search_may_be_quicker(space, effort):
        with suppress(*SETBACKS):
            return _searched(problem, solver, anytime, progress.seconds + 0.5 + effort / _EFFORT_PER_SECOND)
    if effort >= _LONG:
        anytime.consult(entropy_plan, 0.15)
    return graph_solution(problem, solver.graph, solver.plan(space.start), "optimal")


def _by_parts(problem: Problem, allowance: Allowance, anytime: Anytime | None) -> Solution:
    """Short of a proof, it leaves its bound and its best guess with `anytime`."""
    interview = problem.require_interview()
    if len(interview.rule.diagram) > MOST_NODES:
        raise TooLarge
    solver = Solver(Space(interview), allowance)
    parts = ByParts(solver)
    proven = parts.run(allowance)
    # Writing the plan down must not fail for want of time.
    solver.progress = Progress()
    if proven:
        return graph_solution(problem, solver.graph, parts.write(), "optimal")
    if anytime:
        anytime.raise_bound(parts.bound)
        parts.guess(Allowance(allowance.study, anytime.after(0.3)))
        anytime.consider(
            graph_solution(problem, solver.graph, parts.write(), "bounded", interview.rule.questions)
        )
    raise TooLarge


def _search_may_be_quicker(space: Space, effort: float) -> bool:
    """Than loading numba for a small table with constraints, or than a large table of few records."""
    if any(space.earlier) and effort < 3**9:
        return True
    return isinstance(space.start.crowd, Listed) and effort > 3**16


def _suits_search(solver: Solver) -> bool:
    space = solver.space
    node, crowd = space.start.node, space.start.crowd
    if isinstance(crowd, Independent) and space.constrained(space.start):
        return solver.ratio_cost(node) is not None or solver.listing_effort(node) < math.inf
    return isinstance(crowd, Listed)


def _searched(problem: Problem, solver: Solver, anytime: Anytime, until: float) -> Solution:
    start, remainders = solver.space.start, None
    if (
        solver.compiled
        and solver.ratio_cost(start.node) is None
        and solver.listing_effort(start.node) < math.inf
    ):
        remainders = solver.list_remainders(start.node)
    search = Search(solver, remainders)
    try:
        search.run(Allowance(solver.progress, until))
    finally:
        anytime.raise_bound(search.bound)
    return graph_solution(problem, solver.graph, solver.plan(start, remainders), "optimal")
