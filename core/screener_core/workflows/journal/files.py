"""What the checkpoint and the analyst both need from a journal: its policies, and its items by number."""

from functools import lru_cache

from screener_core.files.policy_file import policy_of
from screener_core.journal.chain import Body
from screener_core.journal.database import JournalError, damaged
from screener_core.journal.items import Item, Policies, stages
from screener_core.journal.reader import Reader
from screener_core.journal.store import Journal
from screener_core.model.faults import InputError
from screener_core.policy.policy import Policy
from screener_core.workflows.publishing.signing import PolicyFile


def policies_in(reader: Reader) -> Policies:
    @lru_cache(maxsize=8)
    def policy(digest: str) -> Policy:
        return policy_of(reader.policy(digest)["body"], reader.path)

    return policy


def history_of(reader: Reader, number: int, policies: Policies) -> list[tuple[Body, Item]]:
    """Each of an item's events, with the item as it stood afterwards."""
    events = reader.events_of(number)
    try:
        return list(zip(events, stages(events, policies), strict=True))
    except JournalError:
        raise
    except (LookupError, TypeError, ValueError, InputError):
        raise damaged(reader.path, f"the events of item {number} do not fit together") from None


def keep_policy(journal: Journal, file: PolicyFile) -> None:
    """Journal the policy that items will run under from here on, unless it is the last one noted."""
    signer = file.signer.fingerprint if file.signer else None
    last = journal.latest("policy") or {}
    if (last.get("policy"), last.get("signer")) != (file.digest, signer):
        about = {"name": file.policy.name, "version": file.version, "signer": signer}
        journal.adopt(file.text, about)
