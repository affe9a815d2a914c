"""Branch and bound over the states that items reach. It takes any population and any constraints.

It goes far where the best plan is short, as with records that a few answers tell apart, or where the
cost without the constraints is known and close.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from screener_core.studies.progress import Progress
from screener_core.studies.sequencing.exact.crowds import Listed, levels_in
from screener_core.studies.sequencing.exact.limits import TooLarge
from screener_core.studies.sequencing.exact.remainders import Remainders
from screener_core.studies.sequencing.exact.solver import Solver
from screener_core.studies.sequencing.exact.states import State

_MOST_BYTES = 8e8
_CLEARLY_BETTER = 1 - 1e-12


@dataclass(slots=True, eq=False)
class _Entry:
    """No plan from this state costs less than `least`. Once it is `proven`, one costs just that."""

    state: State
    least: float
    proven: bool
    options: list["_Option"] | None = None


@dataclass(slots=True, eq=False)
class _Option:
    level: int
    cost: float
    following: list[tuple[float, _Entry]]

    def least(self) -> float:
        total = self.cost
        for chance, entry in self.following:
            total += chance * entry.least
        return total


class Search:
    """Tells the solver each best question that it proves. It can be stopped, and run again from there."""

    def __init__(self, solver: Solver, remainders: Remainders | None = None) -> None:
        self._solver, self._space, self._remainders = solver, solver.space, remainders
        self._entries: dict[State, _Entry] = {}
        self._bytes = 0
        self._root = self._entry(self._space.start)

    @property
    def bound(self) -> float:
        return self._root.least

    def run(self, progress: Progress) -> None:
        """Looks for plans below ever higher limits, so that the bound rises until one is found."""
        typical = sum(self._space.costs) / len(self._space.costs) or 1.0
        for step in _steps():
            if self._root.proven:
                return
            self._solve(self._root, self.bound + step * (self.bound + typical), progress)

    def _entry(self, state: State) -> _Entry:
        if (entry := self._entries.get(state)) is None:
            self._bytes += 600 + (state.crowd.rows.nbytes if isinstance(state.crowd, Listed) else 0)
            entry = self._entries[state] = _Entry(state, *self._first_bound(state))
        return entry

    def _first_bound(self, state: State) -> tuple[float, bool]:
        space = self._space
        if not state.open:
            return 0.0, True
        free = self._remainders.cost(state.node) if self._remainders else self._solver.ratio_cost(state.node)
        if free is not None and space.plain(state):
            return free, True
        cheapest = min(space.costs[level] for level in space.askable(state))
        ignored = levels_in(state.open & space.always & ~space.diagram.support[state.node])
        extra = sum(space.costs[level] for level in ignored if not space.questions[level].only_if)
        return max(cheapest, (free or 0.0) + extra), False

    def _options(self, state: State) -> list[_Option]:
        if self._bytes > _MOST_BYTES:
            raise TooLarge
        space, options = self._space, []
        levels, due = space.askable(state), space.due(state)
        free = [level for level in levels if not space.costs[level]]
        for level in (free[:1] or levels) if due is None else [due]:
            following = [
                (chance, self._entry(after)) for chance, after in space.split(state, level) if chance
            ]
            options.append(_Option(level, space.costs[level], sorted(following, key=lambda one: -one[0])))
            self._bytes += 200 + 100 * len(following)
        return options

    def _solve(self, entry: _Entry, limit: float, progress: Progress) -> None:
        """Proves the entry, or else raises its `least` to the limit."""
        if entry.proven or entry.least >= limit:
            return
        progress.check()
        entry.options = entry.options or self._options(entry.state)
        best = None
        for option in sorted(entry.options, key=_Option.least):
            for chance, after in option.following:
                if (least := option.least()) >= limit * _CLEARLY_BETTER:
                    break
                self._solve(after, after.least + (limit - least) / chance, progress)
                if not after.proven:
                    break
            else:
                if (least := option.least()) < limit * _CLEARLY_BETTER:
                    best, limit = option, least
        if best is None:
            entry.least = max(entry.least, min(map(_Option.least, entry.options)))
        else:
            entry.least, entry.proven, entry.options = limit, True, None
            self._solver.proven[entry.state] = best.level


def _steps() -> Iterator[float]:
    yield from (0.002, 0.01, 0.03)
    while True:
        yield 0.1
