import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel

from screener_core.files import keys as key_files
from screener_core.workflows.interview.plan import sequence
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

    def open(self, path=None, name="Ana"):
        """And sign in, if the window asks for that and there is a name."""
        self.window = CheckpointWindow(path, self.folder / "station")
        self.qtbot.addWidget(self.window)
        with self.qtbot.waitActive(self.window):
            self.window.show()
        QApplication.processEvents()
        if name and self.sheet and self.sheet.fields:
            self.fill(name)
        return self.window

    def fill(self, *texts):
        for text in texts:
            QApplication.focusWidget().insert(text)
            self.press(Qt.Key.Key_Return)

    def scan(self, text):
        self.now += 1
        for key in (*text, Qt.Key.Key_Return):
            self.qtbot.keyClick(QApplication.focusWidget(), key)
        self._wait()

    def crash(self):
        shift = self.window.shift
        shift.work._journal.close()
        shift.work = None
        self.window.close()

    def _wait(self):
        self.window.scanner.settle()
        QApplication.processEvents()
        self.qtbot.waitUntil(lambda: not self.window.pages.busy)

    @property
    def sheet(self):
        return self.window.pages.sheet

    @property
    def item(self):
        return self.window.shift.item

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
            self._wait()

    def click(self, button, after=1.0):
        self.now += after
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
        QApplication.processEvents()

    def reads(self):
        labels = [*self.window.findChildren(QLabel), *self.window.findChildren(QAbstractButton)]
        return "\n".join(label.text() for label in labels if label.isVisible())


@pytest.fixture
def operator(qtbot, tmp_path, monkeypatch):
    monkeypatch.setattr(key_files, "EFFORT", 4)
    result = Operator(qtbot, tmp_path)
    monkeypatch.setattr(keys, "monotonic", lambda: result.now)
    return result
