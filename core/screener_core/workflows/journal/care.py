"""Looking after one journal: verifying, exporting, backing up and trimming it."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from functools import cache
from pathlib import Path
from typing import TextIO

from screener_core.files.disk import decode, file_error, read_bytes, write_safely
from screener_core.journal import chain
from screener_core.journal.chain import Head
from screener_core.journal.database import Damaged, JournalError, damaged
from screener_core.journal.keeping import back_up, trim
from screener_core.journal.reader import Reader
from screener_core.journal.records import Inspection, Record, record_of
from screener_core.journal.store import Journal
from screener_core.journal.verify import Verification, Watch, verify, verify_open

__all__ = [
    "Damaged",
    "Head",
    "JournalError",
    "Verification",
    "back_up",
    "export",
    "heads_in",
    "save_export",
    "trim_journal",
    "verify",
]

COLUMNS = (
    *(
        "code",
        "reference",
        "station",
        "operator",
        "began",
        "ended",
        "seconds",
        "policy",
        "version",
        "without",
    ),
    *("verdict", "advised", "override", "withdrawn", "reason", "cost", "asked", "answers", "fair_sample"),
    *("inspection", "head"),
)


def export(path: Path, out: TextIO, watch: Watch | None = None) -> Verification:
    """CSV with a row for each finished item. Check the result: a broken journal is exported too."""
    with Reader(path) as reader:
        verification = verify_open(reader, watch=watch)
        inspections = latest_inspections(inspections_in(reader))

        @cache
        def title(digest: str) -> tuple[str, int]:
            body = reader.policy(digest)["body"]
            return body["name"], body.get("publication", {}).get("version", 0)

        # A head that is kept must be worth checking against.
        head = "" if verification.fault else str(reader.head)
        finished = (record for record in records_in(reader) if record.status == chain.FINISHED)
        write_csv(out, (row_of(one, title(one.policy), inspections, head) for one in finished))
    return verification


def save_export(path: Path, target: Path, watch: Watch | None = None) -> Verification:
    if target.exists() and path.exists() and target.samefile(path):
        raise file_error(target, "The export would replace its own journal.")
    text = io.StringIO()
    verification = export(path, text, watch)
    write_safely(target, text.getvalue().encode("utf-8-sig", errors="replace"))
    return verification


def heads_in(given: str | Path) -> list[Head]:
    """A head as text, or those that an earlier export recorded."""
    path = Path(given)
    try:
        is_file = path.is_file()
    except OSError:
        is_file = False
    if not is_file:
        return [Head.parse(str(given))]
    text = decode(read_bytes(path), path)
    if not (found := sorted(set(chain.HEAD.findall(text)))):
        raise file_error(path, "This file records no journal's head.")
    return [Head.parse(":".join(parts)) for parts in found]


def trim_journal(path: Path, before: date, archive: Path | None = None, watch: Watch | None = None) -> int:
    """For a journal that no station has open. Says how many events were removed."""
    Reader(path).close()  # A misspelt name must not become a new journal.
    with Journal(path) as journal:
        return trim(journal, before, archive, watch)


def records_in(reader: Reader, watch: Watch | None = None) -> Iterator[Record]:
    """The finished and the voided items, in the order of their ending."""
    for rows in reader.strides("body", f"kind IN ('{chain.FINISHED}', '{chain.VOIDED}')"):
        for seq, text in rows:
            try:
                yield record_of(reader.parsed(seq, text))
            except (KeyError, TypeError, ValueError):
                raise damaged(reader.path, f"event {seq} cannot be read") from None
        if watch and rows:
            watch(rows[-1][0] / reader.head.seq)


def inspections_in(reader: Reader) -> Iterator[Inspection]:
    query = (
        "SELECT seq, body FROM events WHERE item = 0 AND kind = ? AND seq BETWEEN ? AND ?"
        " ORDER BY seq LIMIT 2000"
    )
    seq = 0
    while rows := reader.rows(query, chain.INSPECTED, seq + 1, reader.head.seq):
        for seq, text in rows:
            try:
                body = reader.parsed(seq, text)
                datetime.fromisoformat(body["at"]).astimezone()
                yield Inspection(*(body[name] for name in Inspection._fields))
            except (KeyError, TypeError, ValueError):
                raise damaged(reader.path, f"event {seq} cannot be read") from None


def latest_inspections(inspections: Iterable[Inspection]) -> dict[str, Inspection]:
    by_time = sorted(inspections, key=lambda one: datetime.fromisoformat(one.at).timestamp())
    return {one.code: one for one in by_time}


def row_of(
    record: Record, title: tuple[str, int], inspections: Mapping[str, Inspection], head: str
) -> list[object]:
    inspection = inspections.get(record.code)
    return [
        record.code,
        record.reference,
        record.station,
        record.operator,
        record.began,
        record.at,
        record.seconds,
        title[0],
        title[1] or "",
        record.without,
        record.verdict,
        record.advised,
        "yes" if record.overridden else "no",
        " ".join(record.withdrawn),
        record.reason,
        _tidy(record.cost),
        " ".join(test for test, _ in record.answers),
        "; ".join(f"{test}={answer or ''}" for test, answer in record.answers),
        "yes" if record.fair else "no",
        inspection.finding if inspection else "",
        head,
    ]


def _tidy(cost: float) -> float:
    """Without the dust that sums leave, and with no point in a whole number."""
    rounded = float(f"{cost:.12g}")
    return int(rounded) if rounded.is_integer() else rounded


def as_cell(text: str) -> str:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def write_csv(out: TextIO, rows: Iterable[Sequence[object]]) -> None:
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(COLUMNS)
    writer.writerows([as_cell(one) if isinstance(one, str) else one for one in row] for row in rows)
