"""Sweeps and scenarios of the queue's numbers, against formulas and the queue's own study."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from screener_core.model.faults import InputError
from screener_core.model.lane.editing import rename
from screener_core.planning import crew
from screener_core.planning.queues.inputs import changed_queue, queue_inputs
from screener_core.workflows import Progress
from screener_core.workflows.whatif import asking
from screener_core.workflows.whatif.as_data import comparison_json
from screener_core.workflows.whatif.as_sheets import comparison_sheet
from screener_core.workflows.whatif.asking import Range
from screener_core.workflows.whatif.renaming import follow_id
from screener_core.workflows.whatif.words import findings_of
from tests.planning.projects import TWO_QUESTIONS, TWO_SENSORS, what_if
from tests.projects import project_of

FORM = f"{TWO_QUESTIONS}[queue]\narrivals = 900\ntarget_wait = 5\n"
LANES = "queue.stations.interview.lanes"


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    monkeypatch.setattr(crew, "cores", lambda: 1)


def sweep(text, key, *values, **options):
    return what_if(text, **options).sweep(Progress(), Range(key, values=values))


def scenario(name, changes):
    listed = ", ".join(f"{{ input = '{key}', value = {value} }}" for key, value in changes.items())
    return f"[[scenarios]]\nname = '{name}'\nchanges = [{listed}]\n"


def pollaczek_khinchine(per_hour, mean=1.3, square=0.7 * 1 + 0.3 * 4):
    return per_hour / 3600 * square / (2 * (1 - per_hour / 3600 * mean))


def test_growing_arrivals_wait_as_the_formula_says_until_the_lane_jams(monkeypatch):
    solves, solve = [], asking.solve_for
    monkeypatch.setattr(asking, "solve_for", lambda *given, seed: solves.append(1) or solve(*given, seed))
    found = sweep(FORM, "queue.growth", -2, 0, 1.25, 3)
    means = [one.queue.waits.mean.value for one in found.outcomes[1:3]]
    assert means == pytest.approx([pollaczek_khinchine(900), pollaczek_khinchine(2025)], rel=0.05)
    assert len(solves) == 1
    (told,) = findings_of(found)
    assert told.sentences[0] == (
        "The target wait is first missed where “Growth in arrivals” is 125%. "
        "“Interview” cannot keep up at 300%."
    )
    assert told.rows[0][-1] == "Invalid. Arrivals cannot shrink by 100% or more."
    sheet = comparison_sheet(found, told)
    late, jammed = (dict(zip(sheet[0], row, strict=True)) for row in sheet[3:])
    assert (late["Value"], late["Mean wait (s)"], late["Target wait (s)"]) == (1.25, round(means[1], 3), 5)
    assert jammed["95% within (s)"] == "cannot keep up"
    queues = [one["queue"] for one in comparison_json(found)["trials"][1:]]
    assert [one["meets_target"] for one in queues] == [True, False, False]
    assert queues[2]["mean_wait"] is None


def test_a_value_is_the_queue_as_if_it_had_been_typed():
    day = f"{TWO_QUESTIONS}[queue]\narrivals = [3000, 4000]\n"
    with ThreadPoolExecutor(2) as executor:
        found = sweep(day, LANES, 1, 1.5, 2, seed=3, executor=executor)
    typed = what_if(f"{day}lanes = 2", seed=3).queue(Progress()).queue
    assert (found.outcomes[2].queue.waits, found.outcomes[2].queue.needed) == (typed.waits, typed.needed)
    (told,) = findings_of(found)
    assert told.sentences[0].startswith("The target wait is first met where “Interview, lanes” is 2.")
    assert told.rows[0][2] == "cannot keep up"
    assert "whole number" in told.rows[1][-1]


def test_assumed_arrivals_do_not_grow_with_the_lanes():
    found = sweep(f"{TWO_QUESTIONS}[queue]\ntarget_wait = 9", LANES, 3)
    assert found.outcomes[0].queue.site.arrivals == found.base.queue.site.arrivals == (2200,)


def test_a_nearly_full_value_is_said_to_settle_slowly():
    assert "settles very slowly" in findings_of(sweep(FORM, "queue.arrivals", 2750))[0].rows[0][-1]


def test_stopped_it_keeps_the_values_that_are_done():
    progress = Progress(on_partial=lambda _: progress.cancel())
    found = what_if(FORM).sweep(progress, Range("queue.growth"))
    assert (len(found.tried), found.complete) == (1, False)
    assert "1 of 11 values are done." in findings_of(found)[0].sentences


def test_each_number_of_the_queue_is_the_one_that_changes():
    stations = "stations = [{ id = 'a', seconds = 3 }, { id = 'b', seconds = 9, lanes = 2 }]"
    project = project_of(f"{TWO_SENSORS}[queue]\narrivals = [10, 20]\n{stations}")
    inputs = queue_inputs(project)
    assert len(inputs) == 11
    for key in inputs.keys() - {"queue.growth"}:
        assert queue_inputs(changed_queue(project, [(key, 4)], ()))[key].value == 4
    both = changed_queue(project, [("queue.growth", 0.5), ("queue.arrivals.2", 40)], ())
    assert both.queue.arrivals == (15, 60)


def test_it_says_where_the_numbers_of_a_queue_do_not_apply():
    with pytest.raises(InputError, match="no queue yet"):
        sweep(TWO_QUESTIONS, "queue.growth", 1)
    with pytest.raises(InputError, match="Sweep this one"):
        what_if(FORM).wrong(Progress(), Range("queue.growth"))


def test_scenarios_stand_side_by_side_with_their_waits():
    text = FORM + scenario("Holiday", {"queue.growth": 1}) + scenario("Slow", {"questions.B.cost": 2})
    text += scenario("Jam", {"queue.arrivals": 9000}) + scenario("Shut", {LANES: 0})
    found = what_if(text).scenarios(Progress())
    told, changes = findings_of(found)
    rows = {row[0]: row[1:] for row in comparison_sheet(found, told)}
    waits = [pollaczek_khinchine(900), pollaczek_khinchine(1800), pollaczek_khinchine(900, 1.6, 3.4)]
    assert rows["Mean wait (s)"][:3] == pytest.approx(waits, rel=0.05)
    assert rows["Mean wait (s)"][3:] == ["cannot keep up", ""]
    assert rows["Cost per item"] == [1.3, 1.3, 1.6, 1.3, 1.3]
    assert any(one.startswith("“Shut”: No waits.") for one in told.sentences)
    assert changes.rows[0][1] == "“Growth in arrivals” is 100%, in place of 0%."


def test_a_scenario_follows_a_renamed_station():
    queue = "[queue]\nstations = [{ id = 'a', seconds = 3 }]\n"
    project = project_of(TWO_SENSORS + queue + scenario("More", {"queue.stations.a.lanes": 2}))
    project = follow_id(project, rename(project, "sensors", 0, "inspection"), "sensors", 0)
    assert queue_inputs(project)[project.scenarios[0].changes[0].input].label == "inspection, lanes"
