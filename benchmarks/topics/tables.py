"""Reading large tables, and screening their rows."""

import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.harness import Measured, Row, timed
from screener_core.files.tables import read_table
from screener_core.model.labels import missing_codes
from screener_core.model.project import Project
from screener_core.model.table import with_headings
from screener_core.workflows.interview.plan import sequence
from screener_core.workflows.policies import save_policy
from screener_core.workflows.projects import review_project

MILLION, BLOCK = 1_000_000, 10_000
IDS = [f"q{number}" for number in range(1, 21)]
ANSWERS = {"yes": 0.2, "no": 0.7, "unsure": 0.1}


@contextmanager
def table_file(kind: str, rows: int) -> Iterator[Path]:
    random = np.random.default_rng(0)
    with TemporaryDirectory() as folder:
        path = Path(folder) / "items.csv"
        with path.open("w", encoding="utf-8") as file:
            file.write(";".join(IDS) + "\n")
            for _ in range(rows // BLOCK):
                if kind == "labels":
                    cells = random.choice(list(ANSWERS), (BLOCK, len(IDS)), p=list(ANSWERS.values()))
                else:
                    cells = random.normal(0, 100, (BLOCK, len(IDS)))
                line = ";".join(["%s" if kind == "labels" else "%.7f"] * len(IDS)) + "\n"
                text = line * BLOCK % tuple(cells.ravel().tolist())
                file.write(text.replace(".", ",") if kind == "decimal commas" else text)
        yield path


def imported(path: Path, kind: str) -> int:
    """Read the file and interpret every cell. Returns how many cells are usable."""
    columns = with_headings(read_table(path), IDS).columns
    if kind == "labels":
        return sum(int(column.map(ANSWERS.__contains__, np.bool_).sum()) for column in columns)
    numbers = [column.numbers(missing_codes([]))[0] for column in columns]
    return sum(int(np.isfinite(column).sum()) for column in numbers)


def importing(kind: str) -> Measured:
    """On a worker, while this thread ticks as a window's would."""
    with table_file(kind, MILLION) as path, ThreadPoolExecutor(1) as pool:
        work, stall = pool.submit(timed, partial(imported, path, kind)), 0.0
        while not work.done():
            started = time.perf_counter()
            threading.Event().wait(0.02)
            stall = max(stall, time.perf_counter() - started - 0.02)
        seconds, cells = work.result()
    note = f"another thread waits at most {stall * 1000:.0f} ms"
    return Measured(seconds, note, holds=cells == MILLION * len(IDS) and stall < 0.2)


def growth(kind: str) -> Measured:
    times = []
    for rows in (MILLION // 10, MILLION):
        with table_file(kind, rows) as path:
            times.append(timed(partial(imported, path, kind), repeats=3)[0])
    ratio = times[1] / times[0]
    return Measured(times[1], f"{ratio:.1f} times as long; at most 12", holds=ratio <= 12)


def screening() -> Measured:
    questions = [{"id": name, "answers": ANSWERS} for name in IDS]
    project = Project.model_validate(
        {"questions": questions, "rule": {"deny": f"at_least(4, {', '.join(IDS)})"}}
    )
    with table_file("labels", MILLION) as path:
        policy, output = path.with_suffix(".policy"), path.with_suffix(".out")
        save_policy(sequence(review_project(project, path.parent).problem, order=IDS).policy, policy)
        program = "import sys; from screener_core.cli.main import main; sys.exit(main())"
        with output.open("wb") as file:
            command = [sys.executable, "-c", program, "run", policy, path]
            seconds, _ = timed(partial(subprocess.run, command, stdout=file, check=True))
        rows = output.read_bytes().count(b"\n") - 1
    return Measured(seconds, "time of the whole command; its memory is not counted", holds=rows == MILLION)


ROWS = [
    *(
        Row(f"Import a million rows of 20 columns: {kind}", partial(importing, kind), 10, 1.5)
        for kind in ("labels", "distinct decimals", "decimal commas")
    ),
    Row("`run` on a million rows of 20 answers", screening, 20),
    *(Row(f"Ten times the rows: {kind}", partial(growth, kind)) for kind in ("labels", "distinct decimals")),
]
