"""Starts Qt, or says why it cannot start.

Qt aborts the process when it has no display or lacks a library, and may name the wrong library as it does.
So this module looks first, and imports Qt only afterwards.
"""

import ctypes
import os
import sys
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

_PLUGINS = {"xcb": "libqxcb.so", "offscreen": "libqoffscreen.so"}
_DEBIAN_PACKAGES = (
    "libegl1 libgl1 libglib2.0-0 libdbus-1-3 libfontconfig1 libxkbcommon0 libxkbcommon-x11-0 libxcb-cursor0 "
    "libxcb-icccm4 libxcb-keysyms1 libxcb-shape0 libxcb-xkb1"
)
_WITHOUT_A_WINDOW = "Without a window, use the command line: screener-cli --help"


class CannotStart(Exception):
    """No window can be opened. The message says why, and what to do."""


def create_application() -> "QApplication":
    """The themed application, made on the first call. Call it before importing any module that uses Qt."""
    check_platform()
    from PySide6.QtWidgets import QApplication

    from screener_gui.garbage import collect_from_event_loop
    from screener_gui.theme import application_icon, theme

    existing = QApplication.instance()
    application = existing if isinstance(existing, QApplication) else QApplication(["screener"])
    application.setOrganizationName("Screener")
    application.setApplicationName("Screener")
    application.setApplicationVersion(version("screener"))
    application.setWindowIcon(application_icon())
    theme()
    collect_from_event_loop(application)
    return application


def check_platform() -> None:
    """Raise CannotStart if Qt would abort. Windows and macOS always have what it needs."""
    if sys.platform != "linux":
        return
    platform = _platform()
    if platform == "xcb" and not os.environ.get("DISPLAY"):
        raise CannotStart(f"Screener has no display to open a window on.\n{_WITHOUT_A_WINDOW}")
    _load_plugin(_PLUGINS.get(platform, _PLUGINS["offscreen"]))
    if platform == "xcb" and not _display_answers():
        display = os.environ["DISPLAY"]
        raise CannotStart(f'Screener cannot connect to the display "{display}".\n{_WITHOUT_A_WINDOW}')


def _platform() -> str:
    """The last of the platforms that Qt will try: only its failure is fatal."""
    if chosen := os.environ.get("QT_QPA_PLATFORM"):
        return chosen.split(";")[-1].partition(":")[0]
    return "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb"


def _load_plugin(name: str) -> None:
    path = _plugin_folder() / name
    if (
        not path.exists()
    ):  # A Qt from the system's packages keeps its plugins elsewhere, and has its needs met.
        return
    try:
        ctypes.CDLL(str(path))
    except OSError as error:
        raise CannotStart(
            f"Screener cannot open a window, because a system library is missing or broken:\n  {error}\n"
            f"On Debian or Ubuntu, this installs all that it needs:\n  sudo apt install {_DEBIAN_PACKAGES}"
        ) from error


def _plugin_folder() -> Path:
    package = find_spec("PySide6")
    if package is None or package.origin is None:
        raise CannotStart("Screener cannot open a window, because PySide6 is not installed.")
    return Path(package.origin).parent / "Qt" / "plugins" / "platforms"


def _display_answers() -> bool:
    try:
        xcb = ctypes.CDLL("libxcb.so.1")
    except OSError:
        return True  # There is no way to tell, so Qt gets its chance.
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    if xcb.xcb_connection_has_error(connection):
        xcb.xcb_disconnect(connection)
        return False
    # Left open on purpose: an X server resets when its last client leaves, and would then refuse Qt.
    return True
