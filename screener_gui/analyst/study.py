"""One study of the open project: its job, its latest result, and whether that still holds."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Generic, TypeVar

from PySide6.QtCore import QObject, Signal

from screener_core.model.faults import InputError
from screener_core.model.problem import Problem
from screener_core.policy.policy import Policy
from screener_core.workflows import Progress
from screener_gui.analyst.document import Document
from screener_gui.jobs import JobRunner

Result = TypeVar("Result")


class State(Enum):
    EMPTY = auto()
    BUSY = auto()
    SOLVED = auto()
    OUT_OF_DATE = auto()
    FAILED = auto()


@dataclass(frozen=True, eq=False)
class Candidate:
    """A policy that can be tried and published, with the sentences that introduce it."""

    policy: Policy
    headline: str
    summary: str
    warnings: tuple[str, ...] = ()


class Study(QObject, Generic[Result]):
    """Its pane calls `solve`, and calls `put_forward` with the policy that the analyst has settled on."""

    changed = Signal()

    def __init__(self, title: str, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.title = title
        self.result: Result | None = None
        self.candidate: Candidate | None = None
        self.error = ""
        self.seconds = 0.0
        self.jobs = JobRunner(self)
        self._document = document
        self._solved_for = ""
        self._waiting: tuple[Callable[[Problem, Progress], Result], float | None] | None = None
        self.jobs.finished.connect(self._take_result)
        self.jobs.failed.connect(self._take_failure)
        self.jobs.stopped.connect(self.changed)
        document.changed.connect(self.changed)
        document.reviewed.connect(self._start_if_waiting)

    @property
    def state(self) -> State:
        if self.jobs.busy or self._waiting:
            return State.BUSY
        if self.error:
            return State.FAILED
        if self.result is None:
            return State.EMPTY
        problem = self._document.problem
        return State.SOLVED if problem and problem.fingerprint == self._solved_for else State.OUT_OF_DATE

    def solve(self, work: Callable[[Problem, Progress], Result], time_limit: float | None = None) -> None:
        """Starts once the project is checked, unless it has faults. `work` runs on a worker thread."""
        self._document.finish_typing()
        self.jobs.discard()
        self._waiting, self.error = (work, time_limit), ""
        self._document.recheck()
        self.changed.emit()

    def cancel(self) -> None:
        self._waiting = None
        self.jobs.cancel()
        self.changed.emit()

    def put_forward(self, candidate: Candidate | None) -> None:
        self.candidate = candidate
        self.changed.emit()

    def _start_if_waiting(self) -> None:
        waiting, self._waiting, problem = self._waiting, None, self._document.problem
        if waiting and problem:
            work, time_limit = waiting
            self.jobs.start(
                lambda progress: (work(problem, progress), problem.fingerprint, progress.seconds),
                time_limit=time_limit,
            )
        self.changed.emit()

    def _take_result(self, outcome: tuple[Result, str, float]) -> None:
        self.result, self._solved_for, self.seconds = outcome
        self.candidate = None
        self.changed.emit()

    def _take_failure(self, error: BaseException) -> None:
        self.error = (
            str(error) if isinstance(error, InputError) else "An unexpected error stopped this study."
        )
        self.changed.emit()
        if not isinstance(error, InputError):
            sys.excepthook(type(error), error, error.__traceback__)
