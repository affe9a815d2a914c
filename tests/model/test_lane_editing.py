import numpy as np
import pytest

from screener_core.model.faults import InputError
from screener_core.model.lane import editing
from screener_core.model.lane.check import Known
from screener_core.model.lane.sensors import Sensor
from screener_core.model.lane.spec import FORMS
from screener_core.model.problem import review
from screener_core.model.project import Project
from screener_core.workflows.sensors import portrait_of_described, portrait_of_learned

BINS = [
    {"label": label, "harmless": harmless, "threat": threat}
    for label, harmless, threat in (("low", 7, 1), ("middle", 2, 3), ("high", 1, 6))
]
LANE = Project.model_validate(
    {
        "setups": [{"id": "bay"}],
        "threats": [{"id": "drugs"}, {"id": "arms"}],
        "correlations": [{"between": ["a", "b"], "harmless": 0.3}],
        "sensors": [
            {"id": "a", "harmless": {"normal": [0, 1]}, "threat": {"normal": [2, 1]}},
            {"id": "b", "after": "a", "setup": "bay", "bins": BINS, "denies": "high"}
            | {"kinds": [{"id": "arms", "chances": [0, 1, 9]}]},
        ],
    }
)
BINS_FIELD = ("sensors", 1, "bins")


def faults(project):
    return review(project, None).faults


def test_references_follow_a_new_id():
    project = LANE
    for key, at, name in (("sensors", 0, "portal"), ("setups", 0, "shed"), ("threats", 1, "guns")):
        project = editing.rename(project, key, at, name)
    sensor = editing.rename_bin(project, 1, 2, "alarm").sensors[1]
    assert (sensor.after, sensor.setup, sensor.kinds[0].id) == (("portal",), "shed", "guns")
    assert (sensor.denies, project.correlations[0].between) == (("alarm",), ("portal", "b"))


@pytest.mark.parametrize("name", ["b", "", "two words"])
def test_an_id_that_could_not_be_followed_back_is_refused(name):
    with pytest.raises(InputError):
        editing.rename(LANE, "sensors", 0, name)


def test_a_learned_sensor_keeps_its_column_under_a_new_id():
    project = Project.model_validate({"readings": {"file": "past.csv"}, "sensors": [{"id": "mass"}]})
    assert editing.rename(project, "sensors", 0, "scales").sensors[0].column == "mass"
    assert editing.duplicate_sensors(project, [0]).sensors[1].column == "mass"


@pytest.mark.parametrize("key", ["sensors", "setups", "threats", "correlations"])
def test_deleting_and_adding_leave_nothing_dangling(key):
    fewer = editing.delete(LANE, (key,), [0, 1] if key == "threats" else [0])
    assert len(getattr(fewer, key)) < len(getattr(LANE, key))
    assert not faults(fewer)
    assert not faults(editing.add_to_lane(fewer, key))


def test_a_kinds_chances_stay_with_their_bins():
    moved = editing.move(LANE, BINS_FIELD, [2], -1)
    assert moved.sensors[1].kinds[0].chances == (0, 9, 1)
    sensor = editing.add_row(editing.delete(moved, BINS_FIELD, [1]), 1, "bins").sensors[1]
    assert (sensor.kinds[0].chances, sensor.denies) == ((0, 1, 0), ())
    assert len(editing.delete(LANE, BINS_FIELD, [0, 1, 2]).sensors[1].bins) == 1


@pytest.mark.parametrize("way", ["bins", "roc", "harmless", "indicators"])
@pytest.mark.parametrize("at", [0, 1])
def test_every_description_starts_without_faults(way, at):
    curve = portrait_of_described(LANE.sensors[at], ["drugs", "arms"]).inner_points()
    project = editing.describe_as(LANE, at, way, curve)
    assert editing.way_of(project.sensors[at]) == way
    assert not faults(project)


def test_bins_become_the_points_of_their_curve():
    curve = portrait_of_described(LANE.sensors[1].but(kinds=()), []).inner_points()
    assert editing.describe_as(LANE, 1, "roc", curve).sensors[1].roc == ((0.1, 0.6), (0.3, 0.9))


@pytest.mark.parametrize("form", FORMS)
def test_every_form_can_be_mixed_and_drawn(form):
    single = LANE
    for side in ("harmless", "threat"):
        single = editing.set_form(single, ("sensors", 0, side, 0), form)
    mixed = editing.add_part(single, ("sensors", 0, "threat"))
    portrait = portrait_of_described(mixed.sensors[0], [])
    wholes = np.trapezoid(portrait.heights, portrait.readings) if portrait.smooth else portrait.heights.sum(1)
    assert wholes == pytest.approx([1, 1], abs=0.01)
    assert editing.delete_part(mixed, ("sensors", 0, "threat", 1)) == single


@pytest.mark.parametrize(
    ("mean", "deviation", "says"),
    [(1, 1, "High"), (-1, 1, "Low"), (0, 4, "Both high and low"), (0, 0.25, "Readings in the middle")],
)
def test_the_direction_of_a_learned_sensor_is_found_from_its_readings(mean, deviation, says):
    random, classes = np.random.default_rng(0), np.repeat([0, 1], 500)
    readings = np.append(random.normal(0, 1, 500), random.normal(mean, deviation, 500))
    known = Known(Sensor("a", "a", "a"), readings=readings, classes=classes)
    assert portrait_of_learned(known).words.startswith(says)


def test_a_thousand_bins_are_pooled_for_drawing_with_nothing_lost():
    bins = [{"harmless": 1, "threat": at * 7 % 1000} for at in range(1000)]
    readings, heights = portrait_of_described(LANE.sensors[1].but(bins=bins, kinds=()), []).grouped()
    assert len(readings) == 40
    assert heights.sum(axis=1) == pytest.approx([1, 1])
    assert (np.diff(heights[1]) > 0).all()
