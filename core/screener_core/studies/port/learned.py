"""Trees for sensors known from past readings, and the test of a limit on misses on unseen threats."""

import math
from dataclasses import replace

import numpy as np

from screener_core.model.faults import Fault, InputError, counted
from screener_core.model.lane.items import HARMLESS, Observed
from screener_core.model.population import Floats
from screener_core.model.problem import Problem
from screener_core.policy.evaluate import evaluate
from screener_core.studies.frontier.learned.ladder import learn_ladder
from screener_core.studies.frontier.learned.lesson import of_kinds_present
from screener_core.studies.frontier.learned.promising import threats_to_set_aside
from screener_core.studies.frontier.plans import Tree
from screener_core.studies.port.goals import Limit
from screener_core.studies.port.measures import FALSE_ALARMS, Column, Measures
from screener_core.studies.port.sources import Source
from screener_core.studies.progress import Progress
from screener_core.studies.promises import misses_allowed, split, threat_rows, threats_needed

_MOST_ROWS_PER_CLASS = 10_000
_LESSONS = 3


class Learned(Source):
    """Trees are learned from some rows, and their costs and loads are measured on the others.

    Their misses are those on the rows learned from, so the unseen threats can still test the mix.
    """

    proves = steady = False

    def __init__(
        self, measures: Measures, progress: Progress, limits: list[Limit], confidence: float, seed: int
    ) -> None:
        super().__init__(measures)
        rows = measures.lane.items
        assert isinstance(rows, Observed)
        threats = threat_rows(rows)
        if min(threats, rows.counts[HARMLESS]) < 2:
            has = f"{counted(threats, 'threat')} and {counted(int(rows.counts[HARMLESS]), 'harmless item')}"
            raise InputError(
                Fault(f"The readings have {has}. Two of each are the least.", ("readings", "file"))
            )
        allowed = [one.most for one in limits if one.is_on_misses]
        aside = threats_to_set_aside(threats, min(allowed), confidence) if allowed else 0
        seen, unseen = split(rows, 0.5, seed, aside)
        random = np.random.default_rng(seed)
        kept = [random.permutation(np.flatnonzero(seen.classes == one)) for one in range(len(seen.counts))]
        self._seen = seen.keep(np.sort(np.concatenate([one[:_MOST_ROWS_PER_CLASS] for one in kept])))
        self.items = self._unseen = of_kinds_present(unseen)
        self._progress, self._seed, self.confidence, self._lessons = progress, seed, confidence, 0
        tested = f"{counted(len(unseen), 'row')} ({counted(threat_rows(unseen), 'threat')})"
        self.rests_on = f"{tested} that the trees never saw, after learning from {len(self._seen):,} others"

    def opening(self) -> list[Column]:
        return [*super().opening(), *self._learned(self.measures.problem)]

    def column(self, tree: Tree) -> Column:
        """A tree that missed nothing may still be too bold, so it is doubted by a part of one threat."""
        measures, uses = self.measures, super().column(tree).uses
        fitted = measures.of(evaluate(tree.policy(measures.problem), self._seen))
        doubt = (1 - fitted[FALSE_ALARMS]) ** 3 / (self._seen.counts[1:] + 1)
        uses[measures.misses] = fitted[measures.misses] + (1 - fitted[measures.misses]) * doubt
        return Column(uses, lambda: tree)

    def _learned(self, problem: Problem) -> list[Column]:
        self._lessons += 1
        trees = learn_ladder(problem, self._seen, self._progress, self._seed).trees
        return [self.column(tree) for tree in trees]

    def best(self, prices: Floats) -> tuple[list[Column], float]:
        problem, lane, costs = self.measures.problem, self.measures.lane, self.measures.priced(prices)
        real = self.measures.costs
        same = np.allclose(costs.uses * real.scale, real.uses * costs.scale, rtol=0.1, atol=0)
        if self._lessons >= _LESSONS or same or not costs.false_alarm:
            return [], 0.0
        sensors = [
            replace(one, cost=cost) for one, cost in zip(lane.sensors, costs.uses.tolist(), strict=True)
        ]
        setups = zip(lane.setups.items(), costs.setups.tolist(), strict=True)
        lane = replace(
            lane,
            sensors=tuple(sensors),
            setups={name: replace(one, cost=cost) for (name, one), cost in setups},
        )
        site = replace(problem.site, inspection_cost=costs.inspection, delay_cost=costs.delay)
        return self._learned(replace(problem, lane=lane, site=site)), 0.0

    def enough(self) -> None:
        """No more trees are learned, so that what is tested does not depend on the tests."""
        self._lessons = _LESSONS

    def tested_on(self, limit: Limit) -> int:
        """The unseen threats behind a limit. Kinds out of proportion are worth fewer rows than they have."""
        shares, counts = limit.of[self.measures.misses], self._unseen.counts[1:]
        if (shares[counts == 0] > 0).any():
            return 0
        return math.floor(1 / np.sum(np.square(shares) / np.maximum(counts, 1)) + 0.5)

    def bears_out(self, limit: Limit, uses: Floats) -> bool:
        """Whether these measures on the unseen rows show, with the confidence, that the limit is met."""
        threats = self.tested_on(limit)
        return bool(limit.of @ uses * threats <= misses_allowed(threats, limit.most, self.confidence) + 1e-9)

    def too_few(self, limit: Limit) -> str:
        needed, has = threats_needed(limit.most, self.confidence), self.tested_on(limit)
        if needed <= has:
            return ""
        if math.isinf(needed):
            return "No number of threats can show that a plan misses none."
        of = f" of {limit.name}" if limit.name else ""
        promise = (
            f"Promising {limit.stated * 100:g}% detection{of} with {self.confidence * 100:g}% confidence"
        )
        return f"{promise} needs {counted(int(needed), 'threat')} to test on, and {has:,} are set aside."
