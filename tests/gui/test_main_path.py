"""From an example on the start screen to a verdict at the checkpoint, by clicks and keys."""

from itertools import count

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QLabel, QLineEdit

from screener_gui.checkpoint import keys
from screener_gui.main import open_window

# By the example's rule, a bag whose tag does not match and that was left unattended is denied.
BAG = {"packed": "yes", "route": "abroad", "tag": "no", "unattended": "yes", "sealed": "yes"}


def shown(window, kind):
    return [widget for widget in window.findChildren(kind) if widget.isVisible()]


def reads(window):
    return "\n".join(label.text() for label in shown(window, QLabel))


def test_an_example_is_solved_published_and_run(qtbot, tmp_path, monkeypatch):
    def click(name, within=None):
        button = next(one for one in shown(within or window, QAbstractButton) if one.accessibleName() == name)
        qtbot.mouseClick(button, Qt.MouseButton.LeftButton)

    def name_the_file():
        dialog = window.findChild(QFileDialog)
        QTimer.singleShot(0, dialog, dialog.reject)  # A failure must not leave the test waiting in it.
        field = dialog.findChild(QLineEdit, "fileNameEdit")
        field.setText(str(tmp_path / "gate"))
        qtbot.keyClick(field, Qt.Key.Key_Return)

    monkeypatch.setattr(keys, "monotonic", count().__next__)  # An unhurried operator.
    window = open_window(None)
    qtbot.addWidget(window)
    click("Gate B")
    qtbot.waitUntil(lambda: "down from 42. No plan can do better." in reads(window))

    click("Try it", window.desk.shown)
    assert "Undecided" in reads(window)
    click("Publish", window.desk.shown)
    QTimer.singleShot(0, name_the_file)
    click("Publish to a file…")
    qtbot.waitUntil(lambda: "Published" in reads(window) and (tmp_path / "gate.policy").exists())

    click("Open at the checkpoint")
    (checkpoint,) = window.checkpoints
    qtbot.waitUntil(checkpoint.isActiveWindow)
    qtbot.keyClicks(QApplication.focusWidget(), "Ana\r")
    assert "Not verified" in reads(checkpoint)
    while question := checkpoint.view.desk.screening.next_test:
        assert "Undecided" in reads(checkpoint)
        assert question.text in reads(checkpoint)
        qtbot.keyClick(QApplication.focusWidget(), str(question.labels.index(BAG[question.id]) + 1))
        checkpoint.scanner.settle()
        QApplication.processEvents()
    assert "Deny\nSend this item to full inspection." in reads(checkpoint)
    assert "These 2 answers decided it" in reads(checkpoint)
    qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)
    assert "Item 2" in reads(checkpoint)
    checkpoint.close()
