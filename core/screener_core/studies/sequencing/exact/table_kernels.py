"""The compiled loops of the dynamic programme over a table. Importing this loads numba.

Each set of questions asked has a run of cells, one for each combination of their answers, with the first
question's changing fastest. A cell holds the least cost still to come or, where the verdict is certain, a
mark for it: a negative number too small to disturb a sum. Indices are unsigned so that loops vectorise.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit, uint64

MARK = -(2.0**-90)
"""The mark of a case that is left open. Verdicts have multiples of it."""

Array = Any
Compiler = Callable[[Callable[..., Any]], Any]
compiled: Compiler = njit(nogil=True, cache=True, error_model="numpy")
inlined: Compiler = njit(inline="always")


@compiled
def cells_of(sizes: Array, asked: int) -> int:
    count = 1
    for question in range(len(sizes)):
        if asked >> question & 1:
            count *= sizes[question]
    return count


@inlined
def _try_runs(best: Array, below: Array, run: Any, cost: Any, first: Any, second: Any) -> None:
    for block in range(uint64(len(best)) // run):
        for step in range(run):
            at, source = block * run + step, uint64(2) * block * run + step
            value = cost + first * below[source] + second * below[source + run]
            best[at] = value if value < best[at] else best[at]


@compiled
def _try_yes_no(best: Array, below: Array, run: int, cost: Any, first: Any, second: Any) -> None:
    """The commonest case. Short runs are named one by one, so that the compiler unrolls them."""
    if run == 1:
        _try_runs(best, below, uint64(1), cost, first, second)
    elif run == 2:
        _try_runs(best, below, uint64(2), cost, first, second)
    elif run == 4:
        _try_runs(best, below, uint64(4), cost, first, second)
    elif run == 8:
        _try_runs(best, below, uint64(8), cost, first, second)
    elif run == 16:
        _try_runs(best, below, uint64(16), cost, first, second)
    else:
        _try_runs(best, below, uint64(run), cost, first, second)


@compiled
def _add_answers(total: Array, below: Array, run: Any, size: Any, weights: Array) -> None:
    blocks = uint64(len(total)) // run
    for answer in range(size):
        weight = weights[answer]
        if run < 8:
            for step in range(run):
                for block in range(blocks):
                    total[block * run + step] += weight * below[(block * size + answer) * run + step]
        else:
            for block in range(blocks):
                for step in range(run):
                    total[block * run + step] += weight * below[(block * size + answer) * run + step]


@compiled
def _mark_certain(best: Array, marks: Array, below: Array, run: Any, size: Any, open_mark: Any) -> None:
    """The verdict is certain where it is, and is the same, after each answer to any one question."""
    marks[:] = open_mark
    none = open_mark - open_mark
    for answer in range(size):
        for block in range(uint64(len(best)) // run):
            for step in range(run):
                at = block * run + step
                mark, other = marks[at], below[(block * size + answer) * run + step]
                agreed = mark if (other == mark) | (other == open_mark) else none
                marks[at] = other if mark == open_mark else agreed
    for at in range(uint64(len(best))):
        best[at] = marks[at] if marks[at] < none else best[at]


@compiled
def _waive(prices: Array, asked: int, sizes: Array, skipping: Array) -> None:
    """Where a question does not apply, it can be settled at once and for nothing."""
    run = 1
    for parent in range(len(sizes)):
        if asked >> parent & 1:
            for answer in range(sizes[parent]):
                if skipping[parent, answer]:
                    for start in range(answer * run, len(prices), run * sizes[parent]):
                        for at in range(start, start + run):
                            prices[at] = 0
            run *= sizes[parent]


@inlined
def _keep_least(best: Array, values: Array) -> None:
    for at in range(len(best)):
        best[at] = values[at] if values[at] < best[at] else best[at]


@inlined
def _drop_traces(best: Array) -> None:
    """A sum of marks, after a free question, must not pass for a mark."""
    for at in range(len(best)):
        best[at] = best[at] if best[at] > 0 else 0


@inlined
def _last_open(count: int, asked: int) -> int:
    last = count - 1
    while asked >> last & 1:
        last -= 1
    return last


@compiled
def solve_sets(sets: Array, form: Any, values: Array, mass: Array, below: Array, mass_below: Array) -> None:
    """Fills in these sets, all of one size, from the layer with one more question asked.

    With independent answers there is no `mass`, and a value is for an item that has come this far.
    Otherwise values are multiplied by the mass, and the answers' weights are all 1.
    """
    sizes, starts, costs, weights, earlier, parents, skipping, always, open_mark = form
    scratch = np.empty(max([cells_of(sizes, asked) for asked in sets]), values.dtype)
    for asked in sets:
        start, count = starts[asked], cells_of(sizes, asked)
        best, prices, here = values[start : start + count], scratch[:count], mass[start : start + count]
        last = _last_open(len(sizes), asked)
        last_run, last_start = uint64(cells_of(sizes, asked & ((1 << last) - 1))), starts[asked | 1 << last]
        if len(mass):
            here[:] = 0
            _add_answers(here, mass_below[last_start:], last_run, uint64(sizes[last]), weights[last])
        best[:] = np.inf
        run = 1
        for question in range(len(sizes)):
            size, allowed = sizes[question], not earlier[question] & ~asked
            if asked >> question & 1:
                run *= size
                continue
            after, cost, weight = below[starts[asked | 1 << question] :], costs[question], weights[question]
            if allowed and size == 2 and not len(mass) and not parents[question]:
                _try_yes_no(best, after, run, cost, weight[0], weight[1])
            elif allowed or parents[question] & asked:
                prices[:] = cost if allowed else np.inf
                for at in range(len(here) if allowed else 0):
                    prices[at] *= here[at]
                if parents[question]:
                    _waive(prices, asked, sizes, skipping[question])
                _add_answers(prices, after, uint64(run), uint64(size), weight)
                _keep_least(best, prices)
        _drop_traces(best)
        if not always & ~asked:
            _mark_certain(best, prices, below[last_start:], last_run, uint64(sizes[last]), open_mark)


@compiled
def _cell(sizes: Array, starts: Array, answers: Array) -> tuple[int, int]:
    asked, cell, run = 0, 0, 1
    for question in range(len(sizes)):
        if answers[question] >= 0:
            asked, cell, run = asked | 1 << question, cell + run * answers[question], run * sizes[question]
    return asked, starts[asked] + cell


@compiled
def best_question(answers: Array, form: Any, mass: Array, below: Array) -> int:
    """Repeats the comparison for one cell. An answer of -1 is one not given."""
    sizes, starts, costs, weights, earlier, _, skipping, _, _ = form
    asked, cell = _cell(sizes, starts, answers)
    best, choice = np.inf, -1
    for question in range(len(sizes)):
        if answers[question] >= 0:
            continue
        for parent in range(len(sizes)):
            if answers[parent] >= 0 and skipping[question, parent, answers[parent]]:
                return question
        if not earlier[question] & ~asked:
            value = float(costs[question]) * (mass[cell] if len(mass) else 1.0)
            for answer in range(sizes[question]):
                answers[question] = answer
                value += weights[question, answer] * max(below[_cell(sizes, starts, answers)[1]], 0.0)
            answers[question] = -1
            if value < best * (1 - 1e-13):
                best, choice = value, question
    return choice
