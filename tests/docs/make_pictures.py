"""Makes the manual's pictures, by taking the steps of its three first lessons in the real windows.

    .venv/bin/python tests/docs/make_pictures.py [FOLDER]

Controls are found by the names that the lessons use, so a lesson that no longer works stops the script.
It prints each headline, to hold the lessons' figures against.
"""

import os
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

from PySide6.QtCore import QEventLoop, QRect, QSettings, Qt, QTimer
from PySide6.QtGui import QColor, QImage, QPainter, QTextCursor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QLineEdit,
    QPlainTextEdit,
    QTabBar,
    QTableView,
    QWidget,
)

from screener_core.workflows.machine import use_one_thread_for_algebra
from screener_gui.analyst.shell.window import AnalystWindow
from screener_gui.analyst.study import State
from screener_gui.application import create_application
from screener_gui.checkpoint.verdict import VerdictStage
from screener_gui.jobs import JobRunner
from screener_gui.theme import LIGHT, theme

Control = TypeVar("Control", bound=QWidget)
_PATIENCE_SECONDS = 120
_QUIET_TURNS = 10  # Longer than any pane waits for typing to end.
_FLAT_COLOURS = 12


class Learner:
    def __init__(self, folder: Path) -> None:
        self.folder, self.window = folder, AnalystWindow()
        self.window.show()
        self.window.resize(1280, 680)
        self.wait()

    def find(self, kind: type[Control], name: str) -> Control:
        for one in self.window.findChildren(kind):
            if one.isVisible() and name in (one.accessibleName(), getattr(one, "text", str)()):
                return one
        raise LookupError(f'No control named "{name}" is in view.')

    def click(self, name: str) -> None:
        self.find(QAbstractButton, name).click()
        self.wait()

    def type(self, name: str, text: str) -> None:
        field = self.find(QLineEdit, name)
        field.setFocus()
        field.selectAll()
        QTest.keyClicks(field, text)
        self.press(Qt.Key.Key_Return)

    def choose(self, name: str, text: str) -> None:
        box = self.find(QComboBox, name)
        place = [box.itemText(at) for at in range(box.count())].index(text)
        box.setCurrentIndex(place)
        box.activated.emit(place)
        self.wait()

    def open_tab(self, text: str) -> None:
        for bar in filter(QWidget.isVisible, self.window.findChildren(QTabBar)):
            if text in (texts := [bar.tabText(at) for at in range(bar.count())]):
                bar.setCurrentIndex(texts.index(text))
                return self.wait()
        raise LookupError(f'No tab named "{text}" is in view.')

    def press(self, *keys: Qt.Key) -> None:
        for key in keys:
            QTest.keyClick(QApplication.focusWidget() or self.window, key)
            self.wait()

    def wait(self) -> None:
        deadline, quiet = time.monotonic() + _PATIENCE_SECONDS, 0
        while quiet < _QUIET_TURNS:
            if time.monotonic() > deadline:
                raise TimeoutError("The window is still at work.")
            loop = QEventLoop()
            QTimer.singleShot(60, loop.quit)
            loop.exec()
            quiet = 0 if any(one.busy for one in self.window.findChildren(JobRunner)) else quiet + 1

    def read(self) -> None:
        assert self.window.desk
        for study in self.window.desk.workspace.studies.values():
            assert study.state is not State.BUSY
            print(study.candidate.headline if study.candidate else "No policy.", flush=True)

    def verdict(self) -> str:
        [stage] = filter(QWidget.isVisible, self.window.findChildren(VerdictStage))
        return stage.accessibleName()

    def picture(self, name: str, *, rail: bool = False) -> None:
        """Without the status bar, which tells how long the solving took."""
        assert self.window.desk
        desk = self.window.desk
        if focused := QApplication.focusWidget():
            focused.clearFocus()
        _save((desk if rail else desk.shown).grab().toImage(), self.folder / f"{name}.png")

    def finish(self) -> None:
        assert self.window.desk
        self.window.desk.document.history.setClean()
        self.window.close()


def interview(learner: Learner) -> None:
    learner.click("Gate B")
    learner.read()
    learner.picture("interview-plan", rail=True)
    learner.click("Questions")
    learner.type("Cost", "20")
    learner.picture("interview-questions")
    learner.press(Qt.Key.Key_F5)
    learner.read()
    learner.click("Rule")
    rule = learner.find(QPlainTextEdit, "Deny when")
    rule.setFocus()
    rule.moveCursor(QTextCursor.MoveOperation.End)
    rule.insertPlainText(
        " or gift and not sealed"
    )  # Keys would open a list, which keeps the focus offscreen.
    learner.press(Qt.Key.Key_F5)
    learner.read()
    learner.click("Try it")
    learner.press(Qt.Key.Key_2, Qt.Key.Key_1)
    print(learner.verdict())
    learner.picture("interview-try")
    learner.click("Publish")
    learner.find(QAbstractButton, "Publish to a file…")


def frontier(learner: Learner) -> None:
    learner.click("Cargo lane")
    learner.read()
    learner.type("The budget", "20")
    learner.read()
    learner.picture("frontier", rail=True)
    learner.click("Pin this curve")
    learner.click("Sensors")
    table = learner.find(QTableView, "Sensors")
    table.setFocus()
    table.setCurrentIndex(table.model().index(3, 2))
    learner.press(Qt.Key.Key_4, Qt.Key.Key_Return)
    table.setCurrentIndex(table.model().index(3, 2))
    learner.wait()
    learner.picture("frontier-sensors")
    learner.press(Qt.Key.Key_F5)
    learner.read()
    learner.choose("What to find", "Least cost for a detection")
    learner.type("The detection target", "90%")
    learner.read()
    learner.click("No random draw")
    learner.read()
    learner.click("Enlarge or shrink the tree")
    learner.picture("frontier-policy")
    learner.click("Try it")


def regions(learner: Learner) -> None:
    learner.click("Casting line")
    learner.read()
    learner.picture("regions", rail=True)
    learner.type("Limit on threats missed", "10%")
    learner.read()
    learner.choose("Method", "Box")
    learner.open_tab("Methods")
    learner.read()
    learner.picture("regions-box")
    learner.type("Limit on threats missed", "0.1%")
    learner.read()
    learner.find(QAbstractButton, "Promise at most 0.519% missed")
    learner.type("Limit on threats missed", "5%")
    learner.choose("Method", "Learned score")
    learner.click("Try it")
    for name, reading in (("Mass (g)", "840"), ("Ring pitch (Hz)", "2140"), ("Leak rate (ml/min)", "0.6")):
        learner.type(name, reading)
    print(learner.verdict())


def _save(image: QImage, path: Path) -> None:
    """In 256 colours, which makes the file a third of the size."""
    with QPainter(image) as painter:
        painter.setPen(QColor(LIGHT.comparison))
        painter.drawRect(QRect(0, 0, image.width() - 1, image.height() - 1))
    image = image.convertToFormat(QImage.Format.Format_RGB32)
    image.convertToFormat(QImage.Format.Format_Indexed8, _palette(image)).save(str(path), quality=0)


def _palette(image: QImage) -> list[int]:
    """The commonest colour of each of the fullest corners of colour space, so that flat areas stay exact."""
    import numpy as np

    colours, counts = np.unique(np.frombuffer(image.constBits(), np.uint32), return_counts=True)
    commonest = colours[np.argsort(-counts, kind="stable")]
    _, firsts = np.unique(commonest & 0xF0F0F0, return_index=True)
    return [int(commonest[at]) for at in sorted({*range(min(_FLAT_COLOURS, len(commonest))), *firsts})[:256]]


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    use_one_thread_for_algebra()
    with TemporaryDirectory(prefix="screener-") as home:
        os.environ.update(QT_QPA_PLATFORM="offscreen", XDG_DATA_HOME=home, XDG_STATE_HOME=home)
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, home)
        create_application()
        for lesson in (interview, frontier, regions):
            learner = Learner(folder)
            theme().set_mode("light")
            lesson(learner)
            learner.finish()


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[2] / "docs" / "pictures")
