"""Publishing policies and opening them. The checkpoint loads this, so it imports no study."""

from contextlib import suppress
from pathlib import Path

from screener_core.files.disk import file_error, write_safely
from screener_core.files.policy_file import is_other_than_policy, read_policy, write_policy
from screener_core.policy.policy import Policy

POLICY_SUFFIX = ".policy"


def load_policy(path: str | Path) -> Policy:
    return read_policy(Path(path))


def save_policy(policy: Policy, path: str | Path) -> None:
    write_policy(policy, Path(path))


def check_place_for_policy(path: Path) -> None:
    """A command has nobody to ask before it replaces a file, and a slip could name the data or a key."""
    # A place that cannot even be looked at gets its message from the saving.
    with suppress(OSError):
        if path.is_dir():
            raise file_error(path, "This is a folder, not a file.")
        if not (folder := path.resolve().parent).is_dir():
            raise file_error(path, f"The file cannot be saved in {folder}: there is no such folder.")
        if path.suffix != POLICY_SUFFIX and is_other_than_policy(path):
            raise file_error(path, "This file is not a policy, and would be lost. Choose another name.")


def save_export(data: bytes, path: Path) -> None:
    """Write a picture or a table without risk to a file that is there already."""
    write_safely(path, data)
