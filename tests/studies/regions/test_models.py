"""Regions of described sensors: the thesis's figures, closed forms, and simulated items."""

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

from screener_core import evaluate, load_policy, save_policy
from screener_core.model.faults import InputError
from screener_core.studies.progress import Progress
from screener_core.workflows.regions.experiments import replicate_region, thesis_problem, thesis_tables
from screener_core.workflows.regions.region import RegionRequest, compare_methods, methods_for, solve_region
from tests.projects import problem_of, yes_no
from tests.studies.regions.lanes import MIXED, NORMALS, RESPONSES, SKEWED, found

CORRELATED = 'correlations = [{ between = ["a", "b"], harmless = 0.8 }]\n' + NORMALS
KINDS = 'threats = [{ id = "x", share = 0.8 }, { id = "y", share = 0.2 }]\n' + NORMALS
KINDS += 'kinds = [{ id = "y", threat = { normal = [-3, 1] } }]'
WAYS = {
    "ratio": {},
    "exact": {"grid": 9},
    "greedy": {"grid": 9, "method": "greedy"},
    "dynamic": {"layout": "dynamic", "split_at": 10_000},
    "hybrid": {"layout": "hybrid", "grid": 3},
    "sampled": {"grid": 9, "samples": 5000},
    "box": {"method": "box"},
    "piecewise": {"method": "piecewise"},
}
LANES = {
    "skewed": SKEWED,
    "mixed": MIXED,
    "correlated": CORRELATED,
    "kinds": KINDS,
    "graded": RESPONSES + NORMALS,
}
CASES = [("skewed", way) for way in WAYS]
CASES += [(lane, way) for lane in list(LANES)[1:] for way in ("ratio", "exact", "hybrid", "box")]


@pytest.mark.parametrize(("lane", "way"), CASES)
def test_a_saved_policy_gives_simulated_items_the_rates_it_promised(lane, way, tmp_path):
    problem = problem_of(LANES[lane])
    result = found(problem, 0.05, **WAYS[way])
    save_policy(result.solution.published(), tmp_path / "p.json")
    seen = evaluate(load_policy(tmp_path / "p.json"), problem.lane.items.simulated(20_000, seed=5))
    assert result.miss_rate <= 0.05 * (1 + 1e-12)
    assert 1 - seen.detection == pytest.approx(result.miss_rate, abs=0.007)
    assert seen.false_alarm_rate == pytest.approx(result.false_alarm_rate, abs=0.016)
    assert result.false_alarm_rate < 0.8


@pytest.mark.parametrize("limit", [0.3, 0.01, 1e-9])
def test_the_ratio_region_of_two_normals_is_the_closed_form(limit):
    solution, best = solve_region(problem_of(NORMALS), miss_rate=limit), ndtr(-(5**0.5) - ndtri(limit))
    assert solution.bound <= best <= solution.figures.false_alarm_rate <= solution.bound + 3e-5
    assert limit * 0.999 < 1 - solution.figures.detection <= limit


def test_correlation_is_put_to_use_even_where_misses_are_too_rare_to_simulate():
    distance = (np.array([2, 1]) @ np.linalg.inv([[1, 0.8], [0.8, 1]]) @ [2, 1]) ** 0.5
    assert found(problem_of(CORRELATED), 0.1).false_alarm_rate == pytest.approx(
        ndtr(-distance - ndtri(0.1)), abs=0.015
    )
    rare = found(problem_of(CORRELATED), 1e-6)
    assert 3e-7 < ndtr(ndtri(1 - rare.false_alarm_rate) - distance) < 1.3e-6


@pytest.mark.parametrize("way", ["exact", "greedy", "dynamic", "hybrid", "box", "piecewise"])
def test_a_limit_of_one_in_a_billion_holds(way):
    problem = problem_of(NORMALS.replace("[2, 1]", "[6, 1]"))
    result = found(problem, 1e-9, **WAYS[way])
    assert 0 < result.miss_rate <= 1e-9 * (1 + 1e-12)
    assert found(problem, 1e-9).solution.bound <= result.false_alarm_rate < 1


@pytest.mark.parametrize(
    ("devices", "limit", "options", "alarms"),
    [
        (2, 0.1, {"grid": 5, "method": "greedy"}, 0.304),
        (2, 0.001, {"grid": 20}, 0.8645),
        (2, 0.01, {"method": "piecewise"}, 0.6369),
        (5, 0.1, {"grid": 5, "method": "greedy"}, 0.1552),
        (5, 0.1, {"method": "box"}, 0.3371),
        (5, 0.001, {"method": "box"}, 0.8721),
        (5, 0.1, {}, 0.1379),
    ],
)
def test_the_figures_of_the_thesis(devices, limit, options, alarms):
    assert found(thesis_problem(devices), limit, **options).false_alarm_rate == pytest.approx(
        alarms, abs=1e-4
    )


def test_the_replication_study_gives_the_tables_of_the_thesis():
    tables = {one.number: one.rows for one in thesis_tables(Progress(), replications=8)}
    assert list(tables) == [f"5.{number}" for number in range(1, 11)]
    assert tables["5.1"]["Grid 20, DP"][::2] == pytest.approx((9.999e-8, 0.25742), rel=3e-3)
    assert tables["5.3"]["Grid 10, Greedy"][::2] == pytest.approx((7.010e-10, 0.89932), rel=3e-2)
    assert [row[2] for row in tables["5.7"].values()] == pytest.approx([0.15510, 0.52242, 0.80762], abs=8e-4)
    assert tables["5.9"]["P(FA)"] == pytest.approx((0.6817, 0.5224, -0.1593), abs=8e-4)
    assert [tables[one]["P(FA)"][0] for one in ("5.4", "5.6")] == pytest.approx([0.2561, 0.8539], abs=1e-4)


@pytest.mark.parametrize("lane", [NORMALS, CORRELATED])
def test_replications_show_that_small_samples_flatter_a_fine_grid(lane):
    request = RegionRequest(0.05, method="greedy", grid=40, samples=500)
    (run,) = replicate_region(problem_of(lane), Progress(), request, 10)
    assert run.miss_rate.mean <= 0.05 < 0.1 < run.true_miss_rate.mean
    assert replicate_region(problem_of(lane), Progress(0), request, 10)[0].replications == 1


def test_a_hybrid_grid_comes_nearer_the_best_than_a_static_one_with_as_many_cells():
    problem = thesis_problem(2)
    hybrid = found(problem, 0.01, layout="hybrid", grid=4)
    static = found(problem, 0.01, grid=int(hybrid.cells**0.5))
    assert found(problem, 0.01).solution.bound < hybrid.false_alarm_rate < static.false_alarm_rate


def test_limits_of_none_and_all():
    problem = problem_of('[[sensors]]\nid = "a"\nharmless.uniform = [0, 1]\nthreat.uniform = [0.5, 1.5]')
    for options in {}, {"grid": 3}, {"method": "box"}:
        none, every = found(problem, 0, **options), found(problem, 1, **options)
        assert (none.miss_rate, none.false_alarm_rate) == (0, pytest.approx(0.5, abs=1e-4))
        assert (every.miss_rate, every.false_alarm_rate, every.solution.figures.tests_per_item) == (1, 0, 0)
    assert found(problem_of(MIXED), 1).false_alarm_rate == pytest.approx(1 - 0.9 * ndtr(2.2))


def test_no_threat_is_given_up_for_nothing():
    result = found(problem_of(NORMALS.replace("[2, 1]", "[30, 1]")), 0.1)
    assert max(result.miss_rate, result.false_alarm_rate) < 1e-12


def test_responses_cost_less_than_clear_and_deny_alone():
    problem = problem_of(RESPONSES + NORMALS)
    graded, plain = found(problem, 0.05).solution, found(problem, 0.05, graded=False).solution
    assert graded.figures.cost * 0.999 < graded.bound <= graded.figures.cost < plain.figures.cost * 0.6
    assert min(graded.figures.verdicts[name] for name in ("clear", "ask", "search", "deny")) > 0


def test_an_opening_interview_is_kept_and_its_catches_count():
    text = f'site.interview_first = true\nrule.deny = "q"\n{yes_no("q", chance=0.2)}{NORMALS}'
    result, alone = found(problem_of(text), 0.04), found(problem_of(NORMALS), 0.05)
    assert result.solution.figures.loads["q"] == 1
    assert result.miss_rate == pytest.approx(0.04)
    assert result.false_alarm_rate == pytest.approx(0.2 + 0.8 * alone.false_alarm_rate)
    assert result.solution.bound == pytest.approx(0.2 + 0.8 * alone.solution.bound)
    assert np.array_equal(result.plane("a", "b", pixels=9).verdicts, alone.plane("a", "b", pixels=9).verdicts)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"miss_rate": 0.1, "grid": 1000}, "A grid of 47 fits"),
        ({"miss_rate": 0.1, "grid": 0}, "1 or more"),
        ({"false_clear": 1e-7}, "threat_prior"),
        ({}, "what share of threats"),
        ({"miss_rate": float("nan")}, "from 0 to 1"),
        ({"miss_rate": 0.1, "method": "piecewise"}, "two sensors"),
        ({"miss_rate": 0.1, "method": "box", "grid": 4}, "has no grid"),
        ({"miss_rate": 0.1, "method": "gredy"}, 'mean "greedy"'),
        ({"miss_rate": 0.1, "confidence": 1}, "below 1"),
        ({"miss_rate": 0.1, "sensors": ("z",)}, "no sensor"),
        ({"miss_rate": 0.1, "samples": 10**10}, "memory"),
    ],
)
def test_refusals_say_the_way_out(options, words):
    with pytest.raises(InputError, match=words):
        found(problem_of(MIXED + NORMALS.replace('"a"', '"d"').replace('"b"', '"e"')), **options)


@pytest.mark.parametrize("way", WAYS)
def test_out_of_time_it_still_keeps_the_limit(way):
    result = found(problem_of(NORMALS), 0.05, Progress(0), **WAYS[way])
    assert result.miss_rate <= 0.05 * (1 + 1e-12)


def test_the_curve_and_a_moved_limit_agree_with_solving_afresh():
    problem = thesis_problem(2)
    for options in {}, {"grid": 10, "method": "greedy"}:
        result = found(problem, 0.1, **options)
        curve = result.curve
        assert np.all(curve.bounds <= curve.false_alarm_rates + 1e-12)
        moved, fresh = result.at_limit(curve.limits[30]), found(problem, curve.limits[30], **options)
        assert moved.false_alarm_rate == fresh.false_alarm_rate
        assert moved.false_alarm_rate == pytest.approx(curve.false_alarm_rates[30], abs=1e-4)


def test_the_plane_shows_the_verdicts_with_the_other_sensors_held():
    result = found(thesis_problem(5), 0.1, grid=4)
    low, high = (result.plane("r1", "r2", {"r3": held}, pixels=8) for held in (0.1, 0.9))
    assert [low.names[low.verdicts[at, at]] for at in (0, -1)] == ["clear", "deny"]
    assert np.sum(low.verdicts == 0) > np.sum(high.verdicts == 0)
    assert (low.x.low, low.x.high, sorted(set(low.lines[:3, 0]))) == (0, 1, [0.25, 0.5, 0.75])
    assert low.harmless.mean() < 0.4 < 0.6 < low.threats.mean()
    refined = found(thesis_problem(2), 0.1, grid=4, layout="hybrid")
    assert len(refined.plane("r1", "r2").lines) > len(refined.plane("r1").lines) > 3


def test_rates_and_joint_chances_keep_their_own_names():
    result = found(thesis_problem(2), false_clear=1e-7, grid=5)
    assert result.headline.startswith("30.4% of harmless items are stopped, and 8.8% of threats are missed.")
    assert "false clear is 8.8e-08" in result.summary
    assert "can do better by over 1 in 100,000" in found(thesis_problem(2), 0.1).headline
    counts = {one.label: one.count for one in result.counts}
    assert (counts["Threats missed"], counts["False clears"]) == pytest.approx((880, 880e-6))


def test_methods_side_by_side():
    problem = problem_of(MIXED)
    assert [one.id for one in methods_for(problem) if one.unsuited] == ["piecewise"]
    compared = compare_methods(problem, Progress(), RegionRequest(0.05, grid=6))
    alarms = {one.method.id: one.result.false_alarm_rate for one in compared}
    assert alarms["ratio"] < alarms["exact"] <= alarms["greedy"]
    assert alarms["ratio"] < alarms["box"]


def test_a_cut_on_coarse_counts_says_that_it_leaves_part_of_the_limit_unused():
    counts = problem_of('[[sensors]]\nid = "a"\nharmless = { poisson = 1 }\nthreat = { poisson = 3 }')
    assert "coarse steps" in solve_region(counts, miss_rate=0.15).warnings[0]
    assert not solve_region(counts, miss_rate=0.2).warnings


def test_where_no_grid_fits_the_way_out_has_the_name_that_the_window_gives_it():
    sensor = '[[sensors]]\nid = "s{}"\nharmless = {{ linear = 2 }}\nthreat = {{ linear = 0 }}\n'
    problem = problem_of("".join(map(sensor.format, range(25))))
    with pytest.raises(InputError, match=rf"{methods_for(problem)[0].label} \(ratio\)"):
        solve_region(problem, miss_rate=0.1, grid=2)
