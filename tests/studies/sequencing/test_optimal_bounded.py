"""Beyond the exact methods: true bounds, plans that only improve, the time limit and Cancel."""

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from screener_core.model.faults import Fault, InputError
from screener_core.model.population import Rows
from screener_core.studies.progress import Progress, Stopped
from screener_core.studies.sequencing import optimal
from screener_core.studies.sequencing.counting import heuristic_1
from screener_core.studies.sequencing.entropy import entropy_plan
from screener_core.studies.sequencing.exact import anytime, bounds
from screener_core.studies.sequencing.exact.bounds import bound_by_pieces, quick_bound
from screener_core.studies.sequencing.exact.limits import Allowance
from screener_core.studies.sequencing.optimal import optimal_plan
from tests.studies.sequencing.brute import brute_force, check_solution, problem_of, random_problem
from tests.studies.sequencing.test_optimal import ANY_PROBLEM, yes_no

SLACK = 1e-9


class Ticking(Progress):
    """A clock that moves each time it is read, so that a time limit falls at a repeatable place."""

    ticks = 0

    @property
    def seconds(self):
        self.ticks += 1
        return self.ticks * 1e-3


def chain(count):
    return problem_of(
        yes_no(count), " or ".join(f"(q{at} and not q{at + 1} and q{at + 2})" for at in range(count - 2))
    )


@given(ANY_PROBLEM, st.sampled_from([3, 12, 40]))
@example(random_problem(1291), 4)
def test_no_bound_is_above_brute_force(problem, effort):
    interview, best = problem.interview, brute_force(problem)
    assert quick_bound(interview) <= best + SLACK
    if not isinstance(interview.population, Rows):
        loads = {one.id: 1.0 for one in interview.questions}
        assert bound_by_pieces(interview, loads, effort, Progress()) <= best + SLACK
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(bounds, "_TABULAR_NODES", 0)
            assert bound_by_pieces(interview, loads, effort, Progress()) <= best + SLACK


@given(ANY_PROBLEM, st.sampled_from([0, 0.01, 0.04, 0.2, 1]))
def test_wherever_time_runs_out_the_plan_is_right_and_the_bound_true(problem, limit):
    offers = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(optimal, "_MOST_EFFORT", -1)
        patch.setattr(anytime, "EFFORTS", (4, 30))
        solution = optimal_plan(problem, Ticking(limit, on_partial=offers.append))
    best = brute_force(problem)
    check_solution(problem, solution)
    for one in [*offers, solution]:
        assert one.bound - SLACK <= best <= one.figures.cost + SLACK
        assert one.status == "bounded" or one.figures.cost == pytest.approx(best)
    costs = [one.figures.cost for one in [*offers, solution]]
    assert costs == sorted(costs, reverse=True)


def test_an_interview_out_of_reach_betters_its_heuristics_and_states_its_gap(monkeypatch):
    def refuses(problem, progress):
        raise InputError(Fault("Too many questions."))

    monkeypatch.setattr(anytime, "EFFORTS", (3**8,))
    monkeypatch.setattr(optimal, "_MOST_EFFORT", -1)
    problem = chain(12)
    heuristic = entropy_plan(problem, Progress())
    monkeypatch.setattr(optimal, "entropy_plan", refuses)
    solution = optimal_plan(problem, Ticking(2), [refuses, lambda problem, progress: heuristic])
    assert solution.status == "bounded"
    assert 0 < solution.bound < solution.figures.cost < heuristic.figures.cost


def test_cancel_returns_the_plan_that_was_last_offered():
    offers = []
    progress = Ticking(0.3, on_partial=lambda plan: (offers.append(plan), progress.cancel()))
    solution = optimal_plan(chain(28), progress)
    assert [solution.policy] == [one.policy for one in offers]
    assert (solution.status, solution.warnings) == ("bounded", (anytime.STOPPED,))


def test_cancel_before_the_start_still_gives_a_right_plan():
    problem, progress = chain(6), Progress()
    progress.cancel()
    check_solution(problem, optimal_plan(problem, progress))


def test_no_heuristic_is_begun_whose_plan_could_not_be_written_out_in_time():
    problem, clock = chain(12), Ticking(time_limit=10)

    def slow_to_wind_up(problem, allowance):
        clock.ticks = 1000 * (allowance.time_limit + 2.5)
        return entropy_plan(problem, Progress())

    rivals = [slow_to_wind_up, lambda *given: slow_to_wind_up(*given)]
    found = anytime.Anytime(problem, clock, 10).run(rivals)
    assert found.status == "bounded"
    assert clock.seconds < 10


def test_an_order_out_of_time_is_written_out_for_its_own_study_but_not_for_one_that_consults_it():
    problem = chain(12)
    assert heuristic_1(problem, Progress(0)).status == "heuristic"
    with pytest.raises(Stopped):
        heuristic_1(problem, Allowance(Progress(), 0))
