"""One text with the licence of everything that an installer carries."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import Distribution, distributions
from pathlib import Path

from .tools import INSTALLERS, BuildError, files_in

_COMMON = Path("/usr/share/common-licenses")
_QT_WHEELS = ("pyside6_essentials", "shiboken6")
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)


@dataclass(frozen=True)
class Part:
    name: str
    licence: str
    texts: list[Path]


def notices(python: Path, packages: Path) -> str:
    """`python` is the folder that micromamba made, and `packages` the site-packages that is shipped."""
    font = Part("The Inter font", "OFL-1.1", [packages / "screener_resources" / "fonts" / "OFL.txt"])
    parts = sorted([*_conda_parts(python), *wheel_parts(packages), font], key=lambda part: part.name.lower())
    preface = (INSTALLERS / "licences-preface.txt").read_text(encoding="utf-8")
    contents = "".join(f"  {part.name}: {part.licence}\n" for part in parts)
    return "\n".join([preface, contents, *map(_section, parts)])


def _section(part: Part) -> str:
    if not part.texts:
        raise BuildError(f"{part.name} comes with no licence text, so it cannot be shipped.")
    texts = dict.fromkeys(path.read_text(encoding="utf-8", errors="replace") for path in part.texts)
    return "\n".join(["=" * 78, part.name, "=" * 78, "", *texts])


def _conda_parts(python: Path) -> Iterator[Part]:
    for path in (python / "conda-meta").glob("*.json"):
        record = json.loads(path.read_text(encoding="utf-8"))
        if record["name"] != "pip":
            texts = files_in(Path(record["link"]["source"]) / "info" / "licenses")
            # SQLite is in the public domain.
            if texts or record["license"] != "blessing":
                yield Part(f"{record['name']} {record['version']}", record["license"], texts)


def wheel_parts(packages: Path) -> Iterator[Part]:
    for wheel in distributions(path=[str(packages)]):
        name = f"{wheel.name} {wheel.version}"
        if wheel.name.lower().replace("-", "_") in _QT_WHEELS:  # They name their licence, but hold no text.
            yield Part(name, "LGPL-3.0-only", [_COMMON / "LGPL-3", _COMMON / "GPL-3"])
        elif wheel.name != "screener":
            named = (packages / file for file in wheel.files or () if _LICENCE_FILE.search(str(file)))
            texts = [path for path in named if path.is_file() and path.suffix != ".py"]
            yield Part(name, _licence_name(wheel), texts)


def _licence_name(wheel: Distribution) -> str:
    stated = wheel.metadata.get_all("License-Expression") or wheel.metadata.get_all("License") or [""]
    return stated[0] if 0 < len(stated[0]) < 60 else "see below"
