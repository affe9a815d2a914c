"""Where the programme's trees come from: whichever search fits the lane."""

import math
from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from screener_core.model.lane.items import Items, Modelled
from screener_core.model.lane.lane import Lane
from screener_core.model.population import Floats
from screener_core.model.site import CLEAR, DENY
from screener_core.policy.evaluate import evaluate
from screener_core.studies.frontier.costs import Costs
from screener_core.studies.frontier.grid import Grid, Span
from screener_core.studies.frontier.joint import MOST_SENSORS
from screener_core.studies.frontier.kinds import kinds_differ
from screener_core.studies.frontier.plans import Tree
from screener_core.studies.frontier.pricing import Priced, Pricer
from screener_core.studies.frontier.sets import Sets
from screener_core.studies.frontier.simple import after_reading, most_promising, never_missing
from screener_core.studies.port.histories import Histories
from screener_core.studies.port.measures import Column, Measures
from screener_core.studies.progress import Progress

_ROUGHEST, _FINEST = 4e-3, 2e-7
_EXACT_INTEGRAL = 1e-8
_MOST_FUSED = 2_000_000


class Source(ABC):
    """Reported figures are those on `items`.

    If it `proves`, its bounds hold for every policy. If it is `steady`, they hold for its own trees.
    """

    items: Items
    rests_on: str
    proves = steady = True
    exact = False
    rounds = 1500
    warnings: tuple[str, ...] = ()

    def __init__(self, measures: Measures) -> None:
        self.measures, self.items, self.rests_on = measures, measures.lane.items, measures.lane.rests_on

    def opening(self) -> list[Column]:
        """Clear every item, or deny every item, after the sensors that must read it."""
        in_order = sorted(self.measures.lane.sensors, key=lambda one: len(one.after))
        firsts = [one.id for one in in_order if one.first]
        return [self.column(after_reading(firsts, verdict)) for verdict in (CLEAR, DENY)]

    def column(self, tree: Tree) -> Column:
        return Column(
            self.measures.of(evaluate(tree.policy(self.measures.problem), self.items)), lambda: tree
        )

    @abstractmethod
    def best(self, prices: Floats) -> tuple[list[Column], float]:
        """Good trees at these prices of the measures, and a value that no tree is below, or infinity."""

    def sharpen(self) -> bool:
        """Search more finely from now on, if that is possible."""
        return False

    def proof(self, prices: Floats) -> float:
        """For a source that does not prove as it goes: a value that no policy is below."""
        return 0.0


def described_source(measures: Measures, progress: Progress) -> Source:
    lane = measures.lane
    assert isinstance(lane.items, Modelled)
    sets = Sets.described(lane)
    differing = kinds_differ(sets)
    linked = lane.items.correlation.sensors if lane.items.correlation and lane.items.dependent() else ()
    sets = sets.only([*differing, *linked, *(one.sensor.id for one in sets.bins)])
    if linked:
        few = sets if len(sets.bins) <= MOST_SENSORS else most_promising(sets, measures.costs, 256)
        return Tabled(measures, Histories(few, measures), few is sets)
    labelled = all(len(one.cuts) < 100 for one in sets.bins)
    table = None
    if 0 < len(sets.bins) <= MOST_SENSORS and (labelled or len(differing) > 1):
        table = Histories(sets, measures)
    if table and table.exact:
        return Tabled(measures, table)
    if not differing:
        return ByOdds(measures, sets, progress)
    return ByKinds(measures, sets, progress, table if len(differing) > 1 else None, len(differing) == 1)


class Tabled(Source):
    """Few enough combinations of readings to keep them all, or sensors that depend on each other."""

    exact = True

    def __init__(self, measures: Measures, table: Histories, every_sensor: bool = True) -> None:
        super().__init__(measures)
        self._table = table
        self.proves = table.exact and every_sensor and table.error <= _EXACT_INTEGRAL
        if isinstance(self.items, Modelled) and self.items.dependent():
            self.items = table.cases()
        if table.error > 1e-6:
            self.rests_on += f", integrated to about {table.error:.0e}".replace("e-0", "e-")
        if not (table.exact and every_sensor):
            cause = (
                "their readings are grouped into ranges" if every_sensor else "only the most telling are used"
            )
            self.warnings = (f"To allow for correlated sensors, {cause}. A better plan may exist.",)

    def best(self, prices: Floats) -> tuple[list[Column], float]:
        return [self._table.best(prices)], math.inf


class _Pricer(Pricer):
    """Its grid reaches the price, however far a tight limit on errors has driven that."""

    price = 1.0

    def _grid(self, costs: Costs) -> Grid:
        span = Span.needed(self.sets, costs, self.tolerance)
        start = float(np.clip(math.log(self.price / (costs.scale * costs.harmless_share)), -30, 35))
        span = Span(min(span.low, start - 1), span.high + max(start - 2, 0))
        return Grid(self.sets, span, max(2 * math.sqrt(self.tolerance), span.finest_step(self.sets)))


class ByOdds(Source):
    """Independent sensors: the odds so far sum up an item's past, so the frontier's programmes serve."""

    def __init__(self, measures: Measures, sets: Sets, progress: Progress) -> None:
        super().__init__(measures)
        self._sets, self._pricer = sets, _Pricer(sets, progress, _ROUGHEST)
        # Exact pricing is repeated for every tree, so it has to be quicker than for one frontier.
        few = math.prod(len(one) + 1 for one in sets.bins) <= _MOST_FUSED
        self.exact = self._pricer.exact = sets.exact and few

    def opening(self) -> list[Column]:
        sure = None if self.exact else never_missing(self._sets, self.measures.costs, Progress())
        safest = [] if sure is None else [self.column(sure.tree(int(sure.detections.argmax())))]
        return [*super().opening(), *safest]

    def _best_tree(self, sets: Sets, prices: Floats, price: float) -> Priced:
        costs, pricer = self.measures.priced(prices), self._pricer
        if not costs.false_alarm:
            # Denying is free, so nothing is worth reading.
            return replace(Pricer(sets, pricer.progress).best_tree(costs, 0.0), value=math.inf)
        pricer.sets, pricer.price = sets, price
        priced = pricer.best_tree(costs, price)
        self.exact = pricer.exact
        return priced

    def best(self, prices: Floats) -> tuple[list[Column], float]:
        priced = self._best_tree(self._sets, prices, float(prices[self.measures.misses].sum()))
        if math.isinf(priced.value):
            return Source.opening(self), priced.bound
        return [self.column(priced.plan.tree())], priced.bound

    def sharpen(self) -> bool:
        if self.exact or self._pricer.tolerance <= _FINEST:
            return False
        self._pricer.tolerance /= 2.5
        return True


class ByKinds(ByOdds):
    """Kinds of threat that sensors tell apart, pooled by their prices, beside a table of grouped readings.

    Pooling loses nothing if `one_tells` them apart and the prices are in step with what threats cost.
    """

    rounds = 200

    def __init__(
        self, measures: Measures, sets: Sets, progress: Progress, table: Histories | None, one_tells: bool
    ) -> None:
        super().__init__(measures, sets, progress)
        self._table, self._names = table, [one.sensor.id for one in sets.bins]
        self.proves, self._one_tells = one_tells, one_tells
        self._pricer.exact = self.exact = False

    def _pooled(self, shares: Floats) -> Sets:
        return Sets.described(_with_shares(self.measures.lane, shares / shares.sum())).only(self._names)

    def best(self, prices: Floats) -> tuple[list[Column], float]:
        by_kind, threats = prices[self.measures.misses], self.measures.threats
        price = float(by_kind.sum())
        shares = by_kind / price if price else np.array(threats.shares)
        priced = self._best_tree(self._pooled(shares), prices, price)
        columns = Source.opening(self) if math.isinf(priced.value) else [self.column(priced.plan.tree())]
        if not self._one_tells:
            return [*columns, *([self._table.best(prices)] if self._table else [])], math.inf
        # The pooled lane spends on the kinds by their prices, where the real one does by their shares.
        costs = self.measures.priced(prices)
        most = costs.uses.sum() + costs.setups.sum() + costs.inspection
        return columns, priced.bound - threats.prior * most * np.abs(shares - threats.shares).sum() / 2

    def sharpen(self) -> bool:
        return self._pricer.tolerance > (1e-5 if self._one_tells else 1e-3) and super().sharpen()

    def proof(self, prices: Floats) -> float:
        """No plan does better against all kinds than the best plan for each does against that kind."""
        shares, by_kind = self.measures.threats.shares, prices[self.measures.misses]
        alone = np.eye(len(shares))
        return sum(
            share * self._best_tree(self._pooled(alone[at]), prices, float(by_kind[at]) / share).bound
            for at, share in enumerate(shares)
            if share
        )


def _with_shares(lane: Lane, shares: Floats) -> Lane:
    threats = replace(lane.items.threats, shares=tuple(shares.tolist()))
    return replace(lane, items=replace(lane.items, threats=threats))
