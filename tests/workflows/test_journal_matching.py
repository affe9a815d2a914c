"""Only a project's own items update it, whatever ids other projects use."""

from dataclasses import replace

import pytest

from screener_core.journal.records import Record
from screener_core.model.questions import Answer
from screener_core.workflows.interview.plan import sequence
from screener_core.workflows.journal.ledger import Ledger
from screener_core.workflows.journal.update import propose_update
from screener_core.workflows.projects import load_problem, open_project
from tests.journal.sites import lane_with_fallback

DESK = """format = 1
name = "Desk"
rule = { deny = 'A = "yes" or B = "young"' }
[[questions]]
id = "A"
text = "Anything to declare?"
answers = { yes = 1, no = 1 }
[[questions]]
id = "B"
text = "How old are you?"
answers = { young = 1, old = 1 }
cuts = [18]
"""


def solved(path, text):
    path.write_text(text, encoding="utf-8")
    return sequence(load_problem(path)).published()


def ledger_of(policy, *answers):
    records = [Record(n, str(n), "finished", "", "", "p", answers=answers, fair=True) for n in range(120)]
    return Ledger(records, policies={"p": policy})


@pytest.mark.parametrize(
    ("changes", "counts", "why"),
    [
        ({"Desk": "Lane 3"}, [120, 120], ""),
        ({"Desk": " desk", "Anything": "Nothing", "yes = 1, no = 1": "no = 1, yes = 1"}, [120, 120], ""),
        ({"Desk": "Clinic", "Anything to declare": "Any fever"}, [0, 0], '120 items of "Clinic": neither'),
        ({"no = 1": "no = 1, unsure = 1"}, [0, 120], 'for "A": the possible answers'),
        ({"[18]": "[21]"}, [120, 0], 'for "B": the possible answers'),
    ],
)
def test_a_policy_counts_by_name_or_wording_and_a_question_by_its_answers(tmp_path, changes, counts, why):
    text = DESK
    for old, new in changes.items():
        text = text.replace(old, new)
    ledger = ledger_of(solved(tmp_path / "then.screener", text), ("A", "no"), ("B", "20"))
    (tmp_path / "now.screener").write_text(DESK, encoding="utf-8")
    project = open_project(tmp_path / "now.screener")
    update = propose_update(project, ledger)
    assert [sum(one.counts.values()) for one in update.recounts] == counts
    assert [why in reason for reason in update.left_out] == [True] * bool(why)
    joint = propose_update(project.set(("records",), {"file": "old.csv", "chances": "joint"}), ledger)
    assert len(joint.fair_rows) == min(counts)


def test_a_sensor_counts_only_in_its_own_lane_and_with_its_own_bins(tmp_path):
    policy = replace(lane_with_fallback(tmp_path), name="Lane")
    project = open_project(tmp_path / "lane.screener").but(name="Lane")
    xray, dog = policy.sensors
    finer = replace(policy, sensors=(replace(xray, answers=(*xray.answers, Answer("faint", "faint"))), dog))
    updates = [
        propose_update(project, ledger_of(one, ("xray", "low")))
        for one in (
            policy,
            finer,
            replace(policy, name="Another lane", sensors=(replace(xray, label="CT"), dog)),
        )
    ]
    assert [one.sensors[0].counts.get("low") for one in updates] == [120, None, None]
    assert [len(one.left_out) for one in updates] == [0, 1, 1]
