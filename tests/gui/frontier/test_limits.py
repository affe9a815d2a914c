import pytest

from screener_core.workflows import Progress
from screener_core.workflows.publishing.fallbacks import without_device
from screener_gui.analyst.study import State

LIMITS = "Best within my limits"
# It follows the description of B.
HALF_CAPACITY = "capacity = 0.4\n[limits]\nbudget = 0.37\n"
KINDS = """
format = 1
[[threats]]
id = "drugs"
share = 0.5
[[threats]]
id = "arms"
share = 0.5
[[sensors]]
id = "A"
cost = 0.01
bins = [{ label = "quiet", harmless = 0.8, threat = 0.1 }, { label = "alarm", harmless = 0.2, threat = 0.9 }]
kinds = [{ id = "arms", chances = [0.6, 0.4] }]
[limits]
budget = 0.21
"""
INTERVIEW = """
[[questions]]
id = "damaged"
answers = { yes = 0.1, no = 0.9 }
[rule]
deny = "damaged"
[limits]
budget = 0.5
"""


def field(pane, *at):
    return pane.limits.form.rows[at].field


def test_a_project_with_limits_opens_on_them_and_the_plain_frontier_owns_up(analyst):
    pane = analyst.open(HALF_CAPACITY)
    assert pane.question is pane.limits
    analyst.solve()
    assert analyst.figures.loads["B"] == pytest.approx(0.4)
    assert analyst.figures.detection < 0.8
    assert [(one.label, one.binds) for one in pane.limits.binding.limits] == [
        ("Budget", True),
        ("Capacity of B", True),
    ]
    assert pane.limits.policy.plans.tabs.count() > 1
    assert pane.limits.chart.isVisible()
    assert "Capacity of B,0.4" in analyst.export("Limits as CSV…", "limits.csv")
    fallback = pane.study.candidate.solve_again(without_device(pane.study.problem, "B"), Progress())
    assert fallback.figures.detection == pytest.approx(0.6 + 0.16 * 0.4 / 0.79)
    analyst.ask("What each budget buys")
    assert pane.warnings.text().startswith("This curve ignores sensors' capacities and the project's budget.")
    assert LIMITS in pane.warnings.text()
    assert not pane.limits.form.isVisible()


def test_graded_responses_are_owned_up_to_without_sending_the_analyst_to_the_limits(analyst):
    pane = analyst.open('[[responses]]\nid = "search"\ncost = 0.5\n')
    analyst.solve()
    assert pane.study.candidate.warnings == ("This curve does not use the graded responses.",)


def test_a_typed_limit_is_solved_at_once_and_can_be_undone(analyst):
    pane = analyst.open(HALF_CAPACITY)
    analyst.type(field(pane, "sensors", 1, "capacity"), "")
    assert analyst.figures.detection == pytest.approx(0.8)
    pane.document.history.undo()
    analyst.wait()
    assert field(pane, "sensors", 1, "capacity").text() == "40%"
    assert pane.study.state is State.OUT_OF_DATE


def test_a_click_on_solve_takes_what_is_still_being_typed(analyst):
    pane = analyst.open(HALF_CAPACITY)
    budget = field(pane, "limits", "budget")
    budget.setFocus()
    budget.selectAll()
    analyst.qtbot.keyClicks(budget, "0.21")
    analyst.solve()
    assert analyst.figures.detection == pytest.approx(0.6)


def test_limits_in_conflict_are_named_and_each_objective_is_heeded(analyst):
    pane = analyst.open(HALF_CAPACITY)
    analyst.type(field(pane, "limits", "miss_rate"), "5")
    assert analyst.headline == "No plan can meet the budget (0.37) and the detection (95%) together."
    assert pane.study.candidate is None
    analyst.type(field(pane, "limits", "budget"), "")
    analyst.choose(pane.limits.objective.choice, "Least cost")
    assert analyst.figures.detection == pytest.approx(0.95)
    analyst.type(field(pane, "limits", "miss_rate"), "")
    analyst.type(field(pane, "sensors", 1, "capacity"), "")
    analyst.choose(pane.limits.objective.choice, "Least weighted sum")
    assert (analyst.figures.cost, analyst.figures.detection) == pytest.approx((0.37, 0.8))


def test_a_bad_limit_is_shown_at_its_field_from_any_tab(analyst):
    pane = analyst.open()
    pane.document.set(("limits", "headroom"), "lots", "Edit")
    analyst.wait()
    pane.reveal(pane.document.review.faults[0].field)
    row = pane.limits.form.rows["limits", "headroom"]
    assert row.field.hasFocus()
    assert row.error.isVisible()
    assert '"lots" is not a number' in row.error.text()


def test_each_kind_of_threat_has_its_detection_and_its_floor(analyst):
    pane = analyst.open(text=KINDS)
    analyst.solve()
    assert pane.limits.policy.kinds.texts()[1:] == [["drugs", "90%", ""], ["arms", "40%", ""]]
    analyst.type(field(pane, "threats", 1, "least_detection"), "50%")
    assert "the detection of arms (50%)" in analyst.headline


def test_an_opening_interview_is_paid_from_the_budget(analyst):
    pane = analyst.open(INTERVIEW)
    analyst.tick(pane.limits.form.interview)
    analyst.type(field(pane, "site", "question_price"), "0.05")
    assert pane.limits.policy.plans.view.places()[0].title == "damaged"
    assert ["Interview", "100%", "0.05"] in pane.limits.policy.loads.texts()
    assert analyst.figures.cost == pytest.approx(0.5)


def test_the_objective_shown_before_solving_is_the_one_solved_for(analyst):
    pane = analyst.open("[limits]\nmiss_rate = 0.2\n")
    choice = pane.limits.objective.choice
    assert choice.currentText() == "Least cost"
    analyst.solve()
    assert pane.study.result.result.objective == "cost"
    pane.document.set(("limits", "budget"), 0.5, "Edit")
    analyst.wait()
    assert choice.currentText() == "Most detection"
    analyst.choose(choice, "Fewest false alarms")
    pane.document.history.undo()
    analyst.wait()
    assert choice.currentText() == "Fewest false alarms"


def test_the_report_gives_limits_as_percentages_and_prices_with_their_unit(analyst):
    pane = analyst.open('[site]\nunit = "dollars"\n[limits]\nmiss_rate = 0.5\n')
    analyst.solve()
    table = next(one for one in pane.limits.exports() if one.name == "Limits").shown()
    # Between both alarms (30% for 0.05) and A alone (60% for 0.21).
    price = "Lowering it by 1 point would save 0.00533 dollars per item."
    assert table.rows == (("Detection", "50%", "at least 50%", "50%", "Binds", price),)
    assert "Detection,0.5,0.5," in analyst.export("Limits as CSV…", "limits.csv")


def test_the_invitation_is_gone_before_the_answer_is_laid_out(analyst, monkeypatch):
    pane, hidden = analyst.open(HALF_CAPACITY), []
    show, size = pane.limits.show_result, pane.size()
    monkeypatch.setattr(
        pane.limits, "show_result", lambda one: (hidden.append(pane.empty.isHidden()), show(one))
    )
    assert pane.empty.isVisible()
    analyst.solve()
    assert hidden == [True]
    assert pane.content.isVisible()
    assert pane.size() == size


def test_a_long_sensor_name_takes_more_lines_in_the_form_and_the_loads(qtbot, analyst):
    pane, name = analyst.open(HALF_CAPACITY), "Spectroscopic radiation portal at the north gate of the yard"
    pane.document.set(("sensors", 1, "label"), name, "Rename")
    analyst.solve()
    label, loads = pane.limits.form.rows["sensors", 1, "capacity"].label, pane.limits.policy.loads
    qtbot.waitUntil(lambda: label.height() >= 2 * label.fontMetrics().height())
    names = [cells[0] for cells in loads.texts()[1:]]
    assert loads.rowHeight(names.index(name)) > loads.rowHeight(names.index("Total"))
