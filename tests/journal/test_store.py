import hashlib
import shutil
import sqlite3
from contextlib import closing
from datetime import date
from pathlib import Path

import pytest

from screener_core.journal import database, reader
from screener_core.journal.codes import code_of, number_in, read_code
from screener_core.journal.database import Damaged, JournalError
from screener_core.journal.keeping import back_up, trim
from screener_core.journal.store import Journal
from screener_core.journal.verify import verify
from screener_core.model.faults import InputError
from screener_core.workflows.journal.ledger import merge
from tests.journal.killing import kill_once
from tests.journal.sites import Clock, published, station_with

SAMPLE = Path(__file__).with_name("format-1.sql")


def event(kind, item=None, day=1, **more):
    return {"kind": kind, "at": f"2030-03-0{day}T08:00:00+00:00", **({"item": item} if item else {}), **more}


@pytest.fixture
def path(tmp_path, monkeypatch):
    """Events 2 to 13: four items, one a day."""
    monkeypatch.setattr(reader, "STRIDE", 3)
    monkeypatch.setattr(database, "PATIENCE", 0.01)
    with Journal(tmp_path / "j.db", Clock()) as journal:
        for item in 1, 2, 3, 4:
            journal.append(event(kind, item, item, text="é") for kind in ("begun", "answered", "finished"))
    return tmp_path / "j.db"


def tamper(path, script):
    with closing(sqlite3.connect(path)) as db:
        for (name,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
            db.execute(f"DROP TRIGGER {name}")
        db.executescript(script)


def test_the_chain_is_as_the_manual_describes_it(path):
    last = bytes(32)
    with closing(sqlite3.connect(path)) as db:
        for *parts, stored in db.execute("SELECT seq, item, kind, body, hash FROM events ORDER BY seq"):
            last = hashlib.sha256(last + "|".join(map(str, parts)).encode()).digest()
            assert stored == last
    assert (verify(path).events, verify(path).head.hash, verify(path).fault) == (13, last, None)


@pytest.mark.parametrize(
    ("change", "first_bad"),
    [
        ("UPDATE events SET body = replace(body, 'é', 'e') WHERE seq >= 6", 6),
        ("UPDATE events SET body = CAST(x'ff' AS TEXT) WHERE seq = 6", 6),
        ("UPDATE events SET kind = 'voided' WHERE seq = 13", 13),
        ("UPDATE events SET item = 1 WHERE seq = 5", 5),
        ("DELETE FROM events WHERE seq = 4", 4),
        ("DELETE FROM events WHERE seq < 5", 1),
        ("DELETE FROM events", 1),
        ("INSERT INTO events SELECT -4, item, kind, body, hash FROM events WHERE seq = 3", -4),
        (
            "UPDATE events SET seq = -seq WHERE seq IN (7, 8);UPDATE events SET seq = 15 + seq WHERE seq < 0",
            7,
        ),
        ("INSERT INTO open_items VALUES (2)", None),
        ("DROP TABLE events", None),
    ],
)
def test_verification_names_the_first_bad_event(path, change, first_bad):
    tamper(path, change)
    verification = verify(path)
    assert verification.fault
    assert verification.first_bad == first_bad


@pytest.mark.parametrize(
    "slip",
    ["DELETE FROM events", "UPDATE events SET item = 9", "REPLACE INTO events VALUES (3, 0, '', '', '')"],
)
def test_ordinary_tools_cannot_change_it_by_accident(path, slip):
    with closing(sqlite3.connect(path)) as db, pytest.raises(sqlite3.IntegrityError, match="append-only"):
        db.execute(slip)


def test_an_earlier_head_shows_an_end_that_was_cut_off_or_written_anew(path):
    head = verify(path).head
    tamper(path, "DELETE FROM events WHERE seq > 10")
    assert verify(path).fault is None
    assert verify(path, [head]).first_bad == 11
    with Journal(path) as journal:
        journal.append([event("signed in")] * 5)
    assert "rewritten" in str(verify(path, [head]))


def test_there_is_one_writer_at_a_time(path):
    with Journal(path), pytest.raises(JournalError, match="Another Screener"):
        Journal(path)
    Journal(path).close()


def test_a_full_disk_or_a_lock_fails_the_whole_step_which_can_be_taken_again(path):
    step = [event("begun", 5), event("answered", 5, text="x" * 20_000)]
    with Journal(path) as journal, closing(sqlite3.connect(path, isolation_level=None)) as other:
        journal.db.execute("PRAGMA max_page_count = 1")
        with pytest.raises(JournalError, match="disk is full"):
            journal.append(step)
        journal.db.execute("PRAGMA max_page_count = 100000")
        other.executescript("BEGIN; SELECT count(*) FROM events")
        with pytest.raises(JournalError, match="locked"):
            journal.append(step)
        other.execute("ROLLBACK")
        assert (journal.head.seq, journal.open_items, journal.last_item) == (13, [], 4)
        journal.append(step)
    assert (verify(path).events, verify(path).fault) == (15, None)


def test_a_damaged_newer_or_foreign_file_is_refused_and_left_alone(path):
    def refused(name, spoil, error, said):
        spoil(copy := Path(shutil.copy(path, path.with_name(name))))
        before = copy.read_bytes()
        with pytest.raises(error, match=said):
            Journal(copy)
        assert copy.read_bytes() == before

    refused("cut", lambda copy: copy.write_bytes(copy.read_bytes()[:9000]), Damaged, "damaged")
    refused("edited", lambda copy: tamper(copy, "DELETE FROM events WHERE seq = 9"), Damaged, "event 9")
    refused("newer", lambda copy: tamper(copy, "PRAGMA user_version = 2"), JournalError, "format 2")
    refused("foreign", lambda copy: tamper(copy, "PRAGMA application_id = 0"), JournalError, "not a journal")
    refused("text", lambda copy: copy.write_text("a,b\n" * 99), JournalError, "not a journal")


def test_a_backup_is_the_journal_as_it_stood_although_work_goes_on(path):
    with Journal(path) as journal:
        journal.append([event("begun", 5)])
        before = journal.head
        head = back_up(path, path.with_name("copy"), lambda _: journal.append([event("finished", 5)]))
    assert head == before == verify(path.with_name("copy")).head
    with pytest.raises(JournalError, match="exists already"):
        back_up(path, path.with_name("copy"))


def test_retention_leaves_a_journal_that_verifies_and_counts_on(path):
    with Journal(path, Clock()) as journal:
        head = journal.head
        assert trim(journal, date(2030, 3, 3), path.with_name("archive")) == 7
        assert (verify(path, [head]).fault, verify(path).trimmed) == (None, 7)
        assert verify(path.with_name("archive")).head == head
        assert trim(journal, date(2030, 3, 3)) == 0
        assert trim(journal, date(2030, 3, 9)) == 7
    with Journal(path) as journal:
        assert (journal.last_item, journal.head.journal, verify(path).fault) == (4, head.journal, None)


def test_retention_keeps_items_whole_and_cannot_hide_a_removal(path):
    with Journal(path, Clock()) as journal:
        journal.append([event("begun", 5, 5), event("begun", 6, 5), event("finished", 5, 5)])
        journal.append([event("finished", 6, 7)])
        assert trim(journal, date(2030, 3, 6)) == 13
    tamper(path, "DELETE FROM events WHERE seq = 14")
    assert verify(path).first_bad == 14


def test_a_code_survives_retyping_and_any_one_slip_is_caught():
    journal = "0123456789abcdef"
    for number in 1, 31, 12_345, 32**4, 10**9:
        code = code_of(journal, number)
        assert number_in(read_code(code.lower().replace("0", "o").replace("-", " ")), journal) == number
    plain = code_of(journal, 54_321).replace("-", "")
    slips = {plain[:at] + other + plain[at + 1 :] for at in range(10) for other in "0123456789ABCXYZ"}
    slips |= {plain[:at] + plain[at + 1] + plain[at] + plain[at + 2 :] for at in range(9)}
    for slip in slips - {plain}:
        with pytest.raises(InputError):
            read_code(slip)


def test_a_journal_of_format_1_still_verifies_and_replays(tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as db:
        db.executescript(SAMPLE.read_text(encoding="utf-8"))
    ledger = merge([tmp_path / "old.db"])
    assert not ledger.warnings
    assert [(one.status, one.verdict) for one in ledger.records] == [
        ("finished", "deny"),
        ("finished", "refer"),
        ("voided", ""),
        ("parked", ""),
    ]
    assert [ledger.replay(one)[-1].kind for one in ledger.records] == [
        "inspected",
        "finished",
        "voided",
        "parked",
    ]
    Journal(tmp_path / "old.db").close()


def test_no_acknowledged_step_is_lost_or_doubled_when_the_program_is_killed(tmp_path):
    station = station_with(published(tmp_path, fair_share=0.5))
    assert sum(kill_once(station.folder, seed) for seed in range(3)) >= 3
