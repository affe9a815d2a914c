"""Making keys, signing policies, and opening only those that a trusted key signed."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path

import platformdirs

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
from screener_core.model.faults import Fault
from screener_core.policy.policy import Policy

__all__ = [
    "SHORTEST_PASSPHRASE",
    "NotTrusted",
    "PolicyFile",
    "PublicKey",
    "check_dates",
    "date_problem",
    "keys_folder",
    "new_key",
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
    folder = platformdirs.user_data_path("Screener", appauthor=False) / "keys"
    make_folder(folder)
    return folder


def own_keys() -> list[Path]:
    """The private keys in `keys_folder`."""
    return sorted(
        path.with_suffix("") for path in keys_folder().glob("*.pub") if path.with_suffix("").exists()
    )


def new_key(path: Path, passphrase: str) -> PublicKey:
    """Writes `path`, and `path`.pub for the stations. Slow on purpose, so a window calls it in a job."""
    return write_new_key(path, passphrase)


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
