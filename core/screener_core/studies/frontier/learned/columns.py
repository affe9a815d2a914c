"""One sensor's past readings, cut into intervals with smoothed chances."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from screener_core.model.faults import listed
from screener_core.model.lane.laws import special
from screener_core.model.lane.sensors import Sensor, one_in_each
from screener_core.model.population import Floats
from screener_core.studies.frontier.bins import Bins, binned

STOPS = -1
"""In place of an interval: the reading is missing or always denies, so the item is inspected."""

_CUTS_PER_CLASS = 64
_FEW_VALUES = 6
_KNOTS = 12


@dataclass(frozen=True, eq=False)
class Column:
    """For each interval between the cuts: a typical value, and each class's smoothed chance.

    `stopping` has each class's chance of giving no usable reading.
    """

    sensor: Sensor
    cuts: Floats
    values: Floats
    harmless: Floats
    threat: Floats
    stopping: tuple[float, float]

    @cached_property
    def log_ratios(self) -> Floats:
        return np.log(self.threat / self.harmless)

    @cached_property
    def ranks(self) -> NDArray[np.intp]:
        """Each interval's place in the order in which it makes sense to split them."""
        if self.sensor.answers:
            return np.argsort(np.argsort(self.log_ratios))
        return np.arange(len(self.harmless))

    def bins(self) -> Bins:
        harmless, threat = self.stopping
        bins = binned(self.sensor, self.cuts, self.harmless * (1 - harmless), self.threat * (1 - threat))
        return replace(bins, denied=(bins.denied[0] + harmless, bins.denied[1] + threat))

    @property
    def direction(self) -> str:
        ahead = self.threat - self.harmless
        separation = np.maximum(ahead, 0).sum()
        if separation < 0.03:
            return "tells little by itself"
        if self.sensor.answers:
            telling = [self.sensor.labels[at] for at in np.argsort(-ahead) if ahead[at] > 0]
            return f"{listed(telling, 4)} {'points' if len(telling) == 1 else 'point'} to a threat"
        low, high = ahead.cumsum().max(), -ahead.cumsum().min()
        if min(low, high) < 0.3 * max(low, high):
            return f"{'low' if low > high else 'high'} readings point to a threat"
        if ahead.cumsum().argmax() < ahead.cumsum().argmin():
            return "both low and high readings point to a threat"
        return "middling readings point to a threat"


def intervals_of(sensor: Sensor, cuts: Floats, readings: Floats) -> NDArray[np.intp]:
    return np.where(np.isnan(readings) | sensor.always_denied(readings), STOPS, cuts.searchsorted(readings))


def learn_column(sensor: Sensor, readings: Floats, threats: Floats) -> Column:
    """`threats` is 0 for a harmless row, and for a threat its weight, which is 1 on average."""
    cuts = sensor.label_cuts if sensor.answers else _cuts(sensor, readings, threats > 0)
    intervals = intervals_of(sensor, cuts, readings)
    going, size = intervals != STOPS, len(cuts) + 1
    weights = np.array([threats == 0, threats])
    counts = np.array([np.bincount(intervals[going], one[going], size) for one in weights], np.float64)
    smooth = _shrunk(counts) if sensor.answers or size <= _FEW_VALUES else _splined(counts)
    harmless, threat = smooth / smooth.sum(axis=1, keepdims=True)
    stopping = weights[:, ~going].sum(axis=1) / np.maximum(weights.sum(axis=1), 1)
    values = (
        (one_in_each(cuts).clip(max=cuts[-1]) + np.append(cuts[0], cuts)) / 2 if size > 1 else np.zeros(1)
    )
    return Column(sensor, cuts, values, harmless, threat, (float(stopping[0]), float(stopping[1])))


def _cuts(sensor: Sensor, readings: Floats, threats: NDArray[np.bool_]) -> Floats:
    """At the quantiles of each class, so that no scale is too skewed. Ties share an interval."""
    known = np.isfinite(readings)
    values = np.unique(readings[known])
    above = np.arange(1, len(values))
    if len(values) > 2 * _CUTS_PER_CLASS:
        shares = special().ndtr(np.linspace(-3, 3, _CUTS_PER_CLASS // 2))
        shares = np.concatenate([shares, np.linspace(0, 1, _CUTS_PER_CLASS // 2)])
        parts = [readings[known & one] for one in (threats, ~threats) if (known & one).any()]
        places = values.searchsorted([np.quantile(part, shares, method="nearest") for part in parts])
        # Below the lower quantiles and above the upper ones, so that each class's extremes stay with it.
        above = np.intersect1d(above, places + (shares > 0.5))
    cuts = [_between(low, high) for low, high in zip(values[above - 1], values[above], strict=True)]
    return np.unique(np.array([*cuts, *sensor.deny_cuts], np.float64))


def _between(low: float, high: float) -> float:
    """A number near the middle that is short to write."""
    middle = low / 2 + high / 2
    for digits in range(1, 16):
        if abs((short := float(f"{middle:.{digits}g}")) - middle) <= (high - low) / 4 and short < high:
            return short
    return low


def _shrunk(counts: Floats) -> Floats:
    """Each class gets a few more rows, spread as both classes are. A value never seen counts against."""
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    return np.asarray(counts + (shares.mean(axis=0) + 0.1 / counts.shape[1]) * np.sqrt(counts.shape[1]))


def _splined(counts: Floats) -> Floats:
    """The log-odds as a broken line over the readings' normal scores, as stiff as Akaike's rule allows."""
    if not counts.sum(axis=1).all():
        return _shrunk(counts)
    rows = counts.sum(axis=0)
    pooled = _shrunk(counts)
    pooled = (pooled / pooled.sum(axis=1, keepdims=True)).mean(axis=0)
    scores = special().ndtri(pooled.cumsum() - pooled / 2)
    knots = np.linspace(scores[0], scores[-1], _KNOTS)
    basis = np.column_stack([np.interp(scores, knots, one) for one in np.eye(_KNOTS)])
    bends, slopes = np.diff(np.eye(_KNOTS), 2, axis=0), np.diff(np.eye(_KNOTS), axis=0)
    fits, heights = [], np.full(_KNOTS, np.log(counts[1].sum() / counts[0].sum()))
    for stiffness in (300, 10, 1, 0.1):
        penalty = stiffness * bends.T @ bends + 0.02 * slopes.T @ slopes
        heights, loss, freedom = logistic_fit(basis, counts[1], rows, penalty, heights)
        fits.append((loss + freedom, basis @ heights))
    log_odds = np.clip(min(fits, key=lambda fit: fit[0])[1], -25, 25)
    return np.asarray((rows + 1e-3) * special().expit(np.array([-log_odds, log_odds])))


def logistic_fit(
    features: Floats, threats: Floats, rows: Floats, penalty: Floats, start: Floats
) -> tuple[Floats, float, float]:
    """By Newton's method: the weights, their negative log-likelihood and their degrees of freedom."""

    def loss(weights: Floats) -> float:
        odds = features @ weights
        return float(rows @ np.logaddexp(0, odds) - threats @ odds + weights @ penalty @ weights / 2)

    weights, least = start, loss(start)
    for _ in range(30):
        chances = special().expit(features @ weights)
        information = features.T * (rows * chances * (1 - chances)) @ features
        curvature = information + penalty + 1e-8 * np.eye(len(weights))
        step = np.linalg.solve(curvature, features.T @ (threats - rows * chances) - penalty @ weights)
        while (reached := loss(weights + step)) > least + 1e-9:
            step /= 2
        weights, gain, least = weights + step, least - reached, reached
        if gain < 0.02:
            break
    freedom = float(np.trace(np.linalg.solve(curvature, information)))
    return weights, least - float(weights @ penalty @ weights) / 2, freedom
