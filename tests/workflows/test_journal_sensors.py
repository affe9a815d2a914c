import numpy as np
import pytest

from screener_core.journal.records import Inspection, Record
from screener_core.workflows.journal.ledger import Ledger
from screener_core.workflows.journal.update import propose_update
from screener_core.workflows.projects import open_project, review_project
from tests.journal.sites import lane_with_fallback


def updated(folder, prior, inspect_all):
    """The X-ray really alarms on 20% of harmless items and 60% of threats. The dog follows an alarm."""
    policy, random = lane_with_fallback(folder), np.random.default_rng(1)
    records, inspections = [], {}
    for number, threat in enumerate((random.random(6000) < prior).tolist()):
        alarm = random.random() < (0.6 if threat else 0.2)
        answers = (("xray", "high"), ("dog", "high")) if alarm else (("xray", "low"),)
        records.append(Record(number, str(number), "finished", "", "", "p", answers=answers))
        if alarm or inspect_all:
            inspections[str(number)] = Inspection(str(number), threat, "")
    project = open_project(folder / "lane.screener").set(("site", "threat_prior"), prior)
    update = propose_update(project, Ledger(records, inspections, {"p": policy}))
    laws = review_project(update.apply(folder), folder).problem.lane.items.masses("xray", [0.5])
    return laws[:, 1].tolist(), [one.obstacle for one in update.sensors]


def test_inspecting_everything_recounts_both_sides(tmp_path):
    alarms, (_, _, dog) = updated(tmp_path, 0.2, inspect_all=True)
    assert alarms == pytest.approx([0.2, 0.6], abs=0.03)
    assert "no reading that is a fair sample" in dog


def test_inspecting_only_alarms_never_recounts_threats(tmp_path):
    alarms, (_, threats, _) = updated(tmp_path, 0.01, inspect_all=False)
    assert alarms == [pytest.approx(0.2, abs=0.02), 0.9]
    assert "missed threats are unseen" in threats


def test_common_threats_that_went_uninspected_spoil_the_harmless_count(tmp_path):
    alarms, (harmless, _, _) = updated(tmp_path, 0.2, inspect_all=False)
    assert alarms == pytest.approx([0.1, 0.9])
    assert "may be threats" in harmless
