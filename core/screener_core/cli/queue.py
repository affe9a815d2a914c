"""screener-cli queue: will the queue hold?"""

from __future__ import annotations

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from screener_core.cli import values
from screener_core.cli.study import NOT_MET, Commands
from screener_core.cli.whatif import add_what_if, attempt, report, what_if
from screener_core.model.faults import Fault, InputError, quoted, suggestion

if TYPE_CHECKING:
    from screener_core.model.project import Project


def add_to(commands: Commands) -> None:
    parser = add_what_if(commands, "queue", "simulate the queue at the checkpoint")
    queue = parser.add_argument_group("the queue (default: as the project's [queue] says)")
    arrivals = queue.add_mutually_exclusive_group()
    arrivals.add_argument("--per-hour", metavar="R", type=values.not_negative, help="steady random arrivals")
    arrivals.add_argument(
        "--hours", metavar="A,B,C", type=values.numbers, help="the arrivals of each hour of a day"
    )
    queue.add_argument("--opens-at", metavar="HOUR", type=int, help="when the first of those hours begins")
    queue.add_argument(
        "--target-wait", metavar="SECONDS", type=values.not_negative, help="for the lanes needed"
    )
    for name, about in (
        ("lanes", "at one station or, with no name, at all"),
        ("seconds", "the mean service time"),
        ("spread", "its deviation, as a share of the mean"),
    ):
        queue.add_argument(
            f"--{name}", metavar="[STATION=]N", type=_setting, action="append", default=[], help=about
        )
    parser.add_argument("--fixed", metavar="POLICY", type=Path, help="follow this policy, and not the best")
    parser.set_defaults(perform=_simulate)


def _setting(text: str) -> tuple[str, float]:
    station, _, value = text.rpartition("=")
    return station, values.number(value)


def _with_options(project: Project, options: argparse.Namespace) -> Project:
    from screener_core.planning.queues.inputs import with_station
    from screener_core.planning.queues.site import INSPECTION, stations_in

    arrivals = options.hours if options.per_hour is None else (options.per_hour,)
    for key, value in (
        ("arrivals", arrivals),
        ("opens_at", options.opens_at),
        ("target_wait", options.target_wait),
    ):
        project = project if value is None else project.set(("queue", key), value)
    known = stations_in(project)
    for key in ("lanes", "seconds", "spread"):
        for name, value in sorted(getattr(options, key), key=lambda setting: bool(setting[0])):
            if name and name not in known:
                hint = suggestion(name, known, "The stations are")
                raise InputError(Fault(f"There is no station {quoted(name)}. {hint}", place=f"--{key}"))
            everywhere = [one for one in known if key != "seconds" or one != INSPECTION]
            for station in [name] if name else everywhere:
                project = with_station(project, station, key, value)
    return project


def _simulate(options: argparse.Namespace) -> int:
    from screener_core.workflows.whatif.as_data import queue_json
    from screener_core.workflows.whatif.queue_words import queue_findings, queue_warnings

    study = what_if(options)
    queued, seconds = attempt(options, replace(study, project=_with_options(study.project, options)).queue)
    if queued is None:
        return NOT_MET
    data = {"seconds": seconds, **queue_json(queued)}
    return report(options, queued.base, queue_findings(queued), data, queue_warnings(queued))
