"""screener-cli whatif: which input matters, what a wrong guess costs, what each test is worth."""

from __future__ import annotations

import argparse
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from screener_core.cli import values
from screener_core.cli.study import (
    DONE,
    NOT_MET,
    Commands,
    about,
    add_command,
    add_study,
    print_json,
    print_table,
    print_warnings,
    publish,
    watching,
)
from screener_core.model.faults import Fault, InputError
from screener_core.workflows import Progress, Stopped

if TYPE_CHECKING:
    from screener_core.planning.trials import Outcome
    from screener_core.workflows.findings import Finding
    from screener_core.workflows.whatif.asking import Comparison, Range, WhatIf

Result = TypeVar("Result")


def add_to(commands: Commands) -> None:
    purpose = "see how the result depends on the project's numbers"
    parser = add_command(commands, "whatif", purpose)
    parts = parser.add_subparsers(title="questions", metavar="QUESTION", required=True)
    add_what_if(parts, "inputs", "list the numbers that can be varied").set_defaults(perform=_list_inputs)
    tornado = _add_part(parts, "tornado", "find which input matters most")
    sweep = _add_part(parts, "sweep", "vary one number, and see the best policy or the waits change")
    wrong = _add_part(parts, "wrong", "hold one policy fixed while the guesses are wrong")
    _add_part(parts, "worth", "solve without each sensor or question in turn")
    scenarios = _add_part(parts, "scenarios", "compare the project's scenarios side by side")
    scenarios.add_argument("names", metavar="NAME", nargs="*", help="default: all of them")
    sweep.add_argument("input", metavar="INPUT", help="a number, as `whatif inputs` names it")
    wrong.add_argument("input", metavar="INPUT", nargs="?", help="one number; default: each guess in turn")
    for one in (tornado, wrong):
        one.add_argument(
            "--swing", type=values.share, default=0.2, help="how far each input moves (default 20%%)"
        )
    for one in (sweep, wrong):
        one.add_argument("--from", dest="low", metavar="LOW", type=values.number, help="the lowest value")
        one.add_argument("--to", dest="high", metavar="HIGH", type=values.number, help="the highest value")
        one.add_argument("--steps", metavar="N", type=int, default=11, help="how many values (default 11)")
        one.add_argument("--log", action="store_true", help="step by equal factors")
        one.add_argument(
            "--values", metavar="A,B,C", type=values.numbers, default=(), help="in place of steps"
        )
    for one in (wrong, scenarios):
        one.add_argument("--fixed", metavar="POLICY", type=Path, help="default: the best as typed")
    sweep.add_argument(
        "--fixed", metavar="POLICY", type=Path, help="for the queue to follow; default: the best"
    )


def _add_part(parts: Commands, name: str, purpose: str) -> argparse.ArgumentParser:
    parser = add_what_if(parts, name, purpose)
    parser.set_defaults(perform=_compare, topic=name)
    return parser


def add_what_if(commands: Commands, name: str, purpose: str) -> argparse.ArgumentParser:
    parser = add_study(commands, name, purpose)
    parser.set_defaults(fixed=None)
    aims = parser.add_argument_group("the study (default: the interview, or else what the limits suggest)")
    one = aims.add_mutually_exclusive_group()
    one.add_argument(
        "--budget", metavar="B", type=values.not_negative, help="the frontier, at this cost per item"
    )
    one.add_argument("--detection", metavar="D", type=values.share, help="the frontier, at this detection")
    one.add_argument("--miss-rate", metavar="M", type=values.share, help="the region for this miss limit")
    aims.add_argument(
        "--time-each",
        metavar="SECONDS",
        type=values.not_negative,
        default=10.0,
        help="for each solve (default 10)",
    )
    return parser


def what_if(options: argparse.Namespace) -> WhatIf:
    from screener_core.workflows.policies import load_policy
    from screener_core.workflows.whatif.asking import Aim, WhatIf

    asked = [kind for kind in ("budget", "detection", "miss_rate") if getattr(options, kind) is not None]
    policy = load_policy(options.fixed) if options.fixed else None
    aim = Aim(asked[0], getattr(options, asked[0])) if asked else None  # type: ignore[arg-type]
    if aim is None and policy and policy.sensors:
        aim = Aim("budget", policy.promise.figures.cost if policy.promise else None)
    found = WhatIf.of_file(options.project, aim)
    return replace(found, policy=policy, seconds_each=options.time_each, seed=options.seed)


def attempt(options: argparse.Namespace, work: Callable[[Progress], Result]) -> tuple[Result | None, float]:
    """The result and its seconds. Where there is no result, it has been said why."""
    from screener_core.workflows.whatif.asking import Unmet

    started = time.perf_counter()
    with about(options.project), watching(options.time_limit) as progress:
        try:
            return work(progress), time.perf_counter() - started
        except Unmet as error:
            why = str(error)
        except Stopped:
            why = "Stopped before there was anything to show."
    if options.json:
        print_json({"status": "infeasible", "seconds": time.perf_counter() - started, "warnings": [why]})
    else:
        print(why, file=sys.stderr)
    return None, 0.0


def report(
    options: argparse.Namespace,
    base: Outcome,
    findings: Sequence[Finding],
    data: dict[str, object],
    warnings: Sequence[str],
) -> int:
    assert base.policy
    publish(base.policy, options)
    if options.json:
        print_json({"status": base.status, "warnings": list(warnings), **data})
        return DONE
    print_warnings(warnings)
    print("\n".join(findings[0].sentences))
    for finding in findings:
        if finding.rows:
            _print_rows([finding.headings, *finding.rows])
    return DONE


def _print_rows(rows: Sequence[Sequence[str]]) -> None:
    """A last column of sentences stands at the left."""
    if rows[0][-1].startswith(("Note", "What")):
        width = max(len(row[-1]) for row in rows)
        rows = [(*row[:-1], row[-1].ljust(width)) for row in rows]
    print_table(rows)


def _compare(options: argparse.Namespace) -> int:
    from screener_core.workflows.whatif.as_data import comparison_json
    from screener_core.workflows.whatif.wait_words import comparison_warnings
    from screener_core.workflows.whatif.words import findings_of

    study = what_if(options)
    parts: dict[str, Callable[[Progress], Comparison]] = {
        "tornado": lambda progress: study.tornado(progress, options.swing),
        "sweep": lambda progress: study.sweep(progress, _range(options)),
        "wrong": lambda progress: study.wrong(progress, _optional_range(options), options.swing),
        "worth": study.worth,
        "scenarios": lambda progress: study.scenarios(progress, options.names),
    }
    found, seconds = attempt(options, parts[options.topic])
    if found is None:
        return NOT_MET
    data = {"seconds": seconds, **comparison_json(found)}
    return report(options, found.base, findings_of(found), data, comparison_warnings(found))


def _range(options: argparse.Namespace) -> Range:
    from screener_core.workflows.whatif.asking import Range

    return Range(options.input, options.low, options.high, options.steps, options.log, options.values)


def _optional_range(options: argparse.Namespace) -> Range | None:
    if options.input is None and (options.values or options.low is not None or options.high is not None):
        raise InputError(Fault("Name the input that these values are for."))
    return None if options.input is None else _range(options)


def _list_inputs(options: argparse.Namespace) -> int:
    bench, _ = attempt(options, what_if(options).bench)
    if bench is None:
        return NOT_MET
    inputs = bench.all_inputs.values()
    if options.json:
        print_json({"inputs": {one.key: {"label": one.label, "value": one.value} for one in inputs}})
    else:
        _print_rows(
            [("Input", "Value", "What it is"), *((one.key, f"{one.value:.6g}", one.label) for one in inputs)]
        )
    return DONE
