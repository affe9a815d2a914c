"""Making keys, signing policies, and opening only those that a trusted key signed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path, PureWindowsPath

import platformdirs

from screener_core.files.disk import file_error, read_bytes, write_safely
from screener_core.files.keys import (
    SHORTEST_PASSPHRASE,
    PublicKey,
    public_path,
    read_private_key,
    read_public_key,
    write_new_key,
)
from screener_core.files.policy_file import policy_of, read_document, write_document
from screener_core.files.signatures import Document, NotTrusted, digest_of, read_trusted, signed, signed_text
from screener_core.files.station_file import make_folder
from screener_core.model.faults import Fault, InputError
from screener_core.policy.policy import Policy

__all__ = [
    "SHORTEST_PASSPHRASE",
    "NotTrusted",
    "PolicyFile",
    "PublicKey",
    "check_dates",
    "date_problem",
    "export_public_key",
    "keys_folder",
    "new_key",
    "new_own_key",
    "open_policy",
    "own_keys",
    "public_path",
    "read_public_key",
    "sign_policy",
]


@dataclass(frozen=True, eq=False)
class PolicyFile:
    """A policy with the file it came from. `signer` is None if no signature was checked."""

    path: Path
    document: Document
    policy: Policy
    signer: PublicKey | None = None

    @property
    def verified(self) -> bool:
        return self.signer is not None

    @cached_property
    def digest(self) -> str:
        """Names this policy, whoever signed it."""
        return digest_of(self.document)

    @property
    def text(self) -> str:
        return signed_text(self.document)

    @property
    def version(self) -> int:
        """0 for a policy that was saved without being published."""
        return self.policy.publication.version if self.policy.publication else 0

    @property
    def valid_from(self) -> date:
        return (self.policy.publication and self.policy.publication.valid_from) or date.min

    @property
    def valid_until(self) -> date:
        """The last day on which it may run."""
        return (self.policy.publication and self.policy.publication.valid_until) or date.max


def keys_folder() -> Path:
    """Where to suggest keeping a new key: away from projects, which get shared."""
    make_folder(_keys_home())
    return _keys_home()


def _keys_home() -> Path:
    return platformdirs.user_data_path("Screener", appauthor=False) / "keys"


def own_keys() -> list[Path]:
    """The private keys in `keys_folder`."""
    return sorted(
        path.with_suffix("") for path in _keys_home().glob("*.pub") if path.with_suffix("").exists()
    )


def new_key(path: Path, passphrase: str) -> PublicKey:
    """Writes `path`, and `path`.pub for the stations. Slow on purpose, so a window calls it in a job."""
    return write_new_key(path, passphrase)


def new_own_key(name: str, passphrase: str, again: str) -> Path:
    """A new key among `own_keys`. Each fault's field is "name", "passphrase" or "again"."""
    name = name.strip()
    if not re.fullmatch(r"\w[\w -]{0,59}", name) or PureWindowsPath(name).is_reserved():
        raise InputError(Fault("Name the key with up to 60 letters, digits, spaces and hyphens.", ("name",)))
    path = keys_folder() / name
    if path.exists() or public_path(path).exists():
        raise InputError(Fault("There is a key of this name already.", ("name",)))
    if passphrase != again:
        raise InputError(Fault("The two passphrases differ.", ("again",)))
    new_key(path, passphrase)
    return path


def export_public_key(key: Path, target: Path) -> None:
    """Copy the half that stations trust. It replaces no other key, since that could not be made again."""
    wanted = read_public_key(public_path(key))
    if target.suffix.lower() != ".pub":
        raise file_error(target, "The name must end in .pub.")
    if target.exists() and target.with_suffix("").is_file() and read_public_key(target).key != wanted.key:
        raise file_error(target, "This is the public half of another key. Choose another name.")
    write_safely(target, read_bytes(public_path(key)))


def sign_policy(path: Path, key: Path, passphrase: str) -> None:
    """Signs in place, once the policy has proved sound."""
    document = open_policy(path).document
    write_document(signed(document, read_private_key(key, passphrase)), path)


def open_policy(path: Path, trusted: Sequence[PublicKey] = ()) -> PolicyFile:
    """With trusted keys, raises NotTrusted before the body is interpreted, unless one of them signed it."""
    document, signer = read_trusted(path, trusted) if trusted else (read_document(path), None)
    return PolicyFile(path, document, policy_of(document["body"], path), signer)


def date_problem(file: PolicyFile, today: date) -> str:
    """Why the policy is not valid today, or nothing."""
    if today > file.valid_until:
        return f"This policy has expired: its last day was {file.valid_until}. Ask its author for a new one."
    return f"This policy is not valid until {file.valid_from}." if today < file.valid_from else ""


def check_dates(file: PolicyFile, today: date) -> None:
    if cause := date_problem(file, today):
        raise NotTrusted(Fault(cause, file=file.path.name))
