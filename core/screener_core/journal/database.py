"""Connecting to a journal's file, and putting SQLite's troubles into words."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from screener_core.model.faults import Fault, InputError

PATIENCE = 2.0
"""Seconds to wait for another program to let go of the file."""

_LOCKED = "Another program has the journal locked. Close that program, and try again."
_CAUSES = {
    sqlite3.SQLITE_FULL: "The disk is full. Make room, and try again.",
    sqlite3.SQLITE_BUSY: _LOCKED,
    sqlite3.SQLITE_LOCKED: _LOCKED,
    sqlite3.SQLITE_READONLY: "The journal is read-only, or was moved while it was open.",
    sqlite3.SQLITE_CANTOPEN: "The journal cannot be opened. Check that its folder exists and can be written.",
    sqlite3.SQLITE_IOERR: "The disk failed, or has no room. Check it, and try again.",
    sqlite3.SQLITE_NOTADB: "This is not a journal, or its start is damaged.",
}


class JournalError(InputError):
    """The journal cannot be read or written. The step that met this was not taken."""


class Locked(JournalError):
    """Another program holds the file, perhaps only for a moment."""


class Damaged(JournalError):
    """The file is a journal, but not as Screener left it."""


def journal_error(path: Path, cause: str) -> JournalError:
    return JournalError(Fault(cause, file=path.name))


def damaged(path: Path, cause: str) -> Damaged:
    advice = "Keep the file for the supervisor, and go on with a new journal."
    return Damaged(Fault(f"The journal is damaged: {cause}. {advice}", file=path.name))


@contextmanager
def explained(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.ProgrammingError:
        raise
    except sqlite3.Error as error:
        cause = _CAUSES.get(getattr(error, "sqlite_errorcode", 0) & 0xFF)
        if cause == _LOCKED:
            raise Locked(Fault(cause, file=path.name)) from None
        raise (journal_error(path, cause) if cause else damaged(path, str(error)[:80])) from None


def connect(path: Path, *, create: bool = False, patience: float | None = None) -> sqlite3.Connection:
    """Even a reader connects for writing where it may, since it may have to undo a step cut off midway."""
    if not create and not path.is_file():
        raise journal_error(path, f"There is no such file in {path.absolute().parent}.")
    patience = PATIENCE if patience is None else patience
    with explained(path):
        # A window opens a journal on one thread and may close it on another.
        return sqlite3.connect(path.absolute(), patience, isolation_level=None, check_same_thread=False)


@contextmanager
def transaction(db: sqlite3.Connection, path: Path, mode: str = "IMMEDIATE") -> Iterator[None]:
    with explained(path):
        db.execute(f"BEGIN {mode}")
        try:
            yield
            db.execute("COMMIT")
        except BaseException:
            with suppress(sqlite3.Error):
                db.rollback()
            raise


def comes_free(path: Path) -> bool:
    """Wait for another program to let go of the file. False if it still holds it after PATIENCE."""
    try:
        with closing(connect(path)) as db, transaction(db, path, "EXCLUSIVE"):
            return True
    except JournalError:
        return False


def claim(path: Path) -> sqlite3.Connection:
    """Become the only writer until the result is closed. The system lets go if the program dies."""
    real = path.resolve()
    if real.is_dir():
        raise journal_error(path, "This is a folder. Name a file for the journal.")
    with explained(path):
        lock = sqlite3.connect(f"{real}.lock", 0, isolation_level=None, check_same_thread=False)
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            lock.close()
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            cause = "Another Screener is writing to this journal. Close it, or use another journal."
            raise journal_error(path, cause) from None
    return lock
