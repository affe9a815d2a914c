"""Runs slow work on a worker thread, so that the window never freezes.

A worker never touches Qt. It leaves its news on a `_Job`, and the window's thread collects it on a timer.
That throttles reports, and makes every slot run on the window's thread, lambdas included.
"""

import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from functools import cache

from PySide6.QtCore import QCoreApplication, QMetaMethod, QObject, QTimer, Signal

from screener_core.workflows import Progress, Stopped

Work = Callable[[Progress], object]

_DELIVERY_MS = 15
# Every call from Qt into Python waits this long for a busy worker. The usual 5 ms makes painting crawl.
_SWITCH_SECONDS = 0.0002


class JobRunner(QObject):
    """Runs one job at a time. A job ends in one of `finished`, `stopped` and `failed`, or is superseded."""

    busy_changed = Signal(bool)
    progressed = Signal(object, str)  # The fraction done, or None if unknown, and a message.
    offered = Signal(object)  # The latest partial result.
    finished = Signal(object)  # The result. After Cancel, this is the best so far.
    stopped = Signal()  # Cancelled or out of time, with nothing to show.
    failed = Signal(object)  # The exception. With no slot connected, it is reported as a crash.

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._job: _Job | None = None
        self._timer = QTimer(self, interval=_DELIVERY_MS)
        self._timer.timeout.connect(self._deliver)
        self._unfinished: list[_Job] = []
        unfinished = self._unfinished
        self.destroyed.connect(lambda: _cancel(unfinished))

    @property
    def busy(self) -> bool:
        return self._job is not None

    def start(self, work: Work, *, time_limit: float | None = None) -> None:
        """Run `work(progress)`, which must not touch Qt. Nothing more is heard of the job before it."""
        _cancel(self._unfinished)
        job = _Job(work, time_limit)
        self._unfinished[:] = [*filter(_Job.is_running, self._unfinished), job]
        _workers().start(job)
        self._follow(job)

    def cancel(self) -> None:
        """Ask the job to stop. It still ends in a signal."""
        _cancel(self._unfinished)

    def discard(self) -> None:
        """Ask the job to stop, and hear no more of it."""
        self.cancel()
        self._follow(None)

    def shutdown(self, timeout: float = 5.0) -> None:
        """Discard the job and wait for its thread. For a window that is closing."""
        self.discard()
        _wait_for(self._unfinished, timeout)
        _workers().tidy()

    def _follow(self, job: "_Job | None") -> None:
        was_busy, self._job = self.busy, job
        if job:
            self._timer.start()
        else:
            self._timer.stop()
        if self.busy != was_busy:
            self.busy_changed.emit(self.busy)

    def _deliver(self) -> None:
        # Any slot may start or discard a job, so each step checks that this one is still wanted.
        if (job := self._job) is None:
            return
        ended = not job.is_running()
        if job.reports:
            self.progressed.emit(*job.reports.pop())
        if job is self._job and job.partials:
            self.offered.emit(job.partials.pop())
        if job is self._job and ended:
            self._follow(None)
            if not self.busy:
                self._announce_end(job)

    def _announce_end(self, job: "_Job") -> None:
        self._unfinished.remove(job)
        if job.error is None:
            self.finished.emit(job.result)
        elif isinstance(job.error, Stopped):
            self.stopped.emit()
        elif self.isSignalConnected(QMetaMethod.fromSignal(self.failed)):
            self.failed.emit(job.error)
        else:
            sys.excepthook(type(job.error), job.error, job.error.__traceback__)


class _Job:
    def __init__(self, work: Work, time_limit: float | None) -> None:
        # A deque of length one is a thread-safe place for "the latest".
        reports: deque[tuple[float | None, str]] = deque(maxlen=1)
        self.reports = reports
        self.partials: deque[object] = deque(maxlen=1)
        self.result: object = None
        self.error: BaseException | None = None
        self.progress = Progress(
            time_limit=time_limit,
            on_report=lambda fraction, message: reports.append((fraction, message)),
            on_partial=self.partials.append,
        )
        # Held here so that whatever the work refers to is released on the window's thread.
        self._work = work
        # A daemon, so that work which ignores Cancel cannot keep the program from ending.
        self.thread = threading.Thread(target=self._run, name="Screener job", daemon=True)

    def is_running(self) -> bool:
        return self.thread.is_alive()

    def _run(self) -> None:
        try:
            self.result = self._work(self.progress)
        except BaseException as error:
            self.error = error


class _Workers(QObject):
    """Keeps the interpreter responsive for as long as any worker runs."""

    def __init__(self, application: QCoreApplication) -> None:
        super().__init__(application)
        self._jobs: list[_Job] = []
        self._usual_interval = sys.getswitchinterval()
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self.tidy)
        application.aboutToQuit.connect(self._shutdown)

    def start(self, job: _Job) -> None:
        sys.setswitchinterval(_SWITCH_SECONDS)
        self._jobs.append(job)
        self._timer.start()
        job.thread.start()

    def tidy(self) -> None:
        self._jobs = [job for job in self._jobs if job.is_running()]
        if not self._jobs:
            self._timer.stop()
            sys.setswitchinterval(self._usual_interval)

    def _shutdown(self) -> None:
        _cancel(self._jobs)
        _wait_for(self._jobs, timeout=5.0)
        self.tidy()


@cache
def _workers() -> _Workers:
    application = QCoreApplication.instance()
    if application is None:
        raise RuntimeError("Jobs need an application: call create_application() first.")
    return _Workers(application)


def _cancel(jobs: list[_Job]) -> None:
    for job in jobs:
        job.progress.cancel()


def _wait_for(jobs: list[_Job], timeout: float) -> None:
    deadline = time.monotonic() + timeout
    for job in jobs:
        job.thread.join(max(0.0, deadline - time.monotonic()))
