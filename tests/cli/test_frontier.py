import numpy as np
import pytest

from screener_core.cli.main import main

TWO_SENSORS = """
format = 1
[[sensors]]
id = "A"
cost = 0.05
roc = [[0.2, 0.6], [0.4, 0.8]]
[[sensors]]
id = "B"
cost = 0.01
roc = [[0.4, 0.6]]
"""


@pytest.fixture
def lane():
    return TWO_SENSORS


def test_the_vertices_of_two_sensors(frontier):
    status, result = frontier("--json")
    known = [[0, 0], [0.11, 0.36], [0.25, 0.6], [0.332, 0.72], [0.45, 0.8], [0.68, 0.92], [1, 1]]
    assert (status, result["status"], result["gap"]) == (0, "optimal", 0)
    assert result["vertices"] == pytest.approx(np.array(known))
    assert "7 plans on the frontier. No plan can do better at any budget." in frontier()[1]


def test_a_budget_gives_a_mix_and_what_doing_without_it_costs(frontier):
    result = frontier("--budget", 0.3, "--json")[1]
    assert (result["cost"], result["detection"]) == pytest.approx((0.3, 0.67317073))
    assert [part["cost"] for part in result["mix"]] == pytest.approx([0.25, 0.332])
    assert result["loads"].keys() == {"A", "B"}
    plain = frontier("--budget", 0.3, "--no-mix", "--json")[1]
    assert (plain["status"], len(plain["mix"])) == ("bounded", 1)
    assert plain["detection"] == pytest.approx(result["no_mix"]["detection"])
    assert plain["detection"] + plain["gap"] == pytest.approx(result["detection"])
    assert "With no random draw" in frontier("--budget", 0.3)[1]


def test_the_policy_for_a_target_screens_items(frontier, tmp_path, capsys):
    assert frontier("--detection", "60%", "--policy", tmp_path / "policy.json")[0] == 0
    (tmp_path / "items.csv").write_text("A,B\n1,1\n3,1\n,1\n")
    assert main(["run", str(tmp_path / "policy.json"), str(tmp_path / "items.csv")]) == 0
    assert [line.split(",")[1] for line in capsys.readouterr().out.splitlines()[1:]] == [
        "deny",
        "clear",
        "refer",
    ]


def test_a_request_that_cannot_be_met_writes_no_policy(frontier, tmp_path):
    status, text = frontier(
        "--budget", 0, "--policy", tmp_path / "p.json", project=TWO_SENSORS + "first = true"
    )
    assert (status, (tmp_path / "p.json").exists()) == (1, False)
    assert "at least 0.01" in text


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--policy", "p.json"], "needs a --budget"),
        (["--detection", "0.9", "--confidence", "1"], "less than 1"),
    ],
)
def test_bad_requests_are_explained(frontier, options, cause):
    status, text = frontier(*options)
    assert status == 2
    assert cause in text
