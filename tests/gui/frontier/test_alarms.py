import pytest
from PySide6.QtCore import Qt

from screener_core.workflows import Progress
from screener_core.workflows.publishing.fallbacks import without_device

ALARMS = "One alarm level per sensor"
PRICES = "[site]\nthreat_prior = 1e-6\nmiss_cost = 1e6\n"


def test_the_least_total_cost_comes_with_its_levels_and_rivals(analyst):
    pane = analyst.open(PRICES)
    analyst.solve()
    analyst.ask(ALARMS)
    # Denying on either alarm costs 0.37 and misses a fifth of the threats, which are worth 1 in all.
    assert analyst.headline.startswith("0.57 cost units per item in all")
    assert pane.alarms.rule_in_words.text() == "Deny on: A or B"
    assert pane.alarms.alarms.texts()[2] == ["B", 'alarms on "alarm"']
    assert "costs nothing here" in pane.alarms.trade_offs.simplicity.text()
    assert len(pane.alarms.trade_offs.table.texts()) > 3
    fallback = pane.study.candidate.solve_again(without_device(pane.study.problem, "B"), Progress())
    assert fallback.figures.detection == pytest.approx(0.6)
    assert "A or B" in analyst.export("Plans as CSV…", "plans.csv")


def test_an_answer_with_warnings_does_not_stretch_the_window(analyst):
    pane = analyst.open(f"capacity = 0.1\n{PRICES}[limits]\nbudget = 0.1\n")
    before = pane.height()
    analyst.ask(ALARMS)
    analyst.solve()
    assert "exceeds the budget" in pane.warnings.text()
    assert pane.height() == before


def test_without_prices_a_plan_is_picked_from_the_trade_offs(analyst):
    pane = analyst.open()
    analyst.ask(ALARMS)
    analyst.solve()
    trade_offs = pane.alarms.trade_offs
    spot = trade_offs.chart.point_of(0.37, 0.8).toPoint()
    analyst.qtbot.mouseClick(trade_offs.chart, Qt.MouseButton.LeftButton, pos=spot)
    assert analyst.figures.cost == pytest.approx(0.37)
    analyst.qtbot.keyClick(trade_offs.table, Qt.Key.Key_Up)
    assert analyst.figures.cost < 0.37


def test_a_typed_rule_is_solved_and_a_wrong_one_explained(analyst):
    pane = analyst.open(PRICES)
    analyst.ask(ALARMS)
    analyst.choose(pane.alarms.structure, "My own rule")
    analyst.type(pane.alarms.rule, "A and C")
    assert '"C"' in pane.obstacle.text()
    analyst.type(pane.alarms.rule, "A and B")
    assert pane.alarms.rule_in_words.text() == "Deny on: A and B"
    assert not pane.obstacle.isVisible()


def test_an_alarm_level_is_not_cut_off(analyst):
    pane = analyst.open(PRICES)
    pane.document.set(("sensors", 1, "bins", 1, "label"), "a long reading of many words " * 3, "Rename")
    analyst.solve()
    analyst.ask(ALARMS)
    assert pane.alarms.alarms.rowHeight(1) > pane.alarms.alarms.rowHeight(0)
