"""screener-cli thresholds"""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from typing import TYPE_CHECKING

from screener_core.cli import lane, study, values
from screener_core.model.faults import Fault, InputError
from screener_core.workflows.words import amount, percent

if TYPE_CHECKING:
    from screener_core.workflows.lane.thresholds import AlarmPlan, ThresholdsResult


def add_to(commands: study.Commands) -> None:
    parser = study.add_study(
        commands, "thresholds", "find the best plan with one alarm level for each sensor", fallbacks=True
    )
    shape = parser.add_mutually_exclusive_group()
    shape.add_argument(
        "--structure",
        help="best (the default), any (may leave sensors out), search, series, parallel, or K-of-n",
    )
    shape.add_argument("--rule", help='which alarms deny, as in "xray or (gamma and neutron)"')
    parser.add_argument(
        "--method",
        choices=["newton", "grid", "bisect"],
        default="newton",
        help="how the levels are set (default: newton)",
    )
    parser.add_argument(
        "--pareto",
        action="store_true",
        help="also list plans that trade cost, misses and false alarms; these need no price on a miss",
    )
    parser.add_argument(
        "--plan",
        metavar="N",
        type=values.whole,
        help="with --pareto and --policy: write that plan of the list",
    )
    parser.add_argument("--no-frontier", action="store_true", help="skip the comparison with the frontier")
    parser.set_defaults(perform=_thresholds)


def _thresholds(options: argparse.Namespace) -> int:
    from screener_core.workflows.lane.thresholds import missing_prices, pareto_plans, plan_thresholds
    from screener_core.workflows.projects import load_problem

    if options.plan is not None and not (options.pareto and options.policy):
        raise InputError(Fault("It needs --pareto and --policy.", place="--plan"))
    problem, structure = load_problem(options.project), options.structure or "best"
    asked = {"structure": structure, "rule": options.rule, "method": options.method, "seed": options.seed}
    with study.about(options.project), study.watching(options.time_limit) as progress:
        result = None
        if not (options.pareto and missing_prices(problem)):
            result = plan_thresholds(problem, progress, **asked, against_frontier=not options.no_frontier)
        plans = pareto_plans(problem, progress, **asked) if options.pareto else []
        if options.policy or options.fallbacks:
            again = (
                problem,
                lambda less, watch: plan_thresholds(less, watch, **asked, against_frontier=False).solution,
            )
            study.publish(_chosen(result, plans, options.plan).solution.published(), options, again)
    every = [result.plan, *plans] if result else plans
    # What is true of one plan in the list, such as a limit that it breaks, is not true of the list.
    shared = [one for one in every[-1].solution.warnings if all(one in p.solution.warnings for p in plans)]
    warnings = list(dict.fromkeys([*(result.solution.warnings if result else ()), *shared]))
    if options.json:
        seconds = (result.solution.seconds if result else 0) + max(
            (p.solution.seconds for p in plans), default=0
        )
        listed = {"pareto": [_plan_as_json(one) for one in plans]} if plans else {}
        study.print_json(_as_json(result) | {"seconds": seconds, "warnings": warnings} | listed)
    else:
        study.print_warnings(warnings)
        _print_for_people(result, plans)
    return study.DONE


def _chosen(result: ThresholdsResult | None, plans: Sequence[AlarmPlan], number: int | None) -> AlarmPlan:
    if number is None and result:
        return result.plan
    if number is None or not 1 <= number <= len(plans):
        raise InputError(Fault(f"Say which plan to write, from 1 to {len(plans)}.", place="--plan"))
    return plans[number - 1]


def _plan_as_json(plan: AlarmPlan) -> dict[str, object]:
    from screener_core.workflows.lane.thresholds import alarm_in_words

    figures = plan.solution.figures
    return {
        "total_cost": plan.total_cost,
        "thresholds": {one.sensor.id: one.level for one in plan.alarms},
        "alarms": {one.sensor.id: alarm_in_words(one) for one in plan.alarms},
        "rule": plan.rule,
        **lane.figures_as_json(figures),
        "loads": figures.loads,
        **lane.details_as_json(figures),
        "rests_on": plan.solution.rests_on,
        "warnings": plan.solution.warnings,
    }


def _as_json(result: ThresholdsResult | None) -> dict[str, object]:
    if result is None:
        return {"status": "heuristic"}
    found: dict[str, object] = {"status": result.solution.status, "trees": result.plan.trees}
    if simplicity := result.simplicity:
        found |= {"frontier_total_cost": simplicity.total_cost, "cost_of_simplicity": simplicity.extra}
    return found | _plan_as_json(result.plan)


def _print_for_people(result: ThresholdsResult | None, plans: Sequence[AlarmPlan]) -> None:
    if result:
        print(*filter(None, [result.headline, result.summary, result.cost_of_simplicity]), sep="\n")
        print(f"\n{result.rule_in_words}")
        loads = result.solution.figures.loads
        names = sorted(result.alarms, key=lambda name: -loads[name])
        rows = [(f"{name} {result.alarms[name]}", percent(loads[name])) for name in names]
        if rows:
            study.print_table([("Sensor", "Reads"), *rows])
    if plans:
        if result:
            print()
        print(f"Plans that trade cost, misses and false alarms. They rest on {plans[0].solution.rests_on}.")
        listed = [_row(number, plan) for number, plan in enumerate(plans, 1)]
        study.print_table([("Plan: the alarms that deny", "Cost", "Missed", "False alarms"), *listed])


def _row(number: int, plan: AlarmPlan) -> tuple[str, ...]:
    figures = plan.solution.figures
    rule = plan.rule if len(plan.rule) <= 60 else f"{plan.rule[:59]}…"
    missed, false_alarms = 1 - (figures.detection or 0.0), figures.false_alarm_rate or 0.0
    return f"{number:>2}: {rule}", amount(figures.cost), percent(missed), percent(false_alarms)
