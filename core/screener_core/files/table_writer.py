"""Tables for spreadsheets to open, in which people's text stays text."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from numbers import Integral, Real

from screener_core.model.faults import Fault, InputError, quoted

_SHEET_ROWS = 1_048_576
_CELL_CHARACTERS = 32_767
_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@＝＋－＠]")
_SIGNED_NUMBER = re.compile(r"[+-]([0-9]+[.,]?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?%?")
_UNWRITABLE = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

Cell = str | int | float | None


def table_bytes(headings: Sequence[str], rows: Iterable[Sequence[object]], suffix: str) -> bytes:
    """A ".csv" or ".xlsx" file. Numbers stay numbers, None and NaN are empty, and all else is text."""
    cells = ([_cell(value) for value in row] for row in chain([headings], rows))
    if suffix.lower() == ".csv":
        return _csv(cells)
    if suffix.lower() == ".xlsx":
        return _xlsx(cells)
    raise InputError(Fault(f"A table cannot be saved as {quoted(suffix)}. End its name in .csv or .xlsx."))


def _cell(value: object) -> Cell:
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        return number if math.isfinite(number) else None if math.isnan(number) else str(number)
    return None if value is None else _UNWRITABLE.sub("\ufffd", str(value))


def inert(text: str) -> str:
    """Text for a CSV cell: an apostrophe goes before what a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _SIGNED_NUMBER.fullmatch(text) else text


def _csv(rows: Iterator[list[Cell]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([inert(one) if isinstance(one, str) else one for one in row] for row in rows)
    # Without the byte-order mark, Excel garbles accents.
    return text.getvalue().encode("utf-8-sig")


def _xlsx(rows: Iterator[list[Cell]]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, table = Workbook(write_only=True), list(rows)
    if len(table) > _SHEET_ROWS:
        raise InputError(Fault(f"A sheet holds {_SHEET_ROWS:,} rows, and this has {len(table):,}. Use .csv."))
    sheet = book.create_sheet("Table")
    sheet.freeze_panes = "A2"
    for at in range(len(table[0])):
        longest = max(len(str(row[at] or "")) for row in table[:100] if at < len(row))
        sheet.column_dimensions[get_column_letter(at + 1)].width = min(60, max(10, longest + 2))

    def as_text(text: str, heading: bool) -> object:
        cell = WriteOnlyCell(sheet, text[:_CELL_CHARACTERS])
        cell.data_type = "s"
        if heading:
            cell.font = Font(bold=True)
        return cell

    for number, row in enumerate(table):
        sheet.append([as_text(one, number == 0) if isinstance(one, str) else one for one in row])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
