import json
import os
import subprocess
import sys

import pytest

import screener_core
from screener_core.cli.main import main
from screener_resources import EXAMPLES
from tests.projects import yes_no

PROJECT = f'format = 1\n{yes_no("A", "B")}[rule]\ndeny = "A and B"\n'


def test_help_loads_no_numerics():
    program = (
        "import sys\nfrom screener_core.cli.main import main\n"
        "try:\n    main(['--help'])\nexcept SystemExit:\n    print(*sys.modules, file=sys.stderr)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    ).stderr
    assert "screener_core.cli.run" in loaded.split()
    assert not {"numpy", "scipy", "pydantic", "PySide6"} & set(loaded.split())


def test_every_public_name_loads():
    assert all(callable(getattr(screener_core, name)) for name in screener_core.__all__)


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.screener")), ids=lambda path: path.stem)
def test_the_examples_have_no_faults(example, capsys):
    assert main(["check", str(example), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["questions"] + found["sensors"] > 1


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("[rule]", "[rule", "line 8"),
        ('id = "B"', 'id = "B"\ncots = 2', 'Did you mean "cost"?'),
        ('id = "B"', 'id = "A"', "used twice"),
        ("no = 0.5 }\n[rule]", "no = 0.4 }\n[rule]", 'question "B", answers: The chances add up to 0.9'),
        ("A and B", "A and Z", 'no question "Z"'),
        ("[rule]", '[records]\nfile = "gone.csv"\n[rule]', "gone.csv"),
        ("format = 1", "format = 99", "format 99"),
    ],
)
def test_bad_input_names_the_place_and_the_cause(tmp_path, capsys, old, new, says):
    (project := tmp_path / "p.screener").write_text(PROJECT.replace(old, new))
    assert main(["check", str(project)]) == 2
    assert says in capsys.readouterr().err
    assert project.read_text() == PROJECT.replace(old, new)


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "p.screener").write_text(PROJECT)
    return path


@pytest.mark.parametrize("command", ["sequence p.screener --policy", "publish --author Ada plan"])
def test_a_policy_replaces_a_policy_and_no_other_file(project, capsys, command):
    assert main(["sequence", "p.screener", "--policy", "plan"]) == 0
    (answers := project.with_name("answers.csv")).write_text("A,B\nyes,no\n")
    assert main([*command.split(), "answers.csv"]) == 2
    assert "answers.csv: This file is not a policy" in capsys.readouterr().err
    assert answers.read_text() == "A,B\nyes,no\n"
    project.with_name("out").touch()
    assert [main([*command.split(), "out"]) for _ in range(2)] == [0, 0]


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ("--policy gone/p.policy", "no such folder"),
        ("--policy .", ".: This is a folder"),
        ("--fallbacks", "needs"),
    ],
)
def test_a_policy_that_could_not_be_saved_is_refused_before_solving(project, capsys, options, says):
    # The project has no sensors, which solving would have complained of.
    assert main(["regions", "p.screener", *options.split()]) == 2
    assert says in capsys.readouterr().err


@pytest.mark.skipif(sys.platform != "linux", reason="needs a named pipe")
def test_saving_never_replaces_a_pipe_with_a_file(project, capsys):
    os.mkfifo("pipe")
    assert main(["sequence", "p.screener", "--policy", "pipe"]) == 2
    assert "a device or a pipe" in capsys.readouterr().err
    assert project.with_name("pipe").is_fifo()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_project_whose_file_name_is_not_utf8_is_published(project):
    old = project.rename(os.fsdecode("entrée.screener".encode("latin-1")))
    assert main(["sequence", str(old), "--policy", "p.policy"]) == 0
    assert screener_core.load_policy("p.policy").name == "entr?e"


def test_the_frontier_names_the_project_that_has_no_sensors(project, capsys):
    assert main(["frontier", "p.screener"]) == 2
    assert capsys.readouterr().err.startswith("p.screener: This project has no sensors")


def test_a_first_row_that_is_both_headings_and_answers_gets_a_warning(project, capsys):
    questions = (
        f'[[questions]]\nid = "{one}"\ncolumn = {at}\nanswers = {{ A = 1, B = 1 }}\n'
        for at, one in enumerate("AB", 1)
    )
    project.write_text(f"format = 1\n{''.join(questions)}[rule]\ndeny = 'A = \"B\"'\n")
    project.with_name("items.csv").write_text("A,B\nB,B\n")
    assert main(["sequence", "p.screener", "--policy", "p"]) == main(["run", "p", "items.csv"]) == 0
    assert "items.csv, row 1: This row could be the headings" in capsys.readouterr().err
