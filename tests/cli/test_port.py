import numpy as np
import pytest

from screener_core.workflows.lane.frontier import solve_lane
from screener_core.workflows.policies import load_policy
from screener_core.workflows.projects import load_problem

LANE = """
format = 1
[site]
inspection_cost = 1
[[sensors]]
id = "A"
cost = 0.05
capacity = 0.5
roc = [[0.2, 0.6], [0.4, 0.8]]
[[sensors]]
id = "B"
cost = 0.01
roc = [[0.4, 0.6]]
"""


@pytest.fixture
def lane():
    return LANE


def test_a_capacity_calls_for_the_programme_and_lowers_the_frontier(frontier, tmp_path):
    _, within = frontier("--budget", 0.3, "--json")
    _, without = frontier("--budget", 0.3, "--method", "dp", "--json")
    assert (within["method"], within["status"], within["gap"]) == ("lp", "optimal", 0)
    assert within["loads"]["A"] == pytest.approx(0.5)
    assert within["detection"] < without["detection"]
    assert "ignores sensors' capacities" in without["warnings"][0]
    assert (
        solve_lane(load_problem(tmp_path / "lane.screener"), budget=0.3).figures.detection
        == within["detection"]
    )


def test_with_no_aim_it_gives_the_frontier_within_the_limits(frontier):
    status, whole = frontier("--json")
    assert (status, whole["status"], whole["gap"]) == (0, "optimal", 0)
    at_budget = frontier("--budget", 0.3, "--json")[1]["detection"]
    assert np.interp(0.3, *np.transpose(whole["vertices"])) == pytest.approx(at_budget)
    assert "plans on the frontier" in frontier()[1]
    _, stated = frontier("--json", project=f"{LANE}[limits]\nbudget = 0.3")
    assert (stated["detection"], len(stated["vertices"])) == (
        pytest.approx(at_budget),
        len(whole["vertices"]),
    )


def test_options_override_the_project(frontier):
    options = "--objective", "false-alarms", "--detection", "60%", "--budget", 1, "--headroom", 0.25
    _, found = frontier(*options, "--capacity", "A=0.8", "--json")
    assert (found["objective"], found["value"]) == ("false_alarms", found["false_alarm_rate"])
    assert (found["detection"], found["loads"]["A"]) == pytest.approx((0.6, 0.6))


@pytest.mark.parametrize("objective", ["throughput", "throughput=1,cost=0.1"])
def test_throughput_is_given_as_json_and_its_capacity_binds_before_it_is_full(frontier, objective):
    options = "--objective", objective, "--detection", 0.6, "--budget", 0.35, "--capacity", "A=1"
    status, found = frontier(*options, "--json")
    capacity = next(one for one in found["limits"] if one["kind"] == "capacity")
    assert (status, capacity["binds"]) == (0, True)
    assert found["throughput"] == pytest.approx(1 / capacity["use"])
    assert "Capacity of A: It is the first to fill up as traffic grows." in frontier(*options)[1]


def test_endless_throughput_by_inspecting_everything_is_warned_of(frontier):
    options = "--objective", "throughput", "--detection", 0.6, "--json"
    assert "full inspections have no capacity" in frontier(*options)[1]["warnings"][0]
    assert not frontier(*options, "--inspection-capacity", 0.5)[1]["warnings"]


def test_a_capacity_in_conflict_is_named_with_what_headroom_leaves_of_it(frontier):
    _, text = frontier("--detection", 0.9, "--inspection-capacity", 0.1, "--headroom", 0.2)
    assert "the inspection capacity (10%, planned up to 8%)" in text


def test_people_are_told_what_binds_and_what_it_would_buy(frontier):
    status, text = frontier("--budget", 0.3)
    assert status == 0
    assert "The budget and the capacity of A bind." in text
    assert "Capacity of A: Raising it by 1 point would add" in text


def test_a_conflict_is_named_and_writes_no_policy(frontier, tmp_path):
    status, text = frontier("--detection", 0.9, "--false-alarms", 0.1, "--policy", tmp_path / "out")
    assert status == 1
    assert "No plan can meet the limit on false alarms (10%) and the detection (90%) together." in text
    assert not (tmp_path / "out").exists()
    assert (
        frontier("--json", project=f"{LANE}[limits]\nbudget = 0.01\nmiss_rate = 0")[1]["status"]
        == "infeasible"
    )


def test_fallback_plans_keep_within_the_limits(frontier, tmp_path):
    options = "--budget", 0.3, "--capacity", "B=0.9", "--policy", tmp_path / "out", "--fallbacks"
    assert frontier(*options)[0] == 0
    fallbacks = load_policy(tmp_path / "out").fallbacks
    assert fallbacks["B"].promise.figures.loads["A"] == pytest.approx(0.5)
    assert fallbacks["A"].promise.figures.cost == pytest.approx(0.3)
    assert frontier(*options[:2], *options[4:], "--method", "dp")[0] == 0
    assert load_policy(tmp_path / "out").fallbacks["B"].promise.figures.loads["A"] > 0.5


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--capacity", "C=1"], 'no sensor "C"'),
        (["--objective", "cots"], 'Did you mean "cost"'),
        (["--method", "dp", "--headroom", 0.1], "--headroom needs --method lp"),
        (["--budget", 1, "--detection", 0.5], "need an --objective"),
        (["--no-mix"], "needs a --budget"),
    ],
)
def test_bad_options_are_named(frontier, options, words):
    status, text = frontier(*options)
    assert status == 2
    assert words in text
