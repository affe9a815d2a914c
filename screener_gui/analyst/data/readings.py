"""Past readings: their file, which of its rows were threats, and the sensors that are learned from it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path, PureWindowsPath
from typing import Any

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCheckBox, QMenu, QStackedWidget, QWidget

from screener_core.model.faults import Field, InputError, counted
from screener_core.model.labels import Codes
from screener_core.model.lane import editing
from screener_core.model.lane.spec import ReadingsSpec
from screener_core.model.project import Project
from screener_core.workflows.tables import detect
from screener_gui import widgets
from screener_gui.analyst.data import first_rows
from screener_gui.analyst.data.readings_survey import (
    ReadingsColumn,
    ReadingsSurvey,
    make_truth,
    survey_readings,
)
from screener_gui.analyst.data.section import Section
from screener_gui.analyst.document import Document
from screener_gui.analyst.editing import BoundField, PickField, causes, files, list_entry, tab_bar
from screener_gui.analyst.editing.rows import SteadyRows
from screener_gui.analyst.pane import Workspace
from screener_gui.jobs import JobRunner
from screener_gui.theme import CARD_GAP, icon
from screener_gui.widgets import STRETCH, Button, Card, ComboBox, EmptyState, Notice, column, no_mnemonic, row

USE = 1
_OFFERED = 30
_ADVICE = (
    "Attach a CSV file or a workbook with a row for each past item, a column for each sensor, and a column "
    "that says what the item turned out to be. Screener learns from it what each reading means."
)


class _ColumnRows(SteadyRows):
    def __init__(self, document: Document) -> None:
        super().__init__(["Column", "Used as", "Values"])
        self._document = document
        self.survey: ReadingsSurvey | None = None

    def cell(self, row: int, column: int, role: int) -> Any:
        if self.survey is None or row >= len(self.survey.columns):
            return None
        shown, sensors = self.survey.columns[row], self.survey.project.sensors
        if role == Qt.ItemDataRole.DisplayRole:
            uses = ["The truth"] * shown.is_truth + [f"Sensor {sensors[at].id}" for at in shown.sensors]
            uses += ["The group"] * shown.is_group
            return (shown.title, ", ".join(uses) or "Not used", shown.summary)[column]
        if role == widgets.TONE_ROLE and column:
            return (
                "accent" if column == USE and (shown.sensors or shown.is_truth or shown.is_group) else "muted"
            )
        if role == Qt.ItemDataRole.DecorationRole and column == USE:
            return icon("chevron-down", "muted")
        if role == widgets.ERROR_ROLE and column == USE:
            return causes(
                one for at in shown.sensors for one in self._document.faults("sensors", at, "column")
            )
        return None


class _ColumnsTable(widgets.TableView):
    """A click on "Used as", or Enter, opens the menu for the selected columns."""

    def __init__(self, document: Document) -> None:
        self.rows = _ColumnRows(document)
        super().__init__("Columns of the readings", self.rows)
        self._document, self.menu = document, QMenu(self)
        self.set_column_widths(190, 230, None)
        self.clicked.connect(self._open_on_use)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._open_menu)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space, Qt.Key.Key_F2):
            self._open_menu()
        else:
            super().keyPressEvent(event)

    def _open_on_use(self, index: QModelIndex) -> None:
        if index.column() == USE:
            self._open_menu()

    def _open_menu(self) -> None:
        survey, at = self.rows.survey, self.currentIndex().row()
        if survey is None or at < 0 or survey.project is not self._document.project:
            return
        rows = sorted({at, *(index.row() for index in self.selectionModel().selectedRows())})
        self.menu.clear()
        self._list_uses(survey.columns[at], [survey.columns[one] for one in rows])
        self.menu.popup(self.viewport().mapToGlobal(self.visualRect(self.rows.index(at, USE)).bottomLeft()))

    def _list_uses(self, current: ReadingsColumn, chosen: list[ReadingsColumn]) -> None:
        if new := [one.name for one in chosen if not (one.sensors or one.is_truth)]:
            title = f"{len(new)} new sensors" if len(new) > 1 else "A new sensor"
            self._offer(title, partial(editing.sensors_from_columns, columns=new), "Add sensors")
        self._offer("The truth", partial(make_truth, column=current), "Change the truth")
        group = partial(
            Project.set, field=("readings", "group"), value=None if current.is_group else current.name
        )
        title = "No longer the group" if current.is_group else "The group, to compare errors by"
        self._offer(title, group, "Change the group")
        if used := [at for one in chosen for at in one.sensors]:
            title = f"Not used: delete {'its sensor' if len(used) == 1 else f'{len(used)} sensors'}"
            self._offer(title, partial(editing.delete, field=("sensors",), rows=used), "Delete sensor")
        self.menu.addSeparator()
        for at, sensor in enumerate(self._document.project.sensors):
            if at not in current.sensors and not current.is_truth:
                learn = partial(_learn_from, at=at, name=current.name)
                self._offer(f"Readings of {sensor.id}", learn, "Change data column")

    def _offer(self, title: str, change: Callable[[Project], Project], description: str) -> None:
        action = self.menu.addAction(no_mnemonic(title))
        action.triggered.connect(lambda: self._document.edit(change(self._document.project), description))


def _learn_from(project: Project, at: int, name: str | int) -> Project:
    return editing.describe_as(project, at, editing.LEARNED).set(("sensors", at, "column"), name)


def _with_headings_found(folder: Path, name: str) -> tuple[str, bool]:
    try:
        return name, detect(folder, name).has_headings
    except InputError:  # The check of the project will say why.
        return name, True


class ReadingsSection(Section):
    title = "Past readings"
    edits = "readings"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._survey: ReadingsSurvey | None = None
        self.attach = Button("Attach a file…", "filled", icon="folder", on_click=self._attach)
        self.notice, attached = Notice(), QWidget()
        column(self._file_card(), self.notice, (self._columns_card(), 1), gap=CARD_GAP, on=attached)
        self._pages = QStackedWidget()
        self._pages.addWidget(
            Card(EmptyState("data", "No past readings yet", _ADVICE, actions=(self.attach,)))
        )
        self._pages.addWidget(attached)
        column(self._pages, on=self)
        self._opener = JobRunner(self)
        self._opener.finished.connect(self._take_file)
        self._watch = files.FileWatch(self, self.document, survey_readings)
        self._watch.found.connect(self._show_survey)
        self.document.changed.connect(self._refresh)
        self.document.reviewed.connect(self._refresh)
        self._refresh()

    def summary(self) -> str:
        survey = self._survey
        if not (survey and survey.project.readings and self.document.project.readings):
            return "Past readings show what each sensor reads of threats and of harmless items."
        kinds = [value for one in survey.project.threats for value in one.values or (one.id,)]
        codes = Codes(kinds or survey.project.readings.threat)
        threats = sum(count for value, count in survey.truths.items() if value in codes)
        among = f", with {counted(threats, 'threat')} among them" if threats else ""
        return f"{counted(len(survey.table), 'row')} of past readings{among}."

    def activate(self) -> None:
        self._watch.look()

    def reveal(self, field: Field) -> None:
        controls = {
            "header": self.header,
            "truth": self.truth,
            "threat": self.threat,
            "missing": self.missing,
        }
        attached = self.document.project.readings is not None
        (controls.get(str(field[-1]), self.change) if attached else self.attach).setFocus()

    def _file_card(self) -> Card:
        self.change = Button("Change file…", "link", icon="folder", on_click=self._attach)
        self.detach = Button("Detach", "link", on_click=self._detach)
        self.header = QCheckBox("It has a row of headings")
        self.header.setAccessibleName("The readings have a row of headings")
        self.header.clicked.connect(self._set_header)
        self.truth = ComboBox("The column that holds the truth")
        self.truth.setPlaceholderText("Choose a column")
        self.truth.chosen.connect(self._set_truth)
        threat = BoundField(self.document, list_entry("Its values that mean threat", "threat"))
        self.threat = PickField(threat, lambda: list(self._survey.truths)[:_OFFERED] if self._survey else [])
        codes = list_entry("Codes for a missing reading", "missing")
        missing = BoundField(self.document, codes, placeholder="Empty, NA and ? always are")
        self.missing = PickField(missing, self._odd_values)
        fields = (
            widgets.Field(self.truth.accessibleName(), self.truth),
            widgets.Field(threat.entry.title, self.threat),
            widgets.Field(codes.title, self.missing),
        )
        form = row(*((field, 1) for field in fields), gap=20)
        self._file = Card(form, title="Readings", actions=(self.header, self.change, self.detach))
        return self._file

    def _columns_card(self) -> Card:
        self.columns, self.preview = _ColumnsTable(self.document), files.Preview("First rows of the readings")
        self.views, pages = tab_bar("View of the readings"), QStackedWidget()
        self.first_rows = first_rows.FirstRows(self.document, self.edits, self.preview)
        for title, view in (("Columns", self.columns), (first_rows.TITLE, self.first_rows)):
            self.views.addTab(title)
            pages.addWidget(view)
        self.views.currentChanged.connect(pages.setCurrentIndex)
        tip = "One from each unused column that holds numbers or a few different words."
        self.make = Button("Add sensors", "filled", icon="plus", on_click=self._add_sensors, tooltip=tip)
        top = row(self.views, STRETCH, self.make)
        top.setContentsMargins(0, 4, 6, 0)
        return Card(top, (pages, 1), padding=6)

    def _refresh(self) -> None:
        project = self.document.project
        for picking in (self.threat, self.missing):
            if project.readings:
                picking.field.show_part(("readings",))
            else:
                picking.field.release()  # First, since hiding it would commit its text.
        self._pages.setCurrentIndex(int(project.readings is not None))
        if project.readings:
            self._file.title.setText(PureWindowsPath(project.readings.file).name)
            self.header.setChecked(project.readings.header)
            self.threat.field.setPlaceholderText("Those of the kinds of threat" if project.threats else "")

    def _show_survey(self, found: ReadingsSurvey | None) -> None:
        self._survey = self.columns.rows.survey = found
        columns = found.columns if found else ()
        self.columns.rows.show_rows(len(columns))
        self.preview.show_table(found.table if found else None)
        self.truth.set_choices((one.title, at) for at, one in enumerate(columns))
        self.truth.set_value(next((at for at, one in enumerate(columns) if one.is_truth), None))
        new = len(self._new_columns())
        self.make.set_text(f"Add {counted(new, 'sensor')}" if new else "Add sensors")
        self.make.setEnabled(new > 0)
        self._explain()
        self.described.emit()

    def _current_columns(self) -> tuple[ReadingsColumn, ...]:
        return self._survey.columns if self._survey and self._survey.project is self.document.project else ()

    def _new_columns(self) -> list[str | int]:
        """None before the truth is chosen, since it would be among them."""
        columns = self._current_columns()
        has_truth = any(one.is_truth for one in columns)
        return [one.name for one in columns if has_truth and one.looks_like_a_new_sensor]

    def _odd_values(self) -> list[str]:
        columns = self._survey.columns if self._survey else ()
        return list(dict.fromkeys(word for one in columns for word in one.words))[:_OFFERED]

    def _explain(self) -> None:
        document, project = self.document, self.document.project
        learned = [at for at, one in enumerate(project.sensors) if not one.descriptions]
        faults = document.faults("readings")
        faults += [one for at in learned for one in document.faults("sensors", at, "column")]
        if faults:
            lost = faults[0].field == ("readings", "file")
            action = ("Choose the file…", self._attach) if lost else None
            self.notice.show_message(causes(faults[:1]), action=action)
        elif warnings := document.warnings("readings"):
            self.notice.show_message(causes(warnings[:2]), "warning")
        elif learned and not any(project.sensors[at].cost for at in learned):
            show = partial(self.workspace.field_wanted.emit, ("sensors", learned[0], "cost"))
            self.notice.show_message("Next, say what each sensor costs.", "info", ("Open Sensors", show))
        else:
            self.notice.clear()

    def _attach(self) -> None:
        if path := files.ask_for_table(self, "Choose a file of past readings", self.document.folder):
            folder, name = self.document.folder, files.stored_name(path, self.document.folder)
            self._opener.start(lambda _progress: _with_headings_found(folder, name))

    def _take_file(self, found: tuple[str, bool]) -> None:
        (name, header), old = found, self.document.project.readings
        readings = old.but(file=name) if old else ReadingsSpec(file=name, header=header)
        self.document.set(("readings",), readings, f"Attach {PureWindowsPath(name).name}")

    def _detach(self) -> None:
        self.document.set(("readings",), None, "Detach the readings")

    def _set_header(self, header: bool) -> None:
        self.document.set(("readings", "header"), header, "Change the headings")

    def _set_truth(self, at: int) -> None:
        if self._survey and self._survey.project.sensors == self.document.project.sensors:
            self.document.edit(
                make_truth(self.document.project, self._survey.columns[at]), "Change the truth"
            )

    def _add_sensors(self) -> None:
        self.document.edit(
            editing.sensors_from_columns(self.document.project, self._new_columns()), "Add sensors"
        )
