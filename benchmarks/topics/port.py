"""The linear programme of a port, with a capacity on every sensor."""

from dataclasses import replace

from benchmarks.harness import Measured, Row, timed
from benchmarks.topics.frontier import binned, continuous
from screener_core.model.problem import Problem
from screener_core.workflows.lane.port import Goals, plan_port


def tight(problem: Problem) -> Goals:
    """The sensors can read 1.2 times per item between them, so that nearly every capacity binds."""
    names = list(problem.require_lane().by_id)
    return Goals(budget=0.15, inspection_capacity=0.12, capacities=dict.fromkeys(names, 1.2 / len(names)))


def _planned(problem: Problem, tolerance: float, curve: bool = False) -> Measured:
    goals = replace(tight(problem), inspection_capacity=None) if curve else tight(problem)
    plan_port(binned(2, 2))
    seconds, result = timed(lambda: plan_port(problem, None, goals, tolerance=tolerance, curve=curve))
    gap = result.curve.gap if curve else result.gap
    binding = sum(one.binds for one in result.limits)
    note = (
        f"gap {gap:.1e}, {binding} limits bind, {len(result.parts)} trees of {len(result.port.pool.columns)}"
    )
    return Measured(seconds, note, gap <= tolerance)


ROWS = [
    Row("4 sensors of 7 bins, with capacities", lambda: _planned(binned(4, 7), 1e-9), 1),
    Row("8 sensors of 10 bins, with capacities, gap 1e-4", lambda: _planned(binned(8, 10), 1e-4), 15, 2),
    Row("6 continuous sensors, with capacities, gap 0.001", lambda: _planned(continuous(6), 1e-3)),
    Row(
        "The whole frontier of 4 sensors of 7 bins, with capacities",
        lambda: _planned(binned(4, 7), 1e-3, True),
    ),
]
