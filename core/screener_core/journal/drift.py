"""Promised against observed, with an alert only for what chance does not explain."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from screener_core.journal.records import Answers, Record
from screener_core.model.site import REFER
from screener_core.policy.policy import Policy

FALSE_ALERTS = 0.001
"""The chance, at most, of any alert for a plan whose promise holds. Low, since people look every day."""
WORTH_NOTING = 0.05
"""Enough items show up any rounding, so a share must also be off by this part of its promise."""
RAREST = 1e-4
"""A promise of "never" often means "not in the rows seen", so one case must not refute it."""


@dataclass(frozen=True)
class Share:
    """The share of items with a verdict, or that took a test. `by_chance` is the two-sided p-value."""

    kind: Literal["verdict", "test"]
    id: str
    label: str
    promised: float
    observed: float
    by_chance: float
    drifted: bool


@dataclass(frozen=True)
class Comparison:
    """One plan of one policy. `with_gaps` counts items with a missing answer, which no promise covers.

    The costs are per item, of the tests alone.
    """

    digest: str
    policy: Policy
    without: str
    items: int
    with_gaps: int
    promised_cost: float
    observed_cost: float
    shares: tuple[Share, ...]

    @property
    def alerts(self) -> list[Share]:
        return [share for share in self.shares if share.drifted]


def compare(digest: str, policy: Policy, without: str, records: Sequence[Record]) -> Comparison | None:
    """Exact binomial tests with Bonferroni's correction, on what the policy advised.

    Dropping the items with a gap would favour short interviews. So they stay, and what the gap left unknown
    is counted both ways: an alert must hold whichever way it would have gone.
    """
    plan = policy.without(without) if without else policy
    if plan.promise is None or not records:
        return None
    figures, total = plan.promise.figures, len(records)
    loads = {name: load for name, load in figures.loads.items() if name in plan.tests}
    paths = Counter((record.answers, record.advised) for record in records)
    seen, sure, unknown = _counts(paths, list(loads))
    promised: list[tuple[Literal["verdict", "test"], str, str, float]] = [
        ("verdict", name, wording.word, figures.verdicts.get(name, 0.0))
        for name, wording in plan.verdicts.items()
    ]
    promised += [("test", name, plan.tests[name].label, load) for name, load in loads.items()]
    shares = []
    for kind, name, label, share in promised:
        least = sure[kind, name]
        most = least + unknown[kind, name if kind == "test" else ""]
        chance = _by_chance(least, most, total, share)
        off = max(least / total - share, share - most / total) > WORTH_NOTING * min(share, 1 - share)
        drifted = off and chance < FALSE_ALERTS / len(promised)
        shares.append(Share(kind, name, label, share, seen[kind, name] / total, chance, drifted))
    with_gaps = sum(record.has_gaps for record in records)
    cost = sum(seen["test", name] * plan.prices[name] for name in loads) / total
    promised_cost = sum(load * plan.prices[name] for name, load in loads.items())
    return Comparison(digest, policy, without, total, with_gaps, promised_cost, cost, tuple(shares))


_Counts = Counter[tuple[str, str]]


def _counts(paths: Counter[tuple[Answers, str]], tests: Sequence[str]) -> tuple[_Counts, _Counts, _Counts]:
    """What was seen, what would have happened without the gaps too, and what might have."""
    seen: _Counts = Counter()
    sure: _Counts = Counter()
    unknown: _Counts = Counter()
    for (answers, verdict), count in paths.items():
        gap = next((at for at, (_, answer) in enumerate(answers) if answer is None), None)
        seen["verdict", verdict] += count
        if gap is not None and verdict == REFER:
            unknown["verdict", ""] += count
        else:
            sure["verdict", verdict] += count
        for at, (test, _) in enumerate(answers):
            seen["test", test] += count
            sure["test", test] += count if gap is None or at <= gap else 0
        if gap is not None:
            for test in set(tests).difference(test for test, _ in answers[: gap + 1]):
                unknown["test", test] += count
    return seen, sure, unknown


def _by_chance(least: int, most: int, total: int, share: float) -> float:
    from scipy.special import bdtr, bdtrc

    share = min(max(share, RAREST), 1 - RAREST)
    too_many = bdtrc(least - 1, total, share) if least else 1.0
    too_few = bdtr(most, total, share)
    return min(1.0, 2 * float(min(too_many, too_few)))
