import json

import pytest

from screener_core.cli.main import main
from screener_core.studies.progress import Progress
from screener_core.workflows.interview.comparison import compare_methods
from screener_core.workflows.policies import load_policy
from screener_core.workflows.projects import load_problem

EXAMPLE_2 = """format = 1
questions = [
  { id = "A", answers = { yes = 0.2, no = 0.8 } },
  { id = "B", answers = { yes = 0.3, no = 0.7 } },
  { id = "C", answers = { yes = 0.1, no = 0.9 } },
  { id = "D", answers = { yes = 0.5, no = 0.5 }, after = ["A"] },
]
rule = { deny = "not B and (A or C)" }
"""


@pytest.fixture
def project(tmp_path):
    path = tmp_path / "example.screener"
    path.write_text(EXAMPLE_2, encoding="utf-8")
    return str(path)


@pytest.fixture
def answer(capsys):
    def run(*arguments):
        assert main([*arguments, "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.mark.parametrize(
    ("method", "status", "cost", "bound", "order"),
    [
        ("optimal", "optimal", 2.08, 2.08, None),
        ("h2", "heuristic", 2.08, 0, None),
        ("fixed", "optimal", 2.26, 2.26, list("BACD")),
        ("enumerate", "optimal", 2.26, 2.26, list("BACD")),
        ("h1", "heuristic", 2.26, 0, list("BACD")),
        ("h1a", "heuristic", 2.26, 0, list("BACD")),
    ],
)
def test_each_method_reports_its_cost_bound_and_order(answer, project, method, status, cost, bound, order):
    found = answer("sequence", project, "--method", method)
    assert (found["status"], found.get("order"), found["never_matter"]) == (status, order, ["D"])
    assert (found["expected_cost"], found["bound"]) == pytest.approx((cost, bound))


def test_a_given_order_is_priced_and_published(answer, project, tmp_path):
    found = answer("sequence", project, "--order", "C,B,A,D", "--policy", str(tmp_path / "out.json"))
    assert (found["order"], found["expected_cost"]) == (list("CBAD"), pytest.approx(2.63))
    assert load_policy(tmp_path / "out.json").promise.figures.cost == pytest.approx(2.63)


def test_people_are_told_the_order_and_the_edits(project, capsys):
    assert main(["sequence", project, "--method", "fixed", "--edits"]) == 0
    said = capsys.readouterr().out
    assert "2.26 questions per item, down from 4. No fixed order beats it." in said
    assert "Ask in this order: B, A, C, D." in said
    assert "A = yes, B = no" in said


def test_edits_in_json_carry_labels(answer, project):
    found = answer("sequence", project, "--edits")
    assert found["edits"][0] == {"verdict": "clear", "answers": {"B": "yes"}, "share": pytest.approx(0.3)}
    assert found["edits_complete"]


@pytest.mark.parametrize("method", ["fixed", "enumerate", "h1", "h1a", "h2"])
def test_no_time_still_gives_a_plan(answer, project, method):
    found = answer("sequence", project, "--method", method, "--time-limit", "0")
    assert found["status"] == "heuristic"
    assert found["verdicts"]["deny"] == pytest.approx(0.196)
    assert "Stopped early" in found["warnings"][-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--order", "D,A,B,C"], '"A" must come before "D"'),
        (["--order", "A,B"], "lacks"),
        (["--order", "A,B,C,E"], 'no question "E"'),
        (["--deny-weight", "25"], 'Only the method "h2"'),
        (["--method", "h2", "--deny-weight", "0"], "more than 0"),
    ],
)
def test_bad_requests_name_their_cause(project, capsys, options, message):
    assert main(["sequence", project, *options]) == 2
    assert message in capsys.readouterr().err


def test_the_study_puts_the_optimum_beside_the_papers_figures(answer):
    found = answer("sequence-study", "--sizes", "6", "--runs", "1")
    first = found["rows"][0]
    assert [row["table"] for row in found["rows"]] == [10] + 9 * [11]
    assert first["published"] == {"h1": 3.414, "h1a": 4.064, "h2": 4.042, "enumerate": 3.059}
    assert first["questions_asked"]["enumerate"] <= first["questions_asked"]["h1"] + 1e-9
    for row in found["rows"]:
        assert row["proven"]
        assert row["questions_asked"]["optimal"] == pytest.approx(min(row["questions_asked"].values()))


def test_the_study_prints_a_table(capsys):
    assert main(["sequence-study", "--table", "10", "--sizes", "6", "--runs", "1"]) == 0
    *_, heading, row = capsys.readouterr().out.splitlines()
    assert heading.endswith("Optimum")
    assert "(3.059)" in row


def test_a_comparison_fills_in_method_by_method(project):
    offered = []
    found = compare_methods(load_problem(project), Progress(on_partial=offered.append))
    assert {len(one.plans) for one in offered} == {1, 2, 3, 4, 5, 6}
    assert found.ranked == ["optimal", "h2", "fixed", "enumerate", "h1", "h1a", "written"]
    assert (found.bound, found.running) == (pytest.approx(2.08), None)


def test_a_cancelled_comparison_keeps_its_best_plan(project):
    progress = Progress(on_partial=lambda found: "h2" in found.plans and progress.cancel())
    found = compare_methods(load_problem(project), progress)
    assert found.plans[found.ranked[0]].figures.cost == pytest.approx(2.08)
    assert found.ranked[0] == "optimal"
    assert "fixed" in found.refusals
    assert found.edits.edits


def test_the_summary_uses_the_sites_word_for_deny(tmp_path, capsys):
    path = tmp_path / "own.screener"
    path.write_text(f'{EXAMPLE_2}site.verdicts.deny.word = "Inspect"', encoding="utf-8")
    assert main(["sequence", str(path)]) == 0
    assert '19.6% of items get "Inspect"' in capsys.readouterr().out
