import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from screener_core.workflows.starting.draft import Role
from screener_gui.analyst.spreadsheet.columns_step import NAME
from screener_gui.analyst.spreadsheet.costs_step import COST
from screener_gui.widgets import ERROR_ROLE


def begin(analyst, text):
    analyst.window.open_file(analyst.write("past.csv", text))
    analyst.settle()
    return analyst.window.steps


def test_a_bare_file_becomes_an_interview_with_a_proposed_rule(analyst):
    answers = np.random.default_rng(0).choice(["yes", "no"], (90, 3))
    steps = begin(analyst, "\n".join(f"{a},{b},{c},{int(a == b == 'yes')}" for a, b, c in answers))
    assert not steps.file.header.isChecked()
    analyst.click(steps.next)
    QGuiApplication.clipboard().setText("gift, liquids, tagged")
    analyst.click(steps.columns.paste)
    assert steps.columns.ticks["1"].isChecked()
    analyst.click(steps.next)
    QGuiApplication.clipboard().setText("gift\t4\nliquids\t2\n")
    analyst.click(steps.costs.paste)
    assert steps.costs.table.model().index(2, COST).data(ERROR_ROLE)
    analyst.fill_cell(steps.costs.table, 2, COST, "3")
    analyst.click(steps.next)
    assert analyst.window.desk is None
    assert steps.costs.inputs["inspection_cost"].hasFocus()
    analyst.keys("60")
    analyst.click(steps.costs.as_in_file)
    analyst.click(steps.next)
    analyst.settle()
    analyst.click(analyst.window.desk.shown.proposals.use)
    assert analyst.project.rule.deny == "gift and liquids"
    assert [one.cost for one in analyst.document.problem.interview.questions] == [4, 2, 3]
    assert analyst.document.modified


def test_roles_are_set_together_and_a_stray_word_is_settled_before_the_project_is_made(analyst):
    rows = [f"{at % 17}.5,{at % 19}.5,{'lost' if at == 5 else at % 23},{at % 2}" for at in range(60)]
    steps = begin(analyst, "\n".join(["Mass,Pitch,Leak,Found", *rows]))
    analyst.click(steps.next)
    analyst.cell(steps.columns.table, 0, NAME)
    analyst.press(Qt.Key.Key_Down, Qt.KeyboardModifier.ShiftModifier)
    analyst.click(steps.columns.roles[Role.IGNORE])
    assert steps.work.draft.tests == [2]
    analyst.click(steps.next)
    analyst.fill(steps.costs.inputs["inspection_cost"], "60")
    analyst.fill(steps.costs.inputs["threat_prior"], "1%")
    analyst.click(steps.next)
    assert 'row 7, column "Leak"' in steps.notice.text()
    analyst.click(steps.notice.button)
    assert steps.file.missing.text() == "lost"
    assert steps.work.draft.tests == [2]


def test_the_data_pane_corrects_how_a_file_is_read(analyst):
    section = analyst.open("data", 'format = 1\n[records]\nfile = "past.csv"').shown
    analyst.write("past.csv", "a,b\n1,2\na,b\n3,4\n")
    analyst.document.recheck()
    analyst.tab(section.views, 1)
    assert section.first_rows.bar.boxes["separator"].currentText() == "Comma (detected)"
    analyst.fill(section.first_rows.bar.skip, "2")
    assert analyst.project.records.file == "past.csv#skip=2"
    assert section.preview.model().index(0, 1).data() == "3"


def test_questions_are_imported_from_a_list(analyst):
    pane = analyst.open("questions", "format = 1")
    analyst.will_choose(
        analyst.write("list.csv", "Id;Question;Cost\ngift;Is it a gift?;4\ntag;Is it tagged?;2")
    )
    analyst.click(pane.load)
    assert [(one.id, one.text, one.cost) for one in analyst.project.questions] == [
        ("gift", "Is it a gift?", 4),
        ("tag", "Is it tagged?", 2),
    ]
