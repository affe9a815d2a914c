"""Rows of a spreadsheet's own file: xlsx, xls or ods."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING

from screener_core.files import limits
from screener_core.files.disk import file_error
from screener_core.model.faults import Fault, InputError, listed, quoted, suggestion
from screener_core.model.labels import Labels

if TYPE_CHECKING:
    from python_calamine import CalamineSheet, CalamineWorkbook

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BYTES_AT_ONCE = 2**18
_COVER_ROWS = 20
_FILLED_CELL = re.compile(rb' r="([A-Za-z]{1,7})(\d{1,10})"[^<>/]*>')


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    """Damage shows as any error at all, even as a Rust panic, which is no Exception."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:
        if "password" in str(error).lower():
            raise file_error(path, "This workbook has a password. Save a copy without one.") from None
        cause = "This is not a workbook, or it is damaged or cut short. Save it again as xlsx or CSV."
        raise file_error(path, cause) from None


def _opened(data: bytes, path: Path) -> "CalamineWorkbook":
    from python_calamine import CalamineWorkbook

    if data.startswith(_ZIP):
        _check_size(data, path)
    return CalamineWorkbook.from_filelike(io.BytesIO(data))


def sheet_names(data: bytes, path: Path) -> tuple[str, ...]:
    with _reading(path):
        return tuple(_opened(data, path).sheet_names)


class Workbook:
    """The rows of the sheet named or else of the first visible one that holds a table."""

    def __init__(self, data: bytes, path: Path, sheet: str = "") -> None:
        from python_calamine import SheetTypeEnum, SheetVisibleEnum

        self._path = path
        self.warnings: list[Fault] = []
        with _reading(path):
            self._book = _opened(data, path)
            found = [one for one in self._book.sheets_metadata if one.typ == SheetTypeEnum.WorkSheet]
            self.sheets = tuple(one.name for one in found)
            visible = [one.name for one in found if one.visible == SheetVisibleEnum.Visible]
            self._sheet = self._named(sheet) if sheet else self._first_filled(visible)
        self.sheet = self._sheet.name

    def _named(self, name: str) -> "CalamineSheet":
        at = Labels(self.sheets).find(name)
        if at is None:
            hint = suggestion(name, self.sheets, "The sheets are")
            raise file_error(self._path, f"There is no sheet {quoted(name)}. {hint}")
        sheet = self._book.get_sheet_by_name(self.sheets[at])
        if sheet.start is None:
            raise file_error(self._path, f"The sheet {quoted(name)} is empty.")
        return sheet

    def _first_filled(self, names: list[str]) -> "CalamineSheet":
        sheets = (sheet for sheet in map(self._book.get_sheet_by_name, names) if sheet.start is not None)
        seen: list[CalamineSheet] = []
        for sheet in sheets:
            seen.append(sheet)
            if len(seen) > 1 and not all(map(_is_cover, seen)):
                break
        if not seen:
            raise file_error(self._path, "The file is empty.")
        chosen = min(seen, key=_is_cover)
        if len(seen) > 1:
            others = [name for name in names if name != chosen.name]
            advice = f"To read another, name it: {self._path.name}#{others[0]}"
            cause = f"Read the sheet {quoted(chosen.name)}, and not {listed(others)}. {advice}"
            self.warnings.append(Fault(cause, file=self._path.name))
        return chosen

    def __iter__(self) -> Iterator[list[str]]:
        with _reading(self._path):
            last_row, last_column = self._sheet.end or (0, 0)
            limits.check_shape(self._path, last_row + 1, last_column + 1, limits.SHEET_CELLS)
            for row in self._sheet.iter_rows():
                # Empty columns at the left are not given, yet columns are counted from A.
                yield [""] * (last_column + 1 - len(row)) + list(map(_as_text, row))


def _is_cover(sheet: "CalamineSheet") -> bool:
    return sheet.height == 1 or (sheet.width == 1 and sheet.height <= _COVER_ROWS)


def _as_text(cell: object) -> str:
    if isinstance(cell, str):
        return cell.replace("\0", "")
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, bool):
        return str(cell).upper()
    return str(cell).removesuffix(" 00:00:00") if isinstance(cell, datetime.datetime) else str(cell)


def _check_size(data: bytes, path: Path) -> None:
    """The library takes memory for every cell up to the farthest, and ends the program if there is none."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        limits.check_bytes(path, sum(one.file_size for one in members), limits.UNPACKED_BYTES, "unpacks to")
        for member in members:
            if re.search(r"worksheets/[^/]+\.xml$", member.filename, re.IGNORECASE):
                with archive.open(member) as sheet:
                    _check_span(sheet, path)


def _check_span(sheet: IO[bytes], path: Path) -> None:
    rows, columns, tail = 0, 0, b""
    while part := sheet.read(_BYTES_AT_ONCE):
        if cells := _FILLED_CELL.findall(tail + part):
            letters, numbers = zip(*cells, strict=True)
            rows = max(rows, *map(int, set(numbers)))
            columns = max(columns, *map(_column_number, set(letters)))
            limits.check_shape(path, rows, columns, limits.SHEET_CELLS)
        tail = part[-200:]


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number
