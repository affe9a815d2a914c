"""A station's settings, as they are kept on its disk."""

import hmac
import secrets
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from screener_core.files import keys
from screener_core.files.disk import file_error, read_bytes, write_safely
from screener_core.files.keys import PublicKey

References = Literal["off", "optional", "required"]
_Hex = Annotated[str, Field(pattern="^([0-9a-f]{2})+$")]


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Lock(_Stored):
    """Tells whether a passphrase is right, without holding it."""

    salt: _Hex
    effort: Annotated[int, Field(ge=1, le=keys.MOST_EFFORT)]
    hash: _Hex

    @classmethod
    def of(cls, passphrase: str) -> "Lock":
        keys.check_passphrase(passphrase)
        salt, effort = secrets.token_bytes(16), keys.EFFORT
        return cls(salt=salt.hex(), effort=effort, hash=keys.stretched(passphrase, salt, effort).hex())

    def opens_with(self, passphrase: str) -> bool:
        tried = keys.stretched(passphrase, bytes.fromhex(self.salt), self.effort)
        return hmac.compare_digest(tried.hex(), self.hash)


class Settings(_Stored):
    """`policy` and `successor` are digests. `versions` has the highest version run, by policy name.

    A successor that waits takes over when the policy expires, and any other on its own first day.
    """

    format: Literal[1] = 1
    name: str = ""
    references: References = "off"
    language: str = ""
    slow_scanner: bool = False
    full_screen: bool = False
    journal: str = ""
    keep_days: Annotated[int, Field(ge=1, le=36500)] | None = None
    trusted: tuple[PublicKey, ...] = ()
    lock: Lock | None = None
    policy: _Hex | None = None
    successor: _Hex | None = None
    successor_waits: bool = False
    versions: dict[str, int] = {}

    @field_validator("trusted")
    @classmethod
    def _whole_keys(cls, trusted: tuple[PublicKey, ...]) -> tuple[PublicKey, ...]:
        if any(len(bytes.fromhex(one.key)) != 32 for one in trusted):
            raise ValueError("a key is cut short")
        return trusted


def read_settings(path: Path) -> Settings:
    """Damaged settings are refused. Starting afresh would quietly drop the trusted keys."""
    if not path.exists():
        return Settings()
    try:
        return Settings.model_validate_json(read_bytes(path))
    except ValidationError as error:
        cause = (
            "The station's settings are damaged, or come from a newer Screener. "
            f"Restore this file in {path.parent}, or remove it and set the station up again."
        )
        raise file_error(path, cause, ".".join(map(str, error.errors()[0]["loc"]))) from None


def write_settings(settings: Settings, path: Path) -> None:
    make_folder(path.parent)
    write_safely(path, settings.model_dump_json(indent=1).encode() + b"\n")


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise file_error(folder, f"This folder cannot be made: {str(error.strerror).lower()}.") from None
