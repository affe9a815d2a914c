"""At the smallest size, in each language that ships, the operator can read everything whole."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QScrollArea

from screener_core import load_problem, sequence
from screener_gui.checkpoint import bars, window
from screener_gui.checkpoint.buttons import KeyButton
from screener_gui.checkpoint.lettering import text_width
from screener_gui.help import OPERATOR_PAGE
from screener_gui.theme import MEDIUM
from screener_gui.widgets import ElidedLabel
from screener_resources import EXAMPLES
from tests.gui.checkpoint.test_readings import LANE, run
from tests.gui.checkpoint.test_station import configure

Key = Qt.Key


@pytest.fixture(params=["1", "2"], ids=["English", "Spanish"])
def at_smallest(request, operator):
    def open_with(policy):
        configure(operator, references="optional")
        run(operator, policy).resize(1000, 620)
        operator.press(Key.Key_F9, request.param)
        return operator

    return open_with


def cramped(widget):
    QApplication.processEvents()
    buttons = [one for one in widget.findChildren(KeyButton) if one.isVisible()]
    labels = [one for one in widget.findChildren(ElidedLabel) if one.isVisible()]
    return [
        *(b.words for b in buttons if text_width(b.words, b.type_size, MEDIUM) > b._words_area().width()),
        *(label.text() for label in labels if label.shown_text() != label.text()),
    ]


def test_controls_and_all_ten_tools_keep_to_one_line(at_smallest):
    operator = at_smallest(LANE)
    tools = operator.window.tools.buttons.values()
    assert sum(tool.isVisible() for tool in tools) == 10
    assert len({tool.type_size for tool in tools}) == 1
    for key in ("1", "/"):
        operator.press(key)
        assert cramped(operator.window) == []
    assert operator.screening.verdict == "refer"


def test_three_reasons_and_their_questions_are_in_view(at_smallest):
    operator = at_smallest(sequence(load_problem(EXAMPLES / "harbour-freight.screener")).published())
    operator.press("1", "1", "2")
    assert len(operator.screening.deciding) == 3
    assert cramped(operator.view) == []
    assert operator.view.stage.findChild(QScrollArea).verticalScrollBar().maximum() == 0


def test_help_is_offered_on_every_page(operator, monkeypatch):
    opened = []
    monkeypatch.setattr(window, "show_manual", lambda _, page: opened.append(page))
    run(operator, LANE)
    for key in ("1", Key.Key_F6):
        operator.press(key)
        operator.click(operator.window.tools.buttons[bars.HELP])
    assert opened == [OPERATOR_PAGE] * 2
