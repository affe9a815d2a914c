"""An unexpected error leaves a log and a readable message, and the program goes on."""

import platform
import sys
import threading
import traceback
from datetime import datetime
from pathlib import Path
from types import TracebackType

import platformdirs
from PySide6.QtCore import QCoreApplication, QObject, Qt, Signal, qVersion
from PySide6.QtWidgets import QApplication, QMessageBox

_LARGEST_LOG_BYTES = 1_000_000
_LONGEST_SUMMARY = 300
_WORK_KEPT = "A copy of your unsaved work has been kept. If Screener closes, it is offered at the next start."


def install_crash_handler() -> "CrashHandler":
    """Report every uncaught exception from now on, on any thread. Needs the application."""
    handler = CrashHandler(QApplication.instance())
    sys.excepthook = handler.handle
    threading.excepthook = handler.handle_on_thread
    return handler


def log_path() -> Path:
    return platformdirs.user_log_path("Screener", appauthor=False) / "errors.log"


def log_error(error: BaseException) -> Path | None:
    """Add the error to the log, and return the log's path, or None if it cannot be written."""
    path = log_path()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > _LARGEST_LOG_BYTES:
            path.replace(path.with_suffix(".old.log"))
        with path.open("a", encoding="utf-8", errors="backslashreplace") as log:
            log.write(f"{_describe(error)}\n")
    except OSError:
        return None
    return path


class CrashHandler(QObject):
    _caught = Signal(str, str)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._box: QMessageBox | None = None
        self._painting_errors: set[str] = set()
        # Queued, because the error may come from a worker or from the middle of painting.
        self._caught.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def handle(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if isinstance(error, KeyboardInterrupt):
            QCoreApplication.quit()
            return
        details = _describe(error)
        if sys.stderr is not None:  # A windowed program on Windows has none.
            print(details, file=sys.stderr)
        if not self._repeats_by_itself(error):
            self._caught.emit(_explain(error, log_error(error)), details)

    def handle_on_thread(self, caught: threading.ExceptHookArgs) -> None:
        if caught.exc_value is not None and caught.exc_type is not SystemExit:
            self.handle(caught.exc_type, caught.exc_value, caught.exc_traceback)

    def _repeats_by_itself(self, error: BaseException) -> bool:
        """Closing the message repaints the window, so an error in painting would bring it back for ever."""
        frames = traceback.extract_tb(error.__traceback__)
        if not any(frame.name.startswith("paint") or frame.name == "data" for frame in frames):
            return False
        place = f"{frames[-1].filename}:{frames[-1].lineno}"
        seen = place in self._painting_errors
        self._painting_errors.add(place)
        return seen

    def _show(self, explanation: str, details: str) -> None:
        if self._box is not None:
            return
        self._box = box = QMessageBox(QApplication.activeWindow())
        box.setWindowTitle("Screener")
        box.setIcon(QMessageBox.Icon.Warning)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(f"{explanation}\n\n{_WORK_KEPT}" if _keep_work() else explanation)
        box.setDetailedText(details)
        box.setStandardButtons(QMessageBox.StandardButton.Close)
        box.setDefaultButton(QMessageBox.StandardButton.Close)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.destroyed.connect(self._forget_box)
        box.open()

    def _forget_box(self) -> None:
        self._box = None


def _keep_work() -> bool:
    """A window takes part by having a `keep_work()` method."""
    kept = False
    for window in QApplication.topLevelWidgets():
        try:
            kept |= getattr(window, "keep_work", bool)()
        except Exception as error:  # The first error must still be shown.
            log_error(error)
    return kept


def _describe(error: BaseException) -> str:
    now = datetime.now().astimezone().isoformat(timespec="seconds")
    versions = f"Screener {QCoreApplication.applicationVersion()}, Python {platform.python_version()}"
    return f"{now}, {versions}, Qt {qVersion()}, {sys.platform}\n" + "".join(
        traceback.format_exception(error)
    )


def _explain(error: BaseException, log: Path | None) -> str:
    summary = f"{type(error).__name__}: {error}"[:_LONGEST_SUMMARY]
    where = f"The details are in {log}" if log else "The details could not be written to the log."
    return (
        "Screener ran into an unexpected error, and the last action may not have finished. "
        f"You can carry on, but check its result and save your work.\n\n{summary}\n\n{where}"
    )
