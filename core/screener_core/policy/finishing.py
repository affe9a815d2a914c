"""Finishing an interview by the rule itself, where the plan has no branch to follow."""

from typing import NamedTuple

from screener_core.model.population import MISSING
from screener_core.model.site import REFER
from screener_core.policy.policy import Policy


class Standing(NamedTuple):
    """What is left of the rule, and the questions still worth asking, as bits by the rule's levels."""

    node: int
    open: int


class Finisher:
    """Follows the rule through answers and refusals. Each holds its own scratch diagram."""

    def __init__(self, policy: Policy) -> None:
        assert policy.rule is not None, "only interviews are finished by a rule"
        self._rule = policy.rule
        self._diagram = policy.rule.diagram.scratch()
        self._order = [(name, 1 << self._rule.levels[name]) for name in policy.finishing_order]
        self._always = sum(1 << self._rule.levels[one.id] for one in policy.questions if one.always)
        self.start = self._standing(self._rule.root, unasked=-1)

    def _standing(self, node: int, unasked: int) -> Standing:
        return Standing(node, unasked & (self._diagram.support[node] | self._always))

    def after(self, standing: Standing, question: str, answer: int) -> Standing:
        level = self._rule.levels[question]
        node = standing.node if answer == MISSING else self._diagram.restrict(standing.node, level, answer)
        return self._standing(node, standing.open & ~(1 << level))

    def next_question(self, standing: Standing) -> str | None:
        return next((name for name, bit in self._order if standing.open & bit), None)

    def verdict(self, standing: Standing) -> str:
        """Once nothing is left to ask: refer, unless the missing answers cannot change the verdict."""
        return self._rule.certain(self._diagram.leaves[standing.node]) or REFER

    def depends_on(self, standing: Standing, question: str) -> bool:
        return bool(self._diagram.support[standing.node] >> self._rule.levels[question] & 1)
