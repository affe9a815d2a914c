import shutil

import pytest

from screener_gui.analyst.shell import dialogs
from screener_gui.analyst.shell.window import AnalystWindow
from screener_resources import EXAMPLES


class Prompts:
    """Stands in for the analyst at the dialogs that would block a test."""

    def __init__(self):
        self.choice, self.file, self.asked, self.told = dialogs.Choice.Discard, None, [], []

    def ask_to_save(self, _parent, name):
        self.asked.append(name)
        return self.choice


@pytest.fixture
def prompts(monkeypatch):
    result = Prompts()
    monkeypatch.setattr(dialogs, "ask_to_save", result.ask_to_save)
    monkeypatch.setattr(dialogs, "file_to_save", lambda *_: result.file)
    monkeypatch.setattr(dialogs, "tell", lambda _parent, text: result.told.append(text))
    return result


@pytest.fixture
def window(qtbot, prompts):
    result = AnalystWindow()
    qtbot.addWidget(result, before_close_func=lambda _: setattr(prompts, "choice", dialogs.Choice.Discard))
    result.resize(1280, 680)
    with qtbot.waitActive(result):
        result.show()
    return result


@pytest.fixture
def gate_file(tmp_path):
    return shutil.copy(EXAMPLES / "gate-b.screener", tmp_path / "gate.screener")


@pytest.fixture
def desk(qtbot, window, gate_file):
    window.open_file(gate_file)
    qtbot.waitUntil(lambda: window.desk.document.problem is not None)
    return window.desk
