"""The command line of installers/build."""

import argparse
import hashlib
import os
import platform
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from . import debian, windows
from .tools import ROOT, BuildError, matching, say, write

LARGEST_BYTES = 200_000_000
_BUILDERS = {"deb": debian.build, "windows": windows.build}


def main() -> int:
    parser = argparse.ArgumentParser(prog="installers/build", description="Build an installer for Screener.")
    parser.add_argument("kind", choices=_BUILDERS)
    parser.add_argument("--quick", action="store_true", help="compress lightly, for a test")
    parser.add_argument("--output", type=Path, default=ROOT / "dist", metavar="FOLDER", help="default: dist")
    options = parser.parse_args()
    os.umask(0o022)  # What is installed must be readable by every user.
    try:
        if (sys.platform, platform.machine()) != ("linux", "x86_64"):
            raise BuildError("Both installers are built on Debian or Ubuntu, on an x86-64 computer.")
        with TemporaryDirectory(prefix="screener-build-") as work:
            installer = _BUILDERS[options.kind](Path(work), options.quick)
            if not options.quick:
                check_size(installer)
            deliver(installer, options.output)
    except (BuildError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    return 0


def check_size(installer: Path) -> None:
    size = installer.stat().st_size
    if size >= LARGEST_BYTES:
        raise BuildError(f"{installer.name} has {size / 1e6:.0f} MB. The limit is {LARGEST_BYTES / 1e6:.0f}.")


def deliver(installer: Path, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    delivered = Path(shutil.move(installer, folder / installer.name))
    lines = [f"{_sha256(path)}  {path.name}\n" for path in matching(folder, ["*.deb", "*.exe"])]
    write(folder / "SHA256SUMS", "".join(lines))
    say(f"Built {delivered} ({delivered.stat().st_size / 1e6:.0f} MB)")


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
