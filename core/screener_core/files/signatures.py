"""Signing a policy file, and checking its signatures before its body is interpreted."""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from screener_core.files.disk import read_bytes
from screener_core.files.keys import PublicKey, public_half
from screener_core.files.policy_file import read_document
from screener_core.model.faults import Fault, InputError

Document = dict[str, Any]


class NotTrusted(InputError):
    """A policy that may not run here: it is unsigned, changed, a stranger's, or outside its dates."""


def signed_text(document: Document) -> str:
    """All but the signatures. Layout and line ends may change in transit; values and their order may not."""
    parts = {name: part for name, part in document.items() if name != "signatures"}
    return json.dumps(parts, separators=(",", ":"))


def digest_of(document: Document) -> str:
    return hashlib.sha256(signed_text(document).encode()).hexdigest()


def signed(document: Document, private: Ed25519PrivateKey) -> Document:
    """A copy with this key's signature, beside those of other keys that still hold."""
    message, key = signed_text(document).encode(), public_half(private).key
    others = [one for one in _signatures(document) if one.get("key") != key and _holds(one, message)]
    own = {"algorithm": "ed25519", "key": key, "signature": private.sign(message).hex()}
    return {**document, "signatures": [*others, own]}


def read_trusted(path: Path, trusted: Sequence[PublicKey]) -> tuple[Document, PublicKey]:
    """The file's outer parts, and the trusted key that signed them."""
    read_bytes(path)  # A file that is not there is a slip, and no matter of trust.
    try:
        document = read_document(path)
    except InputError as error:
        raise NotTrusted(*error.faults) from None
    message, signatures = signed_text(document).encode(), _signatures(document)
    claimed = [(one, key) for one in signatures for key in trusted if one.get("key") == key.key]
    for signature, key in claimed:
        if _holds(signature, message):
            return document, key
    if claimed:
        cause = "This policy has changed since it was signed. Get a fresh copy from its author."
    elif signatures:
        cause = "This policy was not signed with a key that is trusted here."
    else:
        cause = "This policy is not signed, and only signed policies may run here."
    raise NotTrusted(Fault(cause, file=path.name))


def _signatures(document: Document) -> list[dict[str, Any]]:
    listed = document.get("signatures")
    return [one for one in listed if isinstance(one, dict)] if isinstance(listed, list) else []


def _holds(signature: dict[str, Any], message: bytes) -> bool:
    try:
        key = Ed25519PublicKey.from_public_bytes(bytes.fromhex(signature["key"]))
        key.verify(bytes.fromhex(signature["signature"]), message)
    except (InvalidSignature, KeyError, TypeError, ValueError):
        return False
    return True
