"""A sensor that is described by weighted indicators, at the checkpoint."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QEvent, QRect, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication

from screener_core.model.lane.sensors import Indicator, Sensor
from screener_core.model.questions import Answer
from screener_core.workflows.station.language import ENGLISH
from screener_gui.checkpoint.terms import answer_words
from tests.gui.checkpoint.test_readings import DOG, ENTER, LANE, run
from tests.gui.checkpoint.test_station import configure

SIGNS = (Indicator("New shipper", 0.1), Indicator("Filed late", 0.2), Indicator("Known trader", -1))


def lane(indicators=SIGNS):
    """A total above 0.3 denies."""
    risk = Sensor("scale", "scale", "Risk score", unit="points", indicators=indicators)
    clear, deny, _, measure, ask = LANE.nodes
    nodes = (clear, deny, replace(measure, cuts=(0.3,), then=(0, 1)), replace(ask, then=(2, 1)))
    return replace(LANE, nodes=nodes, root=3, sensors=(DOG, risk))


@pytest.fixture
def checklist(operator):
    run(operator, lane())
    operator.press("1")
    return operator.view.stage.input


def test_the_total_of_the_ticks_is_the_reading(operator, checklist):
    operator.press("1", "3")
    assert "Total: -0.9" in operator.reads().splitlines()
    operator.click(checklist.boxes["3"])
    operator.click(checklist.boxes["2"], after=0.2)
    checklist.boxes["1"].setFocus()
    operator.press(ENTER)
    assert (operator.screening.steps[-1].given, operator.screening.verdict) == ("0.3", "clear")
    operator.press(ENTER, "1")
    assert "Total: 0" in operator.reads().splitlines()
    operator.press("2", "/")
    assert operator.screening.verdict == "refer"


def test_unmeant_presses_tick_and_record_nothing(operator, checklist):
    operator.press("1", after=0.2)
    for key, text in ((Qt.Key.Key_2, "2"), (ENTER, "\r")):
        operator.now += 1
        held = QKeyEvent(QEvent.Type.KeyPress, key, Qt.KeyboardModifier.NoModifier, text, True)
        QApplication.sendEvent(QApplication.focusWidget(), held)
    assert (checklist.ticked, operator.screening.verdict) == (set(), None)


def test_a_scan_leaves_the_ticks_as_they_were(operator):
    configure(operator, references="optional")
    run(operator, lane())
    operator.press("1", "2")
    checklist = operator.view.stage.input
    operator.press("1")  # A slow scanner's first key, taken for a finger's.
    operator.now -= 1
    operator.scan("231231")
    assert (checklist.ticked, operator.item.reference, operator.screening.verdict) == ({"2"}, "1231231", None)


def test_twenty_indicators_fit_a_small_screen(operator):
    window = run(operator, lane(tuple(Indicator(f"Vague description of goods {n}", 1) for n in range(20))))
    window.resize(1280, 680)
    operator.press("1", "j", "0")
    checklist = operator.view.stage.input
    for button in (*checklist.boxes.values(), checklist.enter):
        assert button.visibleRegion().boundingRect() == QRect(0, 0, button.width(), button.height())
        assert button.height() >= 44
    assert (window.height(), checklist.total.text()) == (680, "Total: 2")


def test_a_bare_label_is_shown_with_a_capital(operator):
    labels = ("calm", "pH", "a", "A")
    answers = (*(Answer(label, label) for label in labels), Answer("sits", "on purpose"))
    assert answer_words(replace(DOG, answers=answers), ENGLISH) == ["Calm", "pH", "a", "A", "on purpose"]
    operator.run('rule = { deny = \'A = "yes"\' }\n[[questions]]\nid = "A"\nanswers = { yes = 1, no = 1 }')
    assert [button.words for button in operator.view.stage.input.buttons] == ["Yes", "No"]
    operator.press("1")
    assert operator.item.answers == (("A", "yes"),)


def test_boxes_that_differ_by_a_pixel_are_drawn_alike(operator, checklist):
    for width in range(970, 1010):
        operator.view.resize(width - 64, operator.view.height())
        QApplication.processEvents()
        assert len({box._words_area().left() for box in checklist.boxes.values()}) == 1
