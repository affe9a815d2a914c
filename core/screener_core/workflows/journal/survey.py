"""What a window shows of a ledger, worked out in one go, and the same as tables to export."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby
from pathlib import Path

from screener_core.files.disk import file_error
from screener_core.journal.chain import ENDINGS, FINISHED, VOIDED
from screener_core.model.site import CLEAR, DENY, REFER
from screener_core.workflows import Progress
from screener_core.workflows.journal.ledger import By, Comparison, Ledger, Record, Share, StationState, Tally
from screener_core.workflows.journal.words import title_of

__all__ = [
    "FINISHED",
    "GROUPINGS",
    "KINDS",
    "Survey",
    "Table",
    "comparison_table",
    "day_ranges",
    "journals_in",
    "matching",
    "station_table",
    "survey",
    "tally_table",
]

Table = tuple[Sequence[str], Iterable[Sequence[object]]]

GROUPINGS: tuple[By, ...] = ("day", "station", "operator")
KINDS: dict[str, Callable[[Ledger, Record], bool]] = {
    "Cleared": lambda _, one: one.status == FINISHED and one.verdict == CLEAR,
    "Denied": lambda _, one: one.status == FINISHED and one.verdict == DENY,
    "Referred": lambda _, one: one.status == FINISHED and one.verdict == REFER,
    "Overridden": lambda _, one: one.overridden,
    "Voided": lambda _, one: one.status == VOIDED,
    "Parked or open": lambda _, one: one.status not in ENDINGS,
    "Inspected": lambda ledger, one: one.code in ledger.inspections,
    "Threats found": lambda ledger, one: (
        one.code in ledger.inspections and ledger.inspections[one.code].threat
    ),
}
_AT_ONCE = 20_000


@dataclass(frozen=True, eq=False)
class Survey:
    ledger: Ledger
    total: Tally
    tallies: Mapping[By, Sequence[Tally]]
    comparisons: Sequence[Comparison]


def journals_in(paths: Iterable[Path], progress: Progress) -> list[Path]:
    """A folder stands for every .db file in it, however deep."""
    found: list[Path] = []
    for path in paths:
        before = len(found)
        for folder, _, names in os.walk(path):
            progress.check()
            found += (Path(folder, name) for name in names if name.lower().endswith(".db"))
        if not path.is_dir():
            found.append(path)
        elif len(found) == before:
            raise file_error(path, "This folder holds no journal. Their names end in .db.")
    return found


def survey(
    ledger: Ledger, progress: Progress, station: str | None, since: date | None, until: date | None
) -> Survey:
    """Of one station or all, between two days. Narrowing by outcome would make drift out of nothing."""
    ledger = ledger.search(since=since, until=until, station=station)
    tallies = {}
    for by in GROUPINGS:
        progress.check()
        tallies[by] = ledger.summary(by)
    progress.check()
    return Survey(ledger, ledger.summary()[0], tallies, ledger.comparisons())


def matching(ledger: Ledger, progress: Progress, text: str, kind: str | None) -> Ledger:
    """A search that can be stopped, since each key typed begins another. `kind` is one of KINDS."""
    if not text.strip() and kind is None:
        return ledger
    found: list[Record] = []
    for start in range(0, len(ledger.records), _AT_ONCE):
        progress.check()
        part = ledger.records[start : start + _AT_ONCE]
        part = [one for one in part if KINDS[kind](ledger, one)] if kind else part
        found += replace(ledger, records=part).search(text).records
    return replace(ledger, records=found)


def day_ranges(days: Sequence[date]) -> str:
    """Rising days, with each run as its two ends."""
    runs = (
        [day for _, day in run]
        for _, run in groupby(enumerate(days), lambda one: one[1].toordinal() - one[0])
    )
    return ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs)


def tally_table(tallies: Sequence[Tally], by: By) -> Table:
    verdicts = list(dict.fromkeys([CLEAR, DENY, REFER, *(name for one in tallies for name in one.verdicts)]))
    facts = ("overrides", "voided", "waiting", "median_seconds", "slow_seconds", "inspected", "threats")
    return [by, "items", *(f"verdict_{name}" for name in verdicts), *facts], [
        [*one.key, one.items, *(one.verdicts.get(name, 0) for name in verdicts)]
        + [getattr(one, name) for name in facts]
        for one in tallies
    ]


def station_table(stations: Sequence[StationState]) -> Table:
    def row(one: StationState) -> list[object]:
        days = one.first_day, one.last_day
        return [one.name, one.items, *days, one.policy, _yes(one.outdated), day_ranges(one.missing_days)]

    return ["station", "items", "first_day", "last_day", "policy", "outdated", "missing_days"], map(
        row, stations
    )


def comparison_table(comparisons: Sequence[Comparison]) -> Table:
    def row(plan: Comparison, one: Share) -> list[object]:
        figures = one.promised, one.observed, one.by_chance
        return [
            title_of(plan.policy),
            plan.without,
            plan.items,
            one.kind,
            one.label,
            *figures,
            _yes(one.drifted),
        ]

    headings = ["policy", "without", "items", "kind", "name", "promised", "observed", "p_value", "drift"]
    return headings, [row(plan, one) for plan in comparisons for one in plan.shares]


def _yes(holds: bool) -> str:
    return "yes" if holds else "no"
