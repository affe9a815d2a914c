"""The analyst's window, and a hand to work it with."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFileDialog

from screener_gui.analyst.shell.window import AnalystWindow
from screener_gui.jobs import JobRunner

GATE = """
format = 1
[[questions]]
id = "packed"
cost = 4
answers = { yes = 0.8, no = 0.2 }
[[questions]]
id = "route"
answers = { home = 0.5, abroad = 0.3, transit = 0.2 }
[[questions]]
id = "gift"
answers = { yes = 0.1, no = 0.9 }
[rule]
deny = 'not packed and route = "transit"'
"""


class Analyst:
    def __init__(self, qtbot, folder, monkeypatch):
        self.qtbot, self.folder, self._monkeypatch = qtbot, folder, monkeypatch
        self.window = AnalystWindow()
        self.window.resize(1280, 680)
        self.window.show()
        self.window.activateWindow()
        qtbot.waitUntil(self.window.isActiveWindow)

    @property
    def document(self):
        return self.window.desk.document

    @property
    def project(self):
        return self.document.project

    def write(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")
        return self.folder / name

    def open(self, pane, text=GATE):
        self.window.open_file(self.write("gate.screener", text))
        return self.go(pane)

    def go(self, pane):
        self.click(self.window.desk.rail.buttons[pane])
        return self.window.desk.shown

    def will_choose(self, path):
        self._monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path or ""), ""))

    def settle(self):
        QApplication.processEvents()
        while any(runner.busy for runner in self.window.findChildren(JobRunner)):
            self.qtbot.wait(5)
        QApplication.processEvents()

    def click(self, widget, **where):
        assert widget.isVisible()
        self._listener()
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton, **where)
        self.settle()

    def tick(self, box):
        self.click(box, pos=box.rect().adjusted(0, 0, 20 - box.width(), 0).center())

    def tab(self, tabs, at):
        self.click(tabs, pos=tabs.tabRect(at).center())

    def cell(self, view, row, column=0, **held):
        view.setFocus()
        self.click(view.viewport(), pos=view.visualRect(view.model().index(row, column)).center(), **held)

    def keys(self, text):
        for letter in text:
            self.qtbot.keyClicks(self._listener(), letter)
        self.settle()

    def press(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        self.qtbot.keyClick(self._listener(), key, modifier)
        self.settle()

    def control(self, key):
        self.press(key, Qt.KeyboardModifier.ControlModifier)

    def fill(self, field, text):
        assert field.isVisible()
        field.setFocus()
        field.selectAll()
        self.keys(text)
        self.press(Qt.Key.Key_Return)

    def fill_cell(self, view, row, column, text):
        self.cell(view, row, column)
        self.press(Qt.Key.Key_F2)
        self.fill(QApplication.focusWidget(), text)

    def pick(self, menu, text):
        """A button would open its menu in a loop of its own, which a test cannot get past."""
        if not menu.isVisible():
            menu.popup(self.window.pos())
        (action,) = [one for one in menu.actions() if one.text() == text]
        self.click(menu, pos=menu.actionGeometry(action).center())
        self._return_to_the_window()

    def choose(self, box, text):
        box.setFocus()
        self.keys(text)

    def _listener(self):
        if QApplication.activePopupWidget() is None:
            self._return_to_the_window()
        return QApplication.activePopupWidget() or QApplication.focusWidget()

    def _return_to_the_window(self):
        """With no window manager, nothing else gives the focus back after a popup."""
        if not self.window.isActiveWindow():
            self.window.activateWindow()
            self.qtbot.waitUntil(self.window.isActiveWindow)


@pytest.fixture
def analyst(qtbot, tmp_path, monkeypatch):
    hand = Analyst(qtbot, tmp_path, monkeypatch)
    qtbot.addWidget(hand.window, before_close_func=_drop_unsaved_work)
    return hand


def _drop_unsaved_work(window):
    if window.desk:
        window.desk.document.finish_typing()
        window.desk.document.history.setClean()
