"""The projects that were last opened or saved, newest first."""

from pathlib import Path

from PySide6.QtCore import QSettings

_KEY = "recent_projects"
_MOST = 8


def recent_projects() -> list[Path]:
    stored = QSettings().value(_KEY)
    # A settings file gives a list of one back as a bare string.
    names = stored if isinstance(stored, list) else [stored]
    return [Path(name) for name in names if name and isinstance(name, str)]


def remember(path: Path) -> None:
    _store([path, *_others(path)])


def forget(path: Path) -> None:
    _store(_others(path))


def forget_all() -> None:
    _store([])


def _others(path: Path) -> list[Path]:
    return [other for other in recent_projects() if other != path]


def _store(paths: list[Path]) -> None:
    QSettings().setValue(_KEY, [str(path) for path in paths[:_MOST]])
