"""Measures the rows of each topic, and prints them as a Markdown table."""

import argparse
import multiprocessing
import pkgutil
import sys
import traceback
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.harness import Measured, Row, kept_folder, measure, rows_of
from screener_core.workflows.machine import use_one_thread_for_algebra

TOPICS = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent / "topics")])]


def line(row: Row, measured: Measured, gigabytes: float) -> str:
    limits = [(row.seconds, measured.seconds, "s"), (row.gigabytes, gigabytes, "GB")]
    target = ", ".join(f"{limit:g} {unit}" for limit, _, unit in limits if limit)
    met = measured.holds and all(value <= limit for limit, value, _ in limits if limit)
    figures = f"{measured.seconds:.3g} s, {gigabytes:.2f} GB"
    return f"| {row.work} | {target} | {figures} | {'met' if met else '**missed**'} | {measured.note} |"


def runs(topic: str, position: int, row: Row) -> bool:
    """Prints the row's line. One that breaks must not cost the half hour of rows that follow it."""
    try:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            print(line(row, *pool.submit(measure, topic, position).result()), flush=True)
    except Exception as error:
        traceback.print_exc()
        print(f"| {row.work} | | | **broken** | {type(error).__name__} |", flush=True)
        return False
    return True


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("topics", nargs="*", metavar="TOPIC", help=f"any of {', '.join(TOPICS)}")
    parser.add_argument(
        "--only", default="", metavar="WORDS", help="only the rows whose name has these words"
    )
    options = parser.parse_args()
    use_one_thread_for_algebra()
    kept_folder()  # Made here, so that every row's process finds the same one.
    if unknown := set(options.topics) - set(TOPICS):
        parser.error(f"there is no topic {', '.join(unknown)}")
    ran = []
    for topic in options.topics or TOPICS:
        print(f"\n## {topic}\n\n| Work | Target | Measured | | Notes |\n|---|---|---|---|---|")
        for position, row in enumerate(rows_of(topic)):
            if options.only.lower() in row.work.lower():
                ran.append(runs(topic, position, row))
    return 0 if all(ran) else 1


if __name__ == "__main__":
    sys.exit(main())
