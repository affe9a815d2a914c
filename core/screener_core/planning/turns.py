"""The values of one number at which the best policy changes.

An interview has changed once the old plan costs more than the best. A lane of labelled readings has changed
once some case takes another path. Where readings are numbers the alarm levels move all the time, so only a
change in which sensors are used, or in which comes first, counts.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from screener_core.planning.crew import Crew
from screener_core.planning.inputs import Input
from screener_core.planning.trials import Bench, Outcome, Trial, figures_under
from screener_core.policy.nodes import Ask, Draw, Measure, successors
from screener_core.policy.policy import Figures, Policy
from screener_core.policy.walker import walk
from screener_core.studies.progress import Progress

Point = tuple[float, Outcome]

_HALVINGS_OF_INTERVIEW, _HALVINGS_OF_LANE = 18, 10
_MOST_BETWEEN_STEPS = 4
_MOST_CASES = 20_000
_UNUSED = 1e-9


@dataclass(frozen=True, eq=False)
class Turn:
    """The best policy changes between `low` and `high`. `opening` names the first tests, below and above.

    If `crowded`, further changes follow before the next step of the sweep.
    """

    low: float
    high: float
    before: Figures
    after: Figures
    opening: tuple[frozenset[str], frozenset[str]]
    crowded: bool = False

    @property
    def value(self) -> float:
        return (self.low + self.high) / 2


def find_turns(
    bench: Bench, swept: Input, points: Sequence[Point], crew: Crew, seconds: float
) -> Iterator[tuple[Turn, ...]]:
    """Those found so far, after each pair of steps."""
    pairs = [pair for pair in pairwise(points) if all(_comparable(bench, one) for _, one in pair)]
    search, found = partial(_between, replace(bench, fixed=None), swept), list[Turn]()
    for _, part in crew.each(search, pairs, "Finding where the policy changes", 3 * seconds):
        found += part
        yield _merged(found, swept, points)


def _merged(found: Sequence[Turn], swept: Input, points: Sequence[Point]) -> tuple[Turn, ...]:
    turns: list[Turn] = []
    for turn in sorted(found, key=lambda turn: turn.value):
        # Plans tie at a step itself, and many do where a chance is 0. Such a tie is one change, or none.
        if turns and not swept.whole and turn.low <= turns[-1].high:
            turns[-1] = replace(turns[-1], high=turn.high, after=turn.after, crowded=turn.crowded)
        elif swept.whole or (points[0][0] < turn.low and turn.high < points[-1][0]):
            turns.append(turn)
    return tuple(turns)


def _comparable(bench: Bench, outcome: Outcome) -> bool:
    """Two interviews that were cut short would differ by chance."""
    return outcome.policy is not None and (bench.aim.kind != "interview" or outcome.status == "optimal")


def _between(bench: Bench, swept: Input, pair: tuple[Point, Point], progress: Progress) -> list[Turn]:
    search = _Search(bench, swept, progress)
    start, end = pair[::-1] if search.holds(pair[0][1], pair[1]) else pair
    turns: list[Turn] = []
    while not search.holds(start[1], end):
        if len(turns) == _MOST_BETWEEN_STEPS:
            return [*turns[:-1], replace(turns[-1], crowded=True)]
        last, start = search.narrowed(start, end)
        (low, below), (high, above) = sorted((last, start), key=lambda point: point[0])
        assert below.best
        assert above.best
        opening = _opening(below.policy), _opening(above.policy)
        turns.append(Turn(low, high, below.best, above.best, opening))
    return turns


@dataclass(frozen=True)
class _Search:
    bench: Bench
    swept: Input
    progress: Progress

    def narrowed(self, start: Point, end: Point) -> tuple[Point, Point]:
        """The last point at which the policy of `start` holds, and the first at which it does not."""
        last, first = start, end
        halvings = _HALVINGS_OF_INTERVIEW if self.bench.aim.kind == "interview" else _HALVINGS_OF_LANE
        close = (end[0] - start[0]) / 2**halvings
        for attempt in range(2 * halvings):
            self.progress.check()
            if abs(first[0] - last[0]) <= abs(close) * 1.001:
                break
            middle = self._beside_crossing(start[1], last, first, close) if attempt < halvings else None
            middle = (last[0] + first[0]) / 2 if middle is None else middle
            middle = float(math.floor(middle)) if self.swept.whole else middle
            if middle in (last[0], first[0]):
                break
            point = middle, self.bench.run(self._trial(middle), self.progress)
            if not _comparable(self.bench, point[1]):
                break
            last, first = (point, first) if self.holds(start[1], point) else (last, point)
        return last, first

    def _beside_crossing(self, reference: Outcome, last: Point, first: Point, close: float) -> float | None:
        """An interview's cost is a straight line in any one cost or chance, so two plans' lines meet."""
        if self.bench.aim.kind != "interview" or self.swept.role == "rule":
            return None
        lead, lag = (self._cost(reference, at) - self._cost(first[1], at) for at in (last[0], first[0]))
        if not lead < lag:
            return None
        crossing = last[0] + (first[0] - last[0]) * lead / (lead - lag)
        beside = (crossing + close / 2, crossing - close / 2)
        return next(
            (one for one in beside if min((one - last[0]) / close, (first[0] - one) / close) > 0.01), None
        )

    def _cost(self, outcome: Outcome, value: float) -> float:
        assert outcome.policy
        return figures_under(outcome.policy, self.bench.variant(self._trial(value))[0]).cost

    def holds(self, reference: Outcome, point: Point) -> bool:
        (value, there), policy = point, reference.policy
        assert policy
        assert there.policy
        assert there.best
        if policy.sensors:
            return _outline(reference) == _outline(there)
        if self.swept.role == "rule":
            return policy.nodes == there.policy.nodes
        return self._cost(reference, value) <= there.best.cost * (1 + 1e-10)

    def _trial(self, value: float) -> Trial:
        return Trial(changes=((self.swept.key, value),))


def told_by_cases(policy: Policy) -> bool:
    """Whether its sensors can give few enough results for every case to be compared."""
    return not policy.questions and 0 < math.prod(len(one.answers) for one in policy.sensors) <= _MOST_CASES


def _outline(outcome: Outcome) -> object:
    policy, figures = outcome.policy, outcome.best
    assert policy
    assert figures
    if not told_by_cases(policy):
        return _opening(policy), {name for name, load in figures.loads.items() if load > _UNUSED}
    cases = np.indices([len(one.answers) for one in policy.sensors], np.float64)
    columns = {one.id: case.ravel() for one, case in zip(policy.sensors, cases, strict=True)}
    count, root = cases[0].size, policy.nodes[policy.root]
    trees = root.then if isinstance(root, Draw) else (policy.root,)
    walks = (walk(replace(policy, root=one), columns, count, np.full(count, 0.5)) for one in trees)
    return {(one.paths.tobytes(), one.verdicts.tobytes()) for one in walks}


def _opening(policy: Policy | None) -> frozenset[str]:
    """The tests that can come first, apart from those that must."""
    assert policy
    found, reached = set(), {policy.root if policy.onward is None else policy.onward}
    for at in policy.reached:
        if at in reached:
            node = policy.nodes[at]
            if isinstance(node, Ask | Measure) and not policy.tests[node.test].first:
                found.add(node.test)
            else:
                reached.update(successors(node))
    return frozenset(found)
