"""The one table reader. A format only has to yield rows of text."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from hashlib import sha256
from itertools import chain, count, zip_longest
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from screener_core.files import limits
from screener_core.files.delimited import SPACES, Delimited, Slab
from screener_core.files.disk import file_error, read_bytes
from screener_core.files.encodings import encoding_of
from screener_core.files.table_name import Corrections, corrections_of, split_name
from screener_core.files.workbook import Workbook, is_workbook
from screener_core.model.column import Cells, Column, Notation, Packed, block_of
from screener_core.model.faults import InputError, counted, quoted
from screener_core.model.margins import is_remark, is_total
from screener_core.model.numbers import proven_marks
from screener_core.model.table import Table

_ROWS_AT_ONCE = 500
_CELLS_AT_ONCE = 200_000
_BLOCK_CHARACTERS = 30_000
_MOST_LABELS = 4000
_MOST_REMARKS = 30
_ROWS_SAMPLED = 100
_NO_TABLES = {
    b"%PDF": "This is a PDF. Export the table from its source as CSV or xlsx.",
    b"\x1f\x8b": "This file is compressed. Unpack it first.",
}

Rows = Iterable[Sequence[str] | Slab]


@dataclass(frozen=True)
class ReadFile:
    """A table, with how it was read: `used` holds what was corrected and what was detected."""

    table: Table
    used: Corrections
    sheets: tuple[str, ...] = ()


def read_table(path: Path) -> Table:
    """`path` may end in corrections, such as "#Sheet 2"."""
    return read_file(path).table


def read_file(path: Path) -> ReadFile:
    file, suffix = split_name(path)
    given = corrections_of(suffix, file)
    data = read_bytes(file, limits.TABLE_BYTES)
    for start, cause in _NO_TABLES.items():
        if data.startswith(start):
            raise file_error(file, cause)
    rows: Workbook | Delimited
    if is_workbook(data):
        rows = Workbook(data, file, given.sheet)
        used, sheets = replace(given, sheet=rows.sheet, separator="", encoding=""), rows.sheets
    elif given.sheet:
        raise file_error(file, f"This is a text file, so it has no sheet {quoted(given.sheet)}.")
    else:
        encoding = given.encoding or encoding_of(data)
        rows = Delimited(data, file, encoding, given.separator, given.skip or 0)
        used, sheets = replace(given, separator=rows.separator, encoding=encoding), ()
    table = table_of(rows, Path(file.name + Corrections(given.sheet).suffix), sha256(data).hexdigest(), used)
    return ReadFile(replace(table, warnings=(*rows.warnings, *table.warnings)), used, sheets)


def table_of(rows: Rows, path: Path, digest: str = "", how: Corrections | None = None) -> Table:
    how = how or Corrections()
    columns, widths = _columns(rows, path)
    table = Table(path.name, tuple(columns), np.arange(len(widths)) + 1, digest)
    table = table.keep(slice(how.skip, None))
    filled = np.zeros(len(table), np.bool_)
    for column in table.columns:
        filled |= column.filled()
    if not filled.any():
        left = f"Nothing is left after skipping {counted(how.skip or 0, 'row')}."
        raise file_error(path, left if how.skip else "The file is empty.")
    table = _narrowed(table if filled.all() else table.keep(filled))
    table = _narrowed(_without_footnotes(table if how.skip is not None else _without_titles(table)))
    table = _noting_empty_rows(table, np.flatnonzero(~filled) + 1 + (how.skip or 0), widths)
    if how.separator:
        table = _noting_uneven_rows(table, widths[table.lines - 1], how.separator)
    notation = _notation(table, how)
    return replace(table, columns=tuple(column.written_in(notation) for column in table.columns))


class _GrowingColumn:
    """Numbers its distinct texts while they are few. After that it only packs them."""

    def __init__(self, empty_rows: int) -> None:
        self._numbers: defaultdict[str, int] = defaultdict(count(1).__next__, {"": 0})
        self._cells: list[Cells] = [np.zeros(empty_rows, np.int32)]
        self._blocks: list[str] = []

    def extend(self, texts: Sequence[str]) -> None:
        if len(self._numbers) > _MOST_LABELS:
            short = self._blocks and len(self._blocks[-1]) < _BLOCK_CHARACTERS
            self._blocks.append((self._blocks.pop() if short else "") + block_of(texts))
        else:
            self._cells.append(np.fromiter(map(self._numbers.__getitem__, texts), np.int32, len(texts)))

    def finished(self) -> Column:
        texts = Packed([*Packed.of(list(self._numbers)).blocks, *self._blocks])
        cells = np.concatenate([*self._cells, np.arange(len(self._numbers), len(texts), dtype=np.int32)])
        self._cells.clear()
        return Column(texts, cells)


def _chunks(rows: Rows) -> Iterator[tuple[Iterator[Sequence[str]], list[int]]]:
    """Some rows at a time: their cells column by column, and the width of each."""
    chunk: list[Sequence[str]] = []
    cells = 0
    for row in chain(rows, [None]):
        ends = row is None or isinstance(row, Slab)
        if chunk and (ends or len(chunk) == _ROWS_AT_ONCE or cells > _CELLS_AT_ONCE):
            yield zip_longest(*chunk, fillvalue=""), list(map(len, chunk))
            chunk, cells = [], 0
        if isinstance(row, Slab):
            yield iter(row.columns), [len(row.columns)] * len(row.columns[0])
        elif row is not None:
            chunk.append(row)
            cells += len(row)


def _columns(rows: Rows, path: Path) -> tuple[list[Column], NDArray[np.int32]]:
    """The columns, and how many cells each row had."""
    columns: list[_GrowingColumn] = []
    widths, done = [np.empty(0, np.int32)], 0
    for cells, lengths in _chunks(rows):
        widths.append(np.array(lengths, np.int32))
        width = max(len(columns), *lengths)
        limits.check_shape(path, done + len(lengths), width)
        columns += [_GrowingColumn(done) for _ in range(width - len(columns))]
        for column in columns:
            column.extend(next(cells, ()) or ("",) * len(lengths))
        done += len(lengths)
    return [column.finished() for column in columns], np.concatenate(widths)


def _narrowed(table: Table) -> Table:
    """Without the empty columns at the right."""
    columns = list(table.columns)
    while not columns[-1].filled().any():
        del columns[-1]
    return replace(table, columns=tuple(columns))


def _first_cells(table: Table, start: int, stop: int) -> list[str]:
    """Those of the rows that have more than a first cell."""
    rows = table.keep(slice(max(0, start), stop))
    wide = np.any([column.filled() for column in rows.columns[1:] or rows.columns], axis=0)
    return [rows.columns[0][int(row)].strip() for row in np.flatnonzero(wide)]


def _without_titles(table: Table) -> Table:
    """Titles that cannot be headings. `with_headings` finds the rest, in a file that has headings."""
    below, start = _first_cells(table, 0, _ROWS_SAMPLED), 0
    while start < min(len(table) - 1, _MOST_REMARKS) and len(table.columns) > 1:
        row, apart = table.row(start), table.lines[start + 1] > table.lines[start] + 1
        if "".join(row[1:]).strip() or not is_remark(row, below[1:], bool(apart)):
            break
        start += 1
    if not start:
        return table
    cause = f"Skipped {counted(start, 'title row')}, from {quoted(table.columns[0][0])} on."
    return table.warn(cause, 0).keep(slice(start, None))


def _without_footnotes(table: Table) -> Table:
    end = len(table)
    while end > max(2, len(table) - _MOST_REMARKS):
        row, above = table.row(end - 1), _first_cells(table, max(1, end - _ROWS_SAMPLED), end - 1)
        if is_total(row, above):
            table = table.warn(f"Skipped a row of totals, {quoted(next(filter(str.strip, row)))}.", end - 1)
        elif is_remark(row, above, _follows_a_gap(table, end - 1)) and _is_unique(table, end - 1):
            table = table.warn(f"Skipped a footnote, {quoted(row[0])}.", end - 1)
        else:
            break
        end -= 1
    return table.keep(slice(end))


def _follows_a_gap(table: Table, row: int) -> bool:
    """Whether an empty row parts this row, and the one-cell rows just above it, from the data."""
    while row > 0 and table.lines[row] == table.lines[row - 1] + 1:
        row -= 1
        if "".join(table.row(row)[1:]).strip() or len(table) - row > _MOST_REMARKS:
            return False
    return row > 0


def _is_unique(table: Table, row: int) -> bool:
    first = table.columns[0]
    return int(first.equal_to(first[row]).sum()) == 1


def _noting_empty_rows(table: Table, lines: NDArray[np.intp], widths: NDArray[np.int32]) -> Table:
    """Blank lines before and after a table are no rows of it. Rows of bare separators after it may be."""
    lines = lines[(lines > table.lines[0]) & ((lines < table.lines[-1]) | (widths[lines - 1] > 1))]
    if not len(lines):
        return table
    fault = replace(table.fault(f"Skipped {counted(len(lines), 'empty row')}."), place=f"row {lines[0]}")
    return replace(table, warnings=(*table.warnings, fault))


def _noting_uneven_rows(table: Table, widths: NDArray[np.int32], separator: str) -> Table:
    """A lost or stray separator moves the cells after it to other columns."""
    widths = np.minimum(widths, len(table.columns))
    tally = np.bincount(widths)
    usual = len(tally) - 1 - int(tally[::-1].argmax())
    # Short rows at the top are titles, which `with_headings` reports.
    first = int(np.argmax(widths > (1 if separator == SPACES else usual - 1)))
    uneven = np.flatnonzero(widths[first:] != usual) + first
    if not len(uneven):
        return table
    row = int(uneven[0])
    if separator == SPACES:
        advice = "Between spaces an empty cell cannot be seen: write NA in it, and quote text with spaces."
        raise InputError(table.fault(f"This row does not have {usual} cells, as most do. {advice}", row))
    cause = f"This row has {counted(int(widths[row]), 'cell')}, and most have {usual}."
    more = f" So it is with {counted(len(uneven) - 1, 'more row')}." if len(uneven) > 1 else ""
    return table.warn(f"{cause} Its cells may stand in the wrong columns.{more}", row)


def _notation(table: Table, how: Corrections) -> Notation:
    rows = range(min(len(table), _ROWS_SAMPLED))
    marks = proven_marks([block_of(column[row] for row in rows) for column in table.columns[:_ROWS_SAMPLED]])
    if how.sheet:  # Its points say nothing of how its author types.
        return Notation(how.decimal, "," if "," in marks else "", points_are_decimal=True)
    # Between commas, a quoted "1,2" may as well be a list.
    doubtful = len(marks) > 1 or marks == how.separator
    return Notation(how.decimal, "" if doubtful else marks)
