"""screener-cli sequence"""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from screener_core.cli import sequence_study, study, values
from screener_core.workflows.interview.methods import METHODS, OPTIMAL
from screener_core.workflows.words import amount, percent

if TYPE_CHECKING:
    from screener_core.model.questions import Question
    from screener_core.workflows.interview.comparison import Edits
    from screener_core.workflows.interview.plan import InterviewResult


def add_to(commands: study.Commands) -> None:
    parser = study.add_study(commands, "sequence", "find the interview with the least expected cost")
    way = parser.add_mutually_exclusive_group()
    way.add_argument(
        "--method",
        choices=list(METHODS),
        help="optimal (the default) and h2 adapt to the answers; the others give one order for everyone",
    )
    way.add_argument(
        "--order", metavar="A,B,C", type=values.words, help="ask in this order, naming every question"
    )
    parser.add_argument(
        "--deny-weight",
        metavar="W",
        type=values.not_negative,
        default=1.0,
        help="for h2: how many times an item that is not cleared counts (default: 1)",
    )
    parser.add_argument("--edits", action="store_true", help="list the shortest sets of answers that decide")
    parser.set_defaults(perform=_sequence)
    sequence_study.add_to(commands)


def _sequence(options: argparse.Namespace) -> int:
    from screener_core.workflows.interview.comparison import edits_of
    from screener_core.workflows.interview.plan import plan_interview
    from screener_core.workflows.projects import load_problem

    problem = load_problem(options.project)
    with study.about(options.project), study.watching(options.time_limit) as progress:
        method = options.method or OPTIMAL
        result = plan_interview(
            problem, progress, options.order, method=method, deny_weight=options.deny_weight
        )
        edits = edits_of(result, progress) if options.edits else None
        study.publish(result.plan.published(), options)
        if not options.json:
            progress.report(None, "")
            _print_for_people(result)
    if options.json:
        study.print_json(_as_json(result) | (_edits_as_json(edits, result) if edits else {}))
    elif edits:
        _print_edits(edits, result)
    return study.DONE


def _as_json(result: InterviewResult) -> dict[str, object]:
    plan = result.plan
    return {
        "status": plan.status,
        "method": result.method,
        "expected_cost": plan.figures.cost,
        "bound": plan.bound,
        **({} if result.order is None else {"order": result.order}),
        "expected_questions": plan.figures.tests_per_item,
        "asked": plan.figures.loads,
        "verdicts": plan.figures.verdicts,
        "never_matter": result.never_matter,
        "rests_on": plan.rests_on,
        "seconds": plan.seconds,
        "warnings": plan.warnings,
    }


def _labelled(answers: dict[str, int], questions: tuple[Question, ...]) -> dict[str, str]:
    return {one.id: one.answers[answers[one.id]].label for one in questions if one.id in answers}


def _edits_as_json(edits: Edits, result: InterviewResult) -> dict[str, object]:
    questions = result.plan.policy.questions
    listed = [
        {"verdict": edit.verdict, "answers": _labelled(edit.answers, questions), "share": edit.share}
        for edit in edits.edits
    ]
    return {"edits": listed, "edits_complete": edits.complete}


def _print_for_people(result: InterviewResult) -> None:
    figures = result.plan.figures
    study.print_warnings(result.plan.warnings)
    print(result.headline, result.summary, sep="\n")
    print(f"In the order as written it takes {amount(result.as_written.figures.cost)}.")
    if result.order:
        print(f"Ask in this order: {', '.join(result.order)}.")
    if result.never_matter:
        print(f"The verdict never depends on: {', '.join(result.never_matter)}.")
    questions = [
        (one.id, amount(one.cost), percent(figures.loads[one.id])) for one in result.plan.policy.questions
    ]
    study.print_table([("Question", "Cost", "Asked of"), *questions])
    verdicts = [(name, percent(share)) for name, share in figures.verdicts.items() if share]
    study.print_table([("Verdict", "Items"), *verdicts])


def _print_edits(edits: Edits, result: InterviewResult) -> None:
    rows = []
    for edit in edits.edits:
        answers = _labelled(edit.answers, result.plan.policy.questions)
        words = ", ".join(f"{name} = {label}" for name, label in answers.items())
        rows.append((words or "any answers", edit.verdict, percent(edit.share)))
    study.print_table([("Answers that decide", "Verdict", "Items"), *rows])
    print(edits.extent)
