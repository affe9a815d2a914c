"""Writing a journal: one program at a time, and each step on disk before `append` returns."""

import secrets
import sqlite3
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from datetime import datetime
from pathlib import Path

from screener_core.journal import chain
from screener_core.journal.chain import Body, Head
from screener_core.journal.database import claim, connect, damaged, explained, journal_error, transaction
from screener_core.journal.reader import Reader
from screener_core.journal.verify import Broken, check_end

Clock = Callable[[], datetime]
CHECKED_AT_OPENING = 500
INSERT = "INSERT INTO events VALUES (?, ?, ?, ?, ?)"


def local_time() -> datetime:
    return datetime.now().astimezone()


def stamp(clock: Clock) -> str:
    return clock().isoformat(timespec="milliseconds")


class Journal(Reader):
    """Makes the file if there is none. `head` and `open_items` follow what is appended."""

    def __init__(self, path: Path, clock: Clock = local_time, patience: float | None = None) -> None:
        self.clock = clock
        with ExitStack() as undo:
            self._lock = claim(path)
            undo.callback(self._lock.close)
            db = connect(path, create=True, patience=patience)
            undo.callback(db.close)
            _prepare(db, path, clock)
            super().__init__(path, db)
            try:
                check_end(self, CHECKED_AT_OPENING)
            except Broken as broken:
                raise damaged(path, f"its chain breaks at event {broken.seq or 1}") from None
            newest = self.rows("SELECT max(item) FROM events WHERE item > 0")[0][0]
            self.last_item: int = max(newest or 0, self.origin.get("items", 0))
            undo.pop_all()

    def close(self) -> None:
        super().close()
        self._lock.close()

    def now(self) -> str:
        return stamp(self.clock)

    def append(self, events: Iterable[Body], *statements: tuple[str, tuple[object, ...]]) -> None:
        """All of these reach the disk, with the statements, or else none does and JournalError says why."""
        seq, last, rows = self.head.seq, self.head.hash, []
        opened, newest = set(self.open_items), self.last_item
        for event in events:
            seq, item, kind, body = seq + 1, event.get("item", chain.NO_ITEM), event["kind"], _text(event)
            last = chain.link(last, seq, item, kind, body)
            rows.append((seq, item, kind, body, last))
            if kind == chain.BEGUN:
                opened.add(item)
                newest = max(newest, item)
            elif kind in chain.ENDINGS:
                opened.discard(item)
        with transaction(self.db, self.path):
            if self._end() != (self.head.seq, self.head.hash):
                raise journal_error(self.path, "Another program has changed the journal. Open it again.")
            self.db.executemany(INSERT, rows)
            self.db.executemany("INSERT INTO open_items VALUES (?)", zip(opened.difference(self.open_items)))
            self.db.executemany("DELETE FROM open_items WHERE item = ?", zip(set(self.open_items) - opened))
            for statement in statements:
                self.db.execute(*statement)
        self.head, self.open_items, self.last_item = (
            Head(self.head.journal, seq, last),
            sorted(opened),
            newest,
        )

    def adopt(self, document: str, about: Body) -> None:
        """Keep a policy, so that its items can be resumed and replayed whatever becomes of its file."""
        digest = chain.digest(document.encode())
        event = {"kind": chain.POLICY, "at": self.now(), "policy": digest, **about}
        self.append([event], ("INSERT OR IGNORE INTO policies VALUES (?, ?)", (digest, document)))

    def sensors_out(self) -> tuple[str, ...]:
        return tuple((self.latest(chain.SERVICE) or self.origin).get("out", ()))


def _text(event: Body) -> str:
    """Half a surrogate pair, as a file name or a paste can bring, is kept as a JSON escape."""
    text = chain.as_json(event)
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def _prepare(db: sqlite3.Connection, path: Path, clock: Clock) -> None:
    with explained(path):
        db.execute("PRAGMA synchronous = EXTRA")
        db.execute("PRAGMA fullfsync = ON")
        db.execute("PRAGMA secure_delete = ON")
        if db.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
            return
    first = {
        "kind": chain.CREATED,
        "at": stamp(clock),
        "journal": secrets.token_hex(8),
        "format": chain.FORMAT,
    }
    row = 1, chain.NO_ITEM, chain.CREATED, _text(first)
    with transaction(db, path):
        for statement in chain.SCHEMA:
            db.execute(statement)
        db.execute(INSERT, (*row, chain.link(chain.START, *row)))
