"""The frontier of learned sensors: fitted to some rows, and reported on the others."""

import math

import numpy as np

from screener_core.model.faults import Fault, InputError, counted
from screener_core.model.lane.items import HARMLESS, Observed
from screener_core.model.lane.laws import special
from screener_core.model.problem import Problem
from screener_core.policy.policy import Figures, Guarantee
from screener_core.studies.frontier.advice import ignored, random_inspection, sensor_warnings
from screener_core.studies.frontier.curve import neighbours
from screener_core.studies.frontier.frontier import Choice, Frontier, Request
from screener_core.studies.frontier.learned.ladder import Ladder, figures_of, learn_ladder
from screener_core.studies.frontier.learned.lesson import of_kinds_present
from screener_core.studies.frontier.learned.promising import Examination, threats_to_set_aside
from screener_core.studies.frontier.plans import Batch, Plan
from screener_core.studies.frontier.simple import alone
from screener_core.studies.progress import Progress
from screener_core.studies.promises import (
    LEAST_TO_LEARN_FROM,
    at_most,
    best_promise,
    split,
    threat_rows,
    threats_needed,
)
from screener_core.studies.solution import Status

_MOST_ROWS_PER_CLASS = 20_000
_MOST_CELLS_PER_CLASS = 500_000


def learned_frontier(
    problem: Problem, progress: Progress, detection: float | None, confidence: float, seed: int
) -> Frontier:
    """Given a `detection`, as many threats are set aside as that promise needs."""
    rows = problem.require_lane().items
    assert isinstance(rows, Observed)
    threats = threat_rows(rows)
    if min(threats, rows.counts[HARMLESS]) < 2:
        has = f"{counted(threats, 'threat')} and {counted(int(rows.counts[HARMLESS]), 'harmless item')}"
        cause = f"The readings have {has}. Two of each are the least: one to learn from, and one to test on."
        raise InputError(Fault(cause, ("readings", "file")))
    special()  # Loading SciPy is no part of the seconds that are reported.
    started = progress.seconds
    aside = 0 if detection is None else threats_to_set_aside(threats, 1 - detection, confidence)
    seen, unseen = split(rows, 0.5, seed, aside)
    seen = at_most(seen, min(_MOST_ROWS_PER_CLASS, _MOST_CELLS_PER_CLASS // len(rows.columns)), seed)
    frontier = LearnedFrontier(problem, learn_ladder(problem, seen, progress, seed), unseen, confidence, seed)
    frontier.seconds = progress.seconds - started
    return frontier


class LearnedFrontier(Frontier):
    """Its plans' figures are the held-out ones."""

    def __init__(
        self, problem: Problem, ladder: Ladder, unseen: Observed, confidence: float, seed: int
    ) -> None:
        lane, lesson = problem.require_lane(), ladder.lesson
        self.held_out = figures_of(problem, ladder.trees, unseen)
        batch = Batch(self.held_out[:, 0], self.held_out[:, 1], ladder.trees.__getitem__)
        tested = f"{counted(len(unseen), 'row')} ({counted(threat_rows(unseen), 'threat')})"
        rests_on = f"{tested} that the plans never saw, after learning from {len(lesson.is_threat):,} others"
        plans = [Plan(batch, at) for at in range(len(ladder.trees))]
        super().__init__(problem, plans, of_kinds_present(unseen), rests_on)
        self.vertices, self.status, self.stopped = ladder.fitted, "heuristic", ladder.stopped
        devices = {at: one for at, one in enumerate(lesson.columns) if one.sensor.id == one.sensor.device}
        self.single_sensors = {
            one.sensor.id: alone(one.bins(), lesson.cost_of((), at), lesson.costs)
            for at, one in devices.items()
        }
        self.directions = {
            one.sensor.id: one.direction for one in devices.values() if one.sensor.id not in lane.laws
        }
        self.random_inspection = random_inspection(lesson.costs)
        worthless = not self.stopped and all(
            len(tree.nodes) <= 2 + len(lesson.firsts) for tree in ladder.trees
        )
        early = ["Stopped early, before every way of learning a plan was tried."] if self.stopped else []
        self.warnings = (*sensor_warnings(problem, worthless), *ignored(problem), *early)
        self._confidence = confidence
        self._examination = Examination([one.policy(problem) for one in ladder.trees], unseen, seed)

    def choose(self, request: Request) -> Choice:
        if request.budget is None:
            return self._promised(request.detection or 0.0, mixed=True)
        flawless = np.minimum(self._reported[:, 1], self.vertices[:, 1]) == 1
        # On other rows a more cautious plan can happen to cost less.
        costs = self._reported[: flawless.argmax() + 1, 0]
        rising = np.flatnonzero(costs < np.append(np.minimum.accumulate(costs[::-1])[-2::-1], np.inf))
        places = [(share, int(rising[at])) for share, at in neighbours(costs[rising], request.budget)]
        return self._mix(places, self._beyond_means(request.budget))

    def choose_unmixed(self, request: Request) -> Choice:
        if request.budget is None:
            return self._promised(request.detection or 0.0, mixed=False)
        choice = self.choose(request)
        return Choice(((1.0, choice.parts[0][1]),), choice.unmet)

    def _promised(self, detection: float, mixed: bool) -> Choice:
        threats, miss_rate, unmet = self._examination.threats, round(1 - detection, 12), ""
        if (needed := threats_needed(miss_rate, self._confidence)) > threats:
            possible = min(math.ceil(best_promise(threats, self._confidence) * 1e5) / 1e5, 1.0)
            miss_rate, unmet = possible, self._too_few(detection, needed, 1 - possible)
        places = self._examination.boldest(miss_rate, self._confidence, mixed)
        return Choice(self._mix(places).parts, unmet, Guarantee(miss_rate, self._confidence, threats))

    def _too_few(self, detection: float, needed: float, possible: float) -> str:
        rows = self.problem.require_lane().items
        assert isinstance(rows, Observed)
        best = f"The best promise that can be made is {math.floor(possible * 1e4) / 100:g}% detection."
        if math.isinf(needed):
            return f"No number of threats can show that a plan misses none. {best}"
        promise = f"Promising {detection * 100:g}% detection with {self._confidence * 100:g}% confidence"
        has = (
            f"The readings have {threat_rows(rows):,}, of which {self._examination.threats:,} are set aside."
        )
        learning = f"besides {LEAST_TO_LEARN_FROM} or more to learn from"
        return f"{promise} needs {counted(int(needed), 'threat')} to test on, {learning}. {has} {best}"

    def gap_at(self, budget: float) -> None:
        return None

    def _proof(self, request: Request, figures: Figures) -> tuple[Status, float]:
        return "heuristic", 0.0 if request.budget is None else 1.0
