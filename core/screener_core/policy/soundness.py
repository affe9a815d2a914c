"""Whether a policy that came from outside hangs together, so that it cannot fail in mid-item."""

from itertools import pairwise

from screener_core.model.faults import quoted
from screener_core.model.lane.sensors import Sensor
from screener_core.model.questions import Question
from screener_core.model.site import CLEAR, DENY, REFER
from screener_core.policy.nodes import Ask, Draw, Finish, Measure, Node, Outcome, Score, successors
from screener_core.policy.policy import Policy


class Unsound(Exception):
    pass


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise Unsound(otherwise)


def check_sound(policy: Policy) -> None:
    require({CLEAR, DENY, REFER} <= policy.verdicts.keys(), "it lacks the words for a verdict")
    require(len(policy.tests) == len(policy.questions) + len(policy.sensors), "two of its tests have one id")
    _check_interview(policy)
    _check_sensors(policy)
    # Finishing counts as a question, and a score as a sensor, so that neither strays into the other part.
    bits = {name: 4 << at for at, name in enumerate(policy.tests)}
    used_below: list[int] = []
    for at, node in enumerate(policy.nodes):
        used = 0
        for successor in successors(node):
            require(0 <= successor < at, f"node {at} leads nowhere")
            used |= used_below[successor]
        require(_is_complete(node, policy), f"node {at} does not fit the policy's tests and verdicts")
        own = bits[node.test] if isinstance(node, Ask | Measure) else 0
        require(not used & own, f"node {at} uses a test that comes again later")
        used_below.append(used | own | isinstance(node, Finish) | 2 * isinstance(node, Score))
    _check_roots(policy, used_below, asking=1 + sum(bits[one.id] for one in policy.questions))


def _check_roots(policy: Policy, used_below: list[int], asking: int) -> None:
    sensing = [one.root for one in policy.fallbacks.values()]
    sensing += [policy.root] if policy.rule is None else [] if policy.onward is None else [policy.onward]
    require(all(0 <= root < len(policy.nodes) for root in [policy.root, *sensing]), "it has no start")
    require(policy.rule is not None or policy.onward is None, "it goes on from an interview that it lacks")
    require(policy.rule is None or not used_below[policy.root] & ~asking, "its interview reads a sensor")
    require(not any(used_below[root] & asking for root in sensing), "it asks a question among its sensors")


def _check_interview(policy: Policy) -> None:
    places = {question.id: question for question in policy.questions}
    require(sorted(policy.finishing_order) == sorted(places), "its finishing order and its questions differ")
    require(all(_is_askable(one, places) for one in policy.questions), "one of its questions cannot be asked")
    require(policy.rule or not places, "it has questions but no rule")
    if rule := policy.rule:
        for leaf, verdict in enumerate(rule.verdicts):
            given = rule.diagram.leaves[rule.root] >> leaf & 1
            require(not given or verdict in policy.verdicts, f"it has no words for {quoted(verdict)}")


def _is_askable(question: Question, questions: dict[str, Question]) -> bool:
    earlier = set(question.after)
    return (
        bool(question.answers)
        and len(question.cuts) in (0, len(question.answers) - 1)
        and {one.question for one in question.only_if} <= earlier <= questions.keys() - {question.id}
        and all(earlier.issuperset(questions[name].after) for name in earlier)
    )


def _check_sensors(policy: Policy) -> None:
    require(all(one.setup in {"", *policy.setups} for one in policy.sensors), "a sensor's set-up is unknown")
    sensors = {one.id for one in policy.sensors}
    for score in policy.scores:
        require(not (flaw := score.flaw()), flaw)
        require(sensors.issuperset(score.sensors), "a score uses a sensor that it lacks")


def _is_complete(node: Node, policy: Policy) -> bool:
    match node:
        case Ask():
            return node.test in policy.tests and len(node.then) == len(policy.tests[node.test].answers) > 0
        case Measure():
            return isinstance(policy.tests.get(node.test), Sensor) and _cuts_fit(node)
        case Score():
            return 0 <= node.score < len(policy.scores) and _cuts_fit(node)
        case Draw():
            adds_up = abs(sum(node.shares) - 1) < 1e-9
            return adds_up and len(node.shares) == len(node.then) and min(node.shares) > 0
        case Outcome():
            return node.verdict in policy.verdicts
        case Finish():
            return policy.rule is not None


def _cuts_fit(node: Measure | Score) -> bool:
    return len(node.then) == len(node.cuts) + 1 and all(low <= high for low, high in pairwise(node.cuts))
