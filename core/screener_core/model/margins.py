"""Rows around a table that are not data: titles, units, totals and footnotes."""

import re
from collections.abc import Sequence

from screener_core.model.labels import folded
from screener_core.model.numbers import parse_number

_NOTE = re.compile(
    r"\s*(```|#(?!\w)|[*†‡©]+\s*\w|\(\d+ rows?( affected)?\)"
    r"|(notes?|sources?|n\.?b\.?|key|legend|quelle|hinweis|anmerkung|fuente|fonte|nota|remarque|bron)\s*:)",
    re.IGNORECASE,
)
_TOTAL = re.compile(
    r"((grand|sub) ?)?(totals?|totale|totaal|totaux|sum|summe|suma|somme|gesamt"
    r"|average|mean|итого|合计|合計):?"
)
_UNIT = re.compile(
    r"\(.*\)|\[.*\]|units?|[-%‰$€£]|°.?|[kcmμund]?(g|m|l|s|v|mol|iu|u|hz|sv|pa)[23]?(/\w+)?"
    r"|mmhg|ppm|ppb|bpm|cps|kev|lbs?|min|h|days|years|seconds|usd|eur|gbp"
)


def _filled(row: Sequence[str]) -> list[str]:
    return [text.strip() for text in row if text.strip()]


def is_remark(row: Sequence[str], first_cells: Sequence[str], apart: bool) -> bool:
    """Whether a row is words about the table. `first_cells` are those of data rows nearby.

    A row that stands `apart` has an empty row between it and the data.
    """
    filled, first = _filled(row), row[0].strip()
    if not first or first in first_cells:
        return False
    if _NOTE.match(first) and not any(map(_NOTE.match, first_cells)):
        return len(filled) < max(2, len(row))
    if len(filled) > 1 or len(row) == 1 or parse_number(first) is not None:
        return False
    longest = max((len(text.split()) for text in first_cells), default=1)
    return len(first.split()) > longest + (0 if apart or ": " in first else 1)


def is_total(row: Sequence[str], first_cells: Sequence[str]) -> bool:
    label, *others = _filled(row)
    named = _TOTAL.fullmatch(folded(label)) is not None and label not in first_cells
    return named and len(row) > 1 and all(parse_number(text) is not None for text in others)


def is_units(row: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Whether a row holds only units, each above numbers or in brackets unlike the cells below it."""
    units = [(at, folded(text)) for at, text in enumerate(row) if text.strip()]
    if any(unit != "-" for _, unit in units) or len(units) == len(row):
        units = [(at, unit) for at, unit in units if unit != "-"]

    def fits(at: int, unit: str) -> bool:
        cells = _filled([other[at] for other in below])
        numbers = sum(parse_number(cell) is not None for cell in cells)
        alike = any(_UNIT.fullmatch(folded(cell)) for cell in cells)
        return bool(_UNIT.fullmatch(unit)) and not alike and (unit[0] in "([" or numbers > len(cells) / 2)

    return bool(units and below) and all(fits(at, unit) for at, unit in units)
