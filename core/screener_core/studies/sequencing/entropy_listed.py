"""Heuristic 2 for a large rule without structure, such as a table, and independent answers.

Only the combinations that do not get the commonest verdict are listed, since the chance of all others
follows by subtraction. All places at one depth of the plan are then split at once.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from screener_core.model.population import Classes, Floats, distinct_rows
from screener_core.policy.nodes import Ask, Graph, Node, Outcome
from screener_core.studies.progress import Progress
from screener_core.studies.sequencing.form import Form, members
from screener_core.studies.sequencing.information import entropy_removed, overall_chances, per_cost

LEAST_NODES = 2_000
MOST_LISTED = 600_000

_Numbers = NDArray[np.intp]


def suits_listing(form: Form) -> bool:
    independent = isinstance(form.population, Classes) and len(form.population.weights) == 1
    plain = not (form.always or any(form.after) or form.rule.leaves_cases_open)
    if not (independent and plain) or len(form.rule.diagram) < LEAST_NODES:
        return False
    combinations = math.prod(form.sizes[level] for level in _mattering(form))
    return combinations < 2**52 and combinations * (1 - _uniform_shares(form).max()) <= MOST_LISTED


def listed_plan(
    form: Form, leaves: list[int], emphasis: Floats, progress: Progress
) -> tuple[tuple[Node, ...], int]:
    splitter = _Splitter(form, leaves, emphasis)
    graph = Graph()
    outcomes = [graph.add(Outcome(form.rule.verdicts[leaf])) for leaf in leaves]
    numbers = np.zeros(0, np.intp)
    for levels, then in reversed(splitter.depths(progress)):
        # A verdict is written as a negative number, which counts from the end of this array.
        rows = np.column_stack([levels, np.append(numbers, outcomes[::-1])[then]])
        first, kinds = distinct_rows(rows)
        numbers = np.array([_add(graph, form, *row) for row in rows[first].tolist()], np.intp)[kinds]
    return graph.nodes(), int(numbers[0])


def _add(graph: Graph, form: Form, level: int, *then: int) -> int:
    then = then[: form.sizes[level]]
    return then[0] if len(set(then)) == 1 else graph.add(Ask(form.questions[level].id, then))


def _mattering(form: Form) -> list[int]:
    return list(members(form.rule.diagram.support[form.rule.root]))


def _uniform_shares(form: Form) -> Floats:
    even = {one.id: [1 / len(one.answers)] * len(one.answers) for one in form.questions}
    shares = form.rule.shares(Classes.single(even))
    return np.array([shares.get(verdict, 0.0) for verdict in form.rule.verdicts])


def _listed(form: Form, levels: list[int], common: int) -> tuple[NDArray[np.int16], NDArray[np.int32]]:
    """The combinations that get another verdict, with a row for each question, and their leaves."""
    wanted = np.array([leaves != 1 << common for leaves in form.rule.diagram.leaves])
    nodes, answers = np.array([form.rule.root], np.int32), np.zeros((0, 1), np.int16)
    for level in levels:
        following = form.rule.step_table(level)[nodes]
        before, answer = np.nonzero(wanted[following])
        nodes, answers = following[before, answer], np.vstack([answers[:, before], answer.astype(np.int16)])
    return answers, nodes


@dataclass
class _Depth:
    """The listed combinations that are still undecided, and the places where they stand.

    `chances` are given the answers at the place, and `combinations` counts all that agree with those.
    """

    answers: NDArray[np.int16]
    verdicts: _Numbers
    chances: Floats
    places: _Numbers
    open: NDArray[np.bool_]
    combinations: Floats


class _Splitter:
    def __init__(self, form: Form, leaves: list[int], emphasis: Floats) -> None:
        self._levels, self._emphasis = np.array(_mattering(form)), emphasis
        self._sizes, self._costs = np.array(form.sizes)[self._levels], np.array(form.costs)[self._levels]
        self._chances = np.zeros((len(self._levels), self._sizes.max()))
        overall = overall_chances(form, form.population)
        for row, level in zip(self._chances, self._levels, strict=True):
            row[: form.sizes[level]] = overall[level]
        common = int(_uniform_shares(form).argmax())
        self._common = leaves.index(common)
        answers, ends = _listed(form, self._levels.tolist(), common)
        chances = np.ones(len(ends))
        for row, given in zip(self._chances, answers, strict=True):
            chances *= row[given]
        places, everything = np.zeros(len(ends), np.intp), np.ones((1, len(answers)), np.bool_)
        combinations = self._sizes.prod(dtype=np.float64, keepdims=True)
        self._start = _Depth(
            answers, np.searchsorted(leaves, ends), chances, places, everything, combinations
        )

    def depths(self, progress: Progress) -> list[tuple[_Numbers, _Numbers]]:
        """For each depth, the question at each place, and the place or verdict after each answer."""
        found: list[tuple[_Numbers, _Numbers]] = []
        depth = self._start
        while len(depth.open):
            progress.check()
            progress.report(len(found) / len(self._levels), "Heuristic 2")
            asked = self._choices(depth)
            then, depth = self._split(depth, asked)
            found.append((self._levels[asked], then))
        return found

    def _choices(self, depth: _Depth) -> _Numbers:
        shape = (len(depth.open), self._chances.shape[1], len(self._emphasis))
        cells, removed = depth.places * shape[1] * shape[2] + depth.verdicts, np.zeros(depth.open.shape)
        for question, answers in enumerate(depth.answers):
            table = np.bincount(cells + answers * shape[2], depth.chances, math.prod(shape)).reshape(shape)
            table = table[depth.open[:, question]]
            table[:, :, self._common] = np.maximum(self._chances[question] - table.sum(axis=2), 0)
            removed[depth.open[:, question], question] = entropy_removed(table * self._emphasis)
        cheapest = np.where(depth.open, self._costs, np.inf).argmin(axis=1)
        best = per_cost(removed, self._costs).argmax(axis=1)
        return np.asarray(np.where(removed.any(axis=1), best, cheapest))

    def _split(self, depth: _Depth, asked: _Numbers) -> tuple[_Numbers, _Depth]:
        width, verdict_count = self._chances.shape[1], len(self._emphasis)
        questions = asked[depth.places]
        given = depth.answers[questions, np.arange(len(questions))]
        parts = depth.places * width + given
        counts = np.bincount(parts * verdict_count + depth.verdicts, None, len(asked) * width * verdict_count)
        counts = counts.reshape(-1, verdict_count)
        combinations = np.repeat(depth.combinations / self._sizes[asked], width)
        counts[:, self._common] = combinations - counts.sum(axis=1)
        undecided = np.count_nonzero(counts, axis=1) > 1
        then = np.where(undecided, np.cumsum(undecided) - 1, -1 - counts.argmax(axis=1))
        parents, kept = np.flatnonzero(undecided) // width, undecided[parts]
        still_open = depth.open[parents]
        still_open[np.arange(len(parents)), asked[parents]] = False
        chances = (depth.chances / self._chances[questions, given])[kept]
        rows = (depth.answers[:, kept], depth.verdicts[kept], chances, then[parts[kept]])
        return then.reshape(-1, width), _Depth(*rows, still_open, combinations[undecided])
