import threading
import time

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from screener_core.model.faults import Fault, InputError
from screener_core.model.project import QuestionSpec
from screener_core.workflows import Progress
from screener_core.workflows.interview.comparison import compare_methods
from screener_core.workflows.projects import open_project
from screener_gui.analyst.document import Document
from screener_gui.analyst.interview import InterviewPane
from screener_gui.analyst.pane import Workspace
from screener_gui.analyst.shell import dialogs
from screener_gui.analyst.study import State
from screener_resources import EXAMPLES


@pytest.fixture
def pane(qtbot):
    workspace = Workspace(Document(open_project(EXAMPLES / "gate-b.screener"), EXAMPLES))
    pane = InterviewPane(workspace)
    qtbot.addWidget(pane)
    pane.resize(1084, 628)
    pane.show()
    yield pane
    workspace.close()


def click(qtbot, button):
    qtbot.mouseClick(button, Qt.MouseButton.LeftButton)


def solve(qtbot, pane):
    click(qtbot, pane.solve_button)
    qtbot.waitUntil(lambda: pane.study.state is not State.BUSY, timeout=20_000)


def export(qtbot, pane, monkeypatch, entry, path):
    monkeypatch.setattr(dialogs, "file_to_save", lambda *_: path)
    click(qtbot, pane.export_button)
    next(action for action in pane.export_menu.actions() if action.text() == entry).trigger()
    pane.export_menu.close()


def test_solving_shows_the_plan_and_offers_it(qtbot, pane):
    assert pane.empty.isVisible()
    assert not pane.publish_button.isEnabled()
    solve(qtbot, pane)
    assert pane.header.headline.text().startswith("10.7 seconds per item")
    assert pane.header.badge.text() == "Optimal"
    assert pane.tree.view.places()[0].title == "Packed it yourself?"
    assert pane.loads.texts()[1] == ["Packed it yourself?", "100%"]
    assert pane.verdicts.texts()[1:] == [["Clear", "92.2%"], ["Deny", "7.8%"]]
    assert ["As written", "30.3", "+183%"] in [row[:3] for row in pane.methods.texts()]
    with qtbot.waitSignal(pane.workspace.pane_wanted) as wanted:
        click(qtbot, pane.publish_button)
    assert wanted.args == ["publish"]
    assert pane.workspace.current.candidate.policy.promise.status == "optimal"


def test_an_edit_puts_the_result_out_of_date_until_it_is_undone(qtbot, pane):
    solve(qtbot, pane)
    pane.document.set(("questions", 0, "cost"), 40, "Edit")
    assert pane.header.badge.text() == "Out of date"
    assert not any(one.isEnabled() for one in (pane.try_button, pane.publish_button, pane.export_button))
    pane.document.history.undo()
    qtbot.waitUntil(pane.publish_button.isEnabled)
    assert pane.obstacle.isHidden()


def test_a_fault_leads_to_its_field(qtbot, pane):
    pane.document.set(("questions", 2, "cost"), -1, "Edit")
    solve(qtbot, pane)
    assert pane.obstacle.text().startswith("1 problem to fix")
    with qtbot.waitSignal(pane.workspace.field_wanted) as wanted:
        click(qtbot, pane.obstacle.button)
    assert tuple(wanted.args[0]) == ("questions", 2, "cost")


def test_a_fault_is_named_in_words_and_not_by_the_files_key(qtbot, pane):
    pane.document.set(("site", "inspection_cost"), -1, "Edit")
    solve(qtbot, pane)
    assert "Site, inspection cost: " in pane.obstacle.text()


def test_progress_shows_and_cancel_stops(qtbot, pane):
    def endless(problem, progress):
        while True:
            progress.report(0.5, "Halfway")
            progress.check()
            time.sleep(0.005)

    pane.work, top = lambda: endless, pane.empty.y()
    click(qtbot, pane.solve_button)
    qtbot.waitUntil(lambda: pane.header.progress.bar.value() == 500)
    assert pane.empty.y() == top
    assert pane.solve_button.text() == "Cancel"
    solve(qtbot, pane)
    assert pane.study.state is State.EMPTY
    assert not pane.header.progress.isVisible()


def test_a_refusal_shows_in_the_pane(qtbot, pane):
    def refuse(problem, progress):
        raise InputError(Fault("Too large."))

    pane.work = lambda: refuse
    solve(qtbot, pane)
    assert pane.obstacle.text() == "Too large."


def test_every_warning_can_be_read(qtbot, pane):
    pane.explain("Nothing", "", warnings=tuple("abcdefg"))
    pages = []
    for _ in range(4):
        pages.append(pane.warnings.text().replace("\n", ""))
        pane.warnings.button.click()
    assert pages == ["a", "abcde", "fg", "a"]


def test_export_writes_a_file_or_says_why_not(qtbot, pane, monkeypatch, tmp_path):
    solve(qtbot, pane)
    export(qtbot, pane, monkeypatch, "Plan as SVG…", tmp_path / "plan.svg")
    qtbot.waitUntil((tmp_path / "plan.svg").exists)
    assert "Seal intact?" in (tmp_path / "plan.svg").read_text(encoding="utf-8")
    export(qtbot, pane, monkeypatch, "Plan as PDF…", tmp_path / "absent" / "plan.pdf")
    qtbot.waitUntil(lambda: "cannot be saved" in pane.export_problem.text())
    export(qtbot, pane, monkeypatch, "Plan as PNG…", tmp_path / "gate.screener")
    assert "must end in .png" in pane.export_problem.text()
    assert not (tmp_path / "gate.screener").exists()


def test_a_copied_table_holds_no_formula(qtbot, pane):
    pane.loads.set_rows([("=1+1", "+18%")])
    qtbot.keyClick(pane.loads, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert QApplication.clipboard().text() == "Question\tAsked of\n'=1+1\t+18%"
    QApplication.clipboard().clear()


def test_tab_reaches_the_tree_and_every_table(qtbot, pane):
    solve(qtbot, pane)
    visited = set()
    for _ in range(20):
        pane.focusNextChild()
        visited.add(pane.focusWidget())
    assert {
        pane.tree.view,
        pane.methods,
        pane.verdicts,
        pane.loads,
        pane.limit,
        pane.export_button,
    } <= visited
    assert all(control.accessibleName() for control in visited)


def pick(qtbot, pane, title):
    row = [cells[0] for cells in pane.methods.texts()[1:]].index(title)
    where = pane.methods.visualRect(pane.methods.model().index(row, 0)).center()
    qtbot.mouseClick(pane.methods.viewport(), Qt.MouseButton.LeftButton, pos=where)
    qtbot.waitUntil(lambda: pane.tree.title.text() == title)


def held_after_heuristic_2(pane, then):
    """Makes Solve offer its first two plans, and wait for the returned event before it goes on."""
    go_on = threading.Event()

    def work(problem, progress):
        offers = []
        whole = compare_methods(problem, Progress(on_partial=offers.append))
        progress.offer(offers[1])
        go_on.wait(20)
        return then(whole)

    pane.work = lambda: work
    return go_on


def test_every_method_stands_beside_the_order_as_written(qtbot, pane):
    solve(qtbot, pane)
    rows = {cells[0]: cells[1:] for cells in pane.methods.texts()[1:]}
    assert list(rows)[::6] == ["Optimal plan", "As written"]
    assert rows["Best fixed order"] == ["12.7", "+18%", "3.01", "Proved best of fixed orders"]
    assert rows["Heuristic 1"][-1] == "No proof"


def test_any_method_can_be_viewed_and_published(qtbot, pane):
    solve(qtbot, pane)
    pick(qtbot, pane, "Best fixed order")
    assert pane.header.headline.text().endswith("No fixed order beats it.")
    assert pane.loads.texts()[1][0] == "1. Packed it yourself?"
    assert pane.study.candidate.policy.promise.figures.cost == pytest.approx(12.7, abs=0.05)
    qtbot.keyClick(pane.methods, Qt.Key.Key_End, Qt.KeyboardModifier.ControlModifier)
    qtbot.waitUntil(lambda: pane.tree.title.text() == "As written")
    assert pane.study.candidate.policy.promise.status == "heuristic"
    assert pane.publish_button.isEnabled()


def test_the_chart_and_the_edits_describe_the_plan(qtbot, pane):
    solve(qtbot, pane)
    plan, written = pane.lengths.figure.layers
    assert (plan.label, written.label) == ("Optimal plan", "As written")
    assert sum(round(x) * y for x, y in zip(plan.x, plan.y, strict=True)) == pytest.approx(2.64, abs=0.005)
    assert pane.edits_tab.table.texts()[1] == [
        "Clear",
        "Packed it yourself: yes · Tag matches ticket: yes",
        "74.6%",
    ]
    assert pane.never_matter.isHidden()


def test_a_question_that_never_matters_is_named(qtbot, pane):
    idle = QuestionSpec.model_validate({"id": "hat", "label": "<b>Hat</b>", "answers": {"yes": 1, "no": 1}})
    pane.document.set(("questions",), (*pane.document.project.questions, idle), "Add")
    solve(qtbot, pane)
    assert pane.never_matter.isVisible()
    assert pane.never_matter.text() == "The verdict never depends on “<b>Hat</b>”."


def test_plans_show_while_the_job_runs_but_cannot_be_published_yet(qtbot, pane):
    go_on = held_after_heuristic_2(pane, lambda whole: whole)
    click(qtbot, pane.solve_button)
    qtbot.waitUntil(pane.methods.isVisible)
    statuses = {cells[0]: cells[-1] for cells in pane.methods.texts()}
    assert (statuses["Optimal plan"], statuses["Heuristic 1"]) == ("Running…", "Waiting")
    pick(qtbot, pane, "As written")
    assert (pane.header.badge.text(), pane.publish_button.isEnabled()) == ("So far", False)
    go_on.set()
    qtbot.waitUntil(pane.publish_button.isEnabled)
    assert pane.study.candidate.headline.startswith("30.3 seconds")


def test_a_job_that_fails_leaves_the_earlier_result_in_view(qtbot, pane):
    def refuse(_):
        raise InputError(Fault("Too large."))

    solve(qtbot, pane)
    go_on = held_after_heuristic_2(pane, refuse)
    click(qtbot, pane.solve_button)
    qtbot.waitUntil(lambda: pane.tree.title.text() == "Heuristic 2")
    go_on.set()
    qtbot.waitUntil(lambda: pane.study.state is State.FAILED)
    assert pane.tree.title.text() == "Optimal plan"


def test_the_time_limit_reaches_the_methods(qtbot, pane):
    assert pane.limit.isVisible()
    pane.limit.set_choices([("No time", 0.0)])
    solve(qtbot, pane)
    pick(qtbot, pane, "Best order found")
    assert "Stopped early" in pane.warnings.text()
    assert pane.limit.isVisible()


def test_the_reason_for_refusing_a_method_is_shown_whole(qtbot, pane):
    more = [QuestionSpec.model_validate({"id": f"q{at}", "answers": {"yes": 1, "no": 1}}) for at in range(3)]
    project = pane.document.project
    pane.document.set(("questions",), (*project.questions, *more), "Add")
    pane.document.set(("rule", "deny"), f"({project.rule.deny}) or q0 and q1 and q2", "Widen")
    solve(qtbot, pane)
    table = pane.methods
    at = [cells[0] for cells in table.texts()[1:]].index("Enumeration")
    reason, shown = table.texts()[1 + at][-1], table.model().index(at, 1)
    assert reason.endswith("enumeration takes 10.")
    assert shown.data() == reason

    def fits():
        room = table.visualRect(shown).adjusted(10, 0, -10, 0)
        return room.contains(table.fontMetrics().boundingRect(room, Qt.TextFlag.TextWordWrap, reason))

    for width in (1900, 1084):
        pane.resize(width, 628)
        qtbot.waitUntil(fits)
