"""What-if tables for a spreadsheet: numbers as numbers, shares as fractions, and waits in seconds."""

import math
import re

from screener_core.planning.comparisons import Comparison
from screener_core.planning.queues.study import Waits
from screener_core.planning.trials import Outcome
from screener_core.workflows.findings import Finding
from screener_core.workflows.whatif.asking import Queued
from screener_core.workflows.whatif.terms import NOTHING
from screener_core.workflows.whatif.wait_words import JAMMED, WAIT_TITLES, has_waits, waits_of

Sheet = list[list[str | float]]

_FIGURE = re.compile(r"(-?\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?)(%| .+)?")
_WORDS = ("Note", "What changes as it rises", "What it changes")
_WAITS = [f"{wait} (s){end}" for wait in ("Mean wait", "95% within") for end in ("", ", low", ", high")]


def holds_words(heading: str) -> bool:
    return heading in _WORDS


def sheet_of(finding: Finding) -> Sheet:
    """The first column has names, unless it has a sweep's values."""
    figures = [
        not holds_words(heading) and (at > 0 or heading == "Value")
        for at, heading in enumerate(finding.headings)
    ]
    rows = [
        [_number(text) if is_figure else text for text, is_figure in zip(row, figures, strict=True)]
        for row in finding.rows
    ]
    return [list(finding.headings), *rows]


def _number(text: str) -> str | float:
    if not (found := _FIGURE.fullmatch(text)):
        return "" if text == NOTHING else text
    number = float(found[1].replace(",", ""))
    return float(f"{number / 100:.12g}") if found[2] in ("%", " points") else number


def queue_sheet(queued: Queued, finding: Finding) -> Sheet:
    """The last two columns of both its tables are waits, each shown in a unit of its own."""
    headings, *rows = sheet_of(finding)
    waits = queued.queue.stations if headings[0] == "Station" else queued.queue.hours
    cells = [
        [*row[:-2], *(["endless"] * len(_WAITS) if row[-1] == "endless" else _seconds(one))]
        for row, one in zip(rows, waits, strict=True)
    ]
    return [[*headings[:-2], *_WAITS], *cells]


def comparison_sheet(comparison: Comparison, finding: Finding) -> Sheet:
    """Waits are shown each in a unit of its own: in a sweep's columns, and in the scenarios' rows."""
    sheet, outcomes = sheet_of(finding), [one for _, one in comparison.tried]
    titles, count = [*_WAITS, "Target wait (s)"], len(WAIT_TITLES)
    if comparison.topic == "waits":
        at = finding.headings.index(WAIT_TITLES[0])
        waits: Sheet = [[*titles], *map(_wait_cells, outcomes)]
        return [[*row[:at], *own, *row[at + count :]] for row, own in zip(sheet, waits, strict=True)]
    if finding.headings[0] == "Figure" and has_waits(comparison):
        at = [row[0] for row in sheet].index(WAIT_TITLES[0])
        columns = map(_wait_cells, [comparison.base, *outcomes])
        sheet[at : at + count] = map(list, zip(titles, *columns, strict=True))
    return sheet


def _wait_cells(outcome: Outcome) -> list[str | float]:
    if outcome.queue is None:
        return [""] * (len(_WAITS) + 1)
    waits = waits_of(outcome)
    cells: list[str | float] = _seconds(waits) if waits else [JAMMED] * len(_WAITS)
    return [*cells, outcome.queue.site.target_wait]


def _seconds(waits: Waits) -> list[str | float]:
    numbers = (number for one in (waits.mean, waits.p95) for number in (one.value, one.low, one.high))
    return ["" if math.isnan(one) else round(one, 3) for one in numbers]
