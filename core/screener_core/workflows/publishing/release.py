"""Publishing: giving a solved policy its name, version, dates and signature."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from screener_core.files.disk import file_error
from screener_core.files.keys import read_private_key
from screener_core.files.policy_file import FORMAT, KIND, body_of, read_policy, write_document
from screener_core.files.signatures import Document, signed
from screener_core.model.faults import Fault, Findings, InputError
from screener_core.policy.extending import asking_everything_of
from screener_core.policy.nodes import Draw, Finish
from screener_core.policy.policy import Policy, Promise, Publication
from screener_core.workflows.publishing.changes import changes
from screener_core.workflows.words import percent

__all__ = [
    "Draft",
    "Release",
    "changes",
    "check_draft",
    "draft_for",
    "last_version_at",
    "later_of",
    "prepare",
    "publish",
    "read_day",
    "release",
]


@dataclass(frozen=True)
class Draft:
    """What the author fills in. Both dates count as valid days.

    `fair_share` of the items answer every question, so that the journals can update the project.
    `note` goes ahead of the changes that are found by comparing.
    """

    name: str
    version: int = 1
    author: str = ""
    valid_from: date | None = None
    valid_until: date | None = None
    fair_share: float = 0.0
    note: str = ""


def read_day(typed: str) -> date | None:
    """None for nothing. Only the year may come first: 03/04 is another day in another country."""
    if not typed.strip():
        return None
    if match := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", typed.strip()):
        with suppress(ValueError):
            return date(*map(int, match.groups()))
    raise InputError(Fault("Type a day as year-month-day, such as 2031-12-31."))


def last_version_at(path: Path) -> Policy | None:
    """The policy that publishing to this path would replace, if there is one."""
    try:
        return read_policy(path)
    except InputError:
        return None


def later_of(known: Policy | None, replaced: Policy | None) -> Policy | None:
    """The version that a new one follows: the one known, unless the file to replace holds a later one."""
    if not (known and known.publication):
        return replaced if replaced and replaced.publication else known
    if replaced and replaced.publication and replaced.name == known.name:
        return replaced if replaced.publication.version >= known.publication.version else known
    return known


def draft_for(policy: Policy, previous: Policy | None = None) -> Draft:
    """What to offer the author: the last version's name, author and fair share, and the next number."""
    if previous and previous.publication:
        last, share = previous.publication, 0.0 if _fair_share(policy) else _fair_share(previous)
        return Draft(
            previous.name, last.version + 1, last.author, fair_share=share if policy.questions else 0.0
        )
    return Draft(policy.name)


def prepare(
    policy: Policy, draft: Draft, previous: Policy | None = None, today: date | None = None
) -> Policy:
    """The policy as it would be published, to preview. Each fault's field names a field of the Draft."""
    today = today or date.today()
    check_draft(policy, draft, previous, today)
    if draft.fair_share:
        policy = _with_fair_sample(policy, draft.fair_share)
    policy = replace(policy, name=draft.name.strip())
    said = (" ".join(draft.note.split()),) if draft.note.strip() else ()
    publication = Publication(
        version=draft.version,
        author=draft.author.strip(),
        published=today,
        valid_from=draft.valid_from,
        valid_until=draft.valid_until,
        changes=said + (changes(previous, policy) if previous else ()),
    )
    return replace(policy, publication=publication)


@dataclass(frozen=True, eq=False)
class Release:
    """A policy that is ready for its file, signed with `key` if there is one."""

    policy: Policy
    document: Document
    path: Path
    key: Path | None

    def write(self) -> None:
        write_document(self.document, self.path)


def release(
    policy: Policy,
    draft: Draft,
    path: Path,
    *,
    key: Path | None = None,
    passphrase: str = "",
    previous: Policy | None = None,
    today: date | None = None,
) -> Release:
    """All of publishing but the writing. Opening a key is slow: use a job.

    `previous` is the last version, and by default the one at `path`.
    """
    replaced = last_version_at(path)
    if replaced is None and path.is_file() and path.stat().st_size:
        raise file_error(path, "This file is not a policy, so publishing will not replace it.")
    published = prepare(policy, draft, later_of(previous, replaced), today)
    document = {"kind": KIND, "format": FORMAT, "body": body_of(published), "signatures": []}
    return Release(
        published, signed(document, read_private_key(key, passphrase)) if key else document, path, key
    )


def publish(policy: Policy, draft: Draft, path: Path, **options: Any) -> Policy:
    """Takes the options of `release`. On any fault, the file at `path` is left as it was."""
    ready = release(policy, draft, path, **options)
    ready.write()
    return ready.policy


def _fair_share(policy: Policy) -> float:
    root = policy.nodes[policy.root]
    ways = zip(root.shares, root.then, strict=True) if isinstance(root, Draw) else [(1.0, policy.root)]
    return sum(share for share, at in ways if policy.nodes[at] == Finish(everything=True))


def _with_fair_sample(policy: Policy, share: float) -> Policy:
    def promised(promise: Promise | None) -> Promise | None:
        return promise and _asking_more(promise, policy, share)

    fallbacks = {name: replace(one, promise=promised(one.promise)) for name, one in policy.fallbacks.items()}
    return replace(asking_everything_of(policy, share), promise=promised(policy.promise), fallbacks=fallbacks)


def _asking_more(promise: Promise, policy: Policy, share: float) -> Promise:
    """The sample's extra questions belong in the promise, or the journals would show them as drift.

    A policy does not say how often a conditional question applies. Its cost is counted in full, and its
    load is no longer promised.
    """
    loads, cost = dict(promise.figures.loads), promise.figures.cost
    for question in policy.questions:
        more = share * (1 - loads.get(question.id, 0.0))
        cost += more * policy.prices[question.id]
        loads[question.id] = loads.get(question.id, 0.0) + more
    conditional = {question.id for question in policy.questions if question.only_if}
    return replace(
        promise,
        figures=replace(
            promise.figures, cost=cost, loads={k: v for k, v in loads.items() if k not in conditional}
        ),
        status="bounded" if promise.status == "optimal" else promise.status,
        rests_on=f"{promise.rests_on}, with {percent(share)} of items asked everything",
    )


def check_draft(policy: Policy, draft: Draft, previous: Policy | None, today: date) -> None:
    """Quick, where `prepare` may not be. Raises InputError."""
    found = Findings()
    if not draft.name.strip():
        found.fault(("name",), "The policy needs a name.")
    if not draft.author.strip():
        found.fault(("author",), "Say who publishes this policy.")
    last = previous.publication if previous and previous.name == draft.name.strip() else None
    if draft.version <= (last.version if last else 0):
        cause = f"Version {last.version} is out already. Choose a higher number." if last else ""
        found.fault(("version",), cause or "Versions are counted from 1.")
    if draft.valid_until and draft.valid_until < max(today, draft.valid_from or today):
        found.fault(("valid_until",), "The last day has passed, or comes before the first day.")
    if not 0 <= draft.fair_share <= 1:
        found.fault(("fair_share",), "The share that answers everything is from 0% to 100%.")
    elif draft.fair_share and not policy.questions:
        found.fault(("fair_share",), "This policy has no questions to ask of a fair sample.")
    elif draft.fair_share and _fair_share(policy):
        found.fault(("fair_share",), "This policy has a fair sample already.")
    if found.faults:
        raise InputError(*found.faults)
