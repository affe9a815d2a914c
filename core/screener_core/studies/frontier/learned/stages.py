"""Plans that read sensors in one order, and weigh the readings so far by logistic regression.

Regression does not count twice what two sensors both say. After each reading a low score clears, a high
one denies, and the rest go on. The cut-offs are set from the last stage back, for each price.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from screener_core.model.lane.laws import special
from screener_core.model.population import Floats
from screener_core.model.site import CLEAR, DENY
from screener_core.policy.nodes import Graph, Measure, Outcome, Score
from screener_core.policy.scores.points import Points, Term
from screener_core.studies.frontier.learned.columns import Column, logistic_fit
from screener_core.studies.frontier.learned.lesson import Lesson
from screener_core.studies.frontier.plans import Tree
from screener_core.studies.frontier.simple import after_reading
from screener_core.studies.progress import Progress

_MOST_STAGES = 12
_STEP = 0.02
_RIDGE = 1.0
_LEAST_GAIN, _LEAST_GAIN_OF_A_PAIR = 1.5, 5.0
_MOST_PAIRS = 20
_STRAIGHT = 0.8


@dataclass(frozen=True, eq=False)
class _Stage:
    """`due` is read for `cost`, and `totals` are then each row's points."""

    due: list[int]
    cost: float
    score: Points
    totals: NDArray[np.int64]


def staged_plans(lesson: Lesson, prices: Floats, progress: Progress) -> list[Tree]:
    stages = _stages(lesson, progress)
    if not stages:
        return [after_reading([lesson.lane.sensors[at].id for at in lesson.firsts], DENY)] * len(prices)
    cuts = _cut_offs(lesson, stages, prices)
    return [_tree(lesson, stages, cuts[:, :, at].tolist()) for at in range(len(prices))]


def _features(column: Column) -> Floats:
    """By interval, standardised: the smoothed log-odds, and any value. The last row is for no reading.

    A skewed value is also given by its rank, or a few large readings would decide its weight.
    """
    chances, parts = (column.harmless + column.threat) / 2, [column.log_ratios]
    if not column.sensor.answers:
        ranks = special().ndtri(np.clip(chances.cumsum() - chances / 2, 1e-6, 1 - 1e-6))
        parts += [column.values, ranks] if _skewed(column.values, ranks, chances) else [column.values]
    table = np.column_stack(parts)
    table = table / np.maximum(np.abs(table).max(axis=0), 1e-300)
    table -= chances @ table
    spreads = np.sqrt(chances @ table**2)
    return np.vstack([table / np.where(spreads > 1e-9, spreads, np.inf), np.zeros(table.shape[1])])


def _skewed(values: Floats, ranks: Floats, chances: Floats) -> bool:
    values = values / max(np.abs(values).max(), 1e-300)
    (spread, shared), (_, own) = np.cov([values, ranks], aweights=chances, bias=True)
    return bool(shared**2 < _STRAIGHT * spread * own)


def _stages(lesson: Lesson, progress: Progress) -> list[_Stage]:
    tables = [_features(one) for one in lesson.columns]
    features = [table[intervals] for table, intervals in zip(tables, lesson.intervals.T, strict=True)]
    threats, ones = lesson.is_threat.astype(np.float64), np.ones(len(lesson.is_threat))
    prior_odds = np.log(max(lesson.threat_rows, 1) / max(lesson.harmless_rows, 1))
    design, weights = ones[:, None], np.array([prior_odds])
    stages: list[_Stage] = []
    read: list[int] = []
    while len(stages) < _MOST_STAGES:
        progress.check()
        if lesson.firsts and not read:
            due, cost = lesson.firsts, 0.0
        elif (at := _most_telling(lesson, read, features, design, weights)) is not None:
            due, cost = lesson.due(read, at), lesson.cost_of(read, at)
        else:
            break
        read += due
        design = np.hstack([design, *(features[one] for one in due)])
        start = np.append(weights, np.zeros(design.shape[1] - len(weights)))
        weights = logistic_fit(design, threats, ones, _ridge(len(start)), start)[0]
        points = _points([tables[one] for one in read], weights, prior_odds)
        totals = np.sum(
            [own[lesson.intervals[:, one]] for own, one in zip(points, read, strict=True)], axis=0
        )
        terms = {
            lesson.columns[one].sensor.id: _term(lesson.columns[one], own)
            for one, own in zip(read, points, strict=True)
        }
        stages.append(_Stage(due, cost, Points(terms, _STEP), totals))
    return stages


def _ridge(size: int) -> Floats:
    return np.diag(np.append(1e-6, np.full(size - 1, _RIDGE)))


def _most_telling(
    lesson: Lesson, read: list[int], features: list[Floats], design: Floats, weights: Floats
) -> int | None:
    """By Rao's score test, which tells what a sensor, or a pair of them, would add without fitting it."""
    chances = special().expit(design @ weights)
    spread, surprise = chances * (1 - chances), lesson.is_threat - chances
    weighted = design.T * spread
    inverse = np.linalg.inv(weighted @ design + _ridge(len(weights)))
    unread = [at for at in range(len(features)) if at not in read]
    if not unread:
        return None
    own = np.hstack([features[at] for at in unread])
    owners = np.repeat(unread, [features[at].shape[1] for at in unread])
    shared, pull = weighted @ own, surprise @ own
    fresh = own.T * spread @ own - shared.T @ inverse @ shared + _RIDGE * np.eye(len(pull))

    def gain(*sensors: int) -> float:
        part = np.flatnonzero((owners == sensors[0]) | (owners == sensors[-1]))
        return float(pull[part] @ np.linalg.solve(fresh[np.ix_(part, part)], pull[part]) / 2)

    gains, costs = {at: gain(at) for at in unread}, {at: lesson.cost_of(read, at) for at in unread}
    offers = [(gains[at] - _LEAST_GAIN, costs[at], at) for at in unread]
    for one, other in _alike(fresh, owners):
        if (together := gain(one, other) - _LEAST_GAIN_OF_A_PAIR) > gains[one] + gains[other]:
            offers.append((together, costs[one] + costs[other], min(one, other, key=costs.__getitem__)))
    merits = [(won / (cost / lesson.costs.scale + 0.01) ** 0.75, at) for won, cost, at in offers if won > 0]
    return max(merits, key=lambda merit: merit[0])[1] if merits else None


def _alike(covariances: Floats, owners: NDArray[np.intp]) -> list[tuple[int, int]]:
    """The pairs of sensors that go together most, since only their difference can tell more than they do."""
    spreads = np.sqrt(np.diag(covariances))
    likeness = np.abs(covariances) / np.outer(spreads, spreads) * (owners[:, None] < owners)
    best = np.argsort(-likeness, axis=None)[: min(_MOST_PAIRS, np.count_nonzero(likeness > 0.5))]
    firsts, seconds = (owners[side].tolist() for side in np.unravel_index(best, likeness.shape))
    return sorted(set(zip(firsts, seconds, strict=True)))


def _points(tables: list[Floats], weights: Floats, prior_odds: float) -> list[NDArray[np.int64]]:
    own = np.split(weights[1:], np.cumsum([table.shape[1] for table in tables])[:-1])
    log_odds = [table @ part for table, part in zip(tables, own, strict=True)]
    log_odds[0] += weights[0] - prior_odds
    return [np.rint(np.clip(one, -200, 200) / _STEP).astype(np.int64) for one in log_odds]


def _term(column: Column, points: NDArray[np.int64]) -> Term:
    return Term(tuple(points[:-1].tolist()), None if column.sensor.answers else tuple(column.cuts.tolist()))


def _cut_offs(lesson: Lesson, stages: list[_Stage], prices: Floats) -> Floats:
    """By stage and price: the total up to which items are cleared, and that above which they are denied.

    Half of each row's weight is by its class and half by its final odds, which smooths the cut-offs and
    lets cautious ones lie beyond the last threat that was seen.
    """
    rows = np.arange(len(lesson.is_threat))
    odds = stages[-1].totals * _STEP + np.log(max(lesson.threat_rows, 1) / max(lesson.harmless_rows, 1))
    likely, unlikely = special().expit(odds) + 1e-300, special().expit(-odds) + 1e-300
    threat, harmless = (
        (lesson.threat + likely / likely.sum()) / 2,
        (lesson.harmless + unlikely / unlikely.sum()) / 2,
    )
    clearing, denying = np.outer(threat, prices), lesson.denying(harmless, threat)[:, None]
    share, cuts = lesson.costs.per_item(harmless, threat)[:, None], np.empty((len(stages), 2, len(prices)))
    going_on = None
    for at in reversed(range(len(stages))):
        stage = stages[at]
        stopped = lesson.stopped_by([one for earlier in stages[: at + 1] for one in earlier.due], rows)
        cuts[at] = low, high = _best_cuts(stage.totals, ~stopped, clearing, denying, going_on)
        totals = stage.totals[:, None]
        values = np.where(totals <= low, clearing, denying if going_on is None else going_on)
        going_on = np.where(stopped[:, None] | (totals > high), denying, values) + stage.cost * share
    return cuts


def _best_cuts(
    totals: NDArray[np.int64],
    live: NDArray[np.bool_],
    clearing: Floats,
    denying: Floats,
    going_on: Floats | None,
) -> tuple[Floats, Floats]:
    order = np.flatnonzero(live)[np.argsort(totals[live])]
    distinct, starts = np.unique(totals[order], return_index=True)
    cuts = np.concatenate([[-np.inf], (distinct[1:] + distinct[:-1]) // 2 + 0.5, [np.inf]])

    def running(values: Floats) -> Floats:
        sums = np.add.reduceat(values[order], starts, axis=0).cumsum(axis=0) if len(order) else values[:1] * 0
        return np.vstack([np.zeros(values.shape[1]), sums])

    cleared, denied = running(clearing), running(denying)
    alone = (cleared - denied).argmin(axis=0)
    if going_on is None:
        return cuts[alone], cuts[alone]
    onward, each = running(going_on), np.arange(len(alone))
    low, high = (cleared - onward).argmin(axis=0), (onward - denied).argmin(axis=0)
    with_more = (cleared - onward)[low, each] + (onward - denied)[high, each]
    worth = (low < high) & (with_more < (cleared - denied)[alone, each] - 1e-12 * denied[-1])
    return cuts[np.where(worth, low, alone)], cuts[np.where(worth, high, alone)]


def _tree(lesson: Lesson, stages: list[_Stage], cuts: list[list[float]]) -> Tree:
    graph, last = Graph(), next(at for at, (low, high) in enumerate(cuts) if low == high)
    clear, deny = graph.add(Outcome(CLEAR)), graph.add(Outcome(DENY))
    node = deny
    for at in reversed(range(last + 1)):
        low, high = cuts[at]
        spans = [(-np.inf, low, clear), (low, high, node), (high, np.inf, deny)]
        ends, then = zip(*((end, way) for start, end, way in spans if start < end), strict=True)
        node = graph.add(Score(at, ends[:-1], then)) if len(then) > 1 else then[0]
        if node not in (clear, deny) or stages[at].due == lesson.firsts:
            for one in reversed(stages[at].due):
                node = graph.add(Measure(lesson.lane.sensors[one].id, (), (node,)))
    return Tree(graph.nodes(), node, tuple(one.score for one in stages[: last + 1]))
