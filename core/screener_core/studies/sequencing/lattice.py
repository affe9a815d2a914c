"""The exact dynamic programme over partial answers.

A state says of each question either its answer or "not asked". Its value is the least expected cost
still to come, times the chance of being there, so that the value of asking is a plain sum:

    value(state) = min over open q of  cost(q) * mass(state) + sum of value(state with q answered)

The questions are split into two halves. States with the same number of open questions in each half form
one matrix, a block, which follows from two smaller blocks by whole-row operations. Only the best question
of each state is kept, in one byte.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from screener_core.model.population import Floats
from screener_core.studies.progress import Progress

CERTAIN, UNREACHED = -1, -2
"""In place of a best question: the verdict is certain here, or no item comes here."""

_Bits = NDArray[np.unsignedinteger]
_CLEARLY_BETTER = 1 - 1e-13


def state_count(sizes: Sequence[int]) -> int:
    """The sets of partial answers: each question has one of its answers, or is still open."""
    return math.prod(size + 1 for size in sizes)


@dataclass(frozen=True)
class _Move:
    """For each state of a layer, one of its open questions, and the states that its answers lead to.

    Where a question has fewer answers than others, the rest lead to a last row of zeros.
    """

    question: NDArray[np.int8]
    children: NDArray[np.intp]


class _Half:
    """The states of some questions, in layers by how many are open. "Not asked" is the last digit."""

    def __init__(self, sizes: Sequence[int], first_question: int) -> None:
        self.sizes, self._first = np.array(sizes, np.intp), first_question
        self.strides = np.array([state_count(sizes[at + 1 :]) for at in range(len(sizes))], np.intp)
        self._open = np.arange(state_count(sizes))[:, None] // self.strides % (self.sizes + 1) == self.sizes
        self.layer_of = self._open.sum(axis=1)
        self._layers = [np.flatnonzero(self.layer_of == layer) for layer in range(len(sizes) + 1)]
        self.row_of = np.empty(len(self.layer_of), np.intp)
        for states in self._layers:
            self.row_of[states] = np.arange(len(states))
        self.moves = [self._moves(layer) for layer in range(len(sizes) + 1)]

    def _moves(self, layer: int) -> list[_Move]:
        states = self._layers[layer]
        moves = []
        for question in np.nonzero(self._open[states])[1].reshape(len(states), layer).T:
            steps_back = np.arange(1, self.sizes[question].max() + 1)[:, None]
            exists = steps_back <= self.sizes[question]
            rows = self.row_of[states - steps_back * exists * self.strides[question]]
            children = np.where(exists, rows, len(self._layers[layer - 1]))
            moves.append(_Move((question + self._first).astype(np.int8), children))
        return moves


@dataclass(frozen=True)
class _Block:
    leaves: _Bits
    mass: Floats
    value: Floats

    def turned(self) -> "_Block":
        return _Block(self.leaves.T, self.mass.T, self.value.T)


def _padded(matrix: NDArray[Any]) -> NDArray[Any]:
    padded = np.zeros((len(matrix) + 1, matrix.shape[1]), matrix.dtype)
    padded[:-1] = matrix
    return padded


def _combined(padded: NDArray[Any], move: _Move, combine: np.ufunc) -> NDArray[Any]:
    total: NDArray[Any] = padded.take(move.children[0], axis=0)
    for children in move.children[1:]:
        combine(total, padded.take(children, axis=0), out=total)
    return total


class Lattice:
    """The best question for every state.

    `leaves` and `mass` have an axis for each question: every complete set of answers has the bit of its
    verdict (none where that is left open), and its chance.
    """

    def __init__(self, leaves: _Bits, mass: Floats, costs: Sequence[float], progress: Progress) -> None:
        sizes = leaves.shape
        cut = min(range(len(sizes) + 1), key=lambda at: max(state_count(sizes[:at]), state_count(sizes[at:])))
        self._rows, self._columns = _Half(sizes[:cut], 0), _Half(sizes[cut:], cut)
        self._costs, self._progress = np.array(costs, np.float64), progress
        self._width = state_count(sizes[cut:])
        self._strides = [state_count(sizes[at + 1 :]) for at in range(len(sizes))]
        self._sizes: tuple[int, ...] = sizes
        self._places = [
            (half.layer_of.tolist(), half.row_of.tolist()) for half in (self._rows, self._columns)
        ]
        self._choices: dict[tuple[int, int], NDArray[np.int8]] = {}
        self.start = state_count(sizes) - 1
        shape = (math.prod(sizes[:cut]), -1)
        self._solve(_Block(leaves.reshape(shape), mass.reshape(shape), np.zeros(mass.size).reshape(shape)))

    def after(self, state: int, question: int, answer: int) -> int:
        return state - (self._sizes[question] - answer) * self._strides[question]

    def choice(self, state: int) -> int:
        """The best question, or CERTAIN, or UNREACHED."""
        row, column = divmod(state, self._width)
        (row_layers, rows), (column_layers, columns) = self._places
        return int(self._choices[row_layers[row], column_layers[column]][rows[row], columns[column]])

    def _solve(self, complete: _Block) -> None:
        self._choices[0, 0] = np.full(complete.mass.shape, CERTAIN, np.int8)
        blocks, done = {0: complete}, complete.mass.size
        for down, row_moves in enumerate(self._rows.moves):
            for across, column_moves in enumerate(self._columns.moves):
                if down or across:
                    left = blocks[across - 1].turned() if across else None
                    block, choices = self._block(blocks.get(across), row_moves, left, column_moves)
                    blocks[across], self._choices[down, across] = block, choices
                    done += choices.size
                    self._progress.report(done / (self.start + 1), "Comparing every way to ask")

    def _block(
        self, above: _Block | None, row_moves: list[_Move], left: _Block | None, column_moves: list[_Move]
    ) -> tuple[_Block, NDArray[np.int8]]:
        options = []
        if above is not None:
            options.append(self._best(above, row_moves))
        if left is not None:
            turned, choices = self._best(left, column_moves)
            options.append((turned.turned(), choices.T))
        block, choices = options[0]
        for other, other_choices in options[1:]:
            _improve(block.value, choices, other.value, other_choices)
        np.copyto(choices, UNREACHED, where=block.mass == 0)
        certain = (block.leaves & (block.leaves - 1)) == 0
        np.copyto(choices, CERTAIN, where=certain)
        np.copyto(block.value, 0, where=certain)
        return block, choices

    def _best(self, below: _Block, moves: list[_Move]) -> tuple[_Block, NDArray[np.int8]]:
        """The best of the open questions along the rows."""
        leaves = _combined(_padded(below.leaves), moves[0], np.bitwise_or)
        mass = _combined(_padded(below.mass), moves[0], np.add)
        best, choices, values = (
            np.full(mass.shape, np.inf),
            np.zeros(mass.shape, np.int8),
            _padded(below.value),
        )
        for move in moves:
            self._progress.check()
            value = self._costs[move.question][:, None] * mass
            value += _combined(values, move, np.add)
            _improve(best, choices, value, move.question[:, None])
        return _Block(leaves, mass, best), choices


def _improve(best: Floats, choices: NDArray[np.int8], value: Floats, question: NDArray[np.int8]) -> None:
    """A tie, up to rounding, stays with the earlier question, so that like states get like plans."""
    better = value < best * _CLEARLY_BETTER
    np.copyto(best, value, where=better)
    np.copyto(choices, question, where=better)
