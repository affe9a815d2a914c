"""The replication study, of a project or of the two systems in Simms (1997), chapter 5."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from pathlib import Path

from screener_core.model.problem import Problem
from screener_core.model.project import Project
from screener_core.studies.progress import Progress
from screener_core.studies.regions.replication import Replicated, Spread, replicate
from screener_core.studies.regions.request import BOX, EXACT, GREEDY, PIECEWISE, STATIC, refusal, settled
from screener_core.workflows.projects import review_project
from screener_core.workflows.regions.region import RegionRequest, find_region

__all__ = ["Replicated", "ThesisTable", "replicate_region", "thesis_problem", "thesis_tables"]

PRIOR = 1e-6
FALSE_CLEARS = (1e-7, 1e-8, 1e-9)
_LIMITS = (0.1, 0.01, 0.001)
_NAMES = {GREEDY: "Greedy", EXACT: "DP"}


@dataclass(frozen=True)
class ThesisTable:
    """Each row is a name and its figures, which are joint chances."""

    number: str
    title: str
    headings: tuple[str, ...]
    rows: dict[str, tuple[float, ...]]


def replicate_region(
    problem: Problem,
    progress: Progress,
    request: RegionRequest,
    replications: int,
    executor: Executor | None = None,
) -> list[Replicated]:
    """Of the request's method or, if it names none, of both that use cells."""
    if request.layout != STATIC:
        raise refusal("Replications are of the static grid.", "layout")
    limit = settled(replace(request, method=request.method or EXACT, samples=None), problem).limit
    methods = [request.method] if request.method else [GREEDY, EXACT]
    return replicate(problem, request, [limit], replications, progress, methods, executor)


def thesis_problem(devices: int) -> Problem:
    """The thesis's system of two devices, or that of five."""
    starts = {2: [0.0, 0.0], 5: [0, 0.1, 0.2, 0.3, 0.4]}[devices]
    sensors = [
        {"id": f"r{number}", "harmless": {"linear": 2 - start}, "threat": {"linear": start}}
        for number, start in enumerate(starts, 1)
    ]
    project = Project.model_validate({"site": {"threat_prior": PRIOR}, "sensors": sensors})
    problem = review_project(project, Path()).problem
    assert problem
    return problem


def thesis_tables(
    progress: Progress, replications: int = 50, samples: int | None = None, seed: int = 0
) -> list[ThesisTable]:
    """Tables 5.1 to 5.10. A sample has a million points for two devices, and ten million for five."""
    two, five = thesis_problem(2), thesis_problem(5)

    def runs(problem: Problem, grid: int, count: int, methods: Sequence[str]) -> list[Replicated]:
        request = RegionRequest(grid=grid, samples=samples or count, seed=seed)
        return replicate(problem, request, _LIMITS, replications, progress, methods)

    of_two = {grid: runs(two, grid, 10**6, [GREEDY, EXACT]) for grid in (5, 10, 20)}
    of_five = runs(five, 5, 10**7, [GREEDY])
    tables = [
        _results(
            f"5.{number}",
            f"Two devices, false clears up to {FALSE_CLEARS[number - 1]:g}",
            {
                f"Grid {grid}, {_NAMES[one.method]}": one
                for grid in of_two
                for one in of_two[grid]
                if one.limit == limit
            },
        )
        for number, limit in enumerate(_LIMITS, 1)
    ]
    greedy = [one for one in of_two[20] if one.method == GREEDY]
    tables += [_comparison(4 + at, two, PIECEWISE, one, progress) for at, one in enumerate(greedy)]
    by_limit = {f"Up to {most:g}": one for most, one in zip(FALSE_CLEARS, of_five, strict=True)}
    tables.append(_results("5.7", "Five devices, grid 5, greedy", by_limit))
    return tables + [_comparison(8 + at, five, BOX, one, progress) for at, one in enumerate(of_five)]


def _results(number: str, title: str, runs: dict[str, Replicated]) -> ThesisTable:
    def figures(*spreads: Spread) -> tuple[float, ...]:
        return tuple(figure for one in spreads for figure in (one.mean, one.deviation))

    rows = {name: figures(one.false_clear, one.false_alarm) for name, one in runs.items()}
    return ThesisTable(
        number, title, ("P(FC) mean", "P(FC) deviation", "P(FA) mean", "P(FA) deviation"), rows
    )


def _comparison(
    number: int, problem: Problem, form: str, sampled: Replicated, progress: Progress
) -> ThesisTable:
    found = find_region(problem, progress, RegionRequest(sampled.limit, method=form), drawn=False)
    pairs = {
        "P(FC)": (found.false_clear, sampled.false_clear.mean),
        "P(FA)": (found.false_alarm, sampled.false_alarm.mean),
    }
    system = (
        "Two devices, two lines against grid 20"
        if form == PIECEWISE
        else "Five devices, the box against grid 5"
    )
    return ThesisTable(
        f"5.{number}",
        f"{system}, false clears up to {sampled.limit * PRIOR:g}",
        ("Analytical", "Computational", "Difference"),
        {
            name: (analytical, computed, computed - analytical)
            for name, (analytical, computed) in pairs.items()
        },
    )
