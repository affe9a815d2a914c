"""screener-cli check"""

import argparse
from pathlib import Path

from screener_core.cli.study import DONE, Commands, print_json, print_warnings
from screener_core.model.faults import counted
from screener_core.workflows.words import percent


def add_to(commands: Commands) -> None:
    parser = commands.add_parser("check", help="find the faults in a project and its data")
    parser.add_argument("project", metavar="PROJECT", type=Path, help="a .screener file")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.set_defaults(perform=_check)


def _check(options: argparse.Namespace) -> int:
    from screener_core.workflows.projects import load_problem

    problem = load_problem(options.project)
    interview, lane = problem.interview, problem.lane
    counts = {
        "question": len(interview.questions) if interview else 0,
        "sensor": len({sensor.device for sensor in lane.sensors}) if lane else 0,
    }
    shares = interview.rule.shares(interview.population) if interview else {}
    if options.json:
        found = {f"{thing}s": count for thing, count in counts.items()}
        warnings = [str(warning) for warning in problem.warnings]
        print_json({"name": problem.name, **found, "verdicts": shares, "warnings": warnings})
        return DONE
    print_warnings(problem.warnings)
    parts = [counted(count, thing) for thing, count in counts.items() if count] or ["nothing described yet"]
    print(f"{problem.name}: {', '.join(parts)}, and no faults.")
    if shares:
        given = ", ".join(f"{name} {percent(share)}" for name, share in shares.items())
        print(f"The rule gives: {given}.")
    return DONE
