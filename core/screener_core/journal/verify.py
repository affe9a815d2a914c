"""Verification: finding the first event that was edited, removed or moved."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from screener_core.journal import chain
from screener_core.journal.chain import Head
from screener_core.journal.database import Damaged
from screener_core.journal.reader import Reader
from screener_core.model.faults import Fault, counted

Watch = Callable[[float], None]
"""Told the share that is done. It may raise an exception to stop the work."""

# Fetching costs more than hashing, so one number says if an event opens an item, ends one or is a policy.
_ENDINGS = ", ".join(f"'{kind}'" for kind in sorted(chain.ENDINGS))
_MARK = (
    f"CASE WHEN kind = '{chain.BEGUN}' THEN item WHEN kind IN ({_ENDINGS}) THEN -item"
    f" WHEN kind = '{chain.POLICY}' THEN 0 END"
)
_COLUMNS = f"CAST({_MARK} AS INTEGER), {chain.HASHED}, hash"


@dataclass(frozen=True)
class Verification:
    """`fault` is None if the journal is whole. `first_bad` is an event's `seq`, where one is to blame."""

    head: Head | None = None
    events: int = 0
    trimmed: int = 0
    fault: Fault | None = None
    first_bad: int | None = None

    def __str__(self) -> str:
        if self.fault:
            return str(self.fault)
        removed = f" Retention removed the {counted(self.trimmed, 'event')} before." if self.trimmed else ""
        return f"The chain of {counted(self.events, 'event')} is whole.{removed}"


class Broken(Exception):
    def __init__(self, seq: int | None, cause: str) -> None:
        self.seq, self.cause = seq, cause


def verify(path: Path, earlier: Sequence[Head] = (), watch: Watch | None = None) -> Verification:
    try:
        with Reader(path) as reader:
            return verify_open(reader, earlier, watch)
    except Damaged as error:
        return Verification(fault=error.faults[0])


def verify_open(reader: Reader, earlier: Sequence[Head] = (), watch: Watch | None = None) -> Verification:
    try:
        trimmed, before = _anchor(reader)
        opened, policies = _follow(reader, trimmed, before, -(2**63), watch)
        if not reader.origin:
            raise Broken(1, "This event is missing: the journal has been emptied.")
        _check_tables(reader, opened, policies)
        for head in earlier:
            _check_earlier(reader, head, trimmed, before)
    except Broken as broken:
        place = "" if broken.seq is None else f"event {broken.seq}"
        fault = Fault(broken.cause, place=place, file=reader.path.name)
        return Verification(reader.head, fault=fault, first_bad=broken.seq)
    return Verification(reader.head, reader.head.seq - trimmed, trimmed)


def check_end(reader: Reader, events: int) -> None:
    """The last few links alone, so that it takes no longer in a large journal. Raises Broken."""
    trimmed, before = _anchor(reader)
    start = max(trimmed, reader.head.seq - events)
    if not reader.origin:
        raise Broken(1, "This event is missing.")
    _follow(reader, start, before if start == trimmed else reader.hash_at(start) or b"", start, None)


def _anchor(reader: Reader) -> tuple[int, bytes]:
    """Where the chain starts: at nothing, or where its own last retention event says that it was cut."""
    try:
        return int(reader.origin.get("through", 0)), bytes.fromhex(reader.origin.get("hash", "00" * 32))
    except (TypeError, ValueError, OverflowError):
        raise Broken(None, "The record of the last retention was changed.") from None


def _follow(
    reader: Reader, last: int, before: bytes, after: int, watch: Watch | None
) -> tuple[set[int], list[int]]:
    """Check each link. Gives the items that never ended, and the events that brought in a policy."""
    opened, policies, first = set(), [], last
    for rows in reader.strides(_COLUMNS, after=after):
        for seq, mark, hashed, stored in rows:
            last += 1
            if seq != last:
                cause = "This event is missing." if seq > last else "This event was put in afterwards."
                raise Broken(min(seq, last), cause)
            before = sha256(before + (hashed or b"")).digest()
            if before != stored:
                raise Broken(seq, "This event was changed or moved after it was written.")
            if mark is None:
                continue
            if mark > 0:
                opened.add(mark)
            elif mark < 0:
                opened.discard(-mark)
            else:
                policies.append(seq)
        if watch:
            watch((last - first) / (reader.head.seq - first))
    return opened, policies


def _check_tables(reader: Reader, opened: set[int], policy_events: list[int]) -> None:
    query = "SELECT seq, body FROM events WHERE seq = ?"
    named = {reader.parsed(*reader.rows(query, seq)[0]).get("policy") for seq in policy_events}
    for digest in named.union(reader.origin.get("policies", ())):
        reader.policy(str(digest))
    if opened != set(reader.open_items):
        raise Broken(None, "The list of open items does not agree with the events.")


def _check_earlier(reader: Reader, head: Head, trimmed: int, anchor: bytes) -> None:
    if head.journal != reader.head.journal:
        raise Broken(None, "The earlier head belongs to another journal.")
    if head.seq > reader.head.seq:
        cause = f"The end was cut off from here: the journal once reached event {head.seq}."
        raise Broken(reader.head.seq + 1, cause)
    if head.seq < trimmed:
        raise Broken(None, f"Retention has removed event {head.seq}. Check that head against the archive.")
    if head.hash != (anchor if head.seq == trimmed else reader.hash_at(head.seq)):
        raise Broken(
            head.seq, "This event, or one before it, was rewritten since the earlier head was taken."
        )
