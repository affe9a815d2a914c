import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLabel

from screener_core.workflows.interview import sequence
from screener_core.workflows.policies import save_policy
from screener_core.workflows.projects import load_problem
from screener_gui.checkpoint import keys
from screener_gui.checkpoint.window import CheckpointWindow


class Operator:
    """Works one checkpoint window, by a clock that moves only when told to."""

    def __init__(self, qtbot, folder):
        self.qtbot, self.folder, self.now = qtbot, folder, 0.0

    def publish(self, project):
        path = self.folder / "desk.screener"
        path.write_text(f'format = 1\nname = "Desk"\n{project}', encoding="utf-8")
        save_policy(sequence(load_problem(path)).published(), path.with_suffix(".policy"))
        return path.with_suffix(".policy")

    def open(self, path):
        self.window = CheckpointWindow(path)
        self.qtbot.addWidget(self.window)
        with self.qtbot.waitActive(self.window):
            self.window.show()
        QApplication.processEvents()
        return self.window

    def run(self, project):
        return self.open(self.publish(project))

    @property
    def view(self):
        return self.window.view

    @property
    def screening(self):
        return self.view.desk.screening

    def press(self, *presses, after=1.0):
        for key in presses:
            self.now += after
            self.qtbot.keyClick(QApplication.focusWidget(), key)
            QApplication.processEvents()

    def click(self, button, after=1.0):
        self.now += after
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
        QApplication.processEvents()

    def reads(self):
        labels = self.window.findChildren(QLabel)
        return "\n".join(label.text() for label in labels if label.isVisible())


@pytest.fixture
def operator(qtbot, tmp_path, monkeypatch):
    result = Operator(qtbot, tmp_path)
    monkeypatch.setattr(keys, "monotonic", lambda: result.now)
    return result
