"""A column of text cells, stored so that a million of them stay small, and read as numbers."""

import math
import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, count

import numpy as np
from numpy.typing import NDArray

from screener_core.model.decimals import plain_decimals
from screener_core.model.labels import Codes
from screener_core.model.numbers import END, parse_with_mark, proven_marks, shows_thousands

Floats = NDArray[np.float64]
Cells = NDArray[np.int32]
_TEXTS_IN_A_BLOCK = 1000
_MEANINGS_REMEMBERED = 2**16
_BLANK = re.compile(rf"{END}\s*{END}")
_WELL_GROUPED = {
    mark: re.compile(
        rf"(?:(?:[+-]?(?:[1-9]\d{{0,2}}(?:[{other}]\d{{3}})+|\d*)(?:[{mark}]\d+)?%?|[^\d{END}]+){END})*+"
    )
    for mark, other in (".,", ",.")
}


def block_of(texts: Iterable[str]) -> str:
    """Texts as one string, in a fifth of the memory that they take apart."""
    return END.join(texts) + END


def _unpacked(block: str) -> list[str]:
    return block[:-1].split(END)


def _has_blank(block: str) -> bool:
    if block.isascii() and not any(space in block for space in " \t\r\n"):
        return END + END in END + block
    return bool(_BLANK.search(END + block))


class Packed:
    """Many texts, in short blocks. Work goes block by block, so other threads get their turn."""

    def __init__(self, blocks: Sequence[str]) -> None:
        self.blocks = blocks
        self._starts = [0, *accumulate(block.count(END) for block in blocks)]
        self._open: tuple[int, list[str]] = (-1, [])

    @classmethod
    def of(cls, texts: Sequence[str]) -> "Packed":
        starts = range(0, len(texts), _TEXTS_IN_A_BLOCK)
        parts = (texts[start : start + _TEXTS_IN_A_BLOCK] for start in starts)
        return cls([block_of(text.replace(END, "\ufffd") for text in part) for part in parts])

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, at: int) -> str:
        number, opened = bisect_right(self._starts, at) - 1, self._open
        if opened[0] != number:
            opened = self._open = (number, _unpacked(self.blocks[number]))
        return opened[1][at - self._starts[number]]

    def __iter__(self) -> Iterator[str]:
        for block in self.blocks:
            yield from _unpacked(block)

    @cached_property
    def filled(self) -> NDArray[np.bool_]:
        filled = np.ones(len(self), np.bool_)
        for start, block in zip(self._starts, self.blocks, strict=False):
            if _has_blank(block):
                texts = _unpacked(block)
                filled[start : start + len(texts)] = list(map(bool, map(str.strip, texts)))
        return filled

    def equal_to(self, wanted: str) -> NDArray[np.bool_]:
        equal = np.zeros(len(self), np.bool_)
        for start, block in zip(self._starts, self.blocks, strict=False):
            if wanted in block:
                texts = _unpacked(block)
                equal[start : start + len(texts)] = [text.strip() == wanted for text in texts]
        return equal


@dataclass(frozen=True)
class Notation:
    """What is known of a file's decimal mark: `stated` by the user, or `usual` in its other columns.

    A workbook stores numbers as numbers, so the points in their text are decimal whatever else it holds.
    """

    stated: str = ""
    usual: str = ""
    points_are_decimal: bool = False


_UNKNOWN = Notation()


class Column:
    """`cells` points into `texts`, so that each distinct text is interpreted once.

    A column of readings is stored with its repeats, and pays for finding them only if `texts` is asked for.
    """

    def __init__(self, texts: Sequence[str] | Packed, cells: Cells, notation: Notation = _UNKNOWN) -> None:
        self._stored = texts if isinstance(texts, Packed) else Packed.of(texts)
        self._at, self._notation = cells, notation

    @cached_property
    def _distinct(self) -> tuple[list[str], Cells]:
        positions: defaultdict[str, int] = defaultdict(count().__next__)
        renumbered = np.fromiter(map(positions.__getitem__, self._stored), np.int32, len(self._stored))
        return list(positions), self._at if len(positions) == len(renumbered) else renumbered[self._at]

    @property
    def texts(self) -> Sequence[str]:
        """May include texts of rows that were left out, such as the heading."""
        return self._distinct[0]

    @property
    def cells(self) -> Cells:
        return self._distinct[1]

    def __len__(self) -> int:
        return len(self._at)

    def __getitem__(self, row: int) -> str:
        return self._stored[int(self._at[row])]

    def keep(self, rows: slice | NDArray[np.bool_]) -> "Column":
        return Column(self._stored, self._at[rows], self._notation)

    def written_in(self, notation: Notation) -> "Column":
        return Column(self._stored, self._at, notation)

    def counts(self) -> dict[str, int]:
        counts: Counter[str] = Counter()
        stored = np.bincount(self._at, minlength=len(self._stored)).tolist()
        for text, times in zip(self._stored, stored, strict=True):
            if times:
                counts[text] += times
        return dict(counts)

    def map(self, meaning: Callable[[str], float], dtype: type[np.generic]) -> NDArray[np.generic]:
        remembered = lru_cache(_MEANINGS_REMEMBERED)(meaning)
        return np.fromiter(map(remembered, self._stored), dtype, len(self._stored))[self._at]

    def filled(self) -> NDArray[np.bool_]:
        return self._stored.filled[self._at]

    def equal_to(self, text: str) -> NDArray[np.bool_]:
        """Which cells hold this text, stray spaces aside."""
        return self._stored.equal_to(text.strip())[self._at]

    def numbers(self, missing: Codes) -> tuple[Floats, NDArray[np.bool_]]:
        """The cells as numbers or NaN, and which of them are neither missing nor a finite number."""
        reader = _NumberReader(self._decimal_mark(), self._notation.points_are_decimal, missing)
        values = np.concatenate([np.empty(0), *map(reader.read, self._stored.blocks)])[self._at]
        unreadable = np.isinf(values)
        values[unreadable | np.isin(values, missing.numbers)] = np.nan
        return values, unreadable

    def _decimal_mark(self) -> str:
        if self._notation.stated:
            return self._notation.stated
        if marks := proven_marks(self._stored.blocks):
            return marks if len(marks) == 1 else ""
        return self._notation.usual or ("." if shows_thousands(self._stored.blocks) else "")


class _NumberReader:
    """Gives NaN for a missing cell, and infinity for one that is no number."""

    def __init__(self, mark: str, points_are_decimal: bool, missing: Codes) -> None:
        self._mark, self._points_are_decimal, self._missing = mark, points_are_decimal, missing
        self._known: dict[str, float] = {}

    def read(self, block: str) -> Floats:
        plain = self._plain(block)
        if plain is None:
            return np.array([self._slowly(text) for text in _unpacked(block)])
        if (values := plain_decimals(plain)) is not None:
            return values
        texts = _unpacked(plain)
        with suppress(ValueError):
            values = np.fromiter(map(float, texts), np.float64, len(texts))
            if np.isfinite(values).all():
                return values
        return np.array(list(map(self._either_way, texts, texts if plain == block else _unpacked(block))))

    def _plain(self, block: str) -> str | None:
        """The block in the notation of `float`, if a plain replacement is sure to get it there."""
        if "_" in block:  # Python reads 1_0 as ten.
            return None
        thousands = "." if self._mark == "," else ","
        if self._mark and thousands in block:
            if self._points_are_decimal or not _WELL_GROUPED[self._mark].fullmatch(block):
                return None
            block = block.replace(thousands, "")
        block = block.replace(",", ".") if self._mark == "," else block
        return block.replace(f"%{END}", f"e-2{END}") if "%" in block else block

    def _either_way(self, plain: str, text: str) -> float:
        if text in self._known:
            return self._known[text]
        try:
            value = float(plain)
        except ValueError:
            return self._slowly(text)
        return value if math.isfinite(value) else self._slowly(text)

    def _slowly(self, text: str) -> float:
        value = self._known.get(text)
        if value is None:
            mark = "." if self._points_are_decimal and "," not in text else self._mark
            value = parse_with_mark(text, mark)
            if value is None:
                value = math.nan if text in self._missing else math.inf
            if len(self._known) < _MEANINGS_REMEMBERED:
                self._known[text] = value
        return value
