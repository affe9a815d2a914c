import pytest
from PySide6.QtCore import Qt

from screener_core.workflows.projects import open_project
from screener_gui.analyst.document import Document
from screener_gui.analyst.frontier import FrontierPane
from screener_gui.analyst.pane import Workspace
from screener_gui.analyst.shell import dialogs
from screener_gui.analyst.study import State

# Small enough to work out by hand. A alone denies 20% of harmless items and 60% of threats for 0.21.
TWO_SENSORS = """
format = 1
name = "Two sensors"

[[sensors]]
id = "A"
label = "<b>Portal</b>"
cost = 0.01
bins = [{ label = "quiet", harmless = 0.8, threat = 0.4 }, { label = "alarm", harmless = 0.2, threat = 0.6 }]

[[sensors]]
id = "B"
cost = 0.1
bins = [{ label = "quiet", harmless = 0.9, threat = 0.5 }, { label = "alarm", harmless = 0.1, threat = 0.5 }]
"""


class Analyst:
    """Works the pane by mouse and keyboard."""

    def __init__(self, qtbot, monkeypatch, folder):
        self.qtbot, self.monkeypatch, self.folder, self.pane = qtbot, monkeypatch, folder, None

    def open(self, extra="", *, text=TWO_SENSORS):
        path = self.folder / "lane.screener"
        path.write_text(text + extra, encoding="utf-8")
        self.pane = pane = FrontierPane(Workspace(Document(open_project(path), self.folder)))
        self.qtbot.addWidget(pane)
        pane.resize(1084, 628)
        with self.qtbot.waitActive(pane):
            pane.show()
        self.wait()
        return pane

    def wait(self):
        pane = self.pane
        jobs = (pane.budgets.builder, pane.alarms.rivals, pane.limits.tracer)
        self.qtbot.waitUntil(
            lambda: (
                not (
                    pane.document.checking or pane.study.state is State.BUSY or any(one.busy for one in jobs)
                )
            ),
            timeout=60_000,
        )

    def click(self, button):
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton, pos=button.rect().center())
        self.wait()

    def tick(self, box):
        self.qtbot.keyClick(box, Qt.Key.Key_Space)
        self.wait()

    def solve(self):
        self.click(self.pane.solve_button)

    def ask(self, title):
        tabs = self.pane.tabs
        at = next(at for at in range(tabs.count()) if tabs.tabText(at) == title)
        self.qtbot.mouseClick(tabs, Qt.MouseButton.LeftButton, pos=tabs.tabRect(at).center())
        self.wait()

    def type(self, field, text):
        field.setFocus()
        field.selectAll()
        self.qtbot.keyClick(field, Qt.Key.Key_Delete)
        self.qtbot.keyClicks(field, text)
        self.qtbot.keyClick(field, Qt.Key.Key_Return)
        self.wait()

    def choose(self, box, text):
        box.setCurrentIndex(box.findText(text, Qt.MatchFlag.MatchStartsWith))
        box.activated.emit(box.currentIndex())
        self.wait()

    def export(self, entry, name):
        path, menu = self.folder / name, self.pane.export_menu
        self.monkeypatch.setattr(dialogs, "file_to_save", lambda *_: path)
        self.click(self.pane.export_button)
        next(action for action in menu.actions() if action.text() == entry).trigger()
        menu.close()
        self.qtbot.waitUntil(path.exists)
        return path.read_text(encoding="utf-8-sig")

    @property
    def headline(self):
        return self.pane.header.headline.text()

    @property
    def figures(self):
        return self.pane.study.candidate.policy.promise.figures


@pytest.fixture
def analyst(qtbot, monkeypatch, tmp_path):
    result = Analyst(qtbot, monkeypatch, tmp_path)
    yield result
    result.pane.workspace.close()
