"""Reading files with errors that people can act on, and writing them so that nothing is lost."""

import os
import shutil
import uuid
from contextlib import suppress
from pathlib import Path

from screener_core.files import limits
from screener_core.files.encodings import STRAY_BYTES, encoding_of
from screener_core.model.faults import Fault, InputError


def file_error(path: Path, cause: str, place: str = "") -> InputError:
    return InputError(Fault(cause, place=place, file=path.name or str(path)))


def read_bytes(path: Path, most: int = limits.POLICY_BYTES) -> bytes:
    try:
        if path.is_dir():  # Windows would call it a matter of permission.
            raise file_error(path, "This is a folder, not a file.")
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            limits.check_bytes(path, size, most)
            # A pipe does not tell its size.
            data = file.read() if size else file.read(most + 1)
        limits.check_bytes(path, len(data), most)
        return data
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
    text = data.decode(encoding_of(data), STRAY_BYTES)
    require_text(text, path)
    return text.lstrip("\ufeff").removesuffix("\x1a")


def require_text(text: str, path: Path) -> None:
    if "\0" in text:
        raise file_error(path, "This is not a text file, or it is damaged.")


def write_safely(path: Path, data: bytes) -> None:
    """Write aside, sync, then rename: if anything fails, the old file is still whole."""
    target = path.resolve()
    aside = target.with_name(f".{uuid.uuid4().hex}.saving")
    try:
        if target.exists() and not (target.is_file() or target.is_dir()):
            raise OSError("it is a device or a pipe, which saving would replace")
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
