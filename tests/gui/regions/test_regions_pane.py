import csv

import numpy as np
import pytest
from PySide6.QtCore import Qt

from screener_core.policy.walker import walk
from screener_core.workflows import Progress
from screener_core.workflows.projects import open_project
from screener_core.workflows.publishing.fallbacks import solve_fallbacks
from screener_gui.analyst.document import Document
from screener_gui.analyst.pane import Workspace
from screener_gui.analyst.regions import RegionsPane
from screener_gui.analyst.regions.region_map import MapChart
from screener_gui.analyst.shell import dialogs
from screener_gui.analyst.study import State
from screener_gui.analyst.try_it import TryItPane
from screener_gui.plots.chart import Dots

LEFT = Qt.MouseButton.LeftButton
SITE = "format = 1\n[site]\nthreat_prior = 0.001\ninspection_cost = 100\n"
NORMAL = "harmless = { normal = [0, 1] }\nthreat = { normal = [2, 1] }"
SKEWED = "harmless = { lognormal = [0, 1] }\nthreat = { lognormal = [2, 1] }"
BINS = """bins = [{ label = "low", harmless = 80, threat = 4 }, { label = "mid", harmless = 15, threat = 16 },
{ label = "high", harmless = 5, threat = 80 }]"""


def sensors(**descriptions):
    return "".join(f'[[sensors]]\nid = "{name}"\n{text}\n' for name, text in descriptions.items())


@pytest.fixture
def opened(qtbot, tmp_path):
    panes = []

    def opened(text, method=None):
        (tmp_path / "lane.screener").write_text(SITE + text, encoding="utf-8")
        pane = RegionsPane(Workspace(Document(open_project(tmp_path / "lane.screener"), tmp_path)))
        panes.append(pane)
        qtbot.addWidget(pane)
        pane.resize(1084, 628)
        pane.show()
        pane.choosing.choose_method(method)
        qtbot.mouseClick(pane.solve_button, LEFT)
        settle(qtbot, pane)
        return pane

    yield opened
    for pane in panes:
        pane.workspace.close()


def settle(qtbot, pane):
    """Until the method in view is solved and drawn."""

    def settled():
        comparison, section = pane.comparison, pane.map.chart.section
        if pane.study.state is not State.SOLVED:
            return pane.study.state is not State.BUSY
        result = comparison.result(comparison.viewed)
        return comparison.viewed in comparison.refusals or bool(section and section.cut.result is result)

    qtbot.waitUntil(settled, timeout=30_000)


def enter(qtbot, pane, field, text):
    field.selectAll()
    qtbot.keyClicks(field, text + "\r")
    settle(qtbot, pane)


def verdict_at(pane, x, y):
    figure, size = pane.map.chart.figure, (1000, 1000)
    return figure.reading(tuple(figure.pixels(x, y, size)[0]), size).label


def missed(pane):
    return 1 - pane.study.candidate.policy.promise.figures.detection


def test_the_map_shows_its_items_while_its_first_region_is_worked_out(opened, monkeypatch):
    shown_before = []
    show_section = MapChart.show_section

    def watched(chart, section):
        shown_before.append([one.label for one in chart.figure.layers] if chart.figure else [])
        show_section(chart, section)

    monkeypatch.setattr(MapChart, "show_section", watched)
    opened(sensors(a=NORMAL, b=NORMAL))
    assert shown_before[0] == ["Harmless", "Threat"]


def test_one_labelled_sensor_with_its_counts_and_exports(qtbot, opened, tmp_path, monkeypatch):
    pane = opened(sensors(a=BINS))
    assert pane.header.headline.text().startswith("20% of harmless items are stopped, and 4% of threats")
    assert [verdict_at(pane, at, 0) for at in range(3)] == ["Clear", "Deny", "Deny"]
    assert ["False alarms", "items", "1,998", ""] in pane.counts.texts()
    exports = {(one.name, one.suffix): one for one in pane.exports(pane.study.result)}
    for name in ("Region", "Trade-off"):
        assert b"<svg" in exports[name, ".svg"].make(None)
    monkeypatch.setattr(dialogs, "file_to_save", lambda *_: tmp_path / "counts.csv")
    qtbot.mouseClick(pane.export_button, LEFT)
    next(one for one in pane.export_menu.actions() if one.text() == "Counts as CSV…").trigger()
    pane.export_menu.close()
    qtbot.waitUntil((tmp_path / "counts.csv").exists)
    rows = list(csv.reader((tmp_path / "counts.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert rows[1][:2] == ["Threats missed", "threats"]
    assert float(rows[1][2]) == pytest.approx(400)


def test_the_limit_is_typed_in_either_measure_and_dragged(qtbot, opened):
    pane = opened(sensors(a=NORMAL))
    limit, chart = pane.choosing.limit, pane.trade_off.chart
    qtbot.keyClick(pane.choosing.measures, Qt.Key.Key_Down)
    assert limit.text() == "5e-5"
    assert "false clear" in chart.figure.x.axis.title
    enter(qtbot, pane, limit, "1 in 100000")
    assert missed(pane) == pytest.approx(0.01, rel=1e-3)
    enter(qtbot, pane, limit, "5%")
    assert "cannot exceed" in pane.choosing.error.text()
    qtbot.keyClick(pane.choosing.measures, Qt.Key.Key_Up)
    assert (limit.text(), pane.choosing.error.text()) == ("1%", "")

    qtbot.mousePress(chart, LEFT, pos=chart.point_of(0.2, 0.3).toPoint())
    assert not pane.publish_button.isEnabled()  # The policy on hand is for the old limit.
    qtbot.mouseRelease(chart, LEFT, pos=chart.point_of(0.2, 0.3).toPoint())
    settle(qtbot, pane)
    assert missed(pane) == pytest.approx(0.2, abs=0.011)
    qtbot.keyClick(chart, Qt.Key.Key_PageUp)
    qtbot.keyClick(chart, Qt.Key.Key_End)
    settle(qtbot, pane)
    assert (limit.text(), missed(pane)) == ("100%", 1)


def test_the_map_follows_sliders_and_stretches_a_skewed_scale(qtbot, opened):
    pane = opened(sensors(a=NORMAL, b=SKEWED, c=NORMAL))
    assert "stretched" in pane.map.chart.figure.y.axis.heading
    # The best region is where a + log b + c is under 6 - 1.645 √3, which is 3.15.
    assert [verdict_at(pane, a, np.e) for a in (1.8, 2.5)] == ["Clear", "Deny"]
    enter(qtbot, pane, pane.map.sliders.holders["c"].field, "2")
    qtbot.waitUntil(lambda: pane.map.chart.section.cut.held["c"] == 2)
    assert [verdict_at(pane, a, np.e) for a in (0, 0.3)] == ["Clear", "Deny"]
    dots = {one.label: len(one.x) for one in pane.map.chart.section.layers if isinstance(one, Dots)}
    assert 30 < dots["Missed"] < 70
    qtbot.keyClick(pane.map.across, Qt.Key.Key_Down)
    assert (pane.map.across.value(), pane.map.up.value()) == ("b", "a")


def test_any_method_can_be_tried_and_solved_again_for_fallbacks(qtbot, opened):
    pane = opened(sensors(a=NORMAL, b=NORMAL))
    qtbot.waitUntil(lambda: not pane.comparison.running, timeout=30_000)
    stopped = {row[0]: float(row[1].rstrip("%")) for row in pane.methods.texts()[1:]}
    assert stopped["Likelihood ratio"] == 11.8 < stopped["Box"]  # 1 - Φ(2√2 - 1.645)
    pane.methods.selectRow(4)
    qtbot.waitUntil(lambda: pane.choosing.method.currentText() == "Two straight lines")
    candidate, trying = pane.study.candidate, TryItPane(pane.workspace)
    qtbot.addWidget(trying)
    trying.show()
    trying.activate()
    assert trying.view.desk.policy is candidate.policy
    assert candidate.policy.nodes == pane.comparison.result("piecewise").solution.policy.nodes
    plans = solve_fallbacks(candidate.policy, pane.study.problem, candidate.solve_again, Progress())
    alarms = [one.policy.promise.figures.false_alarm_rate for one in plans]
    assert alarms == pytest.approx([0.361, 0.361], abs=0.002)  # 1 - Φ(2 - 1.645)

    pane.document.set(("site", "threat_prior"), 0.01, "Edit")
    assert not pane.publish_button.isEnabled()


def test_a_grid_too_large_is_refused_and_cancel_restores_the_choices(qtbot, opened):
    pane = opened(sensors(a=NORMAL, b=NORMAL), "greedy")
    enter(qtbot, pane, pane.choosing.grid, "2.5")
    assert "whole" in pane.choosing.error.text()
    enter(qtbot, pane, pane.choosing.grid, "100000")
    assert "A grid of 4,000 fits" in pane.obstacle.text()
    assert not pane.publish_button.isEnabled()
    enter(qtbot, pane, pane.choosing.grid, "4")
    assert pane.comparison.result("greedy").cells == 16
    pane.choosing.grid.setText("9")
    pane.choosing.grid.commit_edit()
    pane.study.cancel()
    assert pane.choosing.grid.text() == "4"


def test_a_grid_that_follows_the_boundary_is_refined_anew_for_each_limit(qtbot, opened):
    pane = opened(sensors(a=NORMAL), "greedy")
    for _ in range(2):
        qtbot.keyClick(pane.choosing.layout_of_grid, Qt.Key.Key_Down)
    settle(qtbot, pane)
    enter(qtbot, pane, pane.choosing.limit, "50%")
    assert missed(pane) == pytest.approx(0.5, abs=0.01)
    assert [verdict_at(pane, a, 0) for a in (1.9, 2.1)] == ["Clear", "Deny"]


def test_graded_responses_show_between_clear_and_deny(qtbot, opened):
    pane = opened('[[responses]]\nid = "ask"\nword = "Ask"\ncost = 5\nfinds = 0.8\n' + sensors(a=NORMAL))
    assert [verdict_at(pane, a, 0) for a in (-2, 0.8, 4)] == ["Clear", "Ask", "Deny"]
    assert pane.counts.texts()[-1][0] == "Ask"
    pane.choosing.graded.click()
    settle(qtbot, pane)
    assert verdict_at(pane, 0.8, 0) == "Deny"


def test_too_few_threats_offer_the_best_promise(qtbot, opened, tmp_path, monkeypatch):
    # The other methods would only load scikit-learn.
    monkeypatch.setattr("screener_core.workflows.regions.region.METHODS", {"box": ("Box", "")})
    truths = np.arange(400) < 50
    readings = np.random.default_rng(0).normal(3 * truths)
    rows = "".join(f"{one:.3f},{int(truth)}\n" for one, truth in zip(readings, truths, strict=True))
    (tmp_path / "rows.csv").write_text(f"a,truth\n{rows}", encoding="utf-8")
    data = '[readings]\nfile = "rows.csv"\ntruth = "truth"\nthreat = ["1"]\n'
    pane = opened(data + sensors(a='column = "a"'), "box")
    assert pane.header.badge.text() == "95% confidence"
    assert " to " in pane.counts.texts()[1][3]
    enter(qtbot, pane, pane.choosing.limit, "1%")
    assert "needs 309 threats" in pane.header.headline.text()
    assert pane.study.candidate is None
    qtbot.mouseClick(pane.offer.button, LEFT)
    settle(qtbot, pane)
    policy = pane.study.candidate.policy
    assert policy.promise.guarantee.miss_rate == 0.0722  # 1 - 0.05 ** (1 / 40), rounded up.
    assert pane.offer.isHidden()
    verdicts = walk(policy, {"a": np.array([-3.0, 4.0])}, 2).verdicts
    assert [list(policy.verdicts)[one] for one in verdicts] == ["clear", "deny"]


def test_a_tiny_count_fits_its_column(opened):
    pane = opened(sensors(a=NORMAL.replace("[2, 1]", "[7, 1]")))
    assert ["False alarms", "items", "<0.01", ""] in pane.counts.texts()
