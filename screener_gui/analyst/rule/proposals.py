"""Rules proposed from the records, with their error rates, to accept and then edit."""

from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, Signal

from screener_core.model.faults import InputError
from screener_core.model.project import Project, RuleSpec
from screener_core.workflows import Progress
from screener_core.workflows.starting.sheet import MOST_LABELS
from screener_gui.analyst.document import Document
from screener_gui.analyst.editing import BoundField, PickField, files, list_entry
from screener_gui.analyst.editing.rows import SteadyRows
from screener_gui.jobs import JobRunner
from screener_gui.widgets import (
    Button,
    Card,
    ComboBox,
    Label,
    Notice,
    TableView,
    WrappedLabel,
    commit_edits,
    row,
)


@dataclass(frozen=True)
class _Found:
    """`rows` are the cells of the table, with the rule first. `values` are those of the truth."""

    columns: tuple[tuple[str, str | int], ...] = ()
    truth: str | int | None = None
    values: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()
    balanced: int = 0
    rests_on: str = ""
    obstacle: str = ""


def _find(project: Project, folder: Path, progress: Progress) -> _Found:
    from screener_core.workflows.proposing import propose_rules, rate_words, rests_on

    spec = project.records
    known: dict[str, Any] = {}
    assert spec is not None
    try:
        table = files.read_headed(project, folder, spec.file, spec.header, spec.truth)
        known["columns"] = tuple(files.column_choices(table))
        if spec.truth is not None and (at := files.find_column(table, spec.truth)) is not None:
            known["truth"] = files.column_name(table, at)
            known["values"] = tuple(islice(files.value_counts(table, at), MOST_LABELS))
        found = propose_rules(project, folder, progress)
    except InputError as error:
        return _Found(**known, obstacle=str(error))
    rows = tuple((one.rule, rate_words(one.misses), rate_words(one.false_alarms)) for one in found.rules)
    balanced = next((at for at, one in enumerate(found.rules) if one.is_balanced), 0)
    return _Found(**known, rows=rows, balanced=balanced, rests_on=rests_on(found))


class _Rows(SteadyRows):
    def __init__(self) -> None:
        super().__init__(["Deny when", "Threats missed", "False alarms"], numeric=[1, 2])
        self.cells: tuple[tuple[str, ...], ...] = ()

    def cell(self, row: int, column: int, role: int) -> Any:
        return (
            self.cells[row][column] if role == Qt.ItemDataRole.DisplayRole and row < len(self.cells) else None
        )


class ProposalsCard(Card):
    """Its owner calls `refresh` after each check of the project, while it is in view."""

    accepted = Signal()

    def __init__(self, document: Document) -> None:
        self._document, self._found = document, _Found()
        self._asked: object = None
        self.truth = ComboBox("The column that holds the truth")
        self.truth.setPlaceholderText("Choose a column")
        threat = BoundField(document, list_entry("Its values that mean threat", "threat"))
        self.threat = PickField(threat, lambda: self._found.values)
        self.use = Button("Use this rule", "filled", icon="tick", on_click=self._accept)
        self._rows, self.notice, self.basis = _Rows(), Notice(), WrappedLabel(role="small")
        self.table = TableView("Proposed rules", self._rows, row_height=26)
        self.table.setSelectionMode(TableView.SelectionMode.SingleSelection)
        self.table.set_column_widths(None, 190, 190)
        self.table.setFixedHeight(self.table.height_for_rows(5))
        asking = (Label("Truth", "caption"), self.truth, Label("Threat if", "caption"), self.threat)
        self.threat.setFixedWidth(220)
        foot = row((self.basis, 1), self.use)
        foot.setContentsMargins(10, 0, 6, 4)
        super().__init__(
            self.notice, self.table, foot, title="Proposed from the data", actions=asking, padding=6
        )
        self.jobs = JobRunner(self)
        self.jobs.finished.connect(self._show)
        self.truth.chosen.connect(self._set_truth)
        self.table.activated.connect(self._accept)

    def refresh(self) -> None:
        """Writing the rule changes no proposal, so it starts no new search."""
        project, folder = self._document.project, self._document.folder
        if project.records is None:
            self.threat.field.release()
            return
        self.threat.field.show_part(("records",))
        asked = (project.questions, project.records, self._document.data_versions())
        if asked != self._asked:
            self._asked = asked
            self.use.setEnabled(False)
            self.basis.setText("Looking for short rules…")
            self.jobs.start(lambda progress: _find(project, folder, progress))

    def _show(self, found: _Found) -> None:
        self._found, self._rows.cells = found, found.rows
        self._rows.show_rows(len(found.rows))
        self.table.selectRow(found.balanced)
        self.table.setVisible(bool(found.rows))
        self.truth.set_choices(found.columns)
        self.truth.set_value(found.truth)
        self.notice.show_message(found.obstacle, "info")
        self.basis.setText(found.rests_on)
        self.use.setEnabled(bool(found.rows))

    def _set_truth(self, column: str | int) -> None:
        commit_edits(self)
        if (records := self._document.project.records) and column != self._found.truth:
            self._document.set(("records",), records.but(truth=column, threat=()), "Change the truth")

    def _accept(self) -> None:
        commit_edits(self.window())
        if self.use.isEnabled() and (at := self.table.currentIndex().row()) >= 0:
            rule = RuleSpec(deny=self._found.rows[at][0], outcomes=self._document.project.rule.outcomes)
            self._document.set(("rule",), rule, "Use a proposed rule")
            self.accepted.emit()
