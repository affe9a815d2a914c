"""Keys, policies, the passphrase and the journal's upkeep, from the supervisor's pages."""

from datetime import date, timedelta

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from screener_core.workflows.journal.care import verify
from screener_core.workflows.publishing.signing import new_key
from screener_gui.checkpoint import window as window_module
from tests.journal.sites import PHRASE, published

Key = Qt.Key
ENTER, ESCAPE, SUPERVISOR = Key.Key_Return, Key.Key_Escape, Key.Key_F10


@pytest.fixture
def choose(monkeypatch):
    def answer_with(path):
        for dialog in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, dialog, lambda *_: (str(path), ""))

    return answer_with


def skip(operator, days):
    shift = operator.window.shift
    later = shift.station.clock() + timedelta(days)
    operator.window.tick()
    shift.station.clock = shift.work._journal.clock = lambda: later
    operator.window.tick()


def test_a_key_made_and_trusted_here_shuts_out_unsigned_policies(operator, choose, tmp_path):
    operator.open(published(tmp_path))
    choose(tmp_path / "office")
    operator.press(SUPERVISOR, "2", "2")
    operator.fill(PHRASE, PHRASE)
    assert "Fingerprint" in operator.reads()
    operator.press(ENTER, ESCAPE, ESCAPE)
    assert "This policy is not signed" in operator.reads()
    assert not operator.view.isVisible()
    choose(published(tmp_path, 2, tmp_path / "office"))
    operator.press(ENTER)
    assert "Gate, version 2\nSigned" in operator.reads()
    operator.window.open_policy(published(tmp_path, 1, tmp_path / "office"))
    assert "version 2 has run here" in operator.reads()
    operator.press(ESCAPE)
    assert "Gate, version 2" in operator.reads()


def test_the_passphrase_guards_settings_policies_and_full_screen(operator, tmp_path, monkeypatch):
    window = operator.open(published(tmp_path))
    operator.press(SUPERVISOR, "4")
    operator.fill(PHRASE, "something else")
    assert "differ" in operator.reads()
    operator.press(ENTER)
    operator.fill(PHRASE)
    monkeypatch.setattr(window_module, "_SUPERVISOR_IDLE_SECONDS", -1)
    window.tick()
    operator.press(SUPERVISOR)
    operator.fill("a wrong guess")
    assert "not the supervisor's passphrase" in operator.reads()
    window.open_policy(published(tmp_path, 2))
    assert "Changing the policy needs the supervisor" in operator.reads()
    operator.press(ESCAPE, Key.Key_F11, Key.Key_F11, ESCAPE)
    assert window.isFullScreen()
    assert not window.close()
    operator.press(ESCAPE, Key.Key_F11)
    operator.fill(PHRASE)
    assert not window.isFullScreen()
    assert "Gate, version 1" in operator.reads()


def test_expiry_is_announced_and_the_successor_takes_over(operator, choose, tmp_path):
    key, today = tmp_path / "office", date.today()
    new_key(key, PHRASE)
    operator.open(published(tmp_path, 1, key))
    choose(tmp_path / "office.pub")
    operator.press(SUPERVISOR, "2", "1", ENTER, ESCAPE, ESCAPE)
    # The test policies are published in 2030.
    skip(operator, (date(2030, 3, 1) - today).days)
    operator.window.open_policy(published(tmp_path, 2, key, valid_until=date(2030, 3, 4)))
    assert "in 3 days" in operator.reads()
    choose(published(tmp_path, 3, key, valid_until=date(2030, 6, 1)))
    operator.press(SUPERVISOR, "1", "2", ESCAPE, ESCAPE)
    assert "version 2" in operator.reads()
    assert "last day" not in operator.reads()
    skip(operator, 4)
    assert "version 3" in operator.reads()
    operator.press("1")
    skip(operator, 100)
    assert operator.view.isVisible()
    while not operator.item.verdict:
        operator.press("1")
    operator.press(ENTER)
    assert "has expired" in operator.reads()


def test_export_backup_verification_and_retention(operator, choose, tmp_path):
    operator.open(published(tmp_path))
    while not operator.item.verdict:
        operator.press("1")
    code = operator.item.code
    choose(tmp_path / "day.csv")
    operator.press(ENTER, SUPERVISOR, "3", "3")
    assert code in (tmp_path / "day.csv").read_text(encoding="utf-8")
    operator.press("2")
    assert "The journal is whole" in operator.reads()
    choose(tmp_path / "copy.db")
    operator.press("4")
    assert verify(tmp_path / "copy.db").events
    operator.press("5")
    operator.fill("soon")
    assert "whole number" in operator.reads()
    operator.fill("7")
    operator.press(ESCAPE, ESCAPE)
    skip(operator, 10)
    operator.press(Key.Key_F12)
    assert "Your name or number" in operator.reads()
    checked = verify(operator.window.shift.station.journal_path)
    assert checked.trimmed
    assert not checked.fault


def test_a_station_with_no_name_invites_one(operator):
    operator.open()
    operator.press(Key.Key_F10)
    assert "Name this station" in operator.reads()
    operator.press("5")
    operator.fill("Desk 3")
    assert "Station name: Desk 3" in operator.reads()
