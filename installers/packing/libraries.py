"""Which shared libraries a program needs, and leaving out the parts of Qt that Screener does not."""

import re
from collections.abc import Iterable
from pathlib import Path

from .tools import files_in, matching, remove, run

# pyqtgraph imports these. Screener's own are read from its source.
_QT_FOR_PLOTS = {"QtCore", "QtGui", "QtWidgets", "QtSvg", "QtOpenGL", "QtOpenGLWidgets", "QtTest"}
_QT_PLUGINS = (
    *(f"platforms/*q{name}.*" for name in ("xcb", "wayland", "windows", "offscreen")),
    *(f"imageformats/*q{name}.*" for name in ("svg", "ico", "jpeg")),
    *("iconengines/*", "styles/*", "platformthemes/*portal*"),
    *("platforminputcontexts/*compose*", "platforminputcontexts/*ibus*"),
    *("wayland-decoration-client/*", "wayland-shell-integration/libxdg-shell.so"),
)


def is_library(path: Path) -> bool:
    return bool(re.search(r"\.(so(\.\d+)*|dll|pyd)$", path.name))


def needed_by(binaries: Iterable[Path]) -> set[str]:
    """The names of the libraries that these Linux or Windows binaries link to."""
    headers = run("objdump", "--private-headers", *binaries)
    return set(re.findall(r"(?m)^\s*(?:NEEDED|DLL Name:)\s+(\S+)$", headers))


def with_needs(binaries: Iterable[Path], offered: Iterable[Path]) -> set[Path]:
    """The binaries, and every offered library that they need, directly or through another."""
    by_name = {path.name.lower(): path for path in offered}
    kept, new = set[Path](), set(binaries)
    while new:
        kept |= new
        new = {by_name[name.lower()] for name in needed_by(new) if name.lower() in by_name} - kept
    return kept


def qt_modules(source: Path) -> set[str]:
    text = "\n".join(path.read_text(encoding="utf-8") for path in source.rglob("*.py"))
    imports = re.findall(r"PySide6\.Qt\w+|from PySide6 import .*", text)
    return _QT_FOR_PLOTS | set(re.findall(r"Qt\w+", " ".join(imports)))


def trim_qt(packages: Path) -> None:
    """Whole files go, and none is altered, so that another build of Qt can take their place."""
    pyside = packages / "PySide6"
    modules = matching(pyside, (f"{name}.*" for name in qt_modules(packages / "screener_gui")))
    plugins = matching(pyside, (f"**/plugins/{pattern}" for pattern in _QT_PLUGINS))
    kept = with_needs([*modules, *plugins], filter(is_library, files_in(pyside)))
    kept.update(matching(pyside, ["*.py", "support/*.py"]))
    remove(path for path in files_in(pyside) if path not in kept)
    for folder in sorted(pyside.rglob("*"), reverse=True):
        if folder.is_dir() and not any(folder.iterdir()):
            folder.rmdir()
