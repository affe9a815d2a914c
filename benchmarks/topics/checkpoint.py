"""The operator's window on a large journal: from a key to the next question, a long shift, and starting."""

import gc
import os
import random
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from benchmarks.harness import Measured, Row, timed
from benchmarks.topics.journal import MILLION, station_holding

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

_READY = """
import os, pathlib, sys
from screener_gui.main import create_application
application = create_application()
from screener_gui.checkpoint.window import CheckpointWindow
window = CheckpointWindow(None, pathlib.Path(sys.argv[1]))
window.show()
application.processEvents()
window.shift.work.sign_in("op")
window.shift.carry_on()
application.processEvents()
window.repaint()
os._exit(0 if window.view.isVisible() else 1)
"""


@contextmanager
def _window_on(items: int) -> Iterator:
    from screener_gui.application import create_application

    application = create_application()
    from screener_gui.checkpoint import keys
    from screener_gui.checkpoint.window import CheckpointWindow

    keys.monotonic = count().__next__  # Or the guard against double presses would drop most of these.
    with station_holding(items) as station:
        window = CheckpointWindow(None, station.folder)
        window.show()
        window.shift.work.sign_in("op")
        window.shift.carry_on()
        application.processEvents()
        yield window
        window.close()


def _press(window, chance: random.Random, *, wait_for_scanner: bool) -> float:
    """Seconds from a key going down until the next screen is painted."""
    from PySide6.QtCore import QCoreApplication, QEvent, QEventLoop, Qt
    from PySide6.QtTest import QTest

    before = window.shift.item
    key = Qt.Key.Key_Return if before.verdict else chance.choice([Qt.Key.Key_1, Qt.Key.Key_2])
    started = time.perf_counter()
    QTest.keyPress(window.focusWidget(), key)
    if not wait_for_scanner:
        window.scanner.settle()
    while window.shift.item is before:
        QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    for _ in range(2):  # One turn lays out, and the next paints.
        QCoreApplication.processEvents()
    seconds = time.perf_counter() - started
    QTest.keyRelease(window.focusWidget(), key)
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    return seconds


def key_to_question(items: int = MILLION, presses: int = 2000) -> Measured:
    with _window_on(items) as window:
        chance = random.Random(1)
        times = sorted(_press(window, chance, wait_for_scanner=True) for _ in range(presses))
    note = f"median {times[presses // 2] * 1000:.1f} ms, with the wait that tells a finger from a scanner"
    return Measured(times[presses * 99 // 100 - 1], note)


def long_shift(items: int = 10_000) -> Measured:
    with _window_on(0) as window:
        chance, held, started = random.Random(2), [], time.perf_counter()
        first = window.shift.item.number
        for done in (items // 10, items):
            while window.shift.item.number < first + done:
                _press(window, chance, wait_for_scanner=False)
            gc.collect()
            held.append(_resident_bytes())
    grown = held[1] - held[0]
    note = f"the process grew by {grown / 1e6:.1f} MB, from {held[0] / 1e6:.0f} MB"
    return Measured(time.perf_counter() - started, note, grown < 5e6)


def _resident_bytes() -> int:
    """Qt's memory counts too, and Python's own tracing does not see it."""
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


def starting(items: int = MILLION) -> Measured:
    with station_holding(items) as station:
        command = [sys.executable, "-c", _READY, station.folder]
        seconds, _ = timed(lambda: subprocess.run(command, check=True), 5)
    return Measured(seconds, "a new process, through sign-in, to its first question")


ROWS = [
    Row("Key press to next question with a million items, 99th percentile", key_to_question, seconds=0.05),
    Row("Memory over 10,000 items through the window", long_shift),
    Row("The checkpoint ready, with a million items", starting, seconds=2),
]
