"""The one table reader. A format only has to yield rows of text."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from hashlib import sha256
from itertools import count, islice, zip_longest
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from screener_core.files.delimited import delimited_rows
from screener_core.files.disk import decode, file_error, read_bytes
from screener_core.files.workbook import is_workbook, workbook_rows
from screener_core.model.faults import counted, quoted
from screener_core.model.table import Column, Table

_ROWS_AT_ONCE = 2000
_MOST_FOOTNOTES = 10


def read_table(path: Path) -> Table:
    data = read_bytes(path)
    rows = workbook_rows(data, path) if is_workbook(data) else delimited_rows(decode(data, path), path)
    return table_of(rows, path, sha256(data).hexdigest())


def table_of(rows: Iterable[Sequence[str]], path: Path, digest: str = "") -> Table:
    columns = _columns(rows)
    filled = [column.filled() for column in columns]
    while filled and not filled[-1].any():
        del columns[-1], filled[-1]
    if not columns:
        raise file_error(path, "The file is empty.")
    table = Table(path.name, tuple(columns), np.arange(len(filled[0])) + 1, digest)
    return _without_footnotes(table.keep(np.any(filled, axis=0)))


def _columns(rows: Iterable[Sequence[str]]) -> list[Column]:
    numbers: list[defaultdict[str, int]] = []
    chunks: list[list[NDArray[np.int32]]] = []
    rows, done = iter(rows), 0
    while chunk := list(islice(rows, _ROWS_AT_ONCE)):
        cells = list(zip_longest(*chunk, fillvalue=""))
        while len(numbers) < len(cells):
            numbers.append(defaultdict(count(1).__next__, {"": 0}))
            chunks.append([np.zeros(done, np.int32)])
        cells += [("",) * len(chunk)] * (len(numbers) - len(cells))
        for number, parts, texts in zip(numbers, chunks, cells, strict=True):
            parts.append(np.fromiter(map(number.__getitem__, texts), np.int32, len(chunk)))
        done += len(chunk)
    return [
        Column(list(number), np.concatenate(parts)) for number, parts in zip(numbers, chunks, strict=True)
    ]


def _without_footnotes(table: Table) -> Table:
    """Last rows with nothing but words in their first cell, which no row above has there."""
    end = len(table)
    while end > max(2, len(table) - _MOST_FOOTNOTES) and _is_note(table, end - 1):
        end -= 1
    if end == len(table):
        return table
    cause = f"Skipped {counted(len(table) - end, 'footnote')}, from {quoted(table.columns[0][end])} on."
    return table.warn(cause, end).keep(slice(end))


def _is_note(table: Table, row: int) -> bool:
    first, *others = table.row(row)
    alone = bool(others) and not "".join(others).strip()
    cells = table.columns[0].cells
    if not alone or (cells[:row] == cells[row]).any():
        return False
    after_a_gap = bool((np.diff(table.lines[max(0, row - _MOST_FOOTNOTES) : row + 1]) > 1).any())
    return first.lstrip().startswith(("#", "*")) or ": " in first or (after_a_gap and " " in first.strip())
