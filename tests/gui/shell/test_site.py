from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

FIRST, PRICE = ("site", "interview_first"), ("site", "question_price")


def test_the_next_problem_is_told_in_the_words_of_its_pane(qtbot, desk):
    with qtbot.waitSignal(desk.document.reviewed):
        desk.document.set(("site", "inspection_cost"), "dear", "Change the cost")
    with qtbot.waitSignal(desk.workspace.message) as told:
        desk.show_fault()
    assert told.args[0].startswith("Site, inspection cost: ")


def test_the_opening_interview_is_set_where_its_faults_are_shown(qtbot, desk):
    desk.show_pane("frontier")
    desk.show_field(PRICE)
    site = desk.shown
    assert site.key == "site"
    with qtbot.waitSignal(desk.document.reviewed):
        qtbot.keyClicks(QApplication.focusWidget(), "dear\r")
    assert "is not a number" in site.fields[PRICE].message.text()
    desk.show_field(FIRST)
    qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Space)
    assert desk.document.project.site.interview_first
    desk.document.set(("questions",), (), "Delete the questions")
    qtbot.waitUntil(site.interview_error.isVisible)
    assert "no questions" in site.interview_error.text()
