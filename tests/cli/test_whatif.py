"""screener-cli queue and whatif."""

import json

import pytest

from screener_core.cli.main import main
from screener_core.planning import crew
from tests.planning.projects import TWO_QUESTIONS, TWO_SENSORS


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(crew, "cores", lambda: 1)
    scenario = "[[scenarios]]\nname = 'Dear'\nchanges = [{ input = 'questions.A.cost', value = 10 }]"
    (tmp_path / "form").write_text(f"format = 1\n{TWO_QUESTIONS}{scenario}")
    (tmp_path / "lane").write_text(f"format = 1\n{TWO_SENSORS}")

    def run(line, exits=0):
        status, said = main(line.split()), capsys.readouterr()
        assert status == exits, said.err
        return said.err if exits == 2 else json.loads(said.out) if "--json" in line else said.out

    return run


def test_the_queue_of_an_interview(cli):
    result = cli("queue form --per-hour 1800 --lanes 1 --seed 1 --json")
    assert (result["status"], result["keeps_up"]) == ("optimal", True)
    assert (result["utilisation"], result["mean_wait"]) == pytest.approx((0.65, 1.357), rel=0.03)
    jammed = cli("queue form --per-hour 6000 --lanes 2 --json")
    assert (jammed["keeps_up"], jammed["mean_wait"], jammed["lanes_needed"]) == (False, None, 3)


def test_the_queue_of_a_lane_through_a_day(cli):
    said = cli("queue lane --budget 3.5 --hours 10,60 --opens-at 8 --seconds 5 --seconds inspection=7200")
    assert said.startswith("“Full inspection” cannot keep up")
    assert "\n09:00" in said


def test_each_question_has_its_command(cli):
    assert "questions.A.cost" in cli("whatif inputs form")
    assert cli("whatif tornado form --json")["bars"][0]["input"] == "questions.A.cost"
    swept = cli("whatif sweep form questions.A.cost --from -5 --to 10 --steps 4 --json")
    assert [one["status"] for one in swept["trials"]] == ["invalid", "optimal", "optimal", "optimal"]
    assert swept["changes_at"][0]["value"] == pytest.approx(7, abs=1e-3)
    assert cli("whatif worth lane --detection 72%").startswith("“a” is worth most")
    assert cli("whatif scenarios form Dear --json")["trials"][0]["best"]["cost"] == pytest.approx(10)


def test_a_policy_file_can_be_the_fixed_one(cli):
    cli("sequence form --order B,A --policy p")
    (trial,) = cli("whatif wrong form questions.B.cost --values 2 --fixed p --json")["trials"]
    assert (trial["fixed"]["cost"], trial["best"]["cost"]) == pytest.approx((2.9, 1.6))


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("whatif sweep form questions.A.cots", 'Did you mean "questions.A.cost"?'),
        ("whatif sweep form questions.A.cost --from 3 --to 1", "The range must rise"),
        ("whatif scenarios form Dearr", 'Did you mean "Dear"?'),
        ("whatif worth form --budget 3", "no sensors"),
        ("queue form --lanes 0", "cannot be below 1"),
        ("queue lane --seconds c=3", 'There is no station "c"'),
        ("queue lane --budget 3", "takes any time yet"),
    ],
)
def test_bad_input_is_named(cli, line, said):
    assert said in cli(line, exits=2)


def test_a_sweep_of_the_queue(cli, tmp_path):
    (tmp_path / "busy").write_text(f"format = 1\n{TWO_QUESTIONS}[queue]\narrivals = 900")
    assert "queue.growth" in cli("whatif inputs busy")
    assert "“Interview” cannot keep up at 300%." in cli("whatif sweep busy queue.growth --values 0,300%")
    swept = cli("whatif sweep busy queue.arrivals --values 1800 --json")["trials"][0]["queue"]
    assert swept["p95_wait_interval"] == cli("queue busy --per-hour 1800 --json")["p95_wait_interval"]
