"""The card that shows all of one sensor."""

from functools import partial

from PySide6.QtWidgets import QStackedWidget, QWidget

from screener_core.model.faults import Fault, Field
from screener_core.model.lane import editing
from screener_core.model.lane.spec import SensorSpec
from screener_core.model.project import Project
from screener_core.workflows.sensors import portrait_of_described
from screener_gui.analyst.document import Document
from screener_gui.analyst.editing import causes, clipboard_cells, tab_bar
from screener_gui.analyst.pane import Workspace
from screener_gui.analyst.sensors.chances import ChanceRows, DescriptionRows, RocKindRows, RocRows
from screener_gui.analyst.sensors.distributions import FORM, LawRows
from screener_gui.analyst.sensors.entries import WAYS
from screener_gui.analyst.sensors.options import LearnedPage, OptionsPage
from screener_gui.analyst.sensors.pictures import Pictures
from screener_gui.analyst.sensors.table import LaneTable
from screener_gui.widgets import (
    STRETCH,
    Button,
    Card,
    ComboBox,
    Hairline,
    IconButton,
    Notice,
    WrappedLabel,
    column,
    commit_edits,
    row,
    scrolling,
)
from screener_gui.widgets.notices import Action

_THINGS = {"bins": "bin", "roc": "point", "harmless": "part", "indicators": "indicator"}
_HINTS = {
    "bins": "How often each result comes up, as percentages or as counts.",
    "roc": "The rates at each alarm level. The two ends of the curve are implied.",
    "harmless": "Several parts for the same items make a mixture.",
    "indicators": "How often each is present. The reading is the sum of their weights.",
}


def scaling_remedy(document: Document, fault: Fault) -> Action | None:
    """For a column of chances that does not add up."""

    def scale() -> None:
        document.edit(editing.scaled(document.project, fault.field), "Scale to 100%")

    if document.checking or "add up to" not in fault.cause:
        return None
    return (
        None
        if editing.scaled(document.project, fault.field) is document.project
        else ("Scale to 100%", scale)
    )


class SensorCard(Card):
    """Follows the current row of `sensors`."""

    def __init__(self, workspace: Workspace, sensors: LaneTable) -> None:
        tabs, way = tab_bar("Part of the sensor"), ComboBox("Described by", [(v, k) for k, v in WAYS.items()])
        duplicate, delete = (
            Button("Duplicate", "link"),
            Button("Delete", "link", on_click=sensors.delete_rows),
        )
        up = IconButton("up", "Move up (Alt+Up)", on_click=lambda: sensors.move_rows(-1))
        down = IconButton("down", "Move down (Alt+Down)", on_click=lambda: sensors.move_rows(1))
        super().__init__(Hairline(), title="Sensor", actions=(tabs, way, up, down, duplicate, delete))
        self.tabs, self.way, self.duplicate, self.delete = tabs, way, duplicate, delete
        self._workspace, self._document, self._sensors = workspace, workspace.document, sensors
        self.at, self._way = -1, ""
        self._set_aside: dict[tuple[str, str], SensorSpec] = {}
        self.notice, self.pictures = Notice(), Pictures(self._document)
        self.learned, self.options = LearnedPage(workspace), OptionsPage(self._document)
        self._pages, self._typed, self._scrolled = QStackedWidget(), self._tables(), scrolling(self.options)
        for page in (self._typed, self.learned, self._scrolled):
            self._pages.addWidget(page)
        tabs.addTab("What it reads")
        tabs.addTab("Options")
        tabs.currentChanged.connect(self._turn_page)
        way.chosen.connect(self._describe_as)
        duplicate.clicked.connect(self._duplicate)
        left = column((self._pages, 1), self.notice, gap=4)
        self.body.addLayout(row((left, 46), (self.pictures, 54), gap=16), 1)
        self.body.setContentsMargins(16, 8, 16, 8)
        self.body.setSpacing(6)

    @property
    def table(self) -> LaneTable:
        """That of the description in view."""
        return self.tables.get(self._way, self.tables["bins"])

    def show_sensor(self, at: int) -> None:
        project, is_another = self._document.project, at != self.at
        self.at, self._way = at, editing.way_of(project.sensors[at]) if at >= 0 else ""
        self.options.show_sensor(at)
        self.learned.show_sensor(at)
        for way, rows in self._rows.items():
            rows.show_sensor(at if way == self._way else -1)
        self._roc_kinds.show_sensor(at if self._way == "roc" else -1)
        self.pictures.show_sensor(at)
        if at < 0:
            return
        self.title.setText(project.sensors[at].label or project.sensors[at].id)
        self.way.set_value(self._way)
        self._turn_page()
        if self._way in self.tables:
            self._show_table(is_another)
        self._explain()

    def reveal(self, field: Field) -> None:
        key = str(field[2]) if len(field) > 2 else ""
        learned = {"column": self.learned.column, "reads": self.learned.reads}
        if self._way == editing.LEARNED and key in learned:
            self.tabs.setCurrentIndex(0)
            learned[key].setFocus()
        elif key in self.options.controls:
            self.tabs.setCurrentIndex(1)
            self.options.controls[key].setFocus()
        else:
            self.tabs.setCurrentIndex(0)
            if self._way == editing.LEARNED or not key:
                self.way.setFocus()
            else:
                (self.roc_kinds if (self._way, key) == ("roc", "kinds") else self.table).reveal(field)

    def _tables(self) -> QWidget:
        document, self._laws = self._document, LawRows(self._document)
        self._rows: dict[str, DescriptionRows] = {
            "bins": ChanceRows(document, "bins"),
            "roc": RocRows(document),
            "harmless": self._laws,
            "indicators": ChanceRows(document, "indicators"),
        }
        self.tables = {
            way: LaneTable(WAYS[way], rows, _THINGS[way], row_height=28) for way, rows in self._rows.items()
        }
        self._roc_kinds, self._stack = RocKindRows(document), QStackedWidget()
        self.roc_kinds = LaneTable(
            "What it reads of each kind", self._roc_kinds, "kind’s chance", row_height=28
        )
        self.roc_kinds.set_column_widths(110, None)
        for table in self.tables.values():
            self._stack.addWidget(table)
        for table in (*self.tables.values(), self.roc_kinds):
            table.setMinimumHeight(table.height_for_rows(1))
            table.drafted.connect(self.pictures.show_draft)
            table.rows.refused.connect(self._explain)
        self.tables["harmless"].selected.connect(self._name_parameters)
        self.add = Button("Add", "link", icon="plus", on_click=self._add)
        tip = "Replace these rows with those that you copied in a spreadsheet."
        self.paste = Button("Paste table", "link", icon="paste", on_click=self._paste, tooltip=tip)
        self.remove = IconButton(
            "trash", "Delete the selected rows", on_click=lambda: self.table.delete_rows()
        )
        self._hint, page = WrappedLabel(role="small"), QWidget()
        actions = row(self.add, self.paste, STRETCH, self.remove)
        column(self._hint, (self._stack, 1), (self.roc_kinds, 1), actions, gap=2, on=page)
        return page

    def _show_table(self, from_the_top: bool) -> None:
        table, kinds = self.table, len(self._document.project.threats)
        self._stack.setCurrentWidget(table)
        widths: dict[str, list[int | None]] = {
            "bins": [96, *[96] * (2 + kinds), 150 if kinds else None],
            "roc": [None, None],
            "harmless": [None, 124, 84, 88, 72],
            "indicators": [150 if kinds else None, 68, *[88] * (2 + kinds)],
        }
        table.set_column_widths(*widths[self._way])
        if from_the_top or not table.currentIndex().isValid():
            table.choose([0], FORM + 1 if self._way == "harmless" else 0)
        self._name_parameters()
        self._hint.setText(_HINTS[self._way])
        self.add.set_text(f"Add {_THINGS[self._way]}")
        self.paste.setVisible(self._way != "harmless")
        self.roc_kinds.setVisible(self._way == "roc" and kinds > 0)

    def _turn_page(self) -> None:
        described = self.learned if self._way == editing.LEARNED else self._typed
        self._pages.setCurrentWidget(self._scrolled if self.tabs.currentIndex() else described)

    def _name_parameters(self) -> None:
        self._laws.name_parameters(self.tables["harmless"].currentIndex().row())

    def _explain(self) -> None:
        refusals = [one.rows.refusal for one in (self._sensors, *self.tables.values())]
        faults, warnings = (
            self._document.faults("sensors", self.at),
            self._document.warnings("sensors", self.at),
        )
        if refusal := next(filter(None, refusals), ""):
            self.notice.show_message(f"Not changed. {refusal}")
        elif faults:
            self.notice.show_message(causes(faults[:1]), action=self._remedy(faults[0]))
        else:
            self.notice.show_message(causes(warnings[:1]), "warning")

    def _remedy(self, fault: Fault) -> Action | None:
        project, field = self._document.project, fault.field
        if self._document.checking or len(field) < 3:
            return None
        if field[2] == "kinds" and field[4:] == ("id",):
            return "Remove it", partial(
                self._edit, editing.drop_kind(project, self.at, int(field[3])), project
            )
        if field[2] in project.sensors[self.at].descriptions[1:]:
            emptied = {"harmless": (), "threat": ()} if field[2] == "harmless" else {str(field[2]): ()}
            after = project.set(field[:2], project.sensors[self.at].but(**emptied))
            return f"Keep the {WAYS[self._way].lower()}", partial(self._edit, after, project)
        show = ("Show", partial(self.reveal, field)) if field[2] in self.options.controls else None
        return scaling_remedy(self._document, fault) or (None if self._way == editing.LEARNED else show)

    def _edit(self, after: Project, before: Project) -> None:
        if before is self._document.project:
            self._document.edit(after, "Change the description")

    def _describe_as(self, way: str) -> None:
        """Going back to an earlier way brings back what was typed under it."""
        commit_edits(self)
        project = self._document.project
        sensor = project.sensors[self.at]
        self._set_aside[sensor.id, self._way] = sensor
        if earlier := self._set_aside.get((sensor.id, way)):
            project = editing.take_description(project, self.at, earlier)
        else:
            project = editing.describe_as(project, self.at, way, self._curve(sensor))
        self.tabs.setCurrentIndex(0)
        self._document.edit(project, "Change the description")

    def _curve(self, sensor: SensorSpec) -> list[editing.Point]:
        """For all threats together, whatever kinds are drawn."""
        if sensor.descriptions:
            portrait = portrait_of_described(sensor.but(kinds=()), ())
        else:
            portrait = None if self.pictures.jobs.busy else self.pictures.portrait
        return portrait.inner_points() if portrait else []

    def _add(self) -> None:
        commit_edits(self)
        title = f"Add {_THINGS[self._way]}"
        if self._way == "harmless":
            at = max(0, self.table.currentIndex().row())
            self._document.edit(self._laws.with_part(at), title)
            same = [
                n for n, one in enumerate(self._laws.members) if one.title == self._laws.members[at].title
            ]
            self.table.open_cell(same[-1], FORM + 1)
        else:
            self._document.edit(editing.add_row(self._document.project, self.at, self._way), title)
            self.table.open_cell(self.table.rows.rowCount() - 1, 0)

    def _paste(self) -> None:
        commit_edits(self)
        if any(len(cells) > 1 for cells in clipboard_cells()):
            self.table.paste_over(clipboard_cells())
        else:
            titles = ", ".join(self.table.rows.titles[: 4 if self._way == "indicators" else 3])
            self.notice.show_message(
                f"Copy rows in your spreadsheet first, with the columns {titles}.", "info"
            )

    def _duplicate(self) -> None:
        commit_edits(self.window())
        if rows := self._sensors.chosen_rows():
            count = len(self._document.project.sensors)
            self._document.edit(editing.duplicate_sensors(self._document.project, rows), "Duplicate")
            self._sensors.choose(range(count, count + len(rows)))
