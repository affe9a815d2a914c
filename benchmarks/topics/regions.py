"""Regions: the knapsack, a large grid, the replication study, and the learned score beside its peers.

SCREENER_PEER_PYTHON names a Python that has OR-Tools. SCREENER_HTRU2 names the file HTRU_2.csv.
"""

import os
import subprocess
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.harness import Measured, Row, timed
from screener_core.model.lane.items import Observed, Threats
from screener_core.model.lane.lane import Lane
from screener_core.model.lane.sensors import Sensor
from screener_core.model.population import Floats
from screener_core.policy.evaluate import evaluate
from screener_core.studies.progress import Progress
from screener_core.studies.promises import misses_allowed, split
from screener_core.studies.regions import knapsack
from screener_core.studies.regions.calibrated import split_rows
from screener_core.studies.regions.grids import integrated, static_grid
from screener_core.workflows.policies import save_policy
from screener_core.workflows.projects import load_problem
from screener_core.workflows.regions.experiments import thesis_problem, thesis_tables
from screener_core.workflows.regions.region import solve_region

Data = tuple[Floats, np.ndarray]

OR_TOOLS = """
import sys, time
from ortools.algorithms.python import knapsack_solver as peer
(room,), worths, weights = ([int(word) for word in line.split()] for line in sys.stdin)
started = time.perf_counter()
solver = peer.KnapsackSolver(peer.SolverType.KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER, "cells")
solver.set_time_limit(120)
solver.init(worths, [weights], [room])
print(solver.solve(), int(solver.is_solution_optimal()), time.perf_counter() - started)
"""


def sampled_cells() -> Measured:
    lane, random, count = thesis_problem(5).require_lane(), np.random.default_rng(0), 10**7
    cells = integrated(static_grid(lane.sensors, lane.items, 10), lane.sensors, lane.items)
    harmless, threat = (random.multinomial(count, one / one.sum()) for one in (cells.harmless, cells.threat))
    room = count // 100

    def solve() -> knapsack.Choice:
        return knapsack.exact(knapsack.reduce_and_sort(harmless * 1.0, threat * 1.0, whole=True), room)

    seconds, choice = timed(solve, 5)
    given = "\n".join(" ".join(map(str, line)) for line in ([room], harmless, threat))
    python = os.environ.get("SCREENER_PEER_PYTHON", sys.executable)
    peer = subprocess.run([python, "-c", OR_TOOLS], input=given, capture_output=True, text=True, check=False)
    if peer.returncode:
        return Measured(seconds, "OR-Tools is not at hand", holds=choice.worth == choice.ceiling)
    worth, proved, theirs = map(float, peer.stdout.split())
    agrees = worth == choice.worth if proved else worth <= choice.worth
    note = f"OR-Tools {theirs:.1f} s{'' if proved else ', unproved'} ({theirs / seconds:,.0f}×)"
    return Measured(seconds, note, agrees and choice.worth == choice.ceiling and theirs >= 100 * seconds)


def large_grid() -> Measured:
    seconds, found = timed(lambda: solve_region(thesis_problem(5), miss_rate=0.01, grid=20, tolerance=1e-6))
    gap = (found.figures.false_alarm_rate or 0) - found.bound
    return Measured(seconds, f"gap {gap:.1g}", gap <= 1e-6)


def replication_study() -> Measured:
    seconds, tables = timed(lambda: thesis_tables(Progress()))
    return Measured(seconds, holds=len(tables) == 10)


def ring(count: int, seed: int = 0) -> Data:
    """Threats lie around the harmless items on two skewed readings. Six more say little or nothing."""
    random = np.random.default_rng(seed)
    threat, readings = random.random(count) < 0.1, random.normal(size=(count, 8))
    angles, reach = random.uniform(0, 2 * np.pi, threat.sum()), random.normal(3, 0.5, threat.sum())
    readings[threat, :3] = np.column_stack(
        [reach * np.cos(angles), reach * np.sin(angles), readings[threat, 2] + 0.5]
    )
    return np.exp(readings * [1, 2, 1, 1, 0.1, 1, 2, 1]) * 10.0 ** np.arange(-3, 5), threat


def crescent(count: int, seed: int = 0) -> Data:
    """Harmless readings keep to a curve, and threats stray from it, with heavy tails."""
    random = np.random.default_rng(seed)
    threat, readings = random.random(count) < 0.15, random.standard_t(4, size=(count, 5))
    readings[:, 1] = 0.4 * readings[:, 1] + 2 * np.sin(1.5 * readings[:, 0]) + 1.3 * threat
    readings[:, 3] += np.where(threat, -0.6, 0.6) * readings[:, 2]
    return np.sinh(readings.clip(-30, 30)), threat


def straight(count: int, seed: int = 0) -> Data:
    """Correlated normals, for which logistic regression is the right model."""
    random = np.random.default_rng(seed)
    threat = random.random(count) < 0.15
    return (random.normal(size=(count, 8)) + 0.85 * threat[:, None]) @ random.normal(size=(8, 8)), threat


def million_rows() -> Measured:
    readings, threat = ring(1_000_000)
    with TemporaryDirectory() as name:
        folder, ids = Path(name), [f"r{at}" for at in range(8)]
        table = np.column_stack([readings, threat])
        np.savetxt(folder / "rows.csv", table, "%.6g", ",", header=",".join([*ids, "truth"]), comments="")
        sensors = "".join(f'[[sensors]]\nid = "{one}"\n' for one in ids)
        source = '[readings]\nfile = "rows.csv"\ntruth = "truth"\nthreat = ["1"]\n'
        (folder / "p.screener").write_text(f"format = 1\n{source}{sensors}", encoding="utf-8")
        del readings, table

        def work() -> float:
            found = solve_region(load_problem(folder / "p.screener"), miss_rate=0.05)
            save_policy(found.published(), folder / "policy.json")
            return found.figures.false_alarm_rate or 0

        seconds, alarms = timed(work)
    return Measured(seconds, f"{alarms:.2%} false alarms")


def false_alarms(readings: Floats, threat: np.ndarray, seed: int, limit: float = 0.1) -> list[float]:
    """On half of the rows: of Screener, logistic regression and boosting, fitted to the other half."""
    from sklearn.ensemble import HistGradientBoostingClassifier
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler
    from threadpoolctl import threadpool_limits

    columns = {f"r{at}": column for at, column in enumerate(readings.T)}
    given, kept = split(Observed(Threats(), columns, threat.astype(np.intp)), 0.5, seed)
    lane = Lane(tuple(Sensor(name, name, name) for name in columns), given, {}, "rows")
    found = solve_region(replace(thesis_problem(2), lane=lane), miss_rate=limit, seed=seed)
    rates = [evaluate(found.policy, kept).false_alarm_rate or 0.0]
    seen, unseen = split_rows(given, limit, 0.95, seed)

    def table(rows: Observed, kind: int | None = None) -> Floats:
        return np.column_stack(list(rows.columns.values()))[
            slice(None) if kind is None else rows.classes == kind
        ]

    # The peers need no rows for figures, so they learn from the harmless rows that Screener holds out too.
    inputs, truth = (
        np.vstack([table(seen), table(unseen, 0)]),
        np.append(seen.classes, [0] * unseen.counts[0]),
    )
    logistic = make_pipeline(StandardScaler(), LogisticRegression(max_iter=1000))
    for peer in logistic, HistGradientBoostingClassifier(random_state=seed):
        with threadpool_limits(1):
            score = peer.fit(inputs, truth).decision_function
            cut = np.sort(score(table(unseen, 1)))[misses_allowed(unseen.counts[1], limit, 0.95)]
            rates.append(float(np.mean(score(table(kept, 0)) >= cut)))
    return rates


def beside_peers(data: Callable[[], Data], splits: int = 8, limit: float = 0.1) -> Measured:
    readings, threat = data()
    seconds, rates = timed(
        lambda: np.array([false_alarms(readings, threat, one, limit) for one in range(splits)])
    )
    means = rates.mean(axis=0)
    behind = rates[:, 0] - rates[:, 1 + means[1:].argmin()]
    noise = behind.std(ddof=1) / splits**0.5
    note = "false alarms {:.2%}; logistic {:.2%}, boosting {:.2%}; noise {:.2%}".format(*means, noise)
    return Measured(seconds / splits, note, behind.mean() <= 2 * noise)


def htru2() -> Data:
    rows = np.loadtxt(
        Path(os.environ["SCREENER_HTRU2"]).read_text(encoding="ascii").splitlines(), delimiter=","
    )
    return rows[:, :-1], rows[:, -1] == 1


ROWS = [
    Row("Exact region over 100,000 sampled cells, 100 times faster than OR-Tools", sampled_cells),
    Row("Five devices, grid 20 (3.2 million cells), gap 1e-6", large_grid, 5, 1),
    Row("The thesis's whole replication study", replication_study, 20),
    Row("A million rows of 8 readings, file to policy", million_rows, 30, 2),
    *(
        Row(f"Learned score beside its peers: {data.__name__}", partial(beside_peers, partial(data, 8000)))
        for data in (ring, crescent, straight)
    ),
]
if "SCREENER_HTRU2" in os.environ:
    ROWS.append(Row("Learned score beside its peers: HTRU2", partial(beside_peers, htru2)))
