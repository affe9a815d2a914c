"""The journal's format: its tables, its kinds of event, and the hash that chains each to the last."""

import hashlib
import json
import re
from dataclasses import dataclass
from typing import Any

from screener_core.model.faults import Fault, InputError, quoted

FORMAT = 1
APPLICATION = int.from_bytes(b"Scrn")
NO_ITEM = 0
START = bytes(32)

CREATED, TRIMMED, POLICY, SERVICE, INSPECTED = "created", "trimmed", "policy", "service", "inspected"
SIGNED_IN, SIGNED_OUT, SETTINGS = "signed in", "signed out", "settings"
BEGUN, REFERENCED, DECIDED, OVERRIDDEN = "begun", "referenced", "decided", "overridden"
PARKED, RESUMED, FINISHED, VOIDED, LAPSED = "parked", "resumed", "finished", "voided", "lapsed"
ENDINGS = frozenset({FINISHED, VOIDED, LAPSED})

Body = dict[str, Any]
"""An event. It has a `kind`, a time `at` and, if it belongs to an item, that item's number as `item`."""

_REFUSE = "BEGIN SELECT RAISE(ABORT, 'a journal is append-only'); END"
NO_DELETING = f"CREATE TRIGGER no_deleting BEFORE DELETE ON events {_REFUSE}"
SCHEMA = (
    f"PRAGMA application_id = {APPLICATION}",
    f"PRAGMA user_version = {FORMAT}",
    "CREATE TABLE events (seq INTEGER PRIMARY KEY, item INTEGER NOT NULL, kind TEXT NOT NULL,"
    " body TEXT NOT NULL, hash BLOB NOT NULL)",
    "CREATE INDEX by_item ON events (item) WHERE item > 0",
    "CREATE INDEX by_kind ON events (kind) WHERE item = 0",
    "CREATE TABLE policies (digest TEXT PRIMARY KEY, document TEXT NOT NULL)",
    "CREATE TABLE open_items (item INTEGER PRIMARY KEY)",
    NO_DELETING,
    f"CREATE TRIGGER no_editing BEFORE UPDATE ON events {_REFUSE}",
    # INSERT OR REPLACE removes a row without firing the trigger on deleting.
    "CREATE TRIGGER no_replacing BEFORE INSERT ON events"
    f" WHEN NEW.seq <= (SELECT max(seq) FROM events) {_REFUSE}",
)
HASHED = "CAST(seq || '|' || item || '|' || kind || '|' || body AS BLOB)"
"""What `link` hashes, spelt in SQL."""

HEAD = re.compile(r"([0-9a-f]{16}):([0-9]{1,18}):([0-9a-f]{64})")

as_json = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode


def link(before: bytes, seq: int, item: int, kind: str, body: str) -> bytes:
    return hashlib.sha256(before + f"{seq}|{item}|{kind}|{body}".encode()).digest()


@dataclass(frozen=True)
class Head:
    """The end of a chain. Kept elsewhere, it shows later whether anything up to here was cut or rewritten."""

    journal: str
    seq: int
    hash: bytes

    def __str__(self) -> str:
        return f"{self.journal}:{self.seq}:{self.hash.hex()}"

    @classmethod
    def parse(cls, text: str) -> "Head":
        if not (parts := HEAD.fullmatch(text.strip().lower())):
            raise InputError(Fault(f"{quoted(text)} is neither a journal's head nor an export with one."))
        return cls(parts[1], int(parts[2]), bytes.fromhex(parts[3]))


def digest(document: bytes) -> str:
    return hashlib.sha256(document).hexdigest()
