"""What the commands that plan a lane of sensors share in their output."""

from __future__ import annotations

import argparse
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from screener_core.cli.study import print_table
from screener_core.model.faults import Fault, InputError
from screener_core.workflows.words import amount, percent

if TYPE_CHECKING:
    from screener_core.model.population import Floats
    from screener_core.policy.policy import Figures

_VERTICES_SHOWN = 25


def refuse_options_for_a_plan(options: argparse.Namespace) -> None:
    """For a request that gives a whole frontier, and no one plan on it."""
    if options.policy or options.no_mix:
        option = "--policy" if options.policy else "--no-mix"
        raise InputError(Fault(f"{option} needs a --budget or a --detection, to say which plan is meant."))


def figures_as_json(figures: Figures) -> dict[str, object]:
    return {
        "cost": figures.cost,
        "detection": figures.detection,
        "false_alarm_rate": figures.false_alarm_rate,
    }


def details_as_json(figures: Figures) -> dict[str, object]:
    """What only some lanes have: kinds of threat, and figures that come from a sample."""
    details = {"detections": figures.detections, "intervals": figures.intervals}
    return {name: detail for name, detail in details.items() if detail}


def print_vertices(curves: Sequence[Floats], headings: Sequence[str] = ("Cost", "Detection")) -> None:
    """An even choice of the plans, with their cost and detection on each of the curves."""
    count = len(curves[0])
    steps = range(_VERTICES_SHOWN if count else 0)
    shown = sorted({round(step * (count - 1) / (_VERTICES_SHOWN - 1)) for step in steps})
    rows = [
        [str(at + 1), *(text for one in curves for text in (amount(one[at, 0]), percent(one[at, 1])))]
        for at in shown
    ]
    print_table([("Plan", *headings), *rows])
    if len(shown) < count:
        print("--json lists all of them.")


def print_mix(parts: Iterable[tuple[float, float, float]]) -> None:
    rows = [(percent(share), amount(cost), percent(detection)) for share, cost, detection in parts]
    print_table([("Share of items", "Cost", "Detection"), *rows])


def print_kinds(figures: Figures) -> None:
    if kinds := figures.detections:
        print_table([("Threat", "Detection"), *((name, percent(one)) for name, one in kinds.items())])
