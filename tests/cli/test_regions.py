"""screener-cli regions and experiments."""

import csv
import json

import pytest

from screener_core.cli.main import main
from screener_resources import EXAMPLES
from tests.studies.regions.lanes import NORMALS, RESPONSES


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plain").write_text(f"format = 1\n{NORMALS}")
    (tmp_path / "graded").write_text(f"format = 1\n{RESPONSES}{NORMALS}")

    def run(line, exits=0):
        words = [str(EXAMPLES / word) if word.startswith("casting") else word for word in line.split()]
        status, said = main(words), capsys.readouterr()
        assert status == exits, said.err
        return said.err if exits == 2 else said.out

    return run


def test_the_example_is_learned_published_and_run(cli):
    result = json.loads(cli("regions casting-line.screener --json --policy p"))
    assert result["promise"]["miss_rate"] == 0.05 > result["miss_rate"]
    assert result["false_clear"] == pytest.approx(result["miss_rate"] * 0.02)
    box = json.loads(cli("regions casting-line.screener --json --method box"))
    assert result["false_alarm_rate"] < box["false_alarm_rate"] / 2
    verdicts = [row["verdict"] for row in csv.DictReader(cli("run p casting-line.csv").splitlines())]
    truth = [line.endswith("flawed") for line in (EXAMPLES / "casting-line.csv").read_text().splitlines()[1:]]
    assert sum(
        flawed and verdict == "clear" for flawed, verdict in zip(truth, verdicts, strict=True)
    ) < 0.05 * sum(truth)


def test_too_few_threats_is_exit_1_and_writes_no_policy(cli, tmp_path):
    result = json.loads(cli("regions casting-line.screener --miss-rate 0.1% --json --policy p", 1))
    assert (result["status"], result["threats_needed"]) == ("infeasible", 3005)
    assert result["best_promise"] == pytest.approx(0.0052, abs=1e-4)
    assert not (tmp_path / "p").exists()


def test_people_get_words_counts_and_methods_side_by_side(cli):
    said = cli("regions plain --miss-rate 5% --sensors a --compare")
    assert said.startswith("36.1% of harmless items are stopped, and 5% of threats are missed.")
    assert all(words in said for words in ("In 10,000", "Grid, greedy", "Box"))
    assert "false clear" not in said


def test_with_responses_the_bound_is_on_the_cost(cli):
    result = json.loads(cli("regions graded --false-clear 0.0005 --grid 8 --json"))
    assert result["cost_bound"] == pytest.approx(result["cost"])
    assert "cost_bound" not in json.loads(cli("regions graded --miss-rate 0.05 --no-responses --json"))


def test_bad_requests_name_the_project_and_the_way_out(cli):
    assert cli("regions plain --miss-rate 0.1 --grid 100000", 2).startswith("plain, grid:")
    assert "A grid of 4,000 fits" in cli("regions plain --miss-rate 0.1 --grid 100000", 2)
    assert "threat_prior" in cli("regions plain --false-clear 1e-7", 2)
    assert "has readings" in cli("regions casting-line.screener --replications 3", 2)


def test_replications_of_a_project(cli):
    result = json.loads(cli("regions plain --miss-rate 0.1 --grid 6 --samples 2000 --replications 5 --json"))
    greedy, exact = (result["methods"][name]["false_alarm_rate"] for name in ("greedy", "exact"))
    assert 0 < exact["deviation"] < exact["mean"] <= greedy["mean"]


def test_one_command_prints_the_ten_tables(cli):
    said = cli("experiments --time-limit 0")
    assert [line.split(":")[0] for line in said.splitlines() if line.startswith("Table")] == [
        f"Table 5.{number}" for number in range(1, 11)
    ]


BINS = "bins = [{ harmless = 9, threat = 2 }, { harmless = 1, threat = 8 }]"


@pytest.mark.parametrize("options", ["--miss-rate 1", "--miss-rate 0.3 --sensors a"])
def test_sensors_that_come_first_read_every_item(cli, tmp_path, options):
    lane = "".join(f'[[sensors]]\nid = "{name}"\nfirst = true\n{BINS}\n' for name in "ab")
    (tmp_path / "lane").write_text(f"format = 1\n{lane}")
    (tmp_path / "items.csv").write_text("a,b\n1,1\n")
    cli(f"regions lane {options} --policy p")
    assert cli("run p items.csv").splitlines()[1] == "1,clear,0,a b"


def test_repeats_count_towards_a_capacity(cli, tmp_path):
    (tmp_path / "lane").write_text(f'format = 1\n[[sensors]]\nid = "a"\nrepeats = 2\ncapacity = 1\n{BINS}')
    warnings = json.loads(cli("regions lane --miss-rate 0.1 --json"))["warnings"]
    assert sum('exceeds the capacity of "a"' in one for one in warnings) == 1
