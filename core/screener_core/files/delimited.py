"""Rows of CSV, TSV and their kin, whichever separator and line end they use."""

import csv
import io
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from screener_core.files import limits
from screener_core.files.disk import file_error, require_text
from screener_core.files.encodings import STRAY_BYTES
from screener_core.model.faults import Fault
from screener_core.model.numbers import parse_number

SPACES = " "
# Commas come last: a tie with another separator is most likely caused by decimal commas.
_SEPARATORS = ("\t", ";", "|", ",")
_SAMPLE_ROWS = 200
_SAMPLE_CHARACTERS = 200_000
# Small enough for a piece's cells to stay in the processor's cache, which halves the time.
_CHARACTERS_AT_ONCE = 2**15
_LINES_AT_ONCE = 50
_LONGEST_LINE = 4_000_000
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=\r|\n)', re.IGNORECASE)
_WEB_PAGE = re.compile(r"\s*<(\?xml|!doctype|html|table)", re.IGNORECASE)


@dataclass(frozen=True)
class Slab:
    """Many rows of the same width, already cut into columns."""

    columns: list[list[str]]


class Delimited:
    """A text file's rows. It is decoded piece by piece, so that no second copy of it is held."""

    def __init__(self, data: bytes, path: Path, encoding: str, separator: str = "", skip: int = 0) -> None:
        self._data, self._path, self._encoding, self._skip = data, path, encoding, skip
        self.warnings: list[Fault] = []
        sample = _sample(islice(self._lines(), skip, None))
        if sample and _WEB_PAGE.match(sample[0]):
            raise file_error(path, "This is a web page or XML. Open it in a spreadsheet and save it as xlsx.")
        declared = _DECLARED.match(next(self._lines(), ""))
        self._declared, self._sample = bool(declared), sample
        self.separator = separator or (declared[1] if declared and declared[1] != '"' else _separator(sample))

    def _pieces(self) -> Iterator[str]:
        """The text in runs of whole lines, each ended by a line feed."""
        file = io.TextIOWrapper(io.BytesIO(self._data), self._encoding, STRAY_BYTES)
        size = _CHARACTERS_AT_ONCE
        try:
            while piece := file.read(size):
                rest = file.readline(_LONGEST_LINE)
                require_text(piece := piece + rest, self._path)
                if len(rest) == _LONGEST_LINE:
                    raise limits.too_large(self._path, "A line is too long", f"{_LONGEST_LINE:,} characters")
                line = len(piece) // (piece.count("\n") + 1)
                size = min(max(_CHARACTERS_AT_ONCE, _LINES_AT_ONCE * line), _LONGEST_LINE)
                # Files that were joined end to end have a byte-order mark at each joint.
                yield piece.replace("\ufeff", "").removesuffix("\x1a").removesuffix("\n") + "\n"
        except UnicodeError:
            raise file_error(self._path, f"This file is not in the encoding {self._encoding}.") from None

    def _lines(self) -> Iterator[str]:
        return chain.from_iterable(map(io.StringIO, self._pieces()))

    def __iter__(self) -> Iterator[list[str] | Slab]:
        pieces, skipped = self._pieces(), 0
        waiting: deque[str] = deque()
        while skipped < max(self._skip, int(self._declared)) and _refilled(waiting, pieces):
            waiting.popleft()
            skipped += 1
            yield []
        if self.separator == SPACES:
            yield from self._spaced_rows(chain(waiting, chain.from_iterable(map(io.StringIO, pieces))))
        else:
            yield from self._rows(waiting, pieces, skipped)

    def _spaced_rows(self, lines: Iterable[str]) -> Iterator[list[str]]:
        """A line of words that does not fit the columns is one cell, as a title is in other files."""
        widths = Counter(len(_split_at_spaces(line)) for line in reversed(self._sample))
        usual = max(widths, key=widths.__getitem__, default=0)
        for line in lines:
            row = _split_at_spaces(line)
            if len(row) == usual or not row:
                yield row
            elif row[0] == "#" and len(row) == usual + 1:
                yield row[1:]
            else:
                yield row if sum(_numeric(row[:20])) > len(row[:20]) / 2 else [line.strip()]

    def _rows(self, waiting: deque[str], pieces: Iterator[str], number: int) -> Iterator[list[str] | Slab]:
        """Plain pieces are cut in one go. The others, and whatever a quoted cell runs into, row by row."""

        def lines() -> Iterator[str]:
            while _refilled(waiting, pieces):
                yield waiting.popleft()
            raise file_error(self._path, "A quotation mark is never closed.", f"row {number + 1}")

        reader = csv.reader(lines(), delimiter=self.separator, skipinitialspace=True)
        while waiting or (piece := next(pieces, "")):
            if not waiting and (slab := _slab(piece, self.separator)):
                number += len(slab.columns[0])
                yield slab
                continue
            if not waiting:
                waiting.extend(io.StringIO(piece))
            lines_read = reader.line_num
            try:
                row = next(reader)
            except csv.Error:
                cause = "A cell is far too long. Is a quotation mark left open?"
                raise file_error(self._path, cause, f"row {number + 1}") from None
            number += 1
            if reader.line_num > lines_read + 1:
                self._look_for_swallowed_rows(row, reader.line_num - lines_read - 1, number)
            yield row

    def _look_for_swallowed_rows(self, row: list[str], breaks: int, number: int) -> None:
        """Two stray quotation marks make one cell of all the rows between them."""
        inside = sum(cell.count(self.separator) for cell in row if "\n" in cell)
        if inside >= breaks * (len(row) - 1) > 0 and not self.warnings:
            cause = f"A quoted cell runs over {breaks + 1:,} lines that look like rows, and was read as one."
            advice = "Look for a stray quotation mark."
            self.warnings.append(Fault(f"{cause} {advice}", place=f"row {number}", file=self._path.name))


def _refilled(waiting: deque[str], pieces: Iterator[str]) -> bool:
    if not waiting:
        waiting.extend(io.StringIO(next(pieces, "")))
    return bool(waiting)


def _slab(piece: str, separator: str) -> Slab | None:
    if '"' in piece or (" " in piece and (piece[0] == " " or f"{separator} " in piece or "\n " in piece)):
        return None
    # Each line's end becomes a cell, and these must come at even steps.
    cells = piece.replace("\n", f"{separator}\n{separator}").split(separator)
    step, rows = cells.index("\n") + 1, piece.count("\n")
    if len(cells) != rows * step + 1 or cells[step - 1 :: step].count("\n") != rows:
        return None
    return Slab([cells[at:-1:step] for at in range(step - 1)]) if step <= limits.COLUMNS else None


def _sample(lines: Iterable[str]) -> list[str]:
    sample, size = [], 0
    for line in islice(lines, 10 * _SAMPLE_ROWS):
        if line.strip():
            sample.append(line)
            size += len(line)
        if len(sample) == _SAMPLE_ROWS or (size > _SAMPLE_CHARACTERS and len(sample) > 2):
            break
    return sample


def _split_at_spaces(line: str) -> list[str]:
    if '"' in line:
        return [inner or bare for inner, bare in re.findall(r'"([^"]*)"(?!\S)|(\S+)', line)]
    return [cell.removesuffix(",") for cell in line.split()] if "," in line else line.split()


def _split(sample: list[str], separator: str) -> list[list[str]]:
    try:
        return list(csv.reader(sample, delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []


def _evenness(rows: list[list[str]]) -> float:
    """The share of rows that have the most usual number of cells, if that is several.

    Later rows count for more, as the first may be titles.
    """
    widths: Counter[int] = Counter()
    for at, row in enumerate(rows):
        widths[len(row)] += min(at + 1, 10)
    return max((rows for width, rows in widths.items() if width > 1), default=0) / max(1, widths.total())


def _separator(sample: list[str]) -> str:
    splits = {separator: _split(sample, separator) for separator in _SEPARATORS}
    best = max(splits, key=lambda separator: _evenness(splits[separator]))
    if best == "," and _commas_are_decimal(splits[";"]):
        return ";"
    if best == "," and _commas_are_decimal(splits["\t"]):
        return "\t"
    if _has_spaced_columns(sample, best, splits[best]):
        return SPACES
    return best if _evenness(splits[best]) else ","


def _numeric(cells: Iterable[str]) -> list[bool]:
    return [
        parse_number(cell.replace(",", ".")) is not None or parse_number(cell) is not None for cell in cells
    ]


def _commas_are_decimal(rows: list[list[str]]) -> bool:
    """Whether every comma stands within a number, under headings that have none."""
    with_commas = [cell for row in rows for cell in row if "," in cell]
    headed = len(rows) > 1 and not any("," in cell for cell in rows[0])
    alike = len({len(row) for row in rows}) == 1
    return headed and alike and bool(with_commas) and all(_numeric(with_commas))


def _has_spaced_columns(sample: list[str], rival: str, rival_rows: list[list[str]]) -> bool:
    rows = [_split_at_spaces(line) for line in sample]
    spaced, separated = _evenness(rows), _evenness(rival_rows)
    if len(rows) < 2 or spaced < max(separated, 0.6):
        return False
    numeric = _numeric(cell for row in rows[len(rows) // 2 :][:20] for cell in row)
    if separated < 0.5:
        lined_up = sum("  " in line.strip() for line in sample) > len(sample) / 2
        # Under a heading of one word, "Level 1" is one cell.
        needed = 1 / 3 if len(rows[0]) > 1 else 0.9
        return spaced == 1 or lined_up or sum(numeric) >= needed * len(numeric)
    if rival == "\t":  # Columns lined up with runs of tabs.
        return spaced == 1 > separated and any("\t\t" in line for line in sample)
    # Commas cut evenly too, but they are decimal, or leave columns joined.
    last = [cell.strip() for cell in rival_rows[-1]]
    return rival == "," and (any("\t" in cell for cell in last) or (all(numeric) and not all(_numeric(last))))
