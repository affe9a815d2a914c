"""Opening, checking and saving projects."""

import os
import threading
from dataclasses import replace
from functools import lru_cache
from pathlib import Path, PurePath

from screener_core.files import limits
from screener_core.files.disk import read_bytes, write_safely
from screener_core.files.project_file import located, read_project, write_project
from screener_core.files.table_name import split_name
from screener_core.files.tables import ReadFile, read_file
from screener_core.model.faults import InputError
from screener_core.model.problem import Problem, Review, review
from screener_core.model.project import Project
from screener_core.model.table import Table

PROJECT_SUFFIX = ".screener"
# The check of a project and a preview often want the same file at once: one reads it, the other waits.
_READING = threading.Lock()


def open_project(path: Path) -> Project:
    """The project as typed. It may still have faults, which `review_project` finds."""
    return read_project(path)


def review_project(project: Project, folder: Path) -> Review:
    """Check a project whose relative paths start at `folder`."""
    return review(project, lambda name: open_table(data_path(folder, name)))


def load_problem(path: str | Path) -> Problem:
    """The checked problem in a project file, or an InputError with all its faults."""
    path = Path(path)
    found = review_project(read_project(path), path.parent)
    if found.problem is None:
        raise InputError(*located(found.faults, path))
    # A file's name from an older system may hold bytes that are no text, and that no policy could store.
    name = found.problem.name or path.stem.encode(errors="replace").decode()
    return replace(found.problem, name=name, warnings=located(found.warnings, path))


def data_path(folder: Path, name: str) -> Path:
    """Projects travel between systems, so a backslash separates folders everywhere."""
    return folder / name.replace("\\", "/")


def data_file(folder: Path, name: str) -> Path:
    """The file on disk, without the sheet or corrections that its name may end in."""
    return split_name(data_path(folder, name))[0]


def open_table(path: Path) -> Table:
    return open_file(path).table


def open_file(path: Path) -> ReadFile:
    """Editors check the project after every edit, so a file is read again only when it has changed."""
    try:
        status = split_name(path)[0].stat()
    except (OSError, ValueError):
        return read_file(path)
    with _READING:
        return _remembered(str(path.absolute()), status.st_mtime_ns, status.st_ctime_ns, status.st_size)


@lru_cache(maxsize=4)
def _remembered(path: str, *_version: int) -> ReadFile:
    return read_file(Path(path))


def save_project(
    project: Project, folder: Path, path: Path, *, comments_from: Path | None = None, copy_data: bool = False
) -> None:
    """Save at `path` a project whose relative paths start at `folder`, so that they still hold there.

    `copy_data` puts copies of its data files beside it, as suits an example that lives with the program.
    """
    for field in project.file_fields:
        name = project.get(field)
        source, suffix = split_name(data_path(folder, name))
        if name and copy_data and not Path(name).is_absolute():
            source = _copied(source, path.parent)
        if name:
            project = project.set(field, _relative(source, path.parent) + suffix)
    write_project(project, path, comments_from)


def _copied(source: Path, folder: Path) -> Path:
    data, target, number = read_bytes(source, limits.TABLE_BYTES), folder / source.name, 1
    while target.exists() and read_bytes(target, limits.TABLE_BYTES) != data:
        number += 1
        target = folder / f"{source.stem}-{number}{source.suffix}"
    write_safely(target, data)
    return target


def _relative(path: Path, folder: Path) -> str:
    try:
        return PurePath(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # On Windows, no relative path leads to another drive.
        return path.absolute().as_posix()
