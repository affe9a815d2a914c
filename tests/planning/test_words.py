"""What the answers say, where a planner could otherwise take them wrongly."""

from dataclasses import replace

import pytest

from screener_core.model.whatif_spec import ScenarioSpec
from screener_core.planning import crew
from screener_core.planning.turns import Turn
from screener_core.workflows import Progress
from screener_core.workflows.whatif.asking import Range, WhatIf
from screener_core.workflows.whatif.queue_words import queue_findings, queue_warnings
from screener_core.workflows.whatif.words import findings_of, turn_in_words
from screener_resources import EXAMPLES
from tests.planning.projects import TWO_QUESTIONS, TWO_SENSORS, what_if


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    monkeypatch.setattr(crew, "cores", lambda: 1)


def queued(settings):
    """The interview takes 1.3 units, and denies 27% of items."""
    return what_if(f"{TWO_QUESTIONS}[queue]\n{settings}").queue(Progress())


def test_an_overloaded_station_is_told_in_its_own_items():
    found = queued('arrivals = [1000]\nstations = [{ id = "inspection", seconds = 36 }]')
    said = queue_findings(found)[0].sentences
    assert said[0] == "“Full inspection” cannot keep up: 270 items reach it per hour, and it can take 100."
    assert "Mean service times: “Interview” 1.3 s, “Full inspection” 36 s." in said


@pytest.mark.parametrize(
    ("arrivals", "also"),
    [("[3000]", "cannot keep up either."), ("[500, 3000]", "also falls behind from 01:00 to 02:00.")],
)
def test_every_station_that_jams_is_named(arrivals, also):
    found = queued(f'arrivals = {arrivals}\nstations = [{{ id = "inspection", seconds = 36 }}]')
    assert queue_findings(found)[0].sentences[1] == f"“Interview” {also}"


@pytest.mark.parametrize(("target", "verdict"), [(1, "The lanes keep up, but miss"), (60, "The queue holds")])
def test_a_queue_holds_only_if_it_meets_its_target(target, verdict):
    found = queued(f"arrivals = [2000]\ntarget_wait = {target}")
    assert queue_findings(found)[0].sentences[0].startswith(verdict)


def test_seconds_typed_for_the_interview_are_said_to_multiply():
    found = queued('arrivals = [40]\nstations = [{ id = "interview", seconds = 30 }]')
    assert queue_warnings(found)[0].endswith("so an interview lasts 39 s on average.")


def test_a_turn_names_only_the_openings_that_differ():
    found = what_if(TWO_QUESTIONS).sweep(Progress(), Range("questions.A.cost", values=(1,)))
    one, both, figures = frozenset("A"), frozenset("AB"), found.base.best
    assert turn_in_words(found, Turn(0, 1, figures, figures, (one, both))) == "Some items now begin with “B”."
    assert (
        turn_in_words(found, Turn(0, 1, figures, figures, (both, one))) == "No item begins with “B” any more."
    )


def test_under_a_budget_the_fewest_threats_caught_are_told_too():
    # The budget pays for a alone, and for inspecting the 10% of items that it flags: 80% of threats.
    found = what_if(TWO_SENSORS.split('[[sensors]]\nid = "b"')[0], "budget", 11).wrong(Progress())
    said = findings_of(found)[0].sentences
    assert "over its budget" in said[0]
    assert said[2].startswith("It catches fewest threats if “a, quality” is 80%: 66%")
    assert "A sensor's quality is the share of threats on which it works." in said


def test_trials_that_lose_threats_rank_above_those_that_change_nothing():
    text = TWO_SENSORS.replace("inspection_cost = 100", "inspection_cost = 100\nthreat_prior = 0.01")
    found = what_if(text, "detection", 0.72).wrong(Progress())
    same = next(one for _, one in found.tried if one.kept.detection == pytest.approx(0.72))
    thin = replace(same, best=replace(same.kept, cost=same.kept.cost + 1, detection=0.8))
    ranked = findings_of(
        replace(found, trials=found.trials[:2], outcomes=(replace(same, best=same.kept), thin))
    )
    assert [row[4] for row in ranked[0].rows] == ["80%", "72%"]


def test_a_policy_is_not_said_to_do_well_in_trials_that_were_invalid():
    found = what_if(TWO_QUESTIONS).wrong(Progress(), Range("questions.A.cost", values=(-1, 2)))
    assert findings_of(found)[0].sentences[0].endswith("in every valid trial.")


def test_scenarios_say_what_they_change_and_where_the_fixed_policy_overspends():
    scenario = '[[scenarios]]\nname = "Dear"\nchanges = [{ input = "sensors.a.cost", value = 4 }]\n'
    scenario += '[[scenarios]]\nname = "None"\nwithout = ["a", "c"]'
    figures, changes = findings_of(what_if(TWO_SENSORS + scenario, "budget", 8).scenarios(Progress()))
    assert "“Dear”: The fixed policy is over budget." in figures.sentences
    assert figures.rows[0][-1] == "no plan"
    assert changes.rows == (("Dear", "“a, cost” is 4, in place of 1."), ("None", "Without “a”. Without “c”."))


def test_a_chosen_policy_is_judged_on_the_same_rows_as_typed_and_in_a_scenario():
    study = WhatIf.of_file(EXAMPLES / "casting-line.screener")
    study = replace(study, project=study.project.but(scenarios=(ScenarioSpec(name="Unchanged"),)))
    chosen = study.scenarios(Progress()).base.policy
    found = replace(study, policy=chosen).scenarios(Progress())
    assert found.base.kept.false_alarm_rate == found.outcomes[0].kept.false_alarm_rate


def test_a_queue_that_was_stopped_says_so():
    whole = queued("arrivals = [40]")
    stopped = replace(whole, queue=replace(whole.queue, complete=False))
    said = ["The simulation is not finished." in queue_findings(one)[0].sentences for one in (whole, stopped)]
    assert said == [False, True]


def test_a_request_that_is_varied_is_the_one_that_is_quoted():
    found = what_if(TWO_SENSORS, "detection", 0.8).wrong(Progress(), Range("request", values=(0.95,)))
    said = findings_of(found)[0].sentences
    assert said[0].endswith("catches only 80% of threats, not 95%.")
    assert not any(one.startswith("Each trial finds") for one in said)


@pytest.mark.parametrize("part", [WhatIf.tornado, WhatIf.worth])
def test_an_unfinished_ranking_names_its_leader_so_far(part):
    found = replace(part(what_if(TWO_QUESTIONS), Progress()), complete=False)
    assert "most so far" in findings_of(found)[0].sentences[0]


def test_a_turn_to_a_plan_without_tests_is_said_once():
    found = what_if(TWO_QUESTIONS).sweep(Progress(), Range("questions.A.cost", values=(1,)))
    idle = replace(found.base.best, loads={"A": 0.0, "B": 0.0})
    turn = Turn(0, 1, found.base.best, idle, (frozenset("A"), frozenset()))
    assert turn_in_words(found, turn) == "Stops using “A” and “B”."
