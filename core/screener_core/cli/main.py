"""The command line's entry point."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from screener_core.cli import (
    check,
    experiments,
    frontier,
    journal,
    keys,
    queue,
    regions,
    report,
    run,
    sequence,
    thresholds,
    whatif,
)
from screener_core.cli.study import BAD_INPUT
from screener_core.model.faults import InputError
from screener_core.workflows.machine import use_one_thread_for_algebra

_COMMANDS = (
    *(check, sequence, frontier, thresholds, regions, experiments),
    *(queue, whatif, report, run, keys, journal),
)
_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    use_one_thread_for_algebra()
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    options = _parser().parse_args(arguments)
    try:
        if "prepare" in options:
            options.prepare(options)
        status: int = options.perform(options)
        sys.stdout.flush()
    except InputError as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain again while it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="screener-cli",
        description="Find the cheapest way to decide clear or deny, and run it.",
        epilog="Exit status: 0 done, 1 no policy meets the request or a verification failed, 2 bad input.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in _COMMANDS:
        command.add_to(commands)
    return parser


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"Screener {version('screener')}")
        parser.exit()
