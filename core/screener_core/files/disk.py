"""Reading files with errors that people can act on, and writing them so that nothing is lost."""

import codecs
import os
import re
import shutil
import uuid
from contextlib import suppress
from pathlib import Path

from screener_core.model.faults import Fault, InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def file_error(path: Path, cause: str, place: str = "") -> InputError:
    return InputError(Fault(cause, place=place, file=path.name))


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise file_error(
            path, f"There is no such file in {os.path.normpath(path.absolute().parent)}."
        ) from None
    except (OSError, ValueError) as error:
        raise file_error(path, f"The file cannot be read: {_reason(error)}.") from None


def _reason(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()


def decode(data: bytes, path: Path) -> str:
    """Text in whatever encoding it was saved, without its byte-order mark."""
    try:
        text = data.decode(_wide_encoding(data) or "utf-8")
    except UnicodeDecodeError:
        text = _decode_legacy(data)
    if "\0" in text:
        raise file_error(path, "This is not a text file.")
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:2000]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return None


def _decode_legacy(data: bytes) -> str:
    """Guessing goes wrong on a few accents, so it is kept for scripts whose whole words are not ASCII."""
    data = data.removeprefix(codecs.BOM_UTF8)
    if re.search(rb"[\x80-\xff]{4}", data) or re.search(rb"[\x81\x8d\x8f\x90\x9d]", data):
        from charset_normalizer import from_bytes

        if (best := from_bytes(data).best()) is not None:
            return str(best)
    return data.decode("cp1252", errors="replace")


def write_safely(path: Path, data: bytes) -> None:
    """Write aside, sync, then rename: if anything fails, the old file is still whole."""
    target = path.resolve()
    aside = target.with_name(f".{uuid.uuid4().hex}.saving")
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError("it is read-only")
        with aside.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, aside)
        aside.replace(target)
    except OSError as error:
        with suppress(OSError):
            aside.unlink()
        raise file_error(path, f"The file cannot be saved in {target.parent}: {_reason(error)}.") from None
    _sync_folder(target.parent)


def _sync_folder(folder: Path) -> None:
    # Windows and some network drives cannot open a folder. The file itself is on disk by now.
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
