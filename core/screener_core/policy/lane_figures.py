"""The figures of a policy with sensors: summed exactly where that can be done, and else from a sample."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from screener_core.model.lane.items import HARMLESS, Items, Modelled, Observed, Threats
from screener_core.model.lane.laws import special
from screener_core.model.lane.sensors import Sensor
from screener_core.model.population import Floats
from screener_core.model.site import CLEAR, DENY
from screener_core.policy.nodes import Ask, Draw, Measure, Outcome
from screener_core.policy.policy import Figures, Policy
from screener_core.policy.stream import DENIED, NotSummable, Stream, Streams
from screener_core.policy.walker import walk

SIMULATED_PER_CLASS = 400_000


@dataclass(frozen=True, eq=False)
class Tally:
    """Given each class: the chance of each test and each verdict, and the expected cost of tests.

    A sample has the `counts` of its classes.
    """

    loads: Floats
    verdicts: Floats
    test_costs: Floats
    counts: Floats | None = None


def lane_figures(policy: Policy, items: Items, interview: Figures | None = None) -> Figures:
    """The `interview` that opens a lane is taken to treat threats as it does harmless items."""
    sensors = policy if policy.onward is None else replace(policy, root=policy.onward, onward=None)
    tally = _tally(sensors, items)
    figures = _figures(policy, items.threats, _behind(interview, policy, tally) if interview else tally)
    if tally.counts is None:
        return figures
    intervals = _intervals(_figures(policy, items.threats, tally), items.threats, tally.counts)
    stopped = 1 - interview.verdicts[CLEAR] if interview else 0.0
    widened = {name: stopped + (1 - stopped) * np.array(ends) for name, ends in intervals.items()}
    return replace(
        figures, intervals={name: (float(low), float(high)) for name, (low, high) in widened.items()}
    )


def _tally(policy: Policy, items: Items) -> Tally:
    if isinstance(items, Observed):
        return _on_rows(policy, items)
    try:
        return _poured(policy, items)
    except NotSummable:
        used = {*policy.tests_used, *(items.correlation.sensors if items.correlation else ())}
        fewer = replace(items, laws={name: laws for name, laws in items.laws.items() if name in used})
        return _on_rows(policy, fewer.simulated(SIMULATED_PER_CLASS))


def _poured(policy: Policy, items: Modelled) -> Tally:
    streams, classes = Streams(policy, items), len(items.threats.weights)
    loads = {name: np.zeros(classes) for name in policy.tests}
    verdicts = {name: np.zeros(classes) for name in policy.verdicts}
    costs = np.zeros(classes)
    # Items that have paid for different set-ups flow apart.
    arrived: defaultdict[int, dict[frozenset[str], Stream]] = defaultdict(dict)
    arrived[policy.root][frozenset()] = streams.start
    for at in policy.reached:
        node = policy.nodes[at]
        for paid, stream in arrived.pop(at, {}).items():
            if isinstance(node, Outcome):
                verdicts[node.verdict] += stream.by_class
            elif isinstance(node, Ask | Measure):
                here = stream.by_class
                price, paid = _paying(policy, node.test, paid)
                loads[node.test] += here
                costs += price * here
            for target, part in streams.onwards(at, stream):
                arrived[target][paid] = arrived[target][paid] + part if paid in arrived[target] else part
    verdicts[DENY] += sum(stream.by_class for stream in arrived[DENIED].values())
    return Tally(np.array(list(loads.values())), np.array(list(verdicts.values())), costs)


def _paying(policy: Policy, test: str, paid: frozenset[str]) -> tuple[float, frozenset[str]]:
    sensor = policy.tests[test]
    if isinstance(sensor, Sensor) and sensor.setup and sensor.setup not in paid:
        return sensor.cost + policy.setups[sensor.setup].cost, paid | {sensor.setup}
    return sensor.cost, paid


def _on_rows(policy: Policy, rows: Observed) -> Tally:
    """A draw at the start is weighed, not drawn, so that it adds no noise of its own."""
    counts = rows.counts.astype(np.float64) if rows.chances is None else None
    if isinstance(draw := policy.nodes[policy.root], Draw):
        parts = [_on_rows(replace(policy, root=root), rows) for root in draw.then]
        loads, verdicts, costs = (
            np.tensordot(draw.shares, [getattr(part, name) for part in parts], 1)
            for name in ("loads", "verdicts", "test_costs")
        )
        return Tally(loads, verdicts, costs, counts)
    walked = walk(policy, rows.columns, len(rows), np.random.default_rng(0).random(len(rows)))
    classes = len(rows.threats.weights)

    def by_class(keys: np.ndarray, size: int) -> Floats:
        cells = np.bincount(keys.astype(np.intp) * classes + rows.classes, rows.weights, size * classes)
        return cells.reshape(size, classes).astype(np.float64)

    loads = np.sum([by_class(step + 1, len(policy.tests) + 1)[1:] for step in walked.paths.T], axis=0)
    costs = np.bincount(rows.classes, rows.weights * walked.costs, classes).astype(np.float64)
    return Tally(loads, by_class(walked.verdicts, len(policy.verdicts)), costs, counts)


def _behind(interview: Figures, policy: Policy, tally: Tally) -> Tally:
    going_on = interview.verdicts[CLEAR]
    asked = np.array([[interview.loads.get(name, 0.0)] for name in policy.tests])
    stopped = np.array([[0.0 if name == CLEAR else interview.verdicts[name]] for name in policy.verdicts])
    costs = interview.cost * policy.site.question_price + going_on * tally.test_costs
    return Tally(asked + going_on * tally.loads, stopped + going_on * tally.verdicts, costs)


def _figures(policy: Policy, threats: Threats, tally: Tally) -> Figures:
    """Every verdict but clear and the graded responses leads to the full inspection."""
    site, weights = policy.site, threats.weights
    cost, found, stopped = float(tally.test_costs @ weights), np.zeros(len(weights)), 0.0
    for name, chances in zip(policy.verdicts, tally.verdicts, strict=True):
        if response := policy.responses.get(name):
            cost += response.cost * (chances @ weights)
            found += response.finds * chances
        elif name != CLEAR:
            cost += site.inspection_cost * (chances @ weights)
            cost += site.delay_cost * chances[HARMLESS] * weights[HARMLESS]
            found += chances
        stopped += 0.0 if name == CLEAR else chances[HARMLESS]
    found = np.minimum(found, 1)
    return Figures(
        cost=float(cost),
        loads=dict(zip(policy.tests, (tally.loads @ weights).tolist(), strict=True)),
        verdicts=dict(zip(policy.verdicts, (tally.verdicts @ weights).tolist(), strict=True)),
        detection=min(float(threats.pooled(found)), 1.0),
        false_alarm_rate=min(float(stopped), 1.0),
        detections=dict(zip(threats.kinds, found[1:].tolist(), strict=True)) if len(found) > 2 else {},
    )


def _intervals(figures: Figures, threats: Threats, counts: Floats) -> dict[str, tuple[float, float]]:
    return {
        "detection": interval_of(figures.detection or 0.0, rows_worth(threats.shares, counts[1:])),
        "false_alarm_rate": interval_of(figures.false_alarm_rate or 0.0, float(counts[HARMLESS])),
    }


def rows_worth(shares: ArrayLike, counts: ArrayLike) -> float:
    """Kinds of threat that are sampled out of proportion are worth fewer rows than they have."""
    return float(1 / np.sum(np.square(shares) / np.maximum(counts, 1)))


def interval_of(share: float, rows: float, confidence: float = 0.95) -> tuple[float, float]:
    """Clopper and Pearson's interval for a share that was seen among this many rows."""
    hits, misses, tail = share * rows, (1 - share) * rows, (1 - confidence) / 2
    low = special().betaincinv(hits, misses + 1, tail) if hits > 1e-9 else 0.0
    high = special().betaincinv(hits + 1, misses, 1 - tail) if misses > 1e-9 else 1.0
    return float(low), float(high)
