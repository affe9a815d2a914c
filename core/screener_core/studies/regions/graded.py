"""Graded responses: the cheapest way to give every item one action, with misses within the limit.

A price is put on a miss. Each item then gets the action that is cheapest for its likelihood ratio, and the
price rises until the limit holds. What that relaxation costs is the bound.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from screener_core.model.population import Floats
from screener_core.model.problem import Problem
from screener_core.model.site import CLEAR, DENY
from screener_core.studies.progress import Progress
from screener_core.studies.regions.knapsack import undominated
from screener_core.studies.regions.region import Estimate

_MOST_STATES, _MOST_CELLS_REVISITED = 20_000, 600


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


def cheapest_actions(
    ladder: Ladder, harmless: Floats, threat: Floats, price: float, limit: float, progress: Progress
) -> tuple[NDArray[np.intp], float]:
    """Each cell's action, and how much cheaper the best assignment could still be.

    A dynamic programme revisits the cells whose second choice loses less than the unused misses are worth.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        actions = ladder.steps(price).of(np.log(threat) - np.log(harmless))
    actions[(harmless == 0) & (threat == 0)] = ladder.deny
    room = max(limit - float(threat @ ladder.misses[actions]), 0)
    slopes = ladder.on_threats + price * ladder.misses
    own, regret = (
        harmless * ladder.on_harmless[actions] + threat * slopes[actions],
        np.full(len(threat), np.inf),
    )
    for other in range(len(slopes)):
        loss = harmless * ladder.on_harmless[other] + threat * slopes[other] - own
        regret = np.where((actions != other) & (threat > 0), np.minimum(regret, loss), regret)
    cells = np.flatnonzero(regret < price * room)
    cells = cells[np.argsort(regret[cells], kind="stable")]
    misses, savings, trail, best = np.zeros(1), np.zeros(1), [], 0
    unseen = math.inf
    for step, cell in enumerate(cells):
        if regret[cell] >= price * room - savings[best]:
            break
        if step == _MOST_CELLS_REVISITED or len(misses) > _MOST_STATES or progress.should_stop:
            unseen = float(regret[cell])
            break
        costs = harmless[cell] * ladder.on_harmless + threat[cell] * ladder.on_threats
        misses = np.add.outer(misses, threat[cell] * (ladder.misses - ladder.misses[actions[cell]])).ravel()
        savings = np.add.outer(savings, costs[actions[cell]] - costs).ravel()
        kept = undominated(misses, savings, 0)
        best = int(np.count_nonzero(misses[kept] <= room)) - 1
        alive = savings[kept] + price * (room - misses[kept]) > savings[kept[best]]
        alive[best] = True
        kept, best = kept[alive], int(alive[:best].sum())
        misses, savings = misses[kept], savings[kept]
        trail.append(kept)
    gap = max(price * room - unseen - float(savings[best]), 0)
    for cell, kept in reversed(list(zip(cells, trail, strict=False))):
        best, actions[cell] = divmod(int(kept[best]), len(slopes))
    return actions, gap
