"""A journal's events and findings in plain words."""

from collections.abc import Sequence
from dataclasses import dataclass

from screener_core.journal import chain, items
from screener_core.journal.chain import Body
from screener_core.journal.drift import Comparison, Share
from screener_core.journal.items import Item
from screener_core.journal.records import Inspection
from screener_core.model.faults import counted, quoted
from screener_core.policy.policy import Policy
from screener_core.policy.screening import Screening
from screener_core.workflows.words import percent

_PLAIN = {
    items.DREW: "The draw was made.",
    items.WENT_BACK: "Went back.",
    items.STARTED_OVER: "Started over.",
    items.RESTORED: "Brought the abandoned answers back.",
    chain.LAPSED: "Never used.",
}


@dataclass(frozen=True)
class Moment:
    """One line of a replay. `notable` marks what a supervisor should see."""

    at: str
    kind: str
    text: str
    screening: Screening
    notable: bool = False


def title_of(policy: Policy) -> str:
    return f"{policy.name}, version {policy.publication.version}" if policy.publication else policy.name


def moments(history: Sequence[tuple[Body, Item]], inspection: Inspection | None) -> list[Moment]:
    found, withdrawn = [], 0
    for event, item in history:
        text, notable = _said(event, item), event["kind"] in (chain.OVERRIDDEN, chain.VOIDED)
        if len(item.withdrawn) > withdrawn:
            text, notable = f"{text[:-1]} after the verdict {_word(item, item.withdrawn[-1])}.", True
        withdrawn = len(item.withdrawn)
        found.append(Moment(event["at"], event["kind"], text, item.screening, notable))
    if inspection:
        text = f"The full inspection found it {'a threat' if inspection.threat else 'harmless'}."
        text = f"{text} {inspection.note}".strip()
        found.append(Moment(inspection.at, chain.INSPECTED, text, found[-1].screening, inspection.threat))
    return found


def _said(event: Body, item: Item) -> str:
    policy, reason = item.screening.policy, f": {event['reason']}" if event.get("reason") else "."
    by = f" by {item.operator}" if item.operator else ""
    if "test" in event:
        test = policy.tests.get(event["test"])
        asked = test.label if test else event["test"]
        return f"{asked}{'' if asked.endswith('?') else ':'} {event.get('answer', 'no answer')}"
    plan = f", without {item.without}" if item.without else ""
    said = _PLAIN | {
        chain.BEGUN: f"Begun{by} under {title_of(policy)}{plan}.",
        chain.REFERENCED: f"Reference: {item.reference}",
        chain.DECIDED: f"Verdict: {_word(item, item.verdict)}.",
        chain.OVERRIDDEN: f"Overridden to {_word(item, item.verdict)}{by}{reason}",
        chain.PARKED: f"Parked{reason}",
        chain.RESUMED: f"Resumed{by}.",
        chain.FINISHED: f"Finished as {_word(item, item.verdict)}.",
        chain.VOIDED: f"Voided{reason}",
    }
    return said[event["kind"]]


def _word(item: Item, verdict: str | None) -> str:
    return item.screening.policy.verdicts[verdict].word if verdict else ""


def headline(comparison: Comparison) -> str:
    """The sentence that a comparison opens with."""
    plan = f", without {comparison.without}" if comparison.without else ""
    under = f"{counted(comparison.items, 'item')} under {title_of(comparison.policy)}{plan}"
    if alerts := comparison.alerts:
        return (
            f"{under}: more drift than chance explains. {alert(min(alerts, key=lambda one: one.by_chance))}"
        )
    return f"{under}: no drift beyond what chance or missing answers explain."


def alert(share: Share) -> str:
    what = "was the verdict for" if share.kind == "verdict" else "was used for"
    observed, promised = percent(share.observed), percent(share.promised)
    return f"{quoted(share.label)} {what} {observed} of items, against {promised} promised."
