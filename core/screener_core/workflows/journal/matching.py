"""Which of the journals' items and tests are a project's own. Ids alone do not tell: projects share them."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from screener_core.journal import chain
from screener_core.model.faults import counted, quoted
from screener_core.model.numbers import parse_number
from screener_core.model.project import Project
from screener_core.policy.policy import Policy
from screener_core.workflows.journal.ledger import Ledger


@dataclass(frozen=True)
class Match:
    """The finished items of the project's own policies, and in words what was `left_out`.

    `changed` holds, by policy, the ids of the tests that had other answers there than in the project.
    """

    ledger: Ledger
    changed: Mapping[str, set[str]]
    left_out: tuple[str, ...]


def match_journals(project: Project, ledger: Ledger) -> Match:
    finished = [one for one in ledger.records if one.status == chain.FINISHED]
    changed: dict[str, set[str]] = {}
    reasons: Counter[tuple[str, str]] = Counter()
    for digest, count in Counter(one.policy for one in finished).items():
        policy = ledger.policies[digest]
        if not _is_own(project, policy):
            what = "questions" if project.questions else "sensors"
            reasons[policy.name, f": neither its name nor the wording of its {what} is this project’s"] += (
                count
            )
            continue
        changed[digest] = set(_changed_tests(project, policy))
        if names := [quoted(one.label) for one in policy.tests.values() if one.id in changed[digest]]:
            reasons[policy.name, f", for {', '.join(names)}: the possible answers were different"] += count
    left_out = (f"{counted(count, 'item')} of {quoted(name)}{why}." for (name, why), count in reasons.items())
    own = replace(ledger, records=[one for one in finished if one.policy in changed])
    return Match(own, changed, tuple(left_out))


def _is_own(project: Project, policy: Policy) -> bool:
    """By its name or, as that can be changed on publishing, by its wording.

    A few tests may have come or gone since. One that is worded by its bare id proves nothing.
    """
    if _plain(project.name) and _plain(project.name) == _plain(policy.name):
        return True
    ours = {one.id: one.text for one in project.questions} or {one.id: one.label for one in project.sensors}
    devices = [one for one in policy.sensors if one.id == one.device]
    theirs = {one.id: one.text for one in (policy.questions if project.questions else devices)}
    shared = ours.keys() & theirs.keys()
    return (
        2 * len(shared) > max(len(ours), len(theirs))
        and all(_plain(ours[name] or name) == _plain(theirs[name]) for name in shared)
        and any(theirs[name] != name for name in shared)
    )


def _changed_tests(project: Project, policy: Policy) -> Iterator[str]:
    """Wording and order do not matter. Cuts do, since they say what a band's label means."""
    questions = {one.id: one for one in policy.questions}
    for spec in project.questions:
        if (question := questions.get(spec.id)) and (
            set(question.labels) != {one.label for one in spec.answers}
            or list(question.cuts) != [parse_number(str(cut)) for cut in spec.cuts]
        ):
            yield spec.id
    sensors = {one.id: one for one in policy.sensors}
    for device in project.sensors:
        labels = {one.label.strip() or str(number) for number, one in enumerate(device.bins, 1)}
        if labels and device.id in sensors and set(sensors[device.id].labels) != labels:
            yield device.id


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())
