"""screener-cli experiments"""

import argparse
from dataclasses import asdict

from screener_core.cli import study, values


def add_to(commands: study.Commands) -> None:
    purpose = "repeat the replication study of Simms (1997), and print its Tables 5.1 to 5.10"
    parser = study.add_command(commands, "experiments", purpose)
    add = parser.add_argument
    add("--replications", metavar="R", type=values.whole, default=50, help="of each sample (default: 50)")
    add("--samples", metavar="N", type=values.whole, help="points of each class (default: as in the thesis)")
    add("--seed", metavar="N", type=values.whole, default=0, help="of the samples")
    add(
        "--time-limit", metavar="SECONDS", type=values.not_negative, help="stop then, with fewer replications"
    )
    add("--json", action="store_true", help="print the tables as JSON")
    parser.set_defaults(perform=_experiments)


def _experiments(options: argparse.Namespace) -> int:
    from screener_core.workflows.regions.experiments import thesis_tables

    with study.watching(options.time_limit) as progress:
        tables = thesis_tables(progress, options.replications, options.samples, options.seed)
    warnings = ["It was stopped early, so some figures are rougher."] if progress.should_stop else []
    if options.json:
        study.print_json({"tables": [asdict(one) for one in tables], "warnings": warnings})
        return study.DONE
    study.print_warnings(warnings)
    print("P(FC) and P(FA) are the chances of a false clear and a false alarm among all items.")
    print("One item in a million is a threat.")
    for table in tables:
        print(f"\nTable {table.number}: {table.title}", end="")
        rows = [(name, *map(_figure, figures)) for name, figures in table.rows.items()]
        study.print_table([("", *table.headings), *rows])
    return study.DONE


def _figure(value: float) -> str:
    return f"{value:.3e}" if 0 < abs(value) < 1e-4 else f"{value:.6f}"
