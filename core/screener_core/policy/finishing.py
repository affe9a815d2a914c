"""Finishing an interview by the rule itself, where the plan has no branch to follow."""

from collections.abc import Iterable
from typing import NamedTuple

from screener_core.model.constraints import in_allowed_order
from screener_core.model.population import MISSING
from screener_core.model.site import REFER
from screener_core.policy.policy import Policy


class Standing(NamedTuple):
    """What is left of the rule, and the questions still worth asking, as bits by the rule's levels."""

    node: int
    open: int


class Finisher:
    """Follows the rule through answers and refusals. Each holds its own scratch diagram.

    With `everything`, it goes on until every question that applies has been asked.
    """

    def __init__(self, policy: Policy, everything: bool = False) -> None:
        assert policy.rule is not None, "only interviews are finished by a rule"
        self._rule = policy.rule
        self.by_level = policy.rule.questions
        self.diagram = policy.rule.diagram.scratch()
        self.order = order = in_allowed_order(policy.finishing_order, policy.questions)
        self._order = [(name, self._bits([name])) for name in order]
        self._always = self._bits(one.id for one in policy.questions if one.always or everything)
        self._waiting = [
            (self._bits([one.id]), self._bits(one.after)) for one in policy.questions if one.after
        ]
        self._dependants = self._find_dependants(policy, order)
        self.start = self._standing(self._rule.root, unasked=-1)
        # These may be asked where the diagram would pass them by.
        self._special = self._always | self._bits({name for one in policy.questions for name in one.after})
        plain = [bit for _, bit in self._order if not bit & self._special]
        self._in_rules_order = plain == sorted(plain)

    def _bits(self, names: Iterable[str]) -> int:
        return sum(1 << self._rule.levels[name] for name in names)

    def _find_dependants(
        self, policy: Policy, order: list[str]
    ) -> dict[str, list[tuple[tuple[int, ...], int]]]:
        """By question: some of its answers, and the questions that apply only after one of those."""
        questions = {question.id: question for question in policy.questions}
        found: dict[str, list[tuple[tuple[int, ...], int]]] = {name: [] for name in order}
        for name in reversed(order):
            family = self._bits([name])
            for _, further in found[name]:
                family |= further
            for condition in questions[name].only_if:
                found[condition.question].append((condition.answers, family))
        return found

    def _standing(self, node: int, unasked: int) -> Standing:
        needed = wanted = unasked & (self.diagram.support[node] | self._always)
        for question, earlier in self._waiting:
            if wanted & question:
                needed |= earlier
        return Standing(node, unasked & needed)

    def after(self, standing: Standing, question: str, answer: int) -> Standing:
        """A refusal also closes the questions that depend on this one: nobody knows if they apply."""
        level = self._rule.levels[question]
        node = standing.node if answer == MISSING else self.diagram.restrict(standing.node, level, answer)
        unasked = standing.open & ~(1 << level)
        for answers, family in self._dependants[question]:
            if answer not in answers:
                unasked &= ~family
        return self._standing(node, unasked)

    def next_question(self, standing: Standing) -> str | None:
        return next((name for name, bit in self._order if standing.open & bit), None)

    def follows_diagram(self, standing: Standing) -> bool:
        """Whether, from here on, the next question is always the one that the diagram's node asks."""
        plain = standing.open == self.diagram.support[standing.node] and not standing.open & self._special
        return plain and self._in_rules_order

    def verdict(self, standing: Standing) -> str:
        """Once nothing is left to ask: refer, unless the missing answers cannot change the verdict."""
        return self._rule.certain(self.diagram.leaves[standing.node]) or REFER

    def depends_on(self, standing: Standing, question: str) -> bool:
        """Whether the verdict still hangs on this question, or on one that it would have opened."""
        bits = self._bits([question])
        for _, family in self._dependants[question]:
            bits |= family
        return bool(self.diagram.support[standing.node] & bits)
