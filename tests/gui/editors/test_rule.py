import pytest
from PySide6.QtCore import QPoint, Qt

from screener_core.model.project import QuestionSpec
from screener_gui.analyst.editing.completion import completions

Key = Qt.Key


def test_typing_shows_errors_then_the_share_and_undo_takes_it_back(analyst):
    pane = analyst.open("rule")
    editor, before = pane.expression.editor, analyst.project.rule.deny
    assert pane.header.detail.text() == "Denies 4% of items and clears 96%."
    editor.setFocus()
    analyst.keys(" or gfit")
    assert 'Did you mean "gift"?' in pane.notice.text()
    analyst.click(pane.notice.button)
    assert editor.textCursor().selectedText() == "gfit"
    analyst.keys("gi")
    analyst.press(Key.Key_Return)
    assert analyst.project.rule.deny == f"{before} or gift"
    assert pane.header.detail.text().startswith("Denies 13.6%")
    while analyst.document.history.canUndo():
        analyst.control(Key.Key_Z)
    assert editor.toPlainText() == before


def test_a_rule_is_written_by_clicks(analyst):
    pane = analyst.open("rule")
    words = pane.expression.vocabulary
    analyst.cell(words, 2)
    analyst.click(pane.expression.words["and"])
    analyst.cell(words, 1)
    analyst.click(words.viewport(), pos=words.visualItemRect(words.topLevelItem(1).child(0)).center())
    assert analyst.project.rule.deny.endswith('"transit" or gift and route = "home"')


def test_a_further_outcome_is_tried_before_deny(analyst):
    pane = analyst.open("rule")
    analyst.click(pane.outcomes.add)
    analyst.keys("gi")
    analyst.press(Key.Key_Return)
    analyst.press(Key.Key_Return)
    analyst.fill_cell(pane.outcomes.table, 0, 0, "escalate")
    assert analyst.document.review.shares == pytest.approx({"escalate": 0.1, "deny": 0.036, "clear": 0.864})


def test_a_rule_is_read_from_a_table(analyst):
    pane = analyst.open("rule")
    rows = "packed,route,gift,says\nno,transit,yes,stop\nyes,home,no,go\nyes,home,yes,go\n"
    analyst.will_choose(analyst.write("edits.csv", rows))
    analyst.choose(pane.form, "L")
    analyst.choose(pane.listing.outcome, "s")
    values = pane.listing.values
    analyst.click(values.viewport(), pos=QPoint(16, values.visualItemRect(values.item(1)).center().y()))
    assert analyst.project.rule.deny_values == ("stop",)
    assert "3 of the 12" in pane.notice.text()
    analyst.choose(pane.listing.unlisted, "R")
    assert analyst.document.review.shares == pytest.approx({"deny": 0.004, "clear": 0.4, "refer": 0.596})


def test_choosing_no_table_keeps_the_condition(analyst):
    pane = analyst.open("rule")
    analyst.will_choose(None)
    analyst.choose(pane.form, "L")
    assert pane.form.value() is False
    assert not analyst.document.modified


@pytest.mark.parametrize(
    ("before", "offered"),
    [
        ("not R", ["route"]),
        ("route = ", ['"home"', '"far away"']),
        ('route in ("home", "far a', ['"far away"']),
        ('route = "home" a', ["and"]),
        ("a", ["at_least("]),
        ('other = "r', []),
    ],
)
def test_completion_offers_what_can_come_next(before, offered):
    assert completions(before, [QuestionSpec(id="route", answers=["home", "far away"])])[1] == offered
