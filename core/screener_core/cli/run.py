"""screener-cli run"""

import argparse
import csv
import sys
from pathlib import Path

from screener_core.cli.study import DONE, Commands, print_warnings, seed


def add_to(commands: Commands) -> None:
    parser = commands.add_parser("run", help="screen each row of a table, and print the verdicts as CSV")
    parser.add_argument("policy", metavar="POLICY", type=Path, help="a published policy")
    parser.add_argument("items", metavar="ITEMS", type=Path, help="a table with a row for each item")
    parser.add_argument("--seed", metavar="N", type=seed, help="repeat the draws of a mixed policy")
    parser.set_defaults(perform=_run)


def _run(options: argparse.Namespace) -> int:
    from screener_core.workflows.batch import screen_file
    from screener_core.workflows.policies import load_policy

    batch = screen_file(load_policy(options.policy), options.items)
    print_warnings(batch.warnings)
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["row", "verdict", "cost", "asked"])
    writer.writerows(
        (row, item.verdict, f"{item.cost:.12g}", " ".join(item.asked))
        for row, item in enumerate(batch, start=1)
    )
    return DONE
