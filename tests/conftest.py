"""Keeps tests off the screen and out of the user's folders, and catches what GUI tests leave behind."""

import gc
import os
import threading
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from screener_core.workflows.machine import use_one_thread_for_algebra

use_one_thread_for_algebra()
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "quick",
    max_examples=50,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")

GUI_TESTS = Path(__file__).parent / "gui"
USER_FOLDERS = (
    "XDG_CACHE_HOME",
    "XDG_CONFIG_HOME",
    "XDG_DATA_HOME",
    "XDG_STATE_HOME",
    "WIN_PD_OVERRIDE_APPDATA",
    "WIN_PD_OVERRIDE_LOCAL_APPDATA",
)


@pytest.fixture(autouse=True)
def user_folder(tmp_path_factory):
    """A fresh home for settings, logs and data, which child processes inherit."""
    folder = tmp_path_factory.mktemp("user")
    with pytest.MonkeyPatch.context() as patch:
        for name in USER_FOLDERS:
            patch.setenv(name, str(folder / name.lower()))
        yield folder


@pytest.fixture(scope="session")
def qapp():
    """The real application, with its font and theme, in place of pytest-qt's bare one."""
    from screener_gui.application import create_application

    return create_application()


@pytest.fixture(autouse=True)
def gui_hygiene(request, user_folder):
    if "qapp" not in request.fixturenames and GUI_TESTS not in request.path.parents:
        yield
        return
    from screener_gui.theme import theme

    application = request.getfixturevalue("qapp")
    redirect_settings(user_folder)
    threads, windows = set(threading.enumerate()), open_windows(application)
    gc.disable()  # As in the application, whose event loop collects instead.
    yield
    leaks = leaked_windows(application, windows) + leaked_threads(threads)
    theme().set_mode("system")
    gc.collect(1)
    gc.enable()
    if leaks:
        pytest.fail(f"The test left behind: {', '.join(leaks)}. Give each window to qtbot.addWidget.")


def redirect_settings(folder):
    from PySide6.QtCore import QSettings

    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    for kind in (QSettings.Format.IniFormat, QSettings.Format.NativeFormat):
        QSettings.setPath(kind, QSettings.Scope.UserScope, str(folder / "settings"))


def open_windows(application):
    from PySide6.QtCore import QEvent, Qt

    application.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    return {
        widget
        for widget in application.topLevelWidgets()
        if widget.parentWidget() is None and widget.windowType() != Qt.WindowType.ToolTip
    }


def leaked_windows(application, before):
    if open_windows(application) - before:
        gc.collect()  # Slow, so only when it could change the answer.
    leaked = open_windows(application) - before
    for window in leaked:
        window.deleteLater()
    return [f"a {type(window).__name__}" for window in leaked]


def leaked_threads(before):
    started = set(threading.enumerate()) - before
    for thread in started:
        thread.join(2)  # Cancelled work needs a moment to notice.
    return [f'the thread "{thread.name}"' for thread in started if thread.is_alive()]
