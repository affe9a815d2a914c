"""screener-cli frontier"""

from __future__ import annotations

import argparse
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING

from screener_core.cli import lane, port, study, values
from screener_core.workflows.words import percent

if TYPE_CHECKING:
    from screener_core.workflows.lane.frontier import FrontierResult, Point


def add_to(commands: study.Commands) -> None:
    parser = study.add_study(
        commands, "frontier", "find the most threats that each budget can catch", fallbacks=True
    )
    parser.add_argument(
        "--budget", metavar="B", type=values.not_negative, help="the most detection for this cost"
    )
    parser.add_argument(
        "--detection", metavar="D", type=values.share, help="the least cost for this detection"
    )
    parser.add_argument(
        "--tolerance",
        metavar="T",
        type=values.share,
        help="the gap in detection to accept (default: none where that is quick, otherwise 0.001)",
    )
    parser.add_argument(
        "--method", choices=["dp", "lp"], help="dp knows only the budget, lp every limit (default: what fits)"
    )
    parser.add_argument(
        "--confidence",
        metavar="C",
        type=values.share,
        default=0.95,
        help="of a detection target on learned sensors (default: 0.95)",
    )
    parser.add_argument("--no-mix", action="store_true", help="give the best plan that needs no random draw")
    port.add_options(parser)
    parser.set_defaults(perform=_frontier)


def _frontier(options: argparse.Namespace) -> int:
    from screener_core.workflows.lane.frontier import find_frontier
    from screener_core.workflows.projects import load_problem

    problem = load_problem(options.project)
    with study.about(options.project):
        problem.require_lane()
    if port.is_called_for(problem, options):
        return port.perform(problem, options)
    aimed = options.budget is not None or options.detection is not None
    if not aimed:
        lane.refuse_options_for_a_plan(options)
    with study.about(options.project), study.watching(options.time_limit) as progress:
        result = find_frontier(
            problem,
            progress,
            tolerance=options.tolerance,
            budget=options.budget,
            detection=options.detection if problem.require_lane().learned else None,
            confidence=options.confidence,
            seed=options.seed,
        )
    if aimed:
        point = result.at(budget=options.budget, detection=options.detection)
        return _report_point(point.unmixed if options.no_mix else point, options)
    if options.json:
        study.print_json(_frontier_as_json(result))
    else:
        _print_frontier(result)
    return study.DONE


def _report_point(point: Point, options: argparse.Namespace) -> int:
    from screener_core.workflows.lane.frontier import solve_lane

    again = partial(
        solve_lane,
        budget=options.budget,
        detection=options.detection,
        confidence=options.confidence,
        tolerance=options.tolerance,
        seed=options.seed,
        mixed=not options.no_mix,
        method="dp",
    )
    if not point.unmet:
        study.publish(point.solution.published(), options, (point.result.problem, again))
    if options.json:
        study.print_json(_frontier_as_json(point.result) | _point_as_json(point))
    else:
        _print_point(point)
    return study.NOT_MET if point.unmet else study.DONE


def _frontier_as_json(result: FrontierResult) -> dict[str, object]:
    held_out = result.held_out
    return {
        "status": result.status,
        "gap": result.gap,
        "vertices": result.vertices.tolist(),
        **({} if held_out is None else {"held_out": held_out.tolist(), "directions": result.directions}),
        "rests_on": result.frontier.rests_on,
        "seconds": result.seconds,
        "warnings": result.warnings,
    }


def _point_as_json(point: Point) -> dict[str, object]:
    solution, figures, plain = point.solution, point.solution.figures, point.unmixed
    return {
        "status": solution.status,
        **({} if point.request.budget is None else {"gap": point.gap}),
        **lane.figures_as_json(figures),
        "loads": point.loads,
        "bound": None if point.gap is None else solution.bound,
        "mix": [dict(zip(("share", "cost", "detection"), one, strict=True)) for one in point.part_figures],
        "no_mix": {"cost": plain.cost, "detection": plain.detection},
        **lane.details_as_json(figures),
        **({"promise": asdict(point.guarantee)} if point.guarantee else {}),
        "warnings": solution.warnings,
    }


def _print_frontier(result: FrontierResult) -> None:
    study.print_warnings(result.warnings)
    print(result.summary)
    if result.held_out is None:
        lane.print_vertices([result.vertices])
    else:
        headings = "Fitted cost", "Fitted detection", "Held-out cost", "Held-out detection"
        lane.print_vertices([result.vertices, result.held_out], headings)
    _print_directions(result, list(result.directions))


def _print_point(point: Point) -> None:
    study.print_warnings(point.result.warnings)
    print(point.headline)
    if point.unmet:
        return
    print(point.summary, point.without_randomness, sep="\n")
    if point.is_mix:
        lane.print_mix(point.part_figures)
    study.print_table(
        [
            ("Sensor", "Load"),
            *((name, percent(load) if load <= 1 else f"{load:.1%}") for name, load in point.loads.items()),
        ]
    )
    lane.print_kinds(point.solution.figures)
    _print_directions(point.result, [name for name, load in point.loads.items() if load])


def _print_directions(result: FrontierResult, names: list[str]) -> None:
    if lines := [f"{name}: {result.directions[name]}" for name in names if name in result.directions]:
        print("", *lines, sep="\n")
