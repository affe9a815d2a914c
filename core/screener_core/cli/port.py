"""screener-cli frontier, where the linear programme solves it: the further options, and the output."""

from __future__ import annotations

import argparse
import math
from dataclasses import asdict, replace
from typing import TYPE_CHECKING

from screener_core.cli import lane, study, values
from screener_core.model.faults import Fault, InputError
from screener_core.workflows.lane.port_words import OBJECTIVE_WORDS, share

if TYPE_CHECKING:
    from screener_core.model.problem import Problem
    from screener_core.workflows import Progress
    from screener_core.workflows.lane.port import Curve, PortResult

_OPTIONS = ("objective", "false_alarms", "inspection_capacity", "capacity", "floor", "headroom", "throughput")


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("limits", "These override the project's, and call for --method lp.")
    names = ", ".join(name.replace("_", "-") for name in OBJECTIVE_WORDS)
    group.add_argument(
        "--objective",
        metavar="WHAT",
        type=_objective,
        help=f"what to make best: {names}; or weights, as cost=1,detection=500",
    )
    for name, kind, what, about in (
        ("--false-alarms", values.share, "RATE", "the largest share of harmless items to inspect"),
        ("--inspection-capacity", values.share, "SHARE", "the largest share of all items to inspect"),
        ("--headroom", values.share, "SHARE", "the share of every capacity to keep free"),
        ("--throughput", values.not_negative, "TIMES", "the multiple of today's traffic to plan for"),
    ):
        group.add_argument(name, metavar=what, type=kind, help=about)
    for name, what, about in (
        ("--capacity", "SENSOR=SHARE", "a sensor's most readings per item; may be repeated"),
        ("--floor", "THREAT=SHARE", "the least detection of one kind of threat; may be repeated"),
    ):
        group.add_argument(name, metavar=what, type=_named_number, action="append", help=about)


def _named_number(text: str) -> tuple[str, float]:
    name, _, number = text.rpartition("=")
    if not name.strip():
        raise values.refusal(text, "a name and a number, such as xray=0.05")
    return name.strip(), values.not_negative(number)


def _objective(text: str) -> dict[str, float]:
    parts = [_named_number(one) if "=" in one else (one.strip(), 1.0) for one in text.split(",")]
    return {name.replace("-", "_"): weight for name, weight in parts}


def is_called_for(problem: Problem, options: argparse.Namespace) -> bool:
    from screener_core.workflows.lane.port import needs_port

    given = [name for name in _OPTIONS if getattr(options, name) is not None]
    if options.budget is not None and options.detection is not None and not options.objective:
        raise InputError(
            Fault("--budget and --detection together need an --objective, to say what to make best.")
        )
    if given and options.method == "dp":
        raise InputError(Fault(f"--{given[0].replace('_', '-')} needs --method lp."))
    return options.method == "lp" if options.method else bool(given or needs_port(problem))


def perform(problem: Problem, options: argparse.Namespace) -> int:
    """With no aim on the command line it traces the frontier, and plans too if the project states an aim."""
    limits = problem.require_lane().limits
    aimed = any(one is not None for one in (options.budget, options.detection, options.objective))
    stated = limits.budget is not None or limits.miss_rate is not None
    planned = aimed or stated or bool(limits.least_detections or options.floor)
    if not planned:
        lane.refuse_options_for_a_plan(options)
    with study.about(options.project), study.watching(options.time_limit) as progress:
        result = _solved(problem, options, progress, curve=not aimed)
    met = result.status != "infeasible"
    if met:
        again = problem, lambda fewer, progress: _solved(fewer, options, progress, without=problem).solution
        study.publish(result.solution.published(), options, again)
    if options.json:
        study.print_json(_as_json(result, planned or not met))
    else:
        _print(result, planned or not met)
    return study.DONE if met else study.NOT_MET


def _solved(
    problem: Problem,
    options: argparse.Namespace,
    progress: Progress,
    *,
    curve: bool = False,
    without: Problem | None = None,
) -> PortResult:
    """For a fallback plan, `without` is the problem that devices were taken from."""
    from screener_core.workflows.lane.port import Goals, plan_port

    goals = Goals(
        objective=options.objective,
        budget=options.budget,
        detection=options.detection,
        false_alarm_rate=options.false_alarms,
        inspection_capacity=options.inspection_capacity,
        headroom=options.headroom,
        throughput=options.throughput,
        capacities=dict(options.capacity or ()),
        floors=dict(options.floor or ()),
    )
    if without:
        left = problem.require_lane().by_id
        goals = replace(
            goals, capacities={name: one for name, one in goals.capacities.items() if name in left}
        )
    return plan_port(
        problem,
        progress,
        goals,
        curve=curve,
        mixed=not options.no_mix,
        tolerance=options.tolerance,
        confidence=options.confidence,
        seed=options.seed,
    )


def _curve_status(curve: Curve) -> str:
    return "heuristic" if curve.gap is None else "bounded" if curve.gap else "optimal"


def _as_json(result: PortResult, planned: bool) -> dict[str, object]:
    found: dict[str, object] = {"method": "lp"}
    if curve := result.curve:
        found |= {"status": _curve_status(curve), "gap": curve.gap, "vertices": curve.vertices.tolist()}
    if planned:
        at_any_budget = curve and not any(one.kind == "budget" for one in result.limits)
        found |= _plan_as_json(result) | ({} if at_any_budget else {"gap": result.detection_gap})
    solution = result.solution
    return found | {"rests_on": solution.rests_on, "seconds": result.seconds, "warnings": solution.warnings}


def _plan_as_json(result: PortResult) -> dict[str, object]:
    figures, promise = result.figures, result.solution.guarantee
    *devices, inspection = result.loads
    keys = ("kind", "name", "limit", "allowed", "use", "met", "binds", "in_conflict", "price")
    return {
        "status": result.status,
        "objective": result.objective,
        "value": result.value if math.isfinite(result.value) else None,
        "bound": None if result.gap is None or not math.isfinite(result.bound) else result.bound,
        **lane.figures_as_json(figures),
        "loads": {one.device: one.load for one in devices},
        "inspected": inspection.load,
        "throughput": result.throughput,
        "total_cost": result.total_cost,
        "mix": [
            {"share": one.share, "cost": one.figures.cost, "detection": one.figures.detection}
            for one in result.parts
        ],
        "limits": [{key: getattr(one, key) for key in keys} for one in result.limits],
        **({"conflicts": result.conflicts} if result.conflicts else {}),
        **lane.details_as_json(figures),
        **({"promise": asdict(promise)} if promise else {}),
    }


def _print(result: PortResult, planned: bool) -> None:
    study.print_warnings(result.warnings)
    if planned:
        print(result.headline, result.summary, sep="\n")
    if result.conflicts:
        return
    if planned:
        _print_plan(result)
        print(end="\n" if result.curve else "")
    if result.curve:
        print(result.curve_summary)
        lane.print_vertices([result.curve.vertices])


def _print_plan(result: PortResult) -> None:
    if result.limits:
        rows = [(one.label, one.allowed_text, one.use_text, "yes" * one.binds) for one in result.limits]
        study.print_table([("Limit", "Allowed", "Plan", "Binds"), *rows])
    if prices := [f"{one.label}: {one.explanation}" for one in result.limits if one.explanation]:
        print("", *prices, sep="\n")
    if len(result.parts) > 1:
        lane.print_mix((one.share, one.figures.cost, one.figures.detection or 0.0) for one in result.parts)
    study.print_table([("Sensor", "Load"), *((one.label, share(one.load)) for one in result.loads)])
    lane.print_kinds(result.figures)
