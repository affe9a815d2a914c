import json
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
