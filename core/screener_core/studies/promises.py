"""Promises about misses that rest on data: the binomial tail, and rows set aside to test them on.

A plan that was fixed beforehand misses each unseen threat with its true miss rate. So few enough misses
among enough threats show, with a stated confidence, that this rate is within a limit.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from screener_core.model.lane.items import HARMLESS, Observed
from screener_core.model.lane.laws import special

LEAST_TO_LEARN_FROM = 10
"""Threats that are kept from the test, however many it needs."""


def threats_needed(miss_rate: float, confidence: float) -> float:
    """The fewest unseen threats that can bear out this promise: a whole number, or infinity."""
    if miss_rate >= 1:
        return 0
    if miss_rate <= 0 or confidence >= 1:
        return math.inf
    return max(1, math.ceil(math.log1p(-confidence) / math.log1p(-miss_rate) - 1e-9))


def misses_allowed(threats: int, miss_rate: float, confidence: float) -> int:
    """The most misses among these threats that still bear out the promise. -1 if even none would not."""
    if miss_rate >= 1:
        return threats
    if threats < threats_needed(miss_rate, confidence):
        return -1
    tails = special().bdtr(np.arange(threats + 1), threats, miss_rate)
    return max(int(np.searchsorted(tails, 1 - confidence, "right")) - 1, 0)


def best_promise(threats: int, confidence: float, misses: int = 0) -> float:
    """The lowest miss rate that can be promised after this many misses among these threats."""
    if misses >= threats:
        return 1.0
    return float(special().betaincinv(misses + 1, threats - misses, confidence))


def threat_rows(rows: Observed) -> int:
    return int(np.count_nonzero(rows.classes != HARMLESS))


def apportioned(wanted: int, sizes: ArrayLike, total: float = 1) -> NDArray[np.int_]:
    """Whole numbers that add up to what is wanted, in the proportions that these sizes have in the total."""
    ends = np.round(np.cumsum(np.append(0, sizes)) * wanted / total)
    return np.asarray(np.diff(ends), np.int_)


def set_aside(rows: Observed, share: float = 0.5, seed: int = 0, least_threats: int = 0) -> NDArray[np.bool_]:
    """Marks a random share of each class, and at least this many threats if there are as many.

    The choice depends on the classes alone, never on the readings.
    """
    random, aside = np.random.default_rng(seed), np.zeros(len(rows), np.bool_)
    threats = threat_rows(rows)
    wanted = min(threats, max(least_threats, round(share * threats)))
    by_kind = apportioned(wanted, rows.counts[1:], max(threats, 1))
    for kind, count in enumerate([round(share * rows.counts[HARMLESS]), *by_kind]):
        aside[random.permutation(np.flatnonzero(rows.classes == kind))[: int(count)]] = True
    return aside


def split(
    rows: Observed, share: float = 0.5, seed: int = 0, least_threats: int = 0
) -> tuple[Observed, Observed]:
    """The rows to learn from, and those that `set_aside` keeps for the test."""
    aside = set_aside(rows, share, seed, least_threats)
    return rows.keep(~aside), rows.keep(aside)


def at_most(rows: Observed, per_class: int, seed: int) -> Observed:
    """A random choice of each class, in the order of the rows."""
    random = np.random.default_rng(seed)
    kept = [
        random.permutation(np.flatnonzero(rows.classes == one))[:per_class] for one in range(len(rows.counts))
    ]
    return rows.keep(np.sort(np.concatenate(kept)))
