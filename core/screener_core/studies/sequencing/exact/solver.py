"""Solving a state exactly by whichever method suits it, and writing its plan down."""

import math
from collections.abc import Mapping

from screener_core.policy.nodes import Ask, Finish, Graph, Outcome
from screener_core.studies.progress import Progress
from screener_core.studies.sequencing.exact.crowds import Independent, levels_in
from screener_core.studies.sequencing.exact.limits import TooLarge, spare_memory
from screener_core.studies.sequencing.exact.points import PointsTable, points_cells
from screener_core.studies.sequencing.exact.ratios import RatioRule, ratio_rule
from screener_core.studies.sequencing.exact.remainders import MOST_LEVELS, Remainders, prepare_remainders
from screener_core.studies.sequencing.exact.scores import Score, Scores
from screener_core.studies.sequencing.exact.states import Space, State
from screener_core.studies.sequencing.exact.table import SmallTable, Table, table_bytes
from screener_core.studies.sequencing.lattice import state_count

SMALL = 3**14
"""Effort is counted in the states of a table. Up to here, loading numba would take longer than it saves."""

_EFFORT_PER_SUM = 4
_MOST_QUESTIONS = 26
_MOST_STARTS = 20_000
_NOBODY = Independent(())


class Solver:
    """Plans that it writes into `graph` share their nodes. `proven` takes best questions found elsewhere."""

    def __init__(self, space: Space, progress: Progress, compiled: bool = True) -> None:
        self.space, self.progress, self.compiled = space, progress, compiled
        self.graph = Graph()
        self.proven: dict[State, int] = {}
        crowd = space.start.crowd
        self._chances = crowd.chances if isinstance(crowd, Independent) else None
        self._memory = spare_memory()
        self._plans: dict[State, int] = {}
        self._unplanned: dict[State, int] = {}
        self._ratio_rules: dict[int, RatioRule | None] = {}
        self._scores = Scores(space)
        self._remainders: Remainders | None = None
        self._remainders_failed = False
        self._last_points: PointsTable | None = None

    def effort(self, state: State) -> float:
        """A forecast of the work in `plan`, which is infinite if no method fits in memory."""
        total, seen, waiting = 0.0, {state}, [state]
        while waiting and total < math.inf:
            self.progress.check()
            if len(seen) > _MOST_STARTS:
                return math.inf
            if (level := self.space.due(state := waiting.pop())) is not None:
                fresh = {after for chance, after in self.space.split(state, level) if chance} - seen
                seen |= fresh
                waiting += fresh
            elif state.open and not (self.space.plain(state) and self._ratio_rule(state.node)):
                total += self._least_effort(state)
        return total

    def _least_effort(self, state: State) -> float:
        if score := self._score(state):
            return _EFFORT_PER_SUM * points_cells(state, score)
        listing = self.listing_effort(state.node) if self.space.plain(state) else math.inf
        return min(self._table_effort(state), listing)

    def _score(self, state: State) -> Score | None:
        """The state's points rule, if it has one that is worth using and fits in memory."""
        space, levels = self.space, levels_in(state.open)
        if self._chances is None or len(levels) > _MOST_QUESTIONS or space.verdict(state.node):
            return None
        table = state_count([space.sizes[level] for level in levels])
        if table <= SMALL or any(mask & state.open for level in levels for mask in space.skips[level]):
            return None
        score = self._scores.at(state.node)
        most_cells = min(self._memory / 8, table / _EFFORT_PER_SUM)
        return score if score and points_cells(state, score) <= most_cells else None

    def _table_effort(self, state: State) -> float:
        if state.open.bit_count() > _MOST_QUESTIONS:
            return math.inf
        sizes = [self.space.sizes[level] for level in levels_in(state.open)]
        fits = table_bytes(sizes, self._chances is not None) <= self._memory
        return state_count(sizes) if fits else math.inf

    def listing_effort(self, node: int) -> float:
        """For listing the remainders: each set of questions leaves about as many as the diagram is wide."""
        diagram = self.space.diagram
        levels = levels_in(diagram.support[node])
        if self._chances is None or self._remainders_failed or not 0 < len(levels) <= _MOST_QUESTIONS:
            return math.inf
        if levels[-1] >= MOST_LEVELS or diagram.leaf_count > MOST_LEVELS:
            return math.inf
        width = len(diagram.branches_below(node)) / len(levels)
        effort = 2.0 ** len(levels) * width * sum(diagram.sizes[level] for level in levels)
        return effort if effort < 2e9 else math.inf

    def list_remainders(self, node: int, most_steps: float = math.inf) -> Remainders | None:
        assert self._chances is not None
        prepare_remainders(self.progress)
        remainders = self._remainders or Remainders(self.space.diagram, self.space.costs, self._chances)
        self._remainders = None
        try:
            remainders.solve(node, most_steps, self.progress)
        except TooLarge:
            self._remainders_failed = True
            return None
        self._remainders = remainders
        return remainders

    def _listed(self, state: State) -> Remainders | None:
        if not (self.compiled and self.space.plain(state)) or self._score(state):
            return None
        table = self._table_effort(state)
        # The forecast is often too high, so a try is worth part of what the table would take.
        worth_trying = self.listing_effort(state.node) < 3 * table
        return self.list_remainders(state.node, table / 4) if worth_trying else None

    def _ratio_rule(self, node: int) -> RatioRule | None:
        if self._chances is not None and node not in self._ratio_rules:
            self._ratio_rules[node] = ratio_rule(self.space, node, self._chances)
        return self._ratio_rules.get(node)

    def ratio_cost(self, node: int) -> float | None:
        rule = self._ratio_rule(node)
        return rule.cost() if rule else None

    def cost(self, state: State) -> float:
        """The least expected cost from a plain state, without its plan."""
        if not state.open:
            return 0.0
        if rule := self._ratio_rule(state.node):
            return rule.cost()
        remainders = self._listed(state)
        return remainders.cost(state.node) if remainders else self._table(state).cost

    def _table(self, state: State) -> Table | PointsTable:
        if score := self._score(state):
            return self._points_table(state, score)
        if self._table_effort(state) == math.inf:
            raise TooLarge
        return Table(self.space, state, self.progress)

    def _points_table(self, state: State, score: Score) -> PointsTable:
        if self._last_points and (table := self._last_points.reused_for(state, score)):
            return table
        self._last_points = None  # Its memory goes before more is taken.
        self._last_points = PointsTable(self.space, state, score, self.progress)
        return self._last_points

    def plan(self, state: State, remainders: Remainders | None = None) -> int:
        """The node at which the best plan for this state starts. `remainders` are any that include it."""
        if not state.open:
            return self.graph.add(Outcome(self.space.rule.verdicts[state.node]))
        if state not in self._plans:
            self.progress.check()
            self._plans[state] = self._new_plan(state, remainders)
        return self._plans[state]

    def _new_plan(self, state: State, remainders: Remainders | None) -> int:
        space = self.space
        level = self.proven.get(state, space.due(state))
        if level is None and not remainders and space.plain(state) and (rule := self._ratio_rule(state.node)):
            return rule.write(self.graph)
        if level is None and (remainders := remainders or self._listed(state)):
            level = remainders.question(state.node)
        if level is not None:
            parts = space.split(state, level)
            then = [self.plan(one, remainders) if chance else self.unplanned(one) for chance, one in parts]
            return self._ask(state, level, then)
        if self.compiled or space.constrained(state) or self._table_effort(state) > SMALL:
            return self._read(state, self._table(state), {})
        return self._read(state, SmallTable(space, state, self.progress), {})

    def _read(self, state: State, table: Table | SmallTable | PointsTable, answers: Mapping[int, int]) -> int:
        if not state.open or state in self._plans:
            return self.plan(state)
        self.progress.check()
        level = table.question(answers)
        if level is None:
            return self.plan(state)
        if not state.open >> level & 1:
            # The table also settles, for nothing, questions that are of no use or do not apply.
            return self._read(state, table, {**answers, level: state.crowd.some_answer(level)})
        then = [
            self._read(after, table, {**answers, level: answer}) if chance else self.unplanned(after)
            for answer, (chance, after) in enumerate(self.space.split(state, level))
        ]
        self._plans[state] = self._ask(state, level, then)
        return self._plans[state]

    def _ask(self, state: State, level: int, then: list[int]) -> int:
        # A free question ties with every other, even where its answer changes nothing.
        space = self.space
        if len(set(then)) == 1 and not (space.always | space.prerequisites(state.open)) >> level & 1:
            return then[0]
        return self.graph.add(Ask(space.questions[level].id, tuple(then)))

    def unplanned(self, state: State) -> int:
        """Any right plan. A rule that leaves cases open cannot finish one, so there it is spelt out."""
        space = self.space
        state = space.state(state.node, state.open, _NOBODY)
        if not state.open:
            return self.plan(state)
        if not space.rule.leaves_cases_open:
            return self.graph.add(Finish())
        if state not in self._unplanned:
            level = space.askable(state)[0]
            following = [
                space.answered(state, level, answer, _NOBODY) for answer in range(space.sizes[level])
            ]
            self._unplanned[state] = self._ask(state, level, list(map(self.unplanned, following)))
        return self._unplanned[state]
