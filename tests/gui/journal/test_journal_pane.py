import csv
import shutil

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from screener_core.cli.main import main
from screener_gui.analyst.journal import pane as pane_module
from tests.journal.sites import CLEARED, DENIED, at_work, published, screen, station_with


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Lane 1 works on days 1 and 4 under version 1, and Lane 2 on day 1 under version 2."""
    folder = tmp_path_factory.mktemp("site")
    one = station_with(published(folder, 1), "Lane 1", references="optional")
    with at_work(one, "=op 1") as work:
        screen(work, DENIED, "Crate 7")
        one.clock.skip(3)
        screen(work, CLEARED)
        work.override("deny", "Smell of <b>fuel</b>")
        screen(work, {})
    with at_work(station_with(published(folder, 2), "Lane 2"), "op 2") as work:
        screen(work, CLEARED)
    shutil.copy(one.journal_path, folder / "copy.db")
    (folder / "edited.db").write_bytes(one.journal_path.read_bytes().replace(b"Smell", b"Smoke"))
    return folder


@pytest.fixture
def pane(qtbot, window, site):
    window.open_file(site / "gate.screener")
    window.desk.show_pane("journal")
    return window.desk.shown


def load(qtbot, pane, monkeypatch, *paths):
    before = pane.survey
    monkeypatch.setattr(pane_module, "choose_journals", lambda _: list(paths))
    pane.load_files.click()
    qtbot.waitUntil(lambda: pane.survey is not before)


def test_journals_are_merged_verified_and_summed_up(qtbot, pane, site, monkeypatch, tmp_path):
    pane.load([tmp_path])
    qtbot.waitUntil(lambda: "holds no journal" in pane.problem.text())
    load(qtbot, pane, monkeypatch, site / "Lane 1" / "journal.db")
    assert pane.header.badge.text() == "1 file verified"
    load(qtbot, pane, monkeypatch, site)
    assert pane.header.headline.text().startswith("4 items at 2 stations.")
    assert pane.header.badge.text() == "1 file left out"
    assert "edited.db" in pane.warnings.text()
    assert pane.stations.stations.texts()[1][4:] == [
        "Gate, version 1 (a later one is out)",
        "2 days: 2030-03-02 to 2030-03-03",
    ]
    assert [row[:7] for row in pane.overview.table.texts()[1:]] == [
        ["All", "4", "1", "2", "1", "0", "1"],
        ["2030-03-01", "2", "1", "1", "0", "0", "0"],
        ["2030-03-04", "2", "0", "1", "1", "0", "1"],
    ]
    pane.stations.remove.click()
    qtbot.waitUntil(lambda: pane.header.badge.text() == "3 files verified")
    qtbot.keyClicks(pane.since, "2030-03-02")
    pane.since.commit_edit()
    qtbot.waitUntil(lambda: pane.header.headline.text().startswith("2 items at 1 station."))


def test_an_item_is_found_replayed_and_exported(qtbot, pane, site, monkeypatch):
    load(qtbot, pane, monkeypatch, site)
    pane.tabs.setCurrentIndex(1)
    qtbot.keyClicks(pane.items.search, "fuel")
    qtbot.waitUntil(lambda: pane.items.count.text() == "1 item")
    step = "Overridden to Deny by =op 1: Smell of <b>fuel</b>"
    qtbot.waitUntil(lambda: step in {label.text() for label in pane.items.steps.findChildren(QLabel)})
    tables = {
        one.name: list(csv.DictReader(one.make(one.prepare()).decode("utf-8-sig").splitlines()))
        for one in pane.exports()
        if one.suffix == ".csv"
    }
    assert [(row["operator"], row["advised"]) for row in tables["Items found"]] == [("'=op 1", "clear")]
    assert [row["verdict_deny"] for row in tables["Summary by day"]] == ["1", "1"]
    assert tables["Stations"][1]["missing_days"] == "2030-03-02 to 2030-03-04"
    assert {row["drift"] for row in tables["Promised and observed"]} == {"no"}


def test_drift_raises_an_alert_and_the_update_is_one_edit(qtbot, pane, site, monkeypatch, tmp_path):
    rows, journal = tmp_path / "items.csv", tmp_path / "run.db"
    rows.write_text("A,B,C\n" + "yes,no,no\n" * 90 + "no,yes,no\n" * 30, encoding="utf-8")
    assert main(["run", str(published(tmp_path, fair_share=1)), str(rows), "--journal", str(journal)]) == 0
    load(qtbot, pane, monkeypatch, journal)
    assert "Drift from the promise" in pane.header.headline.text()
    assert ["Advised: Deny", "19.6%", "75%", "More than promised"] in pane.drift.table.texts()
    pane.tabs.setCurrentIndex(4)
    page, document = pane.updating, pane.document
    qtbot.waitUntil(page.apply.isEnabled)
    assert page.table.texts()[1] == ["A", "yes", "90", "20%", "75%"]
    before = document.project
    page.apply.click()
    qtbot.waitUntil(lambda: document.review.chances["B"] == (0.25, 0.75))
    page.outcome.button.click()
    assert document.project == before


def test_the_pane_says_that_nothing_is_loaded_only_when_that_is_so(qtbot, pane, site, monkeypatch):
    load(qtbot, pane, monkeypatch, site / "copy.db")
    assert pane.empty.title.text() == "Counting the items…"
    pane.stations.remove.click()
    assert pane.empty.title.text() == "No journals loaded"


def test_the_smallest_window_shows_the_station_the_verdicts_and_why_a_chance_stays(
    qtbot, window, pane, site, monkeypatch
):
    window.resize(1000, 620)
    load(qtbot, pane, monkeypatch, site)
    pane.tabs.setCurrentIndex(1)
    qtbot.waitUntil(lambda: pane.items.count.text() == "4 items")
    assert pane.station.width() >= pane.station.sizeHint().width()
    table = pane.items.table
    [verdict] = [
        at for at in range(6) if table.model().headerData(at, Qt.Orientation.Horizontal) == "Verdict"
    ]
    assert table.columnViewportPosition(verdict + 1) <= table.viewport().width()
    pane.tabs.setCurrentIndex(4)
    qtbot.waitUntil(lambda: pane.updating.why.text().startswith("Needs 100 answers"))


def test_with_no_item_there_is_no_chart_of_nothing(qtbot, window, pane, site, monkeypatch):
    window.resize(1000, 620)
    load(qtbot, pane, monkeypatch, site / "edited.db")
    assert (pane.overview.nothing.isVisible(), pane.overview.chart.isVisible()) == (True, False)
    load(qtbot, pane, monkeypatch, site / "copy.db")
    assert (pane.overview.nothing.isVisible(), pane.overview.chart.isVisible()) == (False, True)
    assert window.height() == 620
