"""Sensors as a checkpoint needs to know them, and what else a lane pays for."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from screener_core.model.labels import Codes, missing_codes
from screener_core.model.numbers import parse_number
from screener_core.model.population import Floats
from screener_core.model.questions import Answer, AnswerFinder, within

SUM_DECIMALS = 9
"""Sums of weights are rounded at each step, so that 0.1 + 0.2 is the same reading as 0.3."""


@dataclass(frozen=True)
class Indicator:
    """A sign that adds its weight to a sensor's reading when it is present."""

    label: str
    weight: float


def total_of(present: Iterable[Indicator]) -> float:
    """In the sensor's order, this is the very number that its laws hold, and so falls alike at a cut."""
    total = 0.0
    for indicator in present:
        total = float(np.round(total + indicator.weight, SUM_DECIMALS))
    return total


@dataclass(frozen=True)
class Sensor:
    """One use of a `device`. Its repeats have the ids "A.2", "A.3", and each comes `after` the last.

    With `answers` it reads one of those labels, held as its position; without, it reads a number.
    `after` holds every sensor that must be read before it, however indirectly, the `first` ones too.
    `missing` lists the values that mean "no reading" in this site's files.
    With `indicators`, the number is the total of those that are present. A policy's file omits a None.
    """

    id: str
    device: str
    label: str
    cost: float = 0.0
    answers: tuple[Answer, ...] = ()
    unit: str = ""
    range: tuple[float, float] | None = None
    capacity: float | None = None
    setup: str = ""
    first: bool = False
    after: tuple[str, ...] = ()
    denies: tuple[int, ...] = ()
    deny_above: float | None = None
    deny_below: float | None = None
    column: str | int | None = None
    missing: tuple[str, ...] = ()
    indicators: tuple[Indicator, ...] | None = None

    @property
    def text(self) -> str:
        return self.label

    @property
    def lead_in(self) -> str:
        return ""

    @property
    def takes_number(self) -> bool:
        return not self.answers

    @property
    def labels(self) -> list[str]:
        return [answer.label for answer in self.answers]

    def find(self, text: str) -> int | None:
        """The position of the answer with this label or, failing that, this wording."""
        return self._finder.find(text)

    @cached_property
    def _finder(self) -> AnswerFinder:
        return AnswerFinder(self.answers)

    @cached_property
    def no_reading(self) -> Codes:
        return missing_codes(self.missing)

    def reading(self, text: str) -> float:
        """The number, or the label's position. NaN for what this sensor cannot have read."""
        if self.answers:
            return math.nan if (position := self.find(text)) is None else position
        number = None if text in self.no_reading else parse_number(text)
        return number if number is not None and within(number, self.range) else math.nan

    @property
    def label_cuts(self) -> Floats:
        """The cuts that set each label apart."""
        return np.arange(0.5, len(self.answers) - 1, dtype=np.float64)

    @property
    def deny_cuts(self) -> list[float]:
        """Where numbers begin or cease to deny by themselves. A reading equal to a cut is below it."""
        below = [] if self.deny_below is None else [math.nextafter(self.deny_below, -math.inf)]
        return below if self.deny_above is None else [*below, self.deny_above]

    def always_denied(self, readings: Floats) -> NDArray[np.bool_]:
        """Which readings deny at once, whatever a policy's graph says."""
        denied = np.isin(readings, self.denies) if self.denies else np.zeros(np.shape(readings), np.bool_)
        if self.deny_above is not None:
            denied |= readings > self.deny_above
        if self.deny_below is not None:
            denied |= readings < self.deny_below
        return denied


@dataclass(frozen=True)
class Setup:
    """Paid once for an item, with the first sensor that needs it."""

    label: str
    cost: float


@dataclass(frozen=True)
class Response:
    """A verdict between clear and deny: its cost, and the chance that it finds a threat."""

    cost: float
    finds: float


def one_in_each(cuts: Floats) -> Floats:
    """A reading from each of the intervals that the cuts make."""
    return np.append(cuts, np.inf)
