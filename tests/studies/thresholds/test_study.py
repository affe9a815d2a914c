from itertools import permutations, product

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import norm

from benchmarks.topics.thresholds import random_lane
from screener_core.model.faults import InputError
from screener_core.policy.evaluate import evaluate
from screener_core.policy.extending import lane_policy
from screener_core.policy.nodes import Ask, Graph, Outcome
from screener_core.policy.soundness import check_sound
from screener_core.studies.progress import Progress
from screener_core.studies.thresholds.pareto import even_weights
from screener_core.studies.thresholds.trees import is_complete, monotone_trees
from screener_core.workflows.lane.thresholds import (
    frontier_to_compare,
    pareto_plans,
    plan_thresholds,
    structures_for,
)
from tests.projects import problem_of

SITE = "[site]\nthreat_prior = 0.01\ninspection_cost = 100\ndelay_cost = 20\nmiss_cost = 5000\n"


def sensor(name, cost=1, threat="{ normal = [2, 1] }", harmless="{ normal = [0, 1] }", more=""):
    return f'[[sensors]]\nid = "{name}"\ncost = {cost}\nharmless = {harmless}\nthreat = {threat}\n{more}\n'


def binned(name, cost, harmless, threat, more=""):
    bins = (f'{{ label = "{a}", harmless = {b}, threat = {c} }}' for a, b, c in zip("xyz", harmless, threat))  # noqa: B905
    return f'[[sensors]]\nid = "{name}"\ncost = {cost}\nbins = [{", ".join(bins)}]\n{more}\n'


def solved(problem, **options):
    problem = problem_of(problem) if isinstance(problem, str) else problem
    result = plan_thresholds(problem, **{"against_frontier": False} | options)
    check_sound(result.solution.policy)
    return result


def total(figures):
    return figures.cost + 50 * (1 - figures.detection)


def by_brute_force(problem, trees):
    """Every tree, with any sets of labels alarming, priced by the evaluator."""
    sensors, least = problem.lane.sensors, np.inf
    for tree, sets in product(trees, product(*(product((0, 1), repeat=len(s.answers)) for s in sensors))):
        graph = Graph()

        def add(part, graph=graph, sets=sets):
            if isinstance(part, bool):
                return graph.add(Outcome("deny" if part else "clear"))
            return graph.add(Ask(sensors[part[0]].id, tuple(add(part[1 + one]) for one in sets[part[0]])))

        root = add(tree)
        least = min(least, total(evaluate(lane_policy(problem, graph.nodes(), root), problem.lane.items)))
    return least


@pytest.mark.parametrize("more", ["", 'denies = ["y"]', 'setup = "bay"', "first = true"])
def test_labelled_sensors_get_the_optimum_of_brute_force(more):
    text = binned("a", 2, (10, 5, 85), (30, 60, 10), more) + binned("b", 1, (80, 15, 5), (10, 20, 70))
    problem = problem_of(f'{SITE}[[setups]]\nid = "bay"\ncost = 9\n{text}')
    trees = [tree for one, found in monotone_trees(2).items() if is_complete(one, 2) for tree in found]
    trees = [tree for tree in trees if tree[0] == 0 or "first" not in more]
    result = solved(problem)
    assert (result.solution.status, result.plan.trees) == ("optimal", len(trees))
    assert result.total_cost == result.solution.bound == pytest.approx(by_brute_force(problem, trees))
    structures = [solved(problem, structure=name) for name in ("series", "parallel")]
    assert {one.solution.status for one in structures} == {"optimal"}
    assert min(one.total_cost for one in structures) == pytest.approx(result.total_cost)


def test_labels_alarm_in_the_order_of_their_likelihood_ratio():
    result = solved(SITE + binned("a", 0, (10, 85, 5), (35, 5, 60)))
    assert result.alarms == {"a": 'alarms on "x", "z"'}


def test_a_shared_set_up_is_paid_once():
    sensors = sensor("a", more='setup = "bay"') + sensor("b", 2, more='setup = "bay"')
    together = solved(f'{SITE}[[setups]]\nid = "bay"\ncost = 9\n{sensors}')
    assert together.total_cost == pytest.approx(solved(SITE + sensor("a") + sensor("b", 2)).total_cost + 9)


@pytest.mark.parametrize(("noise", "side"), [(0, 1), (0.75, 1), (0, -1)])
def test_one_sensors_level_is_where_the_likelihood_ratio_meets_the_prices(noise, side):
    result = solved(SITE + sensor("a", threat=f"{{ normal = [{2 * side}, 1] }}", more=f"noise = {noise}"))
    level = 1 + (1 + noise**2) * np.log(0.99 * 120 / (0.01 * 4900)) / 2
    assert result.thresholds["a"] == pytest.approx(side * level, abs=1e-5)
    assert ("low readings mean threat" in result.alarms["a"]) == (side < 0)
    assert result.solution.status == "heuristic"


def test_counts_alarm_between_whole_numbers():
    result = solved(SITE + sensor("a", threat="{ poisson = 9 }", harmless="{ poisson = 3 }"))
    first_alarm = next(count for count in range(30) if 49 * 3**count * np.exp(-6) > 118.8)
    assert (result.thresholds["a"], result.solution.status) == (first_alarm - 0.5, "optimal")


def test_several_kinds_of_threat_are_pooled():
    kinds = '[[threats]]\nid = "p"\nshare = 0.25\n[[threats]]\nid = "q"\nshare = 0.75\n'
    own = 'kinds = [{ id = "q", threat = { normal = [3, 1] } }]'
    mixture = "[{ weight = 0.25, normal = [2, 1] }, { weight = 0.75, normal = [3, 1] }]"
    result = solved(SITE + kinds + sensor("a", more=own))
    assert result.total_cost == pytest.approx(solved(SITE + sensor("a", threat=mixture)).total_cost)
    assert result.solution.figures.detections["q"] > result.solution.figures.detections["p"]


THREE = (
    SITE + sensor("a", 3, "{ normal = [3, 1] }") + sensor("b", 0.2, "{ normal = [1, 1] }") + sensor("c", 1)
)


def series_by_formula():
    costs, shifts, shares = np.array([3, 0.2, 1]), np.array([3, 1, 2]), np.array([0.99, 0.01])

    def cost(levels, order):
        passed = np.cumprod(norm.cdf([levels[order], (levels - shifts)[order]]), axis=1)
        reading = costs[order] @ [1, *(shares @ passed[:, :2])]
        return reading + shares @ ([120, 100] * (1 - passed[:, 2])) + 50 * passed[1, 2]

    return min(minimize(cost, [2, 2, 2], (list(order),)).fun for order in permutations(range(3)))


def test_each_method_comes_near_the_series_of_a_closed_formula():
    least = series_by_formula()
    for method, within in ("newton", 1e-7), ("grid", 2e-3), ("bisect", 2e-3):
        assert solved(THREE, structure="series", method=method).total_cost == pytest.approx(least, rel=within)


def test_the_best_tree_is_the_best_of_the_nine_functions_written_as_rules():
    rules = ["a or b or c", "a and b and c", "at_least(2, a, b, c)"]
    for x, y, z in "abc", "bca", "cab":
        rules += [f"{x} or ({y} and {z})", f"{x} and ({y} or {z})"]
    problem = problem_of(THREE)
    best, totals = solved(problem), {rule: solved(problem, rule=rule).total_cost for rule in rules}
    assert best.total_cost == pytest.approx(min(totals.values()))
    assert solved(problem, rule=best.plan.rule).total_cost == pytest.approx(best.total_cost)
    assert solved(problem, structure="2-of-3").total_cost == pytest.approx(totals["at_least(2, a, b, c)"])
    assert solved(problem, rule="a + b + c >= 2").plan.rule == "at_least(2, a, b, c)"


@pytest.mark.parametrize(("sensors", "seed"), [(3, 0), (4, 2), (4, 5)])
def test_the_search_finds_the_enumerated_optimum(sensors, seed):
    problem = random_lane(sensors, seed)
    assert solved(problem, structure="search").total_cost == pytest.approx(solved(problem).total_cost)


def test_a_search_among_five_sensors_keeps_their_order_and_beats_voting():
    roc = '[[sensors]]\nid = "A"\ncost = 0.5\nroc = [[0.05, 0.6], [0.3, 0.9]]\nrepeats = 4\n'
    problem = problem_of(SITE + roc + binned("risk", 3, (70, 30), (20, 80), "first = true"))
    result = solved(problem)
    loads = result.solution.figures.loads
    assert loads["risk"] == pytest.approx(1)
    assert loads["A"] >= loads["A.2"] >= loads["A.3"] >= loads["A.4"]
    assert result.total_cost <= min(solved(problem, structure=f"{k}-of-n").total_cost for k in (1, 2, 3, 5))
    repeat = solved(problem, rule="A_2").solution.figures.loads
    assert [repeat[name] for name in ("risk", "A", "A.2", "A.3")] == pytest.approx([1, 1, 1, 0])


def test_a_sensor_that_is_not_worth_its_cost_is_named_and_can_be_left_out():
    problem = problem_of(SITE + sensor("good") + sensor("poor", 500, "{ normal = [0.5, 1] }"))
    assert "without poor costs less" in solved(problem).solution.warnings[0]
    assert solved(problem, structure="any").total_cost == pytest.approx(
        solved(SITE + sensor("good")).total_cost
    )
    assert list(structures_for(problem)) == ["best", "any", "series", "parallel"]


def test_readings_that_always_deny_are_paid_for():
    result = solved(SITE + sensor("a", more="deny_below = -1"))
    assert result.thresholds["a"] == pytest.approx(solved(SITE + sensor("a")).thresholds["a"], abs=1e-5)
    assert result.solution.figures.false_alarm_rate == pytest.approx(
        norm.cdf(-1) + norm.sf(1.44281), abs=1e-5
    )
    assert "deny by themselves" in result.rule_in_words


def test_a_twin_that_reads_the_same_adds_nothing():
    twins = '[[correlations]]\nbetween = ["a", "b"]\nharmless = 1\n'
    result = solved(SITE + sensor("a", 0) + sensor("b", 0) + twins, structure="series")
    assert result.total_cost == pytest.approx(solved(SITE + sensor("a", 0)).total_cost, rel=0.02)
    assert "simulation" in result.solution.rests_on
    assert result.solution.figures.intervals


def test_learned_sensors_are_judged_on_rows_they_never_saw(tmp_path):
    random, truth = np.random.default_rng(0), np.arange(4000) % 2
    rows = zip(random.normal(2 * truth), random.normal(-2 * truth), truth, strict=True)
    lines = [f"{a:.3f},{b:.3f},{threat}" for a, b, threat in rows]
    (tmp_path / "past.csv").write_text("\n".join(["a,b,truth", ",1,0", ",1,1", *lines]), encoding="utf-8")
    text = '[readings]\nfile = "past.csv"\ntruth = "truth"\nthreat = ["1"]\n'
    text += "".join(f'[[sensors]]\nid = "{name}"\ncost = 1\ncolumn = "{name}"\n' for name in "ab")
    result = solved(problem_of(SITE + text, tmp_path))
    assert result.total_cost == pytest.approx(solved(SITE + sensor("a") + sensor("b")).total_cost, rel=0.15)
    assert [one.high for one in result.plan.alarms] == [True, False]
    assert "never saw" in result.solution.rests_on
    assert result.solution.status == "heuristic"


def test_a_lane_that_opens_with_the_interview_pays_for_it():
    interview = '[[questions]]\nid = "q"\ncost = 2\nanswers = { yes = 0.1, no = 0.9 }\n[rule]\ndeny = "q"\n'
    result = solved(f"{SITE}interview_first = true\n{interview}{sensor('a')}")
    alone = solved(SITE + sensor("a")).total_cost
    assert result.total_cost == pytest.approx(2 + 0.1 * (100 + 0.99 * 20) + 0.9 * alone)


def test_one_level_on_one_sensor_loses_nothing_behind_an_interview_or_a_capacity():
    interview = '[[questions]]\nid = "q"\ncost = 2\nanswers = { yes = 0.1, no = 0.9 }\n[rule]\ndeny = "q"\n'
    only = binned("a", 1, (0.9, 0.1), (0.2, 0.8), "capacity = 0.1")
    result = solved(f"{SITE}interview_first = true\n{interview}{only}", against_frontier=True)
    assert result.simplicity.total_cost == pytest.approx(result.total_cost)
    cheapest = frontier_to_compare(result.problem, Progress())[0]
    assert cheapest == pytest.approx([2 + 0.1 * (100 + 0.99 * 20), 0.1])


def test_the_frontier_that_is_compared_with_knows_that_twins_tell_little_more_than_one():
    twins = "".join(binned(name, 1, (0.9, 0.1), (0.2, 0.8)) for name in "ab")
    text = f'{SITE}{twins}[[correlations]]\nbetween = ["a", "b"]\nharmless = 0.99\n'
    result = solved(text, structure="any", against_frontier=True)
    assert result.simplicity.total_cost == pytest.approx(result.total_cost, rel=0.02)


def test_a_rule_is_given_back_without_the_sensor_that_only_comes_first():
    lane = "".join(
        binned(name, 1, (0.9, 0.1), (0.2, 0.8), f"first = {str(name == 'a').lower()}") for name in "abc"
    )
    assert set(solved(SITE + lane, rule="b and not c").plan.rule.strip("()").split(" and ")) == {"b", "not c"}


def test_limits_that_the_plan_breaks_are_named():
    result = solved(f"{SITE}[limits]\nbudget = 2\nmiss_rate = 0.9\n{sensor('a', more='capacity = 0.5')}")
    assert [one.split(":")[0] for one in result.solution.warnings] == [
        "This plan exceeds the budget",
        "This plan exceeds the capacity of a",
    ]


def test_the_frontier_is_cheaper_where_a_middle_reading_is_worth_a_second_look():
    text = binned("a", 0, (80, 19, 1), (2, 38, 60)) + binned("b", 10, (95, 5), (10, 90))
    result = solved(SITE + text, against_frontier=True)
    assert result.simplicity.total_cost == pytest.approx(total(result.simplicity.solution.figures))
    assert result.simplicity.extra == pytest.approx(result.total_cost - result.simplicity.total_cost)
    assert result.simplicity.extra > 1
    alone = solved(SITE + binned("a", 0, (80, 19, 1), (2, 38, 60)), against_frontier=True)
    assert "costs nothing" in alone.cost_of_simplicity


def test_the_pareto_set_needs_no_prices_and_has_the_best_plan_for_each_weight():
    plans = pareto_plans(
        problem_of("[site]\ninspection_cost = 100\n" + sensor("a") + sensor("b", 5)), divisions=3
    )
    figures = [plan.solution.figures for plan in plans]
    aims = np.array([(one.cost, 1 - one.detection, one.false_alarm_rate) for one in figures])
    assert len(plans) >= 6
    a, b = (one.ravel() for one in np.meshgrid(*[np.linspace(-6, 8, 281)] * 2))
    formulas = []
    for side in 1, -1:  # Parallel, then series. The second sensor is read only if the first leaves it open.
        alarms, misses = (
            norm.sf(side * a) * norm.sf(side * b),
            norm.sf(side * (a - 2)) * norm.sf(side * (b - 2)),
        )
        alarms, misses = (alarms, 1 - misses) if side > 0 else (1 - alarms, misses)
        formulas.append([(1 + 5 * norm.sf(side * a)) / 100 + alarms, misses, alarms])
    for weights in even_weights(3):
        assert (aims / [100, 1, 1] @ weights).min() <= (weights @ np.hstack(formulas)).min() * (1 + 1e-6)
    assert all((one > other).any() for one, other in permutations(aims, 2))
    assert {plan.total_cost for plan in plans} == {None}


@pytest.mark.parametrize(("sensors", "structure"), [(3, "best"), (6, "best"), (6, "2-of-n")])
def test_a_cancelled_study_gives_its_best_so_far(sensors, structure):
    progress = Progress()
    progress.cancel()
    result = solved(random_lane(sensors, 1), progress=progress, structure=structure)
    assert result.solution.status == "heuristic"
    assert "stopped early" in result.solution.warnings[0]
    assert len(result.pareto(progress)) == 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"structure": "seires"}, 'Did you mean "series"'),
        ({"structure": "4-of-n"}, "from 1 to 3"),
        ({"structure": "2-of-5"}, "has 3 sensors"),
        ({"rule": "a or d"}, 'There is no sensor "d"'),
        ({"rule": "a or not a"}, "always denies"),
        ({"rule": " "}, "Say which alarms deny"),
        ({"method": "newtn"}, 'Did you mean "newton"'),
    ],
)
def test_a_bad_request_is_explained(options, words):
    with pytest.raises(InputError, match=words):
        solved(THREE, **options)


@pytest.mark.parametrize("structure", ["any", "best", "search", "series", "parallel"])
@pytest.mark.parametrize("firsts", ["a", "ab"])
def test_sensors_that_come_first_read_every_item_however_dear(structure, firsts):
    lane = (binned(name, 40, (9, 1), (2, 8), f"first = {str(name in firsts).lower()}") for name in "ab")
    result = solved(SITE + "".join(lane), structure=structure, against_frontier=True)
    assert [result.solution.figures.loads[name] for name in firsts] == pytest.approx([1] * len(firsts))
    assert result.total_cost >= result.simplicity.total_cost - 1e-9


def test_a_first_sensor_still_denies_under_a_rule_that_does_not_name_it():
    watch_list = binned("b", 1, (9, 1), (2, 8), 'first = true\ndenies = ["y"]')
    result = solved(SITE + binned("a", 1, (1, 0), (1, 1), "first = true") + watch_list, rule="a")
    assert result.solution.figures.false_alarm_rate == pytest.approx(0.1)
