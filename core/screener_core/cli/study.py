"""What the commands of all studies share: their options, progress on a terminal, and their output."""

from __future__ import annotations

import argparse
import json
import signal
import sys
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from screener_core.cli import values
from screener_core.model.faults import Fault, InputError
from screener_core.workflows import Progress, Stopped

if TYPE_CHECKING:
    from screener_core.model.problem import Problem
    from screener_core.policy.policy import Policy
    from screener_core.workflows.publishing.fallbacks import SolveAgain

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"
DONE, NOT_MET, BAD_INPUT = 0, 1, 2


def add_command(commands: Commands, name: str, purpose: str) -> argparse.ArgumentParser:
    return commands.add_parser(name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}.")


def add_study(
    commands: Commands, name: str, purpose: str, *, fallbacks: bool = False
) -> argparse.ArgumentParser:
    """A study that offers `fallbacks` tells `publish` how to solve again."""
    parser = add_command(commands, name, purpose)
    parser.add_argument("project", metavar="PROJECT", type=Path, help="a .screener file")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument("--policy", metavar="OUT", type=Path, help="write the policy to this file")
    parser.set_defaults(fallbacks=False, prepare=check_output)
    if fallbacks:
        about = "with --policy: add a plan for when each sensor is out of service"
        parser.add_argument("--fallbacks", action="store_true", help=about)
    parser.add_argument(
        "--time-limit",
        metavar="SECONDS",
        type=values.not_negative,
        help="stop then, with the best result so far",
    )
    parser.add_argument(
        "--seed", metavar="N", type=values.whole, default=0, help="for methods that draw at random"
    )
    return parser


def check_output(options: argparse.Namespace) -> None:
    """Before the solving, which may take minutes."""
    from screener_core.workflows.policies import check_place_for_policy

    if options.policy is None:
        if options.fallbacks:
            raise InputError(Fault("--fallbacks needs a --policy to write them to."))
    elif options.policy.resolve() == options.project.resolve():
        raise InputError(Fault("The policy would replace its own project.", file=options.project.name))
    else:
        check_place_for_policy(options.policy)


@contextmanager
def watching(time_limit: float | None) -> Iterator[Progress]:
    """Shows progress on a terminal. The first Ctrl+C stops the study with its best so far."""

    def show(fraction: float | None, message: str) -> None:
        done = "" if fraction is None else f" {fraction:.0%}"
        print(f"\r{message + done:<79.79}\r", end="", file=sys.stderr, flush=True)

    def interrupt(*_: object) -> None:
        progress.cancel()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    progress = Progress(time_limit, show if sys.stderr.isatty() else None)
    on_main_thread = threading.current_thread() is threading.main_thread()
    before = signal.signal(signal.SIGINT, interrupt) if on_main_thread else None
    try:
        yield progress
    finally:
        progress.report(None, "")
        if on_main_thread:
            signal.signal(signal.SIGINT, before)


@contextmanager
def about(project: Path) -> Iterator[None]:
    """Name the project in a study's refusals, since studies know no files."""
    try:
        yield
    except InputError as error:
        named = (Fault(one.cause, one.field, one.place, one.file or project.name) for one in error.faults)
        raise InputError(*named) from None


def publish(
    policy: Policy, options: argparse.Namespace, again: tuple[Problem, SolveAgain] | None = None
) -> None:
    from screener_core.workflows.policies import save_policy

    if options.policy:
        if options.fallbacks and again:
            policy = _with_fallbacks(policy, *again, options.time_limit)
        save_policy(policy, options.policy)


def _with_fallbacks(policy: Policy, problem: Problem, solve: SolveAgain, time_limit: float | None) -> Policy:
    """Each plan has the whole time limit. They are told on stderr, since stdout may be JSON."""
    from screener_core.workflows.publishing.fallbacks import describe, joined, solve_fallbacks

    with watching(None) as progress:
        try:
            plans = solve_fallbacks(policy, problem, solve, progress, time_limit)
        except Stopped:
            raise KeyboardInterrupt from None
    for plan in plans:
        print(describe(plan), file=sys.stderr)
        print_warnings(plan.warnings)
    return joined(policy, plans)


def print_json(result: Mapping[str, object]) -> None:
    print(json.dumps(result, ensure_ascii=False, indent=2))


def print_warnings(warnings: Iterable[object]) -> None:
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """The first row is the headings. The first column is words, and the others are figures."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    print()
    for name, *figures in rows:
        print("   ".join([name.ljust(widths[0]), *map(str.rjust, figures, widths[1:])]).rstrip())
