"""The rule as a table: its file, which column is the outcome, and which outcomes mean deny."""

from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QListWidget, QListWidgetItem, QWidget

from screener_core.model.faults import Field as ProjectField
from screener_core.model.faults import counted
from screener_core.model.labels import Codes
from screener_core.model.project import Project
from screener_core.model.table import Table
from screener_gui.analyst.document import Document
from screener_gui.analyst.editing import files
from screener_gui.theme import set_property
from screener_gui.widgets import Button, ComboBox, ElidedLabel, Field, column, row

_MOST_OUTCOMES_LISTED = 200
_VALUE = Qt.ItemDataRole.UserRole
_UNLISTED = (
    ("There must be none", None),
    ("Refer them", "refer"),
    ("Deny them", "deny"),
    ("Clear them", "clear"),
    ("Whichever is cheaper", "either"),
)


@dataclass(frozen=True)
class _Read:
    table: Table
    column: int | None
    outcomes: dict[str, int]


def _read(project: Project, folder: Path) -> _Read | None:
    rule = project.rule
    if not rule.table:
        return None
    table = files.read_headed(project, folder, rule.table, rule.header, rule.outcome)
    at = None if rule.outcome is None else files.find_column(table, rule.outcome)
    outcomes = {} if at is None else files.value_counts(table, at)
    return _Read(table, at, dict(list(outcomes.items())[:_MOST_OUTCOMES_LISTED]))


class ListingPage(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._outcomes: dict[str, int] = {}
        self._columns: list[tuple[str, str | int]] = []
        self.file = ElidedLabel(role="section")
        self.choose = Button("Change file…", "link", icon="folder", on_click=self.choose_file)
        self.header = QCheckBox("It has a row of headings")
        self.header.setAccessibleName("The rule's table has a row of headings")
        self.outcome = ComboBox("Column with the outcome")
        self.outcome.setPlaceholderText("Choose…")
        self.unlisted = ComboBox("Combinations with no row", _UNLISTED)
        self.values = QListWidget()
        self.values.setMinimumHeight(56)
        self.preview = files.Preview("First rows of the rule's table")
        form = QWidget()
        form.setFixedWidth(380)
        choices = row(*((Field(box.accessibleName(), box), 1) for box in (self.outcome, self.unlisted)))
        column(choices, (Field("Outcomes that mean deny; the others clear", self.values), 1), on=form)
        top = row((self.file, 1), self.header, self.choose)
        column(top, (row(form, (self.preview, 1), gap=20), 1), gap=4, on=self)
        self.header.clicked.connect(lambda on: document.set(("rule", "header"), on, "Change the headings"))
        self.outcome.chosen.connect(self._set_outcome)
        self.unlisted.chosen.connect(lambda to: document.set(("rule", "unlisted"), to, "Change unlisted"))
        self.values.itemChanged.connect(self._set_denied)
        self._controls: dict[object, QWidget] = {
            "outcome": self.outcome,
            "deny_values": self.values,
            "unlisted": self.unlisted,
            "header": self.header,
        }
        self.watch = files.FileWatch(self, document, _read)
        self.watch.found.connect(self._show_file)

    def choose_file(self) -> None:
        folder = self._document.folder
        if path := files.ask_for_table(self, "Choose the rule's table", folder):
            rule = self._document.project.rule.but(table=files.stored_name(path, folder), deny="")
            self._document.set(("rule",), rule, f"Take the rule from {path.name}")

    def reveal(self, field: ProjectField) -> None:
        self._controls.get(field[-1], self.choose).setFocus()

    def refresh(self) -> None:
        rule = self._document.project.rule
        self.header.setChecked(rule.header)
        self.unlisted.set_value(rule.unlisted)
        for key, control in self._controls.items():
            set_property(control, "invalid", bool(self._document.faults("rule", str(key))))
        self._tick_denied()

    def _show_file(self, read: _Read | None) -> None:
        table, name = read.table if read else None, Path(self._document.project.rule.table).name
        self.file.setText(name if table is None else f"{name}, {counted(len(table), 'row')}")
        self.preview.show_table(table)
        columns = [] if table is None else files.column_choices(table)
        if columns != self._columns:  # Refilling would close the list while it is open.
            self._columns = columns
            self.outcome.set_choices(columns)
        self.outcome.setCurrentIndex(read.column if read and read.column is not None else -1)
        self._outcomes = read.outcomes if read else {}
        self._tick_denied()

    def _tick_denied(self) -> None:
        """A value that no row has stays listed, so that it can be unticked."""
        values, present = self._document.project.rule.deny_values, Codes(self._outcomes)
        rows = {**self._outcomes, **{value: 0 for value in values if value not in present}}
        denied = Codes(values)
        self.values.blockSignals(True)
        while self.values.count() > len(rows):
            self.values.takeItem(len(rows))
        for at, (value, count) in enumerate(rows.items()):
            item = self.values.item(at) or QListWidgetItem(self.values)
            item.setText(f"{value}  ·  {counted(count, 'row')}")
            item.setData(_VALUE, value)
            item.setCheckState(Qt.CheckState.Checked if value in denied else Qt.CheckState.Unchecked)
        self.values.blockSignals(False)

    def _set_outcome(self, name: str | int) -> None:
        rule = self._document.project.rule
        if name != rule.outcome:
            self._document.set(("rule",), rule.but(outcome=name, deny_values=()), "Change the outcome column")

    def _set_denied(self) -> None:
        items = [self.values.item(at) for at in range(self.values.count())]
        ticked = tuple(item.data(_VALUE) for item in items if item.checkState() == Qt.CheckState.Checked)
        self._document.set(("rule", "deny_values"), ticked, "Change which outcomes deny")
