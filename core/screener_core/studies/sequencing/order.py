"""A fixed order, asked straight through until the verdict is certain."""

from collections import Counter
from collections.abc import Sequence

from screener_core.model.faults import Fault, InputError, listed, quoted, suggestion
from screener_core.model.problem import Interview, Problem
from screener_core.model.rule.diagram import NODE_BUDGET, TooManyNodes
from screener_core.policy.nodes import Ask, Graph, Outcome
from screener_core.studies.sequencing.plan import plan_solution
from screener_core.studies.solution import Solution


def given_order(problem: Problem, order: Sequence[str]) -> Solution:
    """As on a paper form, a question that has stopped mattering is still asked.

    Sundararaghavan, Kunnathur and Fang (2009). Once the verdict is certain, only the questions that
    are always asked remain.
    """
    interview = problem.require_interview()
    _check_order(order, [question.id for question in interview.questions])
    graph = Graph()
    try:
        root = OrderedAsking(interview, order, graph).plan()
    except TooManyNodes:
        cause = (
            "This order keeps too many cases open at once. Put questions that belong together side by side."
        )
        raise InputError(Fault(cause, place="order")) from None
    return plan_solution(problem, graph.nodes(), root, "heuristic", order)


def _check_order(order: Sequence[str], known: list[str]) -> None:
    causes = [
        f"There is no question {quoted(name)}. {suggestion(name, known, 'The questions are')}"
        for name in order
        if name not in known
    ]
    causes += [f"{quoted(name)} is named twice." for name, count in Counter(order).items() if count > 1]
    if not causes and (absent := [name for name in known if name not in order]):
        causes.append(f"The order must name every question, and lacks {listed(absent)}.")
    if causes:
        raise InputError(*(Fault(cause, place="order") for cause in causes))


class OrderedAsking:
    """Adds to a graph the plans that ask in one order, from any answers so far."""

    def __init__(self, interview: Interview, order: Sequence[str], graph: Graph) -> None:
        self._rule, self._graph = interview.rule, graph
        self._diagram = interview.rule.diagram.scratch(NODE_BUDGET)
        by_id = {question.id: question for question in interview.questions}
        self._questions = [by_id[name] for name in order]
        self._plans: dict[tuple[int, frozenset[str], int], int] = {}

    def plan(self, answers: dict[str, int] | None = None) -> int:
        remaining = self._rule.root
        for name, answer in (answers or {}).items():
            remaining = self._diagram.restrict(remaining, self._rule.levels[name], answer)
        return self._from(0, frozenset(answers or ()), remaining)

    def _from(self, position: int, asked: frozenset[str], remaining: int) -> int:
        key = (position, asked, remaining)
        if key not in self._plans:
            if len(self._plans) > NODE_BUDGET:
                raise TooManyNodes
            self._plans[key] = self._build(*key)
        return self._plans[key]

    def _build(self, position: int, asked: frozenset[str], remaining: int) -> int:
        verdict = self._rule.certain(self._diagram.leaves[remaining])
        for at in range(position, len(self._questions)):
            question = self._questions[at]
            if question.id not in asked and (verdict is None or question.always):
                level, then = self._rule.levels[question.id], []
                for answer in range(len(question.answers)):
                    after = self._diagram.restrict(remaining, level, answer)
                    then.append(
                        self._from(at + 1, asked, self._rule.verdicts.index(verdict) if verdict else after)
                    )
                return self._graph.add(Ask(question.id, tuple(then)))
        assert verdict is not None
        return self._graph.add(Outcome(verdict))
