"""Opening a station's journal, and noticing if it was removed, cut short or put back from a backup."""

from contextlib import suppress
from pathlib import Path

from screener_core.files.disk import read_bytes, write_safely
from screener_core.files.station_file import make_folder
from screener_core.journal.chain import Head, digest
from screener_core.journal.database import Damaged
from screener_core.journal.store import Journal
from screener_core.model.faults import Fault, InputError
from screener_core.workflows.station.setup import Station


def open_journal(station: Station, patience: float | None = None) -> Journal:
    """Going on from an earlier copy would give new items the codes of old ones, so it is refused."""
    make_folder(station.folder)
    path, last = station.journal_path, None
    with suppress(InputError):
        last = Head.parse(read_bytes(_head_file(station, path)).decode(errors="replace"))
    if last and not path.exists():
        raise _not_as_left(path, f"The journal is missing from {path.parent}.")
    journal = Journal(path, station.clock, patience)
    try:
        if last and not _continues(journal, last):
            raise _not_as_left(path, f"This is not the journal as the station left it, at event {last.seq}.")
    except InputError:
        journal.close()
        raise
    note_head(station, journal)
    return journal


def note_head(station: Station, journal: Journal) -> None:
    with suppress(InputError):  # An older head is still a true one.
        write_safely(_head_file(station, journal.path), f"{journal.head}\n".encode())


def _head_file(station: Station, journal: Path) -> Path:
    name = str(journal.relative_to(station.folder) if journal.is_relative_to(station.folder) else journal)
    return station.folder / f"head-{digest(name.encode(errors='replace'))[:8]}.txt"


def _continues(journal: Journal, last: Head) -> bool:
    trimmed = last.seq <= journal.origin.get("through", 0)
    return last.journal == journal.head.journal and (trimmed or journal.hash_at(last.seq) == last.hash)


def _not_as_left(path: Path, cause: str) -> Damaged:
    return Damaged(Fault(f"{cause} Put it back, or have the supervisor start a new one.", file=path.name))
