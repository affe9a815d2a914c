import json

import pytest

from screener_core.cli.main import main
from screener_core.workflows.policies import load_policy

PRICES = "threat_prior = 0.0001\nmiss_cost = 5e7\n"
STROUD_AND_SAEGER = f"""format = 1
[site]
{PRICES}inspection_cost = 600
unit = "dollars"
[[sensors]]
id = "s1"
cost = 0.32
harmless = {{ normal = [0, 1] }}
threat = [{{ weight = 0.5, normal = [4.37, 1] }}, {{ weight = 0.5, normal = [0, 1] }}]
[[sensors]]
id = "s2"
cost = 0.92
harmless = {{ normal = [0, 1] }}
threat = {{ normal = [1.53, 1] }}
[[sensors]]
id = "s3"
cost = 57
harmless = {{ normal = [0, 1] }}
threat = {{ normal = [2.9, 1] }}
"""


@pytest.fixture
def project(tmp_path):
    path = tmp_path / "port.screener"
    path.write_text(STROUD_AND_SAEGER, encoding="utf-8")
    return path


@pytest.fixture
def answer(project, capsys):
    def run(*arguments):
        assert main(["thresholds", str(project), "--json", "--no-frontier", *map(str, arguments)]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_the_best_tree_and_its_policy(answer, tmp_path):
    result = answer("--policy", tmp_path / "policy.json")
    assert (result["status"], result["trees"], result["warnings"]) == ("heuristic", 60, [])
    assert result["total_cost"] == pytest.approx(214.6248, abs=1e-4)
    assert result["thresholds"] == pytest.approx({"s1": 2.634, "s2": 1.804, "s3": 1.103}, abs=1e-3)
    assert load_policy(tmp_path / "policy.json").promise.figures.cost == pytest.approx(result["cost"])


@pytest.mark.parametrize(
    ("arguments", "cost"),
    [
        (["--structure", "2-of-n"], 217.4031),
        (["--structure", "parallel"], 264.5726),
        (["--rule", "s3 or s2 or s1"], 214.6248),
    ],
)
def test_structures(answer, arguments, cost):
    assert answer(*arguments)["total_cost"] == pytest.approx(cost, abs=1e-4)


def test_people_are_told_the_levels_and_the_cost_of_simplicity(project, capsys):
    assert main(["thresholds", str(project), "--rule", "s3"]) == 0
    printed = capsys.readouterr().out
    assert "s3 alarms above" in printed
    assert "The simplicity costs" in printed


def test_without_prices_only_the_pareto_set_can_be_had(project, answer, capsys, tmp_path):
    project.write_text(STROUD_AND_SAEGER.replace(PRICES, ""), encoding="utf-8")
    assert main(["thresholds", str(project)]) == 2
    error = capsys.readouterr().err
    assert all(word in error for word in ("port.screener", "miss_cost", "threat_prior"))
    plans = answer("--rule", "s3", "--pareto", "--plan", 2, "--policy", tmp_path / "policy.json")["pareto"]
    assert load_policy(tmp_path / "policy.json").promise.figures.cost == pytest.approx(plans[1]["cost"])
