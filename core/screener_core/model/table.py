"""A table of text cells, whatever kind of file it came from, and how its columns are found."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from screener_core.model.column import Column, Floats
from screener_core.model.faults import Fault, InputError, counted, quoted, suggestion
from screener_core.model.labels import folded, missing_codes
from screener_core.model.margins import is_units
from screener_core.model.numbers import parse_with_mark

__all__ = ["Column", "Floats", "ReadTable", "Table", "looks_headed", "row_naming", "with_headings"]

_ROWS_SEARCHED_FOR_HEADINGS = 30
_ROWS_SAMPLED = 100


@dataclass(frozen=True, eq=False)
class Table:
    """The rows that are not wholly empty. `lines` holds their numbers as a spreadsheet shows them."""

    name: str
    columns: tuple[Column, ...]
    lines: NDArray[np.intp]
    digest: str = ""
    headings: tuple[str, ...] | None = None
    warnings: tuple[Fault, ...] = ()

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, row: int) -> list[str]:
        return [column[row] for column in self.columns]

    def keep(self, rows: slice | NDArray[np.bool_]) -> "Table":
        columns = tuple(column.keep(rows) for column in self.columns)
        return replace(self, columns=columns, lines=self.lines[rows])

    def warn(self, cause: str, row: int | None = None) -> "Table":
        return replace(self, warnings=(*self.warnings, self.fault(cause, row)))

    def fault(self, cause: str, row: int | None = None, column: int | None = None) -> Fault:
        place = [] if row is None else [f"row {self.lines[row]}"]
        if column is not None:
            heading = self.headings and self.headings[column]
            place.append(f"column {quoted(heading) if heading else column + 1}")
        return Fault(cause, place=", ".join(place), file=self.name)

    def find(self, *names: str | int) -> int | None:
        """The column with the first of these headings, or positions from 1, that exists."""
        for name in names:
            if isinstance(name, int):
                if 1 <= name <= len(self.columns):
                    return name - 1
            elif (found := self._find_heading(name)) is not None:
                return found
        return None

    def _find_heading(self, name: str) -> int | None:
        for spelling in (str.strip, folded):
            found = [at for at, text in enumerate(self.headings or ()) if spelling(text) == spelling(name)]
            if len(found) > 1:
                both = f"Columns {found[0] + 1} and {found[1] + 1} are both headed {quoted(name)}."
                raise InputError(self.fault(f"{both} Rename one of them."))
            if found:
                return found[0]
        return None

    def require(self, *names: str | int, purpose: str) -> int:
        """Like `find`, but a missing column is an error. `purpose` says who needs it."""
        if (found := self.find(*names)) is not None:
            return found
        name = names[0]
        if isinstance(name, int):
            cause = f"There is no column {name} for {purpose}: the columns are 1 to {len(self.columns)}."
        elif self.headings is None:
            cause = f"No row of headings names {quoted(name)}. Add one, or give {purpose} a column number."
        else:
            hint = suggestion(name, filter(None, self.headings), "The headings are")
            cause = f"There is no column {quoted(name)} for {purpose}. {hint}"
        raise InputError(self.fault(cause))


ReadTable = Callable[[str], Table]
"""Gives the table that a project names, headings not yet told from data, or raises InputError."""


def row_naming(table: Table, names: Sequence[str | int | None]) -> int | None:
    """The early row that holds the most of these headings, if any holds one."""
    wanted = {folded(name) for name in names if isinstance(name, str)}
    early = range(min(len(table), _ROWS_SEARCHED_FOR_HEADINGS))
    hits = [len(wanted.intersection(map(folded, table.row(row)))) for row in early]
    return hits.index(max(hits)) if any(hits) else None


def with_headings(table: Table, names: Sequence[str | int | None] = ()) -> Table:
    """Take the row that names the columns as the headings, or else the first that is no title."""
    row = row_naming(table, names)
    if row is None:
        row = _first_wide_row(table)
    if row:
        table = table.warn(f"Skipped {counted(row, 'title row')} above the headings.", row=0)
    headings = tuple(text.strip() for text in table.row(row))
    body = replace(table.keep(slice(row + 1, None)), headings=headings)
    _refuse_overflowing_rows(body, headings)
    return _without_units(_without_repeated_headings(body, headings))


def looks_headed(table: Table) -> bool:
    """Whether the first row that is no title names the columns, as far as the rows below it show."""
    start = _first_wide_row(table)
    below = range(start + 1, min(len(table), start + _ROWS_SAMPLED))
    missing, votes, words = missing_codes(()), 0, []
    for column in table.columns[:_ROWS_SAMPLED]:
        if column[start] in missing:
            continue
        first, cells = folded(column[start]), [folded(column[row]) for row in below]
        cells = [cell for cell in cells if cell != first or len(below) < 10 or cells.count(first) > 1]
        words.append(not _is_number(first))
        if sum(map(_is_number, cells)) > len(cells) / 2:
            votes += 2 if words[-1] else -1
        else:
            votes += -2 if first in cells else 1
    return votes > 0 and any(words)


def _is_number(text: str) -> bool:
    return parse_with_mark(text, ".") is not None


def _without_units(table: Table) -> Table:
    if len(table) < 2 or not is_units(table.row(0), [table.row(at) for at in range(1, min(len(table), 10))]):
        return table
    return table.warn("Skipped a row of units under the headings.", row=0).keep(slice(1, None))


def _first_wide_row(table: Table) -> int:
    early = table.keep(slice(_ROWS_SEARCHED_FOR_HEADINGS))
    widths = np.sum([column.filled() for column in early.columns], axis=0)
    # A column of row numbers often has no heading.
    widths += ~early.columns[0].filled() & (widths == len(early.columns) - 1)
    row = int(np.argmax(widths > widths.max() / 2))
    # Names of groups of columns leave gaps, above headings that leave none.
    gaps = row + 1 < len(widths) and widths[row] + 1 < widths[row + 1] == widths.max()
    return row + 1 if gaps and not any(map(_is_number, early.row(row + 1))) else row


def _refuse_overflowing_rows(table: Table, headings: tuple[str, ...]) -> None:
    """A stray separator shifts a row's cells, and would give its answers to the wrong questions."""
    width = max(at for at, heading in enumerate(headings) if heading) + 1
    for column in table.columns[width:]:
        if (filled := column.filled()).any():
            row = int(filled.argmax())
            cause = f"{quoted(column[row])} stands to the right of the last heading."
            advice = "Give its column a heading, or look for a stray separator in this row."
            raise InputError(table.fault(f"{cause} {advice}", row))


def _without_repeated_headings(table: Table, headings: tuple[str, ...]) -> Table:
    """Files that were joined end to end repeat their headings."""
    repeats = np.ones(len(table), np.bool_)
    for column, heading in zip(table.columns, headings, strict=True):
        repeats &= column.equal_to(heading)
        if not repeats.any():
            return table
    cause = f"Skipped {counted(int(repeats.sum()), 'repeat')} of the headings."
    table = table.warn(cause, int(repeats.argmax()))
    alone = ~np.any([column.filled() for column in table.columns[1:] or table.columns], axis=0)
    for row in np.flatnonzero(repeats[1:] & alone[:-1])[:_ROWS_SAMPLED].tolist():
        title = table.columns[0][row]
        if len(title.split()) > 1 and table.columns[0].equal_to(title).sum() == 1:
            repeats[row] = True
            table = table.warn(f"Skipped a title, {quoted(title)}.", row)
    return table.keep(~repeats)
