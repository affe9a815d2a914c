from itertools import product

import pytest
from PySide6.QtCore import Qt

from screener_gui.analyst.data.columns import USE
from screener_gui.widgets import ERROR_ROLE


def attach(analyst, text, *project):
    section = analyst.open("data", *project).shown
    analyst.will_choose(analyst.write("past.csv", text))
    analyst.click(section.attach)
    return section


def test_a_whole_project_is_made_from_a_file_by_clicks(analyst):
    answers = [*product(["yes", "no"], ["dry", "damp", "wet"])] * 2
    rows = [
        f"R{at},{sealed},{state},{'deny' if (sealed, state) == ('no', 'wet') else 'clear'}"
        for at, (sealed, state) in enumerate(answers)
    ]
    section = attach(analyst, "\n".join(["Ref,Seal intact?,State,Outcome", *rows]), "format = 1")
    assert section.preview.model().index(1, 3).data() == "damp"
    analyst.click(section.make)
    analyst.pick(section.outcomes, "Outcome")
    assert analyst.window.desk.shown.key == "rule"
    assert [one.id for one in analyst.document.problem.interview.questions] == ["seal_intact", "State"]
    assert analyst.document.review.shares["deny"] == pytest.approx(1 / 6)


def test_a_column_is_mapped_and_its_strange_values_are_settled(analyst):
    project = 'format = 1\n[[questions]]\nid = "gift"\nanswers = ["yes", "no"]\n[rule]\ndeny = "gift"'
    section = attach(analyst, "Ref,Q7\na,yes\nb,no\nc,no\nd,99\ne,unsure\n", project)
    assert 'no column "gift"' in section.notice.text()
    analyst.cell(section.columns, 1, USE)
    analyst.pick(section.columns.menu, "Answers to gift")
    assert '"99" is not an answer' in section.columns.model().index(1, USE).data(ERROR_ROLE)
    analyst.pick(section.codes, "99")
    analyst.click(section.notice.button)
    assert analyst.document.review.chances["gift"] == (0.25, 0.5, 0.25)
    analyst.choose(section.chances, "J")
    assert "Left out 1 row" in section.notice.text()
    analyst.click(section.detach)
    assert analyst.project.records is None
    assert analyst.document.review.shares["deny"] == 0.25


def test_a_missing_code_is_taken_out_of_the_answers(analyst):
    section = attach(analyst, "1,0\n0,9\n0,1\n1,1\n0,1\n", "format = 1")
    analyst.tick(section.header)
    analyst.click(section.make)
    analyst.fill(section.missing, "7, 9")
    analyst.click(section.notice.button)
    assert analyst.document.review.chances == {"column1": (0.6, 0.4), "column2": (0.25, 0.75)}


def test_a_column_of_numbers_becomes_bands(analyst):
    section = attach(analyst, "\n".join(["Weight", *map(str, range(100))]), "format = 1")
    analyst.cell(section.columns, 0)
    analyst.press(Qt.Key.Key_Return)
    analyst.pick(section.columns.menu, "A new question")
    assert analyst.project.questions[0].cuts == (25, 50, 75)
    assert analyst.document.review.chances["Weight"] == (0.25,) * 4


def test_a_file_that_is_gone_is_named(analyst):
    section = analyst.open("data", 'format = 1\n[records]\nfile = "gone.csv"').shown
    assert "gone.csv" in section.notice.text()
    assert not section.make.isEnabled()
