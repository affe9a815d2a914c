"""Backing a journal up, and removing its oldest events so that the rest still verifies."""

import os
import uuid
from contextlib import closing, suppress
from datetime import date
from pathlib import Path

from screener_core.journal import chain
from screener_core.journal.chain import Head
from screener_core.journal.database import Damaged, connect, journal_error, transaction
from screener_core.journal.reader import Reader
from screener_core.journal.store import INSERT, Journal
from screener_core.journal.verify import Watch, verify, verify_open


def back_up(path: Path, copy: Path, watch: Watch | None = None) -> Head:
    """A verified copy, made while the station goes on working. It replaces no file."""
    if copy.exists():
        raise journal_error(copy, "This exists already, and a backup replaces nothing. Choose another name.")
    aside = copy.with_name(f".{uuid.uuid4().hex}.saving")
    try:
        with Reader(path) as reader:
            _copy(reader, aside, copy, watch)
            checked = verify(aside, [reader.head], watch and (lambda share: watch(0.75 + share / 4)))
        if checked.fault:
            raise Damaged(verify(path).fault or checked.fault)
        aside.replace(copy)
    except OSError as error:
        raise journal_error(copy, f"The backup cannot be saved: {str(error.strerror).lower()}.") from None
    finally:
        with suppress(OSError):
            aside.unlink()
    _sync_folder(copy.parent)
    return reader.head


def _copy(reader: Reader, aside: Path, shown: Path, watch: Watch | None) -> None:
    # SQLite's own backup starts again after each write, so at a busy station it would never end.
    aside.touch()
    with closing(connect(aside)) as db, transaction(db, shown):
        for statement in chain.SCHEMA:
            db.execute(statement)
        for rows in reader.strides("item, kind, body, hash"):
            db.executemany(INSERT, rows)
            if watch and rows:
                watch(0.75 * rows[-1][0] / reader.head.seq)
        db.executemany("INSERT INTO open_items VALUES (?)", zip(reader.open_items))
        for (digest,) in reader.rows("SELECT digest FROM policies"):
            kept = reader.rows("SELECT digest, document FROM policies WHERE digest = ?", digest)
            db.executemany("INSERT INTO policies VALUES (?, ?)", kept)


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows cannot open a folder.
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def trim(journal: Journal, before: date, archive: Path | None = None, watch: Watch | None = None) -> int:
    """Remove the events before a day, as far as whole items allow, and say how many went.

    A new event records where the chain was cut. A broken chain is left alone, since it is evidence.
    """
    through, gone = _last_to_remove(journal, before), int(journal.origin.get("through", 0))
    if through <= gone:
        return 0
    if archive:
        back_up(journal.path, archive, watch)
    elif fault := verify_open(journal, watch=watch).fault:
        raise Damaged(fault)
    event = {
        "kind": chain.TRIMMED,
        "at": journal.now(),
        "journal": journal.head.journal,
        "before": before.isoformat(),
        "through": through,
        "hash": (journal.hash_at(through) or b"").hex(),
        "items": journal.last_item,
        "out": journal.sensors_out(),
        "policies": [digest for (digest,) in journal.rows("SELECT digest FROM policies")],
    }
    removal = ("DELETE FROM events WHERE seq <= ?", (through,))
    journal.append([event], ("DROP TRIGGER IF EXISTS no_deleting", ()), removal, (chain.NO_DELETING, ()))
    journal.origin = event
    return through - gone


def _last_to_remove(journal: Journal, before: date) -> int:
    through, day = 0, before.isoformat()
    for rows in journal.strides("json_extract(body, '$.at')"):
        kept = next((seq for seq, at in rows if str(at) >= day), None)
        through = rows[-1][0] if kept is None else kept - 1
        if kept is not None:
            break
    # Items are numbered as they begin, so the lowest number that must stay marks the place to cut.
    oldest_staying = "SELECT item FROM events WHERE item > 0 AND +seq > ? ORDER BY item LIMIT 1"
    while staying := [*journal.open_items, *(item for (item,) in journal.rows(oldest_staying, through))]:
        begun = journal.rows("SELECT min(seq) FROM events WHERE item > 0 AND item = ?", min(staying))[0][0]
        if begun is None or begun > through:
            break
        through = begun - 1
    return through
