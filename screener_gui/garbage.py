"""Collects garbage from the event loop, and nowhere else.

Python's own collector runs wherever an allocation happens to trigger it. On a worker thread, destroying a
widget crashes Qt. Inside a call from Qt that holds one of its locks, such as a disconnect, it hangs for ever.
"""

import gc
import threading

from PySide6.QtCore import QCoreApplication, QTimer

_NAME = "Garbage collector"
_EVERY_MS = 100
_MIDDLE_RUNS_PER_FULL = 10


def collect_from_event_loop(application: QCoreApplication) -> None:
    gc.disable()
    if application.findChild(QTimer, _NAME) is None:
        timer = QTimer(application, interval=_EVERY_MS)
        timer.setObjectName(_NAME)
        timer.timeout.connect(_collect_what_is_due)
        timer.start()


def _collect_what_is_due() -> None:
    (new, young_runs, middle_runs), thresholds = gc.get_count(), gc.get_threshold()
    if new <= thresholds[0]:
        return
    # The oldest generation waits for work to end: walking a solver's tables would stall the window.
    if middle_runs > _MIDDLE_RUNS_PER_FULL and threading.active_count() == 1:
        gc.collect()
    else:
        gc.collect(1 if young_runs > thresholds[1] else 0)
