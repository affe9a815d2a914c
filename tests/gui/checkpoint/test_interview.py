"""What an operator sees after real clicks and keys."""

import subprocess
import sys

import pytest
from PySide6.QtCore import QEvent, QPoint, QRect, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractButton, QApplication

from screener_gui.checkpoint.keys import NO_ANSWER, answer_keys

Key = Qt.Key
YES, NO = "1", "2"
# The costs make the plan ask in the order written.
BAGS = """
questions = [
  { id = "gift", text = "A <b>gift</b>?", cost = 1, answers = { yes = 0.5, no = 0.5 } },
  { id = "liquid", text = "Liquids?", cost = 10, answers = { yes = 0.5, no = 0.5 } },
  { id = "open", text = "Opened?", cost = 100, answers = { yes = 0.5, no = 0.5 } },
]
rule = { deny = "gift and liquid or open" }
"""


def one_question(labels, text="Which?"):
    answers = ", ".join(f'"{label}" = 1' for label in labels)
    return f"""questions = [{{ id = "q", text = "{text}", answers = {{ {answers} }} }}]
rule = {{ deny = 'q = "{labels[-1]}"' }}"""


def area(widget):
    return QRect(widget.mapTo(widget.window(), QPoint()), widget.size())


def test_keys_lead_to_a_verdict_with_the_answers_that_decided_it(operator):
    operator.run(BAGS)
    assert "at most 3 more" in operator.reads()
    operator.press(YES, NO, YES)
    shown = operator.view.stage.accessibleName()
    assert shown == "Verdict: Deny. Send this item to full inspection."
    assert "This answer decided it" in operator.reads()
    assert [step.test.id for step in operator.screening.deciding] == ["open"]
    operator.press(Key.Key_Return)
    assert operator.window.title_bar.item.text() == "Item 2"
    assert operator.view.stage.question.text() == "A <b>gift</b>?"


def test_a_double_press_answers_once(operator):
    operator.run(BAGS)
    operator.press(YES)
    operator.press(YES, after=0.2)
    assert len(operator.screening.steps) == 1
    operator.press(NO, after=0.15)  # Another key, so it was meant.
    assert len(operator.screening.steps) == 2


def test_a_double_click_answers_once(operator):
    operator.run(BAGS)
    operator.click(operator.view.stage.input.buttons[0])
    operator.click(operator.view.stage.input.buttons[0], after=0.2)
    assert len(operator.screening.steps) == 1


@pytest.mark.parametrize(
    ("before", "held", "text"), [([YES], Key.Key_1, YES), ([YES, YES], Key.Key_Return, "")]
)
def test_a_held_key_does_nothing_more(operator, before, held, text):
    operator.run(BAGS)
    operator.press(*before)
    screening = operator.screening
    operator.now += 5
    repeat = QKeyEvent(QEvent.Type.KeyPress, held, Qt.KeyboardModifier.NoModifier, text, autorep=True)
    QApplication.sendEvent(QApplication.focusWidget(), repeat)
    assert operator.screening is screening


def test_enter_and_space_answer_nothing_until_tab_picks_an_answer(operator):
    operator.run(BAGS)
    operator.press(Key.Key_Return, Key.Key_Space)
    assert not operator.screening.steps
    operator.press(Key.Key_Tab, Key.Key_Tab, Key.Key_Return)
    assert operator.screening.next_test.id == "open"


def test_a_missing_answer_refers_only_if_it_could_matter(operator):
    operator.run(BAGS)
    operator.press(Key.Key_Minus, NO, NO)
    assert operator.screening.verdict == "clear"
    operator.press(Key.Key_Return, NO, Key.Key_Minus)
    assert operator.screening.verdict == "refer"
    assert "This answer is missing" in operator.reads()


def test_back_drops_what_followed_and_undoes_start_over(operator):
    operator.run(BAGS)
    operator.press(YES, YES, Key.Key_Backspace, Key.Key_Backspace, NO)
    assert operator.screening.next_test.id == "open"
    assert "Liquids?" not in operator.reads()
    operator.press(Key.Key_Escape)
    assert not operator.screening.steps
    operator.press(Key.Key_Backspace)
    assert operator.screening.next_test.id == "open"


@pytest.mark.parametrize("width", [1000, 1280])
def test_next_item_and_override_are_never_where_an_answer_was(operator, width):
    operator.run(BAGS).resize(width, 680)
    operator.press(YES)
    places = [area(button) for button in (*operator.view.stage.input.buttons, operator.view.no_answer)]
    operator.press(YES)
    for button in (operator.view.next_item, operator.view.override):
        assert button.isVisible()
        assert not any(area(button).intersects(place) for place in places)


def test_a_site_can_hide_the_answers(operator):
    operator.run(BAGS + "site = { hide_answers = true }")
    operator.press(YES, YES)
    assert "Deny" in operator.reads()
    assert "Liquids?" not in operator.reads()


def test_a_rule_that_needs_no_question_shows_its_verdict(operator):
    operator.run(BAGS.replace("gift and liquid or open", "gift or not gift"))
    assert "Every item gets this verdict" in operator.reads()
    operator.press(Key.Key_Return)
    assert operator.window.title_bar.item.text() == "Item 2"


@pytest.mark.parametrize("count", [2, 12, 40])
def test_answers_are_large_equal_and_each_on_a_key(operator, count):
    labels = [f"A rather long answer, number {number}" for number in range(count)]
    window = operator.run(one_question(labels, "A question that goes on and on. " * 15))
    buttons = operator.view.stage.input.buttons
    assert (window.width(), window.height()) == (1280, 680)
    assert min(min(button.width(), button.height()) for button in buttons) >= 44
    assert max(button.width() for button in buttons) - min(button.width() for button in buttons) <= 1
    assert all(one.accessibleName() for one in window.findChildren(QAbstractButton) if one.isVisible())
    operator.press(*buttons[-1].key)
    assert operator.screening.verdict == "deny"


def test_digits_are_their_own_keys():
    assert answer_keys(["3", "2", "1", "0"]) == ["3", "2", "1", "0"]
    assert answer_keys(["0", "1", "10", "other"]) == ["0", "1", "A", "B"]
    assert not NO_ANSWER.isdigit()


def test_a_broken_file_leaves_the_policy_in_use(operator, tmp_path):
    window = operator.run(BAGS)
    view, broken = window.view, tmp_path / "broken.policy"
    broken.write_text("{")
    window.open_policy(broken)
    assert "broken.policy" in window.notice.text()
    assert window.view is view


def test_a_station_keeps_its_policy_when_the_file_is_gone(operator):
    operator.run(BAGS).close()
    (operator.folder / "desk.policy").unlink()
    operator.open()
    assert operator.view.desk.policy.name == "Desk"


def test_the_checkpoint_loads_no_study_and_no_scipy(operator):
    script = """
import sys, pathlib
from screener_gui.main import create_application, open_window
application = create_application()
window = open_window(pathlib.Path(sys.argv[1]), checkpoint=True)
window.shift.work.sign_in("Ana")
window.shift.carry_on()
desk = window.view.desk
while desk.screening.next_test:
    desk.answer("yes")
print(*sys.modules)
"""
    command = [sys.executable, "-c", script, operator.publish(BAGS)]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    heavy = ("scipy", "numba", "sklearn", "pyqtgraph", "screener_gui.analyst", "screener_core.studies.")
    assert [name for name in loaded if name.startswith(heavy)] == ["screener_core.studies.progress"]
