"""Opening, saving and leaving projects, and the Site pane as the simplest of editors."""

import os

import pytest
from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QAbstractButton, QApplication, QScrollArea, QWidget

from screener_core.workflows.projects import load_problem, open_project
from screener_gui.analyst.shell.dialogs import Choice
from screener_gui.analyst.shell.recent import recent_projects
from screener_resources import EXAMPLES

Key, CONTROL = Qt.Key, Qt.KeyboardModifier.ControlModifier


@pytest.fixture
def type_into(qtbot, desk):
    def type_into(field, text):
        desk.show_field(field)
        qtbot.keyClicks(QApplication.focusWidget(), text)

    return type_into


def test_save_takes_what_is_still_being_typed_and_keeps_comments(qtbot, window, gate_file, type_into):
    type_into(("site", "threat_prior"), "0,5%")
    qtbot.keyClick(QApplication.focusWidget(), Key.Key_S, CONTROL)
    assert load_problem(gate_file).site.threat_prior == 0.005
    assert "# The figures are made up." in gate_file.read_text(encoding="utf-8")
    assert not window.isWindowModified()


def test_undo_and_redo_by_key(qtbot, window, desk, type_into):
    type_into(("name",), "Gate C\r")
    assert (desk.rail.name.text(), window.isWindowModified()) == ("Gate C", True)
    qtbot.keyClick(QApplication.focusWidget(), Key.Key_Z, CONTROL)
    assert (QApplication.focusWidget().text(), window.isWindowModified()) == ("Gate B", False)
    qtbot.keyClick(QApplication.focusWidget(), Key.Key_Y, CONTROL)
    assert desk.document.name == "Gate C"


def test_a_bad_number_is_kept_and_explained_at_its_field(qtbot, desk, type_into):
    with qtbot.waitSignal(desk.document.reviewed):
        type_into(("site", "inspection_cost"), "lots\r")
    field = desk.shown.fields["site", "inspection_cost"]
    assert field.control.text() == "lots"
    assert "is not a number" in field.message.text()
    assert desk.rail.buttons["site"].accessibleName() == "Site, 1 problem"


@pytest.mark.parametrize(
    ("choice", "closes", "name"),
    [(Choice.Cancel, False, "Gate B"), (Choice.Discard, True, "Gate B"), (Choice.Save, True, "Gate C")],
)
def test_unsaved_work_is_asked_about(window, prompts, gate_file, type_into, choice, closes, name):
    type_into(("name",), "Gate C")
    prompts.choice = choice
    assert window.close() == closes
    assert prompts.asked == ["Gate C"]
    assert open_project(gate_file).name == name


def test_a_failed_save_loses_nothing(window, prompts, gate_file, type_into, monkeypatch):
    def full_disk(_descriptor):
        raise OSError(28, "No space left on device")

    before = gate_file.read_bytes()
    type_into(("name",), "Gate C")
    prompts.choice = Choice.Save
    monkeypatch.setattr(os, "fsync", full_disk)
    assert not window.close()
    assert "was not saved" in prompts.told[0]
    assert (gate_file.read_bytes(), window.desk.document.name) == (before, "Gate C")


def test_a_broken_file_leaves_the_open_project_alone(window, desk, prompts, tmp_path):
    (tmp_path / "broken.screener").write_text("format = 1\nname = ")
    window.open_file(tmp_path / "broken.screener")
    assert "broken.screener" in prompts.told[0]
    assert window.desk is desk


def test_recent_projects_reopen_until_they_are_gone(window, desk, prompts, gate_file):
    def click_recent():
        window.close_project()
        QApplication.processEvents()
        buttons = window.start.findChildren(QAbstractButton)
        next(one for one in buttons if one.isVisible() and one.accessibleName() == gate_file.name).click()

    click_recent()
    assert window.desk.document.path == gate_file
    gate_file.unlink()
    click_recent()
    assert "moved or deleted" in prompts.told[0]
    assert recent_projects() == []


def test_an_example_is_saved_as_a_copy_with_its_data(window, prompts, tmp_path):
    window.open_file(EXAMPLES / "goods-inward.screener")
    prompts.file = tmp_path / "mine.screener"
    assert window.save()
    assert (tmp_path / "goods-inward.csv").exists()
    assert load_problem(prompts.file).name == "Goods inward"


def test_arrow_keys_walk_the_rail_and_every_pane_fits(qtbot, window, desk):
    strays = []

    class Watch(QObject):
        def eventFilter(self, watched, event):
            if event.type() == QEvent.Type.Show and isinstance(watched, QWidget) and watched.isWindow():
                strays.append(type(watched).__name__)
            return False

    keys, watch, seen = list(desk.rail.buttons), Watch(), []
    desk.show_pane(keys[-1], browsing=True)
    QApplication.instance().installEventFilter(watch)
    for _ in keys:
        qtbot.keyClick(QApplication.focusWidget(), Key.Key_Down)
        QApplication.processEvents()
        seen.append(desk.shown.key)
    QApplication.instance().removeEventFilter(watch)
    assert (seen, strays) == (keys, [])
    qtbot.keyClick(QApplication.focusWidget(), Key.Key_2, CONTROL)
    assert desk.shown.key == keys[1]
    assert (window.width(), window.height()) == (1280, 680)
    assert desk.rail.findChild(QScrollArea).verticalScrollBar().maximum() == 0
