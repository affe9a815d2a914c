"""A few named files in one zip archive, which has no folders."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from screener_core.files import limits
from screener_core.files.disk import file_error, read_bytes, write_safely
from screener_core.model.faults import quoted

MOST_FILES = 16
_LONGEST_NAME = 200  # In bytes. File systems stop at 255.
_UNSAFE = re.compile(r'[\0-\x1f<>:"/\\|?*#\ud800-\udfff]')
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)
_CHUNK = 1 << 20
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError)


def portable(name: str) -> str:
    """The nearest name that is one plain file on every system."""
    name = _UNSAFE.sub("_", name).strip(" .") or "file"
    while len(name.encode()) > _LONGEST_NAME:
        middle = len(name) // 2
        name = name[:middle] + name[middle + 1 :]
    return f"_{name}" if _DEVICES.match(name) else name


def write_pack(files: Mapping[str, bytes], path: Path) -> None:
    """The same files give the same bytes, so no dates are kept."""
    limits.check_bytes(path, sum(map(len, files.values())), limits.UNPACKED_BYTES, "would unpack to")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    limits.check_bytes(path, packed.tell(), limits.TABLE_BYTES, "would hold")
    write_safely(path, packed.getvalue())


class Pack:
    """An archive whose names and stated sizes have been checked. Nothing is unpacked until asked for."""

    def __init__(self, path: Path) -> None:
        self._path, data = path, read_bytes(path, limits.TABLE_BYTES)
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
        entries = self._archive.infolist()
        if len(entries) > MOST_FILES:
            raise limits.too_large(path, f"This pack holds {len(entries):,} files", str(MOST_FILES))
        limits.check_bytes(path, sum(one.file_size for one in entries), limits.UNPACKED_BYTES, "unpacks to")
        self.names = [entry.filename for entry in entries]
        for entry in entries:
            self._check(entry)

    def _check(self, entry: zipfile.ZipInfo) -> None:
        name = entry.filename
        if name != portable(name) or [one.casefold() for one in self.names].count(name.casefold()) > 1:
            raise file_error(self._path, f"{quoted(name)} cannot be a file in a pack. Ask for a new pack.")
        # Other methods unpack a block in one piece, however large it turns out.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise file_error(self._path, f"{quoted(name)} was not packed by Screener. Ask for a new pack.")

    def copy_out(self, name: str, folder: Path, most: int) -> None:
        """Never replaces a file. The archive gives no more bytes than it stated."""
        limits.check_bytes(Path(name), self._archive.getinfo(name).file_size, most, "unpacks to")
        with self._reading(), self._archive.open(name) as source, (folder / name).open("xb") as target:
            while chunk := source.read(_CHUNK):
                target.write(chunk)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except _DAMAGE:
            cause = "This is not a packed project, or it is damaged or cut short. Ask for it again."
            raise file_error(self._path, cause) from None
