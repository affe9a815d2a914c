import threading
from datetime import date

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLabel

from screener_core.workflows.lane.frontier import solve_lane
from screener_core.workflows.policies import load_policy
from screener_core.workflows.projects import open_project
from screener_core.workflows.publishing.release import Release
from screener_core.workflows.publishing.signing import open_policy, read_public_key
from screener_gui.analyst.study import Candidate, State
from tests.journal.sites import LANE, PHRASE, PROJECT

CONTROL = Qt.KeyboardModifier.ControlModifier


def opened(window, prompts, tmp_path, text):
    (tmp_path / "gate.screener").write_text(text, encoding="utf-8")
    prompts.file = tmp_path / "gate.policy"
    window.open_file(tmp_path / "gate.screener")
    return window.desk


@pytest.fixture
def pane(qtbot, window, prompts, tmp_path):
    desk = opened(window, prompts, tmp_path, PROJECT)
    desk.solve()
    desk.show_pane("publish")
    qtbot.waitUntil(desk.shown.publish.isEnabled)
    return desk.shown


def published(qtbot, pane, saying="Published"):
    pane.outcome.clear()
    pane.publish.click()
    qtbot.waitUntil(lambda: saying in pane.outcome.text())
    return pane.outcome.text()


def test_versions_follow_each_other_and_say_what_changed(qtbot, pane, prompts):
    assert "not signed" in published(qtbot, pane)
    pane.document.set(("questions", 0, "cost"), 3, "Cost")
    pane.workspace.solve_wanted.emit("interview")
    qtbot.waitUntil(lambda: "costs 3, not 1" in pane.changes.listing.text())
    inputs = pane.form.inputs
    inputs["valid_until"].setText("31/12/2099")
    inputs["fair_share"].setText("5%")
    pane.publish.click()
    assert QApplication.focusWidget() is inputs["valid_until"]
    assert "year-month-day" in pane.form.fields["valid_until"].message.text()
    inputs["valid_until"].setText("2099-12-31")
    published(qtbot, pane)
    policy = load_policy(prompts.file)
    assert (policy.publication.version, policy.publication.valid_until) == (2, date(2099, 12, 31))
    assert 'The question "A" costs 3, not 1.' in policy.publication.changes
    assert policy.nodes[policy.root].shares == (0.95, 0.05)
    inputs["version"].setText("2")
    pane.publish.click()
    assert "out already" in pane.form.fields["version"].message.text()


def test_the_file_is_written_off_the_window_s_thread(qtbot, pane, prompts, monkeypatch):
    write, threads = Release.write, []
    monkeypatch.setattr(Release, "write", lambda ready: (threads.append(threading.get_ident()), write(ready)))
    published(qtbot, pane)
    assert load_policy(prompts.file).publication.version == 1
    assert threading.get_ident() not in threads


def test_a_key_made_here_signs_and_its_public_half_verifies(qtbot, pane, prompts, tmp_path):
    signature, maker = pane.signature, pane.signature.maker
    signature.new_key.click()
    for field, text in (maker.name, "office"), (maker.passphrase, PHRASE), (maker.again, "another"):
        field.setText(text)
    maker.make.click()
    qtbot.waitUntil(lambda: "differ" in maker.again.accessibleDescription())
    maker.again.setText(PHRASE)
    maker.make.click()
    qtbot.waitUntil(lambda: signature.key is not None)
    signature.passphrase.setText("not the phrase")
    published(qtbot, pane, "does not open this key")
    assert not prompts.file.exists()
    signature.passphrase.setText(PHRASE)
    assert "signed with “office”" in published(qtbot, pane)
    assert signature.passphrase.text() == ""
    policy, prompts.file = prompts.file, tmp_path / "for stations.pub"
    signature.export.click()
    assert open_policy(policy, [read_public_key(prompts.file)]).verified


def test_translating_and_renaming_need_no_new_solve(qtbot, pane, prompts):
    page, document = pane.translations, pane.document
    pane.tabs.setCurrentIndex(3)
    page.code.setText("Spanish")
    page.add.click()
    assert "not a language code" in page.problem.text()
    page.code.setText("ES_mx")
    page.add.click()
    assert page.rows.texts[:5] == ["Gate", "A", "yes", "no", "B"]
    QApplication.clipboard().setText("Puerta\n'=Uno\n")
    qtbot.keyClick(page.table, Qt.Key.Key_V, CONTROL)
    QApplication.clipboard().setText("no\tno\nyes\tsí\nmaybe\tquizá\n")
    qtbot.keyClick(page.table, Qt.Key.Key_V, CONTROL)
    assert "1 pasted row matched no text" in page.problem.text()
    assert page.state.text().startswith("8 of 12 not translated")
    qtbot.keyClick(page.table, Qt.Key.Key_Delete)
    assert "Gate" not in page.rows.known
    document.history.undo()
    document.set(("name",), "North gate", "Rename")
    assert pane.source.study.state is State.SOLVED
    assert "not in es-MX" in published(qtbot, pane)
    policy = load_policy(prompts.file)
    assert policy.name == "North gate"
    assert policy.translations == {"es-MX": {"Gate": "Puerta", "A": "=Uno", "no": "no", "yes": "sí"}}
    document.save(document.path)
    assert open_project(document.path).translations == policy.translations


def test_publishing_waits_for_the_fallback_plans_and_can_be_cancelled(qtbot, window, prompts, tmp_path):
    desk, go = opened(window, prompts, tmp_path, LANE), threading.Event()

    def solve(problem, progress):
        while not (go.wait(0.01) or progress.cancelled or len(problem.lane.sensors) == 2):
            pass
        return solve_lane(problem, progress, budget=0.2)

    study = desk.workspace.add_study("lane", "Lane")
    study.solve(solve)
    qtbot.waitUntil(lambda: study.result is not None)
    study.put_forward(Candidate(study.result.published(), "A headline.", "A summary.", solve_again=solve))
    desk.show_pane("publish")
    pane = desk.shown
    published(qtbot, pane, "will be written once")
    pane.fallbacks.cancel_button.click()
    assert "was not written" in pane.outcome.text()
    pane.fallbacks.solve_button.click()
    published(qtbot, pane, "will be written once")
    assert not prompts.file.exists()
    go.set()
    qtbot.waitUntil(lambda: "fallback plans for 2 of 2" in pane.outcome.text())
    # The dog alarms on 30% of items and 80% of threats, and the budget inspects two alarms in three.
    assert load_policy(prompts.file).without("xray").promise.figures.detection == pytest.approx(0.8 * 2 / 3)
    assert "53.3%" in {label.text() for label in pane.fallbacks.findChildren(QLabel)}


def test_enter_makes_the_key_from_the_field_that_was_corrected(qtbot, pane):
    signature, maker = pane.signature, pane.signature.maker
    signature.new_key.click()
    for text in ("<office>", PHRASE, PHRASE):
        qtbot.keyClicks(pane.focusWidget(), text)
        qtbot.keyClick(pane.focusWidget(), Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: "letters" in maker.name.accessibleDescription())
    maker.name.setText("office")
    qtbot.keyClick(maker.name, Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: signature.key is not None)
