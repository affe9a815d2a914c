"""The likelihood ratio of described sensors that are correlated, or that face several kinds of threat."""

import math
from collections.abc import Sequence

import numpy as np

from screener_core.model.lane.items import Modelled, Observed
from screener_core.model.lane.laws import Discrete, fine_cuts, special
from screener_core.model.lane.sensors import Sensor
from screener_core.model.population import Floats
from screener_core.policy.scores.likelihood import Likelihood, Slices, Table
from screener_core.studies.progress import Progress
from screener_core.studies.regions.graded import Ladder, Ranking, Steps
from screener_core.studies.regions.grids import decided_by_score
from screener_core.studies.regions.region import Estimate, Fit, Region, scored

_IMPOSSIBLE = -1e4
_SLICES, _SHRUNK = 500, 1e-3
"""Correlations near 1 are shrunk a little, since slices never agree so closely."""


def likelihood_ratio(sensors: Sequence[Sensor], items: Modelled) -> Likelihood:
    count, names = len(sensors), [one.id for one in sensors]
    matrices = np.tile(np.eye(count), (len(items.threats.weights), 1, 1))
    if linked := items.correlation:
        here = np.array([at for at, name in enumerate(names) if name in linked.sensors], np.intp)
        there = np.array([linked.sensors.index(names[at]) for at in here], np.intp)
        matrices[:, here[:, None], here] = linked.matrices[:, there[:, None], there]
    if np.linalg.eigvalsh(matrices).min() < _SHRUNK:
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
    logs = np.where(masses > 0, np.log(np.maximum(masses, 1e-300)), _IMPOSSIBLE)
    return Slices(sensor.id, tuple(cuts.tolist()), _table(logs), _table(np.where(masses > 0, scores, 0)))


def _table(numbers: Floats) -> Table:
    return tuple(map(tuple, np.round(numbers, 6).tolist()))


def can_be_weighed(sensors: Sequence[Sensor], items: Modelled) -> bool:
    """Whether the score is close to the true log ratio, and not only good for ranking."""
    if items.correlation is None or not items.dependent([one.id for one in sensors]):
        return True
    counts = any(isinstance(law, Discrete) for name in items.correlation.sensors for law in items.laws[name])
    return not counts and np.linalg.eigvalsh(items.correlation.matrices).min() > 0.02


class WeighedFit(Fit):
    """For misses too rare to count among simulated threats.

    Each simulated harmless item stands for as many threats as its likelihood ratio says. Harmless items
    are common where the region clears, so this measures even one miss in a billion.
    """

    def __init__(
        self, score: Likelihood, sensors: Sequence[Sensor], harmless: Observed, ladder: Ladder | None
    ) -> None:
        self._score, self._sensors, self._ladder = score, sensors, ladder
        scores = np.sort(score.of(harmless.columns)[decided_by_score(harmless, sensors)])
        threats = np.exp(np.minimum(scores, 300)) / len(harmless)
        # Three standard errors are added, and a fiftieth for the thickness of the slices.
        most = 1.02 * (threats.cumsum() + 3 * np.sqrt(np.square(threats).cumsum()))
        self._ranking = Ranking(scores, np.full(len(scores), 1 / len(harmless)), np.diff(most, prepend=0))

    def _cut(self, limit: float) -> float:
        """No more threats than the ratio itself can lie below it, whatever the sample says."""
        ranking, safe = self._ranking, math.log(limit / 1.02) if limit else _IMPOSSIBLE / 2
        count = int(ranking.threat.searchsorted(limit, "right")) - 1
        if not limit or count < 10:
            return safe
        return max(float(ranking.scores[min(count, len(ranking.scores) - 1)]) - 1e-9, safe)

    def region(self, limit: float, progress: Progress) -> Region:
        if not (ladder := self._ladder):
            return Region(scored(self._sensors, [self._cut(limit)]), (self._score,))
        steps = self._steps(ladder, limit)
        return Region(scored(self._sensors, steps.cuts.tolist(), ladder.names(steps)), (self._score,))

    def _steps(self, ladder: Ladder, limit: float) -> Steps:
        reach = (
            self._ranking.scores[min(10, len(self._ranking.scores) - 1)] if len(self._ranking.scores) else 0
        )

        def holds(steps: Steps) -> bool:
            misses = ladder.misses[steps.actions]
            tops = np.append(steps.cuts, np.inf)
            # Below the sample, each action is charged the most that could be there.
            unseen = misses @ np.where(tops < reach, 1.02 * np.exp(np.minimum(tops, 0)), 0)
            return bool(self._ranking.missed(ladder, steps) + unseen <= limit)

        return ladder.steps(ladder.lowest_price(holds))

    def estimate(self, limit: float) -> Estimate:
        ranking = self._ranking
        if ladder := self._ladder:
            harmless, threat = ranking.shares(ladder, self._steps(ladder, limit))
            return Estimate(1 - float(harmless[0]), None, ladder.cost(harmless, threat))
        return Estimate(
            max(1 - float(ranking.harmless[ranking.scores.searchsorted(self._cut(limit), "right")]), 0)
        )
