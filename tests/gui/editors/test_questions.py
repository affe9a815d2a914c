import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QApplication, QCheckBox, QComboBox, QLineEdit, QPushButton

from screener_gui.analyst.questions.models import ANSWERS, CHANCE, COST, ID
from screener_gui.widgets import ERROR_ROLE

Key = Qt.Key


def error_at(table, row, column):
    return table.model().index(row, column).data(ERROR_ROLE)


def labels(question):
    return [answer.label for answer in question.answers]


def test_renaming_follows_into_the_rule_and_is_undone(analyst):
    pane = analyst.open("questions")
    before = analyst.project
    analyst.fill_cell(pane.table, 1, ID, "journey")
    analyst.fill_cell(pane.card.answers, 2, 0, "onward")
    assert analyst.project.rule.deny == 'not packed and journey = "onward"'
    analyst.fill_cell(pane.table, 1, ID, "gift")
    assert "used twice" in error_at(pane.table, 1, ID)
    analyst.control(Key.Key_Z)
    analyst.control(Key.Key_Z)
    assert analyst.project == before


def test_errors_show_at_the_cell_with_a_way_out(analyst):
    pane = analyst.open("questions")
    analyst.fill_cell(pane.card.answers, 0, CHANCE, "60")
    assert "80%" in error_at(pane.table, 0, ANSWERS)
    analyst.click(pane.card.notice.button)
    assert analyst.document.review.chances["packed"] == (0.75, 0.25)
    analyst.fill_cell(pane.table, 2, COST, "soon")
    assert "not a number" in error_at(pane.table, 2, COST)
    analyst.fill(pane.card.fields["cost"], "0,25")
    assert analyst.document.problem.interview.questions[2].cost == 0.25


def test_pasted_questions_are_given_one_scale(analyst):
    pane = analyst.open("questions", "format = 1")
    QApplication.clipboard().setText("Id\tQuestion\tCost\nsleep\tSleeping badly?\t3\nmood\tFeeling low?\t5\n")
    analyst.click(pane.paste)
    analyst.pick(pane.card.scales, "0 to 3")
    found = [(one.id, one.cost, labels(one)) for one in analyst.project.questions]
    assert found == [("sleep", 3, list("0123")), ("mood", 5, list("0123"))]


def test_what_is_still_being_typed_is_saved(analyst):
    pane = analyst.open("questions")
    analyst.click(pane.add)
    analyst.keys("Any liquids?")
    analyst.control(Key.Key_S)
    assert "Any liquids?" in (analyst.folder / "gate.screener").read_text(encoding="utf-8")


def test_constraints_reach_the_problem_and_deleting_shows_what_is_left(analyst):
    pane = analyst.open("questions")
    analyst.tab(pane.card.tabs, 1)
    analyst.tick(pane.card.asking.boxes["first"])
    analyst.cell(pane.table, 2)
    analyst.pick(pane.card.asking.earlier, "route")
    pane.card.fields["only_if"].setFocus()
    analyst.keys("ro")
    analyst.press(Key.Key_Tab)
    analyst.keys(" = ab")
    analyst.press(Key.Key_Return)
    analyst.press(Key.Key_Return)
    assert analyst.project.questions[2].only_if == 'route = "abroad"'
    assert analyst.document.problem.interview.questions[2].after == ("packed", "route")
    analyst.cell(pane.table, 1)
    analyst.press(Key.Key_Delete)
    assert analyst.project.questions[1].after == ()
    analyst.tab(pane.card.tabs, 0)
    pane.reveal(analyst.document.faults("questions")[0].field)
    assert pane.card.fields["only_if"].hasFocus()
    assert 'no question "route"' in pane.card.notice.text()


def test_cuts_make_the_answers_bands(analyst):
    pane = analyst.open("questions")
    analyst.cell(pane.table, 2)
    analyst.tab(pane.card.tabs, 2)
    analyst.fill(pane.card.fields["cuts"], "5, 20")
    analyst.fill(pane.card.fields["range"], "0 to 50")
    question = analyst.document.problem.interview.questions[2]
    assert question.labels == ["under 5", "5 to under 20", "20 or more"]
    assert [question.find(text) for text in ("4", "20", "51")] == [0, 2, None]


def test_groups_get_their_own_chances(analyst):
    pane = analyst.open("questions")
    analyst.tab(pane.tabs, 1)
    analyst.click(pane.groups.begin)
    analyst.keys("crew")
    analyst.press(Key.Key_Return)
    analyst.fill_cell(pane.groups.table, 0, 1, "25")
    analyst.fill_cell(pane.groups.chances, 0, 2, "40%")
    assert [(one.id, one.share) for one in analyst.project.groups] == [("crew", 0.25), ("group2", 0.75)]
    assert analyst.document.review.chances["packed"] == pytest.approx((0.7, 0.3))
    analyst.fill_cell(pane.groups.chances, 2, 3, "0")
    assert "50%" in error_at(pane.groups.chances, 2, 3)
    analyst.click(pane.groups.notice.button)
    assert analyst.project.groups[1].chances == {"route": {"home": 0, "abroad": 0.6, "transit": 0.4}}
    analyst.cell(pane.groups.chances, 2, 3)
    analyst.press(Key.Key_Delete)
    assert analyst.project.groups[1].chances == {}
    while analyst.document.history.canUndo():
        analyst.control(Key.Key_Z)
    assert pane.groups.begin.isVisible()


def test_every_control_has_a_name(analyst):
    analyst.open("questions")
    kinds = (QPushButton, QCheckBox, QComboBox, QLineEdit, QAbstractItemView)
    panes = [analyst.go(key) for key in ("questions", "rule", "data")]
    controls = [one for pane in panes for kind in kinds for one in pane.findChildren(kind)]
    reached = [one for one in controls if one.focusPolicy() & Qt.FocusPolicy.TabFocus and not one.isHidden()]
    assert not [one for one in reached if one.window() is analyst.window and not one.accessibleName()]


def test_the_cost_heading_has_room_for_its_unit(analyst):
    table = analyst.open("questions").table
    analyst.document.set(("site", "question_unit"), "minutes", "Name the unit")
    analyst.settle()
    assert table.columnWidth(COST) >= table.fontMetrics().horizontalAdvance("Cost (minutes)") + 20
