"""A fixed order, asked straight through until the verdict is certain."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from screener_core.model.faults import Fault, InputError, listed, quoted, suggestion
from screener_core.model.problem import Interview, Problem
from screener_core.model.questions import Question
from screener_core.model.rule.diagram import NODE_BUDGET, TooManyNodes
from screener_core.policy.nodes import Ask, Graph, Outcome
from screener_core.studies.progress import Progress
from screener_core.studies.sequencing.form import Form, as_set, members
from screener_core.studies.sequencing.plan import plan_solution
from screener_core.studies.sequencing.unasked import fits_a_table
from screener_core.studies.solution import Solution

STOPPED_EARLY = "Stopped early, so this is only the best found so far."


def given_order(problem: Problem, order: Sequence[str], progress: Progress | None = None) -> Solution:
    """As on a paper form, a question that has stopped mattering is still asked.

    Sundararaghavan, Kunnathur and Fang (2009). Once the verdict is certain, only the questions that
    are always asked remain, with those that they must follow.
    """
    interview = problem.require_interview()
    _check_names(order, [question.id for question in interview.questions])
    _check_constraints(order, interview.questions)
    try:
        return _in_order(problem, order, NODE_BUDGET, progress)
    except TooManyNodes:
        cause = (
            "This order keeps too many cases open at once. Put questions that belong together side by side."
        )
        raise InputError(Fault(cause, place="order")) from None


def order_as_written(problem: Problem) -> Solution:
    """The order of the project's list of questions, as far as the constraints allow it."""
    form = Form(problem.require_interview())
    return workable_order(problem, form, form.written)


def workable_order(
    problem: Problem, form: Form, order: Sequence[int], progress: Progress | None = None
) -> Solution:
    """This order of levels or, if its plan would be too large, the order in which the rule names them.

    Given a `progress`, it raises Stopped when that says so.
    """
    # A table's plans are all about as large. Any other rule's can grow without end, long after time is up.
    growth = 20 if fits_a_table(form.rule) else 1
    try:
        room = min(NODE_BUDGET, 300_000 + growth * len(form.rule.diagram))
        return _in_order(problem, form.names(order), room, progress)
    except TooManyNodes:
        warning = "That order keeps too many cases open at once, so this one follows the rule's wording."
        plain = given_order(problem, form.names(form.allowed(range(len(order)))), progress)
        return replace(plain, warnings=(warning,))


def _in_order(problem: Problem, order: Sequence[str], room: int, progress: Progress | None) -> Solution:
    graph = Graph()
    root = OrderedAsking(problem.require_interview(), order, graph, room, progress).plan()
    return plan_solution(problem, graph.nodes(), root, "heuristic", order)


def _check_names(order: Sequence[str], known: list[str]) -> None:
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


def _check_constraints(order: Sequence[str], questions: Sequence[Question]) -> None:
    places = {name: at for at, name in enumerate(order)}
    faults = [
        Fault(f"{quoted(question.id)} must come before {listed(early)}.", place="order")
        for question in questions
        if (
            early := [
                o.id for o in questions if question.id in o.after and places[o.id] < places[question.id]
            ]
        )
    ]
    if faults:
        raise InputError(*faults)


class OrderedAsking:
    """Adds to a graph the plans that ask in one order, from any answers so far.

    Whatever the constraints demand besides the questions in `order` is asked too.
    """

    def __init__(
        self,
        interview: Interview,
        order: Sequence[str],
        graph: Graph,
        room: int = NODE_BUDGET,
        progress: Progress | None = None,
    ) -> None:
        self._progress = progress
        self._form, self._rule, self._graph, self._room = Form(interview), interview.rule, graph, room
        self._diagram = interview.rule.diagram.scratch(room)
        levels = [self._rule.levels[name] for name in order]
        self._regardless = self._form.with_earlier(self._form.always)
        self._asked = self._form.with_earlier(as_set(levels)) | self._regardless
        self._order = self._form.allowed([*levels, *members(self._asked & ~as_set(levels))])
        self._plans: dict[tuple[int, int], int] = {}

    def plan(self, answers: dict[str, int] | None = None) -> int:
        remaining, still_open = self._rule.root, self._asked
        for name, answer in (answers or {}).items():
            level = self._rule.levels[name]
            remaining = self._diagram.restrict(remaining, level, answer)
            still_open &= ~self._form.settles[level][answer]
        return self._from(0, still_open, remaining)

    def _from(self, position: int, still_open: int, remaining: int) -> int:
        verdict = self._rule.certain(self._diagram.leaves[remaining])
        if verdict is not None:
            still_open, remaining = still_open & self._regardless, self._rule.verdicts.index(verdict)
        if (plan := self._plans.get((still_open, remaining))) is None:
            if len(self._plans) > self._room:
                raise TooManyNodes
            if self._progress:
                self._progress.check()
            node = self._ask(position, still_open, remaining) if still_open else None
            assert node or verdict, "the order lacks a question that matters"
            plan = self._plans[still_open, remaining] = self._graph.add(node or Outcome(str(verdict)))
        return plan

    def _ask(self, position: int, still_open: int, remaining: int) -> Ask:
        while not still_open >> self._order[position] & 1:
            position += 1
        level = self._order[position]
        then = [
            self._from(position + 1, still_open & ~settled, self._diagram.restrict(remaining, level, answer))
            for answer, settled in enumerate(self._form.settles[level])
        ]
        return Ask(self._form.questions[level].id, tuple(then))
