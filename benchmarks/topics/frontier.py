"""The cost-detection frontier, from four sensors to twenty.

SNSRTREE is measured beside it where SCREENER_SNSRTREE names the class path of that program.
"""

import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import tomlkit

from benchmarks.harness import Measured, Row, timed
from screener_core.model.problem import Problem, review
from screener_core.model.project import Project
from screener_core.policy.unfold import unfold
from screener_core.studies.progress import Progress
from screener_core.workflows.lane.frontier import find_frontier

if TYPE_CHECKING:
    from screener_gui.analyst.frontier import FrontierPane


def _project(sensors: list[dict], **site: float) -> dict:
    named = [{"id": f"s{at}", **one} for at, one in enumerate(sensors, 1)]
    return {"site": site, "sensors": named}


def _lane(sensors: list[dict], **site: float) -> Problem:
    checked = review(Project.model_validate(_project(sensors, **site)), None)
    assert checked.problem, checked.faults
    return checked.problem


def _normal(cost: float, mean: float, deviation: float = 1.0) -> dict:
    return {"cost": cost, "harmless": {"normal": [0, 1]}, "threat": {"normal": [mean, deviation]}}


def four_gaussians(**site: float) -> Problem:
    """Stroud and Saeger's sensors."""
    shielded = [{"weight": 0.5, "normal": [mean, 1]} for mean in (4.37, 0)]
    first = _normal(0.32, 0) | {"threat": shielded}
    others = [_normal(0.92, 1.53), _normal(57, 2.9), _normal(176, 4.6)]
    return _lane([first, *others], inspection_cost=600, **site)


def binned(count: int, bins: int, seed: int = 0, **site: float) -> Problem:
    return _lane(_binned_sensors(count, bins, seed), **site)


def _binned_sensors(count: int, bins: int, seed: int = 0) -> list[dict]:
    random = np.random.default_rng(seed)

    def sensor() -> dict:
        chances = random.dirichlet(np.ones(bins), 2).T.tolist()
        rows = [{"label": f"b{at}", "harmless": h, "threat": t} for at, (h, t) in enumerate(chances)]
        return {"cost": float(random.uniform(0.002, 0.05)), "bins": rows}

    return [sensor() for _ in range(count)]


def continuous(count: int, seed: int = 0, **site: float) -> Problem:
    return _lane(_continuous_sensors(count, seed), **site)


def _continuous_sensors(count: int, seed: int = 0) -> list[dict]:
    """Dearer sensors tell more, so that none is plainly useless."""
    random = np.random.default_rng(seed)
    means, deviations = random.uniform(0.5, 2.5, count), random.uniform(0.8, 1.4, count)
    costs = 0.004 * means**2 * random.uniform(0.5, 2, count)
    return list(map(_normal, costs.tolist(), means.tolist(), deviations.tolist()))


def _whole(problem: Problem, tolerance: float, repeats: int = 3) -> Measured:
    find_frontier(problem, Progress(), tolerance=tolerance)
    seconds, result = timed(lambda: find_frontier(problem, Progress(), tolerance=tolerance), repeats)
    return Measured(
        seconds, f"gap {result.gap:.1e}, {len(result.vertices):,} vertices", result.gap <= tolerance
    )


def _snsrtree(problem: Problem, class_path: str) -> float:
    """Its time for these sensors, as ROC curves of 120 points like those that come with it."""
    lane, cuts = problem.lane, np.linspace(-2, 8, 119)
    with tempfile.TemporaryDirectory() as folder:
        for sensor in lane.sensors:
            points = lane.items.masses(sensor.id, cuts)[:, ::-1].cumsum(axis=1).T[:-1].tolist()
            lines = [f"cost {sensor.cost / problem.site.inspection_cost}", "0 0"]
            lines += [*(f"{alarms} {found}" for alarms, found in points), "1 1"]
            Path(folder, sensor.id).write_text("\n".join(lines))
        (listing := Path(folder, "lane")).write_text("\n".join(lane.by_id))
        command = ["java", "-cp", class_path, "-Dverbosity=0", "-Deps=1e-4", "dd.engine.Main", str(listing)]
        return timed(lambda: subprocess.run(command, check=True, capture_output=True))[0]


def _four_gaussians() -> Measured:
    ours = _whole(four_gaussians(), 1e-4)
    if class_path := os.environ.get("SCREENER_SNSRTREE"):
        theirs = _snsrtree(four_gaussians(), class_path)
        return replace(ours, note=f"{ours.note}; SNSRTREE at eps 1e-4, with Java's start: {theirs:.2f} s")
    return ours


def _two_bins() -> Measured:
    problems = [binned(10, 2, seed) for seed in range(9)]
    find_frontier(problems[0], Progress())
    runs = sorted(
        (timed(partial(find_frontier, one, Progress())) for one in problems), key=lambda run: run[0]
    )
    note = f"median of 9 lanes; slowest {runs[-1][0]:.2f} s; the poster: 118 s"
    return Measured(runs[4][0], note, all(result.status == "optimal" for _, result in runs))


def _with_policy(count: int, tolerance: float) -> Measured:
    problem = continuous(count)
    find_frontier(continuous(2), Progress())
    solving, result = timed(lambda: find_frontier(problem, Progress(), tolerance=tolerance))
    building, solution = timed(lambda: result.at(budget=0.05).solution)
    note = f"gap {result.gap:.1e} at any budget; {len(solution.policy.nodes):,} nodes in {building:.2f} s"
    return Measured(
        solving + building, note, result.gap <= tolerance and solution.figures.cost <= 0.05 + 1e-9
    )


def _dragging(problem: Problem) -> Measured:
    result = find_frontier(problem, Progress())
    budgets = np.geomspace(0.003, 0.8, 30).tolist()
    figures = max(timed(lambda one=one: result.at(budget=one).detection, 3)[0] for one in budgets)
    trees = [
        timed(lambda one=one: unfold(result.at(budget=one).solution.policy, result.items).branches)[0]
        for one in budgets
    ]
    note = f"slowest of 30 budgets; median {np.median(trees) * 1e3:.0f} ms; figures in {figures * 1e6:.0f} µs"
    return Measured(max(trees), note)


def _solved_pane(sensors: list[dict], folder: Path) -> "FrontierPane":
    from screener_core.workflows.projects import open_project
    from screener_gui.analyst.document import Document
    from screener_gui.analyst.frontier import FrontierPane
    from screener_gui.analyst.pane import Workspace

    path = folder / "lane.screener"
    path.write_text(tomlkit.dumps({"format": 1, **_project(sensors)}), encoding="utf-8")
    pane = FrontierPane(Workspace(Document(open_project(path), folder)))
    pane.resize(1084, 630)
    pane.show()
    _until(lambda: not pane.document.checking)
    pane.solve()
    _until(lambda: pane.study.candidate)
    return pane


def _until(done: Callable[[], object]) -> None:
    """The window runs meanwhile, and once more afterwards, to paint what has come."""
    from PySide6.QtCore import QCoreApplication

    deadline = time.monotonic() + 120
    while not done():
        assert time.monotonic() < deadline
        time.sleep(0.001)
        QCoreApplication.processEvents()
    QCoreApplication.processEvents()


def _dragging_in_the_pane(sensors: list[dict]) -> Measured:
    """From a move of the mouse until the tree for that budget is painted. The figures must not wait."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from PySide6.QtCore import Qt
    from PySide6.QtTest import QTest

    from screener_gui.application import create_application

    create_application()
    with tempfile.TemporaryDirectory() as folder:
        pane = _solved_pane(sensors, Path(folder))
        chart = pane.budgets.curve.chart
        QTest.mousePress(chart, Qt.MouseButton.LeftButton, pos=chart.point_of(0.3, 0.5).toPoint())
        _until(lambda: not pane.budgets.builder.busy)
        moves = [_move(pane, budget) for budget in np.geomspace(0.01, 0.25, 25).tolist()]
        pane.workspace.close()
    figures, trees, whole, at_once = np.transpose(moves)
    note = (
        f"slowest of 25 moves; median {np.median(trees) * 1e3:.0f} ms; "
        f"figures in {figures.max() * 1e3:.0f} ms; ready to publish in {whole.max() * 1e3:.0f} ms"
    )
    return Measured(float(trees.max()), note, bool(at_once.all()))


def _move(pane: "FrontierPane", budget: float) -> tuple[float, float, float, bool]:
    """The times until the figures, the tree and the whole policy, and if the first figures were final."""
    from PySide6.QtTest import QTest

    chart, plans = pane.budgets.curve.chart, pane.budgets.policy.plans
    before, started = plans.trees, time.perf_counter()
    QTest.mouseMove(chart, chart.point_of(budget, 0.5).toPoint())
    figures, headline = time.perf_counter() - started, pane.header.headline.text()
    _until(lambda: plans.trees is not before)
    tree = time.perf_counter() - started
    _until(lambda: not pane.budgets.builder.busy)
    return figures, tree, time.perf_counter() - started, headline == pane.study.candidate.headline


ROWS = [
    Row("The four Gaussian sensors, gap 1e-4", _four_gaussians, 0.25),
    Row("10 two-bin sensors, exact", _two_bins, 0.1),
    Row("8 sensors of 10 bins, gap 1e-4", lambda: _whole(binned(8, 10), 1e-4), 3),
    Row("16 continuous sensors, gap 0.002, with a policy", partial(_with_policy, 16, 0.002), 5, 1),
    Row("20 continuous sensors, gap 0.005, with a policy", partial(_with_policy, 20, 0.005), 60, 2),
    Row("Dragging the marker, 8 continuous sensors", lambda: _dragging(continuous(8)), 0.1),
    Row("Dragging the marker, 8 sensors of 10 bins", lambda: _dragging(binned(8, 10)), 0.1),
    Row("Dragging the marker, 8 sensors of 3 bins, exact", lambda: _dragging(binned(8, 3)), 0.1),
    Row(
        "Dragging in the pane, 8 continuous sensors",
        lambda: _dragging_in_the_pane(_continuous_sensors(8)),
        0.1,
    ),
    Row(
        "Dragging in the pane, 8 sensors of 10 bins",
        lambda: _dragging_in_the_pane(_binned_sensors(8, 10)),
        0.1,
    ),
    Row(
        "8 continuous sensors, 5% threats, gap 0.001", lambda: _whole(continuous(8, threat_prior=0.05), 1e-3)
    ),
]
