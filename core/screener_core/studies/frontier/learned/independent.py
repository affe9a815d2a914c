"""Plans that take learned sensors to be independent: the dynamic programme, on their smoothed chances."""

import math

import numpy as np

from screener_core.model.population import Floats
from screener_core.studies.frontier.grid import Grid, Span
from screener_core.studies.frontier.learned.lesson import Lesson
from screener_core.studies.frontier.plans import Plan, Tree
from screener_core.studies.frontier.sets import Sets
from screener_core.studies.frontier.simple import most_promising, without_choosing
from screener_core.studies.progress import Progress

_MOST_SETS = 128
_STEP = 0.2
_PRICES_PER_TABLE = 8


def independent_plans(lesson: Lesson, prices: Floats, progress: Progress) -> list[Tree]:
    costs = lesson.costs
    everything = Sets(lesson.lane, {one.sensor.id: one.bins() for one in lesson.columns})
    sets = most_promising(everything, costs, _MOST_SETS)
    needed = Span.needed(sets, costs, 1e-3)
    grid = Grid(sets, Span(max(needed.low, -14), needed.high), _STEP)
    tables = prices[_PRICES_PER_TABLE // 2 :: _PRICES_PER_TABLE].tolist() if costs.prior else [math.inf]
    batches = [without_choosing(sets, costs), *(grid.solve(costs, progress, price) for price in tables)]
    plans = []
    for price in prices:
        values = [one.costs + price * (1 - one.detections) for one in batches]
        best = int(np.argmin([one.min(initial=math.inf) for one in values]))
        plans.append(Plan(batches[best], int(values[best].argmin())))
    trees = {plan: plan.tree() for plan in dict.fromkeys(plans)}
    return [trees[plan] for plan in plans]
