"""Looking at a table before it is used, correcting how it is read, and saving tables."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from screener_core.files import limits
from screener_core.files.disk import read_bytes
from screener_core.files.table_name import DECIMALS, SEPARATORS, Corrections, corrections_of, split_name
from screener_core.files.table_writer import inert, table_bytes
from screener_core.files.workbook import is_workbook, sheet_names
from screener_core.model.faults import InputError
from screener_core.model.table import Table, looks_headed
from screener_core.workflows.projects import data_path, open_file

__all__ = [
    "DECIMALS",
    "ENCODINGS",
    "SEPARATORS",
    "Corrections",
    "Detected",
    "corrected_name",
    "corrections_in",
    "detect",
    "inert",
    "sheets_of",
    "table_bytes",
]

ENCODINGS = {
    "Unicode (UTF-8)": "utf-8",
    "Unicode (UTF-16)": "utf-16",
    "Western (Windows)": "cp1252",
    "Western (Mac)": "mac-roman",
    "Western (DOS)": "cp850",
    "Central European": "cp1250",
    "Cyrillic": "cp1251",
    "Greek": "cp1253",
    "Turkish": "cp1254",
    "Hebrew": "cp1255",
    "Arabic": "cp1256",
    "Baltic": "cp1257",
    "Thai": "cp874",
    "Japanese": "cp932",
    "Korean": "cp949",
    "Chinese, simplified": "gb18030",
    "Chinese, traditional": "big5",
}


@dataclass(frozen=True)
class Detected:
    """How a file was read. A workbook has no encoding or separator, and a text file no sheets.

    `table` still has its headings among its rows: `with_headings` takes them out.
    """

    table: Table
    kind: str
    sheets: tuple[str, ...]
    sheet: str
    encoding: str
    separator: str
    skipped: int
    has_headings: bool


def detect(folder: Path, name: str) -> Detected:
    """Read the table that a project in `folder` would store as `name`. It is remembered for later use."""
    read = open_file(data_path(folder, name))
    return Detected(
        table=read.table,
        kind="workbook" if read.sheets else "text",
        sheets=read.sheets,
        sheet=read.used.sheet,
        encoding=read.used.encoding,
        separator=read.used.separator,
        skipped=int(read.table.lines[0]) - 1,
        has_headings=looks_headed(read.table),
    )


def sheets_of(folder: Path, name: str) -> tuple[str, ...]:
    """The sheets to offer when the one named cannot be read. There are none in a damaged file."""
    file, _ = split_name(data_path(folder, name))
    with suppress(InputError):
        if is_workbook(data := read_bytes(file, limits.TABLE_BYTES)):
            return sheet_names(data, file)
    return ()


def corrections_in(folder: Path, name: str) -> Corrections:
    file, suffix = split_name(data_path(folder, name))
    return corrections_of(suffix, file)


def corrected_name(folder: Path, name: str, corrections: Corrections) -> str:
    """The name to store: that of the same file, with these corrections in place of any it had."""
    _, suffix = split_name(data_path(folder, name))
    return name.removesuffix(suffix) + corrections.suffix
