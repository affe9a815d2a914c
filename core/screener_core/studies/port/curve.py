"""The frontier of cost and detection within all the other limits."""

import heapq
from dataclasses import dataclass

import numpy as np

from screener_core.model.population import Floats
from screener_core.studies.frontier.curve import Ceiling, upper_hull
from screener_core.studies.port.master import SLACK
from screener_core.studies.port.measures import COST
from screener_core.studies.port.study import DEFAULT_TOLERANCE, Port

_EXACT_PROGRAMMES = 150
_MOST_PROGRAMMES = 5000


@dataclass(frozen=True, eq=False)
class Curve:
    """Rows of cost and detection, none if the limits conflict. `gap` is None where nothing is proved."""

    vertices: Floats
    gap: float | None


def trace(port: Port, tolerance: float | None = None) -> Curve:
    """With no tolerance it is exact where that is quick. For learned sensors it is on the unseen rows."""
    tracer = _Tracer(port, tolerance)
    if port.pool.nearest(tracer.limits).mix.value <= SLACK:
        tracer.run()
    if not tracer.points:
        return Curve(np.zeros((0, 2)), None)
    costs, gains = np.transpose(tracer.points)
    kept = upper_hull(costs, gains, rounding=1e-11)
    if port.measures.lane.learned:
        held_out = [port.figures(tracer.mixes[at]) for at in kept.tolist()]
        return Curve(np.array(sorted((one.cost, one.detection) for one in held_out)), None)
    vertices = np.array(tracer.points)[kept]
    return Curve(vertices, tracer.gap(vertices) if port.source.proves else None)


class _Tracer:
    """Between two known mixes, the price at which they are equally good finds a third, if there is one."""

    def __init__(self, port: Port, tolerance: float | None) -> None:
        self._port, self._tolerance = port, tolerance
        self._wanted = DEFAULT_TOLERANCE if tolerance is None else max(tolerance, 1e-6)
        self.limits = [one for one in port.limits if one.kind != "budget"]
        self.mixes: list[Floats] = []
        self.points: list[tuple[float, float]] = []
        self._ceiling, self._most = Ceiling(), 1.0

    @property
    def _exact(self) -> bool:
        patient = self._tolerance == 0 or (self._tolerance is None and len(self.points) < _EXACT_PROGRAMMES)
        return self._port.source.exact and self._port.source.proves and patient

    def _bound(self, money: float, price: float, error: float) -> float:
        """Adds the mix that is best at these weights of its cost and its misses."""
        pool, measures = self._port.pool, self._port.measures
        programme = pool.programme(money * measures.only(COST) + price * measures.all_misses, self.limits)
        if (reached := pool.solve(programme, 0.0 if self._exact else error, 1e-10)) is None:
            return 0.0
        self.mixes.append(reached.mix.shares)
        self.points.append((float(reached.mix.uses[COST]), 1 - float(measures.all_misses @ reached.mix.uses)))
        return reached.bound

    def run(self) -> None:
        cheapest = self._bound(1, 0, self._wanted * self._port.measures.costs.scale / 100)
        self._ceiling, self._most = (
            Ceiling(values=np.array([cheapest])),
            1 - self._bound(0, 1, self._wanted / 3),
        )
        waiting = [(-1.0, self.points[0], self.points[1])] if len(self.points) == 2 else []
        while waiting and len(self.points) < _MOST_PROGRAMMES:
            _, low, high = heapq.heappop(waiting)
            if high[1] - low[1] <= 1e-11 or high[0] - low[0] <= 1e-11 * high[0]:
                continue
            price = (high[0] - low[0]) / (high[1] - low[1])
            value = self._bound(1, price, self._wanted * price / 2)
            self._ceiling = self._ceiling.with_proofs(np.array([price]), np.array([value]))
            found = self.points[-1]
            ahead = found[1] - low[1] - (found[0] - low[0]) / price
            if ahead > (1e-10 if self._exact else self._wanted / 2):
                heapq.heappush(waiting, (-ahead, low, found))
                heapq.heappush(waiting, (-ahead, found, high))

    def gap(self, vertices: Floats) -> float:
        ceiling, (costs, detections) = self._ceiling, vertices.T
        budgets = np.maximum([*ceiling.corners()[0], *costs, ceiling.least_cost(self._most)], costs[0])
        ceilings = np.minimum([ceiling.most_detection(one) for one in budgets], self._most)
        gap = float(np.max(ceilings - np.interp(budgets, costs, detections)))
        return gap if gap > 1e-9 else 0.0
