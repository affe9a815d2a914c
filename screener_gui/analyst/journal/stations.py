"""Each station's policy and missing days, and whether each file's chain is whole."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from screener_core.model.faults import counted
from screener_core.workflows.journal.ledger import Source, StationState
from screener_core.workflows.journal.survey import day_ranges
from screener_gui.analyst.journal.overview import NAMELESS
from screener_gui.analyst.results import Cell, Column, ResultTable
from screener_gui.theme import CARD_GAP
from screener_gui.widgets import Button, Card, column


class StationsPage(QWidget):
    removal_wanted = Signal(object)  # A journal's Path.

    def __init__(self) -> None:
        super().__init__()
        self._paths: list[Path] = []
        self.stations = ResultTable(
            "Stations",
            Column("Station", 120),
            Column("Items", 84, "figure"),
            Column("First day", 100),
            Column("Last day", 100),
            Column("Policy in use"),
            Column("Days without an item"),
        )
        self.files = ResultTable(
            "Journal files",
            Column("File", 190),
            Column("Items", 84, "figure"),
            Column("Seen before", 104, "figure"),
            Column("Verification"),
        )
        self.remove = Button("Unload", "link", on_click=self._remove, name="Unload the selected file")
        stations = Card(self.stations, title="Stations", note="over all days", padding=6)
        files = Card(self.files, title="Files", actions=(self.remove,), padding=6)
        column((stations, 1), (files, 1), gap=CARD_GAP, on=self)

    def show_state(self, stations: Sequence[StationState], sources: Sequence[Source]) -> None:
        sources = sorted(sources, key=lambda one: (one.verification.fault is None, one.path))
        self._paths = [one.path for one in sources]
        self.stations.set_rows([_station(one) for one in stations])
        self.files.set_rows([_file(one) for one in sources])
        self.files.selectRow(0)

    def _remove(self) -> None:
        if 0 <= (at := self.files.currentIndex().row()) < len(self._paths):
            self.removal_wanted.emit(self._paths[at])


def _station(one: StationState) -> list[Cell | str]:
    policy = Cell(f"{one.policy} (a later one is out)", tone="warning", icon="warning")
    missing = Cell(
        f"{counted(len(one.missing_days), 'day')}: {day_ranges(one.missing_days)}",
        tone="warning",
        icon="warning",
    )
    days = str(one.first_day), str(one.last_day)
    rest = policy if one.outdated else one.policy, missing if one.missing_days else "None"
    return [one.name or NAMELESS, f"{one.items:,}", *days, *rest]


def _file(one: Source) -> list[Cell | str]:
    # Stations give their journals the same name, so the folder tells them apart.
    name = Cell(str(Path(one.path.parent.name, one.path.name)), tooltip=str(one.path))
    if fault := one.verification.fault:
        cause = ": ".join(filter(None, (fault.place.capitalize(), fault.cause)))
        return [name, "", "", Cell(f"Left out. {cause}", tone="error", icon="warning")]
    whole = Cell(str(one.verification), icon="tick", tooltip=f"Head: {one.verification.head}")
    return [name, f"{one.added:,}", f"{one.duplicates:,}", whole]
