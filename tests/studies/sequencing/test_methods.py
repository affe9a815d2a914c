"""Every method but the optimal one, against the paper's figures and brute force."""

import math
from itertools import permutations

import numpy as np
import pytest

from screener_core.model.faults import InputError
from screener_core.policy.nodes import Finish
from screener_core.policy.walker import walk
from screener_core.studies.progress import Progress
from screener_core.studies.sequencing import entropy, entropy_listed, fixed, order_costs, subsets
from screener_core.studies.sequencing.counting import _edits_without_each
from screener_core.studies.sequencing.generator import paper_problem, table_problem
from screener_core.studies.sequencing.lengths import interview_lengths
from screener_core.studies.sequencing.order_costs import OrderCosts
from screener_core.studies.sequencing.unasked import UndecidedByDiagram, UndecidedByTable
from screener_core.workflows.interview.plan import sequence
from tests.studies.sequencing.brute import (
    POPULATIONS,
    brute_force,
    check_solution,
    combinations,
    problem_of,
    random_problem,
    skipped,
)

HEURISTICS = ("h1", "h1a", "h2")
FIXED = ("fixed", "enumerate")


def yes_no(name, yes=0.5, **more):
    return {"id": name, "answers": {"yes": yes, "no": 1 - yes}, **more}


def example_2(**more):
    questions = [
        yes_no(name, yes, **more.get(name, {})) for name, yes in zip("ABC", (0.2, 0.3, 0.1), strict=True)
    ]
    return problem_of(questions, "not B and (A or C)")


def sixty_questions():
    random = np.random.default_rng(3)
    questions = [yes_no(f"q{at}", round(random.uniform(0.05, 0.6), 2), cost=1 + at % 7) for at in range(60)]
    return problem_of(
        questions,
        " or ".join(f"(q{at} and q{at + 1} and q{at + 2})" for at in range(0, 60, 12))
        + " or at_least(44, "
        + ", ".join(f"q{at}" for at in range(60) if at % 12 > 2)
        + ")",
    )


def cost_of_order(interview, order, cases):
    """Item by item. What an always-asked question must follow is asked as well."""
    questions = {one.id: one for one in interview.questions}
    regardless = {name for one in questions.values() if one.always for name in (one.id, *one.after)}
    total = 0.0
    for answers, chance, _ in (case for case in cases if case[1]):
        agreeing, idle = cases, skipped(interview.questions, answers)
        for name in (name for name in order if name not in idle):
            if name in regardless or len({case[2] for case in agreeing} - {"either"}) > 1:
                total += chance * questions[name].cost
                agreeing = [case for case in agreeing if case[0][name] == answers[name]]
    return total


def allowed_orders(questions):
    for order in permutations(questions):
        names = [one.id for one in order]
        if all(set(one.after) <= set(names[:at]) for at, one in enumerate(order)):
            yield names


@pytest.mark.parametrize(
    ("order", "cost"), {"ABC": 2.56, "ACB": 2.28, "BAC": 2.26, "BCA": 2.33, "CAB": 2.28, "CBA": 2.63}.items()
)
def test_table_6(order, cost):
    assert sequence(example_2(), order=order).figures.cost == pytest.approx(cost)


@pytest.mark.parametrize("method", [*FIXED, "h1", "h1a"])
def test_example_2_is_asked_as_bac(method):
    found = sequence(example_2(), method=method)
    assert found.policy.finishing_order == ("B", "A", "C")
    assert (found.status, found.bound) == (
        ("optimal", pytest.approx(2.26)) if method in FIXED else ("heuristic", 0)
    )


def test_heuristic_1_counts_the_columns_of_table_9():
    costs = OrderCosts(example_2(), Progress())
    even = problem_of([yes_no(name) for name in "ABC"], "A").interview.population
    counts = {
        costs.form.questions[level].id: count / 2 for level, count in _edits_without_each(costs, even).items()
    }
    assert counts == {"A": 4, "B": 1, "C": 4}


def test_heuristic_2_builds_figure_2():
    found = sequence(example_2(), method="h2")
    assert found.figures.cost == pytest.approx(2.08)
    assert found.figures.loads == pytest.approx({"A": 1, "B": 0.28, "C": 0.8})


def test_heuristic_2_weighs_entropy_against_cost():
    assert sequence(example_2(A={"cost": 5}), method="h2").figures.loads["B"] == 1


def test_weighted_denials_change_what_is_asked_first():
    problem = problem_of([yes_no("rare", 0.02), yes_no("a", 0.1), yes_no("b", 0.3)], "rare or (a and b)")
    firsts = []
    for weight in (1, 200):
        policy = sequence(problem, method="h2", deny_weight=weight).policy
        firsts.append(policy.nodes[policy.root].test)
    assert firsts == [best_first_question(problem, weight) for weight in (1, 200)]
    assert len(set(firsts)) == 2


def best_first_question(problem, weight):
    cases = [
        (given, mass * (weight if end == "deny" else 1), end)
        for given, mass, end in combinations(problem.interview)
    ]

    def entropy_left(name):
        parts = [
            [sum(m for g, m, e in cases if (g[name], e) == (a, end)) for end in ("clear", "deny")]
            for a in (0, 1)
        ]
        return -sum(mass * math.log(mass / sum(part)) for part in parts for mass in part if mass)

    return min(cases[0][0], key=entropy_left)


@pytest.mark.parametrize("population", POPULATIONS)
@pytest.mark.parametrize("constraints", [False, True])
def test_no_method_beats_brute_force_or_breaks_the_rule(constraints, population):
    for seed in range(9):
        problem = random_problem(seed, constraints, population)
        least, costs = brute_force(problem), {}
        for method in (*FIXED, *HEURISTICS, "written"):
            found = sequence(problem, method=method)
            check_solution(problem, found)
            costs[method] = found.figures.cost
        assert least <= min(costs.values()) + 1e-9
        assert costs["fixed"] == pytest.approx(costs["enumerate"])
        assert costs["fixed"] <= min(costs["h1"], costs["h1a"], costs["written"]) + 1e-9


@pytest.mark.parametrize("by_table", [True, False])
@pytest.mark.parametrize("population", POPULATIONS)
def test_the_best_fixed_order_is_the_best_of_all_allowed_orders(population, by_table, monkeypatch):
    monkeypatch.setattr(subsets, "_MOST_COLUMNS", 12)
    monkeypatch.setattr(order_costs, "MOST_FOR_A_TABLE", 22 if by_table else -1)
    for seed in range(100, 114):
        problem = random_problem(seed, seed % 3 > 0, population, most=4)
        interview, cases = problem.interview, list(combinations(problem.interview))
        least = min(cost_of_order(interview, order, cases) for order in allowed_orders(interview.questions))
        found = sequence(problem, method="fixed")
        assert (found.status, found.figures.cost) == ("optimal", pytest.approx(least))


@pytest.mark.parametrize("population", POPULATIONS)
def test_table_and_diagram_leave_the_same_items_undecided(population):
    for seed in range(10):
        interview = random_problem(seed, True, population).interview
        table, diagram = UndecidedByTable(interview.rule), UndecidedByDiagram(interview.rule)
        for unasked in range(2 ** len(interview.questions)):
            share = table.share(unasked, interview.population)
            assert diagram.share(unasked, interview.population) == pytest.approx(share)


def test_enumeration_agrees_with_the_dynamic_programme_on_nine_questions():
    problem = paper_problem(9, 0.1, 0.01, np.random.default_rng(1))
    assert sequence(problem, method="enumerate").figures.cost == pytest.approx(
        sequence(problem, method="fixed").figures.cost
    )


def test_the_search_for_a_fixed_order_keeps_the_constraints_and_claims_no_proof(monkeypatch):
    problems = [random_problem(seed, True, POPULATIONS[seed % 3]) for seed in range(20)]
    exact = [sequence(problem, method="fixed").figures.cost for problem in problems]
    monkeypatch.setattr(order_costs, "MOST_FOR_A_TABLE", -1)
    monkeypatch.setattr(fixed, "MOST_FOR_A_DIAGRAM", -1)
    for problem, least in zip(problems, exact, strict=True):
        found = sequence(problem, method="fixed")
        check_solution(problem, found)
        assert found.status == "heuristic"
        assert least - 1e-9 <= found.figures.cost <= 1.02 * least + 1e-9


def test_heuristic_2_gives_the_same_plan_from_a_listing(monkeypatch):
    random = np.random.default_rng(5)
    problems = [
        table_problem(random.random(256) < share, random.uniform(0.1, 0.9, 8), random.uniform(1, 9, 8))
        for share in (0.05, 0.5, 0.9)
    ]
    three = [
        {"id": name, "cost": cost, "answers": {"0": 0.5, "1": 0.3, "2": 0.2}}
        for name, cost in zip("abc", (1, 1.3, 2), strict=True)
    ]
    problems.append(
        problem_of(
            [*three, yes_no("d", 0.3)],
            "a + 2 * b + c >= 4 and d",
            outcomes=[{"id": "hold", "when": "c = 2 and a = 0"}],
        )
    )
    by_diagram = [sequence(problem, method="h2").figures.cost for problem in problems]
    monkeypatch.setattr(entropy_listed, "LEAST_NODES", 0)
    monkeypatch.setattr(entropy, "_Grower", None)
    for problem, cost in zip(problems, by_diagram, strict=True):
        found = sequence(problem, method="h2")
        check_solution(problem, found)
        assert found.figures.cost == pytest.approx(cost)


def test_heuristic_2_finishes_by_the_rule_once_its_work_is_used_up(monkeypatch):
    monkeypatch.setattr(entropy, "MOST_CHOICES", 2)
    kinds = set()
    for seed in range(18):
        problem = random_problem(seed, seed % 2, POPULATIONS[seed % 3])
        found = sequence(problem, method="h2")
        check_solution(problem, found)
        kinds |= set(map(type, found.policy.nodes))
    assert Finish in kinds


@pytest.mark.parametrize("method", [*FIXED, *HEURISTICS])
def test_a_cancelled_method_still_gives_a_right_plan(method):
    progress = Progress()
    progress.cancel()
    problem = example_2()
    found = sequence(problem, method=method, progress=progress)
    check_solution(problem, found)
    assert found.status == "heuristic"
    assert "Stopped early" in found.warnings[0]


@pytest.mark.parametrize("method", HEURISTICS)
def test_sixty_questions_need_no_table(method, monkeypatch):
    monkeypatch.setattr(order_costs, "MOST_WORK", 100_000)
    monkeypatch.setattr(entropy, "MOST_VISITS", 50_000)
    monkeypatch.setattr("screener_core.studies.sequencing.covering.MOST_VISITS", 50_000)
    problem, random = sixty_questions(), np.random.default_rng(0)
    columns = {one.id: (random.random(100) < 0.6).astype(np.int32) for one in problem.interview.questions}
    policy = sequence(problem, method=method).policy
    given = [list(policy.verdicts)[at] for at in walk(policy, columns, 100).verdicts]
    rows = [{name: column[at] for name, column in columns.items()} for at in range(100)]
    assert given == [problem.interview.rule.verdict(row) for row in rows]
    assert set(given) == {"clear", "deny"}


def test_enumeration_refuses_sixty_questions():
    with pytest.raises(InputError, match=r'60 questions are too many.*"fixed"'):
        sequence(sixty_questions(), method="enumerate")


def test_an_order_that_breaks_a_constraint_is_refused_and_the_written_one_is_mended():
    problem = example_2(A={"after": ["C"]})
    with pytest.raises(InputError, match='"C" must come before "A"'):
        sequence(problem, order="ABC")
    assert sequence(problem, method="written").policy.finishing_order == ("C", "A", "B")


@pytest.mark.parametrize(("no", "deny"), [(0.01, 0.001), (0.1, 0.01), (0.5, 0.1)])
def test_the_generator_meets_its_share_of_denials(no, deny):
    interview = paper_problem(10, no, deny, np.random.default_rng(0)).interview
    assert interview.rule.shares(interview.population)["deny"] == pytest.approx(deny, rel=0.03)


def test_the_exact_entry_of_table_11():
    problem = paper_problem(10, 0.5, 0.001, np.random.default_rng(0))
    assert sequence(problem, method="h2").figures.cost == pytest.approx(1.998, abs=5e-4)


def test_interview_lengths_match_table_5():
    problem = example_2()
    lengths = interview_lengths(sequence(problem, order="ABC").policy, problem.interview.population)
    assert (lengths.shares, lengths.exact) == (pytest.approx((0, 0, 0.44, 0.56)), True)


@pytest.mark.parametrize("population", POPULATIONS)
def test_interview_lengths_average_to_the_evaluators_figure(population, monkeypatch):
    monkeypatch.setattr(entropy, "MOST_CHOICES", 4)
    for seed in range(6):
        problem = random_problem(seed, True, population)
        found = sequence(problem, method="h2")
        lengths = interview_lengths(found.policy, problem.interview.population)
        mean = sum(count * share for count, share in enumerate(lengths.shares))
        assert mean == pytest.approx(found.figures.tests_per_item, abs=1e-9 if lengths.exact else 0.03)
