"""Every method's result at the limit in view, kept up to date in the background."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from screener_core.model.faults import InputError
from screener_gui.analyst.regions.solving import Choices, Start, advance, reaches
from screener_gui.jobs import JobRunner

if TYPE_CHECKING:
    from screener_core.workflows.regions.region import Method, RegionResult

_SECONDS_FOR_OTHERS = 60.0


class Comparison(QObject):
    """Solves one method at a time: the `viewed` one first, and the others once the limit is at rest."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.start: Start | None = None
        self.viewed, self.limit = "", 0.0
        self.running = ""
        self.refusals: dict[str, str] = {}
        self._results: dict[str, RegionResult] = {}
        self.dragging = self._paused = False
        self._solving_for = 0.0
        self._jobs = JobRunner(self)
        self._jobs.finished.connect(self._take)
        self._jobs.failed.connect(self._take_failure)
        self._jobs.stopped.connect(partial(self._refuse, "Nothing was found in the time allowed."))

    @property
    def methods(self) -> tuple["Method", ...]:
        return self.start.methods if self.start else ()

    @property
    def choices(self) -> Choices:
        """Those that the viewed method is solved with."""
        return replace(self.start.choices if self.start else Choices(), limit=self.limit, method=self.viewed)

    def result(self, method: str) -> "RegionResult | None":
        """Only one that is for the limit in view."""
        found = self._results.get(method)
        return found if found and found.limit == self.limit else None

    def begin(self, start: Start) -> None:
        self._drop_job()
        self.start, self.viewed, self.limit = start, start.result.method.id, start.result.limit
        self._results, self.dragging = {self.viewed: start.result}, False
        self._forget_refusals()
        self._go_on()

    def view(self, method: str) -> None:
        self.viewed = method
        self._go_on()

    def move(self, limit: float, *, dragging: bool = False) -> None:
        if limit != self.limit:
            self._forget_refusals()
        self.limit, self.dragging = limit, dragging
        self._go_on()

    def pause(self, paused: bool) -> None:
        """While the project has changed, or is being solved anew, more results would be of no use."""
        if paused != self._paused:
            self._paused = paused
            self._drop_job()
            self._go_on()

    def _forget_refusals(self) -> None:
        self.refusals = {one.id: one.unsuited for one in self.methods if one.unsuited}

    def _wanted(self) -> str:
        if self.start is None or self._paused:
            return ""
        earlier = self._results.get(self.viewed)
        if self.dragging and not (earlier and reaches(earlier, self.limit)):
            return ""  # Fitting anew would change the curve under the pointer.
        others = [] if self.dragging or self.start.stopped else [one.id for one in self.methods]
        unsolved = (
            one for one in (self.viewed, *others) if not self.result(one) and one not in self.refusals
        )
        return next(unsolved, "")

    def _go_on(self) -> None:
        method = self._wanted()
        # In a drag each job is left to finish, or none ever would.
        if method != self.running or (self._solving_for != self.limit and not self.dragging):
            self._drop_job()
            if method and self.start:
                self.running, self._solving_for = method, self.limit
                choices, problem = replace(self.choices, method=method), self.start.result.problem
                self._jobs.start(
                    partial(advance, problem, choices, self._results.get(method)),
                    time_limit=None if method == self.viewed else _SECONDS_FOR_OTHERS,
                )
        self.changed.emit()

    def latest(self) -> "RegionResult | None":
        """Of the viewed method. It may lag behind a limit that is moving."""
        return self._results.get(self.viewed)

    def _drop_job(self) -> None:
        self._jobs.discard()
        self.running = ""

    def _take(self, result: "RegionResult") -> None:
        self._results[self.running], self.running = result, ""
        self._go_on()

    def _take_failure(self, error: BaseException) -> None:
        if isinstance(error, InputError):
            self._refuse(error.faults[0].cause)
        else:
            self._refuse("An unexpected error stopped this method.")
            raise error

    def _refuse(self, cause: str) -> None:
        self.refusals[self.running], self.running = cause, ""
        self._go_on()
