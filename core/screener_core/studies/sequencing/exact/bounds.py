"""Costs that no plan can beat, for interviews too large to solve.

Each comes from making the task easier: the constraints are dropped, the item's group is given away, and so
are some answers. A given answer is still paid for wherever the verdict hangs on it alone.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from screener_core.model.population import Classes, Floats, Rows
from screener_core.model.problem import Interview
from screener_core.model.rule.rule import EITHER, STANDARD_LEAVES
from screener_core.studies.progress import Progress
from screener_core.studies.sequencing.exact.crowds import Independent, bits, levels_in
from screener_core.studies.sequencing.exact.flat import Flat
from screener_core.studies.sequencing.exact.limits import SETBACKS, TooLarge
from screener_core.studies.sequencing.exact.pattern_bound import bound_by_patterns, patterns_of
from screener_core.studies.sequencing.exact.points_bound import bound_by_points
from screener_core.studies.sequencing.exact.solver import Solver
from screener_core.studies.sequencing.exact.states import Space, State
from screener_core.studies.sequencing.exact.table import Table
from screener_core.studies.sequencing.lattice import state_count

_OPEN = STANDARD_LEAVES.index(EITHER)
_MOST_PIECES = 3000
_PART_SIZES = (6, 8, 10, 12)
_MOST_GATES = 4
_MOST_CELLS = 2**24
_TABULAR_NODES, _FORMLESS_NODES = 5000, 30_000
_MOST_NEW_NODES = 400_000


def quick_bound(interview: Interview) -> float:
    """From one pass over the rule's diagram."""
    fixed, relaxed = _relaxed(interview)
    rule, population = relaxed.rule, relaxed.population
    flat, by_id = Flat(rule.diagram, [rule.root]), {one.id: one.cost for one in relaxed.questions}
    costs, root = [by_id[name] for name in rule.questions], flat.number[rule.root]
    if isinstance(population, Rows):
        proofs, shares = _proof_costs(flat, costs, len(rule.verdicts))[root], rule.shares(population)
        return fixed + float(proofs @ [shares.get(verdict, 0.0) for verdict in rule.verdicts])
    for group, share in enumerate(population.weights):
        chances = [population.chances[name][group] for name in rule.questions]
        fixed += float(share * _node_bounds(flat, costs, chances, len(rule.verdicts))[0][root])
    return fixed


def bound_by_pieces(
    interview: Interview, loads: Mapping[str, float], effort: float, progress: Progress
) -> float:
    """Gives away the answers that a good plan spends least on, and solves each piece that is left.

    `loads` are that plan's. Raises TooLarge if pieces of this effort are too many.
    """
    fixed, relaxed = _relaxed(interview)
    for share, group in _groups(relaxed):
        solver = Solver(Space(group), progress)
        spent = [one.cost * loads[one.id] for one in solver.space.questions]
        by_parts = _by_slices if _is_tabular(solver.space) else _by_pieces
        fixed += share * by_parts(solver, sorted(range(len(spent)), key=spent.__getitem__), effort)
    return fixed


def bounds_by_form(interview: Interview, loads: Mapping[str, float], progress: Progress) -> Iterator[float]:
    """For rules of a few common forms, the quickest first. `loads` are those of a good plan."""
    if len(interview.rule.diagram) > _FORMLESS_NODES:
        return
    fixed, relaxed = _relaxed(interview)
    groups = list(_groups(relaxed))
    with suppress(TooLarge):
        yield fixed + sum(share * _past_the_gates(group, loads, progress) for share, group in groups)
    progress.check()
    yield fixed + sum(share * bound_by_points(Space(group)) for share, group in groups)
    patterns = patterns_of(relaxed, progress)
    for size in _PART_SIZES:
        with suppress(TooLarge):
            parts = (share * bound_by_patterns(group, patterns, size, progress) for share, group in groups)
            yield fixed + sum(parts)


def _past_the_gates(interview: Interview, loads: Mapping[str, float], progress: Progress) -> float:
    """Where a few questions stand before a rule that ratios solve, those few are given away."""
    solver = Solver(Space(interview), progress)
    if len(solver.space.diagram) > _TABULAR_NODES:
        raise TooLarge
    best, asked = 0.0, [loads[name] for name in interview.rule.questions]
    levels = range(len(asked))
    for order in (levels, levels[::-1], sorted(levels, key=lambda level: -asked[level])):
        with suppress(TooLarge):
            best = max(best, _by_pieces(solver, order[:_MOST_GATES], 0))
    return best


def _relaxed(interview: Interview) -> tuple[float, Interview]:
    """What every item costs in any case, and the interview with those questions free and no constraints."""
    certain = {one.id: one.cost for one in interview.questions if one.always and not one.only_if}
    questions = tuple(
        replace(one, cost=one.cost - certain.get(one.id, 0), always=False, first=False, after=(), only_if=())
        for one in interview.questions
    )
    return sum(certain.values()), replace(interview, questions=questions)


def _groups(interview: Interview) -> Iterator[tuple[float, Interview]]:
    population = interview.population
    if isinstance(population, Rows):
        raise TooLarge
    for at, share in enumerate(population.weights.tolist()):
        alone = Classes.single({name: rows[at] for name, rows in population.chances.items()})
        yield share, replace(interview, population=alone)


def _is_tabular(space: Space) -> bool:
    """Whether the rule has so little structure that its table is quicker to cut up than its diagram."""
    cells = math.prod(space.sizes[level] for level in levels_in(space.start.open))
    return 1 < cells <= _MOST_CELLS and len(space.diagram) > _TABULAR_NODES


def _by_slices(solver: Solver, order: Sequence[int], effort: float) -> float:
    space, start = solver.space, solver.space.start
    levels = levels_in(start.open)
    # In such a rule any answer helps about as much as another, so the cheapest are given away.
    kept = sorted((level for level in order if level in levels), key=space.costs.__getitem__)
    while len(kept) > 1 and state_count([space.sizes[level] for level in kept]) > effort:
        del kept[0]
    given = [level for level in levels if level not in kept]
    leaves = Flat(space.diagram, [start.node]).table(start.node, levels)
    slices = np.moveaxis(leaves, [levels.index(level) for level in given], range(len(given)))
    chances, total = start.crowd.table(given, {}), 0.0
    with suppress(*SETBACKS):
        for at in np.argsort(-chances, axis=None):
            answers = np.unravel_index(at, chances.shape)
            table = Table(space, start._replace(open=bits(kept)), solver.progress, slices[answers])
            total += float(chances[answers]) * table.cost
        mass = start.crowd.table(levels, {})
        for level in given:
            solver.progress.check()
            total += space.costs[level] * float(mass[_pivotal(leaves, levels.index(level))].sum())
    return total


def _pivotal(leaves: NDArray[np.int32], axis: int) -> NDArray[np.bool_]:
    """Where another answer to this question alone would change the verdict."""
    found = np.zeros(leaves.shape, bool)
    for shift in range(1, leaves.shape[axis]):
        other = np.roll(leaves, shift, axis)
        found |= (other != leaves) & (other != _OPEN) & (leaves != _OPEN)
    return found


def _by_pieces(solver: Solver, order: Sequence[int], effort: float) -> float:
    space, crowd = solver.space, solver.space.start.crowd
    assert isinstance(crowd, Independent)
    given, pieces = _give_away(solver, order, effort)
    # These keep their open cases, which a state drops once its verdict is certain.
    after = {
        state: [space.diagram.restrict(state.node, level, answer) for answer in range(space.sizes[level])]
        for state, level in given.items()
    }
    flat = Flat(space.diagram, chain([space.start.node], *after.values()))
    least, shares = _node_bounds(flat, space.costs, crowd.chances, space.diagram.leaf_count)
    with suppress(*SETBACKS):
        for state in sorted(pieces, key=pieces.__getitem__, reverse=True):
            solver.progress.check()
            least[flat.number[state.node]] = solver.cost(state)
    for state in sorted(given, key=lambda one: one.open):
        level, at = given[state], flat.number[state.node]
        children = np.array([[flat.number[node] for node in after[state]]])
        through = _through(children, least, shares, space.costs[level], np.array(crowd.chances[level]))
        least[at] = max(least[at], through[0])
    return float(least[flat.number[space.start.node]])


def _give_away(
    solver: Solver, order: Sequence[int], effort: float
) -> tuple[dict[State, int], dict[State, float]]:
    """The question that is given away in each state that is too large, and the pieces with their chances."""
    space = solver.space
    given: dict[State, int] = {}
    pieces, most_nodes = defaultdict(float, {space.start: 1.0}), len(space.diagram) + _MOST_NEW_NODES
    for level in order:
        for state in [one for one in pieces if one.open >> level & 1]:
            if solver.effort(state) > effort:
                given[state], mass = level, pieces.pop(state)
                for chance, after in space.split(state, level):
                    pieces[after] += mass * chance
            if len(pieces) > _MOST_PIECES or len(space.diagram) > most_nodes:
                raise TooLarge
    if len(order) < len(space.sizes) and any(solver.effort(state) > effort for state in pieces):
        raise TooLarge
    return given, pieces


def _node_bounds(
    flat: Flat, costs: Sequence[float], chances: Sequence[Sequence[float] | Floats], leaves: int
) -> tuple[Floats, Floats]:
    """For each node, a bound and the chance of each leaf."""
    least, shares = np.zeros(len(flat.number)), np.eye(len(flat.number), leaves)
    proofs = _proof_costs(flat, costs, leaves)
    for level, (nodes, children) in flat.layers.items():
        weights = np.array(chances[level])
        shares[nodes] = weights @ shares[children]
        through = _through(children, least, shares, costs[level], weights)
        least[nodes] = np.maximum(through, (shares[nodes] * proofs[nodes]).sum(axis=1))
    return least, shares


def _through(
    children: NDArray[np.integer], least: Floats, shares: Floats, cost: float, chances: Floats
) -> Floats:
    """The other questions cost no less than if this answer were known, and this one is asked at least
    wherever another answer would change the verdict."""
    verdicts = shares[children]
    decided, pivotal = np.delete(verdicts, _OPEN, axis=2), np.zeros(children.shape)
    for other in range(children.shape[1]):
        agreeing = decided[:, [other]] + verdicts[:, [other], _OPEN, None]
        pivotal = np.maximum(pivotal, (decided - agreeing).clip(0).sum(axis=2))
    return np.asarray((least[children] + cost * pivotal) @ chances)


def _proof_costs(flat: Flat, costs: Sequence[float], leaves: int) -> Floats:
    """For each node and verdict, the least that answers which make that verdict certain can cost.

    A question is either paid for and answered at best, or left out and answered at worst.
    """
    never = 2 * sum(costs)
    proofs = np.full((len(flat.number), leaves), never, np.float64)
    np.fill_diagonal(proofs[:leaves], 0)
    proofs[_OPEN] = proofs[:, _OPEN] = 0
    for level, (nodes, children) in flat.layers.items():
        below = proofs[children]
        proofs[nodes] = np.minimum(costs[level] + below.min(axis=1), below.max(axis=1))
    return proofs
