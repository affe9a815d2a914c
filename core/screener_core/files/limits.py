"""How large a file may be. Each limit is far above real use, and is checked before the work it bounds."""

from pathlib import Path

from screener_core.model.faults import Fault, InputError

MEGABYTE = 10**6
PROJECT_BYTES = 10 * MEGABYTE
POLICY_BYTES = 250 * MEGABYTE
TABLE_BYTES = 1000 * MEGABYTE
UNPACKED_BYTES = 2000 * MEGABYTE
ROWS = 10_000_000
COLUMNS = 16_384
CELLS = 200_000_000
SHEET_CELLS = 50_000_000
NESTING = 32


def too_large(path: Path, what: str, limit: str, advice: str = "") -> InputError:
    cause = f"{what}, and Screener reads up to {limit}. {advice}"
    return InputError(Fault(cause.strip(), file=path.name))


def check_bytes(path: Path, size: int, most: int, verb: str = "holds") -> None:
    if size > most:
        what = f"This file {verb} {-(-size // MEGABYTE):,} MB"
        raise too_large(path, what, f"{most // MEGABYTE:,} MB in a file of this kind")


def check_shape(path: Path, rows: int, columns: int, most_cells: int = CELLS) -> None:
    advice = "Delete what is not needed, such as a stray cell far from the rest, or split the file."
    if columns > COLUMNS:
        raise too_large(path, f"A row has {columns:,} cells", f"{COLUMNS:,} columns", advice)
    if rows > ROWS:
        raise too_large(path, "This table has too many rows", f"{ROWS:,}", advice)
    if rows * columns > most_cells:
        what = f"This table spans at least {rows:,} rows of {columns:,} columns"
        raise too_large(path, what, f"{most_cells:,} cells", advice)
