"""What-if studies of the cargo-lane example, with the start of their worker processes included."""

from dataclasses import replace

from benchmarks.harness import Measured, Row, timed
from screener_core.model.whatif_spec import QueueSpec, StationSpec
from screener_core.planning.comparisons import bars_of
from screener_core.workflows import Progress
from screener_core.workflows.whatif.asking import Aim, Range, WhatIf
from screener_resources import EXAMPLES

_DAY = (1500, 3000, 6000, 6500, 5000, 4000, 3500, 4000, 5000, 5500, 4000, 2000)
_STATIONS = {
    "risk": (1, 3),
    "seal": (10, 15),
    "weight": (8, 16),
    "vapour": (25, 50),
    "xray": (60, 28),
    "dog": (45, 22),
    "inspection": (1800, 60),
}


def _cargo() -> WhatIf:
    """Solved once beforehand, so that compiling is not timed."""
    what_if = WhatIf.of_file(EXAMPLES / "cargo-lane.screener", Aim("budget", 50))
    what_if.wrong(Progress(), Range("request", values=(50,)))
    return what_if


def busy_day() -> Measured:
    what_if = _cargo()
    stations = tuple(
        StationSpec(id=name, seconds=seconds, spread=0.5, lanes=lanes)
        for name, (seconds, lanes) in _STATIONS.items()
    )
    project = what_if.project.but(queue=QueueSpec(arrivals=_DAY, stations=stations))
    seconds, queued = timed(lambda: replace(what_if, project=project).queue(Progress()))
    queue = queued.queue
    note = f"{queue.days} such days through {len(queue.stations)} stations, and the lanes needed"
    return Measured(seconds, note, holds=queue.complete and sum(_DAY) == 50_000)


def tornado() -> Measured:
    what_if = _cargo()
    seconds, found = timed(lambda: what_if.tornado(Progress()))
    return Measured(
        seconds, f"{len(bars_of(found))} inputs, {len(found.trials)} solves", holds=found.complete
    )


ROWS = [
    Row("Queue: a day of 50,000 items", busy_day, seconds=5),
    Row("Tornado chart of the cargo lane", tornado, seconds=10),
]
