"""Searching the items, and replaying one."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt, QTimer
from PySide6.QtWidgets import QLineEdit, QWidget

from screener_core.model.faults import InputError, counted
from screener_core.workflows.journal.ledger import Ledger, Moment, Record
from screener_core.workflows.journal.survey import FINISHED, KINDS, matching
from screener_gui.analyst.editing.rows import LEFT, TOP, Role
from screener_gui.jobs import JobRunner
from screener_gui.theme import CARD_GAP, icon, theme
from screener_gui.widgets import (
    STRETCH,
    TONE_ROLE,
    Card,
    ComboBox,
    Label,
    TableView,
    WrappedLabel,
    clear_layout,
    column,
    row,
    scrolling,
)
from screener_gui.widgets.cells import Index

_HEADINGS = ("Began", "Code", "Verdict", "Station", "Operator", "Notes")
_VERDICT = _HEADINGS.index("Verdict")
_TYPING_MS = 200


class ItemRows(QAbstractTableModel):
    """The latest first. Cells are made as they come into view, so a million rows cost nothing."""

    def __init__(self) -> None:
        super().__init__()
        self.ledger = Ledger()

    def show_ledger(self, ledger: Ledger) -> None:
        self.beginResetModel()
        self.ledger = ledger
        self.endResetModel()

    def record(self, at: int) -> Record:
        return self.ledger.records[-1 - at]

    def rowCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else len(self.ledger.records)

    def columnCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else len(_HEADINGS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        return (
            _HEADINGS[section]
            if role == Role.DisplayRole
            else LEFT
            if role == Role.TextAlignmentRole
            else None
        )

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if not index.isValid() or role not in (Role.DisplayRole, Role.DecorationRole, TONE_ROLE):
            return None
        one = self.record(index.row())
        if role == Role.DisplayRole:
            return self._texts(one)[index.column()]
        if index.column() != _VERDICT or one.status != FINISHED:
            return None
        look = theme().colours.verdict(one.verdict)
        return look.tone if role == TONE_ROLE else icon(look.symbol, look.tone)

    def _texts(self, one: Record) -> tuple[str, ...]:
        wording = self.ledger.policies[one.policy].verdicts.get(one.verdict)
        ending = wording.word if wording and one.status == FINISHED else one.status.capitalize()
        found = self.ledger.inspections.get(one.code)
        notes = (
            "overridden" if one.overridden else "",
            f"found {found.finding}" if found else "",
            one.reference,
        )
        began = one.began[:16].replace("T", " ")
        return began, one.code, ending, one.station, one.operator, ", ".join(filter(None, notes))


class ItemsPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._ledger = Ledger()
        self.search = QLineEdit(placeholderText="Code, reference, operator, reason", clearButtonEnabled=True)
        self.search.setAccessibleName("Search the items")
        self.kind = ComboBox("Which items", [("All items", None), *((name, name) for name in KINDS)])
        self.count, self.rows = Label(role="small"), ItemRows()
        self.table = TableView("Items", self.rows, row_height=26)
        self.table.setSelectionMode(TableView.SelectionMode.SingleSelection)
        self.table.set_column_widths(146, 124, 108, 92, 92, None)
        self.steps = QWidget()
        self._lines = column(gap=6, on=self.steps)
        scroller = scrolling(self.steps)
        scroller.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        scroller.setAccessibleName("Replay of the item")
        self.replay = Card((scroller, 1), title="Replay")
        self.replay.setFixedWidth(316)
        found = column(row((self.search, 1), self.kind, self.count), (Card(self.table, padding=6), 1))
        row((found, 1), self.replay, gap=CARD_GAP, on=self)
        self._searches, self._replays = JobRunner(self), JobRunner(self)
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_MS)
        self._pause.timeout.connect(self._find)
        self.search.textChanged.connect(self._wait_for_more)
        self.kind.chosen.connect(self._find)
        self.table.selectionModel().currentRowChanged.connect(self._replay)
        self._searches.finished.connect(self._show_found)
        self._replays.finished.connect(self._show_moments)
        self._replays.failed.connect(self._take_failure)

    def show_ledger(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._find()

    def clear(self) -> None:
        self._searches.discard()
        self._ledger = Ledger()
        self._show_found(self._ledger)

    def _wait_for_more(self) -> None:
        self._pause.start()

    def _find(self, *_: Any) -> None:
        ledger, text = self._ledger, self.search.text()
        kind = str(self.kind.value()) if self.kind.value() else None
        self.count.setText("Searching…")
        self._searches.start(lambda progress: matching(ledger, progress, text, kind))

    def _show_found(self, found: Ledger) -> None:
        self._replays.discard()
        self.rows.show_ledger(found)
        self.count.setText(counted(len(found.records), "item"))
        self.replay.note.setText("")
        self._say(WrappedLabel("" if found.records else "No item matches.", "muted"))
        if found.records:
            self.table.setCurrentIndex(self.rows.index(0, 0))

    def _replay(self, index: Index) -> None:
        if index.isValid():
            ledger, record = self.rows.ledger, self.rows.record(index.row())
            self._replays.start(lambda _progress: (record, ledger.replay(record)))

    def _show_moments(self, replayed: tuple[Record, list[Moment]]) -> None:
        record, moments = replayed
        self.replay.note.setText(f"{record.code}, {record.day}")
        clear_layout(self._lines)
        for moment in moments:
            day = "" if moment.at.startswith(record.day) else f" ({moment.at[:10]})"
            time = Label(moment.at[11:19], "small")
            time.setFixedWidth(56)
            text = WrappedLabel(moment.text + day, tone="warning" if moment.notable else None)
            self._lines.addLayout(row(column(1, time, STRETCH, gap=0), (column(text, STRETCH, gap=0), 1)))
        self._lines.addStretch(100)

    def _say(self, label: WrappedLabel) -> None:
        clear_layout(self._lines)
        self._lines.addWidget(label)
        self._lines.addStretch(1)

    def _take_failure(self, error: BaseException) -> None:
        if not isinstance(error, InputError):
            raise error
        self.replay.note.setText("")
        self._say(WrappedLabel(str(error), "error"))
