"""The What-if pane, as an analyst uses it."""

import threading

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox

from screener_core.planning import crew
from screener_core.planning.trials import Bench
from screener_gui.analyst.document import Document
from screener_gui.analyst.shell.desk import Desk
from screener_gui.analyst.study import State
from screener_gui.widgets import ERROR_ROLE
from tests.planning.projects import TWO_QUESTIONS, TWO_SENSORS
from tests.projects import project_of


@pytest.fixture
def open_desk(qtbot, tmp_path, monkeypatch):
    monkeypatch.setattr(crew, "cores", lambda: 1)

    def opened(text):
        desk = Desk(Document(project_of(text), tmp_path))
        qtbot.addWidget(desk, before_close_func=lambda one: one.workspace.close())
        desk.resize(1280, 640)
        desk.show()
        qtbot.waitUntil(lambda: desk.document.problem is not None)
        desk.show_pane("whatif")
        return desk, desk.shown

    return opened


def run(qtbot, pane, part):
    pane.show_part(part)
    pane.run_button.click()
    qtbot.waitUntil(lambda: part.state is not State.BUSY, timeout=30_000)
    return pane.header.headline.text()


def type_in(qtbot, field, text):
    field.selectAll()
    qtbot.keyClicks(field, text)
    qtbot.keyClick(field, Qt.Key.Key_Return)


def test_the_queue_is_typed_simulated_and_dated(qtbot, open_desk):
    desk, pane = open_desk(TWO_QUESTIONS)
    type_in(qtbot, pane.queue.arrivals, "900, 4000, 900")
    type_in(qtbot, pane.queue.opens_at, "27")
    assert "cannot be above 23" in pane.obstacle.text()
    type_in(qtbot, pane.queue.opens_at, "7")
    assert "falls behind from 08:00 to 09:00" in run(qtbot, pane, pane.queue)
    assert [(one.title, one.svg[:4]) for one in pane.findings()] == [
        ("Will the queue hold", "<svg"),
        ("Hour by hour", ""),
    ]
    pane.queue.rows.put([["0"]], 0, 3, "Change lanes")
    assert "cannot be below 1" in pane.queue.rows.index(0, 3).data(ERROR_ROLE)
    assert (pane.header.badge.text(), pane.findings()) == ("Out of date", [])
    desk.undo()
    assert pane.queue.state is State.SOLVED


def test_from_the_tornado_to_a_sweep_with_an_invalid_value(qtbot, open_desk):
    _, pane = open_desk(TWO_QUESTIONS)
    assert run(qtbot, pane, pane.tornado).startswith("“A, cost” matters most")
    pane.tornado.sweep_button.click()
    qtbot.waitUntil(lambda: pane.sweep.state is State.SOLVED)
    for field, text in zip((pane.sweep.values.low, pane.sweep.values.high), ("-1", "11"), strict=True):
        type_in(qtbot, field, text)
    assert run(qtbot, pane, pane.sweep) == "The best policy changes where “A, cost” is 7."
    qtbot.waitUntil(lambda: pane.sweep.answer.tables[0].texts()[1][-1].startswith("Invalid"))
    assert {one.kind for one in pane.sweep.exports()} == {"PNG", "SVG", "PDF", "CSV", "XLSX"}


def test_scenarios_are_edited_undone_and_date_no_plan(qtbot, open_desk):
    desk, pane = open_desk(TWO_QUESTIONS)
    desk.workspace.solve_wanted.emit("interview")
    plan, part = desk.workspace.studies["interview"], pane.scenarios
    qtbot.waitUntil(lambda: plan.state is State.SOLVED, timeout=30_000)
    pane.show_part(part)
    part.add_button.click()
    type_in(qtbot, part.name, "Dear")
    part.adder.set_value("questions.A.cost")
    part.adder.activated.emit(part.adder.currentIndex())
    type_in(qtbot, part.changes.indexWidget(part.changes.currentIndex()), "10")
    assert run(qtbot, pane, part) == "Cost per item: from 1.3 (“As typed”) to 10 (“Dear”)."
    assert plan.state is State.SOLVED
    part.delete_button.click()
    assert (desk.document.project.scenarios, part.state) == ((), State.OUT_OF_DATE)
    desk.undo()
    assert (part.name.text(), part.state) == ("Dear", State.SOLVED)


def test_it_takes_over_the_policy_that_was_last_solved(qtbot, open_desk):
    desk, pane = open_desk(TWO_SENSORS)
    desk.show_pane("frontier")
    desk.solve()
    frontier = desk.workspace.studies["frontier"]
    qtbot.waitUntil(lambda: frontier.candidate is not None, timeout=30_000)
    desk.show_pane("whatif")
    assert pane.aims.aim.number == pytest.approx(frontier.candidate.policy.promise.figures.cost)
    assert "the fixed policy" in run(qtbot, pane, pane.wrong)
    assert pane.wrong.shown.bench.fixed is frontier.candidate.policy
    assert "is worth most" in run(qtbot, pane, pane.worth)
    assert [one.svg[:4] for one in pane.findings()] == ["<svg"] * 2
    type_in(qtbot, pane.aims.numbers["budget"], "9")
    assert (pane.aims.policy, pane.findings()) == (None, [])


def test_it_takes_over_a_request_for_a_detection(qtbot, open_desk):
    desk, pane = open_desk(TWO_SENSORS)
    desk.show_pane("frontier")
    desk.solve()
    frontier, curve = desk.workspace.studies["frontier"], desk.shown.budgets.curve
    qtbot.waitUntil(lambda: frontier.candidate is not None, timeout=30_000)
    finder = curve.findChild(QComboBox)
    qtbot.keyClick(finder, Qt.Key.Key_Down)
    type_in(qtbot, curve.number, "75%")
    qtbot.waitUntil(lambda: bool(frontier.candidate) and "75%" in frontier.candidate.headline)
    desk.show_pane("whatif")
    assert (pane.aims.aim.kind, pane.aims.aim.number) == ("detection", 0.75)


def test_it_fills_in_as_it_goes_and_can_be_cancelled(qtbot, open_desk, monkeypatch):
    desk, pane = open_desk(TWO_QUESTIONS)
    allowed, figures = threading.Semaphore(2), Bench.figures
    monkeypatch.setattr(Bench, "figures", lambda *given: allowed.acquire(timeout=10) and figures(*given))
    pane.show_part(pane.tornado)
    desk.solve()
    qtbot.waitUntil(lambda: bool(pane.tornado.shown) and len(pane.tornado.shown.tried) == 2, timeout=30_000)
    assert (pane.header.badge.text(), pane.run_button.text()) == ("So far", "Cancel")
    desk.cancel()
    allowed.release()
    qtbot.waitUntil(lambda: pane.header.badge.text() == "Stopped early")
    assert (len(pane.tornado.shown.tried), pane.findings()) == (2, [])


def menu_of(pane):
    pane.export_menu.aboutToShow.emit()
    return {one.text(): one for one in pane.export_menu.actions()}


@pytest.mark.parametrize(("text", "key"), [(TWO_QUESTIONS, "interview"), (TWO_SENSORS, "frontier")])
def test_answers_outlast_the_solve_that_a_report_needs(qtbot, open_desk, text, key):
    desk, pane = open_desk(text)
    for part in (pane.worth, pane.wrong):
        run(qtbot, pane, part)
    menu_of(pane)["Solve the plan, for a report"].trigger()
    assert desk.shown.key == key
    qtbot.waitUntil(lambda: desk.workspace.studies[key].candidate is not None, timeout=30_000)
    desk.show_pane("whatif")
    assert pane.aims.policy is not None
    assert [one.title for one in pane.findings()] == ["If a guess is wrong", "What each test is worth"]
    assert "Report as PDF…" in menu_of(pane)
    assert "Solve the plan, for a report" not in menu_of(pane)


def test_an_empty_request_shows_the_number_that_was_taken(qtbot, open_desk):
    _, pane = open_desk(f"[limits]\nbudget = 12\n{TWO_SENSORS}")
    run(qtbot, pane, pane.worth)
    assert pane.aims.numbers["budget"].placeholderText() == "12"
    pane.show_part(pane.sweep)
    assert pane.aims.numbers["budget"].placeholderText() == "Auto"


def test_a_failure_is_withdrawn_once_its_cause_is_edited(qtbot, open_desk):
    _, pane = open_desk(TWO_SENSORS)
    run(qtbot, pane, pane.queue)
    assert "takes any time yet" in pane.obstacle.text()
    pane.queue.rows.put([["5"]], 0, 1, "Change seconds")
    assert not pane.obstacle.isVisible()


@pytest.mark.parametrize(
    ("typed", "meant"),
    [(("1", "20"), (0.01, 0.2)), (("0.1", "1"), (0.1, 1)), (("0.5%", "5"), (0.005, 0.05))],
)
def test_both_ends_of_a_share_are_read_alike(qtbot, open_desk, typed, meant):
    _, pane = open_desk(TWO_QUESTIONS)
    pane.show_part(pane.sweep)
    values = pane.sweep.values
    values.choose("questions.A.chances.no")
    for field, text in zip((values.low, values.high), typed, strict=True):
        type_in(qtbot, field, text)
    assert (values.range.low, values.range.high) == pytest.approx(meant)


def test_the_tabs_stay_put_under_a_long_headline(qtbot, open_desk):
    _, pane = open_desk(TWO_QUESTIONS)
    before = pane.tabs.y()
    pane.header.set_text("A headline that takes more than one line. " * 4)
    qtbot.waitUntil(lambda: pane.header.headline.height() > 40)
    assert pane.tabs.y() == before


def test_a_report_has_only_the_top_of_a_long_ranking(qtbot, open_desk):
    names = [f"q{at}" for at in range(11)]
    questions = "".join(
        f'[[questions]]\nid = "{one}"\nanswers = {{ yes = 0.3, no = 0.7 }}\n' for one in names
    )
    _, pane = open_desk(f'{questions}[rule]\ndeny = "{" or ".join(names)}"')
    run(qtbot, pane, pane.tornado)
    (printed,) = pane.findings()
    assert printed.rows == pane.tornado.told[0].rows[:20]
    assert printed.sentences[-1] == "The table has the first 20 of 22 rows."


def test_scenarios_that_fail_or_overspend_stand_out(qtbot, open_desk):
    scenarios = "".join(
        f'[[scenarios]]\nname = "{name}"\nchanges = [{{ input = "sensors.a.cost", value = {cost} }}]\n'
        for name, cost in (("Slip", -1), ("Dear", 4))
    )
    _, pane = open_desk(TWO_SENSORS + scenarios)
    run(qtbot, pane, pane.scenarios)
    assert pane.obstacle.text().startswith("“Slip”: Invalid. a, cost: A cost cannot be negative")
    drawing = pane.scenarios.draw(pane.scenarios.shown, 10)
    assert drawing.y.names == ["Dear", "Slip (no plan)", "As typed"]
    assert drawing.layers[-1].label == "Fixed, over budget"


@pytest.mark.parametrize("key", [Qt.Key.Key_Down, Qt.Key.Key_B])
def test_a_key_opens_the_list_of_numbers_and_changes_none(qtbot, open_desk, key):
    desk, pane = open_desk(TWO_QUESTIONS)
    pane.show_part(pane.scenarios)
    pane.scenarios.add_button.click()
    qtbot.keyClick(pane.scenarios.adder, key)
    assert pane.scenarios.adder.view().isVisible()
    pane.scenarios.adder.hidePopup()
    assert desk.document.project.scenarios[0].changes == ()


def test_an_exported_table_holds_numbers(qtbot, open_desk):
    _, pane = open_desk(TWO_QUESTIONS)
    run(qtbot, pane, pane.worth)
    table = next(one for one in pane.worth.exports() if one.suffix == ".csv").make(None)
    name, undecided, _ = table.decode("utf-8-sig").splitlines()[2].split(",")
    assert (name, float(undecided)) == ("A", 0.9)


def test_the_queue_is_swept_and_a_jam_is_not_drawn_as_a_wait(qtbot, open_desk):
    _, pane = open_desk(f"{TWO_QUESTIONS}[queue]\narrivals = [900, 900]")
    part, values = pane.sweep, pane.sweep.values
    pane.show_part(part)
    values.choose("queue.growth")
    for field, text in ((values.low, "-20"), (values.high, "300"), (values.steps, "2")):
        type_in(qtbot, field, text)
    assert run(qtbot, pane, part).endswith("“Interview” cannot keep up at 300%.")
    drawn = {getattr(one, "label", ""): one for one in part.draw(part.shown, 9).layers}
    assert (list(drawn["Mean"].x), list(drawn["Mean"].y > 0)) == ([-0.2, 3], [True, False])
    assert drawn["Cannot keep up"].x == [3]
    assert "Mean wait (s)" in part.sheet(part.told[0])[0]
    assert [(one.title, one.svg[:4]) for one in pane.findings()] == [("Sweep of Growth in arrivals", "<svg")]
    pane.show_part(pane.queue)
    type_in(qtbot, pane.queue.arrivals, "100")
    assert part.state is State.OUT_OF_DATE


def test_a_scenario_of_the_queue_shows_its_waits(qtbot, open_desk):
    holiday = "[[scenarios]]\nname = 'Holiday'\nchanges = [{ input = 'queue.growth', value = '50%' }]"
    _, pane = open_desk(f"{TWO_QUESTIONS}[queue]\narrivals = 900\n{holiday}")
    assert run(qtbot, pane, pane.scenarios).startswith("Mean wait: from ")
    assert pane.scenarios.draw(pane.scenarios.shown, 9).x.title == "Wait"
    pane.show_part(pane.queue)
    type_in(qtbot, pane.queue.arrivals, "100")
    assert pane.scenarios.state is State.OUT_OF_DATE
