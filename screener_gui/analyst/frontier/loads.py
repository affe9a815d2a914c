"""Where the items and the money go under one policy."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from screener_core.model.lane.lane import Lane
from screener_core.model.site import CLEAR
from screener_core.policy.policy import Figures, Policy
from screener_core.workflows.words import amount, percent
from screener_gui.analyst.results import Cell, Column, ResultTable


@dataclass(frozen=True)
class Load:
    name: str
    share: float | None
    cost: float
    capacity: float | None = None
    about: str = ""


def loads_of(policy: Policy, figures: Figures, lane: Lane) -> list[Load]:
    """What follows the verdict, and then the sensors, busiest first. Their costs add up to the policy's."""
    sensors = sorted(_devices(policy, figures), key=lambda one: -round(one.share or 0, 9))
    loads = [*_verdicts(policy, figures, lane), *sensors]
    if policy.onward is not None:
        asking = sum(one.cost * figures.loads.get(one.id, 0.0) for one in policy.questions)
        loads.append(Load("Interview", 1.0, asking * policy.site.question_price))
    if (rest := figures.cost - sum(one.cost for one in loads)) > 1e-9 * figures.cost:
        names = [one.label for one in policy.setups.values()]
        loads.append(Load(names[0] if len(names) == 1 else "Set-ups", None, rest))
    return loads


def _devices(policy: Policy, figures: Figures) -> Iterator[Load]:
    for device in (one for one in policy.sensors if one.id == one.device):
        uses = [one for one in policy.sensors if one.device == device.id]
        cost = sum(one.cost * figures.loads[one.id] for one in uses)
        about = "Readings per item, repeats included." if len(uses) > 1 else ""
        yield Load(device.label, sum(figures.loads[one.id] for one in uses), cost, device.capacity, about)


def _verdicts(policy: Policy, figures: Figures, lane: Lane) -> Iterator[Load]:
    site, shares = policy.site, figures.verdicts
    inspected = sum(share for name, share in shares.items() if name not in (CLEAR, *policy.responses))
    yield Load(
        "Full inspection", inspected, inspected * site.inspection_cost, lane.limits.inspection_capacity
    )
    for name, response in policy.responses.items():
        share = shares.get(name, 0.0)
        yield Load(policy.verdicts[name].word, share, share * response.cost)
    alarms = figures.false_alarm_rate or 0.0
    # A graded response is a false alarm too, but only the full inspection delays an item.
    delayed = min(alarms * (1 - site.threat_prior), inspected)
    about = "The share of harmless items that are not cleared, and what their delay costs."
    yield Load("False alarms", alarms, delayed * site.delay_cost, lane.limits.false_alarm_rate, about)


class LoadsTable(ResultTable):
    def __init__(self) -> None:
        columns = Column("Load"), Column("Share of items", 124, "bar"), Column("Cost", 76, "figure")
        super().__init__("Loads and costs", *columns)
        self.loads: list[Load] = []

    def show_loads(self, policy: Policy, figures: Figures, lane: Lane) -> None:
        self.loads = loads_of(policy, figures, lane)
        rows = [
            *(_row(one, figures.cost) for one in self.loads),
            (Cell("Total"), Cell(), Cell(amount(figures.cost))),
        ]
        scrolled = self.verticalScrollBar().value()
        self.set_rows(rows, bold=len(self.loads))
        self.updateGeometries()
        self.verticalScrollBar().setValue(scrolled)

    def figures(self) -> list[list[str | float]]:
        """Unrounded, for export."""
        rows: list[list[str | float]] = [["Load", "Share of items", "Limit", "Cost per item"]]
        for one in self.loads:
            rows.append([one.name, *("" if at is None else at for at in (one.share, one.capacity)), one.cost])
        return rows


def _row(load: Load, total: float) -> tuple[Cell, Cell, Cell]:
    share, most = load.share, load.capacity
    over = most is not None and (share or 0) > most * (1 + 1e-6) + 1e-12
    limit = "" if most is None else f"{'Over its' if over else 'The tick is its'} limit of {percent(most)}."
    about = " ".join(filter(None, (load.about, limit)))
    text = "" if share is None else percent(share) if share <= 1 + 1e-9 else f"{share:.0%}"
    return (
        Cell(load.name, None, "warning" if over else None, "warning" if over else "", about, wraps=True),
        Cell(text, share, "warning" if over else None, tooltip=about, mark=most),
        Cell(amount(round(load.cost, 3 - math.floor(math.log10(total or 1))))),
    )


class KindsTable(ResultTable):
    def __init__(self) -> None:
        columns = Column("Kind of threat"), Column("Caught", 150, "bar"), Column("At least", 76, "figure")
        super().__init__("Detection by kind of threat", *columns)

    def show_kinds(self, figures: Figures, lane: Lane) -> None:
        rows = []
        for kind, caught in figures.detections.items():
            floor = lane.limits.least_detections.get(kind)
            short = floor is not None and caught < floor - 1e-7
            name = Cell(kind, None, "warning" if short else None, "warning" if short else "")
            rows.append((name, Cell(percent(caught), caught, mark=floor), percent(floor) if floor else ""))
        self.set_rows(rows)
