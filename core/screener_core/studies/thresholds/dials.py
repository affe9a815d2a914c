"""The alarm levels that a sensor can be set to, and on which side of them threats lie."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from screener_core.model.lane.items import HARMLESS, Items, Modelled, Observed, Threats
from screener_core.model.lane.laws import Discrete, Law, fine_cuts, special
from screener_core.model.lane.sensors import Sensor, one_in_each
from screener_core.model.population import Floats

QUIET, ALARM, STOP = 0, 1, 2
"""What a reading can do. One that always denies, or is missing, stops the item whatever the tree says."""

Levels = NDArray[np.intp]
_MOST_LEVELS = 300


@dataclass(frozen=True, eq=False)
class Dial:
    """Level 0 always alarms, and the last never does. `chances` is by class, outcome and level.

    A number alarms above its cut if `high`, and else at or below it. A label's number is its place in
    `ranks`, which rise with the likelihood ratio. `whole` says that no level was left out.
    """

    sensor: Sensor
    cuts: Floats
    high: bool
    chances: Floats
    laws: tuple[Law, ...]
    threats: Threats
    ranks: Levels | None = None
    whole: bool = False

    @property
    def outcomes(self) -> int:
        return int(self.chances.shape[1])

    @property
    def smooth(self) -> bool:
        return not any(isinstance(law, Discrete) for law in self.laws)

    @property
    def separation(self) -> float:
        """The most by which its detection can exceed its false alarm rate."""
        quiet = self.chances[:, QUIET]
        return float(np.max(quiet[HARMLESS] - self.threats.pooled(quiet)))

    def alarming_labels(self, cut: float) -> list[bool]:
        return [] if self.ranks is None else [bool(rank > cut) for rank in self.ranks]

    def levels_alarmed(self, readings: Floats) -> Levels:
        """For each reading, how many levels it alarms at: these are the lowest."""
        known = np.nan_to_num(readings)
        if self.ranks is not None:
            known = self.ranks[known.astype(np.intp)].astype(np.float64)
        if self.high:
            return np.searchsorted(self.cuts, known, "left")
        return np.searchsorted(-self.cuts, -known, "right")

    def chances_at(self, cuts: Floats) -> Floats:
        """As `chances`, for any cuts on a number."""
        return _split(self.sensor, self.laws, cuts, self.high)[:, : self.outcomes]

    def spread(self, count: int) -> Levels:
        """About this many levels: both ends, and the rest where false alarms and misses trade off."""
        if len(self.cuts) <= count:
            return np.arange(len(self.cuts))
        inner = np.searchsorted(self._along, np.linspace(0, self._along[-1], max(count, 3))[1:-1])
        return np.unique([0, *inner, len(self.cuts) - 1])

    @cached_property
    def _along(self) -> Floats:
        quiet = self.chances[:, QUIET]
        harmless, threats = _score(quiet[HARMLESS], -1, 4.5), _score(self.threats.pooled(quiet), -4, 1)
        return np.maximum.accumulate(harmless + threats - harmless[0] - threats[0])


def _score(chances: Floats, least: float, most: float) -> Floats:
    return np.asarray(np.clip(special().ndtri(np.clip(chances, 0, 1)), least, most), np.float64)


def dial_of(sensor: Sensor, items: Items) -> Dial:
    laws = items.laws[sensor.id] if isinstance(items, Modelled) else _seen(items, sensor.id)
    make = _of_labels if sensor.answers else _of_numbers
    dial = make(sensor, laws, items)
    missing = isinstance(items, Observed) and np.isnan(items.columns[sensor.id]).any()
    return dial if missing or dial.chances[:, STOP].any() else replace(dial, chances=dial.chances[:, :STOP])


def _seen(rows: Observed, sensor: str) -> tuple[Law, ...]:
    column = rows.columns[sensor]
    seen = [~np.isnan(column) & (rows.classes == kind) for kind in range(len(rows.counts))]
    nothing = Discrete(np.zeros(1), np.zeros(1))
    return tuple(Discrete.merged(column[one], rows.weights[one]) if one.any() else nothing for one in seen)


def _of_labels(sensor: Sensor, laws: tuple[Law, ...], items: Items) -> Dial:
    masses = np.array([law.masses(sensor.label_cuts) for law in laws])
    denied = sensor.always_denied(np.arange(len(sensor.answers), dtype=np.float64))
    # Half a row more on each side keeps a label that was seen once from the top of the order.
    doubt = 0.5 / len(items) if isinstance(items, Observed) else 0.0
    harmless, threats = masses[HARMLESS] + doubt, items.threats.pooled(masses) + doubt
    suspicion = np.divide(threats, threats + harmless, out=np.ones(len(denied)), where=threats + harmless > 0)
    order = np.argsort(np.where(denied, 2, suspicion), kind="stable")
    kept, zeros = (masses * ~denied)[:, order], np.zeros((len(laws), 1))
    quiet = np.hstack([zeros, kept.cumsum(axis=1)])
    alarm = np.hstack([kept[:, ::-1].cumsum(axis=1)[:, ::-1], zeros])
    stop = np.broadcast_to((masses @ denied)[:, None], quiet.shape)
    cuts, chances = np.arange(-0.5, len(order), dtype=np.float64), np.stack([quiet, alarm, stop], axis=1)
    return Dial(sensor, cuts, True, chances, laws, items.threats, np.argsort(order), whole=True)


def _of_numbers(sensor: Sensor, laws: tuple[Law, ...], items: Items) -> Dial:
    marks = np.concatenate([law.landmarks(3) for law in laws])
    room = 0.5 + 1e-9 * np.abs(marks).max()
    cuts = np.concatenate([[marks.min() - room], fine_cuts(laws, 2 * _MOST_LEVELS), [marks.max() + room]])
    below = np.array([law.below(cuts) for law in laws])
    high = _high_means_threat(below[HARMLESS], items.threats.pooled(below))
    whole = len(cuts) <= _MOST_LEVELS and all(isinstance(law, Discrete) for law in laws)
    if len(cuts) > _MOST_LEVELS:
        along = np.maximum.accumulate(_score(below, -6, 6).sum(axis=0))
        inner = np.searchsorted(along, np.linspace(along[0], along[-1], _MOST_LEVELS))
        cuts = cuts[np.unique([0, *np.minimum(inner, len(cuts) - 1), len(cuts) - 1])]
    cuts = cuts if high else cuts[::-1]
    return Dial(sensor, cuts, high, _split(sensor, laws, cuts, high), laws, items.threats, whole=whole)


def _high_means_threat(harmless: Floats, threats: Floats) -> bool:
    """From the chances below each cut: whether a threat more often reads above a harmless item than below."""
    above = np.diff(threats) @ (harmless[1:] + harmless[:-1])
    below = np.diff(harmless) @ (threats[1:] + threats[:-1])
    return bool(above >= below - 1e-6)


def _split(sensor: Sensor, laws: tuple[Law, ...], cuts: Floats, high: bool) -> Floats:
    edges = np.unique(np.concatenate([cuts, sensor.deny_cuts]))
    masses, denied = np.array([law.masses(edges) for law in laws]), sensor.always_denied(one_in_each(edges))
    kept, places = masses * ~denied, np.searchsorted(edges, cuts)
    below, above = kept.cumsum(axis=1)[:, places], kept[:, ::-1].cumsum(axis=1)[:, ::-1][:, places + 1]
    stop = np.broadcast_to((masses @ denied)[:, None], below.shape)
    return np.stack([below, above, stop] if high else [above, below, stop], axis=1)
