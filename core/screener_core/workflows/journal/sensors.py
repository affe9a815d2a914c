"""Recounting binned sensors from the journals, as far as the recorded inspections allow.

Inspections follow alarms, so the inspected items alone would make every sensor look better than it is.
Harmless items can be counted all the same where threats are rare. Threats cannot: those that were
cleared stay unseen, unless every item was inspected.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from screener_core.journal.records import Answers
from screener_core.model.faults import counted, quoted
from screener_core.model.lane.sensors import Sensor
from screener_core.model.lane.spec import SensorSpec
from screener_core.model.numbers import parse_number
from screener_core.model.project import Project
from screener_core.workflows.journal.matching import Match

LEAST_READINGS = 100
_TOLERATED = 0.05
"""The part of a bin's count that unseen threats may make up, where that is more than its sampling error."""

_Seen = Counter[tuple[str, bool | None]]
"""Readings by label and by finding: True for a threat, and None where there was no inspection."""


@dataclass(frozen=True)
class BinRecount:
    """One `side` of a sensor's bins, harmless or threat. `obstacle` says why it is of no use, if so."""

    sensor: str
    side: str
    counts: Mapping[str, int]
    obstacle: str = ""

    @property
    def chances(self) -> list[float]:
        """Each bin gets half an item more: a chance of 0 would let a plan take a reading for proof."""
        total = sum(self.counts.values()) + len(self.counts) / 2
        return [round((count + 0.5) / total, 12) for count in self.counts.values()]


def recount_sensors(project: Project, match: Match) -> tuple[BinRecount, ...]:
    seen = _fair_readings(match) if any(spec.bins for spec in project.sensors) else {}
    prior = parse_number(str(project.site.threat_prior)) or 0.0
    return tuple(
        one for spec in project.sensors for one in _recounts(spec, seen.get(spec.id, Counter()), prior)
    )


def with_recounts(project: Project, recounts: tuple[BinRecount, ...]) -> Project:
    places = {spec.id: at for at, spec in enumerate(project.sensors)}
    for recount in (one for one in recounts if not one.obstacle):
        for row, chance in enumerate(recount.chances):
            project = project.set(("sensors", places[recount.sensor], "bins", row, recount.side), chance)
    return project


def _fair_readings(match: Match) -> dict[str, _Seen]:
    """Those that no other reading chose: an item's first, and any that a plan takes of everyone."""
    paths: dict[tuple[str, str], Counter[tuple[Answers, bool | None]]] = defaultdict(Counter)
    ledger = match.ledger
    for record in ledger.records:
        inspection = ledger.inspections.get(record.code)
        found = inspection.threat if inspection else None
        paths[record.policy, record.without][record.answers, found] += 1
    seen: dict[str, _Seen] = defaultdict(Counter)
    for (digest, _), counts in paths.items():
        sensors = {one.id: one for one in ledger.policies[digest].sensors}
        rows = [
            ({k: v for k, v in answers if k in sensors}, found, n) for (answers, found), n in counts.items()
        ]
        everyone = set(sensors).intersection(*(row for row, _, _ in rows if row))
        for row, found, count in rows:
            for name in (everyone.intersection(row) | {*list(row)[:1]}) - match.changed[digest]:
                if (label := _label(sensors[name], row[name])) is not None:
                    seen[name][label, found] += count
    return seen


def _label(sensor: Sensor, given: str | None) -> str | None:
    position = sensor.find(given) if given is not None and sensor.answers else None
    return None if position is None else sensor.labels[position]


def _recounts(spec: SensorSpec, seen: _Seen, prior: float) -> Iterator[BinRecount]:
    labels = [one.label.strip() or str(at + 1) for at, one in enumerate(spec.bins)]
    if not labels:
        yield BinRecount(spec.id, "", {}, "Only a sensor that is described by bins can be recounted.")
    elif not seen:
        cause = "It has no reading that is a fair sample: any were left out, or chosen by other readings."
        yield BinRecount(spec.id, "", {}, cause)
    else:
        harmless = {label: seen[label, False] + seen[label, None] for label in labels}
        yield BinRecount(spec.id, "harmless", harmless, _against_harmless(harmless, seen, prior))
        threats = {label: seen[label, True] for label in labels}
        yield BinRecount(spec.id, "threat", threats, _against_threats(spec, threats, seen))


def _against_harmless(counts: Mapping[str, int], seen: _Seen, prior: float) -> str:
    if (total := sum(counts.values())) < LEAST_READINGS:
        return f"Needs {LEAST_READINGS} fair readings of harmless items, has {total}."
    for label, count in counts.items():
        if min(seen[label, None], prior * seen.total()) > max(math.sqrt(count), _TOLERATED * count):
            return (
                f"Too many of the items that read {quoted(label)} may be threats. Record their inspections."
            )
    return ""


def _against_threats(spec: SensorSpec, counts: Mapping[str, int], seen: _Seen) -> str:
    if spec.kinds:
        return "Its chances differ by kind of threat, and an inspection's result does not name the kind."
    if unseen := sum(count for (_, found), count in seen.items() if found is None):
        return (
            f"No inspection is recorded for {counted(unseen, 'item')}, so missed threats are unseen. "
            "Choose days on which every item was inspected."
        )
    total = sum(counts.values())
    return f"Needs {LEAST_READINGS} threats, has {total}." if total < LEAST_READINGS else ""
