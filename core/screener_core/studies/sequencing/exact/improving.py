"""Bettering a plan by solving its later parts exactly, those that most items reach first."""

import heapq
from contextlib import suppress
from itertools import count

from screener_core.model.constraints import in_allowed_order
from screener_core.policy.nodes import Ask, Finish
from screener_core.policy.policy import Policy
from screener_core.studies.sequencing.exact.limits import SETBACKS
from screener_core.studies.sequencing.exact.solver import Solver
from screener_core.studies.sequencing.exact.states import State
from screener_core.studies.sequencing.plan import copy_into

_MOST_PLACES = 200_000

_Place = tuple[int, State]
"""A node of the old plan, and a state in which items come to it."""


class Improvement:
    """Writes the new plan into the solver's graph. What there is no time for stays as it was."""

    def __init__(self, policy: Policy, solver: Solver) -> None:
        self._policy, self._solver, self._space = policy, solver, solver.space
        order = in_allowed_order(policy.finishing_order, policy.questions)
        self._order = [self._space.rule.levels[name] for name in order]
        self._old = copy_into(solver.graph, policy.nodes, policy.root)
        self.old_root = self._old[policy.root]
        self._new: dict[_Place, int] = {}
        self._opened: dict[_Place, tuple[int, list[_Place]]] = {}

    def run(self, effort: float) -> int:
        """The root of a plan in which every part that takes at most this effort is the best there is."""
        start = self._policy.root, self._space.start
        with suppress(*SETBACKS):
            self._explore(start, effort)
        return self._written(start)

    def _explore(self, start: _Place, effort: float) -> None:
        ties = count()
        waiting = [(-1.0, next(ties), start)]
        while waiting and len(self._opened) < _MOST_PLACES:
            mass, _, place = heapq.heappop(waiting)
            if place in self._new or place in self._opened:
                continue
            if self._solver.effort(place[1]) <= effort:
                self._new[place] = self._solver.plan(place[1])
                continue
            level, then = self._step(*place)
            parts = self._space.split(place[1], level)
            self._opened[place] = level, [(at, after) for at, (_, after) in zip(then, parts, strict=True)]
            for (chance, _), following in zip(parts, self._opened[place][1], strict=True):
                if chance:
                    heapq.heappush(waiting, (mass * chance, next(ties), following))

    def _step(self, at: int, state: State) -> tuple[int, tuple[int, ...]]:
        """What the old plan asks here, and where it goes on."""
        node, space = self._policy.nodes[at], self._space
        if isinstance(node, Ask):
            return space.rule.levels[node.test], node.then
        assert isinstance(node, Finish), "a plan gives its verdict only when nothing is left to ask"
        wanted = state.open & (space.diagram.support[state.node] | space.always)
        needed = state.open & (wanted | space.prerequisites(wanted))
        level = next(one for one in self._order if needed >> one & 1)
        return level, (at,) * space.sizes[level]

    def _written(self, place: _Place) -> int:
        if place not in self._new and place in self._opened:
            level, following = self._opened[place]
            node = Ask(self._space.questions[level].id, tuple(map(self._written, following)))
            self._new[place] = self._solver.graph.add(node)
        return self._new.get(place, self._old[place[0]])
