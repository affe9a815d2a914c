"""Try it and Publish, as the result under them comes, goes out of date and comes again."""

import threading

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLabel

from screener_core.model.lane.sensors import Sensor
from screener_core.model.site import DEFAULT_WORDINGS, Site
from screener_core.policy.nodes import Measure, Outcome
from screener_core.policy.policy import Figures, Guarantee, Policy, Promise
from screener_core.workflows.policies import load_policy
from screener_gui.analyst.study import Candidate, State
from screener_gui.main import main
from screener_resources import EXAMPLES


@pytest.fixture
def publish(qtbot, desk):
    desk.show_pane("publish")
    pane = desk.shown
    assert not pane.publish.isEnabled()
    pane.source.obstacle.button.click()
    qtbot.waitUntil(pane.publish.isEnabled)
    return pane


def test_a_result_that_is_out_of_date_cannot_be_published_until_undo(qtbot, desk, publish):
    with qtbot.waitSignal(desk.document.reviewed):
        desk.document.set(("questions", 0, "cost"), 40, "Cost")
    assert not publish.publish.isEnabled()
    assert "out of date" in publish.source.obstacle.text()
    desk.undo()
    qtbot.waitUntil(publish.publish.isEnabled)


def test_publishing_never_writes_over_the_project(qtbot, publish, prompts, gate_file):
    before, prompts.file = gate_file.read_bytes(), gate_file
    publish.publish.click()
    qtbot.waitUntil(lambda: "was not written" in publish.outcome.text())
    assert gate_file.read_bytes() == before
    prompts.file = gate_file.with_suffix(".policy")
    publish.publish.click()
    qtbot.waitUntil(prompts.file.exists)
    assert load_policy(prompts.file).promise.status == "optimal"


def test_a_data_file_that_changed_unnoticed_stops_publishing(qtbot, window, prompts, tmp_path):
    for source in EXAMPLES.glob("goods-inward.*"):
        (tmp_path / source.name).write_bytes(source.read_bytes())
    window.open_file(tmp_path / "goods-inward.screener")
    window.desk.solve()
    window.desk.show_pane("publish")
    pane, records = window.desk.shown, tmp_path / "goods-inward.csv"
    qtbot.waitUntil(pane.publish.isEnabled)
    records.write_bytes(b"".join(records.read_bytes().splitlines(keepends=True)[:200]))
    prompts.file = tmp_path / "goods.policy"
    pane.publish.click()
    qtbot.waitUntil(lambda: "no longer holds" in pane.outcome.text())
    assert not prompts.file.exists()


def test_try_it_takes_keys_at_once_and_keeps_its_place(qtbot, desk, publish):
    desk.show_pane("try")
    pane = desk.shown
    first = pane.view.desk.screening.next_test
    qtbot.keyClick(QApplication.focusWidget(), "1")
    assert f"so far: {first.cost:g} seconds" in pane.header.detail.text()
    desk.show_pane("site")
    desk.show_pane("try")
    assert [step.test for step in pane.view.desk.screening.steps] == [first]


def test_a_late_result_never_replaces_a_newer_one(qtbot, desk):
    study, started, release = desk.workspace.add_study("race", "Race"), threading.Event(), threading.Event()

    def slow(_problem, _progress):
        started.set()
        release.wait(5)
        return "old"

    study.solve(slow)
    qtbot.waitUntil(started.is_set)
    study.solve(lambda _problem, _progress: "new")
    qtbot.waitUntil(lambda: study.state is State.SOLVED)
    release.set()
    qtbot.wait(80)
    assert study.result == "new"


def test_the_self_check_passes(capsys):
    assert main(["--self-check"]) == 0
    assert "Screened one item: Verdict:" in capsys.readouterr().out


def test_the_self_check_fails_without_its_example(capsys, monkeypatch, tmp_path):
    monkeypatch.setattr("screener_gui.self_check._EXAMPLE", tmp_path / "gone.screener")
    assert main(["--self-check"]) == 1
    assert "gone.screener did not open" in capsys.readouterr().err


def test_a_sensor_policy_shows_its_rates_and_can_be_tried(qtbot, desk):
    figures = Figures(
        12.5, {"xray": 0.4}, {"clear": 0.98, "deny": 0.02}, detection=0.9, false_alarm_rate=0.03
    )
    policy = Policy(
        "Lane",
        (Outcome("clear"), Outcome("deny"), Measure("xray", (2.0,), (0, 1))),
        2,
        DEFAULT_WORDINGS,
        Site(unit="dollars"),
        sensors=(Sensor("xray", "xray", "X-ray", 7),),
        promise=Promise(figures, "heuristic", "held-out rows", Guarantee(0.15, 0.95, 120)),
    )
    desk.workspace.add_study("lane", "Lane").put_forward(Candidate(policy, "A headline.", "A summary."))
    desk.show_pane("publish")
    shown = {label.text() for label in desk.shown.findChildren(QLabel)}
    assert {"12.5 dollars", "90%", "3%", "X-ray", "40%"} <= shown
    assert "At most 15%, with 95% confidence, tested on 120 threats" in shown
    desk.show_pane("try")
    qtbot.keyClicks(QApplication.focusWidget(), "3")
    qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)
    assert desk.shown.view.desk.screening.verdict == "deny"
    assert "Cost of this item’s tests: 7 dollars." in desk.shown.header.detail.text()
