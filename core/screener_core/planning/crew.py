"""Doing many small studies on every core, so that they can be stopped at once."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any, Self, TypeVar

from screener_core.studies.progress import Progress, Stopped

Job = TypeVar("Job")
Result = TypeVar("Result")

_MOST_WORKERS = 8
_WORTH_WORKERS = 2.0
"""Seconds of work. Less than this is done sooner than new processes could load the solvers."""
_POLL_SECONDS = 0.05
_MOST_PATIENCE = 5


def cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, _MOST_WORKERS)


class Workers(ProcessPoolExecutor):
    """Spawned processes that hold a lifeline, so that they end with this one however it ends."""

    def __init__(self, count: int) -> None:
        context = multiprocessing.get_context("spawn")
        self._their_end, self._lifeline = context.Pipe(duplex=False)
        super().__init__(count, context, _start_worker, (self._their_end,))

    def abandon(self) -> None:
        """End the processes now, in the middle of whatever they are doing."""
        self._lifeline.close()
        self.shutdown(wait=False)


def _start_worker(lifeline: Connection) -> None:
    from threadpoolctl import threadpool_limits

    def hold() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent to answer.
    threading.Thread(target=hold, daemon=True).start()
    # Each worker has one core. The variables are for libraries that are loaded later.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    threadpool_limits(1)


def _default_executor() -> Executor | None:
    if cores() < 2:
        return None
    if getattr(sys, "frozen", False):
        from concurrent.futures import ThreadPoolExecutor

        return ThreadPoolExecutor(cores())  # A spawned copy would be the whole program again.
    with suppress(OSError, NotImplementedError):  # Some locked-down systems have no semaphores.
        return Workers(cores())
    return None


class Part(Progress):
    """One study among many: it has a time limit of its own, and stops with the whole."""

    def __init__(self, whole: Progress, time_limit: float | None) -> None:
        super().__init__(time_limit)
        self._whole, self._cpu_at_start = whole, time.process_time()

    @property
    def out_of_time(self) -> bool:
        """Time spent waiting for a core is forgiven, or a busy machine would bend the comparison."""
        if self.time_limit is None or self.seconds < self.time_limit:
            return False
        worked = time.process_time() - self._cpu_at_start
        return worked >= self.time_limit or self.seconds >= _MOST_PATIENCE * self.time_limit

    @property
    def should_stop(self) -> bool:
        return self.cancelled or self.out_of_time

    @property
    def cancelled(self) -> bool:
        return self._whole.should_stop

    @cancelled.setter
    def cancelled(self, cancelled: bool) -> None:
        if cancelled:
            self._whole.cancel()


class Crew:
    """Begins on the calling thread, and sends for workers once there is enough work for them.

    Given an `executor`, it uses that from the start, and leaves it open.
    """

    def __init__(self, progress: Progress, executor: Executor | None = None) -> None:
        self.progress = progress
        self._executor, self._owns_executor = executor, executor is None
        self._alone = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._owns_executor and isinstance(self._executor, Workers):
            self._executor.abandon()
        elif self._owns_executor and self._executor:
            self._executor.shutdown(wait=False, cancel_futures=True)

    def each(
        self, work: Callable[[Job, Progress], Result], jobs: Sequence[Job], doing: str, seconds: float = 0.0
    ) -> Iterator[tuple[int, Result]]:
        """Each job's position and result, as they come. Once stopped it ends early, with no error.

        `seconds` is a guess at one job's time.
        """
        self.progress.report(0.0, doing)
        with suppress(Stopped):
            for done, pair in enumerate(self._results(work, deque(enumerate(jobs)), seconds), 1):
                self.progress.report(done / len(jobs), f"{doing}: {done:,} of {len(jobs):,}")
                yield pair

    def _results(
        self, work: Callable[[Job, Progress], Result], left: deque[tuple[int, Job]], seconds: float
    ) -> Iterator[tuple[int, Result]]:
        started, done = time.thread_time(), 0
        while left:
            self.progress.check()
            if not (self._executor or self._alone) and len(left) > 1 and seconds * len(left) > _WORTH_WORKERS:
                self._executor = _default_executor()
                self._alone = self._executor is None
            if self._executor and not self._alone:
                yield from self._shared(self._executor, work, left)
                continue
            at, job = left.popleft()
            result = work(job, self.progress)
            self.progress.check()  # A study that was cut short is not to be compared with the others.
            yield at, result
            done += 1
            seconds = (time.thread_time() - started) / done

    def _shared(
        self, executor: Executor, work: Callable[[Job, Progress], Result], left: deque[tuple[int, Job]]
    ) -> Iterator[tuple[int, Result]]:
        running: dict[Future[Any], tuple[int, Job]] = {}
        progress = Progress() if isinstance(executor, ProcessPoolExecutor) else self.progress
        try:
            while left or running:
                while left and len(running) < 2 * cores():
                    future = executor.submit(work, left[0][1], progress)
                    running[future] = left.popleft()
                ended = wait(running, _POLL_SECONDS, FIRST_COMPLETED).done
                self.progress.check()
                for future in ended:
                    yield running[future][0], future.result()
                    del running[future]
        except (BrokenExecutor, OSError):
            # The system would not start a worker, or ended one. This thread can still do the rest.
            left.extendleft(running.values())
            self._alone = True
