"""Imports all that Screener's source names. The installation's own Python runs this file.

Libraries are imported late, so one that an installer lacks could otherwise go unnoticed.
"""

import ast
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import screener_core
import screener_gui

# These exist on one system alone, and are imported only there.
PARTICULAR = {"fcntl", "grp", "msvcrt", "pwd", "resource", "termios", "winreg", "winsound"}


def imported_by(package: Path) -> Iterator[str]:
    for path in package.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module


if __name__ == "__main__":
    packages = [*screener_core.__path__, *screener_gui.__path__]
    names = {name for package in packages for name in imported_by(Path(package))} - PARTICULAR
    for name in sorted(names):
        import_module(name)
    print(f"Imported {len(names)} modules from {sys.prefix}")
