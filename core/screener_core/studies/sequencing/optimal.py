"""The optimal adaptive plan: the least expected cost at which every item gets the rule's verdict."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from screener_core.model.faults import Fault, InputError
from screener_core.model.population import Classes, Floats, Population
from screener_core.model.problem import Interview, Problem
from screener_core.model.questions import Question
from screener_core.model.rule.rule import EITHER, Rule
from screener_core.policy.nodes import Ask, Finish, Graph, Outcome
from screener_core.studies.progress import Progress, Stopped
from screener_core.studies.sequencing.lattice import CERTAIN, UNREACHED, Lattice, state_count
from screener_core.studies.sequencing.order import OrderedAsking, given_order
from screener_core.studies.sequencing.plan import plan_solution
from screener_core.studies.solution import Solution

MOST_STATES = 3**17
"""Seventeen yes/no questions, or eleven of four answers: under 2 GB."""


def optimal_plan(problem: Problem, progress: Progress) -> Solution:
    interview = problem.require_interview()
    questions = _worth_weighing(interview)
    _refuse_too_large(questions)
    try:
        leaves, mass = _leaf_table(interview.rule, questions), _mass_table(interview.population, questions)
        lattice = Lattice(leaves, mass, [question.cost for question in questions], progress)
        reader = _PlanReader(interview, questions, lattice, leaves, progress)
        root = reader.plan()
    except Stopped:
        as_written = given_order(problem, [question.id for question in interview.questions])
        return replace(as_written, warnings=("Stopped early, so this is only the order as written.",))
    return plan_solution(problem, reader.graph.nodes(), root, "optimal")


def _worth_weighing(interview: Interview) -> list[Question]:
    """Where answers depend on each other, one that the rule ignores can still tell what to ask next."""
    population = interview.population
    independent = isinstance(population, Classes) and len(population.weights) == 1
    varied = [question for question in interview.questions if len(question.answers) > 1]
    if independent or interview.rule.certain(interview.rule.diagram.leaves[interview.rule.root]):
        return [question for question in varied if interview.rule.matters(question.id)]
    return varied


def _refuse_too_large(questions: Sequence[Question]) -> None:
    sizes = [len(question.answers) for question in questions]
    if state_count(sizes) > MOST_STATES:
        fit = max(count for count in range(len(sizes)) if state_count(sorted(sizes)[:count]) <= MOST_STATES)
        cause = (
            f"These {len(sizes)} questions are too many for the exact method, which can take {fit} of them."
        )
        raise InputError(Fault(f"{cause} Leave some out, or merge answers.", ("questions",)))


def _leaf_table(rule: Rule, questions: Sequence[Question]) -> NDArray[np.unsignedinteger]:
    levels = [rule.levels[question.id] for question in questions]
    nodes = np.array(rule.root)
    for level in sorted(levels):
        nodes = rule.step_table(level)[nodes]
    bits = [0 if verdict == EITHER else 1 << leaf for leaf, verdict in enumerate(rule.verdicts)]
    table = np.array(bits, np.min_scalar_type(max(bits)))[nodes]
    return np.asarray(table).transpose([sorted(levels).index(level) for level in levels])


def _mass_table(population: Population, questions: Sequence[Question]) -> Floats:
    mass = np.zeros([len(question.answers) for question in questions])
    if isinstance(population, Classes):
        for at, weight in enumerate(population.weights):
            mass += reduce(np.multiply.outer, (population.chances[one.id][at] for one in questions), weight)
    elif questions:
        np.add.at(mass, tuple(population.columns[question.id] for question in questions), population.weights)
    return mass


class _PlanReader:
    """Follows the lattice's choices from the start, and writes them down as a graph."""

    def __init__(
        self,
        interview: Interview,
        questions: Sequence[Question],
        lattice: Lattice,
        leaves: NDArray[np.unsignedinteger],
        progress: Progress,
    ) -> None:
        self.graph = Graph()
        self._rule, self._questions, self._lattice = interview.rule, questions, lattice
        self._leaves, self._progress = leaves, progress
        self._axes = {question.id: axis for axis, question in enumerate(questions)}
        self._always = [question for question in interview.questions if question.always]
        self._in_order = OrderedAsking(interview, list(self._axes), self.graph)
        self._answers: dict[str, int] = {}

    def plan(self) -> int:
        return self._from(self._lattice.start, 0)

    def _from(self, state: int, depth: int) -> int:
        # What is always asked comes first: it costs the same at any time, and may spare other questions.
        if depth < len(self._always):
            return self._ask(self._always[depth], state, depth)
        choice = self._lattice.choice(state)
        if choice == CERTAIN:
            return self.graph.add(Outcome(self._verdict()))
        if choice == UNREACHED:
            # A rule that leaves cases open cannot finish a plan, so the plan must be spelt out.
            return (
                self._in_order.plan(self._answers)
                if self._rule.leaves_cases_open
                else self.graph.add(Finish())
            )
        return self._ask(self._questions[choice], state, depth)

    def _ask(self, question: Question, state: int, depth: int) -> int:
        self._progress.check()
        if (axis := self._axes.get(question.id)) is None:
            return self.graph.add(Ask(question.id, (self._from(state, depth + 1),) * len(question.answers)))
        then = []
        for answer in range(len(question.answers)):
            self._answers[question.id] = answer
            then.append(self._from(self._lattice.after(state, axis, answer), depth + 1))
        del self._answers[question.id]
        # A free question ties with every other, even where its answer changes nothing.
        if not question.always and len(set(then)) == 1:
            return then[0]
        return self.graph.add(Ask(question.id, tuple(then)))

    def _verdict(self) -> str:
        if self._rule.leaves_cases_open:
            agreeing = self._leaves[tuple(self._answers.get(name, slice(None)) for name in self._axes)]
            return self._rule.certain(int(agreeing.max())) or EITHER
        return self._rule.verdict(dict.fromkeys(self._rule.questions, 0) | self._answers)
