"""The journal at a million items, a long shift, and a station that keeps being killed."""

import gc
import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.harness import Measured, Row, kept_folder, timed
from screener_core.journal.codes import code_of
from screener_core.journal.store import Journal
from screener_core.journal.verify import verify
from screener_core.workflows.journal.ledger import merge
from screener_core.workflows.station.setup import Station
from tests.journal.killing import kill_once, take_a_step
from tests.journal.sites import Clock, at_work, published, screen, station_with

MILLION = 1_000_000
_READY = """
import sys, pathlib
from screener_core.workflows.station.setup import Station
from screener_core.workflows.station.work import Workstation
with Workstation(Station(pathlib.Path(sys.argv[1]))) as workstation:
    workstation.sign_in("op")
    workstation.begin()
"""


@contextmanager
def station_holding(items: int) -> Iterator[Station]:
    """A copy of its own for each row: filling a journal takes longer than most rows do."""
    filled = kept_folder() / f"station-{items}"
    with tempfile.TemporaryDirectory() as folder:
        if not filled.exists():
            shutil.move(_filled(Path(folder), items).folder, filled)
        station = Station(shutil.copytree(filled, Path(folder) / "copy"), Clock())
        os.sync()  # Or the first steps would wait for the copy to reach the disk.
        yield station


def _filled(folder: Path, items: int) -> Station:
    """Its journal repeats the events of a hundred items that went through a real workstation."""
    station, chance = station_with(published(folder, fair_share=0.05)), random.Random(0)
    with at_work(station) as workstation:
        for _ in range(100):
            shares = {"A": 0.2, "B": 0.3, "C": 0.1}
            screen(workstation, {q: "yes" if chance.random() < p else "no" for q, p in shares.items()})
    with Journal(station.journal_path) as journal:
        models = [journal.events_of(number) for number in range(1, 101)]
        while journal.last_item < items:
            numbers = range(journal.last_item + 1, min(journal.last_item + 5000, items) + 1)
            journal.append(one for n in numbers for one in _renumbered(models[n % 100], n, journal))
    return station


def _renumbered(events: list[dict], number: int, journal: Journal) -> list[dict]:
    code = code_of(journal.head.journal, number)
    return [event | {"item": number} | ({"code": code} if "code" in event else {}) for event in events]


def steps(items: int = MILLION) -> Measured:
    with station_holding(items) as station:
        ready, _ = timed(
            lambda: subprocess.run([sys.executable, "-c", _READY, station.folder], check=True), 3
        )
        with at_work(station) as workstation:
            chance = random.Random(1)
            times = sorted(timed(lambda: take_a_step(workstation, chance))[0] for _ in range(2000))
    note = f"median {times[1000] * 1000:.1f} ms; a new process has its first item in {ready:.2f} s"
    return Measured(times[1979], note, ready < 2)


def verifying(items: int = MILLION) -> Measured:
    with station_holding(items) as station:
        seconds, verification = timed(lambda: verify(station.journal_path))
        size = station.journal_path.stat().st_size
    return Measured(seconds, f"{verification.events:,} events, {size / 1e9:.1f} GB", not verification.fault)


def merging(items: int = MILLION) -> Measured:
    with station_holding(items) as station:
        started = time.perf_counter()
        ledger = merge([station.journal_path])
        counted, compared = ledger.summary("day", "station"), ledger.comparisons()
        seconds = time.perf_counter() - started
    return Measured(seconds, holds=sum(one.items for one in counted) == compared[0].items == items)


def long_shift(items: int = 10_000) -> Measured:
    with station_holding(0) as station, at_work(station) as workstation:
        chance, held, started = random.Random(2), [], time.perf_counter()
        tracemalloc.start()
        for done in range(1, items + 1):
            screen(workstation, {question: chance.choice(["yes", "no"]) for question in "ABC"})
            if done in (items // 10, items):
                gc.collect()
                held.append(tracemalloc.get_traced_memory()[0])
        tracemalloc.stop()
    grown = held[1] - held[0]
    return Measured(time.perf_counter() - started, f"memory grew by {grown / 1000:.0f} kB", grown < 200_000)


def kills(times: int = 500) -> Measured:
    with station_holding(0) as station:
        seconds, done = timed(lambda: sum(kill_once(station.folder, seed) for seed in range(times)))
    return Measured(seconds, f"{done:,} acknowledged steps, none lost or doubled")


ROWS = [
    Row("A journalled step with a million items, 99th percentile", steps, seconds=0.05),
    Row("Verify a million items", verifying, seconds=60),
    Row("Verify, merge and sum up a million items", merging, gigabytes=2),
    Row("Memory over 10,000 items at a workstation", long_shift),
    Row("500 kills at random moments", kills),
]
