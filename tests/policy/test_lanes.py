"""Policies with sensors: the exact evaluator, the walker, Screening and the tree must all agree."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from screener_core import Screening, evaluate, load_policy, save_policy, screen_file, sequence
from screener_core.policy.extending import after_interview, lane_policy, mix, with_fallbacks
from screener_core.policy.nodes import Ask, Graph, Measure, Outcome, Score
from screener_core.policy.scores.points import Points, Term
from screener_core.policy.screening import Drew
from screener_core.policy.unfold import unfold
from screener_core.policy.walker import walk
from tests.projects import problem_of, yes_no

LANE = """
site = { threat_prior = 0.1, inspection_cost = 50, delay_cost = 7, question_price = 0.5 }
setups = [{ id = "draw", cost = 3 }]
responses = [{ id = "search", cost = 9, finds = 0.6 }]
[[sensors]]
id = "a"
cost = 1
setup = "draw"
range = [-20, 20]
deny_above = 2.5
harmless = { normal = [0, 1] }
threat = [{ weight = 0.5, normal = [2, 1] }, { weight = 0.5, normal = [0, 2] }]
[[sensors]]
id = "b"
cost = 2
setup = "draw"
bins = [
  { label = "low", harmless = 7, threat = 1 },
  { label = "mid", harmless = 2, threat = 3 },
  { label = "high", harmless = 1, threat = 6 },
]
[[sensors]]
id = "c"
cost = 4
harmless = { poisson = 2 }
threat = { poisson = 5 }
"""
CUTS = {"a": (-0.5, 0.4, 1.5), "c": (1.0, 3.5)}


def random_policy(problem, seed):
    random, graph = np.random.default_rng(seed), Graph()
    points = {
        name: tuple(random.integers(-9, 9, size).tolist())
        for name, size in zip("abc", (3, 3, 2), strict=True)
    }
    terms = {"a": Term(points["a"], (0.0, 1.0)), "b": Term(points["b"]), "c": Term(points["c"], (2.5,))}

    def grow(left, scored=False):
        if not scored and len(left) < 3 and random.random() < 0.4:
            return graph.add(Score(0, (-3.0, 2.5), tuple(grow(left, True) for _ in range(3))))
        if not left or random.random() < 0.1 * (3 - len(left)):
            return graph.add(Outcome(str(random.choice(["clear", "deny", "search"]))))
        name = str(random.choice(sorted(left)))
        then = tuple(grow(left - {name}) for _ in range(len(CUTS.get(name, "..")) + 1))
        return graph.add(Measure(name, CUTS[name], then) if name in CUTS else Ask(name, then))

    root = grow({"a", "b", "c"})
    return lane_policy(problem, graph.nodes(), root, [Points(terms, 0.1)])


@pytest.fixture(scope="module")
def problem():
    return problem_of(LANE)


@pytest.fixture(scope="module")
def sample(problem):
    return problem.lane.items.simulated(40_000, seed=1)


def mixed_policy(problem, seed):
    return mix([(0.3, random_policy(problem, seed)), (0.7, random_policy(problem, seed + 100))])


def leaves(branch):
    return [leaf for one in branch.branches for leaf in leaves(one)] if branch.branches else [branch]


def test_one_threshold_has_the_figures_worked_out_by_hand(problem):
    policy = lane_policy(problem, [Outcome("clear"), Outcome("deny"), Measure("c", (3.0,), (0, 1))], 2)
    figures = evaluate(policy, problem.lane.items)
    alarms, caught = stats.poisson(2).sf(3), stats.poisson(5).sf(3)
    assert (figures.false_alarm_rate, figures.detection) == pytest.approx((alarms, caught), abs=1e-12)
    assert figures.cost == pytest.approx(4 + 50 * (0.9 * alarms + 0.1 * caught) + 7 * 0.9 * alarms)
    assert not figures.intervals


@pytest.mark.parametrize("seed", range(8))
def test_exact_figures_are_those_of_a_simulation(problem, sample, seed):
    policy = mixed_policy(problem, seed)
    exact, sampled = evaluate(policy, problem.lane.items), evaluate(policy, sample)
    assert not exact.intervals
    assert sampled.cost == pytest.approx(exact.cost, abs=0.4)
    assert sampled.loads == pytest.approx(exact.loads, abs=0.01)
    assert sampled.verdicts == pytest.approx(exact.verdicts, abs=0.01)
    assert sampled.detection == pytest.approx(exact.detection, abs=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_the_trees_leaves_add_up_to_the_figures(problem, sample, seed):
    policy = mixed_policy(problem, seed)
    for items in problem.lane.items, sample:
        ends = leaves(unfold(policy, items))
        shares = {name: sum(one.share for one in ends if one.verdict == name) for name in policy.verdicts}
        assert shares == pytest.approx(evaluate(policy, items).verdicts)


@pytest.mark.parametrize("seed", range(4))
def test_a_file_gets_what_the_checkpoint_gives(problem, sample, seed, tmp_path):
    random = np.random.default_rng(seed)
    rows = [
        [repr(float(sample.columns["a"][row])), ["low", "mid", "high"][int(sample.columns["b"][row])], "4"]
        for row in random.integers(len(sample), size=60)
    ]
    for row in rows[::3]:
        row[random.integers(3)] = str(random.choice(["", "NaN", "junk", "inf", "21"]))
    (tmp_path / "items.csv").write_text("\n".join(map(",".join, [["a", "b", "c"], *rows])))
    save_policy(mixed_policy(problem, seed), tmp_path / "p.policy")
    policy = load_policy(tmp_path / "p.policy")
    batch = screen_file(policy, tmp_path / "items.csv", seed=seed)
    for number, (row, result) in enumerate(zip(rows, batch, strict=True)):
        item = Screening(policy, (Drew(batch.draws[number]),))
        while item.next_test:
            item = item.answer(row["abc".index(item.next_test.id)])
        assert (item.verdict, item.cost) == (result.verdict, result.cost)
        assert tuple(step.test.id for step in item.steps) == result.asked
        assert Screening(policy, batch.events(number)).verdict == result.verdict


@pytest.mark.parametrize(
    ("typed", "verdict"), [("0", "clear"), ("2,6", "deny"), ("nan", "refer"), ("-21", "refer")]
)
def test_impossible_readings_refer_and_some_always_deny(problem, typed, verdict):
    policy = lane_policy(problem, [Outcome("clear"), Measure("a", (), (0,))], 1)
    assert Screening(policy).answer(typed).verdict == verdict


def test_going_back_and_starting_over_keep_the_draw(problem):
    item = Screening.begin(mixed_policy(problem, 1))
    later = item.refuse().back().refuse().start_over()
    assert 0 <= later.draw == item.draw < 1
    assert (later.steps, later.next_test) == ((), item.next_test)


def test_correlated_sensors_are_simulated_with_an_interval():
    sensor = '[[sensors]]\nid = "{}"\nharmless = {{ normal = [0, 1] }}\nthreat = {{ normal = [1, 1] }}\n'
    linked = problem_of(
        'correlations = [{ between = ["x", "y"], harmless = 0.5 }]\n' + "".join(map(sensor.format, "xy"))
    )
    nodes = [Outcome("clear"), Outcome("deny"), Measure("y", (0.0,), (0, 1)), Measure("x", (0.0,), (0, 2))]
    low, high = evaluate(lane_policy(linked, nodes, 3), linked.lane.items).intervals["false_alarm_rate"]
    assert low - 1e-3 < 1 / 4 + math.asin(0.5) / (2 * math.pi) < high + 1e-3 < low + 0.01


def test_what_the_interview_denies_stays_denied_and_is_paid_for():
    both = problem_of(LANE + yes_no("q", chance=0.2) + '[rule]\ndeny = "q"')
    sensors = random_policy(both, 3)
    policy = after_interview(sequence(both).policy, sensors)
    items = replace(both.lane.items, answers=both.interview.population)
    alone, behind = evaluate(sensors, items), evaluate(policy, items)
    assert behind.cost == pytest.approx(0.5 + 0.2 * (50 + 7 * 0.9) + 0.8 * alone.cost)
    assert sum(one.share for one in leaves(unfold(policy, items)) if one.verdict == "deny") == pytest.approx(
        behind.verdicts["deny"]
    )
    start = Screening(policy)
    assert (start.answer("yes").verdict, start.refuse().verdict) == ("deny", "refer")
    assert start.answer("no").next_test == Screening(sensors).next_test
    walked = walk(policy, {"q": np.array([0, 1, -1])}, 3)
    assert (walked.paths[:, 1] >= 0).tolist() == [False, True, False]


def test_a_fallback_survives_the_file_and_takes_over(problem, tmp_path):
    main, spare = mixed_policy(problem, 5), random_policy(problem, 6)
    save_policy(with_fallbacks(main, {"a": spare}), tmp_path / "p.policy")
    policy, items = load_policy(tmp_path / "p.policy"), problem.lane.items
    assert evaluate(policy, items).cost == pytest.approx(evaluate(main, items).cost)
    assert evaluate(policy.without("a"), items).cost == pytest.approx(evaluate(spare, items).cost)
    assert not policy.without("a").draws
