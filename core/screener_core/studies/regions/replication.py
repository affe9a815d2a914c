"""The replication study: solve sample after sample of a static grid. Simms (1997), chapter 5."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from screener_core.model.lane.items import Modelled
from screener_core.model.population import Floats
from screener_core.model.problem import Problem
from screener_core.studies.progress import Progress
from screener_core.studies.regions import knapsack
from screener_core.studies.regions.calibrated import simulate
from screener_core.studies.regions.grids import checked_size, counted_in, integrated, static_grid
from screener_core.studies.regions.region import capacity
from screener_core.studies.regions.request import (
    EXACT,
    GREEDY,
    MOST_SIMULATED_READINGS,
    ON_CELLS,
    Request,
    chosen_sensors,
    refusal,
)

_MOST_SAMPLES = 10**12


@dataclass(frozen=True)
class Spread:
    mean: float
    deviation: float

    @classmethod
    def of(cls, values: Floats) -> "Spread":
        return cls(float(values.mean()), float(values.std(ddof=1)) if len(values) > 1 else 0.0)

    def times(self, factor: float) -> "Spread":
        return Spread(self.mean * factor, self.deviation * factor)


@dataclass(frozen=True)
class Replicated:
    """The rates are those on each region's own sample, as in the thesis.

    `true_miss_rate` is what the same regions miss of the model's threats, or of a fresh sample of them.
    """

    method: str
    limit: float
    replications: int
    prior: float
    miss_rate: Spread
    false_alarm_rate: Spread
    true_miss_rate: Spread

    @property
    def false_clear(self) -> Spread:
        return self.miss_rate.times(self.prior)

    @property
    def false_alarm(self) -> Spread:
        return self.false_alarm_rate.times(1 - self.prior)


class _Sampler:
    def __init__(self, problem: Problem, request: Request) -> None:
        lane = problem.require_lane()
        if not isinstance(lane.items, Modelled):
            raise refusal(
                "Replications sample described sensors, and this project has readings.", "replications"
            )
        self._items, self._sensors = lane.items, chosen_sensors(lane, request)
        self._grid = static_grid(self._sensors, lane.items, checked_size(self._sensors, request, False))
        linked = lane.items.dependent([one.id for one in self._sensors])
        self._exact = None if linked else integrated(self._grid, self._sensors, lane.items)
        most = MOST_SIMULATED_READINGS // (2 * len(lane.sensors)) if linked else _MOST_SAMPLES
        self.count = request.samples or min(1_000_000, most)
        if not 1 <= self.count <= most:
            raise refusal(f"It must be from 1 to {most:,}.", "samples")

    def sample(self, random: np.random.Generator) -> tuple[Floats, Floats, Floats]:
        """Both classes' counts in each cell, and the threats' true shares."""
        if self._exact is None:
            own, fresh = (
                counted_in(self._grid, self._sensors, simulate(self._items, self.count, random))
                for _ in range(2)
            )
            return np.rint(own.harmless * self.count), np.rint(own.threat * self.count), fresh.threat
        # Counting points into cells is one multinomial draw. The last cell holds what always denies.
        harmless, threat = (
            random.multinomial(self.count, np.append(shares * (1 - 1e-13), 0))[:-1].astype(np.float64)
            for shares in (self._exact.harmless, self._exact.threat)
        )
        return harmless, threat, self._exact.threat


def replicate(
    problem: Problem,
    request: Request,
    limits: Sequence[float],
    replications: int,
    progress: Progress,
    methods: Sequence[str] = (GREEDY, EXACT),
    executor: Executor | None = None,
) -> list[Replicated]:
    """For each miss rate and method. The request gives the grid, the samples and the seed.

    Stopped, it sums up the replications that were finished, of which there is at least one.
    """
    if replications < 1:
        raise refusal("It must be 1 or more.", "replications")
    if not set(methods) <= set(ON_CELLS):
        raise refusal('Replications are of the methods "exact" and "greedy".', "method")
    sampler, cases = _Sampler(problem, request), [(limit, method) for limit in limits for method in methods]

    def one(number: int) -> list[tuple[float, float, float]]:
        if number and progress.should_stop:
            return []
        progress.report(number / replications, "Replicating")
        harmless, threat, truth = sampler.sample(np.random.default_rng([request.seed, number]))
        cells, count, rates = knapsack.reduce_and_sort(harmless, threat, whole=True), sampler.count, []
        for limit, method in cases:
            room = capacity(limit) * count
            choice = (
                knapsack.greedy(cells, room) if method == GREEDY else knapsack.exact(cells, room, 0, progress)
            )
            rates.append(
                (choice.weight / count, 1 - choice.worth / count, float(truth[choice.cleared].sum()))
            )
        return rates

    rates = np.array(list(filter(None, (executor.map if executor else map)(one, range(replications)))))
    return [
        Replicated(method, limit, len(rates), problem.site.threat_prior, *map(Spread.of, rates[:, at].T))
        for at, (limit, method) in enumerate(cases)
    ]
