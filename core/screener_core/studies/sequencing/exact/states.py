"""Where an interview stands, and what may be asked next."""

from typing import NamedTuple

from screener_core.model.constraints import in_allowed_order
from screener_core.model.problem import Interview
from screener_core.studies.sequencing.exact.crowds import Crowd, Independent, bits, everyone, levels_in

_ROOM = 1_500_000
"""For new nodes of the diagram: some 600 MB."""


class State(NamedTuple):
    """What remains of the rule, the questions that could still be of use (as bits), and who is here.

    Different answers that leave the same state share one plan.
    """

    node: int
    open: int
    crowd: Crowd


class Space:
    """An interview's states. Questions are known by their levels in the rule."""

    def __init__(self, interview: Interview) -> None:
        self.rule = rule = interview.rule
        self.diagram = rule.diagram.scratch(_ROOM)
        self.questions = sorted(interview.questions, key=lambda one: rule.levels[one.id])
        self.costs = [one.cost for one in self.questions]
        self.typical_cost = sum(self.costs) / len(self.costs) or 1.0
        self.sizes = self.diagram.sizes
        self.always = bits(level for level, one in enumerate(self.questions) if one.always)
        self.earlier = [bits(rule.levels[name] for name in one.after) for one in self.questions]
        self._waiting = bits(level for level, earlier in enumerate(self.earlier) if earlier)
        self.skips = self._find_skips()
        self.start = self.state(rule.root, (1 << len(self.sizes)) - 1, everyone(interview))

    def _find_skips(self) -> list[list[int]]:
        """By level and answer, the questions that then do not apply."""
        skips, levels = [[0] * size for size in self.sizes], self.rule.levels
        families = [1 << level for level in range(len(self.sizes))]
        for name in reversed(in_allowed_order(levels, self.questions)):
            family = families[levels[name]]
            for condition in self.questions[levels[name]].only_if:
                parent = levels[condition.question]
                families[parent] |= family
                for answer in set(range(self.sizes[parent])) - set(condition.answers):
                    skips[parent][answer] |= family
        return skips

    def state(self, node: int, unsettled: int, crowd: Crowd) -> State:
        if verdict := self.verdict(node):
            node = self.rule.verdicts.index(verdict)
            if not unsettled & self.always:
                return State(node, 0, crowd)
        wanted = unsettled & (self.diagram.support[node] | self.always | crowd.telling)
        return State(node, wanted | (unsettled & self.prerequisites(wanted)), crowd)

    def verdict(self, node: int) -> str | None:
        return self.rule.certain(self.diagram.leaves[node])

    def prerequisites(self, questions: int) -> int:
        found = 0
        for level in levels_in(questions & self._waiting):
            found |= self.earlier[level]
        return found

    def answered(self, state: State, level: int, answer: int, crowd: Crowd) -> State:
        unsettled = state.open & ~(1 << level | self.skips[level][answer])
        return self.state(self.diagram.restrict(state.node, level, answer), unsettled, crowd)

    def split(self, state: State, level: int) -> list[tuple[float, State]]:
        """Each answer's chance, and the state that it leads to."""
        parts = enumerate(state.crowd.split(level))
        return [(chance, self.answered(state, level, answer, crowd)) for answer, (chance, crowd) in parts]

    def askable(self, state: State) -> list[int]:
        return [level for level in levels_in(state.open) if not self.earlier[level] & state.open]

    def due(self, state: State) -> int | None:
        """What is always asked comes as soon as it may: it costs the same later, and may spare others."""
        waiting = levels_in(state.open & self.always)
        return next((level for level in waiting if not self.earlier[level] & state.open), None)

    def constrained(self, state: State) -> bool:
        return bool(state.open & (self.always | self.prerequisites(state.open)))

    def plain(self, state: State) -> bool:
        """Whether the best plan from here depends on nothing but what remains of the rule."""
        return isinstance(state.crowd, Independent) and not self.constrained(state)
