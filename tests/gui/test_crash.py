import os
import subprocess
import sys
import threading

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QMessageBox

from screener_gui import application, crash

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="Other systems always have a display")


@pytest.fixture
def handler(qapp, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(threading, "excepthook", threading.excepthook)
    handler = crash.install_crash_handler()
    yield handler
    handler.deleteLater()


def fail():
    raise ValueError("<b>no such café</b>")


def messages():
    return [box for box in QApplication.topLevelWidgets() if isinstance(box, QMessageBox) and box.isVisible()]


def read_and_close(qtbot):
    qtbot.waitUntil(lambda: bool(messages()))
    (box,) = messages()
    assert box.textFormat() == Qt.TextFormat.PlainText
    text = box.text()
    with qtbot.waitSignal(box.destroyed):
        box.close()
    return text


def test_errors_in_slots_are_all_logged_and_share_one_message(qtbot, handler, user_folder):
    for _ in range(3):
        QTimer.singleShot(0, fail)
    text = read_and_close(qtbot)
    assert "ValueError: <b>no such café</b>" in text
    assert str(crash.log_path()) in text
    assert user_folder in crash.log_path().parents
    assert crash.log_path().read_text(encoding="utf-8").count("in fail") == 3
    QTimer.singleShot(0, fail)
    assert "ValueError" in read_and_close(qtbot)


def test_an_error_on_another_thread_is_shown(qtbot, handler):
    threading.Thread(target=fail).start()
    assert "no such café" in read_and_close(qtbot)


def test_an_error_in_painting_is_shown_only_once(qtbot, handler):
    def paintEvent():
        fail()

    QTimer.singleShot(0, paintEvent)
    read_and_close(qtbot)
    QTimer.singleShot(0, paintEvent)
    qtbot.wait(30)
    assert not messages()


def test_the_message_appears_even_if_the_log_cannot_be_written(qtbot, handler):
    crash.log_path().mkdir(parents=True)
    QTimer.singleShot(0, fail)
    assert "could not be written" in read_and_close(qtbot)


def test_a_large_log_is_set_aside():
    crash.log_error(ValueError("x" * 1_100_000))
    assert crash.log_error(ValueError("small")).stat().st_size < 1000


@linux_only
def test_no_display_is_a_message_and_not_an_abort():
    unset = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    code = "from screener_gui.application import create_application; create_application()"
    result = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True)
    assert result.returncode == 1
    assert "CannotStart: Screener has no display" in result.stderr


@linux_only
def test_a_missing_library_is_named(monkeypatch):
    def load(path):
        raise OSError("libxcb-icccm.so.4: cannot open shared object file")

    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setenv("DISPLAY", "unused")
    monkeypatch.setattr(application.ctypes, "CDLL", load)
    with pytest.raises(application.CannotStart, match=r"(?s)libxcb-icccm\.so\.4.*apt install.*libxcb-icccm4"):
        application.check_platform()
