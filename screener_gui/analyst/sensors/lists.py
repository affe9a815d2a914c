"""The lane's lists, and the page of each that is a table and no more."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtWidgets import QStackedWidget

from screener_core.model.faults import Fault
from screener_core.model.lane import editing
from screener_gui.analyst.document import Document
from screener_gui.analyst.editing import Entry, causes
from screener_gui.analyst.sensors import entries
from screener_gui.analyst.sensors.card import scaling_remedy
from screener_gui.analyst.sensors.table import LaneRows, LaneTable
from screener_gui.widgets import Button, Card, EmptyState, Notice, WrappedLabel, row


@dataclass(frozen=True)
class Listing:
    """`key` is its field in the project, and `thing` what one row is called."""

    key: str
    title: str
    thing: str
    entries: Sequence[Entry]
    widths: Sequence[int | None]
    purpose: str


SENSORS = Listing(
    "sensors",
    "Sensors",
    "sensor",
    entries.SENSORS,
    (160, None, 130, 100, 84, 290),
    "Add the first one, paste a list from a spreadsheet, or learn them from a file of past readings.",
)
OTHERS = (
    Listing(
        "setups",
        "Set-ups",
        "set-up",
        entries.SETUPS,
        (160, 260, 130, None),
        "A set-up is a cost that several sensors share, such as one blood draw or a move to a bay. "
        "It is paid once for an item, with the first sensor that needs it.",
    ),
    Listing(
        "threats",
        "Threats",
        "kind",
        entries.THREATS,
        (200, 170, 150, None),
        "List kinds of threat if sensors read them differently, or if each must be detected often enough. "
        "Each sensor’s description then has a place for every kind.",
    ),
    Listing(
        "correlations",
        "Correlations",
        "correlation",
        entries.CORRELATIONS,
        (None, 190, 160),
        "Sensors are taken as independent unless they are listed here, with a correlation from -1 to 1. "
        "Learned sensors need none: their readings show how they go together.",
    ),
    Listing(
        "responses",
        "Responses",
        "response",
        entries.RESPONSES,
        (150, 180, 130, 130, None),
        "A response is an action between clear and deny, such as a few questions or a quick search. "
        "It has a cost, and a chance of finding a threat that is there.",
    ),
)


class _Rows(LaneRows):
    def refresh(self) -> None:
        unit, cost = self.document.project.site.unit, self.column_of("cost")
        if cost is not None:
            self.titles[cost] = f"Cost ({unit})" if unit else "Cost"
            self.show_titles(self.titles, [at for at, one in enumerate(self.entries) if one.numeric])
        super().refresh()

    def faults_at(self, row: int, column: int) -> list[Fault]:
        if self.entries[column].key != "way":
            return super().faults_at(row, column)
        shown = {(one.key,) for one in self.entries}  # It stands for all that has no column of its own.
        return [one for one in self.document.faults("sensors", row) if one.field[2:3] not in shown]


def table_of(listing: Listing, document: Document) -> LaneTable:
    rows = _Rows(document, listing.entries, (listing.key,), partial(editing.add_to_lane, key=listing.key))
    rows.offers["sensors"] = lambda _row: [one.id for one in document.project.sensors]
    rows.offers["between"] = lambda _row: [one.id for one in document.project.sensors if one.descriptions]
    table = LaneTable(listing.title, rows, listing.thing)
    table.set_column_widths(*listing.widths)
    return table


class ListPage(QStackedWidget):
    def __init__(self, listing: Listing, document: Document) -> None:
        super().__init__()
        self._document, self._key = document, listing.key
        self.table, self.notice = table_of(listing, document), Notice()
        self.delete = Button(
            "Delete", "link", on_click=self.table.delete_rows, name=f"Delete {listing.thing}"
        )
        top = row((WrappedLabel(listing.purpose, "muted"), 1), self.delete, gap=24, margin=10)
        self.addWidget(Card(EmptyState("sensors", f"No {listing.thing}s yet", listing.purpose)))
        self.addWidget(Card(top, (self.table, 1), self.notice, padding=6))
        self.table.rows.refused.connect(self.refresh)

    def refresh(self) -> None:
        rows, faults = self.table.rows, self._document.faults(self._key)
        rows.refresh()
        self.setCurrentIndex(int(bool(rows.members)))
        if not self.table.currentIndex().isValid():
            self.table.choose([0])
        if rows.refusal:
            self.notice.show_message(f"Not changed. {rows.refusal}")
        else:
            remedy = scaling_remedy(self._document, faults[0]) if faults else None
            self.notice.show_message(causes(faults[:1]), action=remedy)
