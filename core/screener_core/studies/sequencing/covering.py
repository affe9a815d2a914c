"""Edits grown one at a time, each from the likeliest combination of answers that none covers yet."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from screener_core.model.population import Rows
from screener_core.model.rule.diagram import NO, YES, TooManyNodes
from screener_core.studies.progress import Progress
from screener_core.studies.sequencing.form import Form, members
from screener_core.studies.sequencing.information import overall_chances
from screener_core.studies.sequencing.unasked import Blurring

MOST_VISITS = 1_500_000
_ROOM = 150_000

Answers = dict[int, int]
"""By level."""


class Covering:
    """Yields a leaf and the answers that decide it, until all is covered or the work is used up.

    Records are taken in falling order of weight. Otherwise each question's overall chances are used.
    """

    def __init__(self, form: Form, progress: Progress) -> None:
        self._form, self._progress, self._blurring = form, progress, Blurring(form.rule, _ROOM)
        self._diagram, self._covered = self._blurring.diagram, self._blurring.undecided
        self._left = self._blurring.root
        self._levels = list(members(form.with_earlier(self._diagram.support[self._left])))
        self._chances = overall_chances(form, form.population)
        self._losses = [[math.log(max(row) / chance) for chance in row] for row in self._chances]
        self._visits = 0

    def apart(self, may_spare: int) -> Iterator[tuple[int, Answers]]:
        """Edits that do not overlap, as in Heuristic 1a."""
        wanted = set(range(self._covered)) - {self._blurring.either}
        with suppress(TooManyNodes):
            for leaf, answers in self._uncovered(wanted):
                yield leaf, self._grow(self._left, leaf, answers, may_spare)

    def shortest(self, leaf: int) -> Iterator[Answers]:
        """Edits for one verdict from which no answer can be dropped. They may overlap."""
        with suppress(TooManyNodes):
            for _, answers in self._uncovered({leaf}):
                yield self._grow(self._blurring.root, leaf, answers, self._form.all)

    def has_covered(self, leaf: int) -> bool:
        return not self._diagram.leaves[self._left] >> leaf & 1

    def _uncovered(self, wanted: set[int]) -> Iterator[tuple[int, Answers]]:
        for answers in self._records():
            if (leaf := self._leaf(answers)) in wanted:
                yield leaf, answers
        losses = {leaf: 0 if leaf in wanted else math.inf for leaf in range(self._diagram.leaf_count)}
        while self._least_loss(self._left, losses) < math.inf:
            answers = self._likeliest(losses)
            yield self._leaf(answers), answers

    def _records(self) -> Iterator[Answers]:
        if isinstance(rows := self._form.population, Rows):
            columns = {level: rows.columns[self._form.questions[level].id] for level in self._levels}
            for row in np.argsort(-rows.weights, kind="stable"):
                yield {level: int(column[row]) for level, column in columns.items()}

    def _leaf(self, answers: Answers) -> int:
        self._spend(len(answers))
        node, diagram = self._left, self._diagram
        while node >= diagram.leaf_count:
            node = diagram.children[node][answers[diagram.level[node]]]
        return node

    def _least_loss(self, node: int, losses: dict[int, float]) -> float:
        """How much less likely, in logarithms, the best wanted combination is than the likeliest of all."""
        if node not in losses:
            ways = zip(self._diagram.children[node], self._losses[self._diagram.level[node]], strict=True)
            losses[node] = min([loss + self._least_loss(child, losses) for child, loss in ways])
        return losses[node]

    def _likeliest(self, losses: dict[int, float]) -> Answers:
        node, answers = self._left, {}
        for level in self._levels:
            children = self._diagram.split(node, level)
            totals = [loss + losses[child] for child, loss in zip(children, self._losses[level], strict=True)]
            answers[level] = totals.index(min(totals))
            node = children[answers[level]]
        return answers

    def _grow(self, root: int, leaf: int, answers: Answers, may_spare: int) -> Answers:
        """Drops the rarest answers first, since that takes in the likeliest neighbours."""
        allowed = 1 << leaf | 1 << self._blurring.either
        for level in sorted(answers, key=lambda one: (self._chances[one][answers[one]], -one)):
            fewer = {one: answer for one, answer in answers.items() if one != level}
            if may_spare >> level & 1 and self._reaches_only(root, fewer, allowed):
                answers = fewer
        edit = YES
        for level, answer in reversed(answers.items()):
            children = tuple(edit if one == answer else NO for one in range(self._form.sizes[level]))
            edit = self._diagram.branch(level, children)
        self._left = self._diagram.choose(edit, self._covered, self._left)
        return answers

    def _reaches_only(self, root: int, answers: Answers, allowed: int) -> bool:
        diagram, seen, stack, only = self._diagram, {root}, [root], True
        while stack and only:
            node = stack.pop()
            if (leaves := diagram.leaves[node]) & ~allowed and (only := bool(leaves & allowed)):
                children, answer = diagram.children[node], answers.get(diagram.level[node])
                for child in children if answer is None else (children[answer],):
                    if child not in seen:
                        seen.add(child)
                        stack.append(child)
        self._spend(len(seen))
        return only

    def _spend(self, visits: int) -> None:
        self._progress.check()
        self._visits += visits
        if self._visits > MOST_VISITS:
            raise TooManyNodes
