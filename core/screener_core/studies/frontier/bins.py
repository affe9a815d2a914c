"""A sensor's readings, binned by likelihood ratio. A bin may be several intervals of readings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from screener_core.model.lane.items import HARMLESS, Threats
from screener_core.model.lane.laws import Discrete, Law, Mixed, Normals, fine_cuts
from screener_core.model.lane.sensors import Sensor, one_in_each
from screener_core.model.population import Floats

DENIES = -1
"""In place of a bin: readings that always deny, and those that no item is expected to give."""

_SLICES, _SLOW_SLICES = 6001, 2001
_MOST_FLAT_PIECES = 32


@dataclass(frozen=True, eq=False)
class Bins:
    """`bin_of` has a bin for each interval between the cuts; `harmless` and `threat` each bin's chance.

    What they leave of 1 is denied at once. `sharper` is given if binning lost something: the chances of
    a sensor that tells at least as much as the unbinned readings.
    """

    sensor: Sensor
    cuts: Floats
    bin_of: NDArray[np.intp]
    harmless: Floats
    threat: Floats
    denied: tuple[float, float] = (0.0, 0.0)
    sharper: tuple[Floats, Floats] | None = None

    def __len__(self) -> int:
        return len(self.harmless)

    @cached_property
    def ratios(self) -> Floats:
        return _ratios(self.harmless, self.threat)

    @cached_property
    def log_ratios(self) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(self.ratios)

    @property
    def separation(self) -> float:
        """The most by which one reading's detection can exceed its false alarms."""
        ahead = np.append(self.threat - self.harmless, self.denied[1] - self.denied[0])
        return float(np.maximum(ahead, 0).sum())

    def regrouped(self, groups: NDArray[np.intp]) -> "Bins":
        """With the bins of each group joined, as a sensor in its own right."""
        _, groups = np.unique(groups, return_inverse=True)
        return replace(
            self,
            bin_of=np.append(groups, DENIES)[self.bin_of],
            harmless=np.bincount(groups, self.harmless).astype(np.float64),
            threat=np.bincount(groups, self.threat).astype(np.float64),
            sharper=None,
        )


def described_bins(sensor: Sensor, laws: Sequence[Law], threats: Threats) -> Bins:
    """All kinds of threat are pooled by their shares."""
    discrete = all(isinstance(law, Discrete) for law in laws)
    cuts = sensor.label_cuts if sensor.answers else _slicing(sensor, laws)
    masses = np.array([law.masses(cuts) for law in laws])
    slices = binned(sensor, cuts, masses[HARMLESS], threats.pooled(masses))
    if discrete:
        return slices.regrouped(_alike(slices, 1e-12))
    groups = _alike(slices, 1e-6)
    if groups.max(initial=0) < _MOST_FLAT_PIECES and _loses_nothing(slices, flat := slices.regrouped(groups)):
        return flat
    return replace(slices, sharper=_sharpened(slices))


def binned(sensor: Sensor, cuts: Floats, harmless: Floats, threat: Floats) -> Bins:
    """A bin for each interval between the cuts, which include the sensor's `deny_cuts`."""
    readings = np.arange(len(harmless), dtype=np.float64) if sensor.answers else one_in_each(cuts)
    kept = ~sensor.always_denied(readings) & (harmless + threat > 0)
    denied = float(harmless[~kept].sum()), float(threat[~kept].sum())
    return Bins(sensor, cuts, np.where(kept, kept.cumsum() - 1, DENIES), harmless[kept], threat[kept], denied)


def _parts(laws: Sequence[Law]) -> Iterator[Law]:
    for law in laws:
        yield from _parts(law.parts) if isinstance(law, Mixed) else [law]


def _slicing(sensor: Sensor, laws: Sequence[Law]) -> Floats:
    """Cuts that all but coincide are taken as one, since the ratio between them would be rounding."""
    count = _SLOW_SLICES if any(isinstance(part, Normals) for part in _parts(laws)) else _SLICES
    cuts = np.union1d(fine_cuts(laws, count), sensor.deny_cuts)
    widths = np.pad(np.diff(cuts), 1)
    slivers = np.flatnonzero(widths[1:-1] < 1e-6 * np.minimum(widths[:-2], widths[2:]))
    return np.union1d(
        np.delete(cuts, slivers + ~np.isin(cuts[slivers + 1], sensor.deny_cuts)), sensor.deny_cuts
    )


def _ratios(harmless: Floats, threat: Floats) -> Floats:
    with np.errstate(divide="ignore", over="ignore"):
        return threat / harmless


def _alike(slices: Bins, within: float) -> NDArray[np.intp]:
    """Groups of bins with the same ratio, numbered by rising ratio."""
    logs = np.clip(slices.log_ratios, -1e3, 1e3)
    order = np.argsort(logs)
    groups = np.empty(len(logs), np.intp)
    groups[order] = np.cumsum(np.diff(logs[order], prepend=logs[order[:1]]) > within)
    return groups


def _loses_nothing(slices: Bins, joined: Bins) -> bool:
    ratios = joined.ratios[joined.bin_of[slices.bin_of >= 0]]
    finite = np.isfinite(ratios)
    return bool(np.abs(slices.threat[finite] - slices.harmless[finite] * ratios[finite]).sum() < 1e-10)


def _sharpened(slices: Bins) -> tuple[Floats, Floats]:
    """Split each slice between its neighbours' ratios, which enclose those of the readings within it."""
    own = slices.ratios
    around = np.array([np.append(own[:1], own[:-1]), own, np.append(own[1:], own[-1:])])
    low, high = around.min(axis=0), around.max(axis=0)
    split = (low < own) & (own < high)
    harmless, threat, low, high = slices.harmless[split], slices.threat[split], low[split], high[split]
    lower = harmless * (1 - (own[split] - low) / (high - low))
    return (
        np.concatenate([slices.harmless[~split], lower, harmless - lower]),
        np.concatenate([slices.threat[~split], lower * low, np.maximum(threat - lower * low, 0)]),
    )
