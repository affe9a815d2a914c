"""run.py's decisions, with every command that would change the machine recorded and not run."""

import ast
import importlib.util
import io
import re
import shutil
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest

ROOT = Path(__file__).parent.parent


class Machine:
    """Stands in for venv, pip and apt-get."""

    def __init__(self, run):
        self.run = run
        self.done = []
        self.launched = None
        self.failing = set()
        self.missing_libraries = set()

    def succeeds(self, command, quiet=True):
        words = [str(word) for word in command]
        if "apt-get" in words:
            return "update" in words or self.do("apt", words[0], words[-1])
        if "venv" in words:
            shutil.rmtree(self.run.ENVIRONMENT, ignore_errors=True)
            self.make(self.run.program("python"), self.run.ENVIRONMENT / "pyvenv.cfg")
            return self.do("venv")
        if "install" in words:
            self.make(self.run.program("screener"), self.run.program("screener-cli"))
            return self.do("pip")
        return Path(words[0]).exists()

    def do(self, *step):
        self.done.append(" ".join(step))
        return step[0] not in self.failing

    def make(self, *paths):
        for path in paths:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch()

    def launch(self, name, arguments):
        self.launched = [name, *arguments]
        return 0

    def start(self, *arguments):
        """Run the launcher, and return the set-up steps that it took."""
        self.done, self.launched = [], None
        self.exit_code = self.run.main(list(arguments))
        return self.done


@pytest.fixture
def machine(tmp_path, monkeypatch):
    for name in ("run.py", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path)
    spec = importlib.util.spec_from_file_location("run", tmp_path / "run.py")
    run = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(run)
    machine = Machine(run)
    run.succeeds, run.launch = machine.succeeds, machine.launch
    run.loads = lambda library: library not in machine.missing_libraries
    run.is_root = lambda: True
    run.find_spec = lambda name: object()
    run.shutil = SimpleNamespace(which=lambda name: name)
    run.sys = SimpleNamespace(**{**vars(sys), "platform": "linux", "stderr": io.StringIO()})
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    return machine


@pytest.fixture
def no_display(machine, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)


def said(machine):
    return machine.run.sys.stderr.getvalue()


@pytest.mark.parametrize(
    ("arguments", "command"),
    [
        ([], ["screener"]),
        (["--checkpoint", "a b.json"], ["screener", "--checkpoint", "a b.json"]),
        (["cli", "check", "x"], ["screener-cli", "check", "x"]),
    ],
)
def test_each_command_sets_up_and_passes_its_arguments_on(machine, arguments, command):
    assert machine.start(*arguments) == ["venv", "pip"]
    assert machine.launched == command


def test_the_tests_use_every_core_and_show_a_hang_unless_told_otherwise(machine):
    machine.start("test", "-n", "0")
    assert machine.launched[:3] == ["python", "-m", "pytest"]
    assert {"--numprocesses=auto", "faulthandler_timeout=300"} <= set(machine.launched)
    assert machine.launched[-2:] == ["-n", "0"]


def test_it_installs_the_libraries_that_the_debian_package_depends_on(machine):
    lines = (ROOT / "installers" / "debian" / "libraries.txt").read_text(encoding="utf-8").splitlines()[1:]
    depended_on = dict(line.split()[:2] for line in lines)
    installed = {**machine.run.QT_LIBRARIES, **machine.run.X_LIBRARIES}
    assert installed.items() <= depended_on.items()
    always_there = {"libc6", "libgcc-s1", "libstdc++6", "libzstd1"}
    with_wayland = {"libwayland-client0", "libwayland-cursor0"}
    assert set(depended_on.values()) - set(installed.values()) == always_there | with_wayland


@pytest.mark.usefixtures("no_display")
def test_with_no_display_it_says_so_and_solves_an_example(machine):
    machine.missing_libraries = {"libEGL.so.1"}
    assert machine.start() == ["venv", "pip"]
    assert machine.launched == ["screener-cli", "sequence", str(machine.run.EXAMPLE)]
    assert "no display" in said(machine)


@pytest.mark.parametrize("name", ["pyproject.toml", "constraints.txt"])
def test_it_installs_again_only_when_the_requirements_change(machine, tmp_path, name):
    machine.start()
    assert machine.start() == []
    with (tmp_path / name).open("a") as file:
        file.write("\n")
    assert machine.start() == ["pip"]


def test_a_failed_installation_is_taken_up_again(machine):
    machine.failing = {"pip"}
    machine.start()
    assert (machine.exit_code, machine.launched) == (1, None)
    machine.failing = set()
    assert machine.start() == ["pip"]


def test_an_environment_that_lost_its_python_or_was_moved_is_made_anew(machine, tmp_path):
    machine.start()
    machine.run.program("python").unlink()
    assert machine.start() == ["venv", "pip"]
    stamp = tmp_path / ".venv" / "screener-stamp.txt"
    stamp.write_text(f"/elsewhere\n{machine.run.fingerprint()}")
    assert machine.start() == ["venv", "pip"]


def test_debians_missing_venv_package_is_installed_first(machine):
    machine.run.find_spec = lambda name: None
    assert machine.start() == [f"apt env python3.{sys.version_info.minor}-venv", "venv", "pip"]


@pytest.mark.parametrize(
    ("root", "terminal", "reply", "steps"),
    [
        (True, False, "", ["apt env libxcb-cursor0"]),
        (False, True, "y\n", ["apt sudo libxcb-cursor0"]),
        (False, True, "\n", []),
        (False, False, "y\n", []),
    ],
)
def test_libraries_are_installed_for_root_or_with_consent(machine, root, terminal, reply, steps):
    machine.start()
    machine.missing_libraries = {"libxcb-cursor.so.0"}
    machine.run.is_root = lambda: root
    machine.run.sys.stdin = SimpleNamespace(isatty=lambda: terminal, readline=lambda: reply)
    assert machine.start() == steps
    assert ("apt-get install libxcb-cursor0" in said(machine)) == (not steps)


@pytest.mark.usefixtures("no_display")
def test_windows_has_its_own_paths_and_always_a_display(machine):
    machine.run.sys.platform = "win32"
    machine.missing_libraries = {"libEGL.so.1"}
    assert machine.start() == ["venv", "pip"]
    assert machine.launched == ["screener"]
    assert (machine.run.ENVIRONMENT / "Scripts" / "screener.exe").exists()


def test_an_old_python_can_read_the_file_and_is_refused(machine):
    ast.parse((ROOT / "run.py").read_text(encoding="utf-8"), feature_version=(3, 6))
    machine.run.sys.version_info = (3, 9, 2)
    assert (machine.start(), machine.exit_code) == ([], 1)
    assert "needs Python 3.11 or later, and this is Python 3.9" in said(machine)


def test_every_requirement_is_pinned():
    def names(lines):
        return {re.match(r"[\w.-]+", line)[0].lower().replace("_", "-") for line in lines}

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [line for extra in project["optional-dependencies"].values() for line in extra]
    pins = re.findall(r"(?m)^[\w.-]+==.+$", (ROOT / "constraints.txt").read_text(encoding="utf-8"))
    assert names(project["dependencies"] + extras) <= names(pins)
