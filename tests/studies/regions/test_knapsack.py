"""The choice of cells, against the thesis's example and against brute force."""

from itertools import product

import numpy as np
import pytest

from screener_core.studies.progress import Progress
from screener_core.studies.regions import knapsack
from screener_core.studies.regions.knapsack import exact, greedy, reduce_and_sort
from tests.studies.regions.lanes import RESPONSES, binned, found

THREAT = np.array([0, 0, 1, 2, 0, 0, 2, 4, 3, 4, 5, 7, 1, 6, 7, 8.0])
HARMLESS = np.array([10, 8, 5, 2, 7, 5, 4, 1, 3, 2, 0, 0, 2, 1, 0, 0.0])
SUBSETS = np.array(list(product([0, 1], repeat=12)))


def test_example_3_1_is_reduced_sorted_and_solved_as_in_the_thesis():
    cells = reduce_and_sort(HARMLESS, THREAT, whole=True)
    assert cells.free.tolist() == [0, 1, 4, 5]
    assert cells.contested.tolist() == [2, 6, 12, 3, 8, 9, 7, 13]
    assert greedy(cells, 15).cleared.tolist() == [0, 1, 4, 5, 2, 6, 12, 3, 8, 9]
    assert (exact(cells, 15).worth, exact(cells, 15).ceiling) == (48, 48)
    result = found(binned(HARMLESS, THREAT, "site.threat_prior = 0.001"), false_clear=0.0003, method="greedy")
    assert (result.false_clear, result.false_alarm) == pytest.approx((0.00026, 0.03996))


def test_greedy_goes_on_past_a_cell_that_does_not_fit_and_tries_the_best_cell_alone():
    assert greedy(reduce_and_sort(np.array([9, 8, 1.0]), np.array([3, 4, 1.0])), 4).cleared.tolist() == [0, 2]
    assert greedy(reduce_and_sort(np.array([2, 9.0]), np.array([1, 9.0])), 9).cleared.tolist() == [1]


@pytest.mark.parametrize("kind", ["counts", "shares", "correlated", "tiny"])
def test_exact_is_the_best_of_all_subsets(kind):
    random = np.random.default_rng(1)
    for _ in range(60):
        threat, harmless = (
            random.integers(0, 30, (2, 12)) * 1.0 if kind == "counts" else random.random((2, 12))
        )
        harmless = threat + 0.1 if kind == "correlated" else harmless
        threat = threat * 1e-9 if kind == "tiny" else threat
        room, cells = random.random() * threat.sum(), reduce_and_sort(harmless, threat, kind == "counts")
        best = (SUBSETS @ harmless)[SUBSETS @ threat <= room].max()
        choice, quick = exact(cells, room), greedy(cells, room)
        assert (harmless[choice.cleared].sum(), choice.ceiling) == pytest.approx((best, best), abs=1e-11)
        assert max(threat[choice.cleared].sum(), threat[quick.cleared].sum()) <= room
        assert best / 2 <= quick.worth <= best + 1e-11 <= quick.ceiling + 2e-11


def hard_cells():
    weights = np.random.default_rng(0).integers(1, 1000, 300)
    best = np.zeros(20_001)
    for weight in weights:
        best[weight:] = np.maximum(best[weight:], best[:-weight] + weight + 100)
    return reduce_and_sort(weights + 100.0, weights * 1.0, whole=True), best[-1]


def test_strongly_correlated_cells_agree_with_the_textbook_table():
    cells, best = hard_cells()
    choice = exact(cells, 20_000)
    assert choice.worth == choice.ceiling == best


def test_cut_short_it_still_fits_and_its_bound_still_holds(monkeypatch):
    cells, best = hard_cells()
    stopped = exact(cells, 20_000, progress=Progress(0))
    monkeypatch.setattr(knapsack, "MOST_STATES", 5)
    for choice in stopped, exact(cells, 20_000), exact(cells, 20_000, tolerance=60):
        assert choice.weight <= 20_000
        assert choice.worth <= best <= choice.ceiling
    assert stopped.worth < stopped.ceiling


@pytest.mark.parametrize("limit", [0.3, 1e-9])
def test_a_region_that_meets_the_limit_exactly_is_allowed_and_one_just_over_is_not(limit):
    problem = binned([0.5, 0.3, 0.2], [limit / 3, limit * 2 / 3, 1 - limit])
    assert found(problem, limit).false_alarm_rate == pytest.approx(0.2)
    assert found(problem, limit * (1 - 1e-11)).false_alarm_rate == pytest.approx(0.5)


def test_graded_responses_are_the_cheapest_of_all_assignments():
    random, actions = np.random.default_rng(2), np.array(list(product(range(4), repeat=6)))
    costs, misses = np.array([0, 2, 12, 50])[actions], np.array([1, 0.5, 0.1, 0])[actions]
    for _ in range(25):
        (harmless, threat), limit = random.dirichlet(np.ones(6), 2), random.random() ** 2 * 0.7
        totals = (costs + 7 * (actions == 3)) @ harmless * 0.99 + costs @ threat * 0.01
        best, problem = totals[misses @ threat <= limit].min(), binned(harmless, threat, RESPONSES)
        solution, quick = found(problem, limit).solution, found(problem, limit, method="greedy").solution
        assert (solution.status, solution.figures.cost) == ("optimal", pytest.approx(best))
        assert quick.bound - 1e-9 <= best <= quick.figures.cost + 1e-9
        assert 1 - min(solution.figures.detection, quick.figures.detection) <= limit + 1e-12
