"""Ed25519 key files, and the slow hash behind every passphrase."""

import hashlib
import json
import os
import secrets
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from cryptography.exceptions import InvalidTag, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from screener_core.files.disk import file_error, read_bytes, write_safely
from screener_core.model.faults import Fault, InputError

KIND = "screener private key"
FORMAT = 1
SHORTEST_PASSPHRASE = 8
EFFORT = 17
"""scrypt's cost, as a power of two. It takes 128 MB."""
MOST_EFFORT = 19


@dataclass(frozen=True)
class PublicKey:
    """`key` is its 32 bytes in hexadecimal. `name` is for people, and proves nothing."""

    key: str
    name: str = ""

    @property
    def fingerprint(self) -> str:
        """Short enough to compare over the telephone."""
        return hashlib.sha256(bytes.fromhex(self.key)).digest()[:12].hex(" ", 2).upper()


def check_passphrase(passphrase: str) -> None:
    if len(passphrase.strip()) < SHORTEST_PASSPHRASE:
        cause = f"A passphrase needs at least {SHORTEST_PASSPHRASE} characters. A few words serve well."
        raise InputError(Fault(cause, ("passphrase",)))


def stretched(passphrase: str, salt: bytes, effort: int) -> bytes:
    if not 1 <= effort <= MOST_EFFORT:
        raise ValueError("the effort is out of range")
    # Keyboards differ in how they compose accents.
    typed = unicodedata.normalize("NFKC", passphrase).encode(errors="surrogatepass")
    return hashlib.scrypt(typed, salt=salt, n=2**effort, r=8, p=1, maxmem=2**30, dklen=32)


def public_path(path: Path) -> Path:
    return path.with_name(f"{path.name}.pub")


def public_half(private: Ed25519PrivateKey, name: str = "") -> PublicKey:
    return PublicKey(private.public_key().public_bytes_raw().hex(), name)


def write_new_key(path: Path, passphrase: str) -> PublicKey:
    """Writes `path` and `path`.pub, and replaces neither: a lost key cannot be made again."""
    check_passphrase(passphrase)
    if path.exists() or public_path(path).exists():
        taken = path if path.exists() else public_path(path)
        raise file_error(taken, "This exists already, and a key replaces nothing. Choose another name.")
    private = Ed25519PrivateKey.generate()
    _write_for_owner(path, _sealed(private, passphrase))
    pem = serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo
    try:
        write_safely(public_path(path), private.public_key().public_bytes(*pem))
    except InputError:
        path.unlink()
        raise
    return public_half(private, path.name)


def _sealed(private: Ed25519PrivateKey, passphrase: str) -> bytes:
    # The usual PEM encryption stretches a passphrase too little to slow down guessing.
    salt, nonce = secrets.token_bytes(16), secrets.token_bytes(12)
    sealed = AESGCM(stretched(passphrase, salt, EFFORT)).encrypt(nonce, private.private_bytes_raw(), None)
    parts = {"salt": salt.hex(), "nonce": nonce.hex(), "sealed": sealed.hex()}
    return json.dumps({"kind": KIND, "format": FORMAT, "effort": EFFORT, **parts}, indent=1).encode() + b"\n"


def _write_for_owner(path: Path, data: bytes) -> None:
    try:
        os.close(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600))
    except OSError as error:
        raise file_error(path, f"The key cannot be saved: {str(error.strerror).lower()}.") from None
    try:
        write_safely(path, data)
    except InputError:
        with suppress(OSError):
            path.unlink()
        raise


def read_private_key(path: Path, passphrase: str) -> Ed25519PrivateKey:
    data = read_bytes(path)
    if b"PUBLIC KEY" in data:
        raise file_error(path, "This is the public half of a key. Sign with the file that has no .pub.")
    try:
        stored = json.loads(data)
        if (stored["kind"], stored["format"]) != (KIND, FORMAT):
            raise ValueError
        salt, nonce, sealed = (bytes.fromhex(stored[part]) for part in ("salt", "nonce", "sealed"))
        secret = AESGCM(stretched(passphrase, salt, stored["effort"])).decrypt(nonce, sealed, None)
        return Ed25519PrivateKey.from_private_bytes(secret)
    except InvalidTag:
        cause = "The passphrase does not open this key."
        raise InputError(Fault(cause, ("passphrase",), file=path.name)) from None
    except (ValueError, KeyError, TypeError, RecursionError):
        raise file_error(path, "This is not a key that this Screener can read, or it is damaged.") from None


def read_public_key(path: Path) -> PublicKey:
    data = read_bytes(path)
    if KIND.encode() in data:
        raise file_error(path, f"This is a private key. Keep it to yourself, and use {path.name}.pub here.")
    with suppress(ValueError, UnsupportedAlgorithm):
        if isinstance(key := serialization.load_pem_public_key(data), Ed25519PublicKey):
            return PublicKey(key.public_bytes_raw().hex(), path.name.removesuffix(".pub"))
    raise file_error(path, "This is not an Ed25519 public key. Choose the .pub file of a key.")
