from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom

from screener_core.model.lane.items import Observed
from screener_core.policy.evaluate import evaluate
from screener_core.policy.soundness import check_sound
from screener_core.studies import promises
from screener_core.studies.frontier.costs import Costs
from screener_core.studies.frontier.learned import ladder
from screener_core.studies.frontier.learned.lesson import Lesson
from screener_core.studies.frontier.learned.stages import staged_plans
from screener_core.studies.progress import Progress
from screener_core.workflows.lane.frontier import find_frontier, solve_lane
from tests.projects import problem_of
from tests.studies.frontier.lanes import lane, normal, solved


def learned(folder, columns, is_threat, settings=None):
    rows = zip(*columns.values(), is_threat.astype(int), strict=True)
    lines = [",".join([*columns, "truth"]), *(",".join(map(str, row)) for row in rows)]
    (folder / "past.csv").write_text("\n".join(lines))
    sensors = "".join(
        f'[[sensors]]\nid = "{name}"\ncolumn = "{name}"\n{(settings or {}).get(name, "cost = 0.01")}\n'
        for name in columns
    )
    return problem_of(f'[readings]\nfile = "past.csv"\ntruth = "truth"\nthreat = ["1"]\n{sensors}', folder)


def sampled(model, per_class, seed):
    """A learned lane whose truth is known."""
    return replace(
        model, lane=replace(model.lane, items=model.lane.items.simulated(per_class, seed), laws={})
    )


def test_the_binomial_tail():
    assert [promises.threats_needed(rate, 0.95) for rate in (0.05, 0.01, 0.001)] == [59, 299, 2995]
    assert [promises.misses_allowed(count, 0.05, 0.95) for count in (58, 59, 92, 93)] == [-1, 0, 0, 1]
    assert binom.cdf(3, 200, promises.best_promise(200, 0.9, misses=3)) == pytest.approx(0.1)


def test_a_split_keeps_the_classes_in_proportion_and_sets_aside_enough_threats():
    rows = lane([normal(0, 1)]).lane.items.simulated(100)
    seen, unseen = promises.split(rows, 0.3, seed=1, least_threats=59)
    assert (seen.counts.tolist(), unseen.counts.tolist()) == ([70, 41], [30, 59])
    assert not set(seen.columns["s0"]) & set(unseen.columns["s0"])


def test_promises_fail_no_more_often_than_their_confidence_allows(monkeypatch):
    # Fewer prices and no cross-validation make a sample quick, and the plans only more overfitted.
    monkeypatch.setattr(ladder, "_PRICES", np.geomspace(0.2, 20, 6))
    monkeypatch.setattr(ladder, "_FOLDS", 1000)
    model, samples = lane([normal(0.02, 1.5), normal(0.02, 1)]), 80
    truth = model.lane.items.simulated(4000, seed=samples)
    policies = [
        solve_lane(sampled(model, 80, seed), detection=0.8, confidence=0.8).policy for seed in range(samples)
    ]
    figures = [evaluate(one, truth) for one in policies]
    assert sum(one.detection < 0.8 for one in figures) <= 0.2 * samples
    assert np.mean([one.cost for one in figures]) < 0.45


def test_enough_rows_come_close_to_the_true_frontier():
    model = lane([normal(0.01, 1), normal(0.03, -2), normal(0.02, 0, 3)], {"threat_prior": 0.02})
    result, best = solved(sampled(model, 3000, 0)), solved(model)
    assert (result.status, result.gap) == ("heuristic", None)
    assert result.held_out.shape == result.vertices.shape
    assert result.vertices[[0, -1]] == pytest.approx(np.array([[0, 0], [1, 1]]))
    assert [text.split(" readings")[0] for text in result.directions.values()] == [
        "high",
        "low",
        "both low and high",
    ]
    point = result.at(budget=0.15)
    real = evaluate(point.solution.policy, model.lane.items.simulated(20_000, 9))
    assert point.solution.figures.cost == pytest.approx(0.15)
    assert real.detection > best.at(budget=real.cost).detection - 0.03
    assert "never saw" in point.solution.rests_on


def test_sensors_that_tell_only_together_with_gaps_ties_and_a_skewed_scale(tmp_path):
    random = np.random.default_rng(0)
    level, treated = np.exp(3 * random.normal(size=3000)).round(1), random.random(3000) < 0.4
    columns = {
        "form": np.where(random.random(3000) < 0.02, "", random.choice(["a", "b", "c"], 3000)),
        "level": level,
        "treated": np.where(treated, "yes", "no"),
        "noise": random.normal(size=3000).round(2),
    }
    settings = {"form": "cost = 0.001\nfirst = true", "level": 'cost = 0.1\nafter = ["noise"]'}
    problem = learned(tmp_path, columns, (level > 8) & ~treated, settings)
    result = solved(problem, detection=0.95)
    solution = result.at(detection=0.95).solution
    # Asking about treatment first spares 4 in 10 the dear test, and only rows with a gap are inspected.
    assert solution.figures.cost < 0.11
    assert solution.figures.loads["form"] == pytest.approx(1)
    assert solution.figures.loads["noise"] >= solution.figures.loads["level"]
    assert (solution.guarantee.miss_rate, solution.guarantee.confidence) == (0.05, 0.95)
    assert result.directions["treated"] == '"no" points to a threat'
    for vertex in range(len(result.vertices)):
        check_sound(result.vertex_policy(vertex))
    assert not result.at(detection=0.95).unmixed.solution.policy.draws


def test_too_few_threats_are_infeasible_with_the_best_promise():
    problem = sampled(lane([normal(0.01, 2)]), 40, 0)
    solution = solve_lane(problem, detection=0.99)
    assert solution.status == "infeasible"
    assert "needs 299 threats" in solution.warnings[0]
    assert "have 40" in solution.warnings[0]
    assert solution.guarantee.miss_rate == pytest.approx(1 - 0.05 ** (1 / 30), abs=1e-4)
    assert solve_lane(problem, detection=1 - solution.guarantee.miss_rate).status == "heuristic"


@pytest.mark.parametrize("rows", [2, 3, 7])
def test_a_handful_of_rows_or_no_time_still_gives_a_frontier(rows):
    problem = sampled(lane([normal(0.01, 2), normal(0, 0)]), rows, 0)
    for progress in Progress(), Progress(time_limit=0):
        result = find_frontier(problem, progress)
        assert isinstance(result.items, Observed)
        assert result.at(budget=2).solution.figures.detection == 1


def test_stages_find_two_sensors_that_tell_only_by_their_ratio():
    model, random = lane([normal(0.001, 1)] * 3), np.random.default_rng(0)
    classes, size = np.repeat([0, 1], [1000, 200]), np.tile(np.linspace(-3, 3, 200), 6)
    columns = {"s0": size, "s1": size + random.normal(0.25 * classes, 0.1), "s2": random.normal(size=1200)}
    columns = {name: np.exp(2 * readings) for name, readings in columns.items()}
    rows = Observed(model.lane.items.threats, columns, classes)
    (tree,) = staged_plans(Lesson(model.lane, Costs.of(model), rows), np.array([1.0]), Progress())
    figures = evaluate(tree.policy(model), rows)
    assert figures.detection - figures.false_alarm_rate > 0.5
