"""Learning a ladder of plans from the cheapest to the most cautious, from the rows given and no others.

Each way of learning offers a plan for each price of a miss. Cross-validation says which to believe.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from screener_core.model.lane.items import Observed
from screener_core.model.population import Floats
from screener_core.model.problem import Problem
from screener_core.model.site import CLEAR, DENY
from screener_core.policy.evaluate import evaluate
from screener_core.policy.nodes import Node
from screener_core.studies.frontier.costs import Costs
from screener_core.studies.frontier.curve import upper_hull
from screener_core.studies.frontier.learned.independent import independent_plans
from screener_core.studies.frontier.learned.lesson import Lesson, Rows, of_kinds_present
from screener_core.studies.frontier.learned.stages import staged_plans
from screener_core.studies.frontier.learned.trees import tree_plans
from screener_core.studies.frontier.plans import Tree
from screener_core.studies.frontier.simple import after_reading
from screener_core.studies.progress import Progress, Stopped

_WAYS: tuple[Callable[[Lesson, Floats, Progress], list[Tree]], ...] = (
    tree_plans,
    staged_plans,
    independent_plans,
)
_PRICES = np.geomspace(3e-3, 500, 32)
_FOLDS = 3


@dataclass(frozen=True, eq=False)
class Ladder:
    """`fitted` has each tree's cost and detection on the rows. The last tree denies every item."""

    trees: list[Tree]
    fitted: Floats
    lesson: Lesson
    stopped: bool


def learn_ladder(problem: Problem, rows: Observed, progress: Progress, seed: int) -> Ladder:
    costs = Costs.of(problem)
    prices = _PRICES * costs.scale * costs.harmless_share + costs.prior * costs.inspection
    lesson = Lesson(problem.require_lane(), costs, rows)
    offers: list[list[Tree]] = []
    trials: list[Floats] = []
    with suppress(Stopped):
        for way in _WAYS:
            offers.append(way(lesson, prices, progress))
        folds, enough = _folds(rows, seed), min(lesson.threat_rows, lesson.harmless_rows) >= _FOLDS
        for fold in range(_FOLDS if enough else 0):
            progress.report((fold + 1) / (_FOLDS + 1), "Trying plans on rows they have not seen")
            progress.check()
            part, others = Lesson(lesson.lane, costs, rows.keep(folds != fold)), rows.keep(folds == fold)
            trials.append(
                np.array([figures_of(problem, way(part, prices, progress), others) for way in _WAYS])
            )
    fitted = np.array([figures_of(problem, trees, rows) for trees in offers])
    tried = np.mean(trials, axis=0) if trials else fitted
    best, each = _best_ways(fitted, tried, prices), np.arange(len(prices))
    firsts = [lesson.lane.sensors[at].id for at in lesson.firsts]
    ends = [after_reading(firsts, CLEAR), after_reading(firsts, DENY)]
    trees, known = [*ends, *(offers[way][at] for at, way in enumerate(best))], figures_of(problem, ends, rows)
    fitted, tried = np.vstack([known, fitted[best, each]]), np.vstack([known, tried[best, each]])
    kept = _rungs(fitted, tried, lesson.threat_rows)
    return Ladder(
        [trees[at] for at in kept], fitted[kept], lesson, progress.should_stop and len(trials) < _FOLDS
    )


def figures_of(problem: Problem, trees: list[Tree], rows: Observed) -> Floats:
    """Rows of cost and detection."""
    rows, known = of_kinds_present(rows), dict[tuple[tuple[Node, ...], int, tuple[int, ...]], list[float]]()
    keys = [(tree.nodes, tree.root, tuple(map(id, tree.scores))) for tree in trees]
    for key, tree in zip(keys, trees, strict=True):
        if key not in known:
            figures = evaluate(tree.policy(problem), rows)
            known[key] = [figures.cost, round(figures.detection or 0.0, 12)]
    return np.array([known[key] for key in keys])


def _folds(rows: Observed, seed: int) -> Rows:
    """Dealt in turn, class by class."""
    order = np.lexsort((np.random.default_rng(seed).random(len(rows)), rows.classes))
    return np.argsort(order) % _FOLDS


def _best_ways(fitted: Floats, tried: Floats, prices: Floats) -> list[int]:
    """For each price, the way that did best there and at the prices around it."""
    blend = 0.75 * tried + 0.25 * fitted
    values = blend[..., 0] + prices * (1 - blend[..., 1])
    regrets = values / np.maximum(values.mean(axis=0), 1e-300)
    smoothed = [np.convolve(np.pad(one, 2, "edge"), [1, 2, 3, 2, 1], "valid") for one in regrets]
    return [int(one) for one in np.argmin(smoothed, axis=0)]


def _rungs(fitted: Floats, tried: Floats, threats: int) -> list[int]:
    """The plans on the hull of their likely figures. The first two given clear all, and deny all.

    A plan that missed nothing may still be too bold, so each is doubted by a part of one threat that
    shrinks as it spends more. That keeps the cautious plans, which a promise may need.
    """
    costs, most = fitted[:, 0], fitted[1, 0]
    doubt = (1 - np.minimum(costs / (most or 1), 1)) ** 3 / max(threats, 1)
    likely = (fitted[:, 1] + tried[:, 1]) / 2 * (1 - doubt)
    likely[2:] = np.minimum(likely[2:], 1 - 1e-9)
    rungs: list[int] = []
    for at in upper_hull(costs, likely).tolist():
        if not rungs or fitted[at, 1] >= fitted[rungs[-1], 1]:
            rungs.append(at)
    return rungs
