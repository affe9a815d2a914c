"""Declaring a topic's rows, and measuring one."""

import atexit
import os
import resource
import shutil
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TypeVar

MEMORY_CAP = 12 * 2**30
Result = TypeVar("Result")


@dataclass(frozen=True)
class Measured:
    """`holds` is whatever the target asks besides time and memory, such as a gap or a lead over a peer."""

    seconds: float
    note: str = ""
    holds: bool = True


@dataclass(frozen=True)
class Row:
    """A topic's module lists these in `ROWS`. Each is measured in a process of its own."""

    work: str
    measure: Callable[[], Measured]
    seconds: float | None = None
    gigabytes: float | None = None


def timed(work: Callable[[], Result], repeats: int = 1) -> tuple[float, Result]:
    """The median time of some runs, and the last result."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return sorted(times)[len(times) // 2], result


@cache
def kept_folder() -> Path:
    """For inputs that several rows share. It lasts for the run, unless the variable names one to keep."""
    if "SCREENER_BENCHMARK_FOLDER" not in os.environ:
        os.environ["SCREENER_BENCHMARK_FOLDER"] = made = tempfile.mkdtemp(prefix="screener-benchmark-")
        atexit.register(shutil.rmtree, made)
    return Path(os.environ["SCREENER_BENCHMARK_FOLDER"])


def rows_of(topic: str) -> list[Row]:
    return import_module(f"benchmarks.topics.{topic}").ROWS


def measure(topic: str, position: int) -> tuple[Measured, float]:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    measured = rows_of(topic)[position].measure()
    return measured, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
