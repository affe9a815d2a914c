"""The best plan for a large rule made of small parts, such as patterns of which a few share a question.

The parts' prices give a bound so close that a search has little left to try. Answers must be independent.
"""

import heapq
import math
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field

from screener_core.policy.nodes import Ask
from screener_core.studies.progress import Progress, Stopped
from screener_core.studies.sequencing.exact.crowds import Independent
from screener_core.studies.sequencing.exact.deepening import Deepening, Entry, Option
from screener_core.studies.sequencing.exact.limits import TooLarge
from screener_core.studies.sequencing.exact.parts import parts_of
from screener_core.studies.sequencing.exact.prices import ENDS, Steps, as_tries, best_steps, least_cost
from screener_core.studies.sequencing.exact.solver import Solver
from screener_core.studies.sequencing.exact.states import State

LARGEST_PART = 14
"""In questions."""

_MOST_PARTS, _MOST_ENTRIES, _MOST_STARTS, _MOST_GUESSES = 100_000, 1_000_000, 200, 5000


@dataclass(slots=True, eq=False)
class _Part:
    """A part in some state. `asks` has, by level, each answer's chance and what it leaves of the part."""

    steps: Steps
    asks: dict[int, list[tuple[float, "_Part"]]] = field(default_factory=dict)
    tries: Steps = ()


_MET, _ESCAPED = _Part(ENDS), _Part(())

_Left = tuple[_Part, ...]
"""The parts that are still undecided."""


class ByParts(Deepening[_Left]):
    """Raises TooLarge where the rule has no such form."""

    def __init__(self, solver: Solver) -> None:
        self._solver, self._space = solver, solver.space
        if not isinstance(self._space.start.crowd, Independent) or self._space.rule.leaves_cases_open:
            raise TooLarge
        self._parts: dict[tuple[State, int], _Part] = {}
        self._entries: dict[_Left, Entry[_Left]] = {}
        self._best: dict[_Left, int] = {}
        self._spent, self._reach = self._ask_what_is_due()
        self._starts = {state: self._entry(self._split(state)) for state in self._reach}

    @property
    def bound(self) -> float:
        return self._spent + sum(self._reach[state] * entry.least for state, entry in self._starts.items())

    def run(self, progress: Progress) -> bool:
        """Whether the best plan was proved in the time and memory allowed."""
        with suppress(Stopped, TooLarge):
            for entry in self._starts.values():
                self._prove(entry, self._space.typical_cost, progress)
        return all(entry.proven for entry in self._starts.values())

    def guess(self, progress: Progress) -> None:
        """Where nothing is proved, takes the question with the least bound, first where most items go."""
        waiting = [(-self._reach[state], id(entry), entry) for state, entry in self._starts.items()]
        heapq.heapify(waiting)
        seen: set[_Left] = set()
        with suppress(TooLarge):
            while waiting and len(seen) < _MOST_GUESSES and not progress.should_stop:
                mass, _, entry = heapq.heappop(waiting)
                if not (entry.proven or entry.state in seen):
                    seen.add(entry.state)
                    best = min(entry.options or self._options(entry.state), key=Option.least)
                    self._best[entry.state] = best.level
                    for chance, after in best.following:
                        heapq.heappush(waiting, (mass * chance, id(after), after))

    def write(self) -> int:
        """The root, in the solver's graph, of the plan that is proved or guessed."""
        solver, space = self._solver, self._space
        written: dict[tuple[State, _Left | None], int] = {}

        def plan(state: State, left: _Left | None) -> int:
            if left is None and state in self._starts:
                left = self._starts[state].state
            if not state.open or (left is not None and not any(part.asks for part in left)):
                return solver.plan(state)
            if (level := space.due(state) if left is None else self._best.get(left)) is None:
                return solver.unplanned(state)
            if (state, left) not in written:
                lefts = [None] * space.sizes[level] if left is None else _after(left, level)
                answers = zip(space.split(state, level), lefts, strict=True)
                then = [
                    plan(one, rest) if chance else solver.unplanned(one) for (chance, one), rest in answers
                ]
                written[state, left] = solver.graph.add(Ask(space.questions[level].id, tuple(then)))
            return written[state, left]

        return plan(space.start, None)

    def _ask_what_is_due(self) -> tuple[float, dict[State, float]]:
        """What the questions for everyone cost, and the share of items that they leave in each state."""
        space, spent = self._space, 0.0
        reach = defaultdict(float, {space.start: 1.0})
        while due := [(state, level) for state in reach if (level := space.due(state)) is not None]:
            for state, level in due:
                mass = reach.pop(state)
                spent += mass * space.costs[level]
                for chance, after in space.split(state, level):
                    if chance:
                        reach[after] += mass * chance
            if len(reach) > _MOST_STARTS:
                raise TooLarge
        return spent, reach

    def _split(self, state: State) -> _Left:
        if not state.open:
            return ()
        if state.open & self._space.always:
            raise TooLarge
        if whole := self._left_to_ratios(state):
            return (whole,)
        self._solver.progress.check()
        met, states = parts_of(self._space, state)
        # A part that cannot end the interview comes last in any case, so its own best plan will do.
        last = {
            one: part
            for one in states
            if not self._space.diagram.leaves[one.node] >> met & 1 and (part := self._left_to_ratios(one))
        }
        if len(states) < 2 or any(one.open.bit_count() > LARGEST_PART for one in states if one not in last):
            raise TooLarge
        parts = (last.get(one) or self._part(self._space.state(*one), met) for one in states)
        return tuple(part for part in parts if part is not _ESCAPED)

    def _left_to_ratios(self, state: State) -> _Part | None:
        cost = self._solver.ratio_cost(state.node) if self._space.plain(state) else None
        return None if cost is None else _Part((), tries=[(math.inf, 1.0, cost)])

    def _part(self, state: State, met: int) -> _Part:
        if not state.open:
            return _MET if state.node == met else _ESCAPED
        if (state, met) not in self._parts:
            self._solver.progress.check()
            if len(self._parts) > _MOST_PARTS:
                raise TooLarge
            space = self._space
            asks = {
                level: [(chance, self._part(after, met)) for chance, after in space.split(state, level)]
                for level in space.askable(state)
            }
            steps = best_steps(
                (space.costs[level], [(chance, after.steps) for chance, after in answers])
                for level, answers in asks.items()
            )
            self._parts[state, met] = _Part(steps, asks, as_tries(steps))
        return self._parts[state, met]

    def _entry(self, left: _Left) -> Entry[_Left]:
        if (entry := self._entries.get(left)) is None:
            least = least_cost([part.tries for part in left])
            entry = self._entries[left] = Entry(left, least, not any(part.asks for part in left))
        return entry

    def _options(self, state: _Left) -> list[Option[_Left]]:
        if len(self._entries) > _MOST_ENTRIES:
            raise TooLarge
        options = []
        for at, part in enumerate(state):
            for level, answers in part.asks.items():
                following = [
                    (chance, self._entry(_with(state, at, one))) for chance, one in answers if chance
                ]
                following.sort(key=lambda one: -one[0])
                options.append(Option(level, self._space.costs[level], following))
        return options

    def _note_best(self, state: _Left, level: int) -> None:
        self._best[state] = level


def _with(left: _Left, at: int, part: _Part) -> _Left:
    if part is _MET:
        return ()
    return left[:at] + left[at + 1 :] if part is _ESCAPED else (*left[:at], part, *left[at + 1 :])


def _after(left: _Left, level: int) -> list[_Left]:
    at = next(at for at, part in enumerate(left) if level in part.asks)
    return [_with(left, at, part) for _, part in left[at].asks[level]]
