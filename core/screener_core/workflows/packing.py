"""A project and its data in one file to send."""

import shutil
import tempfile
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from screener_core.files import limits
from screener_core.files.disk import file_error, read_bytes
from screener_core.files.pack import Pack, portable, write_pack
from screener_core.files.project_file import read_project, write_project
from screener_core.files.table_name import split_name
from screener_core.model.faults import quoted
from screener_core.model.project import Project
from screener_core.workflows.projects import PROJECT_SUFFIX, data_file, data_path

PACK_SUFFIX = ".screenerpack"


def pack(project: Project, folder: Path, path: Path, *, comments_from: Path | None = None) -> None:
    """Save at `path` a project whose relative paths start at `folder`, with every file that it names."""
    names: dict[Path, str] = {}
    for field in filter(project.get, project.file_fields):
        source, suffix = split_name(data_path(folder, project.get(field)))
        if (real := source.resolve()) not in names:
            names[real] = _unused(source.name, names.values())
        project = project.set(field, names[real] + suffix)
    if path.resolve() in {*names, comments_from and comments_from.resolve()}:
        raise file_error(path, "This is one of the files to be packed. Choose another name.")
    files = {portable(path.stem + PROJECT_SUFFIX): _project_bytes(project, comments_from)}
    write_pack(files | {name: read_bytes(real, limits.TABLE_BYTES) for real, name in names.items()}, path)


def _unused(name: str, taken: Iterable[str]) -> str:
    """Only the project may end in its suffix, and Windows takes "A.csv" for "a.csv"."""
    used, wanted = {one.casefold() for one in taken}, Path(portable(name))
    suffix = ".txt" if wanted.suffix.lower() == PROJECT_SUFFIX else wanted.suffix
    names = (portable(wanted.stem + (f"-{number}" if number > 1 else "") + suffix) for number in count(1))
    return next(one for one in names if one.casefold() not in used)


def _project_bytes(project: Project, comments_from: Path | None) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / f"project{PROJECT_SUFFIX}"
        write_project(project, path, comments_from)
        return path.read_bytes()


def unpack(path: Path, into_folder: Path) -> Path:
    """Unpack into a new folder within `into_folder`, named after the pack. Gives the project file.

    Nothing is overwritten, and if anything fails, nothing is left behind.
    """
    archive = Pack(path)
    projects = [name for name in archive.names if name.endswith(PROJECT_SUFFIX)]
    if len(projects) != 1:
        raise file_error(path, f"A pack holds one project, and this holds {len(projects) or 'none'}.")
    try:
        folder = _new_folder(into_folder, portable(path.stem))
        try:
            return _fill(folder, archive, projects[0], path)
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
    except OSError as error:
        reason = (error.strerror or str(error)).lower()
        raise file_error(path, f"This pack cannot be unpacked in {into_folder}: {reason}.") from None


def _new_folder(parent: Path, name: str) -> Path:
    parent.mkdir(parents=True, exist_ok=True)
    folder, number = parent / name, 1
    while folder.exists() or folder.is_symlink():
        number += 1
        folder = parent / f"{name}-{number}"
    folder.mkdir()
    return folder


def _fill(folder: Path, archive: Pack, project_name: str, path: Path) -> Path:
    for name in archive.names:
        archive.copy_out(name, folder, limits.PROJECT_BYTES if name == project_name else limits.TABLE_BYTES)
    project, inside = read_project(folder / project_name), {folder / name for name in archive.names}
    for name in filter(None, map(project.get, project.file_fields)):
        # Else a pack from elsewhere could have the project read any file on this computer.
        if data_file(folder, name) not in inside:
            raise file_error(path, f"Its project reads {quoted(name)}, which is not in the pack.")
    return folder / project_name
