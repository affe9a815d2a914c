"""The table of sensors above the card of the current one, and a tab for each other list of the lane."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QFileDialog, QSplitter, QStackedWidget

from screener_core.model.faults import Field, InputError, counted, listed
from screener_core.model.lane import editing
from screener_core.model.numbers import parse_number
from screener_core.workflows.sensors import import_snsrtree
from screener_core.workflows.words import amount
from screener_gui.analyst.editing import clipboard_cells, history_buttons, tab_bar
from screener_gui.analyst.pane import Pane, Workspace
from screener_gui.analyst.problems import problem_line
from screener_gui.analyst.sensors.card import SensorCard
from screener_gui.analyst.sensors.lists import OTHERS, SENSORS, Listing, ListPage, table_of
from screener_gui.analyst.sensors.table import LaneTable
from screener_gui.theme import CARD_GAP, PAGE_MARGIN
from screener_gui.widgets import Button, Card, EmptyState, Notice, PaneHeader, column, commit_edits

_LISTINGS = (SENSORS, *OTHERS)


class SensorsPane(Pane):
    key = "sensors"
    title = "Sensors"
    icon = "sensors"
    group = "Describe"
    edits = tuple(listing.key for listing in _LISTINGS)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.add = Button("Add sensor", "filled", icon="plus", on_click=self._add)
        tip = "Add the rows that you copied in a spreadsheet. A row with a known id updates that one."
        self.paste = Button("Paste", on_click=self._paste, tooltip=tip)
        tip = "Add sensors from SNSRTREE’s sensor files or configuration files."
        self.import_files = Button("Import…", on_click=self._import, tooltip=tip)
        self.tabs = tab_bar("Part of the lane")
        actions = (self.tabs, *history_buttons(self.document), self.import_files, self.paste, self.add)
        self.header, self.notice = PaneHeader(self.title, actions=actions), Notice()
        self.table = table_of(SENSORS, self.document)
        self.card = SensorCard(workspace, self.table)
        self.pages = {listing.key: ListPage(listing, self.document) for listing in OTHERS}
        self._stack = QStackedWidget()
        for page in (self._editor(), *self.pages.values(), self._empty_state()):
            self._stack.addWidget(page)
        for listing in _LISTINGS:
            self.tabs.addTab(listing.title)
        layout = column(self.header, self.notice, (self._stack, 1), on=self)
        layout.setContentsMargins(PAGE_MARGIN, 16, PAGE_MARGIN, 16)
        self._refreshing = False
        self._paste_first = QShortcut(QKeySequence.StandardKey.Paste, self, self._paste)
        self.table.selected.connect(self._follow_selection)
        self.table.rows.refused.connect(self._follow_selection)
        self.tabs.currentChanged.connect(self._turn_page)
        self.document.changed.connect(self.notice.clear)
        self.document.changed.connect(self._refresh)
        self.document.reviewed.connect(self._refresh)
        self._refresh()

    def reveal(self, field: Field) -> None:
        self.tabs.setCurrentIndex(self.edits.index(str(field[0])))
        table = self._table()
        if len(field) < 2 or not 0 <= int(field[1]) < table.rows.rowCount():
            (table if table.rows.members else self.add).setFocus()
        elif table is self.table and (len(field) < 3 or table.rows.column_of(field[2]) is None):
            table.choose([int(field[1])])
            self.card.reveal(field)
        else:
            table.reveal(field)

    def _listing(self) -> Listing:
        return _LISTINGS[self.tabs.currentIndex()]

    def _table(self) -> LaneTable:
        return self.pages[self._listing().key].table if self.tabs.currentIndex() else self.table

    def _empty_state(self) -> Card:
        attach = Button(
            "Learn them from a file",
            icon="data",
            on_click=lambda: self.workspace.field_wanted.emit(("readings", "file")),
        )
        return Card(EmptyState("sensors", "No sensors yet", SENSORS.purpose, actions=(attach,)))

    def _editor(self) -> QSplitter:
        halves = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=CARD_GAP)
        halves.addWidget(Card(self.table, padding=6))
        halves.addWidget(self.card)
        halves.setStretchFactor(0, 2)
        halves.setStretchFactor(1, 3)
        halves.setSizes([195, 325])
        return halves

    def _turn_page(self) -> None:
        commit_edits(self)
        self.notice.clear()
        self._refresh()

    def _refresh(self) -> None:
        project = self.document.project
        self._refreshing = True
        self.table.rows.refresh()
        if not self.table.currentIndex().isValid():
            self.table.choose([0], 0)
        self._refreshing = False
        self._show_card()
        for at, (key, page) in enumerate(self.pages.items(), 1):
            page.refresh()
            count, title = len(getattr(project, key)), _LISTINGS[at].title
            self.tabs.setTabText(at, f"{title} ({count})" if count else title)
        at = self.tabs.currentIndex()
        self._stack.setCurrentIndex(at if at or project.sensors else len(_LISTINGS))
        self._paste_first.setEnabled(not self._table().rows.members)
        self.add.set_text(f"Add {self._listing().thing}")
        self.header.set_text(self.title, self._summary())
        self.header.set_problem(
            problem_line([one for key in self.edits for one in self.document.faults(key)])
        )

    def _summary(self) -> str:
        project = self.document.project
        if not project.sensors:
            return "What can be measured, what each use costs, and how well it picks out threats."
        costs = [one.cost for one in project.sensors] + [one.cost for one in project.setups]
        total = amount(sum(parse_number(str(cost)) or 0 for cost in costs))
        cost = f"{total} {project.site.unit}" if project.site.unit else f"a cost of {total}"
        inspection = amount(parse_number(str(project.site.inspection_cost)) or 0)
        free = [one.id for one in project.sensors if parse_number(str(one.cost)) == 0 and not one.setup]
        if len(free) == len(project.sensors):
            return f"{counted(len(free), 'sensor')}, with no costs yet. A full inspection costs {inspection}."
        words = f"{counted(len(project.sensors), 'sensor')}, {cost} if each is used once."
        words += f" A full inspection costs {inspection}."
        return f"{words} There is no cost for {listed(free, 2)}." if free else words

    def _follow_selection(self) -> None:
        if not self._refreshing:
            if self.table.currentIndex().row() != self.card.at:
                commit_edits(self.card)
            self._show_card()

    def _show_card(self) -> None:
        self.card.show_sensor(min(self.table.currentIndex().row(), len(self.document.project.sensors) - 1))

    def _add(self) -> None:
        commit_edits(self)
        listing, table = self._listing(), self._table()
        self.document.edit(editing.add_to_lane(self.document.project, listing.key), f"Add {listing.thing}")
        table.open_cell(table.rows.rowCount() - 1, int(listing.key == "correlations"))

    def _paste(self) -> None:
        commit_edits(self)
        table, cells = self._table(), clipboard_cells()
        if any("".join(row).strip() for row in cells):
            before = len(self.document.project.sensors)
            table.paste_new(cells)
            table.setFocus()
            if added := len(self.document.project.sensors) - before:
                news = f"Added {counted(added, 'sensor')}, with made-up bins."
                self.notice.show_message(f"{news} Enter the true figures under “What it reads”.", "warning")
        else:
            titles = ", ".join(one.title for one in table.rows.entries if one.write)
            self.notice.show_message(
                f"Copy rows in your spreadsheet first. The columns are: {titles}.", "info"
            )

    def _import(self) -> None:
        commit_edits(self)
        title, kinds = "Choose SNSRTREE’s sensor or configuration files", "Text files (*.txt);;All files (*)"
        names, _ = QFileDialog.getOpenFileNames(self, title, str(self.document.folder), kinds)
        if not names:
            return
        before = len(self.document.project.sensors)
        try:
            project = import_snsrtree(self.document.project, [Path(name) for name in names])
        except InputError as error:
            self.notice.show_message(f"Nothing was imported. {error}")
            return
        self.tabs.setCurrentIndex(0)
        self.document.edit(project, "Import sensors")
        self.table.choose(range(before, len(project.sensors)))
        news = f"Imported {counted(len(project.sensors) - before, 'sensor')}."
        self.workspace.message.emit(f"{news} Their costs were taken as shares of a full inspection’s.")
