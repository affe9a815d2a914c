"""The experiments of Sundararaghavan, Kunnathur and Fang (2009), Tables 10 and 11, run again."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from statistics import fmean

import numpy as np

from screener_core.model.site import DENY
from screener_core.studies.progress import Progress
from screener_core.studies.sequencing.enumeration import MOST_QUESTIONS
from screener_core.studies.sequencing.generator import paper_problem
from screener_core.studies.solution import Solution
from screener_core.workflows.interview.comparison import stage
from screener_core.workflows.interview.methods import OPTIMAL, TITLES
from screener_core.workflows.interview.plan import sequence

_CHANCES = {10: [(0.01, 0.001)], 11: list(product((0.01, 0.1, 0.5), (0.001, 0.01, 0.1)))}
_SIZES = {10: (6, 9), 11: (10, 20)}
METHODS_OF_TABLE = {10: ("h1", "h1a", "h2", "enumerate"), 11: ("h1a", "h2")}

# By table, number of questions, chance of no and share denied. In the order of the table's methods.
_PUBLISHED = {
    (10, 6, 0.01, 0.001): (3.414, 4.064, 4.042, 3.059),
    (10, 9, 0.01, 0.001): (4.658, 6.118, 5.454, 4.315),
    (11, 10, 0.01, 0.001): (6.545, 6.066),
    (11, 10, 0.01, 0.01): (6.925, 6.191),
    (11, 10, 0.01, 0.1): (9.801, 9.701),
    (11, 10, 0.1, 0.001): (4.916, 2.747),
    (11, 10, 0.1, 0.01): (6.578, 4.513),
    (11, 10, 0.1, 0.1): (8.311, 6.538),
    (11, 10, 0.5, 0.001): (2.794, 1.998),
    (11, 10, 0.5, 0.01): (5.727, 3.758),
    (11, 10, 0.5, 0.1): (8.806, 6.279),
    (11, 20, 0.01, 0.001): (12.085, 10.784),
    (11, 20, 0.01, 0.01): (12.328, 11.648),
    (11, 20, 0.01, 0.1): (15.595, 14.960),
    (11, 20, 0.1, 0.001): (10.301, 7.793),
    (11, 20, 0.1, 0.01): (12.584, 9.561),
    (11, 20, 0.1, 0.1): (15.504, 11.530),
    (11, 20, 0.5, 0.001): (12.833, 6.479),
    (11, 20, 0.5, 0.01): (16.117, 7.256),
    (11, 20, 0.5, 0.1): (19.033, 11.220),
}


@dataclass(frozen=True)
class StudyRow:
    """Means over the runs. `questions_asked` and `published` are by method, and `bound` is the optimum's."""

    table: int
    questions: int
    no_chance: float
    deny_target: float
    denied: float
    questions_asked: Mapping[str, float]
    published: Mapping[str, float]
    proven: bool
    bound: float


def rerun_table(
    table: int, progress: Progress, *, sizes: Sequence[int] = (), runs: int, seed: int, time_limit: float
) -> Iterator[StudyRow]:
    """Row by row, until cancelled. Each method has `time_limit` seconds for each problem."""
    for size, (no_chance, deny_target) in product(sizes or _SIZES[table], _CHANCES[table]):
        methods = [one for one in METHODS_OF_TABLE[table] if one != "enumerate" or size <= MOST_QUESTIONS]
        plans: dict[str, list[Solution]] = {method: [] for method in (*methods, OPTIMAL)}
        for run in range(runs):
            problem = paper_problem(size, no_chance, deny_target, np.random.default_rng([seed, size, run]))
            for method, found in plans.items():
                title = f"{size} questions, run {run + 1} of {runs}, {TITLES[method]}"
                found.append(sequence(problem, method=method, progress=stage(progress, title, time_limit)))
                if progress.should_stop:
                    return
        yield _row((table, size, no_chance, deny_target), plans)


def _row(setting: tuple[int, int, float, float], plans: Mapping[str, Sequence[Solution]]) -> StudyRow:
    return StudyRow(
        *setting,
        denied=fmean(plan.figures.verdicts[DENY] for plan in plans[OPTIMAL]),
        questions_asked={method: fmean(one.figures.cost for one in found) for method, found in plans.items()},
        published=dict(zip(METHODS_OF_TABLE[setting[0]], _PUBLISHED.get(setting, ()), strict=False)),
        proven=all(plan.status == "optimal" for plan in plans[OPTIMAL]),
        bound=fmean(plan.bound for plan in plans[OPTIMAL]),
    )
