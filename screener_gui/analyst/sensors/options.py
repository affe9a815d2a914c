"""The forms of one sensor: the column that it is learned from, and the settings that few sensors need."""

from itertools import pairwise
from pathlib import Path, PureWindowsPath

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QWidget

from screener_core.model.lane import editing
from screener_core.model.project import Project
from screener_gui.analyst.document import Document
from screener_gui.analyst.editing import BoundField, PickField, files
from screener_gui.analyst.pane import Workspace
from screener_gui.analyst.sensors import entries
from screener_gui.widgets import STRETCH, Button, ComboBox, Field, WrappedLabel, column, row, set_tooltip

_Columns = tuple[list[tuple[str, str | int]], list[int | None]]

_LABELS_OFFERED = 40
_READS = (("Find out from the data", None), ("Numbers", "numbers"), ("Categories", "categories"))
_TOOLTIPS = {
    "range": "A reading outside these is taken as a fault, and the item is referred.",
    "noise": "The deviation of a normal error that is added to each reading.",
    "column": "Its heading in data files, or its position from 1.",
}


class LearnedPage(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._document, self._at = workspace.document, -1
        self._columns: list[tuple[str, str | int]] = []
        self._places: list[int | None] = []
        self.column, self.reads = ComboBox("Column of the readings"), ComboBox("It holds", _READS)
        self.column.setPlaceholderText("Choose a column")
        self.column.chosen.connect(lambda name: self._set("column", name, "Change data column"))
        self.reads.chosen.connect(lambda reads: self._set("reads", reads, "Change what it holds"))
        self.data = Button(
            "", icon="data", on_click=lambda: workspace.field_wanted.emit(("readings", "file"))
        )
        self._source = WrappedLabel(role="muted")
        fields = row(*((Field(one.accessibleName(), one), 1) for one in (self.column, self.reads)))
        column(fields, self._source, row(self.data, STRETCH), STRETCH, on=self)
        self._watch = files.FileWatch(self, self._document, _columns_of)
        self._watch.found.connect(self._show_columns)

    def showEvent(self, event: QShowEvent) -> None:
        self._watch.look()

    def show_sensor(self, at: int) -> None:
        self._at, readings = at, self._document.project.readings
        if at < 0:
            return
        self.reads.set_value(self._document.project.sensors[at].reads)
        self.column.setEnabled(readings is not None)
        place = self._places[at] if at < len(self._places) else None
        self.column.setCurrentIndex(-1 if place is None else place)
        self.data.set_text("Open Data" if readings else "Attach readings")
        self._source.setText(
            f"It is learned from the past items in {PureWindowsPath(readings.file).name}."
            if readings
            else "Attach a file of past items whose truth is known, and Screener learns the sensor from it."
        )

    def _show_columns(self, found: _Columns | None) -> None:
        columns, self._places = found or ([], [])
        if columns != self._columns:
            self._columns = columns
            self.column.set_choices(columns)
        self.show_sensor(self._at)

    def _set(self, key: str, value: object, description: str) -> None:
        self._document.set(("sensors", self._at, key), value, description)


def _columns_of(project: Project, folder: Path) -> _Columns | None:
    """The columns to choose from, and the place among them of each sensor's."""
    if (spec := project.readings) is None:
        return None
    names = [one.id if one.column is None else one.column for one in project.sensors]
    table = files.read_headed(project, folder, spec.file, spec.header, spec.truth, *names)
    places = [
        files.find_column(table, name, one.id) for name, one in zip(names, project.sensors, strict=True)
    ]
    return files.column_choices(table), places


class OptionsPage(QWidget):
    """Settings for numbers are hidden from a sensor that reads labels, unless they hold something."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._at = document, -1
        kinds = (entries.UNIT, entries.RANGE, entries.NOISE, entries.DENY_BELOW, entries.DENY_ABOVE)
        self.fields = {
            one.key: BoundField(document, one)
            for one in (entries.AFTER, entries.DENIES, *kinds, entries.COLUMN)
        }
        self.after = PickField(self.fields["after"], self._other_sensors)
        self.denies = PickField(self.fields["denies"], self._labels)
        self.first = QCheckBox("Use it first, on every item")
        self.first.setAccessibleName(self.first.text())
        self.first.clicked.connect(
            lambda on: document.set(("sensors", self._at, "first"), on, "Change first")
        )
        self.setup = ComboBox("Needs the set-up")
        self.setup.chosen.connect(
            lambda to: document.set(("sensors", self._at, "setup"), to, "Change set-up")
        )
        self.controls: dict[str, QWidget] = {**self.fields, "after": self.after, "denies": self.denies}
        self._labelled = {key: Field(self.fields[key].entry.title, one) for key, one in self.controls.items()}
        self._labelled["setup"] = Field(self.setup.accessibleName(), self.setup)
        self.controls |= {"setup": self.setup, "first": self.first}
        for key, tooltip in _TOOLTIPS.items():
            set_tooltip(self._labelled[key], tooltip)
        lines = (
            ("after", "setup"),
            ("unit", "range", "noise"),
            ("denies", "deny_below", "deny_above", "column"),
        )
        rows = [
            row(*((self._labelled[key], 2 if key in ("after", "denies") else 1) for key in one))
            for one in lines
        ]
        column(self.first, *rows, STRETCH, on=self)
        stops = [self.first, *(self.controls[key] for line in lines for key in line)]
        for earlier, later in pairwise(stops):
            QWidget.setTabOrder(earlier, later)

    def show_sensor(self, at: int) -> None:
        self._at = at
        if at < 0:
            for field in self.fields.values():
                field.release()
            return
        project = self._document.project
        sensor = project.sensors[at]
        for field in self.fields.values():
            field.show_part(("sensors", at))
        self.first.setChecked(sensor.first)
        setups = {"": "None", sensor.setup: sensor.setup or "None"}
        setups |= {one.id: one.label or one.id for one in project.setups}
        self.setup.set_choices((text, name) for name, text in setups.items())
        self.setup.set_value(sensor.setup)
        reads_labels = editing.way_of(sensor) in ("bins", "roc") or bool(self._labels())
        self._labelled["denies"].setVisible(reads_labels or bool(sensor.denies))
        for key in ("unit", "range", "noise", "deny_below", "deny_above"):
            self._labelled[key].setVisible(not reads_labels or bool(self.fields[key].text()))

    def _other_sensors(self) -> list[str]:
        return [one.id for at, one in enumerate(self._document.project.sensors) if at != self._at]

    def _labels(self) -> list[str]:
        known = self._document.review.sensors.get(self._document.project.sensors[self._at].id)
        return known.sensor.labels[:_LABELS_OFFERED] if known else []
