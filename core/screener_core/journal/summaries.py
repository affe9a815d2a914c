"""Counts, times, referrals and overrides by day, station and operator."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Literal

from screener_core.journal import chain
from screener_core.journal.records import Inspection, Record
from screener_core.model.site import REFER

By = Literal["day", "station", "operator"]


@dataclass(frozen=True)
class Tally:
    """`items` and `verdicts` count finished items. Nine in ten took no longer than `slow_seconds`.

    `overrides` includes going back after a verdict, and voiding an item that had one.
    """

    key: tuple[str, ...]
    items: int
    verdicts: Mapping[str, int]
    overrides: int
    voided: int
    waiting: int
    median_seconds: float | None
    slow_seconds: float | None
    inspected: int
    threats: int

    @property
    def referrals(self) -> int:
        return self.verdicts.get(REFER, 0)


def tallies(records: Iterable[Record], inspections: Mapping[str, Inspection], *by: By) -> list[Tally]:
    """One for each combination of the given keys, in order. With no keys, one for all the records."""
    groups: dict[tuple[str, ...], list[Record]] = defaultdict(list, {} if by else {(): []})
    getters = [attrgetter(name) for name in by]
    for record in records:
        groups[tuple([get(record) for get in getters])].append(record)
    return [_tally(key, group, inspections) for key, group in sorted(groups.items())]


def _tally(key: tuple[str, ...], records: Sequence[Record], inspections: Mapping[str, Inspection]) -> Tally:
    statuses = Counter(record.status for record in records)
    finished = [record for record in records if record.status == chain.FINISHED]
    seconds = sorted(record.seconds for record in finished if record.seconds is not None)
    found = [inspections[record.code].threat for record in records if record.code in inspections]
    return Tally(
        key=key,
        items=len(finished),
        verdicts=Counter(record.verdict for record in finished),
        overrides=sum(record.overridden for record in records),
        voided=statuses[chain.VOIDED],
        waiting=len(records) - len(finished) - statuses[chain.VOIDED],
        median_seconds=_quantile(seconds, 0.5),
        slow_seconds=_quantile(seconds, 0.9),
        inspected=len(found),
        threats=sum(found),
    )


def _quantile(rising: Sequence[float], share: float) -> float | None:
    if not rising:
        return None
    below, part = divmod(share * (len(rising) - 1), 1)
    return rising[int(below)] * (1 - part) + rising[min(int(below) + 1, len(rising) - 1)] * part
