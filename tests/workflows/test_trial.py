import io
from dataclasses import replace

import numpy as np
import pytest
from openpyxl import load_workbook

from screener_core.model.faults import InputError
from screener_core.policy.evaluate import evaluate
from screener_core.policy.extending import lane_policy
from screener_core.policy.nodes import Measure, Outcome
from screener_core.policy.policy import Figures, Guarantee, Promise
from screener_core.workflows.tables import table_bytes
from screener_core.workflows.trial.groups import ALARMS, fisher_chance
from screener_core.workflows.trial.results import assess
from screener_core.workflows.trial.testing import Roles, roles_in, screen
from tests.projects import problem_of, project_of

LANE = """
[site]
threat_prior = 0.01
inspection_cost = 100
delay_cost = 10
[readings]
file = "past.data"
header = false
truth = 3
threat = ["bad"]
group = 2
[[sensors]]
id = "level"
cost = 2
column = 1
"""
# Of 20 threats 2 are cleared, and of 200 harmless items 30 are stopped: one for want of a reading.
ROWS = [(9, "n", "bad")] * 18 + [(1, "s", "bad")] * 2 + [("?", "n", "ok")]
ROWS += [(8, "n", "ok")] * 27 + [(8, "s", "ok")] * 2 + [(2, "n", "ok")] * 72 + [(2, "s", "ok")] * 98
ROLES = Roles(3, ("bad",), 2)


def written(path, rows):
    path.write_text("".join(" ".join(map(str, row)) + "  \n" for row in rows))
    return path


@pytest.fixture
def policy(tmp_path):
    written(tmp_path / "past.data", ROWS)
    problem = problem_of(LANE, tmp_path)
    policy = lane_policy(problem, [Outcome("clear"), Outcome("deny"), Measure("level", (5,), (0, 1))], 2)
    return replace(policy, promise=Promise(evaluate(policy, problem.lane.items), "heuristic", "past.data"))


def results_of(policy, folder, rows=ROWS, roles=ROLES):
    return assess(screen(policy, written(folder / "new.data", rows)), roles)


def test_errors_and_costs_are_those_counted_by_hand_and_by_the_evaluator(policy, tmp_path):
    results = results_of(policy, tmp_path)
    missed, alarms, cost, at_site, *_ = results.lines
    assert missed.texts[1:4] == ("10%", "2 of 20", "1.2% to 31.7%")  # Clopper and Pearson's tables.
    assert alarms.found.value == 0.15
    assert cost.found.value == pytest.approx(2 + (48 * 100 + 30 * 10) / 220)
    assert at_site.found.value == pytest.approx(policy.promise.figures.cost)
    assert not results.shortfall
    wrong = [row[:3] for row in results.wrong_sheet()[1]]
    assert len(wrong) == 32
    assert wrong[1:3] == [[20, "Threat cleared", "Clear"], [21, "Harmless stopped", "Refer"]]


def test_a_broken_promise_is_said_plainly(policy, tmp_path):
    promise = Promise(Figures(19, {}, {}, 0.999, 0.4), "heuristic", "a model", Guarantee(0.01, 0.95, 300))
    results = results_of(replace(policy, promise=promise), tmp_path)
    said = [line.judgement for line in results.lines[:3]]
    assert said == ["Worse than promised", "The limit is broken", "Better than promised"]
    assert "threats missed" in results.shortfall


def test_unequal_treatment_is_stated(policy, tmp_path):
    groups = results_of(policy, tmp_path).groups
    assert groups.statements[1] == 'In group "n", 28% of harmless items are stopped, against 2% in group "s".'
    assert [one.counts[ALARMS] for one in groups.groups] == [(28, 100), (2, 100)]


def test_groups_given_out_at_random_seldom_seem_unequal(policy, tmp_path):
    chance = np.random.default_rng(0)
    rows = [(level, "x", truth, *chance.choice(list("abcd"), 100)) for level, _, truth in ROWS]
    trial = screen(policy, written(tmp_path / "new.data", rows))
    assert sum(assess(trial, Roles(3, ("bad",), at)).groups.unequal for at in range(4, 104)) <= 5


def test_fishers_test_gives_the_tea_tasters_chance():
    assert fisher_chance(4, 4, 4, 8) == pytest.approx(2 / 70)
    assert fisher_chance(3, 4, 4, 8) == pytest.approx(34 / 70)


def test_many_numbers_are_grouped_in_quarters_and_no_row_is_dropped(policy, tmp_path):
    rows = [(level, age if age <= 200 else "NA", truth) for age, (level, _, truth) in enumerate(ROWS, 1)]
    groups = results_of(policy, tmp_path, rows).groups.groups
    assert [one.items for one in groups] == [50, 50, 50, 50, 20]
    assert [groups[at].name for at in (0, 3, 4)] == ["up to 50", "above 150", "Not given"]


def test_the_file_that_was_fitted_to_is_known_even_when_sorted(policy, tmp_path):
    project = project_of(LANE), tmp_path
    assert roles_in(project[0], policy) == ROLES
    assert "fitted to" in screen(policy, written(tmp_path / "copy.data", ROWS[::-1]), project).seen_before
    assert "fitted to" in screen(policy, tmp_path / "past.data").seen_before
    assert not screen(
        policy, written(tmp_path / "other.data", [(3, "n", "ok"), *ROWS[1:]]), project
    ).seen_before


def test_a_truth_that_is_missing_misspelt_or_unexplained_is_told(policy, tmp_path):
    results = results_of(policy, tmp_path, [(9, "n", "?"), (1, "n", "bad")], Roles(3, ("badd",)))
    assert "missing in 1 row" in results.trial.warnings[0]
    assert 'Did you mean "bad"?' in results.trial.warnings[1]
    with pytest.raises(InputError, match="Say which values mean threat"):
        results_of(policy, tmp_path, roles=Roles(3))
    assert results_of(policy, tmp_path, [(9, "n", "Y"), (1, "n", "N")], Roles(3)).trial.roles.threat == ("Y",)
    assert results_of(policy, tmp_path, ROWS[:1], Roles()).headline.startswith("100% of items stopped")


def test_formulas_in_a_file_stay_text_in_its_exports(policy, tmp_path):
    results = results_of(policy, tmp_path, [(9, "=1+1", "ok"), (1, "n", "bad")])
    for sheet in (results.wrong_sheet, results.group_sheet):
        assert b"'=1+1" in table_bytes(*sheet(), ".csv")
        rows = load_workbook(io.BytesIO(table_bytes(*sheet(), ".xlsx"))).active.iter_rows()
        assert {cell.data_type for row in rows for cell in row if cell.value == "=1+1"} == {"s"}
