"""Where things are, and the outside programs that a build runs."""

import shutil
import subprocess
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path

INSTALLERS = Path(__file__).resolve().parent.parent
ROOT = INSTALLERS.parent
ICON = ROOT / "resources" / "screener_resources" / "icons" / "screener.svg"


class BuildError(Exception):
    """The build cannot go on. The message says why, and what to do."""


def version() -> str:
    return str(tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"])


def require(debian_packages: Mapping[str, str]) -> None:
    """Name all that is missing at once, before anything is downloaded. The keys are programs."""
    missing = sorted({package for program, package in debian_packages.items() if not shutil.which(program)})
    advice = [f"Run this as root: apt-get install {' '.join(missing)}"] if missing else []
    if not shutil.which("micromamba"):
        advice.append("Install micromamba, one program that needs no set-up, and put it on the PATH.")
    if advice:
        raise BuildError("\n".join(["The build needs programs that are not installed.", *advice]))


def run(*command: str | Path, cwd: Path | None = None) -> str:
    """What the command printed."""
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode:
        raise BuildError(f"{Path(command[0]).name} failed:\n{done.stdout[-3000:]}{done.stderr[-3000:]}")
    return done.stdout


def say(step: str) -> None:
    print(step, flush=True)


def files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file() and not path.is_symlink())


def matching(folder: Path, patterns: Iterable[str]) -> list[Path]:
    return sorted({path for pattern in patterns for path in folder.glob(pattern)})


def remove(paths: Iterable[Path]) -> None:
    for path in paths:
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)


def copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, target)


def write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
