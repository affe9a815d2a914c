"""Publishing policies and opening them. The checkpoint loads this, so it imports no study."""

from pathlib import Path

from screener_core.files.disk import write_safely
from screener_core.files.policy_file import read_policy, write_policy
from screener_core.policy.policy import Policy

POLICY_SUFFIX = ".policy"


def load_policy(path: str | Path) -> Policy:
    return read_policy(Path(path))


def save_policy(policy: Policy, path: str | Path) -> None:
    write_policy(policy, Path(path))


def save_export(data: bytes, path: Path) -> None:
    """Write a picture or a table without risk to a file that is there already."""
    write_safely(path, data)
