"""A few rules that trade misses against false alarms, each tested on rows that it never saw."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from screener_core.model.faults import Fault, InputError, counted
from screener_core.model.population import Answers
from screener_core.model.questions import Question
from screener_core.studies.progress import Progress
from screener_core.studies.promises import best_promise
from screener_core.studies.proposing.conditions import may_hold, tests_of
from screener_core.studies.proposing.search import Shape, best_shape

FEWEST_OF_A_CLASS = 9
CONFIDENCE = 0.95
_HELD_OUT = 1 / 3
_MOST_CELLS = 20_000_000
_MOST_ROWS_OF_A_CLASS = 10_000
_WEIGHTS_OF_MISSES = (0.5, 0.75, 0.25, 0.9, 0.08)


@dataclass(frozen=True)
class Rate:
    """So many errors among so many rows, with the exact (Clopper and Pearson) interval."""

    errors: int
    rows: int
    low: float
    high: float

    @property
    def share(self) -> float:
        return self.errors / self.rows

    @classmethod
    def of(cls, wrong: NDArray[np.bool_]) -> "Rate":
        errors, rows, side = int(wrong.sum()), len(wrong), (1 + CONFIDENCE) / 2
        return cls(
            errors, rows, 1 - best_promise(rows, side, rows - errors), best_promise(rows, side, errors)
        )


@dataclass(frozen=True)
class Proposal:
    """An item that a missing answer leaves undecided is not cleared: it is a false alarm, and no miss."""

    rule: str
    misses: Rate
    false_alarms: Rate
    is_balanced: bool


@dataclass(frozen=True)
class Proposals:
    """The `rules` run from the most cautious to the most lenient."""

    rules: tuple[Proposal, ...]
    learned_from: int
    held_out: NDArray[np.intp]


def propose(
    questions: Sequence[Question],
    answers: Mapping[str, Answers],
    is_threat: NDArray[np.bool_],
    progress: Progress,
    seed: int = 0,
) -> Proposals:
    """The held-out rows play no part in making the rules, nor in choosing which to show."""
    tests = [test for question in questions for test in tests_of(question)]
    if not tests:
        raise InputError(Fault("No question has two answers or more, so there is nothing to make a rule of."))
    taught, held_out = _split(is_threat, min(_MOST_ROWS_OF_A_CLASS, _MOST_CELLS // (2 * len(tests))), seed)
    held = may_hold(tests, questions, {name: one[taught] for name, one in answers.items()}).astype(np.float32)
    owners = np.unique([test.question for test in tests], return_inverse=True)[1]
    shapes = _shapes(held, owners, is_threat[taught], progress)
    unseen, truth = {name: one[held_out] for name, one in answers.items()}, is_threat[held_out]
    rules = []
    for shape, is_balanced in shapes:
        terms = (may_hold([tests[at] for at in term], questions, unseen).all(axis=0) for term in shape.terms)
        stopped = np.sum(list(terms), axis=0) >= shape.needed
        rates = Rate.of(~stopped[truth]), Rate.of(stopped[~truth])
        rules.append(Proposal(shape.written(tests), *rates, is_balanced))
    return Proposals(tuple(rules), len(taught), held_out)


def _split(is_threat: NDArray[np.bool_], most: int, seed: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    random, taught, held_out = np.random.default_rng(seed), [], []
    for thing, members in (("threat", is_threat), ("harmless item", ~is_threat)):
        rows = random.permutation(np.flatnonzero(members))
        if len(rows) < FEWEST_OF_A_CLASS:
            needs = counted(FEWEST_OF_A_CLASS, thing)
            raise InputError(Fault(f"Proposing and testing a rule needs {needs}. The file has {len(rows)}."))
        end = min(len(rows) - round(_HELD_OUT * len(rows)), max(most, FEWEST_OF_A_CLASS))
        taught.append(rows[:end])
        held_out.append(rows[end:])
    return np.concatenate(taught), np.concatenate(held_out)


def _shapes(
    held: NDArray[np.float32], owners: NDArray[np.intp], is_threat: NDArray[np.bool_], progress: Progress
) -> list[tuple[Shape, bool]]:
    """One for each weight of misses, less those that repeat another or are beaten on both counts."""
    found: dict[tuple[float, float], Shape] = {}
    for done, weight in enumerate(_WEIGHTS_OF_MISSES):
        progress.check()
        progress.report(done / len(_WEIGHTS_OF_MISSES))
        worth = np.where(is_threat, weight / is_threat.sum(), (weight - 1) / (~is_threat).sum())
        # A condition must put right more than a stray row or two, or it would only fit noise.
        price = 0.003 + float(worth.max() - worth.min())
        shape = best_shape(held, owners, worth.astype(np.float32), price)
        stopped = shape.stops(held)
        found.setdefault((float((~stopped[is_threat]).mean()), float(stopped[~is_threat].mean())), shape)
    kept: list[tuple[float, float]] = []
    for rates in sorted(found):
        if sum(rates) < 1 and (not kept or rates[1] < kept[-1][1]):
            kept.append(rates)
    return [(found[rates], rates == min(kept, key=sum)) for rates in kept]
