"""One study of the open project: its job, its latest result, and whether that still holds."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path
from typing import TYPE_CHECKING, Generic, TypeVar

from PySide6.QtCore import QObject, Signal

from screener_core.model.faults import InputError
from screener_core.model.problem import Problem
from screener_core.model.whatif_spec import WHAT_IF_FIELDS
from screener_core.policy.policy import Policy
from screener_core.workflows import Progress
from screener_core.workflows.projects import data_file
from screener_gui.analyst.document import Document
from screener_gui.jobs import JobRunner

if TYPE_CHECKING:
    from screener_core.workflows.publishing.fallbacks import SolveAgain

Result = TypeVar("Result")


class State(Enum):
    EMPTY = auto()
    BUSY = auto()
    SOLVED = auto()
    OUT_OF_DATE = auto()
    FAILED = auto()


@dataclass(frozen=True, eq=False)
class Candidate:
    """A policy that can be tried and published, with the sentences that introduce it.

    `solve_again(problem, progress)` gives the Solution of the same study, with the same aim and options,
    for a lane that lacks some sensors. Publishing calls it on a worker thread, for the fallback plans.
    """

    policy: Policy
    headline: str
    summary: str
    warnings: tuple[str, ...] = ()
    solve_again: "SolveAgain | None" = None


class Study(QObject, Generic[Result]):
    """Its pane calls `solve`, and calls `put_forward` with the policy that the analyst has settled on."""

    changed = Signal()

    def __init__(self, title: str, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.title = title
        self.result: Result | None = None
        self.problem: Problem | None = None  # The one that `result` answers.
        self.candidate: Candidate | None = None
        self.error = ""
        self.seconds = 0.0
        self.time_limit: float | None = None
        self.jobs = JobRunner(self)
        self._document = document
        self._asked_of: object = None
        self._solved_for: object = None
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
        return State.SOLVED if self._holds() else State.OUT_OF_DATE

    def _holds(self) -> bool:
        problem = self._document.problem
        if problem and self.problem and problem.fingerprint == self.problem.fingerprint:
            return True
        return _inputs(self._document) == self._solved_for

    def solve(self, work: Callable[[Problem, Progress], Result], time_limit: float | None = None) -> None:
        """Starts once the project is checked, unless it has faults. `work` runs on a worker thread."""
        self._document.finish_typing()
        self.jobs.discard()
        self._waiting, self.error = (work, time_limit), ""
        self._asked_of, self.time_limit = _inputs(self._document), time_limit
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
            # If anything changed while the project was being checked, only the fingerprint can vouch for it.
            inputs = self._asked_of if self._asked_of == _inputs(self._document) else None
            self.jobs.start(
                lambda progress: (work(problem, progress), problem, inputs, progress.seconds),
                time_limit=time_limit,
            )
        self.changed.emit()

    def _take_result(self, outcome: tuple[Result, Problem, object, float]) -> None:
        self.result, self.problem, self._solved_for, self.seconds = outcome
        self.candidate = None
        self.changed.emit()

    def _take_failure(self, error: BaseException) -> None:
        self.error = (
            str(error) if isinstance(error, InputError) else "An unexpected error stopped this study."
        )
        self.changed.emit()
        if not isinstance(error, InputError):
            sys.excepthook(type(error), error, error.__traceback__)


def _inputs(document: Document) -> object:
    """All that a solver can depend on. The name and translations only label a policy, at publishing."""
    project = document.project
    files = [_version(document.folder, project.get(field)) for field in project.file_fields]
    return project.model_dump(exclude={"name", "translations", *WHAT_IF_FIELDS}), files


def _version(folder: Path, name: str) -> object:
    try:
        status = data_file(folder, name).stat()
    except (OSError, ValueError):
        return object()  # Equal to nothing.
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size
