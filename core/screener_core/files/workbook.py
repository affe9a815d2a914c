"""Rows of a spreadsheet's own file: xlsx, xls or ods."""

import io
from collections.abc import Iterator
from pathlib import Path

from screener_core.files.disk import file_error

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def is_workbook(data: bytes) -> bool:
    return data.startswith(_SIGNATURES)


def workbook_rows(data: bytes, path: Path) -> Iterator[list[str]]:
    """The first sheet that is visible and holds anything."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        sheets = (book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names)
        rows = next(filter(None, sheets), [])
    except CalamineError as error:
        raise file_error(path, f"This is not a workbook that can be read: {error}.") from None
    return ([_as_text(cell) for cell in row] for row in rows)


def _as_text(cell: object) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
