"""Rows of CSV, TSV and their kin, whichever separator and line end they use."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from screener_core.files.disk import file_error

# Commas come last: a tie with another separator is most likely caused by decimal commas.
_SEPARATORS = ("\t", ";", "|", ",")
_SAMPLE_ROWS = 200
_SAMPLE_CHARACTERS = 200_000
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=\r|\n)', re.IGNORECASE)
# Added after the text. If it does not come back as a row, an open quotation mark has swallowed it.
_END = "\0"


def delimited_rows(text: str, path: Path) -> Iterator[list[str]]:
    if declared := _DECLARED.match(text):
        return _rows(text[declared.end() :], declared[1], path)
    sample = text[:_SAMPLE_CHARACTERS]
    separator = max(_SEPARATORS, key=lambda one: _evenness(sample, one))
    if _evenness(sample, separator) < 0.5 and _has_spaced_columns(sample):
        return _rows(re.sub(r"(?m)^[ \t]+", "", text).replace("\t", " "), " ", path)
    return _rows(text, separator if _evenness(sample, separator) else ",", path)


def _reader(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _evenness(sample: str, separator: str) -> float:
    """The share of rows that this separator cuts into the most usual number of cells, if that is several."""
    try:
        widths = Counter(len(row) for row in islice(_reader(sample, separator), _SAMPLE_ROWS) if row)
    except csv.Error:
        return 0.0
    return max((rows for width, rows in widths.items() if width > 1), default=0) / max(1, widths.total())


def _has_spaced_columns(sample: str) -> bool:
    lines = sample.splitlines()
    whole = lines[: _SAMPLE_ROWS if len(sample) < _SAMPLE_CHARACTERS else min(_SAMPLE_ROWS, len(lines) - 1)]
    spaced = "\n".join(" ".join(line.split()) for line in whole)
    return len(whole) > 1 and _evenness(spaced, " ") == 1


def _rows(text: str, separator: str, path: Path) -> Iterator[list[str]]:
    number = 0
    try:
        for number, row in enumerate(_reader(f"{text}\n{_END}", separator), start=1):
            if row and row[-1].endswith(_END):
                if row == [_END]:
                    return
                raise file_error(path, "A quotation mark is never closed.", f"row {number}")
            yield row
    except csv.Error:
        cause = "A cell is far too long. Is a quotation mark left open?"
        raise file_error(path, cause, f"row {number + 1}") from None
