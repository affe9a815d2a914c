"""screener-cli regions"""

from __future__ import annotations

import argparse
from dataclasses import asdict, replace
from functools import partial
from typing import TYPE_CHECKING

from screener_core.cli import study, values
from screener_core.model.faults import Fault, InputError
from screener_core.workflows.regions.methods import LAYOUTS, METHODS
from screener_core.workflows.words import amount

if TYPE_CHECKING:
    from screener_core.model.problem import Problem
    from screener_core.workflows import Progress
    from screener_core.workflows.regions.region import Compared, RegionRequest, RegionResult, Solution


def add_to(commands: study.Commands) -> None:
    parser = study.add_study(
        commands, "regions", "find the readings to clear, for the fewest false alarms", fallbacks=True
    )
    limit, add = parser.add_mutually_exclusive_group().add_argument, parser.add_argument
    limit("--miss-rate", metavar="M", type=values.share, help="the most that is cleared of the threats")
    limit("--false-clear", metavar="E", type=values.share, help="the same among all items: M × threat_prior")
    add("--method", choices=METHODS, help="default: exact where there are cells, and otherwise ratio")
    add("--grid", metavar="N", type=values.whole, help="cells along each sensor that reads numbers")
    add("--layout", choices=LAYOUTS, default="static", help="where cells are made finer (default: nowhere)")
    add(
        "--split-at", metavar="L", type=values.whole, help="split only a cell with this many items of a class"
    )
    add(
        "--samples",
        metavar="N",
        type=values.whole,
        help="simulate N items of each class, and integrate nothing",
    )
    add("--tolerance", metavar="T", type=values.share, default=1e-9, help="the gap at which exact may stop")
    add(
        "--confidence",
        metavar="C",
        type=values.share,
        default=0.95,
        help="of a promise from data (default: 0.95)",
    )
    add("--sensors", metavar="A,B", type=values.words, default=(), help="use only these")
    add("--no-responses", action="store_true", help="only clear or deny, though the project has responses")
    add("--compare", action="store_true", help="also show every method that suits, side by side")
    add(
        "--replications",
        metavar="R",
        type=values.whole,
        help="solve R samples of a grid, and give their spread",
    )
    parser.set_defaults(perform=_regions)


def _request(options: argparse.Namespace) -> RegionRequest:
    from screener_core.workflows.regions.region import RegionRequest

    names = "miss_rate false_clear method grid layout split_at samples tolerance confidence sensors seed"
    return RegionRequest(
        graded=not options.no_responses, **{name: vars(options)[name] for name in names.split()}
    )


def _regions(options: argparse.Namespace) -> int:
    from screener_core.workflows.projects import load_problem
    from screener_core.workflows.regions.region import compare_methods, find_region

    problem, request = load_problem(options.project), _request(options)
    if options.replications is not None:
        return _replications(problem, request, options)
    with study.about(options.project), study.watching(options.time_limit) as progress:
        result = find_region(problem, progress, request, drawn=False)
        compared = compare_methods(problem, progress, request) if options.compare else []
    if not result.shortfall:
        study.publish(result.solution.published(), options, (problem, partial(_solve_again, request)))
    if options.json:
        others = {one.method.id: _as_json(one.result) for one in compared if one.result}
        study.print_json(_as_json(result) | ({"compared": others} if compared else {}))
    else:
        _print_for_people(result, compared)
    return study.NOT_MET if result.shortfall else study.DONE


def _solve_again(request: RegionRequest, problem: Problem, progress: Progress) -> Solution:
    from screener_core.workflows.regions.region import find_region

    left = tuple(name for name in request.sensors if name in problem.require_lane().by_id)
    return find_region(problem, progress, replace(request, sensors=left), drawn=False).solution


def _replications(problem: Problem, request: RegionRequest, options: argparse.Namespace) -> int:
    from screener_core.workflows.regions.experiments import replicate_region

    if options.policy:
        raise InputError(Fault("Replications give many regions, so there is none to write.", place="policy"))
    with study.about(options.project), study.watching(options.time_limit) as progress:
        runs = replicate_region(problem, progress, request, options.replications)
    names = "miss_rate", "true_miss_rate", "false_alarm_rate", "false_clear", "false_alarm"
    spreads = {one.method: {name: getattr(one, name) for name in names} for one in runs}
    warnings = [str(one) for one in problem.warnings]
    if options.json:
        methods = {
            method: {name: asdict(one) for name, one in found.items()} for method, found in spreads.items()
        }
        about = {"status": "heuristic", "replications": runs[0].replications, "seconds": progress.seconds}
        study.print_json({**about, "methods": methods, "warnings": warnings})
        return study.DONE
    study.print_warnings(warnings)
    print(f"Over {runs[0].replications:,} samples. The true miss rate is that of new threats.")
    for method, found in spreads.items():
        rows = [
            (name.replace("_", " "), f"{one.mean:.6g}", f"{one.deviation:.3g}") for name, one in found.items()
        ]
        study.print_table([(METHODS[method][0], "Mean", "Deviation"), *rows])
    return study.DONE


def _as_json(result: RegionResult) -> dict[str, object]:
    solution, short = result.solution, result.shortfall
    intervals = dict(solution.figures.intervals)
    if ends := intervals.pop("detection", None):
        intervals["miss_rate"] = 1 - ends[1], 1 - ends[0]
    needs = (
        {"threats_needed": short.needed, "threats": short.has, "best_promise": short.best_miss_rate}
        if short
        else {}
    )
    return {
        "status": solution.status,
        "method": result.request.method,
        "limit": result.limit,
        **needs,
        "miss_rate": result.miss_rate,
        "false_alarm_rate": result.false_alarm_rate,
        "false_clear": result.false_clear,
        "false_alarm": result.false_alarm,
        **(
            {"bound": 0.0, "cost_bound": solution.bound}
            if result.request.graded
            else {"bound": solution.bound}
        ),
        "cost": solution.figures.cost,
        "verdicts": solution.figures.verdicts,
        "intervals": intervals,
        "promise": asdict(solution.guarantee) if solution.guarantee else None,
        "cells": result.cells,
        "rests_on": solution.rests_on,
        "seconds": solution.seconds,
        "warnings": solution.warnings,
    }


def _print_for_people(result: RegionResult, compared: list[Compared]) -> None:
    study.print_warnings(one for one in result.solution.warnings if one != result.headline)
    print(result.headline, result.summary, sep="\n")
    counts = [(one.label, one.text, one.among) for one in result.counts]
    study.print_table([(result.method.label, "Count", "In 10,000"), *counts])
    if compared:
        headings = "Method", "Miss rate", "False alarm rate", "Cost", "Status"
        study.print_table([headings, *map(_compared_row, compared)])


def _compared_row(one: Compared) -> tuple[str, ...]:
    from screener_core.workflows.regions.region import rate

    if (result := one.result) is None:
        return one.method.label, "", "", "", "refused"
    figures = rate(result.miss_rate), rate(result.false_alarm_rate), amount(result.solution.figures.cost)
    return one.method.label, *figures, result.solution.status
