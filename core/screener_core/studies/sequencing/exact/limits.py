"""Time and memory: sharing them out, and knowing before a method starts that it would not fit."""

import ctypes
import os
import sys
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from pathlib import Path
from threading import Thread

from screener_core.model.rule.diagram import TooManyNodes
from screener_core.studies.progress import Progress, Stopped

MOST_MEMORY = 5.5e9
"""In bytes. Enough for a table of twenty yes/no questions."""


class TooLarge(Exception):
    """A method would need more time or memory than it may have."""


SETBACKS = (TooLarge, TooManyNodes, Stopped, MemoryError, RecursionError)
"""What ends one method, and leaves the others to try."""


class Allowance(Progress):
    """Part of a study's time. It ends when the study's clock reads `until`, or when the study must stop."""

    def __init__(self, study: Progress, until: float | None, quiet: bool = False) -> None:
        self.study = study
        super().__init__(until, None if quiet else study.report)

    @property
    def seconds(self) -> float:
        return self.study.seconds

    @property
    def should_stop(self) -> bool:
        self.cancelled = self.cancelled or self.study.cancelled
        return super().should_stop or self.study.should_stop


_compiled: set[Callable[[], object]] = set()


def compile_once(warm_up: Callable[[], object], progress: Progress) -> None:
    """Compiling takes seconds on first use, so it is off the clock, and on a thread that Cancel can leave."""
    if warm_up in _compiled:
        return
    while isinstance(progress, Allowance):
        progress = progress.study
    progress.report(None, "Preparing the solver")
    done: Future[object] = Future()

    def run() -> None:
        try:
            done.set_result(warm_up())
        except Exception as error:
            done.set_exception(error)

    with progress.off_the_clock():
        Thread(target=run, name="compiler", daemon=True).start()
        while not wait([done], 0.05).done:
            if progress.cancelled:
                raise Stopped
    done.result()
    _compiled.add(warm_up)


def spare_memory() -> float:
    """The bytes that a method may take without driving the computer to swap."""
    return min(MOST_MEMORY, 0.8 * _available_memory())


def _available_memory() -> float:
    if sys.platform == "win32":
        # MEMORYSTATUSEX: its own length comes first, and the free physical memory third.
        status = (ctypes.c_uint64 * 8)(64)
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return float(status[2])
    with suppress(OSError):
        for line in Path("/proc/meminfo").read_text("ascii").splitlines():
            if line.startswith("MemAvailable:"):
                return 1024.0 * int(line.split()[1])
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2
