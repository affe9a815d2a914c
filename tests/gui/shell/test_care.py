import shutil
import subprocess
import sys

import pytest

from screener_core.workflows import autosave
from screener_core.workflows.projects import open_project
from screener_gui import crash
from screener_gui.analyst.shell import dialogs
from screener_gui.analyst.shell.autosave import left_behind
from screener_gui.analyst.shell.window import AnalystWindow
from screener_resources import EXAMPLES

COST = ("questions", 0, "cost")
DYING = """
import os, sys
from pathlib import Path
from screener_core.workflows.projects import open_project
from PySide6.QtCore import QCoreApplication
from screener_gui.analyst.document import Document
from screener_gui.analyst.shell.autosave import Autosave
application, path = QCoreApplication([]), Path(sys.argv[1])
document = Document(open_project(path), path.parent, path)
keeper = Autosave(document)
document.set(("questions", 0, "cost"), "half typed", "Change cost")
os._exit(0 if keeper.keep() else 1)
"""


def rename_outside(path):
    path.write_text(path.read_text(encoding="utf-8").replace('"Gate B"', '"Gate C"'), encoding="utf-8")


def test_work_survives_a_killed_program_and_is_offered_once(qtbot, prompts, gate_file):
    subprocess.run([sys.executable, "-c", DYING, str(gate_file)], check=True, timeout=100)
    for offered in (True, False):
        window = AnalystWindow()
        qtbot.addWidget(window)
        window.show()
        window.grab()
        assert window.start.recovery.isVisible() == offered
        window.close()
    rename_outside(gate_file)
    window.recover(*left_behind())
    document = window.desk.document
    assert (document.project.get(COST), document.path, document.modified) == ("half typed", gate_file, True)
    assert document.would_overwrite(gate_file)
    window.close_project()
    assert not autosave.copies()


def test_a_running_window_keeps_its_copy_to_itself_until_it_saves(window, desk):
    desk.document.set(COST, 9, "Change cost")
    assert crash._keep_work()
    assert [work.project.get(COST) for work in autosave.copies().values()] == [9]
    assert not left_behind()
    window.save()
    assert not autosave.copies()


def test_a_damaged_copy_is_passed_over():
    autosave.new_copy().write_text('{"project": [')
    assert not left_behind()


def test_a_change_by_another_program_can_be_reloaded_and_that_undone(desk, gate_file):
    desk.document.set(COST, 9, "Change cost")
    rename_outside(gate_file)
    desk.outside.look()
    assert desk.outside.isVisible()
    desk.outside.notice.button.click()
    assert (desk.document.name, desk.document.modified, desk.outside.isVisible()) == ("Gate C", False, False)
    desk.undo()
    assert desk.document.project.get(COST) == 9


@pytest.mark.parametrize(("choice", "name"), [("Cancel", "Gate C"), ("Yes", "Gate B")])
def test_saving_over_such_a_change_asks_first(window, desk, gate_file, monkeypatch, choice, name):
    monkeypatch.setattr(dialogs, "ask_to_overwrite", lambda *_: getattr(dialogs.Choice, choice))
    rename_outside(gate_file)
    assert window.save() == (choice == "Yes")
    assert open_project(gate_file).name == name


def test_a_changed_data_file_is_read_again_and_a_pack_carries_it(
    qtbot, window, prompts, tmp_path, monkeypatch
):
    data = shutil.copy(EXAMPLES / "goods-inward.csv", tmp_path / "goods-inward.csv")
    window.open_file(shutil.copy(EXAMPLES / "goods-inward.screener", tmp_path / "goods.screener"))
    document = window.desk.document
    qtbot.waitUntil(lambda: document.problem is not None)
    before = document.problem.fingerprint
    data.write_bytes(b"\n".join(data.read_bytes().splitlines()[:-9]))
    window.desk.outside.look()
    qtbot.waitUntil(lambda: document.problem.fingerprint != before)
    prompts.file = tmp_path / "sent.screenerpack"
    window.pack()
    qtbot.waitUntil(lambda: "Packed as" in window.status.news.text())
    monkeypatch.setattr(dialogs, "folder_to_use", lambda *_: tmp_path)
    chances = document.review.chances
    window.open_file(prompts.file)
    qtbot.waitUntil(lambda: window.desk.document.folder == tmp_path / "sent")
    qtbot.waitUntil(lambda: window.desk.document.review.chances == chances)
