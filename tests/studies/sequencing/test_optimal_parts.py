"""Large rules made of small parts, and the bounds for patterns, points and gates."""

from contextlib import suppress

import numpy as np
import pytest

from screener_core.studies.progress import Progress, Stopped
from screener_core.studies.sequencing import optimal
from screener_core.studies.sequencing.exact.bounds import bounds_by_form, quick_bound
from screener_core.studies.sequencing.exact.by_parts import ByParts
from screener_core.studies.sequencing.exact.limits import TooLarge
from screener_core.studies.sequencing.exact.pattern_bound import bound_by_patterns, patterns_of
from screener_core.studies.sequencing.exact.points_bound import bound_by_points
from screener_core.studies.sequencing.exact.search import Search
from screener_core.studies.sequencing.exact.solver import Solver
from screener_core.studies.sequencing.exact.states import Space
from screener_core.studies.sequencing.optimal import optimal_plan
from screener_core.studies.sequencing.plan import graph_solution
from tests.studies.sequencing.brute import brute_force, check_solution, problem_of, random_problem
from tests.studies.sequencing.test_optimal import names, yes_no

SLACK = 1e-9
SHAPES = ("{0} and ({1} or {2})", "{0} and {1} and not {2}", "at_least(2, {0}, {1}, {2})", "{0} + {1} = {2}")
TEN_PATTERNS = " or ".join(f"({' and '.join(names(40)[at : at + 4])})" for at in range(0, 40, 4))


def in_two_parts(seed):
    random = np.random.default_rng(seed)
    questions, ids = yes_no(6, seed), random.permutation(names(6))
    for at, question in enumerate(questions):
        question |= [
            {"cost": 0},
            {"answers": {"yes": 0, "no": 1}},
            {"answers": {"yes": 2, "no": 3, "unsure": 1}},
            {"always": True},
            {"after": [f"q{at - 1}"] if at else []},
            {"only_if": f"q{at - 1}" if at else ""},
            *[{}] * 10,
        ][random.integers(16)]
    one, other = (f"({random.choice(SHAPES).format(*part)})" for part in (ids[:3], ids[3:]))
    if seed % 3 == 0:
        return problem_of(questions, one, outcomes=[{"id": "hold", "when": other}])
    return problem_of(questions, f"{one} {random.choice(['and', 'or'])} {other}")


def test_the_search_by_parts_finds_the_brute_force_optimum():
    solved = 0
    for problem in map(in_two_parts, range(30)):
        with suppress(TooLarge):
            solver = Solver(Space(problem.interview), Progress())
            parts, best = ByParts(solver), brute_force(problem)
            assert parts.bound <= best + SLACK
            assert parts.run(Progress())
            solution = graph_solution(problem, solver.graph, parts.write(), "optimal")
            check_solution(problem, solution)
            assert (parts.bound, solution.figures.cost) == pytest.approx((best, best))
            solved += 1
    assert solved >= 15


def test_a_search_that_is_cut_short_leaves_a_right_plan_and_a_true_bound(monkeypatch):
    monkeypatch.setattr(ByParts, "run", lambda self, progress: False)
    monkeypatch.setattr(optimal, "_MOST_EFFORT", -1)
    problem, offers = in_two_parts(1), []
    optimal_plan(problem, Progress(on_partial=offers.append))
    check_solution(problem, offers[0])
    assert 0.9 * offers[0].figures.cost < offers[0].bound <= brute_force(problem) + SLACK


@pytest.mark.parametrize(
    ("rule", "more"),
    [
        (f"{TEN_PATTERNS} or (q0 and q17)", {}),
        (TEN_PATTERNS.replace("q17", "not q0"), {}),
        (TEN_PATTERNS, {"q5": {"after": ["q30"]}, "q9": {"only_if": "q2"}, "q20": {"first": True}}),
        (" and ".join(f"(q{at} or (q{at + 1} and q{at + 2}))" for at in range(0, 39, 3)), {}),
    ],
    ids=["twice", "negated", "constrained", "three levels"],
)
def test_forty_questions_in_small_parts_are_solved_exactly(rule, more):
    assert optimal_plan(problem_of(yes_no(40, **more), rule), Progress()).status == "optimal"


@pytest.mark.parametrize("seed", range(40))
def test_no_bound_by_form_is_above_brute_force(seed):
    problem = random_problem(seed, seed % 2, ["independent", "groups"][seed % 3 == 0], most=4)
    loads, found = dict.fromkeys(problem.interview.rule.questions, 1.0), [0.0]
    with suppress(TooLarge):
        found += bounds_by_form(problem.interview, loads, Progress())
    assert max(found) <= brute_force(problem) + SLACK


def overlapping(seed, count, patterns, negated):
    random = np.random.default_rng(seed)
    chosen = [random.choice(names(count), random.integers(2, 5), replace=False) for _ in range(patterns)]
    worded = [" and ".join("not " * (random.random() < negated) + name for name in one) for one in chosen]
    return problem_of(yes_no(count, seed), " or ".join(f"({one})" for one in worded))


@pytest.mark.parametrize("negated", [0, 0.3])
def test_dropping_patterns_gives_a_true_bound_that_is_often_close(negated):
    shares = []
    for problem in (overlapping(seed, 10, 5, negated) for seed in range(12)):
        patterns = patterns_of(problem.interview, Progress())
        best = optimal_plan(problem, Progress()).figures.cost
        for largest in (2, 3, 4, 6):
            with suppress(TooLarge):
                shares.append(bound_by_patterns(problem.interview, patterns, largest, Progress()) / best)
    assert 0.8 < max(shares) <= 1 + SLACK


def test_the_search_stops_between_the_questions_of_one_state(monkeypatch):
    space, progress, tried = Space(overlapping(0, 20, 15, 0).interview), Progress(), []
    search, split = Search(Solver(space, Progress())), space.split
    monkeypatch.setattr(space, "split", lambda *at: (tried.append(at), progress.cancel(), split(*at))[-1])
    with pytest.raises(Stopped):
        search.run(progress)
    assert len(tried) == 1


def test_the_bound_for_points_is_true_and_beats_the_quick_one():
    scale = [one | {"answers": {"0": 5, "1": 1 + at, "2": 2}} for at, one in enumerate(yes_no(7))]
    problem = problem_of(scale, f"{' + '.join(names(7))} >= 6")
    bound = bound_by_points(Space(problem.interview))
    assert quick_bound(problem.interview) < bound <= optimal_plan(problem, Progress()).figures.cost
