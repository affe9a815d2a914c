"""How soon the programs answer. SCREENER_PROGRAMS names their folder: /usr/bin for the Debian package."""

import os
import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import Measured, Row, timed
from screener_resources import EXAMPLES

PROGRAMS = Path(os.environ.get("SCREENER_PROGRAMS") or Path(sys.executable).parent)

# The program itself, but in place of its event loop the window is painted once.
_READY = """
import os, runpy, sys
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

def paint_and_leave(application):
    [window] = [one for one in application.topLevelWidgets() if one.isVisible()]
    exposed = QTest.qWaitForWindowExposed(window)
    application.processEvents()
    window.repaint()
    os._exit(0 if exposed else 1)

QApplication.exec = paint_and_leave
del sys.argv[0]
runpy.run_path(sys.argv[0], run_name="__main__")
"""


def _median_of(*command: str | Path) -> Measured:
    with TemporaryDirectory() as home:
        own = {f"XDG_{kind}_HOME": home for kind in ("CONFIG", "DATA", "STATE")}
        display = {"QT_QPA_PLATFORM": "xcb" if os.environ.get("DISPLAY") else "offscreen"}
        run = partial(
            subprocess.run, command, env=os.environ | own | display, check=True, capture_output=True
        )
        return Measured(timed(run, 9)[0], f"from {PROGRAMS}")


def window(*arguments: str | Path) -> Measured:
    program = PROGRAMS / "screener"
    its_python = program.read_text(encoding="utf-8").splitlines()[0].removeprefix("#!").split()
    return _median_of(*its_python, "-c", _READY, program, *arguments)


ROWS = [
    Row("The analyst's window ready", window, 2),
    Row("The same, on a project", partial(window, EXAMPLES / "cargo-lane.screener"), 2),
    Row("The checkpoint's window ready", partial(window, "--checkpoint"), 2),
    Row("`screener-cli --help`", partial(_median_of, PROGRAMS / "screener-cli", "--help"), 0.3),
]
