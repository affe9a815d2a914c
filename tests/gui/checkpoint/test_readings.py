"""Typed numbers, sensors and random draws at the checkpoint."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication

from screener_core.model.lane.sensors import Sensor
from screener_core.model.questions import Answer
from screener_core.model.site import DEFAULT_WORDINGS
from screener_core.policy.nodes import Ask, Draw, Measure, Outcome
from screener_core.policy.policy import Policy
from screener_core.workflows.policies import save_policy

ENTER, BACK, ESCAPE = Qt.Key.Key_Return, Qt.Key.Key_Backspace, Qt.Key.Key_Escape
DOG = Sensor("dog", "dog", "Sniffer dog", 5, (Answer("calm", "Calm"), Answer("sits", "Sits")))
SCALE = Sensor("scale", "scale", "Excess weight", 1, unit="%", range=(-50, 200))
METER = Sensor("meter", "meter", "Radiation", 2)
# A calm dog leads to the scale. Above 10 there, the meter decides.
LANE = Policy(
    "Lane",
    (
        Outcome("clear"),
        Outcome("deny"),
        Measure("meter", (3.0,), (0, 1)),
        Measure("scale", (10.0,), (0, 2)),
        Ask("dog", (3, 1)),
    ),
    4,
    DEFAULT_WORDINGS,
    sensors=(DOG, SCALE, METER),
)
AGE = """
rule = { deny = 'age = "minor"' }
[[questions]]
id = "age"
answers = { minor = 0.2, adult = 0.8 }
cuts = [18]
range = [0, 120]
"""


def run(operator, policy):
    save_policy(policy, operator.folder / "lane.policy")
    return operator.open(operator.folder / "lane.policy")


@pytest.fixture
def at_scale(operator):
    run(operator, LANE)
    operator.press("1")
    return operator


@pytest.mark.parametrize(("typed", "reading"), [("-3,5", -3.5), ("10", 10), ("9%", 9)])
def test_a_reading_is_taken_as_people_type_it(at_scale, typed, reading):
    assert "Range: -50 to 200 %" in at_scale.reads()
    at_scale.press(*typed, ENTER)
    assert (at_scale.screening.steps[-1].reading, at_scale.screening.verdict) == (reading, "clear")
    assert "These 2 readings decided it" in at_scale.reads()
    assert "whatever" not in at_scale.reads()


@pytest.mark.parametrize(("typed", "doubt"), [("1o", "is not a number"), ("250", "out of range")])
def test_an_unusable_reading_is_pointed_out_and_then_refers(at_scale, typed, doubt):
    at_scale.press(*typed, ENTER)
    at_scale.press(ENTER, after=0.2)
    assert doubt in at_scale.reads()
    assert at_scale.screening.verdict is None
    at_scale.press(ENTER)
    assert at_scale.screening.verdict == "refer"
    assert f"Unusable: {typed}" in at_scale.reads()
    at_scale.press(ENTER)
    assert at_scale.window.title_bar.item.text() == "Item 2"


def test_a_typo_can_be_typed_over(at_scale):
    at_scale.press(*"250", ENTER, *"25", ENTER, "4", ENTER)
    assert at_scale.screening.verdict == "deny"


def test_no_reading_refers_and_an_empty_field_records_nothing(at_scale):
    at_scale.press(ENTER, ENTER)
    assert at_scale.screening.next_test == SCALE
    assert at_scale.view.no_answer.accessibleName() == "No reading"
    at_scale.press("/")
    assert "This reading is missing" in at_scale.reads()


def test_a_double_press_reaches_neither_the_field_nor_the_next_item(at_scale):
    at_scale.press("1", after=0.2)
    assert at_scale.view.stage.input.field.text() == ""
    at_scale.press("1")
    at_scale.press("1", "0", ENTER, after=0.05)
    assert at_scale.screening.steps[-1].reading == 110
    at_scale.press("2", ENTER)
    at_scale.press(ENTER, after=0.2)
    assert at_scale.screening.verdict == "clear"


def test_a_held_key_that_qt_does_not_mark_is_still_known(at_scale):
    def repeat(key, text=""):
        at_scale.now += 1
        for kind in (QEvent.Type.KeyRelease, QEvent.Type.KeyPress):
            event = QKeyEvent(kind, key, Qt.KeyboardModifier.NoModifier, text)
            event.setTimestamp(1234)
            QApplication.sendEvent(QApplication.focusWidget(), event)

    repeat(Qt.Key.Key_1, "1")
    at_scale.press(*"999", ENTER)
    repeat(ENTER)
    assert (at_scale.view.stage.input.field.text(), at_scale.screening.verdict) == ("999", None)


def test_backspace_erases_and_only_after_a_pause_goes_back(at_scale):
    at_scale.press(*"12")
    at_scale.press(BACK, BACK, BACK, BACK, after=0.15)
    assert (at_scale.screening.next_test, at_scale.view.stage.input.field.text()) == (SCALE, "")
    at_scale.press(BACK)
    assert at_scale.screening.next_test == DOG


def test_only_the_next_item_draws_again(operator):
    window = run(operator, replace(LANE, nodes=(*LANE.nodes, Draw((0.5, 0.5), (2, 3))), root=5))
    draw = operator.screening.draw
    operator.press("1", ENTER, BACK, "/", BACK)
    operator.view.desk.answer("20")
    operator.view.desk.start_over()
    window.open_policy(operator.folder / "lane.policy")
    assert operator.screening.draw == draw
    operator.press("/", ENTER)
    assert operator.screening.draw not in (draw, None)


def test_a_verdict_by_the_draw_alone_says_so(operator):
    run(operator, replace(LANE, nodes=(*LANE.nodes, Draw((0.5, 0.5), (0, 1))), root=5))
    assert "random draw decided it" in operator.reads()


@pytest.mark.parametrize(("typed", "verdict"), [("17", "deny"), ("18", "clear"), ("180", "refer")])
def test_a_number_falls_in_its_band(operator, typed, verdict):
    operator.run(AGE)
    operator.press(*typed, ENTER)
    if verdict == "refer":
        assert "counts as no answer" in operator.reads()
        operator.press(ENTER)
    assert operator.screening.verdict == verdict
