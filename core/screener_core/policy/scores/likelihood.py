"""The log of the likelihood ratio where it is no plain sum: with correlations, or kinds of threat."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

from screener_core.model.population import Floats
from screener_core.policy.scores.scorer import Scorer

Table = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Slices:
    """For each class and each interval between the cuts: the log of its chance, and its normal score."""

    sensor: str
    cuts: tuple[float, ...]
    logs: Table
    scores: Table

    @cached_property
    def arrays(self) -> tuple[Floats, Floats, Floats]:
        return np.array(self.cuts, np.float64), np.array(self.logs), np.array(self.scores)


@dataclass(frozen=True)
class Likelihood(Scorer):
    """A class's log-likelihood is its offset, plus its `logs`, plus its `forms` of the normal scores.

    The first class is the harmless one.
    """

    slices: tuple[Slices, ...]
    offsets: tuple[float, ...]
    forms: tuple[Table, ...]
    kind: Literal["likelihood"] = "likelihood"

    @property
    def sensors(self) -> tuple[str, ...]:
        return tuple(one.sensor for one in self.slices)

    def of(self, readings: Mapping[str, Floats]) -> Floats:
        places = [(one, one.arrays[0].searchsorted(readings[one.sensor])) for one in self.slices]
        totals = []
        for kind, (offset, form) in enumerate(zip(self.offsets, self.forms, strict=True)):
            scores = np.array([one.arrays[2][kind, at] for one, at in places])
            alone = sum(one.arrays[1][kind, at] for one, at in places)
            totals.append(offset + alone + np.sum(scores * (np.array(form) @ scores), axis=0))
        unread = np.any([np.isnan(readings[name]) for name in self.sensors], axis=0)
        return np.where(unread, np.nan, np.logaddexp.reduce(totals[1:], axis=0) - totals[0])

    def flaw(self) -> str:
        classes, count = len(self.offsets), len(self.slices)
        tables = [
            (table, classes, len(one.cuts) + 1) for one in self.slices for table in (one.logs, one.scores)
        ]
        tables += [(form, count, count) for form in self.forms]
        fit = all([len(row) for row in table] == [across] * down for table, down, across in tables)
        rising = all(low < high for one in self.slices for low, high in pairwise(one.cuts))
        sound = fit and rising and count and len(self.forms) == classes > 1
        return "" if sound else "the tables of its likelihoods differ"
