"""The operator's day at a station, by keys, and what the journal holds afterwards."""

import sqlite3
from contextlib import closing
from dataclasses import replace
from types import SimpleNamespace

import pytest
from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QApplication, QWidget

from screener_core.journal import database
from screener_core.journal.reader import Reader
from screener_core.policy.extending import after_interview
from screener_core.policy.nodes import Draw
from screener_core.workflows.journal.care import inspections_in, records_in, verify
from screener_core.workflows.policies import load_policy
from screener_core.workflows.station.setup import Station
from screener_gui.checkpoint.window import CheckpointWindow
from tests.gui.checkpoint.test_interview import BAGS, NO, YES
from tests.gui.checkpoint.test_readings import AGE, LANE, run
from tests.journal.sites import lane_with_fallback, published

Key = Qt.Key
ENTER, ESCAPE = Key.Key_Return, Key.Key_Escape


def journalled(operator, what=records_in):
    path = operator.window.shift.station.journal_path
    assert not verify(path).fault
    with Reader(path) as reader:
        return list(what(reader))


def configure(operator, **options):
    Station(operator.folder / "station").unlock().configure(**options)


def test_a_new_station_is_one_step_from_its_first_question(operator):
    operator.open(operator.publish(BAGS), name="")
    operator.press(ENTER)
    assert "Type your name" in operator.reads()
    operator.fill("Ana")
    assert "Not verified" in operator.reads()
    operator.press(YES, YES, ENTER)
    (record,) = journalled(operator)
    assert (record.operator, record.verdict) == ("Ana", "deny")
    assert record.station


def test_an_override_needs_a_reason_and_keeps_both_verdicts(operator):
    operator.run(BAGS)
    operator.press(YES, YES, Key.Key_F2, "1", ENTER)
    assert "needs a reason" in operator.reads()
    operator.scan("12345")
    assert operator.item.verdict == "deny"
    QApplication.focusWidget().clear()
    operator.fill("Sealed by customs")
    assert "Overridden. The policy said: Deny" in operator.reads()
    operator.press(ENTER, after=0.2)
    assert not journalled(operator)
    operator.press(ENTER)
    (record,) = journalled(operator)
    assert (record.verdict, record.advised, record.reason) == ("clear", "deny", "Sealed by customs")


def test_park_resume_void_and_an_inspection_by_code(operator):
    operator.run(BAGS)
    code = operator.item.code
    operator.press(YES, Key.Key_F4)
    operator.fill("Laboratory")
    operator.press(NO, Key.Key_F6)
    operator.fill("Entered twice")
    operator.press(Key.Key_F5)
    assert "Laboratory" in operator.reads()
    operator.press("1", YES)
    assert f"Code {code}" in operator.reads()
    operator.press(ENTER, Key.Key_F7)
    operator.fill("ABCDE-12345")
    assert "is not an item's code" in operator.reads()
    operator.fill(code.lower())
    operator.press("2")
    assert [(one.status, one.code == code) for one in journalled(operator)] == [
        ("voided", False),
        ("finished", True),
    ]
    assert [(one.code, one.threat) for one in journalled(operator, inspections_in)] == [(code, True)]


@pytest.mark.parametrize("references", ["off", "optional", "required"])
@pytest.mark.parametrize("project", [BAGS, AGE], ids=["buttons", "number"])
def test_a_scan_never_answers(operator, references, project):
    configure(operator, references=references)
    operator.run(project)
    operator.scan("1212-1212")
    assert not operator.item.screening.steps
    assert operator.item.reference == ("" if references == "off" else "1212-1212")
    operator.scan("21212121")
    assert not operator.item.screening.steps


def test_a_slow_burst_is_a_scan_and_a_key_that_stays_down_is_a_finger(operator, qtbot):
    configure(operator, references="optional")
    operator.run(BAGS)
    operator.now += 1
    qtbot.keyClick(operator.view, YES)
    assert operator.window.scanner._timer.interval() > 50
    qtbot.keyClicks(operator.view, "21")
    qtbot.waitUntil(lambda: operator.item.reference == "121")
    qtbot.keyPress(operator.view, YES)
    qtbot.waitUntil(lambda: len(operator.screening.steps) == 1)


def test_a_scanner_as_slow_as_a_finger_is_found_out(operator, qtbot):
    configure(operator, references="optional")
    operator.run(BAGS)
    operator.press(YES)
    qtbot.keyClicks(operator.view, "212\r")
    operator.window.scanner.settle()
    assert (operator.item.reference, operator.item.answers) == ("1212", ())
    assert operator.window.scanner.slow


def test_a_lane_goes_from_questions_on_to_sensors(operator):
    run(operator, after_interview(load_policy(operator.publish(BAGS)), LANE))
    operator.press(NO, NO)
    assert "Reading 1" in operator.reads()
    operator.press("1", *"25", ENTER, "4", ENTER, ENTER)
    (record,) = journalled(operator)
    assert (record.verdict, [answer for _, answer in record.answers]) == (
        "deny",
        ["no", "no", "calm", "25", "4"],
    )


def test_a_scan_begins_the_next_item_or_takes_up_a_parked_one(operator):
    configure(operator, references="required")
    operator.run(BAGS)
    operator.scan("BAG-1")
    operator.press(YES, Key.Key_F4, ENTER)
    operator.scan("BAG-1")
    operator.press(YES)
    operator.scan("BAG-2")
    assert [(one.reference, one.verdict) for one in journalled(operator)] == [("BAG-1", "deny")]
    assert operator.item.reference == "BAG-2"


def test_an_instrument_may_type_its_reading(operator):
    run(operator, LANE)
    operator.press("1")
    operator.scan("9.5")
    assert operator.screening.verdict == "clear"


def test_after_a_crash_the_item_is_offered_once_with_its_draw(operator):
    run(operator, replace(LANE, nodes=(*LANE.nodes, Draw((0.5, 0.5), (4, 4))), root=5))
    operator.press("1")
    before = operator.item
    operator.crash()
    operator.open()
    assert before.code in operator.reads()
    operator.press(ENTER)
    assert (operator.item.code, operator.screening.events) == (before.code, before.screening.events)
    operator.crash()
    operator.open()
    operator.press(ESCAPE)
    operator.crash()
    operator.open()
    assert operator.sheet is None
    assert "Parked: 1" in operator.reads()


def test_a_sensor_out_of_service_brings_the_fallback_and_its_figures(operator):
    run(operator, lane_with_fallback(operator.folder))
    operator.press(Key.Key_F8, "1")
    operator.fill("Tube failed")
    assert operator.screening.next_test.id == "dog"
    assert "Not cleared: 30% (usually 10%)" in operator.reads()
    operator.press(Key.Key_F8, "1")
    assert operator.screening.next_test.id == "xray"
    assert "usually" not in operator.reads()


def test_a_sensor_that_is_out_is_no_news_under_a_policy_without_it(operator):
    run(operator, LANE)
    operator.press(Key.Key_F8, "1", ENTER)
    assert "Out of service: Sniffer dog" in operator.reads()
    operator.window.open_policy(operator.publish(BAGS))
    assert operator.screening.next_test.id == "gift"
    assert "Out of service" not in operator.reads()


def test_a_locked_journal_stops_screening_until_the_step_is_recorded(operator, monkeypatch):
    monkeypatch.setattr(database, "PATIENCE", 0.01)
    operator.run(BAGS)
    with closing(sqlite3.connect(operator.window.shift.station.journal_path)) as other:
        other.execute("BEGIN EXCLUSIVE")
        operator.press(YES, YES, NO, ENTER)
        assert "has the journal locked" in operator.reads()
        assert not operator.view.isVisible()
    operator.press(ENTER)
    assert operator.item.answers == (("gift", "yes"),)


def test_a_brief_lock_is_waited_out_with_the_window_alive_and_keys_doing_nothing(operator, qtbot):
    window = operator.run(BAGS)
    with closing(sqlite3.connect(window.shift.station.journal_path)) as other:
        other.execute("BEGIN EXCLUSIVE")
        for key in (YES, NO):
            operator.now += 1
            qtbot.keyClick(QApplication.focusWidget(), key)
            window.scanner.settle()
            assert "Waiting for the journal" in operator.reads()
    qtbot.waitUntil(operator.view.isVisible)
    assert operator.item.answers == (("gift", "yes"),)


def test_the_window_opens_no_taller_than_the_screen(operator, monkeypatch):
    screen = SimpleNamespace(availableSize=lambda: QSize(1280, 680))
    monkeypatch.setattr(CheckpointWindow, "screen", lambda _: screen)
    assert operator.run(BAGS).size() == QSize(1280, 640)


def test_a_long_shift_makes_no_new_widgets(operator):
    window = operator.run(BAGS)
    operator.press(YES, YES, ENTER, NO, NO, ENTER)
    made = set(window.findChildren(QWidget))
    operator.press(YES, YES)
    assert "Deny" in operator.reads()
    operator.press(ENTER, NO, NO)
    assert "Deny" not in operator.reads()
    assert "Liquids?" not in operator.reads()
    assert set(window.findChildren(QWidget)) <= made


def test_a_full_disk_stops_screening_and_loses_nothing(operator):
    operator.run(BAGS)
    db = operator.window.shift.work._journal.db
    db.execute("PRAGMA max_page_count = 1")
    presses = 0
    while operator.sheet is None:
        operator.press((YES, YES, ENTER)[presses % 3])
        presses += 1
    assert "The disk is full" in operator.reads()
    db.execute("PRAGMA max_page_count = 100000")
    operator.press(ENTER)
    assert (len(journalled(operator)), len(operator.screening.steps)) == divmod(presses, 3)


def test_a_damaged_journal_is_kept_and_a_new_one_started(operator):
    operator.run(BAGS).close()
    (operator.folder / "station" / "journal.db").unlink()
    operator.open()
    assert "The journal is missing" in operator.reads()
    operator.press(Key.Key_F2, ENTER)
    operator.fill("Ana")
    assert "Undecided" in operator.reads()


def test_a_journal_changed_behind_its_back_is_opened_again(operator):
    operator.run(BAGS)
    operator.press(YES)
    with closing(sqlite3.connect(operator.window.shift.station.journal_path)) as other, other:
        other.execute("INSERT INTO events SELECT max(seq) + 1, 0, 'stray', '{}', x'00' FROM events")
    operator.press(YES)
    assert "Another program has changed the journal" in operator.reads()
    operator.press(ESCAPE)
    assert "The journal is damaged" in operator.reads()
    operator.press(Key.Key_F2, ENTER)
    assert (operator.item.number, operator.item.operator) == (1, "Ana")


def test_a_second_window_waits_for_the_first(operator):
    first = operator.run(BAGS)
    operator.open()
    assert "Another Screener is writing" in operator.reads()
    first.close()
    operator.press(ENTER)
    assert "Your name or number" in operator.reads()


def test_one_file_s_refusal_is_not_shown_over_the_next(operator):
    window = operator.open(published(operator.folder, 2))
    window.open_policy(operator.folder / "absent.policy")
    assert "absent.policy" in operator.reads()
    window.open_policy(published(operator.folder, 1))
    assert "Going back needs the supervisor" in operator.reads()
    assert "absent.policy" not in operator.reads()
