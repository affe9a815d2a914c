"""The optimal plan, and each exact method behind it, against brute force and known answers."""

import math
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from screener_core.studies.progress import Progress
from screener_core.studies.sequencing.exact import solver as solving
from screener_core.studies.sequencing.exact import table
from screener_core.studies.sequencing.exact.scores import Scores
from screener_core.studies.sequencing.exact.search import Search
from screener_core.studies.sequencing.exact.solver import Solver
from screener_core.studies.sequencing.exact.states import Space
from screener_core.studies.sequencing.optimal import optimal_plan
from screener_core.studies.sequencing.plan import graph_solution
from tests.studies.sequencing.brute import brute_force, check_solution, problem_of, problems

ANY_PROBLEM = st.booleans().flatmap(problems)
INDEPENDENT = st.booleans().flatmap(lambda constraints: problems(constraints, ["independent"]))


def yes_no(count, seed=0, **more):
    random = np.random.default_rng(seed)
    chances, costs = random.uniform(0.1, 0.9, count).tolist(), random.integers(1, 10, count).tolist()
    return [
        {"id": f"q{at}", "cost": cost, "answers": {"yes": chance, "no": 1 - chance}, **more.get(f"q{at}", {})}
        for at, (chance, cost) in enumerate(zip(chances, costs, strict=True))
    ]


def names(count):
    return [f"q{at}" for at in range(count)]


def solver_for(problem):
    return Solver(Space(problem.interview), Progress())


def assert_best(problem, solution):
    check_solution(problem, solution)
    assert solution.figures.cost == pytest.approx(brute_force(problem), rel=1e-9, abs=1e-12)


def never(problem, progress):
    raise AssertionError("a heuristic was called for a problem that can be solved exactly")


@given(ANY_PROBLEM)
def test_the_plan_costs_what_brute_force_finds(problem):
    solution = optimal_plan(problem, Progress(), [never])
    assert (solution.status, solution.bound) == ("optimal", solution.figures.cost)
    assert_best(problem, solution)


@given(ANY_PROBLEM, st.sampled_from([1, 40, 10**6]))
def test_the_compiled_table_is_exact_however_little_of_it_is_kept(problem, kept):
    solver = solver_for(problem)
    solver.listing_effort, solver._ratio_rule = lambda node: math.inf, lambda node: None
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(table, "KEPT_CELLS", kept)
        root = solver.plan(solver.space.start)
    assert_best(problem, graph_solution(problem, solver.graph, root, "optimal"))


@given(INDEPENDENT)
def test_the_search_is_exact_when_led_by_the_remainders(problem):
    solver = solver_for(problem)
    remainders = solver.list_remainders(solver.space.start.node)
    Search(solver, remainders).run(Progress())
    root = solver.plan(solver.space.start, remainders)
    assert_best(problem, graph_solution(problem, solver.graph, root, "optimal"))


@pytest.mark.parametrize(
    "rule",
    [
        "q0 or q1 or not q2 or q3 or q4",
        "q0 and not q1 and q2 and q3 and q4",
        "(q0 and q1) or q2 or (not q3 and q4)",
        "(q0 or not q1 or q2) and (q3 or q4)",
        "at_least(2, q0, q1, not q2, q3, q4)",
        "at_least(3, q0, q1, q2, q3, q4)",
        "q0 + q1 + q2 + q3 + q4 < 4",
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_ratio_rules_are_recognised_and_exact(rule, seed):
    problem = problem_of(yes_no(5, seed), rule)
    assert solver_for(problem).ratio_cost(problem.interview.rule.root) == pytest.approx(brute_force(problem))
    assert_best(problem, optimal_plan(problem, Progress()))


@pytest.mark.parametrize(
    "rule", ["q0 or (q1 and (q2 or q3))", "q0 + q1 + q2 = 1", "2*q0 + q1 + q2 + q3 >= 3"]
)
def test_other_rules_are_not_taken_for_ratio_rules(rule):
    problem = problem_of(yes_no(4), rule)
    assert solver_for(problem).ratio_cost(problem.interview.rule.root) is None


def test_sixty_questions_in_series_are_asked_by_cost_over_chance():
    questions = yes_no(60)
    expected, reached = 0.0, 1.0
    for one in sorted(questions, key=lambda one: one["cost"] / one["answers"]["yes"]):
        expected, reached = expected + reached * one["cost"], reached * one["answers"]["no"]
    solution = optimal_plan(problem_of(questions, " or ".join(names(60))), Progress(), [never])
    assert (solution.status, len(solution.policy.nodes)) == ("optimal", 62)
    assert solution.figures.cost == pytest.approx(expected)


def test_ten_of_thirty_like_questions_cost_what_counting_gives():
    questions = [{"id": name, "answers": {"yes": 0.3, "no": 0.7}} for name in names(30)]
    undecided = sum(
        math.comb(asked, yes) * 0.3**yes * 0.7 ** (asked - yes)
        for asked in range(30)
        for yes in range(max(0, asked - 20), min(asked, 9) + 1)
    )
    solution = optimal_plan(problem_of(questions, f"at_least(10, {', '.join(names(30))})"), Progress())
    assert (solution.status, solution.figures.cost) == ("optimal", pytest.approx(undecided))


def test_a_long_form_with_a_first_question_and_a_follow_up_is_still_exact():
    rule = " or ".join(f"(q{at} and q{at + 1})" for at in range(0, 30, 2))
    free = optimal_plan(problem_of(yes_no(30), rule), Progress())
    held = problem_of(yes_no(30, q7={"first": True}, q11={"only_if": "q10"}), rule)
    solution = optimal_plan(held, Progress(), [never])
    assert solution.status == "optimal"
    assert solution.figures.loads["q7"] == pytest.approx(1)
    assert solution.figures.cost > free.figures.cost


def test_remainders_and_the_table_agree_on_nine_questions_of_three_answers():
    answers = [{"0": 0.5, "1": 0.3, "2": 0.2}, {"0": 0.2, "1": 0.2, "2": 0.6}]
    questions = [
        {"id": name, "cost": 1 + at % 3, "answers": answers[at % 2]} for at, name in enumerate(names(9))
    ]
    costs = []
    for parts in list(permutations(["q0 + q1 + 2*q2", "q3 + q4 + q5", "3*q6 + q7 + q8"]))[::3]:
        solver = solver_for(problem_of(questions, f"{' + '.join(parts)} >= 11"))
        start = solver.space.start
        costs += [
            solver.list_remainders(start.node).cost(start.node),
            table.Table(solver.space, start, Progress()).cost,
        ]
    assert costs == pytest.approx([costs[0]] * 4)


@pytest.mark.parametrize(
    ("rule", "outcomes", "constraints"),
    [
        ("2*q0 + q1 + 3*q2 + q3 + q4 >= 4", [], {}),
        ("0.5*q0 - q1 + 1.5*q2 + q3 - 2*q4 > 0", [], {"q1": {"after": ["q3"]}}),
        ("2*q0 + q1 + q2 + q3 >= 3", [], {"q4": {"always": True, "after": ["q1"]}}),
        ("2*q0 + q1 + q2 + q3 + q4 >= 2", [{"id": "hold", "when": "2*q0 + q1 + q2 + q3 + q4 >= 5"}], {}),
    ],
)
def test_points_rules_are_recognised_and_exact(rule, outcomes, constraints, monkeypatch):
    monkeypatch.setattr(solving, "SMALL", 0)
    monkeypatch.setattr(solving, "_EFFORT_PER_SUM", 0.01)
    problem = problem_of(yes_no(5, **constraints), rule, outcomes=outcomes)
    solver = solver_for(problem)
    assert solver._score(solver.space.start)
    assert_best(problem, graph_solution(problem, solver.graph, solver.plan(solver.space.start), "optimal"))


def test_a_points_table_serves_again_after_other_first_answers(monkeypatch):
    monkeypatch.setattr(solving, "SMALL", 0)
    monkeypatch.setattr(solving, "_EFFORT_PER_SUM", 0.01)
    questions = yes_no(6, q0={"always": True}, q1={"always": True})
    problem = problem_of(questions, "q0 + 2*q1 + 2*q2 + q3 + 3*q4 + q5 < 5")
    for answers in ([0, 1], [1, 0]):
        solver = solver_for(problem)
        for answer in answers:
            solver.plan(solver.space.split(solver.space.start, 0)[answer][1])
        root = solver.plan(solver.space.start)
        assert_best(problem, graph_solution(problem, solver.graph, root, "optimal"))


def test_two_pairs_are_no_points_rule():
    space = Space(problem_of(yes_no(4), "(q0 and q1) or (q2 and q3)").interview)
    assert Scores(space).at(space.start.node) is None


def test_memory_is_estimated_before_it_is_taken():
    assert 5.0e9 < table.table_bytes([2] * 20, independent=True) < 5.3e9
    rule = " or ".join(f"(q{at} and q{at + 1})" for at in range(59))
    solver = solver_for(problem_of(yes_no(60), rule))
    assert solver.effort(solver.space.start) == math.inf
