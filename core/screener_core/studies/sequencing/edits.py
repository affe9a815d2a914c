"""General edits: sets of answers that decide the verdict, and from which no answer can be dropped."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from screener_core.model.problem import Interview
from screener_core.model.rule.diagram import TooManyNodes
from screener_core.model.rule.rule import EITHER
from screener_core.studies.progress import Progress, Stopped
from screener_core.studies.sequencing.covering import Covering
from screener_core.studies.sequencing.form import Form, members
from screener_core.studies.sequencing.information import overall_chances
from screener_core.studies.sequencing.unasked import Blurring

MOST_WORK = 300_000
"""Edits weighed for one verdict, beyond which they are grown from likely answers instead."""

_Pairs = tuple[tuple[int, int], ...]
_Ranked = tuple[int, float, _Pairs]
"""An edit's length, its rarity, and its answers by level: in that order they sort best first."""


@dataclass(frozen=True)
class Edit:
    """`answers` has positions by question id. `share` of all items give them."""

    verdict: str
    answers: dict[str, int]
    share: float


@dataclass(frozen=True)
class Edits:
    """By verdict, and then shortest first. Unless `shortest`, the rule was too large to be sure of that."""

    edits: tuple[Edit, ...]
    complete: bool
    shortest: bool

    @property
    def extent(self) -> str:
        if self.complete:
            return "These are all the sets of answers that decide, with none to spare."
        if self.shortest:
            return "These are the shortest sets of answers that decide. There are more."
        return "These sets of answers decide, with none to spare. The rule is too large to find the shortest."


def general_edits(interview: Interview, progress: Progress, most: int = 50) -> Edits:
    """Up to `most` edits for each verdict."""
    form, rule = Form(interview), interview.rule
    edits: list[Edit] = []
    complete = shortest = True
    for leaf in members(rule.diagram.leaves[rule.root] & ~(1 << rule.verdicts.index(EITHER))):
        found = None
        if shortest:
            with suppress(TooManyNodes, Stopped):
                found = _Shortest(form, leaf, most + 1, progress).all()
        if found is None:
            found, shortest = _grown(form, leaf, most, progress), False
        complete &= shortest and len(found) <= most
        some = [_edit(form, leaf, answers) for answers in found[:most]]
        edits += sorted(some, key=lambda edit: (len(edit.answers), -edit.share))
    return Edits(tuple(edits), complete, shortest)


def _grown(form: Form, leaf: int, most: int, progress: Progress) -> list[_Pairs]:
    """Each verdict gets at least one, however late it is."""
    found = []
    for answers in islice(Covering(form, Progress()).shortest(leaf), 2 * most):
        found.append(tuple(answers.items()))
        if progress.should_stop:
            break
    return sorted(found, key=len)


def _edit(form: Form, leaf: int, answers: Iterable[tuple[int, int]]) -> Edit:
    given = dict(answers)
    demanded = {level: frozenset([answer]) for level, answer in given.items()}
    for level in given:
        for parent, opening in form.conditions[level].items():
            demanded[parent] = demanded.get(parent, opening) & opening
    part = form.population
    for level, allowed in demanded.items():
        part = part.answering(form.questions[level].id, sorted(allowed))
    named = {form.questions[level].id: given[level] for level in form.written if level in given}
    return Edit(form.rule.verdicts[leaf], named, float(part.weights.sum()))


class _Shortest:
    """An edit either does without a node's question, or adds an answer to an edit that needs it.

    Keeping only the best few at each node loses none of the best few at the top.
    """

    def __init__(self, form: Form, leaf: int, most: int, progress: Progress) -> None:
        self._blurring, self._leaf = Blurring(form.rule, MOST_WORK // 4), leaf
        self._most, self._progress = most, progress
        self._rarity = [[-math.log(one) for one in row] for row in overall_chances(form, form.population)]
        self._found: dict[int, list[_Ranked]] = {leaf: [(0, 0.0, ())]}
        self._work = 0

    def all(self) -> list[_Pairs]:
        return [answers for *_, answers in self._at(self._blurring.root)]

    def _at(self, node: int) -> list[_Ranked]:
        diagram = self._blurring.diagram
        if not diagram.leaves[node] >> self._leaf & 1:
            return []
        if node not in self._found:
            self._progress.check()
            level = diagram.level[node]
            without = self._at(self._blurring.without(node, level))
            enough, edits = {answers for *_, answers in without}, list(without)
            for answer, child in enumerate(diagram.children[node]):
                edits += [
                    (length + 1, rarity + self._rarity[level][answer], ((level, answer), *answers))
                    for length, rarity, answers in self._at(child)
                    if answers not in enough
                ]
            self._work += len(edits) + 5
            if self._work > MOST_WORK:
                raise TooManyNodes
            self._found[node] = sorted(edits)[: self._most]
        return self._found[node]
