"""Graded responses: the cheapest way to give every item one action, with misses within the limit.

A price is put on a miss. Each item then gets the action that is cheapest for its likelihood ratio, and the
price rises until the limit holds. What that relaxation costs is the bound.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from screener_core.model.population import Floats
from screener_core.model.problem import Problem
from screener_core.model.site import CLEAR, DENY
from screener_core.studies.progress import Progress
from screener_core.studies.regions.knapsack import undominated
from screener_core.studies.regions.region import Estimate

_MOST_STATES, _MOST_REMEMBERED = 50_000, 10_000_000


@dataclass(frozen=True, eq=False)
class Steps:
    """Rising cuts on the log of the likelihood ratio, and the action in each interval."""

    cuts: Floats
    actions: NDArray[np.intp]

    def of(self, log_ratios: Floats) -> NDArray[np.intp]:
        return self.actions[self.cuts.searchsorted(log_ratios)]


@dataclass(frozen=True, eq=False)
class Ladder:
    """Clear, the responses, and deny. Costs are per item of the lane, if all of a class got the action."""

    verdicts: tuple[str, ...]
    on_harmless: Floats
    on_threats: Floats
    misses: Floats

    @classmethod
    def of(cls, problem: Problem) -> "Ladder":
        site, responses = problem.site, problem.require_lane().responses
        names = sorted(responses, key=lambda name: responses[name].finds)
        costs = np.array([0, *(responses[name].cost for name in names), site.inspection_cost])
        delays = np.append(np.zeros(len(names) + 1), site.delay_cost)
        misses = np.array([1, *(1 - responses[name].finds for name in names), 0])
        prior = site.threat_prior
        return cls((CLEAR, *names, DENY), (costs + delays) * (1 - prior), costs * prior, misses)

    @property
    def deny(self) -> int:
        return len(self.verdicts) - 1

    @property
    def cost_of_denying(self) -> float:
        return float(self.on_harmless[-1] + self.on_threats[-1])

    def steps(self, price: float) -> Steps:
        """The lower envelope of the actions' costs, each a straight line in the likelihood ratio."""
        starts, slopes = self.on_harmless, self.on_threats + price * self.misses
        cuts, actions = list[float](), [int(np.lexsort((slopes, starts))[0])]
        while len(flatter := np.flatnonzero(slopes < slopes[actions[-1]])):
            crossings = (starts[flatter] - starts[actions[-1]]) / (slopes[actions[-1]] - slopes[flatter])
            first = np.lexsort((slopes[flatter], crossings))[0]
            cuts.append(max([math.log(max(crossings[first], 1e-300)), *cuts[-1:]]))
            actions.append(int(flatter[first]))
        return Steps(np.array(cuts), np.array(actions))

    def lowest_price(self, holds: Callable[[Steps], bool]) -> float:
        low, high = -200.0, 200.0
        for _ in range(56):
            middle = (low + high) / 2
            low, high = (low, middle) if holds(self.steps(math.exp(middle))) else (middle, high)
        return math.exp(high)

    def names(self, steps: Steps) -> list[str]:
        return [self.verdicts[action] for action in steps.actions]

    def cost(self, harmless: Floats, threat: Floats) -> float:
        """Given each action's share of both classes. The rest are denied by their readings alone."""
        rest = (1 - harmless.sum()) * self.on_harmless[-1] + (1 - threat.sum()) * self.on_threats[-1]
        return float(harmless @ self.on_harmless + threat @ self.on_threats + rest)


class Ranking:
    """Groups of items in rising order of a score, with their shares of both classes."""

    def __init__(self, scores: Floats, harmless: Floats, threat: Floats) -> None:
        self.scores = scores
        self.harmless, self.threat = np.append(0, harmless.cumsum()), np.append(0, threat.cumsum())

    def shares(self, ladder: Ladder, steps: Steps) -> tuple[Floats, Floats]:
        """Of both classes, by action."""
        ends = np.concatenate([[0], self.scores.searchsorted(steps.cuts, "right"), [len(self.scores)]])
        harmless, threat = (
            np.bincount(steps.actions, np.diff(running[ends]), len(ladder.verdicts)).astype(np.float64)
            for running in (self.harmless, self.threat)
        )
        return harmless, threat

    def missed(self, ladder: Ladder, steps: Steps) -> float:
        return float(self.shares(ladder, steps)[1] @ ladder.misses)

    def price(self, ladder: Ladder, limit: float) -> float:
        return ladder.lowest_price(lambda steps: self.missed(ladder, steps) <= limit)

    def estimate(self, ladder: Ladder, limit: float) -> Estimate:
        """The bound holds if the scores are the groups' true log ratios."""
        price = self.price(ladder, limit)
        harmless, threat = self.shares(ladder, ladder.steps(price))
        cost, unused = ladder.cost(harmless, threat), max(limit - float(threat @ ladder.misses), 0)
        return Estimate(1 - float(harmless[0]), max(cost - price * unused, 0), cost)


def ranking_of(harmless: Floats, threat: Floats) -> Ranking:
    """Cells by their true log ratios."""
    used = np.flatnonzero(harmless + threat > 0)
    ratios = log_ratios(harmless[used], threat[used])
    order = np.argsort(ratios)
    return Ranking(ratios[order], harmless[used[order]], threat[used[order]])


def log_ratios(harmless: Floats, threat: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.log(threat) - np.log(harmless))


class Assignment:
    """Each cell's action at a price on misses, which `improve` then turns into the cheapest of all.

    As in the knapsack, a dynamic programme works outwards from the cells that are nearest to another
    action. A state is the misses and the savings of some changes. `gap` is what may be left to save.
    """

    def __init__(self, ladder: Ladder, harmless: Floats, threat: Floats, price: float, limit: float) -> None:
        self._ladder, self._harmless, self._threat, self._price = ladder, harmless, threat, price
        self.actions = ladder.steps(price).of(log_ratios(harmless, threat))
        self.actions[(harmless == 0) & (threat == 0)] = ladder.deny
        self._room = max(limit - float(threat @ ladder.misses[self.actions]), 0)
        self.gap = price * self._room

    def _changes(self, cells: NDArray[np.intp], others: NDArray[np.intp]) -> tuple[Floats, Floats]:
        """The misses that are added, and the cost that is saved."""
        ladder, own, harmless, threat = (
            self._ladder,
            self.actions[cells],
            self._harmless[cells],
            self._threat[cells],
        )
        saved = harmless * (ladder.on_harmless[own] - ladder.on_harmless[others])
        saved += threat * (ladder.on_threats[own] - ladder.on_threats[others])
        return threat * (ladder.misses[others] - ladder.misses[own]), saved

    def _outwards(self) -> Iterator[tuple[int, float, float]]:
        """Each cell worth changing. From it on: the most that a miss saves, and the least to undo one."""
        cells = np.flatnonzero(self._threat > 0)
        gains, prices = np.zeros(len(cells)), np.full(len(cells), 1e300)
        for other in range(len(self._ladder.verdicts)):
            misses, saved = self._changes(cells, np.array(other))
            hopeful = self._price * misses - saved < self.gap
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                gains = np.where(hopeful & (misses > 0), np.maximum(gains, saved / misses), gains)
                prices = np.where(hopeful & (misses < 0), np.minimum(prices, saved / misses), prices)
        order = np.flatnonzero((gains > 0) | (prices < 1e300))
        order = order[np.argsort(np.minimum(self._price - gains, prices - self._price)[order], kind="stable")]
        gains = np.maximum.accumulate(np.append(gains[order], 0)[::-1])[::-1]
        prices = np.minimum.accumulate(np.append(prices[order], 1e300)[::-1])[::-1]
        return zip(cells[order], gains[1:], prices[1:], strict=True)

    def improve(self, tolerance: float, progress: Progress) -> None:
        if self.gap <= tolerance:
            return
        misses, savings, others = np.zeros(1), np.zeros(1), np.arange(len(self._ladder.verdicts))
        trail, best, given_up, remembered = list[tuple[int, NDArray[np.intp]]](), 0, 0.0, 0
        for cell, gain, price in self._outwards():
            added, saved = self._changes(np.array(cell), others)
            misses, savings = np.add.outer(misses, added).ravel(), np.add.outer(savings, saved).ravel()
            kept = undominated(misses, savings, 0)
            spare = self._room - misses[kept]
            best = int(np.count_nonzero(spare >= 0)) - 1
            bounds = savings[kept] + spare * np.where(spare >= 0, gain, price)
            stopping = remembered > _MOST_REMEMBERED or progress.should_stop
            bar = math.inf if stopping else savings[kept[best]] + tolerance
            if len(bounds) > _MOST_STATES:
                bar = max(bar, np.partition(bounds, -_MOST_STATES)[-_MOST_STATES])
            given_up, alive = max(given_up, bounds[bounds <= bar].max(initial=0)), bounds > bar
            finished, alive[best] = not alive.any(), True
            kept, best = kept[alive], int(alive[:best].sum())
            misses, savings, remembered = misses[kept], savings[kept], remembered + len(kept) + 500
            trail.append((cell, kept))
            if finished:
                break
        self.gap = max(min(given_up, self.gap) - float(savings[best]), 0)
        for cell, kept in reversed(trail):
            best, self.actions[cell] = divmod(int(kept[best]), len(others))
