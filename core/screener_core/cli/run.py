"""screener-cli run"""

from __future__ import annotations

import argparse
import csv
import sys
from collections.abc import Iterable
from datetime import date
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from screener_core.cli import values
from screener_core.cli.study import DONE, NOT_MET, Commands, print_warnings

if TYPE_CHECKING:
    from screener_core.workflows.batch import Screened


def add_to(commands: Commands) -> None:
    parser = commands.add_parser("run", help="screen each row of a table, and print the verdicts as CSV")
    parser.add_argument("policy", metavar="POLICY", type=Path, help="a published policy")
    parser.add_argument("items", metavar="ITEMS", type=Path, help="a table with a row for each item")
    parser.add_argument("--seed", metavar="N", type=values.whole, help="repeat the draws of a mixed policy")
    parser.add_argument("--journal", metavar="FILE", type=Path, help="record each item before printing it")
    purpose = "refuse a policy that this key did not sign, or that has changed or expired; may be repeated"
    parser.add_argument("--trust", metavar="KEY.pub", type=Path, action="append", default=[], help=purpose)
    parser.set_defaults(perform=_run)


def _run(options: argparse.Namespace) -> int:
    from screener_core.workflows.batch import screen_file
    from screener_core.workflows.publishing import signing

    trusted = [signing.read_public_key(path) for path in options.trust]
    try:
        file = signing.open_policy(options.policy, trusted)
        if trusted:
            signing.check_dates(file, date.today())
    except signing.NotTrusted as error:
        print(error, file=sys.stderr)
        return NOT_MET
    batch = screen_file(file.policy, options.items, seed=options.seed)
    print_warnings(filter(None, [signing.date_problem(file, date.today()), *batch.warnings]))
    if options.journal is None:
        _print([batch])
    else:
        from screener_core.workflows.journal.batch import journalled

        with journalled(batch, file, options.journal) as groups:
            _print(groups)
    return DONE


def _print(groups: Iterable[Iterable[Screened]]) -> None:
    writer, rows = csv.writer(sys.stdout, lineterminator="\n"), count(1)
    writer.writerow(["row", "verdict", "cost", "asked"])
    for group in groups:
        writer.writerows((next(rows), one.verdict, f"{one.cost:.12g}", " ".join(one.asked)) for one in group)
        sys.stdout.flush()
