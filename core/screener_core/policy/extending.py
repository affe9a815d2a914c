"""Policies made of policies: mixes, fallback plans, an interview before the sensors, a fair sample."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from screener_core.model.problem import Problem
from screener_core.model.rule.rule import STANDARD_LEAVES
from screener_core.policy.nodes import Draw, Finish, Graph, Node, Outcome, Score
from screener_core.policy.policy import Fallback, Policy
from screener_core.policy.scores import AnyScore


def lane_policy(
    problem: Problem, nodes: Sequence[Node], root: int, scores: Sequence[AnyScore] = ()
) -> Policy:
    """A graph of sensors, with all else that a checkpoint needs to run it."""
    lane = problem.require_lane()
    outcomes = {*(problem.interview.rule.verdicts[len(STANDARD_LEAVES) :] if problem.interview else ())}
    return Policy(
        name=problem.name,
        nodes=tuple(nodes),
        root=root,
        verdicts={name: wording for name, wording in problem.verdicts.items() if name not in outcomes},
        site=problem.site,
        missing=problem.missing,
        sensors=lane.sensors,
        setups=lane.setups,
        responses=lane.responses,
        scores=tuple(scores),
        translations=problem.translations,
    )


class _Joined:
    """One graph that holds several policies' nodes and scores, with those that are equal shared."""

    def __init__(self) -> None:
        self.graph = Graph()
        self.scores: list[AnyScore] = []

    def add(self, policy: Policy) -> dict[int, int]:
        """The new number of each node that the policy reaches."""
        moved: dict[int, int] = {}
        scores: dict[int, int] = {}
        for at in reversed(policy.reached):
            node = policy.nodes[at]
            if isinstance(node, Score):
                if node.score not in scores:
                    scores[node.score] = self._number_of(policy.scores[node.score])
                node = replace(node, score=scores[node.score])
            if not isinstance(node, Finish | Outcome):
                node = replace(node, then=tuple(moved[one] for one in node.then))
            moved[at] = self.graph.add(node)
        return moved

    def _number_of(self, score: AnyScore) -> int:
        if score not in self.scores:
            self.scores.append(score)
        return self.scores.index(score)

    def into(self, policy: Policy, root: int, onward: int | None = None) -> Policy:
        return replace(policy, nodes=self.graph.nodes(), scores=tuple(self.scores), root=root, onward=onward)


def mix(parts: Sequence[tuple[float, Policy]]) -> Policy:
    """Each item gets one of these policies of one lane, with its share. It promises nothing yet."""
    joined, shares = _Joined(), dict[int, float]()
    for share, policy in parts:
        if share > 0:
            root = joined.add(policy)[policy.root]
            shares[root] = shares.get(root, 0.0) + float(share)
    if len(shares) > 1:
        total = sum(shares.values())
        root = joined.graph.add(Draw(tuple(share / total for share in shares.values()), tuple(shares)))
    return replace(joined.into(parts[0][1], root), promise=None)


def after_interview(interview: Policy, sensors: Policy) -> Policy:
    """What the interview does not clear keeps that verdict. The rest go on to the sensors."""
    joined = _Joined()
    root, onward = joined.add(interview)[interview.root], joined.add(sensors)[sensors.root]
    return replace(
        joined.into(sensors, root, onward),
        questions=interview.questions,
        rule=interview.rule,
        finishing_order=interview.finishing_order,
        verdicts={**interview.verdicts, **sensors.verdicts},
        promise=None,
    )


def with_fallbacks(policy: Policy, plans: Mapping[str, Policy]) -> Policy:
    """`plans` holds, by device, the policy that was solved without it, with its own promise."""
    joined = _Joined()
    moved = joined.add(policy)
    fallbacks = {
        device: Fallback(joined.add(plan)[plan.root if plan.onward is None else plan.onward], plan.promise)
        for device, plan in plans.items()
    }
    onward = None if policy.onward is None else moved[policy.onward]
    return replace(joined.into(policy, moved[policy.root], onward), fallbacks=fallbacks)


def asking_everything_of(policy: Policy, share: float) -> Policy:
    """A random share of items is asked every question. Verdicts stay the same, but the cost does not."""
    if share <= 0 or policy.rule is None:
        return policy
    nodes: tuple[Node, ...] = (*policy.nodes, Finish(everything=True))
    if share < 1:
        nodes = (*nodes, Draw((1 - share, share), (policy.root, len(nodes) - 1)))
    return replace(policy, nodes=nodes, root=len(nodes) - 1)
