"""Copies of unsaved work, kept apart from the analyst's files so that a crash does not lose it."""

import uuid
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from hashlib import sha256
from pathlib import Path

import platformdirs
from pydantic import AwareDatetime

from screener_core.files import limits
from screener_core.files.disk import file_error, read_bytes, write_safely
from screener_core.model.faults import InputError
from screener_core.model.project import Project
from screener_core.model.spec import Spec

_KEPT_AFTER_OFFER = timedelta(days=30)


class Unsaved(Spec):
    """`version` is that of the file at `path` when the work began, to notice changes made to it since."""

    project: Project
    name: str
    folder: Path
    path: Path | None = None
    example: Path | None = None
    version: str | None = None
    time: AwareDatetime
    offered: bool = False


def file_version(path: Path) -> str | None:
    """The hash of a project file, or None if it cannot be read."""
    try:
        return sha256(read_bytes(path, limits.PROJECT_BYTES)).hexdigest()
    except InputError:
        return None


def _folder() -> Path:
    return platformdirs.user_state_path("Screener", appauthor=False) / "unsaved"


def new_copy() -> Path:
    """Where one window may keep its work. Raises InputError if there is no such place."""
    try:
        _folder().mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise file_error(_folder(), f"This folder cannot be made: {error.strerror}.") from None
    return _folder() / f"{uuid.uuid4().hex}.json"


def keep(copy: Path, work: Unsaved) -> None:
    try:
        text = work.model_dump_json(exclude_defaults=True)
    except ValueError:
        raise file_error(copy, "The project holds text that no file can.") from None
    write_safely(copy, text.encode())


def discard(copy: Path) -> None:
    with suppress(OSError):
        copy.unlink()


def copies() -> dict[Path, Unsaved]:
    """All that can be read, the newest first, also those of windows that are still open."""
    found = {}
    for copy in _folder().glob("*.json"):
        with suppress(InputError, ValueError):
            work = Unsaved.model_validate_json(read_bytes(copy, 4 * limits.PROJECT_BYTES))
            if work.offered and datetime.now(UTC) - work.time > _KEPT_AFTER_OFFER:
                discard(copy)
            else:
                found[copy] = work
    return dict(sorted(found.items(), key=lambda pair: pair[1].time, reverse=True))
