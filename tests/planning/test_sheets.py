"""Exported tables, which a spreadsheet must be able to add up and plot."""

import pytest

from screener_core.planning import crew
from screener_core.workflows import Progress
from screener_core.workflows.findings import Finding
from screener_core.workflows.whatif.as_sheets import queue_sheet, sheet_of
from screener_core.workflows.whatif.queue_words import queue_findings
from tests.planning.projects import TWO_QUESTIONS, what_if


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    monkeypatch.setattr(crew, "cores", lambda: 1)


def test_figures_become_numbers_and_names_and_notes_stay():
    rows = (("2 dogs", "3.52 points", "1,250", "3 too many"), ("7", "–", "1e-05%", ""))
    assert sheet_of(Finding("", (), ("Without", "Worth", "Cost", "Note"), rows))[1:] == [
        ["2 dogs", 0.0352, 1250, "3 too many"],
        ["7", "", 1e-7, ""],
    ]
    assert sheet_of(Finding("", (), ("Value", "Cost"), (("-20%", "no plan"),)))[1] == [-0.2, "no plan"]


def test_waits_are_in_seconds_whatever_unit_they_are_shown_in():
    queued = what_if(f"{TWO_QUESTIONS}[queue]\narrivals = [5000, 0]").queue(Progress())
    hours = queue_findings(queued)[1]
    headings, rush, empty = queue_sheet(queued, hours)
    assert hours.rows[0][4].endswith("min")
    assert headings[4:7] == ["Mean wait (s)", "Mean wait (s), low", "Mean wait (s), high"]
    assert rush[4] == pytest.approx((5000 * 1.3 - 3600) / 2, rel=0.03)
    assert rush[5] < rush[4] < rush[6]
    assert empty[4:] == [""] * 6


def test_endless_waits_get_no_number():
    queued = what_if(f"{TWO_QUESTIONS}[queue]\narrivals = 3000").queue(Progress())
    assert queue_sheet(queued, queue_findings(queued)[0])[1][-6:] == ["endless"] * 6
