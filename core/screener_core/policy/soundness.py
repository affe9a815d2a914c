"""Whether a policy that came from outside hangs together, so that it cannot fail in mid-item."""

from screener_core.model.faults import quoted
from screener_core.model.site import REFER
from screener_core.policy.nodes import Ask, Finish, Node, Outcome, successors
from screener_core.policy.policy import Policy


class Unsound(Exception):
    pass


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise Unsound(otherwise)


def check_sound(policy: Policy) -> None:
    require(0 <= policy.root < len(policy.nodes), "it has no start")
    require(REFER in policy.verdicts, "it has no words for refer")
    _check_interview(policy)
    bits = {name: 1 << at for at, name in enumerate(policy.tests)}
    used_below: list[int] = []
    for at, node in enumerate(policy.nodes):
        used = 0
        for successor in successors(node):
            require(0 <= successor < at, f"node {at} leads nowhere")
            used |= used_below[successor]
        require(_is_complete(node, policy), f"node {at} does not fit the policy's tests and verdicts")
        own = bits[node.test] if isinstance(node, Ask) else 0
        require(not used & own, f"node {at} uses a test that comes again later")
        used_below.append(used | own)


def _check_interview(policy: Policy) -> None:
    names = [question.id for question in policy.questions]
    require(len(set(names)) == len(names), "two of its questions have the same id")
    require(sorted(policy.finishing_order) == sorted(names), "its finishing order and its questions differ")
    require(all(question.answers for question in policy.questions), "one of its questions has no answers")
    require(policy.rule or not names, "it has questions but no rule")
    if rule := policy.rule:
        for leaf, verdict in enumerate(rule.verdicts):
            given = rule.diagram.leaves[rule.root] >> leaf & 1
            require(not given or verdict in policy.verdicts, f"it has no words for {quoted(verdict)}")


def _is_complete(node: Node, policy: Policy) -> bool:
    match node:
        case Ask():
            return node.test in policy.tests and len(node.then) == len(policy.tests[node.test].answers)
        case Outcome():
            return node.verdict in policy.verdicts
        case Finish():
            return policy.rule is not None
