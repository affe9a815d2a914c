"""The linear programme, against the frontier and against the paper's programme over every history."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.stats import binom, multivariate_normal, norm

from screener_core.model.faults import InputError
from screener_core.policy.evaluate import evaluate
from screener_core.policy.soundness import check_sound
from screener_core.policy.unfold import unfold
from screener_core.studies.port.copula import joint_chances
from screener_core.studies.progress import Progress
from screener_core.workflows.lane.port import Goals, needs_port, plan_port
from tests.studies.frontier.lanes import bins, lane, normal, random_lane, solved

SITE = {"threat_prior": 0.01, "inspection_cost": 100, "delay_cost": 50, "miss_cost": 3000}
SENSORS = [
    bins(1, [0.7, 0.22, 0.08], [0.15, 0.25, 0.6]),
    bins(4, [0.85, 0.12, 0.03], [0.1, 0.2, 0.7], capacity=0.3),
    bins(15, [0.97, 0.03], [0.05, 0.95], capacity=0.05),
]
PORT = lane(SENSORS, SITE)


def planned(problem, objective=None, **goals):
    return plan_port(problem, None, Goals(objective, **goals))


def over_histories(problem, objective, most, chances=None):
    """The least sum of the named measures, with a variable for each action after each ordered history."""
    site, items, sensors = problem.site, problem.lane.items, problem.lane.sensors
    masses = {one.id: items.masses(one.id, one.label_cuts) for one in sensors}
    actions, flows = [], []

    def independent(read):
        return math.prod((masses[name][:, at] for name, at in read.items()), start=masses["s0"][:, 0] ** 0)

    def visit(read, parent, denied):
        here, own = (chances or independent)(read), []
        share, alarms = here @ items.threats.weights, here[0] * items.threats.weights[0]
        firsts = [] if denied else [one for one in sensors if one.first and one.id not in read]

        def act(**uses):
            own.append(len(actions))
            actions.append(uses)
            return own[-1]

        if not firsts:
            act(cost=site.inspection_cost * share + site.delay_cost * alarms, alarms=here[0], inspected=share)
        if not firsts and not denied:
            act(
                misses=here[1:] @ items.threats.shares,
                **dict(zip(items.threats.kinds, here[1:], strict=True)),
            )
        for one in [] if denied else firsts[:1] or sensors:
            if one.id not in read and set(read) >= set(one.after):
                unpaid = one.setup and all(problem.lane.by_id[name].setup != one.setup for name in read)
                price = one.cost + (problem.lane.setups[one.setup].cost if unpaid else 0)
                reading = act(cost=price * share, **{one.device: share})
                for label in range(len(one.answers)):
                    visit({**read, one.id: label}, reading, label in one.denies)
        flows.append((own, parent))

    visit({}, None, False)
    return _least(actions, flows, objective, most)


def _least(actions, flows, objective, most):
    def row(name):
        return np.array([one.get(name, 0.0) for one in actions])

    balance = np.zeros((len(flows), len(actions) + 1))
    for at, (own, parent) in enumerate(flows):
        balance[at, own], balance[at, -1 if parent is None else parent] = 1, -1
    costs = sum(weight * row(name) for name, weight in objective.items())
    return linprog(
        costs, [row(name) for name in most], [*most.values()], balance[:, :-1], -balance[:, -1]
    ).fun


@pytest.mark.parametrize("seed", range(21))
def test_with_a_budget_alone_it_agrees_with_the_frontier(seed):
    problem = random_lane(seed, kinds=1 + seed % 2)
    frontier = solved(problem)
    budget = frontier.vertices[0, 0] + np.random.default_rng(seed).uniform(0, 0.9)
    result, point = planned(problem, budget=budget), frontier.at(budget=budget)
    assert result.status == "optimal"
    assert (result.value, result.figures.cost) == pytest.approx((point.detection, point.cost), abs=1e-7)


@pytest.mark.parametrize("seed", range(28))
def test_every_kind_of_limit_gives_the_optimum_over_all_histories(seed):
    problem, random = random_lane(seed, kinds=2), np.random.default_rng(seed)
    budget, capacity, inspected, alarms, floor = random.uniform(0.25, 0.8, 5).tolist()
    most = {
        "cost": budget,
        "s1": 0.9 * capacity,
        "inspected": 0.9 * inspected,
        "alarms": alarms,
        "k0": 1 - floor,
    }
    name, weights = [
        ("detection", {"misses": 1}),
        ("cost", {"cost": 1}),
        ("false_alarms", {"alarms": 1}),
        ({"cost": 2, "detection": 3, "false_alarms": 1}, {"cost": 2, "misses": 3, "alarms": 1}),
    ][seed % 4]
    goals = Goals(
        name, budget, None, alarms, inspected, 0.1, capacities={"s1": capacity}, floors={"k0": floor}
    )
    result, best = plan_port(problem, None, goals), over_histories(problem, weights, most)
    if best is not None:
        assert result.status == "optimal"
        assert result.value == pytest.approx(1 - best if name == "detection" else best, abs=1e-7)
        assert all(one.met for one in result.limits)
        check_sound(result.solution.published())
        return
    named = [key for key, one in zip(most, result.limits, strict=True) if one.in_conflict]
    assert result.status == "infeasible"
    assert over_histories(problem, weights, {key: most[key] for key in named}) is None
    for left_out in named:
        fewer = {key: most[key] for key in named if key != left_out} or {"cost": 99}
        assert over_histories(problem, weights, fewer) is not None


@pytest.mark.parametrize("objective", ["detection", "cost", "false_alarms", "throughput", "total_cost"])
def test_prices_are_what_easing_a_limit_buys(objective):
    asked = {"detection": {"budget": 6}, "total_cost": {"false_alarm_rate": 0.005}}
    goals = Goals(
        objective, headroom=0.1, inspection_capacity=0.2, **asked.get(objective, {"detection": 0.8})
    )
    result, step = plan_port(PORT, None, goals), 1e-5
    assert sum(one.binds for one in result.limits) >= 2
    for one in result.limits:
        eased = {
            "budget": {"budget": one.limit + step},
            "capacity": {"capacities": {one.name: one.limit + step}},
            "inspection": {"inspection_capacity": one.limit + step},
            "false_alarms": {"false_alarm_rate": one.limit + step},
            "misses": {"detection": one.limit - step} if one.kind == "misses" else {},
        }[one.kind]
        gained = abs(plan_port(PORT, None, replace(goals, **eased)).value - result.value) / step
        assert one.price == pytest.approx(gained, rel=2e-3, abs=1e-5)


def test_the_price_of_a_capacity_of_nothing_is_that_of_its_first_unit():
    none, some = (planned(PORT, budget=6, capacities={"s2": one}) for one in (0, 1e-5))
    assert none.loads[2].load == 0
    assert none.limits[2].price == pytest.approx((some.value - none.value) / 1e-5, rel=1e-3)


def test_throughput_is_the_most_traffic_at_which_the_goals_can_be_met():
    most = planned(PORT, "throughput", detection=0.8, inspection_capacity=0.1).value
    for factor, status in (0.999, "optimal"), (1.001, "infeasible"):
        assert (
            planned(PORT, detection=0.8, inspection_capacity=0.1, throughput=most * factor).status == status
        )


def test_total_cost_weighs_misses_by_the_prior():
    best = over_histories(PORT, {"cost": 1, "misses": 30}, {"s1": 0.3, "s2": 0.05})
    assert planned(PORT, "total_cost").total_cost == pytest.approx(best)


def test_the_way_out_of_a_conflict_works():
    result = planned(PORT, budget=3, detection=0.9)
    assert result.conflicts == [
        "No plan can meet the budget (3) and the detection (90%) together.",
        "Raising the budget to 44.7 would settle that.",
        "Lowering the detection to 62.8% would settle that.",
    ]
    assert result.solution.warnings[0].startswith(result.headline)
    assert planned(PORT, budget=44.7, detection=0.9).status == "optimal"
    assert planned(PORT, budget=44.6, detection=0.9).status == "infeasible"
    assert planned(PORT, budget=3, detection=0.628).status == "optimal"


@pytest.mark.parametrize("rate", [1e-6, 1e-9, 0])
def test_tiny_rates_are_kept(rate):
    problem = lane([bins(0.01, [0.9, 0.1 - 1e-4, 1e-4], [1e-4, 0.3, 0.7 - 1e-4], repeats=3)])
    for goals in Goals(detection=1 - rate), Goals(false_alarm_rate=rate):
        result = plan_port(problem, None, goals)
        figures = evaluate(result.solution.policy, problem.lane.items)
        used = figures.false_alarm_rate if goals.detection is None else 1 - figures.detection
        assert result.status == "optimal"
        assert used == pytest.approx(rate, rel=1e-5, abs=1e-15)


def test_the_parts_add_up_to_the_mix():
    result = planned(PORT, budget=6)
    assert len(result.parts) == 4
    assert sum(one.share * one.figures.cost for one in result.parts) == pytest.approx(6)
    assert [one.load for one in result.loads[1:3]] == pytest.approx([0.3, 0.05])
    assert result.summary.startswith("The budget, the capacity of s1 and the capacity of s2 bind.")
    single = plan_port(PORT, None, Goals(budget=6), mixed=False)
    assert (len(single.parts), single.status) == (1, "bounded")
    assert all(one.met for one in single.limits)


def test_the_curve_is_the_optimum_at_every_budget():
    curve = plan_port(PORT, curve=True).curve
    assert curve.gap == 0
    for budget in 0.5, 3, 7, 40:
        best = 1 - over_histories(PORT, {"misses": 1}, {"cost": budget, "s1": 0.3, "s2": 0.05})
        assert np.interp(budget, *curve.vertices.T) == pytest.approx(best, abs=1e-7)


def test_a_continuous_sensor_at_its_capacity_is_bounded_around_the_formula():
    """Half of the items are read, and a threshold sends 2% of those to inspection."""
    result = planned(lane([normal(0, 2, capacity=0.5)]), inspection_capacity=0.01)
    best = 0.5 * norm.sf(norm.isf(0.02) - 2)
    assert result.status == "bounded"
    assert best - 1e-4 <= result.value <= best + 1e-12 <= result.bound + 2e-12 <= best + 2e-4


def test_the_grid_bounds_the_exact_optimum(monkeypatch):
    exact = planned(PORT, budget=6).value
    monkeypatch.setattr("screener_core.studies.port.sources.MOST_SENSORS", 0)
    assert planned(PORT, budget=6).value == pytest.approx(exact, abs=1e-8)
    monkeypatch.setattr("screener_core.studies.port.sources._MOST_FUSED", 0)
    rough = planned(PORT, budget=6)
    assert exact - 1e-4 <= rough.value <= exact + 1e-9 <= rough.bound + 2e-9 <= exact + 2e-4


def _two_thresholds(budget, floor):
    """The best of the plans that read s0 on every item and s1 on a share of them, with one cut each."""
    first, second = np.meshgrid(np.linspace(1, 4, 300), np.linspace(0, 4, 300))
    alarms = norm.sf(first)
    read = (floor - alarms) / norm.sf(second - 3)
    costs = 0.01 + alarms + read * (0.05 + norm.sf(second))
    usual = norm.sf(first - 3) + norm.cdf(first - 3) * read * norm.sf(second) / (1 - alarms)
    return (0.99 * usual + 0.01 * floor)[costs <= budget].max()


def test_a_floor_on_a_kind_that_only_one_continuous_sensor_sees():
    sensors = [normal(0.01, 3), normal(0.05, 0, kinds=[{"id": "rare", "threat": {"normal": [3, 1]}}])]
    sensors[0] |= {"kinds": [{"id": "rare", "threat": {"normal": [0, 1]}}]}
    threats = [{"id": "usual", "share": 0.99}, {"id": "rare", "share": 0.01, "least_detection": 0.6}]
    result = planned(lane(sensors, threats=threats), budget=0.08)
    assert result.figures.detections["rare"] == pytest.approx(0.6)
    free = planned(lane(sensors, threats=threats), budget=0.08, floors={"rare": 0})
    assert free.figures.detections["rare"] < 0.1
    assert free.value > result.value
    assert result.bound >= result.value >= _two_thresholds(0.08, 0.6) - 1e-3


def test_correlated_sensors_give_the_optimum_for_their_joint_chances():
    problem = lane(SENSORS, SITE, correlations=[{"between": ["s0", "s1"], "harmless": 0.6, "threat": 0.3}])
    items = problem.lane.items

    def chances(read):
        found = []
        for kind, rho in enumerate([0.6, 0.3]):
            ends = []
            for name in "s0", "s1":
                edges = norm.ppf(np.append(0, items.masses(name, [0.5, 1.5])[kind].cumsum()).clip(0, 1)).clip(
                    -9, 9
                )
                ends.append(edges[read[name] : read[name] + 2] if name in read else [-9, 9])
            low, high = np.transpose(ends)
            third = items.masses("s2", [0.5])[kind, read["s2"]] if "s2" in read else 1
            found.append(third * multivariate_normal.cdf(high, cov=[[1, rho], [rho, 1]], lower_limit=low))
        return np.array(found)

    result = planned(problem, budget=6)
    best = 1 - over_histories(problem, {"misses": 1}, {"cost": 6, "s1": 0.3, "s2": 0.05}, chances)
    assert (result.status, result.value) == ("optimal", pytest.approx(best, abs=1e-6))
    assert abs(best - planned(PORT, budget=6).value) > 0.01
    assert unfold(result.solution.policy, result.items).branches


def test_correlated_continuous_sensors_do_in_simulation_what_was_promised():
    problem = lane(
        [normal(0.01, 1), normal(0.02, 2)], correlations=[{"between": ["s0", "s1"], "harmless": 0.7}]
    )
    result = planned(problem, budget=0.1, capacities={"s1": 0.5})
    simulated = evaluate(result.solution.policy, problem.lane.items.simulated(60_000))
    assert (result.status, result.gap) == ("heuristic", None)
    assert simulated.detection == pytest.approx(result.value, abs=0.006)
    assert simulated.cost == pytest.approx(0.1, abs=0.003)


@pytest.mark.parametrize(
    ("count", "rho", "within"), [(2, 0.9, 1e-9), (3, 0.5, 1e-9), (5, 0.5, 1e-5), (2, 1, 1e-4)]
)
def test_joint_chances_match_the_formula_for_an_orthant(count, rho, within):
    matrix = np.full((count, count), rho) + (1 - rho) * np.eye(count)
    table, _ = joint_chances(matrix, [np.full(2, 0.5)] * count, [np.arange(2)] * count)
    expected = 0.25 + math.asin(rho) / (2 * math.pi) if count == 2 else 1 / (count + 1)
    assert table.flat[0] == pytest.approx(expected, abs=within)


def test_the_interview_is_paid_from_the_budget_and_the_inspection_capacity():
    questions = [{"id": "packed", "cost": 4, "answers": {"yes": 0.9, "no": 0.1}}]
    site = SITE | {"interview_first": True, "question_price": 0.5}
    problem = lane(SENSORS, site, questions=questions, rule={"deny": "not packed"})
    result = planned(problem, budget=22, inspection_capacity=0.12)
    left = {"cost": 22 - 2 - 14.95, "inspected": 0.02, "s1": 0.3, "s2": 0.05}
    missed = over_histories(PORT, {"misses": 1}, {name: most / 0.9 for name, most in left.items()})
    assert result.value == pytest.approx(1 - 0.9 * missed)
    assert result.solution.policy.onward is not None
    assert "interview" in needs_port(problem)
    assert planned(problem, inspection_capacity=0.05).conflicts[1].endswith("to 10% would settle that.")


@pytest.fixture
def learned(monkeypatch):
    """A lane, and the same lane known only from readings."""
    monkeypatch.setattr("screener_core.studies.frontier.learned.ladder._PRICES", np.geomspace(0.05, 50, 6))
    monkeypatch.setattr("screener_core.studies.frontier.learned.ladder._FOLDS", 2)
    model = lane([normal(0.01, 1.5), normal(0.01, 3, capacity=0.4)])
    return model, replace(model, lane=replace(model.lane, items=model.lane.items.simulated(500), laws={}))


def test_learned_sensors_keep_their_limits_on_unseen_rows_and_their_promise_on_the_truth(learned):
    model, problem = learned
    result = planned(problem, detection=0.8)
    assert (result.status, result.gap, len(result.items)) == ("heuristic", None, 500)
    assert result.loads[1].load <= 0.4 + 1e-9
    assert result.solution.guarantee.miss_rate == 0.2
    assert evaluate(result.solution.policy, model.lane.items).detection >= 0.8
    assert result.figures.cost < 0.5
    promised = result.limits[-1]
    assert promised.binds
    assert promised.use > promised.allowed
    assert promised.explanation.startswith("The plan has to aim higher to promise 80% with 95% confidence")
    assert "needs 2,995 threats" in planned(problem, detection=0.999).headline


@pytest.mark.parametrize("goals", [{"detection": 0.8}, {"budget": 0.05}])
def test_learned_sensors_put_no_price_on_a_limit_that_binds(learned, goals):
    binding = [one for one in planned(learned[1], **goals).limits if one.binds]
    assert binding
    for one in binding:
        assert one.price is None
        assert "no sound price" in one.explanation
        assert "would" not in one.explanation


def test_a_single_learned_tree_is_tested_for_a_promise_of_its_own(learned):
    model, problem = learned
    result = plan_port(problem, None, Goals(detection=0.8, capacities={"s1": math.inf}), mixed=False)
    promise = result.solution.published().promise.guarantee
    assert not result.solution.policy.draws
    assert result.headline.endswith("At most 20% are missed, with 95% confidence.")
    assert (promise.miss_rate, promise.confidence) == (0.2, 0.95)
    threats = result.items.counts[1]
    assert binom.cdf(round((1 - result.figures.detection) * threats), threats, 0.2) <= 0.05
    assert evaluate(result.solution.policy, model.lane.items).detection >= 0.8
    assert result.figures.cost < 0.5
    assert result.summary.startswith("The detection binds.")
    poor = plan_port(problem, None, Goals("cost", budget=0.005, detection=0.8), mixed=False)
    assert (poor.status, poor.solution.guarantee) == ("infeasible", None)


def test_stopped_at_once_it_still_has_a_plan_within_the_limits():
    result = plan_port(PORT, Progress(0), Goals(budget=6), curve=True)
    assert (result.status, result.figures.cost) == ("bounded", pytest.approx(6))
    assert "Stopped early" in result.warnings[0]
    assert plan_port(PORT, Progress(0), Goals(budget=6, detection=0.7)).headline.startswith(
        "No plan was found"
    )


@pytest.mark.parametrize(
    ("goals", "words"),
    [
        ({"objective": "cots"}, 'Did you mean "cost"'),
        ({"objective": {"cost": -1}}, "Weights"),
        ({"objective": "total_cost"}, "cost of a miss"),
        ({"objective": "throughput"}, "capacities"),
        ({"capacities": {"s9": 1}}, "no sensor"),
        ({"floors": {"drugs": 0.5}}, "no kind of threat"),
        ({"budget": math.nan}, "0 or more"),
        ({"headroom": 2}, "share from 0 to 1"),
    ],
)
def test_bad_goals_are_named(goals, words):
    with pytest.raises(InputError, match=words):
        planned(lane(SENSORS[:1]), **goals)
