"""A policy as the tree that people read, unfolded one branch at a time."""

from dataclasses import dataclass, replace
from functools import cached_property

from screener_core.model.lane.items import Items
from screener_core.model.population import Classes, Population, Rows
from screener_core.model.site import CLEAR, DENY, REFER
from screener_core.policy.crowds import REFERRED, Answering, Crowd, sensed
from screener_core.policy.nodes import Ask, Draw, Finish, Measure, Node, Outcome, Score
from screener_core.policy.policy import Policy, Test
from screener_core.policy.stream import DENIED

_CUT_SHORT = {DENIED: (Outcome(DENY), "always denies"), REFERRED: (Outcome(REFER), "no reading")}


@dataclass(frozen=True, eq=False)
class Branch:
    """One place in the tree, and the part of the population that gets there.

    It has a `test`, a `verdict`, or else a `caption`. `answers` are those that lead here from the
    branch above, in the operator's words. `lane` holds the items for sensors that are still to come.
    """

    policy: Policy
    crowd: Crowd
    node: int
    answers: tuple[str, ...] = ()
    tests_before: int = 0
    lane: Crowd | None = None

    @property
    def _here(self) -> Node:
        return _CUT_SHORT[self.node][0] if self.node < 0 else self.policy.nodes[self.node]

    @property
    def share(self) -> float:
        return self.crowd.share

    @property
    def threats(self) -> float | None:
        """The share of all threats that gets here, where sensors are used."""
        return self.crowd.threats

    @property
    def test(self) -> Test | None:
        return self.policy.tests[node.test] if isinstance(node := self._here, Ask | Measure) else None

    @property
    def verdict(self) -> str | None:
        return node.verdict if isinstance(node := self._here, Outcome) else None

    @property
    def caption(self) -> str:
        match self._here:
            case Draw():
                return "Draw at random"
            case Score():
                return "Weigh the readings"
            case Finish(everything=everything):
                return "Ask everything" if everything else "Ask on until certain"
        return ""

    @property
    def most_left(self) -> int:
        """The most tests from here on, counting this one."""
        most, onward = self.policy.most_tests_from, self.policy.onward
        later = most[onward] if self.lane and onward is not None and not self.verdict else 0
        return min(
            most[self.node] + later if self.node >= 0 else 0, len(self.policy.tests) - self.tests_before
        )

    @cached_property
    def branches(self) -> tuple["Branch", ...]:
        """Answers that lead to the same node share a branch."""
        if isinstance(self._here, Finish | Outcome):
            return ()
        words, depth = _ways_in_words(self.policy, self._here), self.tests_before + (self.test is not None)
        found = tuple(
            _going_on(Branch(self.policy, crowd, target, words[target], depth, self.lane))
            for target, crowd in self.crowd.split(self.node).items()
        )
        # A reading that only feeds a score is shown with the score's branches.
        return found[0].branches if len(found) == 1 and isinstance(found[0]._here, Score) else found


def _going_on(branch: Branch) -> Branch:
    if branch.lane and branch.policy.onward is not None and branch.verdict == CLEAR:
        return replace(branch, node=branch.policy.onward, crowd=branch.lane.scaled(branch.share), lane=None)
    return branch


def _ways_in_words(policy: Policy, node: Ask | Measure | Score | Draw) -> dict[int, tuple[str, ...]]:
    if isinstance(node, Ask):
        texts = [answer.text for answer in policy.tests[node.test].answers]
    elif isinstance(node, Draw):
        texts = [f"plan {number}" for number in range(1, len(node.then) + 1)]
    elif not node.cuts:
        texts = ["any reading"]
    else:
        ends = list(zip([None, *node.cuts], [*node.cuts, None], strict=True))
        say = policy.scores[node.score].in_words if isinstance(node, Score) else _interval_in_words
        texts = [say(*pair) for pair in ends]
    words: dict[int, tuple[str, ...]] = {target: (text,) for target, (_, text) in _CUT_SHORT.items()}
    for target, text in zip(node.then, texts, strict=True):
        words[target] = (*words.get(target, ()), text)
    return words


def _interval_in_words(above: float | None, up_to: float | None) -> str:
    if above is None or up_to is None:
        return f"≤ {up_to:.4g}" if above is None else f"> {above:.4g}"
    return f"{above:.4g} to {up_to:.4g}"


def unfold(policy: Policy, population: Population | Items) -> Branch:
    if isinstance(population, Classes | Rows):
        return Branch(policy, Answering(policy, population), policy.root)
    lane = sensed(policy, population)
    if policy.onward is None or population.answers is None:
        return Branch(policy, lane, policy.root)
    return _going_on(Branch(policy, Answering(policy, population.answers), policy.root, lane=lane))
