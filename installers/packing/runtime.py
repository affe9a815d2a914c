"""What both installers carry: conda-forge's Python, and in it Screener and the wheels that it needs."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from .tools import INSTALLERS, ROOT, copy, files_in, matching, remove, run, say, write

LINUX_PREFIX = "/usr/lib/screener"
_PIP = "pip=26.2.1"
_UNUSED_IN_PYTHON = (
    *("site-packages/*", "**/__pycache__", "config-*", "ensurepip", "idlelib", "lib2to3", "test", "venv"),
    *("curses", "tkinter", "turtle.py", "turtledemo"),
)
_UNUSED_EXTENSIONS = ("_test*", "_ctypes_test*", "_xx*", "xx*", "_tkinter*", "_curses*", "_msi*")
_UNUSED_IN_WHEELS = (
    *("bin", "**/tests", "**/__pycache__", "*.dist-info/direct_url.json", "pyqtgraph/examples"),
    *(f"**/*.{suffix}" for suffix in ("pyi", "pyx", "pxd", "pxi", "tp", "a", "lib")),
)


@dataclass(frozen=True)
class Runtime:
    """A Python tree that is being assembled."""

    root: Path
    library: Path
    extensions: Path

    @property
    def packages(self) -> Path:
        return self.library / "site-packages"


def fetch_python(platform: str, folder: Path, *more: str) -> Path:
    """Exactly the pinned packages, without the terminal and Tk libraries that they would bring along."""
    say(f"Fetching Python for {platform}")
    pins = INSTALLERS / f"python-{platform}.txt"
    run(
        *("micromamba", "create", "--yes", "--quiet", "--no-deps", "--no-pyc", "--always-copy"),
        *("--override-channels", "--channel", "conda-forge", f"--platform={platform}", f"--prefix={folder}"),
        *(f"--file={pins}", *more),
    )
    return folder


def fetch_builder(folder: Path) -> Path:
    """The Linux Python, with pip. It installs the wheels and writes the bytecode for both systems."""
    return fetch_python("linux-64", folder, "--relocate-prefix", LINUX_PREFIX, _PIP)


def fill(runtime: Runtime, builder: Path, wheel_platforms: Sequence[str]) -> None:
    remove(matching(runtime.library, _UNUSED_IN_PYTHON))
    remove(matching(runtime.extensions, _UNUSED_EXTENSIONS))
    say("Installing Screener and its wheels")
    pip = partial(run, builder / "bin" / "python3", "-I", "-m", "pip", "--disable-pip-version-check")
    pins, wheels = ROOT / "constraints.txt", builder / "wheels"
    pip("wheel", "--no-deps", "--build-constraint", pins, "--wheel-dir", wheels, ROOT)
    [wheel] = wheels.glob("screener-*.whl")
    pip(
        *("install", "--no-compile", "--only-binary", ":all:", f"--constraint={pins}"),
        *(f"--platform={platform}" for platform in wheel_platforms),
        f"--target={runtime.packages}",
        wheel,
    )
    remove(matching(runtime.packages, _UNUSED_IN_WHEELS))
    copy(INSTALLERS / "screener_start.py", runtime.packages / "screener_start.py")
    build = hashlib.sha256(wheel.read_bytes() + pins.read_bytes()).hexdigest()[:12]
    write(runtime.root / "build.txt", f"{build}\n")


def write_bytecode(runtime: Runtime, builder: Path) -> None:
    """Users cannot write it themselves. It ignores file times, which installing need not preserve."""
    say("Writing bytecode")
    run(
        *(builder / "bin" / "python3", "-I", "-m", "compileall", "-q", "-j0"),
        *("--invalidation-mode", "unchecked-hash", "-s", runtime.root, runtime.library),
    )


def kibibytes(folder: Path) -> int:
    return sum(-(-path.stat().st_size // 1024) for path in files_in(folder))
