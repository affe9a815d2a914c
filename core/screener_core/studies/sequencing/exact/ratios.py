"""Rules whose best plan follows from ratios of cost to chance, at any size, if answers are independent.

They are recognised in the diagram, so it does not matter how they were written. A question may have any
number of answers, provided that the rule only tells those that pass from those that fail.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from screener_core.model.rule.diagram import Diagram
from screener_core.policy.nodes import Ask, Graph, Outcome
from screener_core.studies.sequencing.exact.states import Space


class _Check(NamedTuple):
    name: str
    cost: float
    passes: tuple[bool, ...]
    passing: float
    failing: float

    def add(self, graph: Graph, passed: int, failed: int) -> int:
        return graph.add(Ask(self.name, tuple(passed if one else failed for one in self.passes)))


def _ratio(cost: float, chance: float) -> float:
    return cost / chance if chance else math.inf if cost else 0.0


@dataclass(frozen=True)
class Patterns:
    """The verdict `met` if all the checks of any one pattern pass: series, parallel and two-level rules.

    Each pattern is tried to its end before the next (Ben-Dov, 1981).
    """

    patterns: list[list[_Check]]
    met: str
    unmet: str

    def _in_order(self) -> list[tuple[float, float, list[_Check]]]:
        tried = []
        for pattern in self.patterns:
            checks, cost, chance = sorted(pattern, key=lambda one: _ratio(one.cost, one.failing)), 0.0, 1.0
            for check in checks:
                cost, chance = cost + chance * check.cost, chance * check.passing
            tried.append((cost, chance, checks))
        return sorted(tried, key=lambda one: _ratio(one[0], one[1]))

    def cost(self) -> float:
        total = 0.0
        for cost, chance, _ in reversed(self._in_order()):
            total = cost + (1 - chance) * total
        return total

    def write(self, graph: Graph) -> int:
        failed = graph.add(Outcome(self.unmet))
        for _, _, checks in reversed(self._in_order()):
            passed = graph.add(Outcome(self.met))
            for check in reversed(checks):
                passed = check.add(graph, passed, failed)
            failed = passed
        return failed


class AtLeast:
    """The verdict `met` if `needed` of the checks pass.

    The next check is among the best for gathering enough passes, and also among the best for gathering
    too many failures. There always is one (Chang, Shi and Fuchs, 1990).
    """

    def __init__(self, checks: list[_Check], needed: int, met: str, unmet: str) -> None:
        self._checks = sorted(checks, key=lambda one: _ratio(one.cost, one.passing))
        self._for_failing = [_ratio(one.cost, one.failing) for one in self._checks]
        self._needed, self._met, self._unmet = needed, met, unmet

    def cost(self) -> float:
        return self._fold(
            0.0, 0.0, lambda one, passed, failed: one.cost + one.passing * passed + one.failing * failed
        )

    def write(self, graph: Graph) -> int:
        ends = graph.add(Outcome(self._met)), graph.add(Outcome(self._unmet))
        return int(self._fold(*ends, lambda one, passed, failed: one.add(graph, int(passed), int(failed))))

    def _fold(self, met: float, unmet: float, join: Callable[[_Check, float, float], float]) -> float:
        known: dict[tuple[tuple[int, ...], int], float] = {}

        def value(left: tuple[int, ...], needed: int) -> float:
            if not 0 < needed <= len(left):
                return unmet if needed else met
            if (left, needed) not in known:
                at = min(left[:needed], key=self._for_failing.__getitem__)
                rest = tuple(one for one in left if one != at)
                known[left, needed] = join(self._checks[at], value(rest, needed - 1), value(rest, needed))
            return known[left, needed]

        return value(tuple(range(len(self._checks))), self._needed)


RatioRule = Patterns | AtLeast


def ratio_rule(space: Space, node: int, chances: Sequence[Sequence[float]]) -> RatioRule | None:
    """What remains of the rule at an undecided node, if it has one of these forms."""
    diagram = space.diagram
    leaves = [leaf for leaf in range(diagram.leaf_count) if diagram.leaves[node] >> leaf & 1]
    if len(leaves) != 2:
        return None

    def check(branch: int, passed: int) -> _Check:
        level, passes = diagram.level[branch], tuple(one == passed for one in diagram.children[branch])
        shares = [
            sum(one for one, at in zip(chances[level], passes, strict=True) if at == side) for side in (1, 0)
        ]
        return _Check(space.questions[level].id, space.costs[level], passes, *shares)

    if (layers := _layers(diagram, node)) is None:
        return None
    for met, unmet in (leaves, leaves[::-1]):
        verdicts = space.rule.verdicts[met], space.rule.verdicts[unmet]
        if patterns := _as_patterns(diagram, layers, met, unmet):
            return Patterns([[check(*one) for one in pattern] for pattern in patterns], *verdicts)
        if count := _as_count(diagram, layers, met, unmet):
            return AtLeast([check(*one) for one in count[0]], count[1], *verdicts)
    return None


def _layers(diagram: Diagram, node: int) -> list[set[int]] | None:
    """The branches by level, from the bottom up, unless they are already too unlike a ratio rule's."""
    layers: list[set[int]] = []
    waiting = {node}
    while waiting := {one for one in waiting if one >= diagram.leaf_count}:
        top = min(diagram.level[one] for one in waiting)
        layers.append({one for one in waiting if diagram.level[one] == top})
        forks = [set(diagram.children[one]) for one in layers[-1]]
        if len(forks) > len(layers) or any(len(fork) != 2 for fork in forks):
            return None
        waiting = (waiting - layers[-1]).union(*forks)
    return layers[::-1]


_Passing = tuple[int, int]
"""A branch, and the child to which passing leads."""


def _as_patterns(diagram: Diagram, layers: list[set[int]], met: int, unmet: int) -> list[list[_Passing]]:
    patterns: list[list[_Passing]] = []
    below = failed = unmet
    for branch, *others in layers:
        children = set(diagram.children[branch])
        if not others and children == {met, below}:
            patterns.append([(branch, met)])
            failed = below
        elif not others and children == {below, failed}:
            patterns[-1].append((branch, below))
        else:
            return []
        below = branch
    return [pattern[::-1] for pattern in reversed(patterns)]


def _as_count(
    diagram: Diagram, layers: list[set[int]], met: int, unmet: int
) -> tuple[list[_Passing], int] | None:
    """Works out how many passes each branch needs. A pass must always lead to one that needs one fewer."""
    checks: list[_Passing] = []
    below: dict[int, int] = {}
    for left, layer in enumerate(layers):
        needs, below, ways = {**below, met: 0, unmet: left + 1}, {}, set()
        for branch in layer:
            children = diagram.children[branch]
            if not needs.keys() >= set(children):
                return None
            passed, failed = sorted(set(children), key=needs.__getitem__)
            if needs[passed] + 1 != needs[failed]:
                return None
            below[branch] = needs[failed]
            ways.add(tuple(one == passed for one in children))
        if len(ways) > 1:
            return None
        checks.append((branch, passed))
    return checks[::-1], below[checks[-1][0]]
