"""Rates and burden by group, and whether treatment differs by more than chance."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from screener_core.model.estimate import Estimate
from screener_core.model.faults import quoted
from screener_core.model.labels import folded, missing_codes
from screener_core.model.lane.laws import special
from screener_core.model.population import Floats
from screener_core.model.table import Column
from screener_core.workflows.trial.figures import share_of
from screener_core.workflows.trial.testing import Marks, Trial
from screener_core.workflows.words import amount, percent

STOPPED, ALARMS, MISSES, BURDEN = "Stopped", "Harmless stopped", "Threats cleared", "Cost of tests"
MOST_GROUPS = 40
_MOST_NUMBERS = 20
_FEWEST_FOR_MEANS = 30
_CHANCE = 0.05
_MOST_STATEMENTS = 6
_Numbers = NDArray[np.intp]


@dataclass(frozen=True)
class Group:
    """`rates` lacks those for which the group has no rows. `differs` names the measures that stand out."""

    name: str
    items: int
    rates: dict[str, Estimate]
    counts: dict[str, tuple[int, int]]
    cost: float
    tests: float
    differs: frozenset[str]


@dataclass(frozen=True)
class Groups:
    column: str
    measures: tuple[str, ...]
    groups: tuple[Group, ...]
    unequal: bool
    statements: tuple[str, ...]


@dataclass(frozen=True)
class _Contrast:
    """One group against all other rows, and the chance of a gap so wide if groups made no difference."""

    measure: str
    group: int
    inside: float
    outside: float
    chance: float


def groups_of(trial: Trial) -> Groups | None:
    if trial.roles.group is None:
        return None
    at = trial.table.require(trial.roles.group, purpose="the groups")
    title = trial.column_titles[at]
    names, members = _grouped(trial.table.columns[at])
    counts = _counts(trial, members, len(names))
    contrasts = [one for measure, pair in counts.items() for one in _of_shares(measure, *pair)]
    contrasts += _of_means(members, trial.batch.walk.costs, len(names))
    # Bonferroni's correction: among many comparisons, some would stand out by luck.
    wide = sorted((one for one in contrasts if one.chance * len(contrasts) < _CHANCE), key=_gravity)
    sizes = np.bincount(members, minlength=len(names))
    costs, tests = (np.bincount(members, one) / sizes for one in (trial.batch.walk.costs, trial.tests))
    groups = []
    for number, name in enumerate(names):
        own = {measure: (int(hits[number]), int(among[number])) for measure, (hits, among) in counts.items()}
        rates = {measure: share_of(*pair) for measure, pair in own.items() if pair[1]}
        differs = frozenset(one.measure for one in wide if one.group == number)
        groups.append(Group(name, int(sizes[number]), rates, own, costs[number], tests[number], differs))
    said = _statements(title, names, wide, trial) if len(names) > 1 else [f"All rows are alike in {title}."]
    return Groups(title, tuple(counts), tuple(groups), bool(wide), tuple(said))


def _gravity(contrast: _Contrast) -> tuple[int, float]:
    return (ALARMS, MISSES, STOPPED, BURDEN).index(contrast.measure), contrast.chance


def _counts(trial: Trial, members: _Numbers, size: int) -> dict[str, tuple[_Numbers, _Numbers]]:
    def among(rows: Marks, hits: Marks) -> tuple[_Numbers, _Numbers]:
        return np.bincount(members[rows & hits], minlength=size), np.bincount(members[rows], minlength=size)

    counts = {STOPPED: among(np.ones(len(members), np.bool_), trial.stopped)}
    if trial.classes is not None:
        counts |= {ALARMS: among(trial.harmless, trial.stopped), MISSES: among(trial.threats, ~trial.stopped)}
    return counts


def _grouped(column: Column) -> tuple[list[str], _Numbers]:
    """Many different numbers, such as ages, are cut into quarters. Rows with no value are a group too."""
    numbers, words = column.numbers(missing_codes(()))
    known = ~np.isnan(numbers)
    if words.any() or not known.any():
        names, members = _by_text(column)
    else:
        names, members = _by_number(numbers[known])
        places = np.full(len(numbers), len(names))
        places[known] = members
        members = places
    used, members = np.unique(members, return_inverse=True)
    return [[*names, "Not given"][at] for at in used], members


def _by_number(numbers: Floats) -> tuple[list[str], _Numbers]:
    values = np.unique(numbers)
    if len(values) <= _MOST_NUMBERS:
        return [f"{value:.15g}" for value in values], values.searchsorted(numbers)
    cuts = np.unique(np.quantile(numbers, [0.25, 0.5, 0.75], method="lower"))
    between = [f"above {low:.15g}, up to {high:.15g}" for low, high in pairwise(cuts)]
    return [f"up to {cuts[0]:.15g}", *between, f"above {cuts[-1]:.15g}"], cuts.searchsorted(numbers)


def _by_text(column: Column) -> tuple[list[str], _Numbers]:
    counts, missing, spellings = column.counts(), missing_codes(()), dict[str, str]()
    for text in sorted(counts, key=counts.__getitem__, reverse=True):
        if len(spellings) < MOST_GROUPS and text not in missing:
            spellings.setdefault(folded(text), text.strip())
    places = {key: at for at, key in enumerate(sorted(spellings))}
    others = len(places)
    members = column.map(lambda text: places.get(folded(text), others + (text in missing)), np.intp)
    return [*(spellings[key] for key in places), "Smaller groups"], members.astype(np.intp)


def _compared(sizes: _Numbers, values: Floats) -> list[int]:
    """Two groups make one comparison, told from the side of the one that fares worse."""
    present = np.flatnonzero(sizes)
    if len(present) == 2:
        return [int(present[values[present].argmax()])]
    return present.tolist() if len(present) > 2 else []


def _of_shares(measure: str, hits: _Numbers, among: _Numbers) -> Iterator[_Contrast]:
    total, all_hits, shares = int(among.sum()), int(hits.sum()), hits / np.maximum(among, 1)
    for group in _compared(among, shares):
        own, size = int(hits[group]), int(among[group])
        chance = fisher_chance(own, size, all_hits, total)
        yield _Contrast(measure, group, own / size, (all_hits - own) / (total - size), chance)


def fisher_chance(hits: int, size: int, all_hits: int, total: int) -> float:
    """Fisher's exact test, as twice the smaller tail."""
    could_be = np.arange(max(0, size + all_hits - total), min(size, all_hits) + 1)
    cells = (could_be, size - could_be, all_hits - could_be, total - size - all_hits + could_be)
    logs = -np.sum([special().gammaln(cell + 1.0) for cell in cells], axis=0)
    chances = np.exp(logs - logs.max())
    tail = min(chances[could_be <= hits].sum(), chances[could_be >= hits].sum())
    return min(1.0, float(2 * tail / chances.sum()))


def _of_means(members: _Numbers, costs: Floats, count: int) -> Iterator[_Contrast]:
    """By the normal approximation to shuffling the groups, which needs a fair number of rows."""
    sizes, sums, total = np.bincount(members, minlength=count), np.bincount(members, costs, count), len(costs)
    if np.ptp(costs) <= 1e-9 * costs.max():
        return
    variance = float(costs.var(ddof=1))
    for group in _compared(sizes, sums / sizes):
        size, rest = int(sizes[group]), total - int(sizes[group])
        if min(size, rest) >= _FEWEST_FOR_MEANS:
            inside, outside = float(sums[group] / size), float((sums.sum() - sums[group]) / rest)
            deviations = abs(inside - outside) / math.sqrt(variance * (1 / size + 1 / rest))
            yield _Contrast(BURDEN, group, inside, outside, math.erfc(deviations / math.sqrt(2)))


def _statements(column: str, names: list[str], wide: list[_Contrast], trial: Trial) -> list[str]:
    if not wide:
        caution = "That is no proof of equal treatment: a gap can hide in a small group."
        return [f"Treatment does not differ by {column} by more than chance.", caution]
    said = [f"Treatment differs by {column}, by more than chance."]
    said += [_in_words(one, names, trial.unit) for one in wide[:_MOST_STATEMENTS]]
    if len(wide) > _MOST_STATEMENTS:
        said.append("The table marks further differences.")
    if trial.classes is None:
        said.append("With no truth column, it cannot be told whether the groups differ in their threats.")
    return said


def _in_words(contrast: _Contrast, names: list[str], unit: str) -> str:
    group = f"In group {quoted(names[contrast.group])}"
    rest = f"in group {quoted(names[1 - contrast.group])}" if len(names) == 2 else "in the others"
    if contrast.measure == BURDEN:
        inside, outside = amount(contrast.inside), amount(contrast.outside)
        return f"{group}, tests take {inside} {unit} per item, against {outside} {rest}."
    what = {STOPPED: "items are stopped", ALARMS: "harmless items are stopped", MISSES: "threats are cleared"}
    inside, outside = percent(contrast.inside), percent(contrast.outside)
    return f"{group}, {inside} of {what[contrast.measure]}, against {outside} {rest}."
