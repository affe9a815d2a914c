"""Branch and bound over the states that items reach. It takes any population and any constraints.

It goes far where the best plan is short, as with records that a few answers tell apart, or where the
cost without the constraints is known and close.
"""

from screener_core.studies.progress import Progress
from screener_core.studies.sequencing.exact.crowds import Listed, levels_in
from screener_core.studies.sequencing.exact.deepening import Deepening, Entry, Option
from screener_core.studies.sequencing.exact.limits import TooLarge
from screener_core.studies.sequencing.exact.remainders import Remainders
from screener_core.studies.sequencing.exact.solver import Solver
from screener_core.studies.sequencing.exact.states import State

_MOST_BYTES = 8e8


class Search(Deepening[State]):
    """Tells the solver each best question that it proves. It can be stopped, and run again from there."""

    def __init__(self, solver: Solver, remainders: Remainders | None = None) -> None:
        self._solver, self._space, self._remainders = solver, solver.space, remainders
        self._entries: dict[State, Entry[State]] = {}
        self._bytes, self._progress = 0, solver.progress
        self._root = self._entry(self._space.start)

    @property
    def bound(self) -> float:
        return self._root.least

    def run(self, progress: Progress) -> None:
        self._progress = progress
        self._prove(self._root, self._space.typical_cost, progress)

    def _entry(self, state: State) -> Entry[State]:
        if (entry := self._entries.get(state)) is None:
            self._bytes += 600 + (state.crowd.rows.nbytes if isinstance(state.crowd, Listed) else 0)
            entry = self._entries[state] = Entry(state, *self._first_bound(state))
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

    def _options(self, state: State) -> list[Option[State]]:
        if self._bytes > _MOST_BYTES:
            raise TooLarge
        space, options = self._space, []
        levels, due = space.askable(state), space.due(state)
        free = [level for level in levels if not space.costs[level]]
        for level in (free[:1] or levels) if due is None else [due]:
            # In a large diagram, one state's questions can take longer than the whole time limit.
            self._progress.check()
            following = [
                (chance, self._entry(after)) for chance, after in space.split(state, level) if chance
            ]
            options.append(Option(level, space.costs[level], sorted(following, key=lambda one: -one[0])))
            self._bytes += 200 + 100 * len(following)
        return options

    def _note_best(self, state: State, level: int) -> None:
        self._solver.proven[state] = level
