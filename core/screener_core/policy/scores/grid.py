"""A lookup in a grid of cells, some of which may be halved again and again."""

import base64
import math
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from screener_core.model.lane.items import Modelled
from screener_core.model.population import Floats
from screener_core.policy.scores.scorer import Scorer

MOST_CELLS = 16_000_000
Numbers = NDArray[np.intp]


@dataclass(frozen=True)
class Axis:
    """The cells at both ends are open: the outer `edges` only say where to halve them."""

    sensor: str
    edges: tuple[float, ...]
    halved: bool = False

    @property
    def cuts(self) -> Floats:
        return np.array(self.edges[1:-1], np.float64)

    def opened(self, edges: Floats) -> Floats:
        return np.where(edges <= self.edges[0], -np.inf, np.where(edges >= self.edges[-1], np.inf, edges))


@dataclass(frozen=True)
class Grid(Scorer):
    """The score is the level of the cell that the readings fall in.

    Cells are numbered row by row. Each of the `splits` names a cell, whose parts get the next numbers.
    `levels` holds a byte for every cell, deflated, in base 64.
    """

    axes: tuple[Axis, ...]
    splits: tuple[int, ...] = ()
    levels: str = ""
    kind: Literal["grid"] = "grid"

    @property
    def sensors(self) -> tuple[str, ...]:
        return tuple(axis.sensor for axis in self.axes)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis.edges) - 1 for axis in self.axes)

    @property
    def whole_cells(self) -> int:
        return math.prod(self.shape)

    @property
    def parts(self) -> int:
        """Into which a cell is split. Capped where even one split would make too many cells."""
        return 1 << min(sum(axis.halved for axis in self.axes), MOST_CELLS.bit_length())

    @property
    def cells(self) -> int:
        """Those that were split are counted too."""
        return self.whole_cells + len(self.splits) * self.parts

    def with_levels(self, levels: NDArray[np.integer] | NDArray[np.bool_]) -> "Grid":
        packed = zlib.compress(levels.astype(np.uint8).tobytes())
        return replace(self, levels=base64.b64encode(packed).decode())

    @cached_property
    def _levels(self) -> NDArray[np.uint8]:
        unpacked = zlib.decompressobj().decompress(base64.b64decode(self.levels), self.cells + 1)
        return np.frombuffer(unpacked, np.uint8)

    def boxes(self, cells: Numbers) -> tuple[Floats, Floats]:
        """The low and the high corner of each of these cells, a row each."""
        return self._boxes(cells, *self._split_boxes)

    def _boxes(self, cells: Numbers, split_lows: Floats, split_highs: Floats) -> tuple[Floats, Floats]:
        lows, highs = np.empty((2, len(cells), len(self.axes)))
        whole = cells < self.whole_cells
        places, (parent, part) = cells[whole], np.divmod(cells[~whole] - self.whole_cells, self.parts)
        for at, axis in reversed(list(enumerate(self.axes))):
            places, place = np.divmod(places, len(axis.edges) - 1)
            lows[whole, at], highs[whole, at] = np.take(axis.edges, place), np.take(axis.edges, place + 1)
            low, high = split_lows[parent, at], split_highs[parent, at]
            if axis.halved:
                (part, upper), middle = np.divmod(part, 2), (low + high) / 2
                low, high = np.where(upper, middle, low), np.where(upper, high, middle)
            lows[~whole, at], highs[~whole, at] = low, high
        return lows, highs

    @cached_property
    def _split_boxes(self) -> tuple[Floats, Floats]:
        splits, done = np.array(self.splits, np.intp), 0
        lows, highs = np.empty((2, len(splits), len(self.axes)))
        while done < len(splits):
            end = int(splits.searchsorted(self.whole_cells + done * self.parts))
            lows[done:end], highs[done:end] = self._boxes(splits[done:end], lows, highs)
            done = end
        return lows, highs

    def locate(self, readings: Mapping[str, Floats]) -> Numbers:
        """The number of each row's cell."""
        cells = np.zeros(len(readings[self.axes[0].sensor]), np.intp)
        for axis in self.axes:
            cells = cells * (len(axis.edges) - 1) + axis.cuts.searchsorted(readings[axis.sensor])
        splits, rows = np.array(self.splits, np.intp), np.arange(len(cells))
        while len(splits) and len(rows):
            parent = np.minimum(splits.searchsorted(cells[rows]), len(splits) - 1)
            inside = splits[parent] == cells[rows]
            rows, parent = rows[inside], parent[inside]
            (lows, highs), part = self._split_boxes, np.zeros(len(rows), np.intp)
            for at, axis in enumerate(self.axes):
                if axis.halved:
                    middle = (lows[parent, at] + highs[parent, at]) / 2
                    part = 2 * part + (readings[axis.sensor][rows] > middle)
            cells[rows] = self.whole_cells + parent * self.parts + part
        return cells

    def of(self, readings: Mapping[str, Floats]) -> Floats:
        unread = np.any([np.isnan(readings[name]) for name in self.sensors], axis=0)
        return np.where(unread, np.nan, self._levels[self.locate(readings)])

    def shares(self, cuts: Sequence[float], items: Modelled) -> Floats:
        ways = np.searchsorted(cuts, np.arange(256)).astype(np.int16)[self._levels]
        ways[list(self.splits)] = -1
        masses = [items.masses(axis.sensor, axis.cuts) for axis in self.axes]
        shares = np.zeros((len(masses[0]), len(cuts) + 1))
        of_parts = self._masses_of_parts(items)
        for way, kind in np.ndindex(len(cuts) + 1, len(shares)):
            inside = (ways[: self.whole_cells] == way).astype(np.float64)
            for along in reversed(masses):
                inside = inside.reshape(-1, along.shape[1]) @ along[kind]
            shares[kind, way] = inside[0] + of_parts[kind, ways[self.whole_cells :] == way].sum()
        return shares

    def _masses_of_parts(self, items: Modelled) -> Floats:
        lows, highs = self.boxes(np.arange(self.whole_cells, self.cells))
        masses = np.ones((len(items.threats.weights), len(lows)))
        for at, axis in enumerate(self.axes if self.splits else ()):
            # A side is known by its two ends, and there are few different ones.
            ends, sides = np.unique(lows[:, at] + 1j * highs[:, at], return_inverse=True)
            low, high = axis.opened(ends.real), axis.opened(ends.imag)
            for kind, law in enumerate(items.laws[axis.sensor]):
                below = law.below(high)
                side = np.where(below <= 0.5, below - law.below(low), law.above(low) - law.above(high))
                masses[kind] *= np.maximum(side, 0)[sides]
        return masses

    def flaw(self) -> str:
        if not self.axes or min(self.shape) < 1 or self.cells > MOST_CELLS:
            return "its grid has no cells, or too many"
        if any(low >= high for axis in self.axes for low, high in pairwise(axis.edges)):
            return "the edges of its grid do not rise"
        earlier = pairwise((-1, *self.splits))
        if not all(
            last < cell < self.whole_cells + at * self.parts for at, (last, cell) in enumerate(earlier)
        ):
            return "its grid splits a cell that it lacks"
        try:
            return "" if len(self._levels) == self.cells else "its grid and its levels differ"
        except (ValueError, zlib.error):
            return "the levels of its grid cannot be read"

    def in_words(self, above: float | None, up_to: float | None) -> str:
        if above is None or up_to is None:
            return "in the lowest-risk cells" if above is None else "in the highest-risk cells"
        return f"in the cells of level {math.floor(up_to)}"
