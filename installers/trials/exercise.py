"""Uses an installed Screener as its users would. The installation's own Python runs this file.

exercise.py work PROGRAMS FOLDER      try everything once, and leave a project, a key and a journal in FOLDER
exercise.py resume PROGRAMS FOLDER    go on with those, as after an upgrade
"""

import csv
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import platformdirs

from screener_resources import EXAMPLES

HERE = Path(__file__).resolve().parent
TWO_SENSORS = """format = 1
name = "Two sensors"
site = { threat_prior = 0.01, inspection_cost = 50, miss_cost = 20000 }

[[sensors]]
id = "A"
cost = 1
harmless = { normal = [0, 1] }
threat = { normal = [2, 1] }

[[sensors]]
id = "B"
cost = 3
harmless = { normal = [0, 1] }
threat = { normal = [3, 1.5] }
"""
STUDIES = [
    *(f"sequence gate-b.screener --method {method}" for method in ("optimal", "fixed", "h1", "h1a", "h2")),
    "sequence goods-inward.screener",
    "sequence harbour-freight.screener",
    "sequence points.screener",
    "sequence ring.screener",
    "frontier long-lane.screener --budget 10",
    "frontier cargo-lane.screener --budget 20 --method lp",
    "frontier cargo-lane.screener --detection 0.9",
    "frontier casting-line.screener --detection 0.9",
    *(f"thresholds two.screener --method {method}" for method in ("newton", "grid")),
    *(f"regions two.screener --miss-rate 0.05 --method {method}" for method in ("ratio", "box", "piecewise")),
    *(f"regions two.screener --miss-rate 0.05 --grid 8 --method {method}" for method in ("exact", "greedy")),
    "regions casting-line.screener --miss-rate 0.1",
]
PLANNING = ["queue gate-b.screener --per-hour 200 --lanes 2", "whatif worth ring.screener"]
KERNELS = {"fusion", "points_kernel", "remainder_kernels", "table_kernels"}
POLICY, KEY, JOURNAL, ITEMS = "Wareneingang ü.policy", "key", "station.journal", "goods-inward.csv"


class Installation:
    def __init__(self, programs: Path) -> None:
        self.programs = programs

    def start(self, program: str, *arguments: str, status: int = 0) -> str:
        began = time.monotonic()
        done = subprocess.run(
            [self.programs / program, *arguments],
            env={**os.environ, "SCREENER_PASSPHRASE": "a phrase for this trial alone"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=900,
        )
        print(f"{time.monotonic() - began:6.1f} s  {program} {' '.join(arguments)}", flush=True)
        holds = done.returncode == status and "Traceback" not in done.stderr
        need(holds, f"It ended with {done.returncode}:\n{done.stdout[-2000:]}{done.stderr[-4000:]}")
        return done.stdout

    def cli(self, *arguments: str, status: int = 0) -> str:
        return self.start("screener-cli", *arguments, status=status)

    def self_check(self) -> None:
        need("passed" in self.start("screener", "--self-check"), "The self-check did not say that it passed.")

    def screen_items(self, runs_so_far: int) -> None:
        rows = _rows(self.cli("run", POLICY, ITEMS, "--trust", f"{KEY}.pub", "--journal", JOURNAL))
        self.cli("journal", "verify", JOURNAL)
        kept = _rows(self.cli("journal", "export", JOURNAL))
        need(len(kept) == len(rows) * (runs_so_far + 1) > 0, "The journal does not hold every item.")


def work(installation: Installation) -> None:
    imports = subprocess.call([sys.executable, "-IB", HERE / "imports.py"])
    need(imports == 0, "A module that Screener imports is missing.")
    installation.self_check()
    write_projects()
    for study in STUDIES:
        result = json.loads(installation.cli(*study.split(), "--json"))
        need(result["status"] != "infeasible", "No policy was found.")
    cached = platformdirs.user_cache_path("Screener", appauthor=False).rglob("*.nbi")
    missing = KERNELS - {path.name.partition(".")[0] for path in cached}
    need(not missing, f"These were not compiled and kept for the next time: {missing}")
    for study in PLANNING:
        installation.cli(*study.split())
    installation.cli("sequence", "goods-inward.screener", "--policy", POLICY)
    installation.cli("key", "new", KEY)
    installation.cli("run", POLICY, ITEMS, "--trust", f"{KEY}.pub", status=1)
    installation.cli("sign", POLICY, "--key", KEY)
    installation.screen_items(runs_so_far=0)


def resume(installation: Installation) -> None:
    installation.self_check()
    installation.screen_items(runs_so_far=1)
    installation.cli("sequence", "goods-inward.screener", "--policy", POLICY)
    installation.cli("sign", POLICY, "--key", KEY)


def write_projects() -> None:
    """The examples, and projects that are large enough to call for the compiled solvers."""
    shutil.copytree(EXAMPLES, Path.cwd(), dirs_exist_ok=True)
    ring = (f"q{n} and q{(n + 1) % 15} and not q{(n + 5) % 15}" for n in range(15))
    projects = {
        "two": TWO_SENSORS,
        "points": _interview(" + ".join(f"{1 + n % 3} * q{n}" for n in range(15)) + " >= 12"),
        "ring": _interview(" or ".join(ring)),
        "long-lane": _lane(8),
    }
    for name, text in projects.items():
        Path(f"{name}.screener").write_text(text, encoding="utf-8")


def _interview(rule: str) -> str:
    questions = (
        f'{{ id = "q{n}", cost = {1 + n * 7 % 5}, answers = {{ yes = {2 + n % 4}, no = 5 }} }}'
        for n in range(15)
    )
    return f'format = 1\nname = "Interview"\nrule.deny = "{rule}"\nquestions = [{", ".join(questions)}]\n'


def _lane(count: int) -> str:
    sensors = (
        f'{{ id = "s{n}", cost = {n + 1}, roc = [[0.0{n + 1}, 0.4], [0.2, 0.7{n}], [0.5, 0.9{n}]] }}'
        for n in range(count)
    )
    return f'format = 1\nname = "Lane"\nsite.inspection_cost = 100\nsensors = [{", ".join(sensors)}]\n'


def _rows(text: str) -> list[dict[str, str]]:
    need("\n\n" not in text, "The table has empty lines.")
    return list(csv.DictReader(text.splitlines()))


def need(holds: bool, otherwise: str) -> None:
    if not holds:
        sys.exit(otherwise)


if __name__ == "__main__":
    task, programs, folder = sys.argv[1:]
    Path(folder).mkdir(parents=True, exist_ok=True)
    os.chdir(folder)
    {"work": work, "resume": resume}[task](Installation(Path(programs)))
