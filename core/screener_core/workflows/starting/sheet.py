"""A first look at someone else's spreadsheet: how it was read, and what each column holds."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from screener_core.model.column import Column, Floats
from screener_core.model.editing import distinct_labels, number_text
from screener_core.model.faults import InputError
from screener_core.model.labels import Codes, Labels, folded, missing_codes
from screener_core.model.numbers import parse_with_mark
from screener_core.model.table import Table, with_headings
from screener_core.workflows import Progress
from screener_core.workflows.tables import Corrections, Detected, corrections_in, detect, sheets_of

MOST_LABELS = 60
USUAL_MOST_LABELS = 12
_ROWS_SAMPLED = 5000
_IDENTIFYING = re.compile(r"(.*[ _])?(id|ref|reference|serial|uuid|seqn)|#|no\.?|(first |last |full )?name")
_DATE_OR_TIME = re.compile(r"\d{1,4}([-/.:])\d{1,2}\1\d{1,4}([ T].*)?|\d{1,2}:\d\d")


@dataclass(frozen=True)
class HowRead:
    """What was stated about a file, and what was detected or else why it cannot be read."""

    corrections: Corrections
    sheets: tuple[str, ...]
    detected: Detected | None = None
    error: str = ""


def how_read(folder: Path, name: str) -> HowRead:
    corrections = Corrections()
    try:
        corrections = corrections_in(folder, name)
        detected = detect(folder, name)
    except InputError as error:
        return HowRead(corrections, sheets_of(folder, name), error=str(error))
    return HowRead(corrections, detected.sheets, detected)


@dataclass(frozen=True, eq=False)
class Facts:
    """One column. `labels` counts the rows with each value, unless there are too many values.

    `sample` holds some rows' numbers, or positions among the labels, with NaN for a missing cell.
    `odd` are values that may be codes for a missing one.
    """

    heading: str
    name: str | int
    labels: dict[str, int]
    is_numeric: bool
    is_identifier: bool
    is_date: bool
    gaps: int
    sample: Floats
    odd: tuple[str, ...]
    summary: str

    @property
    def is_measurement(self) -> bool:
        return self.is_numeric and not 0 < len(self.labels) <= USUAL_MOST_LABELS

    @property
    def varies(self) -> bool:
        return len(self.labels) > 1 if self.labels else bool(np.isfinite(self.sample).any())

    @property
    def cuts(self) -> tuple[float, ...]:
        """Round numbers near the quartiles and the tails, for asking a measurement in bands."""
        known = self.sample[np.isfinite(self.sample)]
        if not (self.is_measurement and len(known)):
            return ()
        marks = np.quantile(known, [0.1, 0.25, 0.5, 0.75, 0.9], method="higher")
        for digits in (2, 3, 4, 12):
            cuts = {float(f"{mark:.{digits}g}") for mark in marks}
            if len(cuts) == len(set(marks)):
                break
        return tuple(sorted(cut for cut in cuts if cut > known.min())) or (float(known.max()),)


@dataclass(frozen=True, eq=False)
class Sheet:
    """`file` is the name that a project beside it would store."""

    file: str
    header: bool
    missing: tuple[str, ...]
    table: Table
    columns: tuple[Facts, ...]

    @property
    def likely_codes(self) -> list[str]:
        """Values that look like codes for a missing one, those in the most columns first."""
        return [code for code, _ in Counter(code for one in self.columns for code in one.odd).most_common()]


def look_at(
    folder: Path,
    name: str,
    header: bool | None = None,
    missing: tuple[str, ...] = (),
    progress: Progress | None = None,
) -> Sheet:
    """With no word on the `header`, it is detected. Raises InputError."""
    detected = detect(folder, name)
    header = detected.has_headings if header is None else header
    table = with_headings(detected.table) if header else detected.table
    if not len(table):
        raise InputError(table.fault("There are no rows under the headings."))
    rows = np.arange(len(table))
    if len(rows) > _ROWS_SAMPLED:
        rows = np.sort(np.random.default_rng(0).choice(len(rows), _ROWS_SAMPLED, replace=False))
    columns, codes = [], missing_codes(missing)
    for at in range(len(table.columns)):
        if progress:
            progress.check()
        columns.append(_facts(table, at, rows, codes))
    return Sheet(name, header, missing, table, tuple(columns))


def _facts(table: Table, at: int, rows: NDArray[np.intp], missing: Codes) -> Facts:
    column, headings = table.columns[at], table.headings or ()
    heading = headings[at] if headings else ""
    cells = [column[row].strip() for row in rows.tolist()]
    seen = [text for text in dict.fromkeys(cells) if text not in missing]
    numbers, is_word = _numbers(column, seen, missing)
    known = numbers[np.isfinite(numbers)]
    labels = _labels(column, missing) if len(seen) <= 2 * MOST_LABELS else {}
    is_numeric = len(known) > is_word.sum() * (20 if 0 < len(labels) <= USUAL_MOST_LABELS else 1)
    is_date = bool(seen) and all(_DATE_OR_TIME.fullmatch(text) for text in seen[:20])
    is_identifier = _identifies(heading, len(seen), len(cells), known if is_numeric else None)
    words = dict.fromkeys(column[row].strip() for row in np.flatnonzero(is_word)[:100].tolist())
    return Facts(
        heading=heading,
        name=heading if heading and list(map(folded, headings)).count(folded(heading)) == 1 else at + 1,
        labels=labels,
        is_numeric=bool(is_numeric),
        is_identifier=is_identifier and not is_date,
        is_date=is_date,
        gaps=len(numbers) - len(known) - int(is_word.sum()),
        sample=numbers[rows] if is_numeric else _positions(cells, labels),
        odd=(*_outlying_codes(known), *list(words)[:3]) if is_numeric else (),
        summary=_summary(labels, known if is_numeric else None, seen),
    )


def _numbers(column: Column, seen: list[str], missing: Codes) -> tuple[Floats, NDArray[np.bool_]]:
    """Trying a million different names as numbers would take longer than reading the file."""
    if len(seen) > 2 * MOST_LABELS and not any(map(_could_be_a_number, seen[:MOST_LABELS])):
        return np.full(len(column), np.nan), column.filled()
    return column.numbers(missing)


def _could_be_a_number(text: str) -> bool:
    return any(parse_with_mark(text, mark) is not None for mark in ".,")


def _labels(column: Column, missing: Codes) -> dict[str, int]:
    commonest = Counter(column.counts()).most_common(4 * MOST_LABELS)
    counts = {text: count for text, count in commonest if text not in missing}
    if len({folded(text) for text in counts}) > MOST_LABELS:
        return {}
    labels = [re.sub(r"^(-?\d+)\.0$", r"\1", label) for label in distinct_labels(counts)]
    totals, finder = dict.fromkeys(labels, 0), Labels(labels)
    for text, count in counts.items():
        if (position := finder.find(text)) is not None:
            totals[labels[position]] += count
    return totals


def _positions(cells: list[str], labels: dict[str, int]) -> Floats:
    finder = Labels(labels)
    found = {text: finder.find(text) if labels else None for text in set(cells)}
    return np.array([found[text] for text in cells], np.float64)


def _identifies(heading: str, kinds: int, rows: int, numbers: Floats | None) -> bool:
    if _IDENTIFYING.fullmatch(folded(heading)) and kinds > min(USUAL_MOST_LABELS, rows - 1):
        return True
    if rows < 8 or kinds < 0.98 * rows:
        return False
    if numbers is None:
        return True
    # Readings may all differ too, but they are seldom whole numbers that only rise or leave no gap.
    whole = bool((numbers == np.round(numbers)).all())
    return whole and bool((np.diff(numbers) > 0).all() or np.ptp(numbers) < 1.05 * len(numbers))


def _outlying_codes(numbers: Floats) -> list[str]:
    """Such as -200 among concentrations, or 999 among ages."""
    values, counts = np.unique(numbers, return_counts=True)
    if len(values) < 4:
        return []
    low = values[0] < 0 and values[0].is_integer() and values[1] > values[0] / 4 and counts[0] > 1
    high = re.fullmatch(r"9{2,}|8{2,}|7{2,}", number_text(values[-1])) and values[-2] < 0.7 * values[-1]
    return [number_text(value) for value, is_code in ((values[0], low), (values[-1], high)) if is_code]


def _summary(labels: dict[str, int], numbers: Floats | None, seen: list[str]) -> str:
    if 0 < len(labels) <= USUAL_MOST_LABELS:
        return f"Always {next(iter(labels))}" if len(labels) == 1 else "  ·  ".join(labels)
    if numbers is not None:
        return f"Numbers from {numbers.min():.6g} to {numbers.max():.6g}"
    return f"Text, such as {'  ·  '.join(seen[:3])}" if seen else "Empty"
