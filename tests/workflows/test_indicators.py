"""A sensor's indicators, from the project to the policy, its translations and its printed sheet."""

from itertools import compress, product

from screener_core import load_policy, load_problem, screen_file
from screener_core.model.lane.sensors import total_of
from screener_core.policy.extending import lane_policy
from screener_core.policy.nodes import Measure, Outcome
from screener_core.workflows.policies import save_policy
from screener_core.workflows.publishing.translating import texts_of_policy
from screener_core.workflows.report.sheet import Sheet

RISK = """format = 1
[site]
threat_prior = 0.01
[[sensors]]
id = "risk"
indicators = [
  { label = "New shipper", weight = 0.1, harmless = 0.1, threat = 0.5 },
  { label = "Filed late", weight = 0.2, harmless = 0.1, threat = 0.5 },
  { weight = "-1/3", harmless = 0.5, threat = 0.1 },
]
"""


def loaded(folder, more=""):
    (folder / "risk.screener").write_text(RISK + more, encoding="utf-8")
    return load_problem(folder / "risk.screener")


def test_every_total_is_a_reading_of_the_model(tmp_path):
    lane = loaded(tmp_path).lane
    signs = lane.sensors[0].indicators
    totals = {total_of(compress(signs, present)) for present in product((0, 1), repeat=3)}
    assert totals == set(lane.laws["risk"][0].values)
    assert 0.3 in totals
    assert loaded(tmp_path, "noise = 0.5").lane.sensors[0].indicators is None


def test_a_stored_policy_lists_them_and_still_reads_a_total_from_a_file(tmp_path):
    nodes = [Outcome("clear"), Outcome("deny"), Measure("risk", (0.2,), (0, 1))]
    save_policy(lane_policy(loaded(tmp_path), nodes, 2), tmp_path / "risk.policy")
    policy = load_policy(tmp_path / "risk.policy")
    assert texts_of_policy(policy)["Filed late"] == "Indicator of risk"
    assert "New shipper (+0.1); Filed late (+0.2); Indicator 3 (−0.33" in Sheet(policy).steps[0].detail
    (tmp_path / "items.csv").write_text("risk\n0.2\n0.3\n", encoding="utf-8")
    assert [item.verdict for item in screen_file(policy, tmp_path / "items.csv")] == ["clear", "deny"]
