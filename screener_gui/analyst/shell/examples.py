"""The examples that ship with Screener: every project file in their folder."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

from screener_core.workflows.projects import PROJECT_SUFFIX, open_project
from screener_resources import EXAMPLES


@dataclass(frozen=True)
class Example:
    path: Path
    name: str
    description: str


@cache
def examples() -> tuple[Example, ...]:
    paths = sorted(EXAMPLES.glob(f"*{PROJECT_SUFFIX}"))
    return tuple(Example(path, open_project(path).name, _first_comment(path)) for path in paths)


def is_example(path: Path) -> bool:
    return path.resolve().parent == EXAMPLES.resolve()


def _first_comment(path: Path) -> str:
    return path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
