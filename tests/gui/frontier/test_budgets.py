import threading

import numpy as np
import pytest
from PySide6.QtCore import Qt

from screener_core.workflows import Progress
from screener_core.workflows.publishing.fallbacks import without_device
from screener_gui.analyst.frontier import budgets
from screener_resources import EXAMPLES

LEARNED = """
format = 1
[readings]
file = "past.csv"
truth = "truth"
threat = ["1"]
[[sensors]]
id = "density"
cost = 0.01
column = "density"
"""


@pytest.fixture
def pane(analyst):
    pane = analyst.open()
    analyst.solve()
    return pane


def labels(pane):
    return [getattr(one, "label", "") for one in pane.budgets.curve.chart.figure.layers]


def test_a_typed_budget_shows_its_tree_and_loads(analyst, pane):
    analyst.type(pane.budgets.curve.number, "0,21")
    assert analyst.headline.startswith("60% of threats caught at a cost of 0.21 per item. No plan can")
    assert pane.header.badge.text() == "Optimal"
    policy = pane.budgets.policy
    assert [one.title for one in policy.plans.view.places()] == ["<b>Portal</b>", "Clear", "Deny"]
    assert policy.loads.texts()[1:] == [
        ["Full inspection", "20%", "0.2"],
        ["False alarms", "20%", "0"],
        ["<b>Portal</b>", "100%", "0.01"],
        ["B", "0%", "0"],
        ["Total", "", "0.21"],
    ]
    assert {"Random inspection", "B alone"} <= set(labels(pane))


def test_between_vertices_two_plans_are_mixed_unless_there_may_be_no_draw(analyst, pane):
    # B after a quiet A adds 0.16 to the cost and 20 points to the detection.
    analyst.type(pane.budgets.curve.number, "0.25")
    tabs = pane.budgets.policy.plans.tabs
    assert [tabs.tabText(at) for at in range(tabs.count())] == ["Plan A: 75%", "Plan B: 25%"]
    assert analyst.figures.detection == pytest.approx(0.65)
    assert "misses 5% more" in pane.budgets.price_of_no_draw.text()
    analyst.tick(pane.budgets.no_draw)
    assert tabs.count() == 1
    assert analyst.figures.detection == pytest.approx(0.6)
    assert analyst.headline.startswith("60%")


def test_a_detection_target_is_what_a_fallback_plan_aims_at(analyst, pane):
    analyst.choose(pane.budgets.curve.aims, "Least cost")
    analyst.type(pane.budgets.curve.number, "80")
    assert analyst.figures.cost == pytest.approx(0.37)
    assert pane.budgets.curve.chart.marker.along == "y"
    fallback = pane.study.candidate.solve_again(without_device(pane.study.problem, "B"), Progress())
    assert (fallback.figures.detection, fallback.figures.cost) == pytest.approx((0.8, 0.605))


def test_dragging_gives_figures_at_once_and_never_offers_a_slow_policy_early(analyst, pane, monkeypatch):
    go_on, build = threading.Event(), budgets._build
    monkeypatch.setattr(budgets, "_build", lambda *given: go_on.wait(20) and build(*given))
    chart, qtbot = pane.budgets.curve.chart, analyst.qtbot
    qtbot.mousePress(chart, Qt.MouseButton.LeftButton, pos=chart.point_of(0.1, 0.5).toPoint())
    qtbot.mouseMove(chart, chart.point_of(0.685, 0.5).toPoint())
    budget = float(pane.budgets.curve.number.text())
    assert budget == pytest.approx(0.685, abs=0.003)
    assert analyst.headline.startswith(("89.9%", "90%", "90.1%"))
    # The tree does not wait for the policy. This budget lies halfway between two plans.
    plans = pane.budgets.policy.plans
    qtbot.waitUntil(lambda: plans.tabs.tabText(0).startswith(("Plan A: 49.", "Plan A: 50")))
    qtbot.waitUntil(lambda: not pane.publish_button.isEnabled())
    go_on.set()
    qtbot.mouseRelease(chart, Qt.MouseButton.LeftButton)
    analyst.wait()
    assert analyst.figures.cost == pytest.approx(budget)


def test_a_bad_budget_is_marked_and_changes_nothing(analyst, pane):
    before, curve = pane.study.candidate, pane.budgets.curve
    for typed in ("plenty", "-1", ""):
        analyst.type(curve.number, typed)
        assert curve.remark.text() == "The budget must be a number, 0 or more."
        assert pane.study.candidate is before
    analyst.type(curve.number, "0.21")
    assert not curve.number.property("invalid")


def test_a_pinned_curve_outlives_an_edit_and_is_exported(analyst, pane):
    curve = pane.budgets.curve
    analyst.type(curve.number, "0.21")
    analyst.click(curve.pin)
    pane.document.set(("sensors", 0, "cost"), 0.1, "Edit")
    analyst.solve()
    assert "Pinned" in labels(pane)
    assert curve.remark.text().startswith("The pinned curve catches 60% at this cost.")
    assert analyst.figures.detection == pytest.approx(0.5 + 0.01 * 0.3 / 0.26)
    assert "Pinned,1.0,1.0" in analyst.export("Curves as CSV…", "curves.csv")
    assert "Draw at random" in analyst.export("Policy as SVG…", "policy.svg")


def test_the_cargo_lane_accounts_for_every_cost_and_has_a_least_budget(analyst):
    pane = analyst.open(text=(EXAMPLES / "cargo-lane.screener").read_text(encoding="utf-8"))
    analyst.solve()
    assert pane.budgets.curve.chart.figure.x.axis.log
    loads, used = {one.name: one for one in pane.budgets.policy.loads.loads}, analyst.figures.loads
    moved = loads["Move to the scanning bay"].cost / 18
    assert max(used["xray"], used["dog"]) - 1e-9 <= moved <= used["xray"] + used["dog"] + 1e-9
    analyst.click(pane.budgets.policy.plans.enlarge)
    places = pane.budgets.policy.plans.view.places()
    assert places[1].answers.endswith(" points")
    assert "Weigh the readings" not in {one.title for one in places}
    analyst.click(pane.budgets.policy.plans.enlarge)
    analyst.type(pane.budgets.curve.number, "0.1")
    assert pane.header.badge.text() == "Cannot be met"
    assert "at least 0.2" in pane.warnings.text()
    assert not pane.publish_button.isEnabled()


def test_learned_sensors_make_a_promise_or_say_why_not(analyst):
    random = np.random.default_rng(1)
    rows = [f"{random.normal(-2 * (at < 100)):.3f},{int(at < 100)}" for at in range(400)]
    (analyst.folder / "past.csv").write_text("\n".join(["density,truth", *rows]))
    pane = analyst.open(text=LEARNED)
    analyst.solve()
    question = pane.budgets
    assert {"As fitted", "On rows never seen"} <= set(labels(pane))
    assert question.directions.texts()[1] == ["density", "low readings point to a threat"]
    analyst.choose(question.curve.aims, "Least cost")
    analyst.type(question.precision.confidence, "90")
    analyst.type(question.curve.number, "97%")  # It takes 76 threats, which is more than half.
    assert analyst.headline.endswith("At most 3% are missed, with 90% confidence.")
    analyst.type(question.curve.number, "99.9%")
    assert pane.header.badge.text() == "Cannot be met"
    assert "needs 2,302 threats" in pane.warnings.text()
    analyst.click(question.promise)
    assert pane.study.candidate.policy.promise.guarantee.miss_rate == pytest.approx(0.0253, abs=1e-4)
    analyst.type(question.curve.number, "80%")
    assert pane.study.candidate.policy.promise.guarantee.threats_tested == 50


def test_one_point_is_not_plural(analyst, pane):
    analyst.type(pane.budgets.curve.number, "0.0167")
    assert "adds 1 point." in pane.budgets.curve.remark.text()
