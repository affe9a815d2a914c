"""The Ledger: many stations' journals merged, to search, replay, sum up and hold against their promises."""

import ctypes
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

from screener_core.journal import chain
from screener_core.journal.chain import Head
from screener_core.journal.codes import read_code, tag_of
from screener_core.journal.drift import Comparison, Share, compare
from screener_core.journal.reader import Reader
from screener_core.journal.records import Inspection, Record
from screener_core.journal.summaries import By, Tally, tallies
from screener_core.journal.verify import Verification, Watch, verify_open
from screener_core.model.faults import Fault, InputError, listed, quoted
from screener_core.policy.policy import Policy
from screener_core.workflows import Progress
from screener_core.workflows.journal import batch as journal_batch
from screener_core.workflows.journal.care import (
    COLUMNS,
    inspections_in,
    latest_inspections,
    records_in,
    row_of,
)
from screener_core.workflows.journal.files import history_of, policies_in
from screener_core.workflows.journal.words import Moment, moments, title_of

__all__ = [
    "By",
    "Comparison",
    "Inspection",
    "Ledger",
    "Moment",
    "Record",
    "Share",
    "Source",
    "StationState",
    "Tally",
    "merge",
]

# Python's collector stops watching a plain tuple of texts and numbers, but never a named one. A record can
# be in no cycle either, and walking a million of them holds every thread for a second.
_spare_the_collector = ctypes.PYFUNCTYPE(None, ctypes.py_object)(("PyObject_GC_UnTrack", ctypes.pythonapi))


@dataclass(frozen=True)
class Source:
    """A file that was offered. If `verification.fault` is set, none of it was merged."""

    path: Path
    verification: Verification
    added: int = 0
    duplicates: int = 0


@dataclass(frozen=True)
class StationState:
    """`policy` is that of its last item. It is `outdated` if another station has run a later version.

    `missing_days` are those without an item, from its own first day to the last day of any station.
    """

    name: str
    items: int
    first_day: date
    last_day: date
    policy: str
    outdated: bool
    missing_days: tuple[date, ...]


@dataclass(frozen=True, eq=False)
class Ledger:
    """`records` are in order of their beginning. `search` narrows a ledger, and all else follows suit."""

    records: Sequence[Record] = ()
    inspections: Mapping[str, Inspection] = field(default_factory=dict)
    policies: Mapping[str, Policy] = field(default_factory=dict)
    sources: tuple[Source, ...] = ()
    warnings: tuple[Fault, ...] = ()

    def search(
        self,
        text: str = "",
        *,
        since: date | None = None,
        until: date | None = None,
        overridden: bool | None = None,
        **equal: str | None,
    ) -> "Ledger":
        """`text` is a code, or words from a reference, name or reason.

        `equal` takes a Record's fields, such as station, operator, verdict, status or policy. None means any.
        """
        found = self.records
        if since or until:
            first, last = str(since or date.min), str(until or date.max)
            found = [one for one in found if first <= one.day <= last]
        for name, wanted in {**equal, "overridden": overridden}.items():
            if wanted is not None:
                found = [one for one in found if getattr(one, name) == wanted]
        return replace(self, records=_matching(found, text) if text.strip() else found)

    def find(self, typed: str) -> list[Record]:
        """The items with exactly this code or reference."""
        code, reference = _code_in(typed), typed.strip() or None
        return [one for one in self.records if one.code == code or one.reference == reference]

    def summary(self, *by: By) -> list[Tally]:
        return tallies(self.records, self.inspections, *by)

    def stations(self) -> list[StationState]:
        groups: dict[str, list[Record]] = defaultdict(list)
        for record in self.records:
            groups[record.station].append(record)
        end = max((record.day for record in self.records), default="")
        return [self._station(name, records, end) for name, records in sorted(groups.items())]

    def _station(self, name: str, records: Sequence[Record], end: str) -> StationState:
        days = {date.fromisoformat(day) for day in {record.day for record in records}}
        first, policy = min(days), self.policies[records[-1].policy]
        span = (first + timedelta(on) for on in range((date.fromisoformat(end) - first).days + 1))
        newest = max(_version(one) for one in self.policies.values() if one.name == policy.name)
        items = sum(record.status == chain.FINISHED for record in records)
        missing = tuple(day for day in span if day not in days)
        return StationState(
            name, items, first, max(days), title_of(policy), _version(policy) < newest, missing
        )

    def comparisons(self) -> list[Comparison]:
        """Promised against observed, for each plan that ran, the one used last coming first."""
        groups: dict[tuple[str, str], list[Record]] = defaultdict(list)
        for record in reversed(self.records):
            if record.status == chain.FINISHED:
                groups[record.policy, record.without].append(record)
        found = (compare(key, self.policies[key], out, records) for (key, out), records in groups.items())
        return [one for one in found if one]

    def replay(self, record: Record) -> list[Moment]:
        """The item's events in words, each with the Screening as it then stood. Reads its journal again."""
        for source in self.sources:
            with suppress(InputError), Reader(source.path) as reader:
                first = reader.events_of(record.item)[:1] if source.added else []
                if not first or first[0].get("code") != record.code:
                    continue
                # Two copies that went different ways can give one code to different items.
                if any(event.get("at") == record.began for event in reader.events_of(record.item)):
                    history = history_of(reader, record.item, self.policies.__getitem__)
                    return moments(history, self.inspections.get(record.code))
        raise InputError(Fault(f"The journal with {record.code} has moved or changed. Load it again."))

    def table(self, *, finished_only: bool = True) -> tuple[Sequence[str], Iterator[list[object]]]:
        """The items in the columns of a journal's export. With the others too, a status comes last."""
        heads = [source.verification.head for source in reversed(self.sources) if source.added]
        by_tag = {tag_of(head.journal): str(head) for head in heads if head}
        titles = {digest: (policy.name, _version(policy)) for digest, policy in self.policies.items()}

        def row(one: Record) -> list[object]:
            return row_of(one, titles[one.policy], self.inspections, by_tag[one.code[:5]])

        if finished_only:
            return COLUMNS, (row(one) for one in self.records if one.status == chain.FINISHED)
        return (*COLUMNS, "status"), ([*row(one), one.status] for one in self.records)


def _version(policy: Policy) -> int:
    return policy.publication.version if policy.publication else 0


def _code_in(text: str) -> str:
    with suppress(InputError):
        return read_code(text)
    return ""


def _matching(records: Iterable[Record], text: str) -> list[Record]:
    words, code = text.casefold().split(), _code_in(text)

    def holds(one: Record) -> bool:
        said = (
            f"{one.code} {one.reference} {one.station} {one.operator} {one.reason} {one.verdict}".casefold()
        )
        return all(word in said for word in words)

    return [one for one in records if one.code == code or holds(one)]


def merge(paths: Iterable[Path], progress: Progress | None = None) -> Ledger:
    """Verify and merge. An item counts once, however many copies or backups of its journal are given.

    A file that is broken or is no journal is left out, and named in `warnings`.
    """
    merger = _Merger()
    # The longest copy of a journal knows best how each item ended, so it is read first.
    files = sorted(dict.fromkeys(path.resolve() for path in paths), key=_length, reverse=True)
    for done, path in enumerate(files):

        def watch(share: float, done: int = done, name: str = path.name) -> None:
            if progress:
                progress.report((done + share) / len(files), f"Reading {name}")
                progress.check()

        merger.add(path, watch)
    return merger.ledger()


def _length(path: Path) -> int:
    with suppress(InputError), Reader(path) as reader:
        return reader.head.seq
    return 0


def _namesakes(in_order: Iterable[Record]) -> Iterator[Fault]:
    """A station that starts a new journal never returns to the old one, so two in turn are two stations."""
    latest: dict[str, str] = {}
    left: set[tuple[str, str]] = set()
    shared: set[str] = set()
    for record in in_order:
        name, tag = record.station, record.code[:5]
        if (before := latest.setdefault(name, tag)) != tag:
            left.add((name, before))
            latest[name] = tag
            if (name, tag) in left:
                shared.add(name)
    for name in sorted(shared - {journal_batch.STATION}):
        yield Fault(
            f"Several stations have the name {quoted(name)}, and are counted as one. "
            "A supervisor can rename each with F10."
        )


class _Merger:
    def __init__(self) -> None:
        self._records: list[Record] = []
        self._inspections: list[Inspection] = []
        self._policies: dict[str, Policy] = {}
        self._sources: list[Source] = []
        self._warnings: list[Fault] = []
        self._longest: dict[str, tuple[Path, list[Record]]] = {}
        self._shared: dict[Any, Any] = {}

    def add(self, path: Path, watch: Watch) -> None:
        try:
            with Reader(path) as reader:
                verification = verify_open(reader, watch=lambda share: watch(share / 2))
                if verification.fault:
                    raise InputError(verification.fault)
                self._sources.append(Source(path, verification, *self._take(reader, watch)))
        except InputError as error:
            fault = error.faults[0]
            self._sources.append(Source(path, Verification(fault=fault)))
            self._warnings.append(replace(fault, cause=f"{fault.cause} This file was left out."))

    def _take(self, reader: Reader, watch: Watch) -> tuple[int, int]:
        policies = policies_in(reader)
        found = [self._slim(record) for record in records_in(reader, lambda share: watch(0.5 + share / 2))]
        waiting = (history_of(reader, number, policies)[-1][1] for number in reader.open_items)
        found += [item.record() for item in waiting if item.touched]
        used = {digest: policies(digest) for digest in {one.policy for one in found} - set(self._policies)}
        self._inspections += list(inspections_in(reader))
        self._policies |= used
        longest, known = self._longest.setdefault(reader.head.journal, (reader.path, []))
        if longest != reader.path:
            self._warn_of_fork(reader.head, reader.path, longest)
        seen = {(one.item, one.began) for one in known}
        new = [one for one in found if (one.item, one.began) not in seen] if seen else found
        known += new
        self._records += new
        return len(new), len(found) - len(new)

    def _slim(self, record: Record) -> Record:
        """A million records repeat the same few names and paths, so each is kept once."""
        share = self._shared.setdefault
        item, code, status, began, at, *names = record[:-3]
        slim = Record._make(
            [item, code, share(status, status), began, at, *map(share, names, names), *record[-3:]]
        )
        _spare_the_collector(slim)
        return slim

    def _warn_of_fork(self, head: Head, path: Path, longest: Path) -> None:
        with Reader(longest) as reader:
            if reader.hash_at(head.seq) not in (None, head.hash):
                cause = (
                    f"This and {longest.name} began as one journal and then went different ways: one was "
                    "restored from a backup, copied to another station, or rewritten. Both were merged."
                )
                self._warnings.append(Fault(cause, file=path.name))

    def ledger(self) -> Ledger:
        self._records.sort(key=lambda record: datetime.fromisoformat(record.began).timestamp())
        self._warnings += _namesakes(self._records)
        inspections = latest_inspections(self._inspections)
        if strays := sorted(set(inspections).difference(record.code for record in self._records)):
            cause = f"Inspection results name items that are in none of these journals: {listed(strays)}."
            self._warnings.append(Fault(cause))
        return Ledger(self._records, inspections, self._policies, tuple(self._sources), tuple(self._warnings))
