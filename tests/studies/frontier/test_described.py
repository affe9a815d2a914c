from dataclasses import replace
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.stats import norm

from screener_core.model.faults import InputError
from screener_core.policy.evaluate import evaluate
from screener_core.policy.soundness import check_sound
from screener_core.studies.frontier import exact, fusion, tracing
from screener_core.studies.frontier.costs import Costs
from screener_core.studies.frontier.curve import upper_hull
from screener_core.studies.frontier.pricing import Pricer
from screener_core.studies.frontier.sets import Sets
from screener_core.studies.progress import Progress
from screener_core.workflows.lane.frontier import find_frontier, solve_lane
from tests.studies.frontier.lanes import best_mix, bins, every_tree, lane, normal, random_lane, solved

SHIELDED = {"threat": [{"weight": 0.5, "normal": [4.37, 1]}, {"weight": 0.5, "normal": [0, 1]}]}
FOUR = [normal(0.32, 0) | SHIELDED, normal(0.92, 1.53), normal(57, 2.9), normal(176, 4.6)]


def budgets(result, count=5):
    low, high = result.vertices[[0, -1], 0]
    return (low + (high - low) * np.linspace(0.1, 1.02, count) ** 2).tolist()


def assert_kept(point):
    """The evaluator, which shares no code with the solvers, finds what the solver said."""
    check_sound(point.solution.policy)
    figures = point.solution.figures
    assert (figures.cost, figures.detection) == pytest.approx((point.cost, point.detection), abs=1e-9)


@pytest.mark.parametrize(
    ("seed", "kinds"), [*((seed, 1) for seed in range(22)), *((seed, 2) for seed in range(8))]
)
def test_the_exact_frontier_is_that_of_brute_force(seed, kinds):
    problem = random_lane(seed, kinds)
    result, trees = solved(problem), every_tree(problem)
    assert (result.status, result.gap) == ("optimal", 0)
    assert result.vertices[[0, -1]] == pytest.approx(trees[[0, -1]], abs=1e-9)
    for budget in budgets(result):
        point = result.at(budget=budget)
        assert point.detection == pytest.approx(best_mix(trees, budget), abs=1e-9)
        assert point.solution.status == "optimal"
        assert result.at(detection=point.detection).cost == pytest.approx(point.cost, abs=1e-8)
        assert_kept(point)
        assert_kept(plain := point.unmixed)
        assert plain.cost <= budget + 1e-9
        assert not plain.solution.policy.draws
        # Brute force would use a useless sensor as a coin.
        if not problem.site.threat_prior and kinds == 1 and len(Sets.described(problem.lane).bins) == 3:
            assert plain.detection == pytest.approx(trees[trees[:, 0] <= budget + 1e-12, 1].max(), abs=0.01)


@pytest.mark.parametrize("seed", range(22))
def test_the_grid_and_its_gap_enclose_brute_force(seed, monkeypatch):
    monkeypatch.setattr(tracing, "QUICK", 0)
    problem = random_lane(seed)
    result, trees = solved(problem, tolerance=0.01), every_tree(problem)
    assert result.gap <= 0.01
    for budget in budgets(result):
        point = result.at(budget=budget)
        assert -1e-9 <= best_mix(trees, budget) - point.detection <= point.gap + 1e-9
        assert point.gap <= result.gap + 1e-9
        assert_kept(point)


@pytest.mark.parametrize("exact", [True, False])
def test_pricing_finds_the_best_tree_for_any_costs(exact):
    for seed in range(6):
        problem = random_lane(seed)
        pricer, trees = Pricer(Sets.described(problem.lane), Progress(), 1e-3), every_tree(problem)
        pricer.exact = exact
        for price in (0, 0.3, 4):
            priced, least = pricer.best_tree(Costs.of(problem), price), np.min(trees @ [1, -price]) + price
            assert priced.bound - 1e-9 <= least <= priced.value + 1e-9
            assert priced.value - priced.bound <= (1e-9 if exact else 0.01 * price)


def test_four_gaussian_sensors_give_the_known_figures():
    result = solved(lane(FOUR, {"inspection_cost": 600}), tolerance=1e-4)
    assert result.status == "bounded"
    assert 0 < result.gap <= 1e-4
    found = [result.at(budget=one).solution.figures.detection for one in (1, 5, 13, 30, 60)]
    assert found == pytest.approx([0.5153, 0.7029, 0.8278, 0.9255, 0.9802], abs=5e-4)


def test_a_simulation_gives_what_a_policy_promised():
    problem = lane(FOUR, {"inspection_cost": 600, "threat_prior": 0.05, "delay_cost": 100})
    solution = solve_lane(problem, detection=0.9)
    simulated = evaluate(solution.policy, problem.lane.items.simulated(60_000))
    assert solution.figures.detection == pytest.approx(0.9)
    assert simulated.detection == pytest.approx(0.9, abs=0.004)
    assert simulated.cost == pytest.approx(solution.figures.cost, rel=0.03)
    assert solution.bound <= solution.figures.cost


def test_the_gap_holds_against_the_unbinned_readings():
    result = solved(lane([normal(0, 2)]), tolerance=0.01)
    for budget in np.geomspace(1e-6, 0.99, 40):
        point = result.at(budget=budget)
        assert 0 <= norm.cdf(norm.ppf(budget) + 2) - point.detection <= point.gap <= 0.01


def test_a_wider_threat_is_denied_in_both_tails():
    policy = solved(lane([normal(0.01, 0, 3)])).at(budget=0.1).unmixed.solution.policy
    root = policy.nodes[policy.root]
    assert [policy.nodes[one].verdict for one in root.then] == ["deny", "clear", "deny"]
    assert norm.isf(0.09 / 2) <= root.cuts[1] == pytest.approx(-root.cuts[0])
    assert 2 * norm.sf(root.cuts[1] / 3) > 0.56


@pytest.mark.parametrize(
    "sensor",
    [
        {"harmless": {"poisson": 3}, "threat": {"poisson": 7}},
        {"harmless": {"poisson": 3}, "threat": {"poisson": 7}, "noise": 0.5},
        {"harmless": {"beta": [0.5, 3]}, "threat": {"linear": 0}},
        {"harmless": {"lognormal": [0, 1]}, "threat": {"uniform": [2, 9]}},
        normal(0.02, -1, deny_above=2, deny_below=-3, first=True),
        normal(0.02, 60),
    ],
)
def test_every_form_of_reading_meets_the_tolerance(sensor):
    result = solved(lane([{"cost": 0.02, **sensor}, normal(0.05, 1.5)]))
    assert result.gap <= 1e-3
    for budget in budgets(result, 3):
        assert_kept(result.at(budget=budget))


def test_full_detection_is_bought_as_cheaply_as_it_can_be():
    bounded = {"cost": 0.1, "harmless": {"uniform": [0, 2]}, "threat": {"uniform": [1, 3]}}
    assert solved(lane([bounded])).status == "optimal"
    point = solved(lane([bounded, normal(0.01, 1)])).at(budget=5)
    assert (point.cost, point.detection) == pytest.approx((0.6, 1))


def test_useless_perfect_and_free_sensors():
    useless = solved(lane([normal(0.1, 0), bins(0.9, [0.6, 0.4], [0.4, 0.6])]))
    assert useless.vertices.tolist() == [[0, 0], [1, 1]]
    assert "No sensor is worth its cost" in useless.warnings[0]
    assert solved(lane([bins(0.1, [1, 0], [0, 1])])).vertices == pytest.approx(np.array([[0, 0], [0.1, 1]]))
    free = solved(lane([bins(0, [1, 0], [0.5, 0.5])]))
    assert free.vertices.tolist() == [[0, 0.5], [1, 1]]
    assert '"s0" has no cost' in free.warnings[0]
    assert solved(lane([normal(0.1, 1)], {"inspection_cost": 0})).vertices.tolist() == [[0, 1]]
    assert solved(lane([normal(0.1, 1)], {"threat_prior": 1})).vertices.tolist() == [[0, 0], [1, 1]]


def test_kinds_that_different_sensors_see_are_not_taken_for_one():
    sensors = [normal(0.01, 3, kinds=[{"id": blind, "threat": {"normal": [0, 1]}}]) for blind in "ab"]
    result = solved(lane(sensors, threats=[{"id": "a"}, {"id": "b"}]))
    assert_kept(point := result.at(budget=0.1))
    # Reading both, and denying above one cut on either, is a plan that the frontier has to match.
    cut = norm.ppf(0.92**0.5)
    assert point.detection >= 1 - norm.cdf(cut) * norm.cdf(cut - 3) - 1e-3
    assert point.solution.status == "bounded"


def test_a_budget_below_the_first_sensor_is_infeasible():
    solution = solve_lane(lane([normal(0.2, 2, first=True)]), budget=0.1)
    assert solution.status == "infeasible"
    assert "at least 0.2" in solution.warnings[0]


def test_a_stopped_search_keeps_its_plans_and_claims_no_more_than_it_proved():
    problem = lane([normal(0.01 * at, 1 + at / 8) for at in range(1, 13)])
    stopped = find_frontier(problem, Progress(time_limit=0))
    point, finished = stopped.at(budget=0.1), solved(problem, tolerance=0.01).at(budget=0.1)
    assert stopped.status == "heuristic"
    assert "Stopped early" in stopped.warnings[0]
    assert 0.9 * finished.detection < point.detection
    assert point.detection + point.gap >= finished.detection
    assert_kept(point)
    assert_kept(finished)


def test_too_many_sensors_are_refused_but_repeats_are_cheap():
    with pytest.raises(InputError, match="too many ways"):
        solved(lane([bins(0.01, [0.7, 0.3], [0.3, 0.7])] * 30))
    point = solved(lane([bins(0.01, [0.7, 0.3], [0.3, 0.7], repeats=10)])).at(budget=0.2)
    assert point.loads["s0"] == pytest.approx(sum(point.solution.figures.loads.values()))
    assert point.loads["s0"] > 1


def test_what_is_not_taken_into_account_is_said():
    problem = lane([normal(0.01, 2, capacity=0.5)])
    problem = replace(problem, lane=replace(problem.lane, opens_with_interview=True))
    assert len([one for one in solved(problem).warnings if "ignores" in one]) == 2


def test_a_vertex_found_twice_stays_on_the_hull():
    costs = np.linspace(0, 1, 9)
    for at in range(1, 8):
        twice = np.append(costs, costs[at] + 2e-16)
        assert twice[upper_hull(twice, np.append(costs**0.5, costs[at] ** 0.5 + 2e-16))] == pytest.approx(
            costs
        )


def test_a_fine_search_that_is_stopped_still_has_a_bound(monkeypatch):
    monkeypatch.setattr(
        tracing.Trace, "_on_grids", lambda _, progress, __: progress.cancel() or progress.check()
    )
    result = find_frontier(lane(FOUR[1:3], {"inspection_cost": 600}), Progress(), tolerance=0)
    assert result.status == "bounded"
    assert "Stopped early" in result.warnings[0]
    assert result.gap < 0.01


def test_compiling_does_not_use_up_the_time_limit(monkeypatch):
    now = [0.0]

    def compiled_slowly():
        now[0] += 60
        return partial(fusion.fuse)

    monkeypatch.setattr("screener_core.studies.progress.time", SimpleNamespace(perf_counter=lambda: now[0]))
    monkeypatch.setattr(fusion, "compiled_fuse", compiled_slowly)
    monkeypatch.setattr(exact, "_STEPS_UNCOMPILED", 0)
    result = find_frontier(lane([bins(0.01, [0.7, 0.3], [0.3, 0.7])] * 2), Progress(time_limit=1))
    assert (now[0], result.status, result.seconds) == (60, "optimal", 0)
