"""screener-cli sequence"""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from screener_core.cli import study
from screener_core.workflows.words import amount, percent

if TYPE_CHECKING:
    from screener_core.workflows.interview import InterviewResult, Solution


def add_to(commands: study.Commands) -> None:
    parser = study.add_study(commands, "sequence", "find the interview with the least expected cost")
    way = parser.add_mutually_exclusive_group()
    way.add_argument("--method", choices=["optimal"], help="how to search (default: optimal)")
    way.add_argument("--order", metavar="A,B,C", type=_ids, help="ask in this order, naming every question")
    parser.set_defaults(perform=_sequence)


def _ids(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _sequence(options: argparse.Namespace) -> int:
    from screener_core.workflows.interview import plan_interview
    from screener_core.workflows.projects import load_problem

    problem = load_problem(options.project)
    with study.about(options.project), study.watching(options.time_limit) as progress:
        result = plan_interview(problem, progress, options.order)
    study.publish(result.plan.published(), options)
    if options.json:
        study.print_json(_as_json(result.plan) | ({"order": options.order} if options.order else {}))
    else:
        _print_for_people(result)
    return study.DONE


def _as_json(plan: Solution) -> dict[str, object]:
    return {
        "status": plan.status,
        "expected_cost": plan.figures.cost,
        "bound": plan.bound,
        "expected_questions": plan.figures.tests_per_item,
        "asked": plan.figures.loads,
        "verdicts": plan.figures.verdicts,
        "rests_on": plan.rests_on,
        "seconds": plan.seconds,
        "warnings": plan.warnings,
    }


def _print_for_people(result: InterviewResult) -> None:
    figures = result.plan.figures
    study.print_warnings(result.plan.warnings)
    print(result.headline, result.summary, sep="\n")
    print(f"In the order as written it takes {amount(result.as_written.figures.cost)}.")
    questions = [
        (one.id, amount(one.cost), percent(figures.loads[one.id])) for one in result.plan.policy.questions
    ]
    study.print_table([("Question", "Cost", "Asked of"), *questions])
    verdicts = [(name, percent(share)) for name, share in figures.verdicts.items() if share]
    study.print_table([("Verdict", "Items"), *verdicts])
