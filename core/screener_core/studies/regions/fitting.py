"""Choosing how a request is fitted: by exact sums, or on rows that are real or simulated."""

from dataclasses import dataclass, replace

import numpy as np

from screener_core.model.faults import counted, quoted
from screener_core.model.lane.items import Items, Modelled, Observed
from screener_core.model.lane.sensors import Sensor
from screener_core.model.problem import Problem
from screener_core.policy.scores import AnyScore
from screener_core.policy.scores.grid import Grid
from screener_core.studies.progress import Progress
from screener_core.studies.promises import threats_needed
from screener_core.studies.regions.box import BoxFit, learned_box
from screener_core.studies.regions.calibrated import (
    CalibratedFit,
    RankedCells,
    Shortfall,
    ranked_cells,
    shortfall,
    simulate,
    split_rows,
)
from screener_core.studies.regions.cells import CellFit
from screener_core.studies.regions.graded import Ladder
from screener_core.studies.regions.grids import checked_size, decided_by_score, laid_out
from screener_core.studies.regions.learning import learned_score
from screener_core.studies.regions.likelihood import WeighedFit, can_be_weighed, likelihood_ratio
from screener_core.studies.regions.patchy import worth_reading
from screener_core.studies.regions.piecewise import PiecewiseFit, learned_lines
from screener_core.studies.regions.ratio import RatioFit
from screener_core.studies.regions.region import Fit
from screener_core.studies.regions.request import (
    BOX,
    MOST_SIMULATED_READINGS,
    ON_CELLS,
    PIECEWISE,
    RATIO,
    Request,
    chosen_sensors,
)

_USUAL_SAMPLES = 300_000
_TOO_RARE_TO_COUNT = 1e-3
_NO_PROMISE = "With a confidence of 0 nothing is promised"
_OVERFITTED = (
    f"{_NO_PROMISE}. The region clears every cell in which no threat happened to be seen, and on new items "
    "it can miss several times as many threats as the limit allows."
)


@dataclass(frozen=True, eq=False)
class Fitted:
    """`items` are those that the figures come from. Without a `fit`, every item is to be denied.

    `binding` is False where the limit is only held on the sample, as in the thesis.
    """

    fit: Fit | None
    items: Items
    rests_on: str
    grid: Grid | None = None
    warnings: tuple[str, ...] = ()
    shortfall: Shortfall | None = None
    binding: bool = True


class Fitter:
    """The request must be settled."""

    def __init__(self, problem: Problem, request: Request, progress: Progress) -> None:
        self._lane, self._request, self._progress = problem.require_lane(), request, progress
        self._sensors: tuple[Sensor, ...] = chosen_sensors(self._lane, request)
        self._ladder = Ladder.of(problem) if request.graded else None
        self._on_cells = request.method in ON_CELLS
        self._size = checked_size(self._sensors, request, self._lane.learned) if self._on_cells else 0

    def fitted(self) -> Fitted:
        items = self._lane.items
        if isinstance(items, Observed):
            return self._on_readings(items)
        summable = not items.dependent([one.id for one in self._sensors]) and not self._request.samples
        if summable and (self._request.method != RATIO or len(items.threats.kinds) == 1):
            return self._summed(items)
        return self._simulated(items)

    def _summed(self, items: Modelled) -> Fitted:
        if self._on_cells:
            return self._known_cells(items, items, self._lane.rests_on)
        ideal = RatioFit(self._sensors, items, self._ladder) if len(items.threats.kinds) == 1 else None
        forms = {BOX: BoxFit, PIECEWISE: PiecewiseFit}
        form = forms.get(self._request.method or RATIO)
        return Fitted(form(self._sensors, items, ideal) if form else ideal, items, self._lane.rests_on)

    def _known_cells(self, source: Items, judged_on: Items, rests_on: str) -> Fitted:
        self._progress.report(None, "Weighing the cells")
        cells = laid_out(self._sensors, source, self._size, self._request, self._ladder, self._progress)
        exact = isinstance(source, Modelled)
        fit = CellFit(cells, self._sensors, self._request, self._ladder, exact)
        warnings = () if exact else (_OVERFITTED,)
        return Fitted(fit, judged_on, rests_on, cells.grid, warnings, binding=source is judged_on)

    def _on_readings(self, rows: Observed) -> Fitted:
        request, rests_on = self._request, self._lane.rests_on
        if self._on_cells and not request.confidence:
            return self._known_cells(rows, rows, f"{rests_on}, the same that the region was fitted to")
        short = shortfall(rows, request.limit, request.confidence)
        if (limit := short.best_miss_rate if short else request.limit) >= 1:
            return Fitted(None, rows, rests_on, shortfall=short)
        seen, unseen = split_rows(rows, limit, request.confidence, request.seed)
        rests_on = f"{counted(len(unseen), 'row')} that were held out from {rests_on}"
        left_out = self._leave_out_patchy(seen, limit)
        fitted = self._calibrated(seen, unseen, unseen, rests_on, limit)
        return replace(fitted, shortfall=short, warnings=(*left_out, *fitted.warnings))

    def _leave_out_patchy(self, seen: Observed, limit: float) -> list[str]:
        """Returns the warnings. Sensors that were asked for by name all stay."""
        request, offered = self._request, self._sensors
        if request.method == RATIO and not request.sensors:
            self._sensors = worth_reading(offered, seen, limit, request.seed, self._progress)
        return [
            f"{quoted(one.id)} is not used: its missing readings would add to the false alarms."
            for one in offered
            if one not in self._sensors
        ]

    def _simulated(self, items: Modelled) -> Fitted:
        # The evaluator simulates too, and must not be shown the items that the region was fitted to.
        request, random = self._request, np.random.default_rng([self._request.seed, 1])
        most = MOST_SIMULATED_READINGS // (2 * len(items.laws))
        count = request.samples or min(_USUAL_SAMPLES, most)
        self._progress.report(None, "Simulating items")
        rests_on = f"{self._lane.rests_on}, and {count:,} simulated items of each class"
        if self._on_cells and not request.confidence:
            return self._known_cells(simulate(items, count, random), items, rests_on)
        far_out = request.limit < _TOO_RARE_TO_COUNT and not request.samples
        if far_out and request.method == RATIO and can_be_weighed(self._sensors, items):
            harmless = Observed(items.threats, items.readings(0, count, random), np.zeros(count, np.intp))
            fit = WeighedFit(likelihood_ratio(self._sensors, items), self._sensors, harmless, self._ladder)
            return Fitted(fit, items, f"{self._lane.rests_on}, and {count:,} simulated harmless items")
        needed = threats_needed(request.limit, request.confidence) if request.confidence else 1
        tested = int(min(max(count, 10 * needed), most)) if np.isfinite(needed) else count
        seen = simulate(items, 0 if request.method == RATIO else count, random)
        return self._calibrated(seen, simulate(items, tested, random), items, rests_on, request.limit)

    def _calibrated(
        self, seen: Observed, unseen: Observed, items: Items, rests_on: str, limit: float
    ) -> Fitted:
        request = self._request
        score = self._score(seen, limit)
        warnings: tuple[str, ...] = (
            () if request.confidence else (f"{_NO_PROMISE}: new items exceed the limit half the time.",)
        )
        if self._progress.should_stop and self._lane.learned:
            warnings += ("Learning was stopped early, so a better region may exist.",)
        if score is None:
            return Fitted(None, items, rests_on, warnings=("Too few rows have every reading to learn from.",))
        fit = CalibratedFit(score, self._sensors, unseen, request.confidence, self._ladder, request.seed)
        return Fitted(fit, items, rests_on, score.grid if isinstance(score, RankedCells) else None, warnings)

    def _score(self, seen: Observed, limit: float) -> AnyScore | RankedCells | None:
        request, items = self._request, self._lane.items
        if request.method == RATIO and isinstance(items, Modelled):
            return likelihood_ratio(self._sensors, items)
        usable = seen.keep(decided_by_score(seen, self._sensors))
        if not 0 < usable.counts[0] < len(usable):
            return None
        if self._on_cells:
            return ranked_cells(
                laid_out(self._sensors, seen, self._size, request, self._ladder, self._progress), usable
            )
        if request.method == RATIO:
            return learned_score(self._sensors, usable, request.seed, self._progress)
        return (learned_box if request.method == BOX else learned_lines)(
            self._sensors, usable, limit, self._progress
        )
