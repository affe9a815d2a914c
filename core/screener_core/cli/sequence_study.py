"""screener-cli sequence-study"""

from __future__ import annotations

import argparse
import time
from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

from screener_core.cli import study, values
from screener_core.workflows.interview.methods import OPTIMAL, TITLES

if TYPE_CHECKING:
    from screener_core.workflows.interview.experiments import StudyRow

_MOST_QUESTIONS, _MOST_RUNS = 20, 1000
_WIDTH = 16


def add_to(commands: study.Commands) -> None:
    purpose = "rerun the question-sequencing paper's Tables 10 and 11, with the optimum beside them"
    parser = study.add_command(commands, "sequence-study", purpose)
    parser.add_argument("--table", type=int, choices=(10, 11), help="only this table")
    parser.add_argument(
        "--sizes", metavar="N,N", type=_sizes, default=(), help="numbers of questions (default: the paper's)"
    )
    parser.add_argument(
        "--runs", metavar="N", type=_runs, default=5, help="problems for each row (default: 5)"
    )
    parser.add_argument("--seed", metavar="N", type=values.whole, default=0, help="of the problem generator")
    parser.add_argument(
        "--time-limit",
        metavar="SECONDS",
        type=values.not_negative,
        default=300.0,
        help="for each method on each problem (default: 300)",
    )
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.set_defaults(perform=_rerun)


def _whole(text: str, most: int) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= most):
        raise values.refusal(text, f"a whole number from 1 to {most}")
    return int(text)


def _sizes(text: str) -> list[int]:
    return [_whole(size, _MOST_QUESTIONS) for size in values.words(text)]


def _runs(text: str) -> int:
    return _whole(text, _MOST_RUNS)


def _rerun(options: argparse.Namespace) -> int:
    from screener_core.workflows.interview.experiments import METHODS_OF_TABLE, rerun_table

    settings = {name: getattr(options, name) for name in ("sizes", "runs", "seed", "time_limit")}
    rows, started = [], time.perf_counter()
    with study.watching(None) as progress:
        for table in [options.table] if options.table else METHODS_OF_TABLE:
            if not (options.json or progress.cancelled):
                _print_heading(table, METHODS_OF_TABLE[table])
            for row in rerun_table(table, progress, **settings):
                rows.append(row)
                if not options.json:
                    progress.report(None, "")
                    _print_row(row, METHODS_OF_TABLE[table])
    warnings = ["Stopped early, so some rows are missing."] if progress.cancelled else []
    if options.json:
        status = "optimal" if all(row.proven for row in rows) else "bounded"
        figures = {"rows": list(map(asdict, rows)), "seconds": time.perf_counter() - started}
        study.print_json({"status": status, **figures, "warnings": warnings})
    else:
        study.print_warnings(warnings)
    return study.DONE


def _print_heading(table: int, methods: Sequence[str]) -> None:
    print(f"\nTable {table}: questions asked on average. The paper's figures are in brackets.\n")
    _print_line("Questions", "P(no)", "P(deny)", [*(TITLES[method] for method in methods), "Optimum"])


def _print_row(row: StudyRow, methods: Sequence[str]) -> None:
    cells = []
    for method in methods:
        ours = f"{row.questions_asked[method]:.3f}" if method in row.questions_asked else "—"
        cells.append(f"{ours} ({row.published[method]:.3f})" if method in row.published else ours)
    best = f"{row.questions_asked[OPTIMAL]:.3f}"
    cells.append(best if row.proven else f"{row.bound:.3f} to {best}")
    _print_line(str(row.questions), f"{row.no_chance:g}", f"{row.deny_target:g}", cells)


def _print_line(questions: str, no: str, deny: str, cells: Sequence[str]) -> None:
    print(f"{questions:>9}{no:>7}{deny:>9}", *(cell.rjust(_WIDTH) for cell in cells), flush=True)
