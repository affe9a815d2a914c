"""What changed between two versions of a policy, in sentences."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any

from screener_core.files.policy_file import body_of
from screener_core.model.faults import listed, quoted
from screener_core.policy.policy import Figures, Policy
from screener_core.workflows.words import amount, percent

_ASPECTS = {
    **dict.fromkeys(("text", "label", "lead_in", "unit"), "wording"),
    **dict.fromkeys(("answers", "cuts", "range"), "answers"),
    **dict.fromkeys(("always", "first", "after", "only_if"), "conditions for asking"),
    **dict.fromkeys(("denies", "deny_above", "deny_below"), "readings that deny at once"),
    "indicators": "indicators",
}
_PARTS = {
    "The order of asking, or where the plan stops, has changed.": (
        "nodes",
        "root",
        "onward",
        "scores",
        "finishing_order",
    ),
    "The fallback plans have changed.": ("fallbacks",),
    "The site's costs or settings have changed.": ("site", "setups", "responses"),
    "The values that mean no answer have changed.": ("missing",),
    "The translations have changed.": ("translations",),
}
_TOLD_APART = {"name", "publication", "promise", "questions", "sensors", "verdicts", "rule"}


def changes(old: Policy, new: Policy) -> tuple[str, ...]:
    before, after = body_of(old), body_of(new)
    differing = {part for part in {*before, *after} if before.get(part) != after.get(part)}
    said = [f"Renamed from {quoted(old.name)}."] if old.name != new.name else []
    if "rule" in differing:
        text = new.rule.text if new.rule and (old.rule is None or old.rule.text != new.rule.text) else ""
        said.append(f"The rule is now: {'; '.join(text.splitlines())}" if text else "The rule has changed.")
    said += _tests("question", {one.id: one for one in old.questions}, {one.id: one for one in new.questions})
    said += _tests("sensor", {one.id: one for one in old.sensors}, {one.id: one for one in new.sensors})
    said += _verdicts(old, new)
    said += [sentence for sentence, parts in _PARTS.items() if differing.intersection(parts)]
    if differing.difference(_TOLD_APART, *_PARTS.values()):
        said.append("Other details of the plan have changed.")
    if old.promise and new.promise:
        said += _figures(old.promise.figures, new.promise.figures, new)
    return tuple(said) or ("Nothing that an operator or an item meets has changed.",)


def _tests(kind: str, old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[str]:
    added, removed = [one for one in new if one not in old], [one for one in old if one not in new]
    for verb, names in ("Added", added), ("Removed", removed):
        if names:
            yield f"{verb} {_named(kind, names)}."
    alike: dict[str, list[str]] = defaultdict(list)
    for name in (one for one in new if one in old):
        was, now = old[name], new[name]
        if was.cost != now.cost:
            yield f"The {kind} {quoted(name)} costs {now.cost:g}, not {was.cost:g}."
        parts = [one.name for one in fields(now) if getattr(was, one.name) != getattr(now, one.name)]
        for what in dict.fromkeys(_ASPECTS.get(part, "settings") for part in parts if part != "cost"):
            alike[what].append(name)
    for what, names in alike.items():
        yield f"Changed the {what} of {_named(kind, names)}."


def _named(kind: str, names: list[str]) -> str:
    return f"the {kind}{'s' * (len(names) > 1)} {listed(names, 20)}"


def _verdicts(old: Policy, new: Policy) -> Iterator[str]:
    for name, wording in new.verdicts.items():
        if name not in old.verdicts:
            yield f"Added the verdict {quoted(wording.word)}."
        elif wording != old.verdicts[name]:
            yield f"The verdict {quoted(name)} now reads: {wording.word}. {wording.action}".strip()
    for name in (one for one in old.verdicts if one not in new.verdicts):
        yield f"Removed the verdict {quoted(old.verdicts[name].word)}."


def _figures(old: Figures, new: Figures, policy: Policy) -> Iterator[str]:
    if amount(old.cost) != amount(new.cost):
        yield f"The cost per item goes from {amount(old.cost)} to {amount(new.cost)}."
    shares = [("Detection", old.detection, new.detection)]
    shares.append(("The false alarm rate", old.false_alarm_rate, new.false_alarm_rate))
    for name, wording in policy.verdicts.items():
        shares.append(
            (f"The share of {quoted(wording.word)}", old.verdicts.get(name, 0), new.verdicts.get(name, 0))
        )
    for what, was, now in shares:
        if was is not None and now is not None and percent(was) != percent(now):
            yield f"{what} goes from {percent(was)} to {percent(now)}."
