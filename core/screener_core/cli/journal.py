"""screener-cli journal"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from screener_core.cli import values
from screener_core.cli.study import DONE, NOT_MET, Commands, add_command, print_table, print_warnings
from screener_core.model.faults import Fault, InputError, counted, quoted

if TYPE_CHECKING:
    from screener_core.workflows.journal.ledger import Ledger

_Action = Callable[[argparse.Namespace], int]


def add_to(commands: Commands) -> None:
    parser = commands.add_parser("journal", help="verify, export, sum up and look after journals")
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)

    def add(name: str, action: _Action, purpose: str, files: str | None = None) -> argparse.ArgumentParser:
        one = add_command(actions, name, purpose)
        one.add_argument("file", metavar="FILE", type=Path, nargs=files, help="a journal")
        one.set_defaults(perform=partial(_perform, action))
        return one

    verify = add("verify", _verify, "check the chain, and name the first bad event")
    purpose = "a head noted earlier, or an earlier export: shows an end that was cut off or rewritten"
    verify.add_argument("--head", metavar="HEAD", action="append", default=[], help=purpose)
    add("export", _export, "print CSV with a row for each finished item")
    summary = add("summary", _summary, "merge journals, sum them up and hold them to their promises", "+")
    summary.add_argument("--by", choices=("day", "station", "operator"), action="append", help="default: day")
    summary.add_argument("--since", metavar="DAY", type=values.day, help="the first day to count")
    summary.add_argument("--until", metavar="DAY", type=values.day, help="the last day to count")
    show = add("show", _show, "replay an item", "+")
    show.add_argument("--item", metavar="CODE", required=True, help="its code or its reference")
    add("backup", _backup, "make a verified copy, even of a journal in use").add_argument(
        "copy", metavar="COPY", type=Path
    )
    trim = add("trim", _trim, "remove old events, so that the rest still verifies")
    trim.add_argument("--before", metavar="DAY", type=values.day, required=True, help="the first day to keep")
    kept = trim.add_mutually_exclusive_group(required=True)
    kept.add_argument("--archive", metavar="COPY", type=Path, help="back the journal up here first")
    kept.add_argument("--no-archive", action="store_true", help="remove them for good")


def _perform(action: _Action, options: argparse.Namespace) -> int:
    from screener_core.workflows.journal.care import Damaged

    try:
        return action(options)
    except Damaged as error:
        print(error, file=sys.stderr)
        return NOT_MET


def _verify(options: argparse.Namespace) -> int:
    from screener_core.workflows.journal.care import Damaged, heads_in, verify

    verification = verify(options.file, [head for given in options.head for head in heads_in(given)])
    if verification.fault:
        raise Damaged(verification.fault)
    print(f"{verification}\nHead: {verification.head}")
    return DONE


def _export(options: argparse.Namespace) -> int:
    from screener_core.workflows.journal.care import Damaged, export

    verification = export(options.file, sys.stdout)
    if verification.fault:
        raise Damaged(verification.fault, Fault("What was exported cannot be relied on."))
    print(f"Head: {verification.head}", file=sys.stderr)
    return DONE


def _backup(options: argparse.Namespace) -> int:
    from screener_core.workflows.journal.care import back_up

    head = back_up(options.file, options.copy)
    print(f"Copied to {options.copy}, and verified.\nHead: {head}")
    return DONE


def _trim(options: argparse.Namespace) -> int:
    from screener_core.workflows.journal.care import trim_journal

    print(f"Removed {counted(trim_journal(options.file, options.before, options.archive), 'event')}.")
    return DONE


def _merged(options: argparse.Namespace) -> tuple[Ledger, int]:
    from screener_core.workflows.journal.care import verify
    from screener_core.workflows.journal.ledger import merge

    for path in options.file:
        if not path.is_file():
            verify(path)  # Says so, as bad input.
    ledger = merge(options.file)
    print_warnings(ledger.warnings)
    return ledger, NOT_MET if any(source.verification.fault for source in ledger.sources) else DONE


def _summary(options: argparse.Namespace) -> int:
    from screener_core.workflows.journal.words import alert, headline

    ledger, status = _merged(options)
    ledger = ledger.search(since=options.since, until=options.until)
    for station in ledger.stations():
        behind = " (a later version runs elsewhere)" if station.outdated else ""
        days = ", ".join(map(str, station.missing_days[:10])) + (
            "…" if len(station.missing_days) > 10 else ""
        )
        print(
            f"{station.name or 'Unnamed station'}: {counted(station.items, 'item')}, {station.policy}{behind}"
        )
        if days:
            print(f"  {counted(len(station.missing_days), 'day')} without items: {days}")
    _print_tallies(ledger, options)
    for comparison in ledger.comparisons():
        print(f"\n{(said := headline(comparison))}")
        for text in map(alert, comparison.alerts):
            if text not in said:
                print(f"  {text}")
    return status


def _print_tallies(ledger: Ledger, options: argparse.Namespace) -> None:
    by = options.by or ["day"]
    tallies = [*ledger.summary(*by), *ledger.summary()]
    verdicts = sorted(tallies[-1].verdicts)
    rows = [[", ".join(by).capitalize(), "Items", *verdicts, "Overrides", "Voided", "Waiting", "Median s"]]
    for one in tallies:
        counts = (
            one.items,
            *(one.verdicts.get(name, 0) for name in verdicts),
            one.overrides,
            one.voided,
            one.waiting,
        )
        seconds = "" if one.median_seconds is None else f"{one.median_seconds:.1f}"
        rows.append(
            [", ".join(part or "–" for part in one.key) or "All", *(f"{n:,}" for n in counts), seconds]
        )
    print_table(rows)


def _show(options: argparse.Namespace) -> int:
    ledger, status = _merged(options)
    if not (found := ledger.find(options.item)):
        raise InputError(Fault(f"No item here has the code or reference {quoted(options.item)}."))
    for record in found:
        print(f"{record.code}  {record.station}  {record.reference}".rstrip())
        for moment in ledger.replay(record):
            print(f"{'!' if moment.notable else ' '} {moment.at[:19].replace('T', ' ')}  {moment.text}")
    return status
