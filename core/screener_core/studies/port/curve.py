"""The frontier of cost and detection within all the other limits."""

import heapq
from dataclasses import dataclass

import numpy as np

from screener_core.model.population import Floats
from screener_core.studies.frontier.curve import Ceiling, upper_hull
from screener_core.studies.port.master import SLACK
from screener_core.studies.port.measures import COST
from screener_core.studies.port.study import DEFAULT_TOLERANCE, Port

_EXACT_PROGRAMMES = 120
_MOST_PROGRAMMES = 400


@dataclass(frozen=True, eq=False)
class Curve:
    """Rows of cost and detection, none if the limits conflict. `gap` is None where nothing is proved."""

    vertices: Floats
    gap: float | None


def trace(port: Port, tolerance: float | None = None) -> Curve:
    """Between two known mixes, the price at which they are equally good finds a third, if there is one."""
    limits = [one for one in port.limits if one.kind != "budget"]
    if port.pool.nearest(limits).mix.value > SLACK:
        return Curve(np.zeros((0, 2)), None)
    pool, measures, source = port.pool, port.measures, port.source
    money, misses = measures.only(COST), measures.all_misses
    wanted = DEFAULT_TOLERANCE if tolerance is None else max(tolerance, 1e-9)
    mixes: list[Floats] = []
    points: list[tuple[float, float]] = []
    proofs: list[tuple[float, float]] = []

    def solve(objective: Floats, error: float) -> float:
        programme = pool.programme(objective, limits)
        reached = pool.solve(programme, 0.0 if exact() else error, 1e-10)
        if reached is None:
            return 0.0
        mixes.append(reached.mix.shares)
        points.append((float(money @ reached.mix.uses), 1 - float(misses @ reached.mix.uses)))
        return reached.bound

    def exact() -> bool:
        return source.exact and source.proves and not tolerance and len(points) < _EXACT_PROGRAMMES

    least = solve(money, wanted * measures.costs.scale / 10)
    most = 1 - solve(misses, wanted / 2)
    if len(points) < 2:
        return Curve(np.zeros((0, 2)), None)
    waiting = [(-1.0, points[0], points[1])]
    while waiting and len(points) < _MOST_PROGRAMMES and not pool.stopped:
        _, low, high = heapq.heappop(waiting)
        if high[1] - low[1] <= 1e-11 or high[0] - low[0] <= 1e-11 * high[0]:
            continue
        price = (high[0] - low[0]) / (high[1] - low[1])
        proofs.append((price, solve(money + price * misses, wanted * price / 2)))
        ahead = points[-1][1] - low[1] - (points[-1][0] - low[0]) / price
        if ahead > (1e-10 if exact() else wanted / 2):
            for pair in (low, points[-1]), (points[-1], high):
                heapq.heappush(waiting, (-ahead, *pair))
    kept = upper_hull(*np.transpose(points), 1e-11)
    vertices = np.array(points)[kept]
    if measures.lane.learned:
        held_out = [port.figures(mixes[at]) for at in kept.tolist()]
        vertices = np.array([(one.cost, one.detection) for one in held_out])
    return Curve(vertices, _gap(vertices, least, most, proofs) if source.proves else None)


def _gap(vertices: Floats, least: float, most: float, proofs: list[tuple[float, float]]) -> float:
    ceiling = Ceiling(values=np.array([least]))
    ceiling = ceiling.with_proofs(*np.array(proofs).T) if proofs else ceiling
    reaching = [value - price * (1 - most) for price, value in proofs]
    budgets = np.maximum([*ceiling.corners()[0], *vertices[:, 0], max(reaching, default=0)], vertices[0, 0])
    gap = max(min(ceiling.most_detection(one), most) - np.interp(one, *vertices.T) for one in budgets)
    return float(gap) if gap > 1e-9 else 0.0
