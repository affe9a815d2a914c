"""A scenario means the same after anything in it is renamed."""

from screener_core.model.lane.editing import rename, rename_bin
from screener_core.model.renaming import rename_answer, rename_question
from screener_core.model.whatif_spec import ScenarioSpec, StationSpec
from screener_core.planning.aim import Aim
from screener_core.planning.inputs import inputs_of
from screener_core.workflows.whatif.editing import with_change
from screener_core.workflows.whatif.renaming import follow_answer, follow_bin, follow_id
from tests.planning.projects import TWO_QUESTIONS, TWO_SENSORS
from tests.projects import project_of


def numbers(project, aim):
    return list(inputs_of(project, {one.id: (0.5, 0.5) for one in project.questions}, aim))


def changing_everything(text, aim, without):
    project = project_of(text).but(scenarios=(ScenarioSpec(name="All", without=without),))
    for key in numbers(project, aim):
        project = with_change(project, 0, key, 0.5)
    return project


def changed(project):
    return [one.input for one in project.scenarios[0].changes]


def test_scenarios_follow_a_question_and_its_answer():
    group = '[[groups]]\nid = "A"\nshare = 1\nchances = { B = { yes = 0.5, no = 0.5 } }\n'
    project = changing_everything(TWO_QUESTIONS + group, Aim(), ("B",))
    for at, name in enumerate(("first", "second")):
        project = follow_id(project, rename_question(project, at, name), "questions", at)
        project = follow_answer(project, rename_answer(project, at, 1, "never"), at, 1)
    assert {"groups.A.second.never", "questions.first.chances.never"} < set(changed(project))
    assert (changed(project), project.scenarios[0].without) == (numbers(project, Aim()), ("second",))


def test_scenarios_and_stations_follow_a_sensor_and_its_bin():
    pair, aim = '[[correlations]]\nbetween = ["b", "a"]\nharmless = 0.2\n', Aim("budget", 5)
    project = changing_everything(TWO_SENSORS + pair, aim, ("a", "b"))
    project = project.set(("queue", "stations"), (StationSpec(id="a", seconds=3), StationSpec(id="b")))
    project = follow_id(project, rename(project, "sensors", 0, "inspection"), "sensors", 0)
    project = follow_bin(project, rename_bin(project, 0, 1, "hot"), 0, 1)
    assert (changed(project), project.scenarios[0].without) == (numbers(project, aim), ("inspection", "b"))
    assert [one.id for one in project.queue.stations] == ["own.inspection", "b"]
