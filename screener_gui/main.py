"""The `screener` program. Each window is imported only when it is wanted, and after Qt has started."""

import argparse
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from screener_core.workflows.machine import use_one_thread_for_algebra
from screener_gui.application import CannotStart, create_application

if TYPE_CHECKING:
    from PySide6.QtWidgets import QWidget


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    use_one_thread_for_algebra()
    try:
        application = create_application()
    except CannotStart as error:
        print(error, file=sys.stderr)
        return 1
    if options.self_check:
        from screener_gui.self_check import self_check

        return self_check()
    from screener_gui.crash import install_crash_handler

    install_crash_handler()
    _window = open_window(options.file, checkpoint=options.checkpoint)  # It lives as long as this name.
    return application.exec()


def open_window(file: Path | None, *, checkpoint: bool = False) -> "QWidget":
    from screener_core.workflows.policies import POLICY_SUFFIX

    if checkpoint or (file and file.suffix.lower() == POLICY_SUFFIX):
        from screener_gui.checkpoint.window import CheckpointWindow

        station = CheckpointWindow(file)
        station.show()
        return station
    from screener_gui.analyst.shell.window import AnalystWindow

    window = AnalystWindow()
    window.show()
    if file:
        window.open_file(file)
    return window


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="screener",
        description="Find the cheapest way to decide clear or deny, and run it at the checkpoint.",
        epilog="For scripts, and where there is no display, use screener-cli.",
    )
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a project, or a policy to run")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--checkpoint", action="store_true", help="open the operator's window")
    mode.add_argument("--self-check", action="store_true", help="test this installation, then exit")
    parser.add_argument("--version", action="version", version=f"Screener {version('screener')}")
    return parser


if __name__ == "__main__":
    sys.exit(main())
