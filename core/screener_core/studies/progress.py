"""A study's one link with the world: it reports through this, and learns that it should stop."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


class Stopped(Exception):
    """Work was cancelled, or ran out of time, before it had anything to show."""


class Progress:
    """The time limit, in seconds, runs from when this is made. Any thread may cancel."""

    def __init__(
        self,
        time_limit: float | None = None,
        on_report: Callable[[float | None, str], None] | None = None,
        on_partial: Callable[[Any], None] | None = None,
    ) -> None:
        self.time_limit = time_limit
        self.cancelled = False
        self._on_report, self._on_partial = on_report, on_partial
        self._started = time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def should_stop(self) -> bool:
        return self.cancelled or (self.time_limit is not None and self.seconds >= self.time_limit)

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        """For work that is no solving, such as compiling."""
        begun = self.seconds
        yield
        self._started += self.seconds - begun

    def cancel(self) -> None:
        self.cancelled = True

    def report(self, fraction: float | None, message: str = "") -> None:
        """How much is done, from 0 to 1, or None where that is unknown."""
        if self._on_report:
            self._on_report(fraction, message)

    def offer(self, partial: object) -> None:
        """A result worth showing while the work goes on."""
        if self._on_partial:
            self._on_partial(partial)

    def check(self) -> None:
        if self.should_stop:
            raise Stopped


class Part(Progress):
    """One study within a longer job. It has a clock of its own, and is cancelled once the whole must stop."""

    def __init__(
        self,
        whole: Progress,
        time_limit: float | None,
        on_report: Callable[[float | None, str], None] | None = None,
        on_partial: Callable[[Any], None] | None = None,
    ) -> None:
        super().__init__(time_limit, on_report, on_partial)
        self._whole = whole

    @property
    def cancelled(self) -> bool:
        return self._cancelled or self._whole.should_stop

    @cancelled.setter
    def cancelled(self, cancelled: bool) -> None:
        self._cancelled = cancelled
