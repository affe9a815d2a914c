import json
import shutil

import pytest

from screener_core.cli.main import main
from screener_core.workflows.projects import open_project
from screener_resources import EXAMPLES

PROJECT = """format = 1
name = "Desk"
[[questions]]
id = "a"
answers = { yes = 0.25, no = 0.75 }
[rule]
deny = "a"
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "desk.screener").write_text(PROJECT)
    (tmp_path / "items.csv").write_text("a,Found,Gate\nyes,yes,A\nno,yes,A\nno,no,B\n,no,B\nno,no,B\n")
    assert main(["sequence", "desk.screener", "--policy", "desk.policy"]) == 0

    def running(words):
        capsys.readouterr()
        return main(words.split()), "".join(capsys.readouterr())

    return running


def test_a_policy_is_tested_on_a_file(run, tmp_path):
    status, said = run("test desk.policy items.csv --truth found --group 3 --json --wrong wrong.csv")
    result = json.loads(said)
    assert (status, result["miss_rate"], result["unequal"]) == (0, 0.5, False)
    assert result["verdicts"] == {"clear": 3, "deny": 1, "refer": 1}
    assert "3,Threat cleared,Clear,a,no,yes,A" in (tmp_path / "wrong.csv").read_text()
    assert "50% of threats missed" in run("test desk.policy items.csv --truth Found --group Gate")[1]


def test_a_report_and_a_sheet_are_written(run, tmp_path):
    assert run("report desk.policy r.html --project desk.screener --items items.csv --truth Found")[0] == 0
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("yes (25%)", "Tested on items.csv", "The whole policy"))
    assert run("report desk.policy s.html --sheet")[0] == 0
    assert "Tick R1" in (tmp_path / "s.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("test desk.policy items.csv --truth Fuond", 'Did you mean "Found"?'),
        ("test desk.policy items.csv --threat yes", "needs a --truth"),
        ("test desk.policy items.csv --verdicts items.csv", "one of the inputs"),
        ("report desk.policy r.pdf", "End the name in .html"),
        ("report desk.screener r.html", "This is not a policy"),
        ("report desk.policy r.html --project gate-b.screener", "other tests or costs"),
    ],
)
def test_slips_get_a_message(run, tmp_path, words, cause):
    shutil.copy(EXAMPLES / "gate-b.screener", tmp_path)
    status, said = run(words)
    assert status == 2
    assert cause in said


def test_a_project_is_packed_and_unpacked(run, tmp_path):
    assert run("pack desk.screener")[0] == run("unpack desk.screenerpack inbox")[0] == 0
    assert open_project(tmp_path / "inbox/desk/desk.screener") == open_project(tmp_path / "desk.screener")
