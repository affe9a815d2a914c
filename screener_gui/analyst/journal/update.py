"""Updating the project's chances from the journals: a preview, and then one edit."""

from collections.abc import Iterator, Mapping, Sequence

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from screener_core.model.faults import InputError, counted
from screener_core.model.numbers import parse_number
from screener_core.workflows.journal.ledger import Ledger
from screener_core.workflows.journal.update import Update, propose_update
from screener_core.workflows.words import percent
from screener_gui.analyst.document import Document
from screener_gui.analyst.editing.rows import Role
from screener_gui.analyst.results import Cell, Column, ResultTable
from screener_gui.jobs import JobRunner
from screener_gui.widgets import Button, Card, Notice, WrappedLabel, column, row
from screener_gui.widgets.cells import Index

_EDIT = "Update from the journals"
_SIDES = {"": "", "harmless": ", harmless items", "threat": ", threats"}
_FAIR = "Only a fair sample counts: tests that everyone took, and items drawn to answer everything."
_FAIR_IF_JOINT = (
    "This project has joint chances, so its questions count only items drawn to answer everything."
)
_MOST_REASONS = 4
_Line = list[Cell | str]


class UpdatePage(QWidget):
    """The proposal is worked out only while it is in view, since each edit of the project outdates it."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._ledger: Ledger | None = None
        self._update: Update | None = None
        self._stale = False
        self.apply = Button("Update the project from this", icon="refresh", on_click=self._apply)
        self.summary, self.outcome = WrappedLabel(), Notice()
        self.left_out = WrappedLabel(tone="muted")
        self.left_out.hide()
        self.table = ResultTable(
            "What would change",
            Column("Question or sensor", 260),
            Column("Answer or reading"),
            Column("Counted", 84, "figure"),
            Column("Now", 84, "figure"),
            Column("Would become", 116, "figure"),
        )
        self.why = WrappedLabel(role="small")
        self.table.selectionModel().currentRowChanged.connect(self._explain)
        top = row((self.summary, 1), self.apply)
        column(top, self.left_out, self.outcome, (Card(self.table, padding=6), 1), self.why, on=self)
        self._jobs = JobRunner(self)
        self._jobs.finished.connect(self._show)
        document.changed.connect(self._outdate)
        document.reviewed.connect(self._propose)

    def show_ledger(self, ledger: Ledger | None) -> None:
        self._ledger = ledger
        self._outdate()
        self._propose()

    def showEvent(self, event: QShowEvent) -> None:
        self._propose()

    def _outdate(self) -> None:
        self._jobs.discard()
        self._update, self._stale = None, True
        self.apply.setEnabled(False)
        self.outcome.clear()

    def _propose(self) -> None:
        ledger, project = self._ledger, self._document.project
        if ledger and self._stale and self.isVisible() and not self._document.checking:
            self._stale = False
            self.summary.setText("Counting…")
            self._jobs.start(lambda _progress: propose_update(project, ledger))

    def _show(self, update: Update) -> None:
        self._update = update
        lines = [*_questions(update, self._document.review.chances), *_sensors(update)]
        self.table.clearSpans()
        self.table.set_rows(lines)
        for at, line in enumerate(lines):
            if not line[2]:
                self.table.setSpan(at, 1, 1, len(line) - 1)
        self.why.clear()
        self.table.selectRow(next((at for at, line in enumerate(lines) if not line[2]), -1))
        self.summary.setText(f"{_summary(update)} {_FAIR_IF_JOINT if update.joint else _FAIR}")
        self.left_out.setText(_left_out(update.left_out))
        self.left_out.setVisible(bool(update.left_out))
        self.apply.setEnabled(update.possible)

    def _explain(self, index: Index) -> None:
        """Why a row stays as it is may be too long for the row."""
        self.why.setText(self.table.model().index(index.row(), 1).data(Role.ToolTipRole) or "")

    def _apply(self) -> None:
        update, document = self._update, self._document
        if update is None:
            return
        if update.writes_records and document.example:
            self.outcome.show_message(
                "Save this example as a project of your own first: it gets a new data file."
            )
            return
        try:
            project = update.apply(document.folder)
        except InputError as error:
            self.outcome.show_message(str(error))
            return
        if project == document.project:
            self.outcome.show_message("The project has these chances already.", "info")
            return
        self.table.setFocus()
        document.edit(project, _EDIT)
        done = "The project is updated. Solve again, and publish a new version."
        self.outcome.show_message(done, "info", ("Undo", document.history.undo))


def _summary(update: Update) -> str:
    questions = sum(not one.obstacle for one in update.recounts) if update.updates_questions else 0
    sensors = len({one.sensor for one in update.sensors if not one.obstacle})
    parts = [counted(count, noun) for count, noun in ((questions, "question"), (sensors, "sensor")) if count]
    if not parts:
        return "These journals cannot update anything yet."
    records = f" A new file of {counted(len(update.fair_rows), 'record')} takes the old one’s place."
    return f"New chances for {' and '.join(parts)}.{records if update.writes_records else ''}"


def _left_out(reasons: Sequence[str]) -> str:
    lines = [f"Left out: {reason}" for reason in reasons[:_MOST_REASONS]]
    if more := len(reasons[_MOST_REASONS:]):
        lines.append(f"And {more} more. Choose a station or fewer days to see why.")
    return "\n".join(lines)


def _questions(update: Update, now: Mapping[str, Sequence[float]]) -> Iterator[_Line]:
    for spec, one in zip(update.project.questions, update.recounts, strict=True):
        together = "" if update.updates_questions else "Joint chances need a fair sample of every question."
        total = sum(one.counts.values()) or 1
        new = [count / total for count in one.counts.values()]
        name = spec.label or spec.text or spec.id
        yield from _lines(name, one.obstacle or together, one.counts, now.get(spec.id, ()), new)


def _sensors(update: Update) -> Iterator[_Line]:
    specs = {spec.id: spec for spec in update.project.sensors}
    for one in update.sensors:
        spec = specs[one.sensor]
        typed = [parse_number(str(getattr(each, one.side))) or 0.0 for each in spec.bins] if one.side else []
        now = [weight / (sum(typed) or 1) for weight in typed]
        name = f"{spec.label or spec.id}{_SIDES[one.side]}"
        yield from _lines(name, one.obstacle, one.counts, now, one.chances)


def _lines(
    name: str, obstacle: str, counts: Mapping[str, int], now: Sequence[float], new: Sequence[float]
) -> Iterator[_Line]:
    if obstacle:
        yield [name, Cell(f"Stays. {obstacle}", tone="muted", tooltip=obstacle), "", "", ""]
        return
    for at, (label, count) in enumerate(counts.items()):
        was = percent(now[at]) if at < len(now) else ""
        yield [name if at == 0 else "", label, f"{count:,}", was, Cell(percent(new[at]), tone="accent")]
