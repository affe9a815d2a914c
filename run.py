#!/usr/bin/env python3
"""Sets Screener up in this folder, then runs it. Needs nothing but Python 3.11 or later.

python3 run.py [ARGS]          open the window (screener ARGS)
python3 run.py cli ARGS        use the command line (screener-cli ARGS)
python3 run.py test [ARGS]     run the tests (pytest ARGS)
"""

# Annotations are quoted and the syntax is plain, so that Python 3.6 gets as far as the version check.
import ctypes
import hashlib
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
EXAMPLE = ROOT / "resources" / "screener_resources" / "examples" / "gate-b.screener"
OLDEST_PYTHON = (3, 11)

# Every core, and the stack of a test that hangs. Options given by the user come later, and so win.
TEST_OPTIONS = [
    *("--numprocesses=auto", "--maxprocesses=8", "--dist=worksteal"),
    *("-o", "faulthandler_timeout=300", "-o", "faulthandler_exit_on_timeout=true"),
]

# The libraries that Qt's wheel links to but does not bring, and the Debian package of each.
# Text and PDF export need fontconfig and FreeType. Debian's fontconfig brings a fallback font with it.
QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11.so.6": "libx11-6",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libfreetype.so.6": "libfreetype6",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
}
X_LIBRARIES = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxcb.so.1": "libxcb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}


class SetupError(Exception):
    """Set-up cannot go on. The message says why, and what to do."""


def main(arguments: "list[str]") -> int:
    try:
        check_python()
        prepare_environment()
        return dispatch(arguments)
    except (SetupError, OSError) as error:
        say(str(error))
        return 1
    except KeyboardInterrupt:
        return 130


def dispatch(arguments: "list[str]") -> int:
    if arguments[:1] == ["cli"]:
        return launch("screener-cli", arguments[1:])
    if arguments[:1] == ["test"]:
        install_libraries(QT_LIBRARIES)
        os.chdir(ROOT)
        return launch("python", ["-m", "pytest", *TEST_OPTIONS, *arguments[1:]])
    if has_display():
        install_libraries({**QT_LIBRARIES, **X_LIBRARIES})
    elif not arguments:
        say("There is no display to open a window on, so here is an example, solved on the command line.")
        say("For more: python3 run.py cli --help\n")
        return launch("screener-cli", ["sequence", str(EXAMPLE)])
    return launch("screener", arguments)


def check_python() -> None:
    if sys.version_info < OLDEST_PYTHON:
        needed, found = ("{}.{}".format(*version) for version in (OLDEST_PYTHON, sys.version_info))
        raise SetupError(
            f"Screener needs Python {needed} or later, and this is Python {found}.\n"
            "Install a newer one (https://www.python.org/downloads/), and run this file with it."
        )


def has_display() -> bool:
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform != "linux" or any(os.environ.get(name) for name in names)


def launch(name: str, arguments: "list[str]") -> int:
    command = [str(program(name)), *arguments]
    os.environ["PATH"] = os.pathsep.join([str(program(name).parent), os.environ.get("PATH", os.defpath)])
    if sys.platform != "win32":  # There, exec returns to the prompt at once and loses the exit code.
        os.execv(command[0], command)
    return subprocess.call(command)


# The Python environment


def prepare_environment() -> None:
    """Make, repair or update .venv. The stamp is written last, so an interrupted set-up is taken up again."""
    stamp = ENVIRONMENT / "screener-stamp.txt"
    found = stamp.read_text(encoding="utf-8", errors="replace").splitlines() if stamp.exists() else []
    wanted = [str(ROOT), fingerprint()]
    runs = succeeds([program("python"), "-c", f"import sys; sys.exit(sys.version_info < {OLDEST_PYTHON})"])
    if runs and found == wanted and program("screener").exists() and program("screener-cli").exists():
        return
    moved = bool(found) and found[0] != wanted[0]  # An environment's scripts hold its absolute path.
    if moved or not runs or not ensure_pip():
        create_environment()
    stamp.unlink(missing_ok=True)
    install_screener()
    stamp.write_text("\n".join(wanted), encoding="utf-8")


def fingerprint() -> str:
    contents = [(ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt")]
    return hashlib.sha256(b"\0".join(contents)).hexdigest()


def program(name: str) -> Path:
    if sys.platform == "win32":
        return ENVIRONMENT / "Scripts" / f"{name}.exe"
    return ENVIRONMENT / "bin" / name


def ensure_pip() -> bool:
    python = program("python")
    if not (ENVIRONMENT / "pyvenv.cfg").exists():  # Without it, pip would install into the system's Python.
        return False
    works: list[str | Path] = [python, "-m", "pip", "--version"]
    return succeeds(works) or (succeeds([python, "-m", "ensurepip"]) and succeeds(works))


def create_environment() -> None:
    if find_spec("ensurepip") is None:  # Debian ships this part of Python separately.
        package = "python{}.{}-venv".format(*sys.version_info)
        if not install_packages([package], "This Python cannot make environments"):
            raise SetupError("Screener cannot be set up without Python's venv and ensurepip modules.")
    say(f"Making a Python environment in {ENVIRONMENT}")
    # The running Python may be the one inside the environment that is about to be cleared.
    python = getattr(sys, "_base_executable", sys.executable)
    if not succeeds([python, "-m", "venv", "--clear", ENVIRONMENT], quiet=False):
        raise SetupError(f"Could not make {ENVIRONMENT}. Check that you may write to its folder.")


def install_screener() -> None:
    say("Installing Screener and the packages it uses. The first time takes a minute or two.")
    options = ["--quiet", "--disable-pip-version-check", "--constraint", "constraints.txt"]
    if not succeeds([program("python"), "-m", "pip", "install", *options, "-e", ".[test]"], quiet=False):
        raise SetupError(
            "The packages could not be installed; the reason is above. "
            "This step needs the network and about 1 GB of disk. Run this again to carry on."
        )


# System packages


def install_libraries(libraries: "dict[str, str]") -> None:
    """If they cannot be installed, Screener still gets its chance: it names whatever it really lacks."""
    if sys.platform == "linux":
        missing = [package for library, package in libraries.items() if not loads(library)]
        if missing:
            install_packages(missing, "Qt needs system libraries that are not installed")


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def install_packages(packages: "list[str]", reason: str) -> bool:
    names = " ".join(packages)
    if not shutil.which("apt-get"):
        say(f"{reason}. Install your system's equivalent of these Debian packages: {names}")
        return False
    say(f"{reason}: {names}")
    if is_root() or (shutil.which("sudo") and agrees("Install with sudo apt-get?")):
        apt = [*([] if is_root() else ["sudo"]), "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        succeeds([*apt, "update"], quiet=False)  # One unreachable source need not stop the installation.
        if succeeds([*apt, "install", "--yes", "--no-install-recommends", *packages], quiet=False):
            return True
    say(f"Not installed. To do it yourself, run this as root: apt-get install {names}")
    return False


def is_root() -> bool:
    return sys.platform != "win32" and os.geteuid() == 0


def agrees(question: str) -> bool:
    if not (sys.stdin and sys.stdin.isatty()):
        return False
    print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def succeeds(command: "list[str | Path]", *, quiet: bool = True) -> bool:
    """Set-up leaves standard input and output alone: they belong to the program that runs after it."""
    output = subprocess.DEVNULL if quiet else sys.stderr
    try:
        return subprocess.call(command, cwd=ROOT, stdin=subprocess.DEVNULL, stdout=output, stderr=output) == 0
    except OSError:
        return False


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
