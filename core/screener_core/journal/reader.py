"""Reading a journal. A reader holds up the writer, so every read here is short."""

import json
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Self

from screener_core.journal import chain
from screener_core.journal.chain import Body, Head
from screener_core.journal.database import connect, damaged, explained, journal_error, transaction

STRIDE = 4000


class Reader:
    """`head` and `open_items` are as they stood at opening. What is added later is not read."""

    def __init__(self, path: Path, db: sqlite3.Connection | None = None) -> None:
        self.path = path
        self.db = db or connect(path)
        try:
            with transaction(self.db, path, "DEFERRED"):
                self._check_format()
                self.origin = self.latest(chain.TRIMMED) or self.latest(chain.CREATED) or {}
                self.head = Head(str(self.origin.get("journal", "")), *self._end())
                self.open_items: list[int] = [item for (item,) in self.rows("SELECT item FROM open_items")]
        except BaseException:
            self.db.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.db.close()

    def _check_format(self) -> None:
        if self.rows("PRAGMA application_id") != [(chain.APPLICATION,)]:
            raise journal_error(self.path, "This is not a journal that Screener wrote.")
        if (version := self.rows("PRAGMA user_version")[0][0]) not in range(1, chain.FORMAT + 1):
            cause = f"This journal has format {version}, and this Screener reads up to {chain.FORMAT}."
            raise journal_error(self.path, cause)

    def _end(self) -> tuple[int, bytes]:
        found = self.rows("SELECT seq, CAST(hash AS BLOB) FROM events ORDER BY seq DESC LIMIT 1")
        return (found[0][0], found[0][1]) if found else (0, chain.START)

    def rows(self, query: str, *values: object) -> list[Any]:
        with explained(self.path):
            return self.db.execute(query, values).fetchall()

    def strides(self, columns: str, where: str = "1", after: int = -(2**63)) -> Iterator[list[Any]]:
        """Rows of (seq, columns…) up to the head, a few thousand events at a time."""
        query = f"SELECT seq, {columns} FROM events NOT INDEXED WHERE seq BETWEEN ? AND ? AND {where}"
        while True:
            first = self.rows("SELECT min(seq) FROM events WHERE seq > ?", after)[0][0]
            if first is None or first > self.head.seq:
                return
            after = min(first + STRIDE, self.head.seq)
            yield self.rows(f"{query} ORDER BY seq", first, after)

    def parsed(self, seq: int, text: str) -> Body:
        try:
            body = json.loads(text)
        except (ValueError, TypeError, RecursionError):
            body = None
        if not isinstance(body, dict):
            raise damaged(self.path, f"event {seq} cannot be read")
        return body

    def latest(self, kind: str) -> Body | None:
        """The last event of a kind that belongs to no item."""
        query = "SELECT seq, body FROM events WHERE item = 0 AND kind = ? ORDER BY seq DESC LIMIT 1"
        return next((self.parsed(*row) for row in self.rows(query, kind)), None)

    def events_of(self, item: int) -> list[Body]:
        query = "SELECT seq, body FROM events WHERE item > 0 AND item = ? AND seq <= ? ORDER BY seq"
        return [self.parsed(*row) for row in self.rows(query, item, self.head.seq)]

    def hash_at(self, seq: int) -> bytes | None:
        found = self.rows("SELECT CAST(hash AS BLOB) FROM events WHERE seq = ?", seq)
        return found[0][0] if found else None

    def policy(self, digest: str) -> Body:
        """The policy file that items ran under, without its signatures."""
        found = self.rows("SELECT CAST(document AS BLOB) FROM policies WHERE digest = ?", digest)
        if not found or chain.digest(found[0][0]) != digest:
            raise damaged(self.path, f"its copy of the policy {digest[:12]} is missing or changed")
        document: Body = json.loads(found[0][0])
        return document
