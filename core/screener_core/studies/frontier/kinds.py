"""The frontier of several kinds of threat, whose detection is that of all threats together."""

from dataclasses import replace
from functools import partial

import numpy as np

from screener_core.model.lane.items import Modelled
from screener_core.model.lane.lane import Lane
from screener_core.model.population import Floats
from screener_core.model.problem import Problem
from screener_core.policy.evaluate import evaluate
from screener_core.studies.frontier.costs import Costs
from screener_core.studies.frontier.joint import MOST_SENSORS, Joint
from screener_core.studies.frontier.plans import Batch, Plan, Tree
from screener_core.studies.frontier.sets import Sets
from screener_core.studies.frontier.tracing import DEFAULT_TOLERANCE, Trace
from screener_core.studies.progress import Progress, Stopped

_MOST_CELLS_SOLVED = 40_000_000
_CELLS_PER_SET = 2000
_PRICES = np.geomspace(1e-6, 1e5, 1200)


def kinds_differ(sets: Sets) -> list[str]:
    """The sensors that tell kinds apart. With one at most, pooling the kinds loses nothing."""
    if len(sets.lane.items.threats.kinds) == 1:
        return []
    return [
        name
        for name, bins in sets.all_bins.items()
        if np.ptp([law.masses(bins.cuts) for law in sets.lane.laws[name][1:]], axis=0).sum() > 1e-12
    ]


class KindsTrace(Trace):
    def solve(self, problem: Problem, progress: Progress, tolerance: float | None) -> None:
        wanted = DEFAULT_TOLERANCE if tolerance is None else tolerance
        try:
            joint = Joint(self.sets) if len(self.sets.bins) <= MOST_SENSORS else None
            if not (joint and joint.exact):
                self._add_pooled(problem, progress, max(wanted, 0.005))
            if joint:
                self._jointly(joint, progress, wanted)
            if not (joint and joint.exact):
                self._bound_by_kind(progress, max(wanted, 0.001))
        except Stopped:
            self.stopped = True

    def _jointly(self, joint: Joint, progress: Progress, tolerance: float) -> None:
        """Traced apart, with the joined readings as if they were all there is."""
        own = self if joint.exact else Trace(self.sets, self.prices_paid, *self.aim)
        allowed = _MOST_CELLS_SOLVED // (joint.cells + _CELLS_PER_SET * len(self.sets))
        price, tried = 1e9 * self.prices_paid.scale, set[float]()
        while price not in tried and len(tried) < 10 * allowed:
            progress.check()
            own.add(batch := joint.solve(self.prices_paid, price))
            if not joint.exact:
                self.add(batch.unproved())
            tried.add(price)
            if own.gap <= (0 if joint.exact and len(tried) < allowed else tolerance):
                return
            price = own.next_price()

    def _add_pooled(self, problem: Problem, progress: Progress, tolerance: float) -> None:
        """Plans for the kinds pooled sensor by sensor, with the figures that they really have."""
        pooled = Trace(self.sets, self.prices_paid)
        pooled.run(progress, tolerance)
        items = self.sets.lane.items
        assert isinstance(items, Modelled)
        along = pooled.detections + np.sqrt(pooled.costs / (pooled.costs[-1] or 1))
        count = 60 if len(self.sets) <= 256 else 12
        for at in np.unique(along[:-1].searchsorted(np.linspace(along[0], along[-1], count))).tolist()[1:]:
            plan = pooled.plans[at]
            real = evaluate(plan.tree().policy(problem), replace(items, correlation=None))
            self.add(Batch(np.array([real.cost]), np.array([real.detection]), partial(_tree_of, plan)))
            progress.check()

    def _bound_by_kind(self, progress: Progress, tolerance: float) -> None:
        """No plan does better against all kinds than the best plan for each kind does against that kind."""
        lane, costs = self.sets.lane, self.prices_paid
        prices = _PRICES * costs.scale
        values = [
            _least_values(_one_kind(lane, kind), costs, prices, progress, tolerance)
            for kind in range(len(lane.items.threats.kinds))
        ]
        self.ceiling = self.ceiling.with_proofs(prices, np.dot(lane.items.threats.shares, values))


def _tree_of(plan: Plan, _: int) -> Tree:
    return plan.tree()


def _one_kind(lane: Lane, kind: int) -> Lane:
    threats = lane.items.threats
    shares = tuple(float(one == kind) for one in range(len(threats.kinds)))
    return replace(lane, items=replace(lane.items, threats=replace(threats, shares=shares)))


def _least_values(lane: Lane, costs: Costs, prices: Floats, progress: Progress, tolerance: float) -> Floats:
    trace = Trace(Sets.described(lane), costs)
    trace.run(progress, tolerance)
    progress.check()
    if trace.complete:
        return np.array([np.min(trace.costs + price * (1 - trace.detections)) for price in prices])
    return np.interp(prices, trace.ceiling.prices, trace.ceiling.values)
