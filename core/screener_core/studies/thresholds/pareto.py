"""Plans that trade cost, misses and false alarms: an evolutionary search for each of evenly spread weights.

The survey's section 5. Weighted sums reach the plans on the convex side of the Pareto set.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from screener_core.model.population import Floats
from screener_core.model.site import Site
from screener_core.studies.thresholds.families import Family
from screener_core.studies.thresholds.levels import coarse_grid, tuned
from screener_core.studies.thresholds.newton import best_polished
from screener_core.studies.thresholds.task import Prices, Task, Trial
from screener_core.studies.thresholds.trees import Tree

DIVISIONS = 6
_POPULATION = 32


def even_weights(divisions: int) -> Floats:
    """A lattice on the triangle of three weights, a little inside its edges so that no aim is ignored."""
    steps = [(a, b, divisions - a - b) for a in range(divisions + 1) for b in range(divisions + 1 - a)]
    return (np.array(steps, np.float64) + 0.02) / (divisions + 0.06)


def trade_offs(task: Task, family: Family, site: Site, divisions: int) -> Iterator[Trial]:
    """The best plan for each weight. Cost is weighed as a share of inspecting everything, as rates are."""
    everything = site.inspection_cost + site.delay_cost or float(task.cost_of_reading[-1]) or 1.0
    # In random order, so that a search which is stopped has some of every kind.
    weights = task.random.permutation(even_weights(divisions))
    for done, (cost, miss, false_alarm) in enumerate(weights):
        task.progress.report(done / len(weights), "Trading cost, misses and false alarms")
        prices = Prices.weighing(site, task.dials[0].threats, cost / everything, miss, false_alarm)
        weighed = replace(task, prices=prices)
        yield _evolved(weighed, family.candidates(weighed))
        if task.progress.should_stop:
            return


def _evolved(task: Task, trees: Sequence[Tree]) -> Trial:
    """Differential evolution of the levels. Each setting is as fit as the best tree makes it."""
    from scipy.optimize import Bounds, OptimizeResult, differential_evolution

    losses = task.losses(trees).reshape(-1, len(trees))

    def by_tree(levels: Floats) -> Floats:
        chances = task.patterns.chances(np.rint(levels).astype(np.intp).reshape(task.count, -1))
        return chances.reshape(len(losses), -1).T @ losses

    def fitness(levels: Floats) -> Any:
        return by_tree(levels).min(axis=1)

    def stop_if_asked(intermediate_result: OptimizeResult) -> None:
        if task.progress.should_stop:
            raise StopIteration

    evolved = differential_evolution(
        fitness,
        Bounds(np.zeros(task.count), np.array([len(dial.cuts) - 1.0 for dial in task.dials])),
        init=np.resize(coarse_grid(task, _POPULATION).T, (_POPULATION, task.count)).astype(np.float64),
        maxiter=min(task.affords(0.2 / _POPULATION, 5), 25),
        tol=1e-3,
        callback=stop_if_asked,
        polish=False,
        vectorized=True,
        updating="deferred",
        seed=task.random,
    )
    fittest = np.argsort(by_tree(evolved.x)[0])[: min(task.affords(0.01, 2), 20)]
    start = np.rint(evolved.x).astype(np.intp)[:, None].repeat(len(fittest), axis=1)
    trials = tuned(task, [trees[at] for at in fittest], start)
    return best_polished(task, [min(trials, key=lambda one: one.loss)])


def undominated(aims: Floats) -> NDArray[np.intp]:
    """The rows that no other is at least as low as in every column. Of rows that are alike, the first."""
    as_low = (aims[:, None] <= aims[None] * (1 + 1e-6) + 1e-12).all(axis=2)
    beaten = as_low & (~as_low.T | np.triu(np.ones_like(as_low), 1))
    return np.flatnonzero(~beaten.any(axis=0))
