"""Will the queue hold? The arrivals and the stations, which are saved in the project, and their waits."""

from collections.abc import Sequence

from screener_core.model.editing import number_text, typed_number
from screener_core.model.faults import Fault, Field
from screener_core.model.project import Project
from screener_core.planning.queues.inputs import station_spec, with_station
from screener_core.planning.queues.site import INTERVIEW, queue_faults, seconds_in_a_unit, stations_in
from screener_core.workflows.findings import Finding
from screener_core.workflows.whatif.as_sheets import Sheet, queue_sheet
from screener_core.workflows.whatif.asking import Queued, WhatIf
from screener_core.workflows.whatif.editing import (
    arrivals_text,
    checked,
    typed_arrivals,
)
from screener_core.workflows.whatif.queue_words import queue_findings, queue_warnings
from screener_gui import widgets
from screener_gui.analyst.document import Document
from screener_gui.analyst.editing import BoundField, EditorTable, Entry, ProjectRows
from screener_gui.analyst.whatif import drawings
from screener_gui.analyst.whatif.aim import AimChooser
from screener_gui.analyst.whatif.answer import Drawing
from screener_gui.analyst.whatif.part import Part, Work
from screener_gui.theme import CARD_GAP
from screener_gui.widgets import Card, WrappedLabel, row, set_tooltip

SIDE_WIDTH = 352
_STATIONS = ("queue", "stations")


def _setting(title: str, key: str, usual: int) -> Entry:
    def write(project: Project, field: Field, text: str) -> Project:
        return checked(project.set(field, typed_number(text) if text.strip() else usual), field)

    return Entry(title, key, write=write, numeric=True)


_ARRIVALS = Entry(
    "Arrivals in each hour",
    "arrivals",
    lambda project, _: arrivals_text(project),
    lambda project, field, text: checked(project.set(field, typed_arrivals(text)), field),
)


def _of_station(title: str, key: str) -> Entry:
    """Its field has the station's id in place of a position, since most stations have no settings yet."""

    def read(project: Project, field: Field) -> str:
        return number_text(getattr(station_spec(project, str(field[2])), key))

    def write(project: Project, field: Field, text: str) -> Project:
        return with_station(project, str(field[2]), key, typed_number(text) if text.strip() else None)

    def blank(project: Project, field: Field) -> str:
        seconds = f"{seconds_in_a_unit(project) or 1} × cost" if field[2] == INTERVIEW else "none"
        return {"seconds": seconds, "spread": "0", "lanes": number_text(project.queue.lanes)}[key]

    return Entry(title, key, read, write, blank, numeric=True)


class StationRows(ProjectRows):
    def __init__(self, document: Document) -> None:
        name = Entry("Station", "id", lambda project, field: stations_in(project)[str(field[2])], None)
        numbers = [_of_station(key.capitalize(), key) for key in ("seconds", "spread", "lanes")]
        super().__init__(document, [name, *numbers], None)
        self._faults: list[Fault] = []

    @property
    def members(self) -> Sequence[str]:
        return list(stations_in(self.document.project))

    def refresh(self) -> None:
        self._faults = [one for one in queue_faults(self.document.project) if one.field[:2] == _STATIONS]
        super().refresh()

    def count_in(self, project: Project) -> int:
        return len(stations_in(project))

    def field_at(self, row: int, column: int) -> Field:
        return (*_STATIONS, self.members[row] if row < len(self.members) else "", self.entries[column].key)

    def faults_at(self, row: int, column: int) -> list[Fault]:
        typed, key = self.document.project.queue.stations, self.entries[column].key
        fields = [(*_STATIONS, at, key) for at, one in enumerate(typed) if one.id == self.members[row]]
        return [one for one in self._faults if one.field in fields]


class QueuePart(Part[Queued]):
    title = "Queue"
    question = "Will the queue hold?"
    invitation = (
        "Type the arrivals and the service times. Run then simulates the waits, and the lanes needed."
    )
    holds_a_policy = True

    def __init__(self, document: Document, aims: AimChooser) -> None:
        super().__init__(document, aims)
        self.arrivals = BoundField(document, _ARRIVALS, placeholder="Such as 80, 240, 310, 150")
        self.opens_at = BoundField(document, _setting("First hour (0 to 23)", "opens_at", 0))
        self.target = BoundField(document, _setting("Target wait (seconds)", "target_wait", 300))
        self._fields = (self.arrivals, self.opens_at, self.target)
        self.rows = StationRows(document)
        self.stations = EditorTable("Stations", self.rows, "station", row_height=28)
        self.stations.set_column_widths(None, 84, 62, 56)
        spread = "Spread is the deviation of a service time, as a share of its mean: 0 is like clockwork."
        set_tooltip(self.stations.horizontalHeader(), spread)
        self.policy = WrappedLabel(role="small")
        arrivals = widgets.Field(_ARRIVALS.title, self.arrivals, hint="One number alone is a steady flow.")
        others = row(*(widgets.Field(one.entry.title, one) for one in self._fields[1:]))
        side = Card(arrivals, others, (self.stations, 1), self.policy, padding=12)
        side.setFixedWidth(SIDE_WIDTH)
        row(side, (self.area, 1), gap=CARD_GAP, on=self)
        for field in self._fields:
            field.refused.connect(self.changed)

    def refresh(self) -> None:
        for field in self._fields:
            field.show_part(("queue",))
        self.rows.refresh()
        self.policy.setText(self.aims.policy_words)

    def refusal(self) -> str:
        return next((f"{one.entry.title}: {one.refusal}" for one in self._fields if one.refusal), "")

    def settings(self) -> object:
        return self.document.project.queue

    def work(self) -> Work[Queued]:
        return WhatIf.queue

    def tell(self, result: Queued) -> list[Finding]:
        return queue_findings(result)

    def sheet(self, finding: Finding) -> Sheet:
        assert self.shown
        return queue_sheet(self.shown, finding)

    def warnings(self, result: Queued) -> list[str]:
        return queue_warnings(result)

    def draw(self, result: Queued, most_rows: int) -> Drawing:
        return drawings.queue(result.queue, most_rows)
