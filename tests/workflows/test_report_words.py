"""What a reader who never opens the program is told."""

from dataclasses import replace

import pytest

from screener_core.policy.nodes import Ask, Draw, Outcome
from screener_core.workflows.lane.frontier import solve_lane
from screener_core.workflows.projects import load_problem
from screener_core.workflows.report.as_html import html_bytes
from screener_core.workflows.report.writing import Subject, report_on, source_of
from screener_core.workflows.trial.results import assess
from screener_core.workflows.trial.testing import Roles, screen

PROJECT = """format = 1
[site]
inspection_cost = 40
unit = "dollars"
[limits]
budget = 12
miss_rate = 0.05
[[setups]]
id = "set_up_a"
label = "Blood draw"
cost = 2
[[sensors]]
id = "a"
cost = 1
setup = "set_up_a"
bins = [{ label = "low", harmless = 0.9, threat = 0.01 }, { label = "high", harmless = 0.1, threat = 0.99 }]
"""


@pytest.fixture
def project(tmp_path):
    (tmp_path / "lane.screener").write_text(PROJECT)
    return tmp_path / "lane.screener"


@pytest.fixture
def policy(project):
    return solve_lane(load_problem(project), budget=12).published()


def waving_through(policy, share):
    """The same policy, after a draw that clears some items unseen."""
    count = len(policy.nodes)
    added = Outcome("clear"), Draw((share, 1 - share), (count, policy.root))
    return replace(policy, nodes=(*policy.nodes, *added), root=count + 1)


def told(policy, **more):
    return html_bytes(report_on(Subject("Lane", policy, **more))).decode()


def test_limits_have_their_units_and_set_ups_their_labels(policy, project):
    report = told(policy, source=source_of(policy, project))
    assert "Largest share of threats missed</td><td>5%<" in report
    assert "Budget per item</td><td>12 dollars<" in report
    assert "Set-up: Blood draw." in report
    assert "set_up_a" not in report


def test_items_that_a_draw_clears_unseen_are_owned_up_to(policy):
    tested = replace(policy, root=next(at for at in policy.reached if isinstance(policy.nodes[at], Ask)))
    assert "no test at all" not in told(tested)
    twice = waving_through(waving_through(tested, 0.5), 0.2)
    assert "60% of items end in “Clear” with no test at all." in told(twice)


def test_a_row_that_went_wrong_with_no_test_says_so(policy, tmp_path):
    (tmp_path / "new.csv").write_text("a,Found\nhigh,bad\nlow,fine\n")
    results = assess(screen(waving_through(policy, 0.999), tmp_path / "new.csv"), Roles("Found", ("bad",)))
    assert results.row(0)[:4] == [2, "Threat cleared", "Clear", "(none)"]
