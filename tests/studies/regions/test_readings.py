"""Regions learned from readings, and the promise that they make."""

import numpy as np
import pytest
from scipy.special import bdtrc

from screener_core import evaluate, load_policy, save_policy
from screener_core.model.lane.items import Observed, Threats
from screener_core.studies.progress import Progress
from screener_core.studies.regions import learning
from screener_core.studies.regions.calibrated import split_rows
from screener_core.studies.regions.patchy import worth_reading
from screener_core.workflows.regions.region import Shortfall
from tests.projects import problem_of
from tests.studies.regions.lanes import MIXED, NORMALS, RESPONSES, SKEWED, found, sampled


def true_miss_rates(text, count, threats, limit, **options):
    model = problem_of(text)
    results = (found(sampled(model, 60, threats, seed), limit, seed=seed, **options) for seed in range(count))
    return np.array([1 - evaluate(one.solution.policy, model.lane.items).detection for one in results])


@pytest.mark.parametrize("text", [NORMALS, RESPONSES + NORMALS])
def test_the_promise_of_a_grid_fails_no_more_often_than_its_confidence_allows(text):
    rates = true_miss_rates(text, 100, 100, 0.15, grid=12, confidence=0.8)
    assert bdtrc(np.sum(rates > 0.15) - 1, 100, 0.2) > 0.05
    assert rates.mean() > 0.07


def test_the_promise_of_a_learned_score_fails_no_more_often_than_its_confidence_allows():
    """So few rows get the quick logistic score alone. The promise does not depend on the score."""
    model, failed = problem_of(NORMALS), 0
    threats = model.lane.items.readings(1, 3000, np.random.default_rng(1000))
    for seed in range(80):
        policy = found(sampled(model, 24, 60, seed), 0.2, confidence=0.8, seed=seed).solution.policy
        (cut,) = next(node.cuts for node in policy.nodes if node.kind == "score")
        failed += np.mean(policy.scores[0].of(threats) <= cut) > 0.2
    assert failed > 2
    assert bdtrc(failed - 1, 80, 0.2) > 0.05


def test_without_confidence_a_grid_breaks_its_limit_and_warns_of_it():
    assert true_miss_rates(NORMALS, 10, 100, 0.02, grid=10, confidence=0).mean() > 0.04
    solution = found(sampled(problem_of(NORMALS), 60, 100), 0.1, grid=20, confidence=0).solution
    assert solution.guarantee is None
    assert "nothing is promised" in solution.warnings[0]
    assert "fitted to" in solution.rests_on


@pytest.mark.parametrize("text", [SKEWED, MIXED])
def test_a_learned_score_comes_near_the_best_region(text, tmp_path):
    model = problem_of(text)
    result = found(sampled(model, 700, 500), 0.1)
    save_policy(result.solution.published(), tmp_path / "p.json")
    policy = load_policy(tmp_path / "p.json")
    true = evaluate(policy, model.lane.items.simulated(5000, seed=9))
    assert (policy.promise.guarantee.miss_rate, policy.promise.guarantee.threats_tested) == (0.1, 250)
    assert 1 - true.detection < 0.1
    assert true.false_alarm_rate < found(model, 1 - true.detection).false_alarm_rate + 0.04
    low, high = result.counts[1].interval
    assert low < result.false_alarm_rate * 10_000 < high
    assert result.at_limit(0.2).solution.policy.scores == result.solution.policy.scores
    assert np.all(np.diff(result.curve.false_alarm_rates) <= 0)


@pytest.mark.parametrize(
    "options", [{"method": "box"}, {"method": "piecewise"}, {"layout": "dynamic"}, {"layout": "hybrid"}]
)
def test_every_form_can_be_learned_whichever_way_the_readings_point(options):
    model = problem_of(NORMALS.replace("[2, 1]", "[-2, 1]"))
    true = evaluate(found(sampled(model, 2000, 2000), 0.1, **options).solution.policy, model.lane.items)
    assert 0.05 < 1 - true.detection < 0.1
    assert true.false_alarm_rate < 0.3


def test_stored_trees_score_as_scikit_learn_does():
    from sklearn.ensemble import HistGradientBoostingClassifier
    from threadpoolctl import threadpool_limits

    inputs = np.random.default_rng(0).normal(size=(200, 3))
    model = HistGradientBoostingClassifier(max_iter=3, min_samples_leaf=3)
    with threadpool_limits(1):
        expected = model.fit(inputs, inputs[:, 0] * inputs[:, 1] > 0).decision_function(inputs)
    assert learning.boosted_trees(model).of_features(inputs) == pytest.approx(expected, abs=1e-5)


def test_too_few_threats_gives_the_number_needed_and_a_promise_that_can_be_made():
    problem = sampled(problem_of(NORMALS), 100, 40)
    result = found(problem, 0.01)
    assert result.solution.status == "infeasible"
    assert result.shortfall == Shortfall(309, 40, pytest.approx(1 - 0.05 ** (1 / 30)))
    assert (
        "needs 309 threats; the readings have 40. The best promise that can be made is 9.51%."
        in result.headline
    )
    assert result.at_limit(0.0951).solution.guarantee.threats_tested == 30
    assert found(problem, 0).shortfall.needed is None
    assert found(problem, 1).false_alarm_rate == 0
    assert "Nothing can be promised" in found(sampled(problem_of(NORMALS), 100, 3), 0.5).headline


def test_no_threat_is_given_up_where_the_classes_do_not_overlap():
    result = found(sampled(problem_of(NORMALS.replace("[2, 1]", "[12, 1]")), 200, 200), 0.2, Progress(0))
    assert (result.miss_rate, result.false_alarm_rate) == (0, 0)


def test_a_tighter_limit_holds_out_more_threats():
    result = found(sampled(problem_of(NORMALS), 100, 80), 0.1, grid=5)
    assert [one.solution.guarantee.threats_tested for one in (result, result.at_limit(0.05))] == [40, 59]


@pytest.mark.parametrize("options", [{}, {"grid": 5}, {"method": "box"}, {"grid": 5, "confidence": 0}])
def test_rows_with_a_missing_reading_are_referred(options):
    problem = sampled(problem_of(NORMALS), 300, 200)
    problem.lane.items.columns["b"][::5] = np.nan
    solution = found(problem, 0.1, Progress(0), **options).solution
    assert solution.figures.verdicts["refer"] == pytest.approx(0.2, abs=0.08)
    assert any("lack a reading" in one for one in solution.warnings)
    assert solution.figures.verdicts["clear"] > 0.3


def test_threats_are_tested_in_the_true_proportions_of_their_kinds():
    rows = Observed(
        Threats(0, ("x", "y"), (0.9, 0.1)), {"a": np.arange(500.0)}, np.repeat([0, 1, 2], [100, 180, 220])
    )
    seen, unseen = split_rows(rows, 0.1, 0.95, seed=0)
    assert unseen.counts[1:].tolist() == [90, 10]
    assert not set(seen.columns["a"]) & set(unseen.columns["a"])


def test_one_harmless_row_is_too_few_to_learn_from():
    problem = sampled(problem_of(NORMALS), 1, 100)
    solution = found(problem, 0.1).solution
    assert solution.figures.false_alarm_rate == 1
    assert "Too few rows" in solution.warnings[0]


@pytest.mark.parametrize(("means", "unused"), [((3, 0.1), ["b"]), ((0.1, 4), [])])
def test_a_sensor_that_often_has_no_reading_must_earn_its_place(means, unused):
    text = NORMALS.replace("[2, 1]", f"[{means[0]}, 1]").replace("[1, 1]", f"[{means[1]}, 1]")
    problem = sampled(problem_of(text), 160, 100)
    problem.lane.items.columns["b"][::3] = np.nan
    seen, _ = split_rows(problem.lane.items, 0.2, 0.95, seed=0)
    kept = worth_reading(problem.lane.sensors, seen, 0.2, 0, Progress())
    assert [one.id for one in problem.lane.sensors if one not in kept] == unused


def test_a_sensor_is_left_out_with_a_warning_unless_it_was_asked_for():
    problem = sampled(problem_of(NORMALS.replace("[2, 1]", "[4, 1]")), 100, 36)
    problem.lane.items.columns["b"][:100:2] = np.nan
    left, asked = found(problem, 0.3), found(problem, 0.3, sensors=("a", "b"))
    assert '"b" is not used' in left.solution.warnings[0]
    assert left.solution.figures.loads.get("b", 0) == 0
    assert left.false_alarm_rate < 0.1 < 0.3 < asked.false_alarm_rate


def test_a_member_that_does_far_worse_alone_does_not_blur_the_best():
    random, threat = np.random.default_rng(0), np.arange(300) < 60
    guesses = np.column_stack(
        [gap * (gap * (threat - 0.5) + random.normal(size=300)) for gap in (6, 1, 1, 1)]
    )
    shares, _ = learning._blend(guesses, threat, np.ones(300))
    assert shares[0] > 0.9 * shares.sum()
