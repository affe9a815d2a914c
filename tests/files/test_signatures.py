import json
import os

import pytest

from screener_core.files import keys
from screener_core.model.faults import InputError
from screener_core.workflows.publishing.signing import (
    NotTrusted,
    new_key,
    open_policy,
    read_public_key,
    sign_policy,
)
from tests.journal.sites import PHRASE, published, quick_passphrases  # noqa: F401


@pytest.fixture
def ours(tmp_path):
    return new_key(tmp_path / "ours", PHRASE)


@pytest.fixture
def policy(tmp_path, ours):
    return published(tmp_path, key=tmp_path / "ours")


def test_a_key_opens_only_with_its_passphrase_however_accents_were_typed(tmp_path):
    key = new_key(tmp_path / "k", "caf\u00e9 au lait")
    assert keys.public_half(keys.read_private_key(tmp_path / "k", "cafe\u0301 au lait"), "k") == key
    assert read_public_key(tmp_path / "k.pub") == key
    assert os.name == "nt" or (tmp_path / "k").stat().st_mode & 0o077 == 0
    with pytest.raises(InputError, match="does not open"):
        keys.read_private_key(tmp_path / "k", "cafe au lait")


def test_slips_with_keys_are_explained_and_lose_nothing(tmp_path, ours, policy):
    before = (tmp_path / "ours").read_bytes()
    for slip, said in (
        (lambda: new_key(tmp_path / "ours", PHRASE), "exists already"),
        (lambda: new_key(tmp_path / "new", "short"), "at least 8"),
        (lambda: new_key(tmp_path / "no" / "new", PHRASE), "cannot be saved"),
        (lambda: read_public_key(tmp_path / "ours"), "private key"),
        (lambda: read_public_key(policy), "not an Ed25519"),
        (lambda: sign_policy(policy, tmp_path / "ours.pub", PHRASE), "public half"),
        (lambda: sign_policy(policy, policy, PHRASE), "not a key"),
    ):
        with pytest.raises(InputError, match=said):
            slip()
    assert (tmp_path / "ours").read_bytes() == before


def test_layout_may_change_and_a_second_key_may_sign(tmp_path, ours, policy):
    theirs = new_key(tmp_path / "theirs", PHRASE)
    with pytest.raises(NotTrusted, match="not signed with a key that is trusted"):
        open_policy(policy, [theirs])
    sign_policy(policy, tmp_path / "theirs", PHRASE)
    policy.write_bytes(json.dumps(json.loads(policy.read_bytes()), indent=4).replace("\n", "\r\n").encode())
    assert [open_policy(policy, [key]).signer for key in (ours, theirs)] == [ours, theirs]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"version": 1', '"version": 2'),
        ('"root"', '"nonsense"'),
        ('"format": 1', '"format": 7'),
        ("]\n}", ""),
    ],
)
def test_a_changed_policy_is_refused_before_its_body_is_read(policy, ours, old, new, monkeypatch):
    monkeypatch.setattr(
        "screener_core.workflows.publishing.signing.policy_of", lambda *_: pytest.fail("it was read")
    )
    text = policy.read_text(encoding="utf-8")
    assert old in text
    policy.write_text(text.replace(old, new), encoding="utf-8")
    with pytest.raises(NotTrusted):
        open_policy(policy, [ours])


@pytest.mark.parametrize("signatures", [[], None, 5, [5], [{"key": 5}], "KEY"])
def test_malformed_signatures_are_no_signatures(policy, ours, signatures):
    signatures = [{"key": ours.key, "signature": "zz"}] if signatures == "KEY" else signatures
    policy.write_text(json.dumps(json.loads(policy.read_bytes()) | {"signatures": signatures}))
    with pytest.raises(NotTrusted):
        open_policy(policy, [ours])
