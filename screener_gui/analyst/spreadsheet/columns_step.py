"""Step two: what each column is, and which values of the truth mean threat."""

from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCheckBox, QMenu, QWidget

from screener_core.model.editing import Cells
from screener_core.model.faults import counted
from screener_core.workflows.starting.checks import threats_in
from screener_core.workflows.starting.draft import Draft, Role, with_names
from screener_core.workflows.words import percent
from screener_gui.analyst.editing import clipboard_cells
from screener_gui.analyst.editing.entries import typed_list
from screener_gui.analyst.spreadsheet.table import DraftRows, DraftTable, give_role, show_concern
from screener_gui.analyst.spreadsheet.work import Work
from screener_gui.theme import CARD_GAP, icon
from screener_gui.widgets import (
    STRETCH,
    TONE_ROLE,
    Button,
    Card,
    Label,
    Notice,
    WrappedLabel,
    clear_layout,
    column,
    commit_edits,
    no_mnemonic,
    row,
    scrolling,
)

NUMBER, NAME, ROLE, VALUES, MISSING, NOTE = range(6)
_MEANINGS = {
    Role.QUESTION: "An operator asks it, and a rule decides from the answers.",
    Role.SENSOR: "A test or a fact. Screener learns from the truth what it means.",
    Role.TRUTH: "What each item turned out to be.",
    Role.GROUP: "Never used to decide. A tested policy’s errors are compared between its values.",
    Role.IGNORE: "Left out.",
}
_PASTE_HELP = "Copy the names first, in the order of the columns: one on each line, or with commas between."


class _Rows(DraftRows):
    editable = (NAME,)

    def __init__(self, work: Work) -> None:
        super().__init__(work, ["#", "Name", "Role", "Values", "Missing", "Note"], [NUMBER, MISSING])

    def cell(self, row: int, column: int, role: int) -> Any:
        sheet, draft = self.work.sheet, self.work.draft
        if sheet is None or row >= len(draft.uses):
            return None
        facts, use = sheet.columns[row], draft.uses[row]
        if role == Qt.ItemDataRole.DisplayRole:
            gaps = percent(facts.gaps / len(sheet.table)) if facts.gaps else ""
            note = self._trouble(row) or (
                "An identifier" if facts.is_identifier else "Dates or times" * facts.is_date
            )
            return (str(row + 1), draft.title(row), use.role.value, facts.summary, gaps, note)[column]
        if role == TONE_ROLE:
            if column == NOTE and self._trouble(row):
                return "warning"
            if use.role is Role.IGNORE or column not in (NAME, ROLE) or (column == NAME and not use.name):
                return "muted"
            return "accent" if column == ROLE else None
        if role == Qt.ItemDataRole.DecorationRole and column == ROLE:
            return icon("chevron-down", "muted")
        return use.name if role == Qt.ItemDataRole.EditRole else None

    def typed(self, draft: Draft, at: int, column: int, text: str) -> Draft:
        return draft.with_use(at, name=text)

    def _trouble(self, at: int) -> str:
        return next((one.brief for one in self.work.about("roles") if at in one.columns), "")


class _Table(DraftTable):
    """A click on a role, or Enter there, opens the menu for the selected columns."""

    def __init__(self, work: Work) -> None:
        super().__init__("Columns of the file", _Rows(work))
        self.set_column_widths(44, 220, 120, None, 76, 176)
        self.menu = QMenu(self)
        for role in Role:
            self.menu.addAction(f"&{role.value}").triggered.connect(
                lambda _=False, role=role: self.give(role)
            )
        self.clicked.connect(self._open_on_role)

    def give(self, role: Role) -> None:
        commit_edits(self)
        give_role(self.rows.work, self.chosen_rows(), role)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        opens = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space, Qt.Key.Key_F2)
        if opens and self.currentIndex().column() == ROLE:
            self._open_on_role(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def _open_on_role(self, index: QModelIndex) -> None:
        if index.column() == ROLE and len(self.chosen_rows()) == 1:
            self.menu.popup(self.viewport().mapToGlobal(self.visualRect(index).bottomLeft()))


class ColumnsStep(QWidget):
    title = "Columns"

    def __init__(self, work: Work) -> None:
        super().__init__()
        self._work = work
        self.table, self.notice = _Table(work), Notice()
        self.roles = {
            role: Button(
                role.value,
                on_click=partial(self.table.give, role),
                name=f"Make the selected columns: {role.value}",
                tooltip=_MEANINGS[role],
            )
            for role in Role
        }
        self.paste = Button(
            "Paste names", "link", icon="paste", on_click=self._paste_all, tooltip=_PASTE_HELP
        )
        tools = row(Label("Make the selected rows", "muted"), *self.roles.values(), STRETCH, self.paste)
        tools.setContentsMargins(10, 6, 6, 0)
        self.ticks: dict[str, QCheckBox] = {}
        self._tick_list, self._tally, ticking = column(), WrappedLabel(role="muted"), QWidget()
        self._listed: object = None
        meanings = "\n\n".join(f"{role.value}: {_MEANINGS[role]}" for role in list(Role)[:4])
        column(self._tick_list, self._tally, STRETCH, WrappedLabel(meanings, "small"), on=ticking)
        side = Card(scrolling(ticking), title="Which values mean threat?")
        side.setFixedWidth(290)
        cards = row((Card(tools, (self.table, 1), padding=6), 1), side, gap=CARD_GAP)
        column((cards, 1), self.notice, gap=CARD_GAP, on=self)
        self.first_control: QWidget = self.table
        self.table.pasted.connect(lambda cells: self._name(cells, max(0, self.table.currentIndex().row())))

    def summary(self) -> str:
        draft = self._work.draft
        roles = (Role.QUESTION, Role.SENSOR)
        tests = [counted(count, role.value.lower()) for role in roles if (count := len(draft.having(role)))]
        return f"{' and '.join(tests) or 'No questions or sensors'}. The roles began as guesses: check them."

    def refresh(self) -> None:
        work, draft = self._work, self._work.draft
        self.table.rows.show_columns(range(len(draft.uses)))
        if not self.table.currentIndex().isValid():
            self.table.setCurrentIndex(self.table.rows.index(draft.truth or 0, ROLE))
        show_concern(self.notice, work, next(iter(work.about("roles")), None))
        if not (self.notice.text() or any(use.name for use in draft.uses)):
            text = (
                "The columns have no names. Type or paste them here, or let a list of costs name them next."
            )
            self.notice.show_message(text, "info")
        self._list_truths()

    def _list_truths(self) -> None:
        sheet, draft = self._work.sheet, self._work.draft
        labels = sheet.columns[draft.truth].labels if sheet and draft.truth is not None else {}
        if labels != self._listed:
            self._listed = labels
            clear_layout(self._tick_list)
            self.ticks = {label: self._tick(label, count) for label, count in labels.items()}
            for before, after in pairwise([self.table, *self.ticks.values()]):
                self.setTabOrder(before, after)
        for label, box in self.ticks.items():
            box.setChecked(label in draft.threat)
        threats, known = threats_in(sheet, draft) if sheet else (0, 0)
        if known and draft.truth is not None:
            share = f"{threats:,} of {counted(known, 'row')} ({percent(threats / known)})"
            self._tally.setText(f"By “{draft.title(draft.truth)}”, {share} are threats.")
        else:
            self._tally.setText(
                "Give the role Truth to the column that says what each item turned out to be."
            )

    def _tick(self, label: str, count: int) -> QCheckBox:
        shown = label if len(label) < 22 else f"{label[:20]}…"
        box = QCheckBox(no_mnemonic(f"{shown}   ({counted(count, 'row')})"))
        box.setAccessibleName(f"{label} means threat ({counted(count, 'row')})")
        box.clicked.connect(self._take_ticks)
        self._tick_list.addWidget(box)
        return box

    def _take_ticks(self) -> None:
        ticked = tuple(label for label, box in self.ticks.items() if box.isChecked())
        self._work.say(replace(self._work.draft, threat=ticked))

    def _paste_all(self) -> None:
        commit_edits(self)
        self._name(clipboard_cells(), 0)

    def _name(self, cells: Cells, start: int) -> None:
        names = [one[0].partition(":")[0] for one in cells] if len(cells) > 1 else [*(cells or [[]])[0]]
        names = list(typed_list(names[0])) if len(names) == 1 else names
        if any(names):
            self._work.say(with_names(self._work.draft, names, start))
        else:
            self.notice.show_message(_PASTE_HELP, "info")
