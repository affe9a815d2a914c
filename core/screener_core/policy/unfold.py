"""A policy as the tree that people read, unfolded one branch at a time."""

from dataclasses import dataclass
from functools import cached_property

from screener_core.model.population import Population
from screener_core.model.questions import Question
from screener_core.policy.nodes import Ask, Outcome
from screener_core.policy.policy import Policy


@dataclass(frozen=True, eq=False)
class Branch:
    """One place in the tree, and the part of the population that gets there.

    It has a `test`, a `verdict`, or neither: then the remaining questions are asked until the rule is
    certain. `answers` are those that lead here from the branch above, in the operator's words.
    """

    policy: Policy
    population: Population
    node: int
    answers: tuple[str, ...] = ()
    tests_before: int = 0

    @property
    def share(self) -> float:
        return float(self.population.weights.sum())

    @property
    def test(self) -> Question | None:
        node = self.policy.nodes[self.node]
        return self.policy.tests[node.test] if isinstance(node, Ask) else None

    @property
    def verdict(self) -> str | None:
        node = self.policy.nodes[self.node]
        return node.verdict if isinstance(node, Outcome) else None

    @property
    def most_left(self) -> int:
        """The most tests from here on, counting this one."""
        return min(self.policy.most_tests_from[self.node], len(self.policy.tests) - self.tests_before)

    @cached_property
    def branches(self) -> tuple["Branch", ...]:
        """Answers that lead to the same node share a branch."""
        node = self.policy.nodes[self.node]
        if not isinstance(node, Ask):
            return ()
        ways: dict[int, list[int]] = {}
        for answer, target in enumerate(node.then):
            ways.setdefault(target, []).append(answer)
        return tuple(self._branch(self.policy.tests[node.test], *way) for way in ways.items())

    def _branch(self, test: Question, target: int, answers: list[int]) -> "Branch":
        texts = tuple(test.answers[answer].text for answer in answers)
        part = self.population.answering(test.id, answers)
        return Branch(self.policy, part, target, texts, self.tests_before + 1)


def unfold(policy: Policy, population: Population) -> Branch:
    return Branch(policy, population, policy.root)
