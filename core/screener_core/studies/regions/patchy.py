"""Doing without sensors that so often have no reading that they stop more harmless items than they clear."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from screener_core.model.lane.items import HARMLESS, Observed
from screener_core.model.lane.sensors import Sensor
from screener_core.studies.progress import Progress
from screener_core.studies.regions.grids import decided_by_score
from screener_core.studies.regions.learning import trial_scores
from screener_core.studies.regions.region import can_deny

_PATCHY = 0.05
"""The share of harmless rows without a reading from which a sensor has to earn its place."""
_CLEAR_GAIN = 0.04
_MOST_TRIED, _MOST_OF_A_CLASS, _LEAST_OF_A_CLASS = 5, 2000, 12


def worth_reading(
    sensors: Sequence[Sensor], rows: Observed, limit: float, seed: int, progress: Progress
) -> tuple[Sensor, ...]:
    """The sensors to keep. The rows must not be those that the promise is tested on."""
    kept, harmless = tuple(sensors), rows.classes == HARMLESS
    if not harmless.any():
        return kept
    needed = {name for one in sensors for name in one.after}
    optional = [one.id for one in sensors if not (one.first or can_deny(one) or one.id in needed)]
    gaps = {name: np.isnan(rows.columns[name][harmless]) for name in optional}
    patchy = sorted((name for name in gaps if gaps[name].mean() >= _PATCHY), key=lambda at: -gaps[at].sum())
    if not patchy or progress.should_stop:
        return kept
    progress.report(None, "Weighing the sensors that often have no reading")
    rows = _some(rows, seed)
    best, tried = _stopped(kept, rows, limit), {kept}
    for name in patchy[:_MOST_TRIED]:
        # Readings that are missing together, as a panel's are, only free an item if all of them go.
        panel = {one for one in patchy if gaps[name][gaps[one]].mean() > 0.8}
        for fewer in [tuple(one for one in kept if one.id not in out) for out in (panel, {name})]:
            if fewer and fewer not in tried and not progress.should_stop:
                tried.add(fewer)
                if (stopped := _stopped(fewer, rows, limit)) < best - _CLEAR_GAIN:
                    kept, best = fewer, stopped
                    break
    return kept


def _some(rows: Observed, seed: int) -> Observed:
    """Shuffled, class by class, with all threats as one kind."""
    random, threat = np.random.default_rng([seed, 5]), rows.classes != HARMLESS
    parts = [random.permutation(np.flatnonzero(part))[:_MOST_OF_A_CLASS] for part in (~threat, threat)]
    some = rows.keep(np.concatenate(parts))
    return replace(some, classes=np.minimum(some.classes, 1))


def _stopped(sensors: Sequence[Sensor], rows: Observed, limit: float) -> float:
    """The false alarm rate to expect, averaged over the cuts that a promise may come to."""
    scores, usable = np.full(len(rows), np.inf), decided_by_score(rows, sensors)
    if np.bincount(rows.classes[usable], minlength=2).min() < _LEAST_OF_A_CLASS:
        return 1.0
    scores[usable] = trial_scores(sensors, rows.keep(usable))
    harmless = rows.classes == HARMLESS
    cuts = np.quantile(scores[~harmless], limit * np.linspace(0.4, 1, 4), method="lower")
    return float(np.mean(scores[harmless] >= cuts[:, None]))
