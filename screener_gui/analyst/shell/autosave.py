"""Keeps a copy of the open project's unsaved work, and finds the copies that a crash left behind."""

from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from screener_core.model.faults import InputError
from screener_core.workflows import autosave
from screener_core.workflows.autosave import Unsaved
from screener_gui.analyst.document import Document

_DELAY_MS = 2000


class Autosave(QObject):
    """A lock beside the copy tells other windows that its owner is still running."""

    failed = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._held: tuple[Path, QLockFile] | None = None
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self.keep)
        document.changed.connect(self._keep_soon)
        document.history.cleanChanged.connect(self._keep_soon)
        document.saved.connect(self.keep)
        self._keep_soon()

    def keep(self) -> bool:
        """Whether unsaved work is now safe in a copy."""
        document = self._document
        if not document.modified:
            self.forget()
            return False
        work = Unsaved(
            project=document.project,
            name=document.name,
            folder=document.folder.absolute(),
            path=document.path,
            example=document.example,
            version=document.version,
            time=datetime.now(UTC),
        )
        try:
            autosave.keep(self._copy(), work)
        except InputError as error:
            self.failed.emit(f"Autosave failed, so save your work yourself. {error.faults[0].cause}")
            return False
        return True

    def forget(self) -> None:
        self._timer.stop()
        if self._held:
            autosave.discard(self._held[0])
            self._held[1].unlock()
            self._held = None

    def _copy(self) -> Path:
        if self._held is None:
            copy = autosave.new_copy()
            self._held = copy, _lock_of(copy)
            self._held[1].tryLock(0)
        return self._held[0]

    def _keep_soon(self) -> None:
        # Not restarted, or steady typing would put it off for ever.
        if not self._timer.isActive():
            self._timer.start()


def _lock_of(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # It goes stale when its process ends, and never by age.
    return lock


def left_behind() -> dict[Path, Unsaved]:
    """The newest first."""
    found = {}
    for copy, work in autosave.copies().items():
        if (lock := _lock_of(copy)).tryLock(0):
            lock.unlock()
            found[copy] = work
    return found


def mark_offered(copy: Path) -> None:
    if work := left_behind().get(copy):
        with suppress(InputError):
            autosave.keep(copy, work.but(offered=True))


def recovered(work: Unsaved) -> Document:
    document = Document(work.project, work.folder, work.path, example=work.example)
    document.version = work.version
    document.history.resetClean()
    return document


def described(work: Unsaved) -> str:
    return f"“{work.name}”, from {work.time.astimezone():%d %B at %H:%M}"
