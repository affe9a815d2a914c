"""Where the optimum is out of reach: the best plan so far, and a bound, both improving until time is up."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from screener_core.model.faults import InputError
from screener_core.model.problem import Problem
from screener_core.policy.nodes import Finish
from screener_core.policy.policy import Policy
from screener_core.studies.progress import Progress
from screener_core.studies.sequencing.exact.bounds import bound_by_pieces, bounds_by_form, quick_bound
from screener_core.studies.sequencing.exact.improving import Improvement
from screener_core.studies.sequencing.exact.limits import SETBACKS, Allowance
from screener_core.studies.sequencing.exact.solver import Solver
from screener_core.studies.sequencing.exact.states import Space
from screener_core.studies.sequencing.plan import graph_solution
from screener_core.studies.solution import Solution

Method = Callable[[Problem, Progress], Solution]

STOPPED = "Stopped early, so this is the best plan found so far."

EFFORTS = (3**13, 3**16, 3**17, 3**18, 3**19)
"""The size of the parts that are solved exactly, round by round."""


class Anytime:
    """`end` is when to stop, by the study's clock."""

    def __init__(self, problem: Problem, progress: Progress, end: float) -> None:
        self._problem, self._interview = problem, problem.require_interview()
        self._progress, self._begun, self._end = progress, progress.seconds, end
        self._best: Solution | None = None
        self._bound = 0.0
        self._consulted: list[Method] = []
        self._winding_up = 0.0
        """The longest that a heuristic went on past its allowance, to write out and evaluate its plan."""

    def after(self, share: float) -> float:
        """The time at which this share of what is left will have passed."""
        now = self._progress.seconds
        return now + share * max(self._end - now, 0.0)

    def raise_bound(self, bound: float) -> None:
        self._bound = max(self._bound, bound)

    def consult(self, method: Method, share: float) -> None:
        """A heuristic may find the interview too large for it, and then it has nothing to add."""
        with suppress(InputError, *SETBACKS):
            allowance = self._allowance(share)
            self.consider(method(self._problem, allowance))
            late = self._progress.seconds - (allowance.time_limit or 0.0)
            self._winding_up = max(self._winding_up, late)
            if not allowance.should_stop:
                self._consulted.append(method)

    def run(self, heuristics: Sequence[Method]) -> Solution:
        self.raise_bound(quick_bound(self._interview))
        self._consult_each(heuristics[:1])
        if self._best is None:
            solver = Solver(Space(self._interview), self._progress)
            root = solver.unplanned(solver.space.start)
            order = self._interview.rule.questions
            self.consider(graph_solution(self._problem, solver.graph, root, "bounded", order))
        if self._goes_on("Finding a bound"):
            with suppress(*SETBACKS):
                loads = self._result().figures.loads
                for bound in bounds_by_form(self._interview, loads, self._allowance(0.5)):
                    self._offer_bound(bound)
        # The bound goes before the other heuristics, which may take all the time and seldom win.
        self._consult_each(heuristics[1:])
        for effort in EFFORTS:
            for step in (self._improve, self._tighten):
                if self._goes_on("Improving the plan and its bound"):
                    with suppress(*SETBACKS):
                        step(effort)
        result = self._result()
        stopped = self._progress.cancelled and result.status != "optimal"
        return replace(result, warnings=(STOPPED,)) if stopped else result

    def _consult_each(self, heuristics: Sequence[Method]) -> None:
        for method in heuristics:
            if method not in self._consulted and self._goes_on("Trying the heuristics"):
                self.consult(method, 0.6)

    def _allowance(self, share: float) -> Allowance:
        return Allowance(self._progress, self.after(share), quiet=True)

    def _goes_on(self, message: str) -> bool:
        done = (self._progress.seconds - self._begun) / max(self._end - self._begun, 1e-9)
        if done > 0.93 or self._progress.should_stop or (self._best and self._result().status == "optimal"):
            return False
        # The next step would wind up no quicker, and has less than half of the time left to do it in.
        if self._end - self._progress.seconds < 3 * self._winding_up:
            return False
        self._progress.report(done, message)
        return True

    def _improve(self, effort: float) -> None:
        policy = self._result().policy
        # A plan that ends in Finish nodes takes about as long to evaluate as to make.
        unfinished = any(isinstance(node, Finish) for node in policy.nodes)
        solver = Solver(Space(self._interview), self._allowance(0.3 if unfinished else 0.6))
        whole = solver.effort(solver.space.start) <= effort
        root = solver.plan(solver.space.start) if whole else _improved(policy, solver, effort)
        if root is None or self._progress.cancelled:
            return
        graph = solver.graph
        del solver
        order = policy.finishing_order if unfinished else None
        plan = graph_solution(self._problem, graph, root, "bounded", order)
        self.raise_bound(plan.figures.cost if whole else 0.0)
        self.consider(plan)

    def _tighten(self, effort: float) -> None:
        loads = self._result().figures.loads
        self._offer_bound(bound_by_pieces(self._interview, loads, effort, self._allowance(0.5)))

    def _offer_bound(self, bound: float) -> None:
        if bound > self._bound:
            self._bound = bound
            self._progress.offer(self._result())

    def consider(self, plan: Solution) -> None:
        if self._best is None or plan.figures.cost < self._best.figures.cost:
            self._best = plan
            self._progress.offer(self._result())

    def _result(self) -> Solution:
        assert self._best is not None
        cost = self._best.figures.cost
        if math.isclose(self._bound, cost, rel_tol=1e-11):
            return replace(self._best, status="optimal", bound=cost, warnings=())
        return replace(self._best, status="bounded", bound=self._bound, warnings=())


def _improved(policy: Policy, solver: Solver, effort: float) -> int | None:
    """None if the plan stays as it was, which on a tangled rule would take seconds to evaluate again."""
    improvement = Improvement(policy, solver)
    root = improvement.run(effort)
    return None if root == improvement.old_root else root
