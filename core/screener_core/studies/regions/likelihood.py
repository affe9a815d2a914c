"""The likelihood ratio of described sensors that are correlated, or that face several kinds of threat."""

from collections.abc import Sequence

import numpy as np

from screener_core.model.lane.items import Modelled
from screener_core.model.lane.laws import fine_cuts, special
from screener_core.model.lane.sensors import Sensor
from screener_core.model.population import Floats
from screener_core.policy.scores.likelihood import Likelihood, Slices, Table

_SLICES, _SHRUNK = 500, 1e-3
"""Correlations are shrunk a little, since slices never agree as closely as a correlation of 1 says."""


def likelihood_ratio(sensors: Sequence[Sensor], items: Modelled) -> Likelihood:
    count, names = len(sensors), [one.id for one in sensors]
    matrices = np.tile(np.eye(count), (len(items.threats.weights), 1, 1))
    if linked := items.correlation:
        here = np.array([at for at, name in enumerate(names) if name in linked.sensors], np.intp)
        there = np.array([linked.sensors.index(names[at]) for at in here], np.intp)
        matrices[:, here[:, None], here] = linked.matrices[:, there[:, None], there]
    matrices = (1 - _SHRUNK) * matrices + _SHRUNK * np.eye(count)
    offsets = np.log(np.maximum([1, *items.threats.shares], 1e-300)) - np.linalg.slogdet(matrices)[1] / 2
    forms = (np.eye(count) - np.linalg.inv(matrices)) / 2
    slices = tuple(_slices(one, items) for one in sensors)
    return Likelihood(slices, tuple(offsets.tolist()), tuple(map(_table, forms)))


def _slices(sensor: Sensor, items: Modelled) -> Slices:
    cuts = sensor.label_cuts if sensor.answers else fine_cuts(items.laws[sensor.id], _SLICES)
    masses = items.masses(sensor.id, cuts)
    below, above = masses.cumsum(axis=1) - masses / 2, masses[:, ::-1].cumsum(axis=1)[:, ::-1] - masses / 2
    scores = np.clip(np.where(below < 0.5, 1, -1) * special().ndtri(np.minimum(below, above)), -37, 37)
    # What a class cannot read must stay out of its reach, whatever the correlations add.
    logs = np.where(masses > 0, np.log(np.maximum(masses, 1e-300)), -1e4)
    return Slices(sensor.id, tuple(cuts.tolist()), _table(logs), _table(np.where(masses > 0, scores, 0)))


def _table(numbers: Floats) -> Table:
    return tuple(map(tuple, np.round(numbers, 6).tolist()))
