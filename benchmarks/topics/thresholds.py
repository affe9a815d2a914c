"""Trees of sensors with one alarm level each, on seeded lanes like Stroud and Saeger's."""

from pathlib import Path

import numpy as np

from benchmarks.harness import Measured, Row, timed
from screener_core.model.problem import Problem
from screener_core.model.project import Project
from screener_core.workflows.lane.thresholds import ThresholdsResult, pareto_plans, plan_thresholds
from screener_core.workflows.projects import review_project


def random_lane(count: int, seed: int) -> Problem:
    """Sharper sensors tend to cost more, and some are blind to a part of the threats."""
    random, sensors = np.random.default_rng(seed), []
    for at in range(count):
        shift, seen = random.uniform(1, 4), random.choice([1, 1, 1, 0.6])
        threat = [{"weight": float(seen), "normal": [shift, random.uniform(0.8, 1.4)]}]
        blind = [{"weight": float(1 - seen), "normal": [0, 1]}] if seen < 1 else []
        cost = float(np.exp(seen * shift + random.normal(-2, 1)))
        sensors.append(
            {"id": f"s{at}", "cost": cost, "harmless": {"normal": [0, 1]}, "threat": threat + blind}
        )
    site = {"threat_prior": 1e-4, "inspection_cost": 600, "miss_cost": 10 ** random.uniform(5.5, 7.7)}
    problem = review_project(Project.model_validate({"site": site, "sensors": sensors}), Path()).problem
    assert problem is not None
    return problem


def _solved(problem: Problem, structure: str = "best") -> tuple[float, ThresholdsResult]:
    return timed(lambda: plan_thresholds(problem, structure=structure, against_frontier=False))


def all_trees() -> Measured:
    seconds, result = _solved(random_lane(4, 0))
    return Measured(seconds, f"total cost {result.total_cost:.4f}", holds=result.plan.trees == 11_808)


def seven_sensors() -> Measured:
    problem = random_lane(7, 0)
    seconds, result = _solved(problem)
    voting = min(_solved(problem, f"{alarms}-of-n")[1].total_cost for alarms in range(1, 8))
    note = f"total cost {result.total_cost:.3f} from {result.plan.trees:,} trees; best k-of-n {voting:.3f}"
    return Measured(seconds, note, holds=result.total_cost <= voting)


def search_beside_enumeration() -> Measured:
    seconds, matched = 0.0, 0
    for seed in range(20):
        problem = random_lane(4, seed)
        spent, searched = _solved(problem, "search")
        seconds += spent
        matched += searched.total_cost <= _solved(problem)[1].total_cost * (1 + 1e-6)
    return Measured(seconds / 20, f"finds the enumerated optimum on {matched} of 20", holds=matched >= 19)


def pareto_set() -> Measured:
    seconds, plans = timed(lambda: pareto_plans(random_lane(4, 0)))
    return Measured(seconds, f"{len(plans)} plans")


ROWS = [
    Row("All 11,808 trees of 4 sensors, thresholds optimised", all_trees, seconds=15),
    Row("Tree search, 7 sensors", seven_sensors, seconds=60),
    Row("Tree search, each of 20 lanes of 4 sensors", search_beside_enumeration),
    Row("Pareto set, 4 sensors", pareto_set),
]
