"""Loads the stations' journals, and narrows them to a station and some days for its pages."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QIcon, QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QFileDialog, QStackedWidget, QWidget

from screener_core.model.faults import InputError, counted
from screener_core.workflows import Progress
from screener_core.workflows.journal import survey as surveys
from screener_core.workflows.journal.ledger import Ledger, StationState, merge
from screener_core.workflows.journal.survey import Survey, Table
from screener_core.workflows.publishing.release import read_day
from screener_core.workflows.tables import table_bytes
from screener_core.workflows.words import percent
from screener_gui.analyst.editing import tab_bar
from screener_gui.analyst.journal.drift import DriftPage
from screener_gui.analyst.journal.items import ItemsPage
from screener_gui.analyst.journal.overview import NAMELESS, OverviewPage
from screener_gui.analyst.journal.stations import StationsPage
from screener_gui.analyst.journal.update import UpdatePage
from screener_gui.analyst.pane import Pane, Workspace
from screener_gui.analyst.results import Export, picture_exports
from screener_gui.analyst.results.exports import ExportMenu
from screener_gui.analyst.shell import dialogs
from screener_gui.jobs import JobRunner
from screener_gui.theme import PAGE_MARGIN
from screener_gui.theme import icon as themed_icon
from screener_gui.widgets import (
    STRETCH,
    Button,
    ComboBox,
    EmptyState,
    Notice,
    PaneHeader,
    ProgressLine,
    TextField,
    column,
    row,
)

_TABS = ("Overview", "Items", "Stations", "Promised and observed", "Update")
_STATIONS, _DRIFT = 2, 3
_LAST_FOLDER = "journal/folder"
_INVITATION = "What happened at the stations, and whether it matches the plan."


def choose_journals(parent: QWidget) -> list[Path]:
    folder = str(QSettings().value(_LAST_FOLDER) or dialogs.usual_folder())
    names, _ = QFileDialog.getOpenFileNames(parent, "Load journals", folder, "Journals (*.db);;All files (*)")
    if names:
        QSettings().setValue(_LAST_FOLDER, str(Path(names[0]).parent))
    return [Path(name) for name in names]


def choose_folder(parent: QWidget) -> list[Path]:
    folder = str(QSettings().value(_LAST_FOLDER) or dialogs.usual_folder())
    if name := QFileDialog.getExistingDirectory(parent, "Load every journal in a folder", folder):
        QSettings().setValue(_LAST_FOLDER, name)
    return [Path(name)] if name else []


class JournalPane(Pane):
    key = "journal"
    title = "Journal"
    icon = "journal"
    group = "Operate"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.ledger: Ledger | None = None
        self.survey: Survey | None = None
        self._stations: Sequence[StationState] = ()
        self._asked: list[Path] = []
        self._loader, self._surveyor = JobRunner(self), JobRunner(self)
        self._make_header()
        self._make_content()
        advice = (
            "Copy each station’s journal here, or a backup of it. Loading verifies them and changes none."
        )
        self._when_empty = "No journals loaded", advice
        self.empty = EmptyState("journal", *self._when_empty)
        notices = (self._working, self.problem, self.warnings)
        parts = (self.header, *notices, (self.empty, 1), (self._content, 1))
        column(*parts, on=self).setContentsMargins(PAGE_MARGIN, 16, PAGE_MARGIN, 16)
        self._connect()
        self._show_nothing()

    def _make_header(self) -> None:
        self.load_files = Button(
            "Load journals…", icon="file", on_click=lambda: self.load(choose_journals(self))
        )
        self.load_folder = Button(
            "Load a folder…", icon="folder", on_click=lambda: self.load(choose_folder(self))
        )
        self.export_button = Button("Export", icon="export", on_click=self._open_exports)
        self.export_menu = ExportMenu(self.document, self.exports, self)
        self.header = PaneHeader(actions=(self.load_files, self.load_folder, self.export_button))
        self.problem, self.warnings = Notice(), Notice()
        self.cancel = Button("Cancel", name="Cancel loading", on_click=self._loader.discard)
        self._working = ProgressLine(self.cancel)
        self._working.hide()

    def _make_content(self) -> None:
        self.overview, self.items, self.stations = OverviewPage(), ItemsPage(), StationsPage()
        self.drift, self.updating = DriftPage(), UpdatePage(self.document)
        self.tabs, self._pages, self._content = tab_bar("Views of the journals"), QStackedWidget(), QWidget()
        pages = self.overview, self.items, self.stations, self.drift, self.updating
        for title, page in zip(_TABS, pages, strict=True):
            self.tabs.addTab(title)
            self._pages.addWidget(page)
        self.station = ComboBox("Station")
        self.station.setMaximumWidth(180)
        self.since = TextField("First day to include", placeholder="From day")
        self.until = TextField("Last day to include", placeholder="To day")
        for field in (self.since, self.until):
            field.setFixedWidth(104)
        self._filters = row(self.station, self.since, self.until)
        self._top = row(row(self.tabs, STRETCH), self._filters)
        column(self._top, (self._pages, 1), on=self._content)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_filters()

    def _place_filters(self) -> None:
        """Beside the tabs if they fit there, and otherwise above them."""
        needed = self.tabs.sizeHint().width() + self._top.spacing() + self._filters.sizeHint().width()
        beside = needed <= self.width() - 2 * PAGE_MARGIN
        self._top.setDirection(
            QBoxLayout.Direction.LeftToRight if beside else QBoxLayout.Direction.BottomToTop
        )
        self._top.setAlignment(
            self._filters, Qt.AlignmentFlag.AlignRight if beside else Qt.AlignmentFlag.AlignLeft
        )

    def _connect(self) -> None:
        self.tabs.currentChanged.connect(self._pages.setCurrentIndex)
        for signal in (self.station.chosen, self.since.committed, self.until.committed):
            signal.connect(self._narrow)
        self.stations.removal_wanted.connect(self._unload)
        self.export_menu.said.connect(self.workspace.message)
        self.export_menu.failed.connect(self.problem.show_message)
        self._loader.busy_changed.connect(self._working.setVisible)
        self._loader.progressed.connect(self._working.show_progress)
        self._loader.finished.connect(self._take_ledger)
        self._loader.failed.connect(self._take_failure)
        self._surveyor.finished.connect(self._take_survey)

    def activate(self) -> None:
        if self.ledger is None and not self.workspace.browsing:
            self.load_files.setFocus()

    def load(self, paths: Sequence[Path]) -> None:
        """Files or folders, beside those that are loaded. All are read afresh, since a journal grows."""
        if paths:
            self._merge([*(self._asked if self._loader.busy else self._loaded()), *paths])

    def _loaded(self) -> list[Path]:
        return [source.path for source in self.ledger.sources] if self.ledger else []

    def _unload(self, path: Path) -> None:
        if rest := [one for one in self._loaded() if one != path]:
            self._merge(rest)
        else:
            self._show_nothing()

    def _merge(self, paths: list[Path]) -> None:
        self._asked = paths
        self.problem.clear()
        self._working.show_progress(0, "Opening the journals")
        self._loader.start(partial(_merged, paths))

    def _show_nothing(self) -> None:
        self._loader.discard()
        self._surveyor.discard()
        self.ledger = self.survey = None
        self.items.clear()
        self.updating.show_ledger(None)
        self.warnings.clear()
        self.empty.set_text(*self._when_empty)
        self.header.set_text("Journal", _INVITATION)
        self.header.set_badge("")
        self._show_content(False)

    def _show_content(self, shown: bool) -> None:
        self.empty.setVisible(not shown)
        self._content.setVisible(shown)
        self.export_button.setEnabled(shown)
        self.load_files.set_kind("outlined" if shown else "filled")

    def _take_failure(self, error: BaseException) -> None:
        if not isinstance(error, InputError):
            raise error
        self.problem.show_message(str(error))

    def _take_ledger(self, merged: tuple[Ledger, list[StationState]]) -> None:
        ledger, self._stations = merged
        self.ledger = ledger
        names = [(one.name or NAMELESS, one.name) for one in self._stations]
        self.station.set_choices([("All stations", None), *names])
        self.stations.show_state(self._stations, ledger.sources)
        if broken := sum(source.verification.fault is not None for source in ledger.sources):
            self.header.set_badge(f"{counted(broken, 'file')} left out", "error", "warning")
        else:
            self.header.set_badge(f"{counted(len(ledger.sources), 'file')} verified", "accent", "shield")
        self._show_warning(0)
        if self.survey is None:
            self.empty.set_text("Counting the items…")
        self._narrow()

    def _show_warning(self, at: int) -> None:
        warnings = self.ledger.warnings if self.ledger else ()
        after = (
            f"Next ({at + 1} of {len(warnings)})",
            partial(self._show_warning, (at + 1) % max(1, len(warnings))),
        )
        text = str(warnings[at]) if warnings else ""
        self.warnings.show_message(text, "warning", after if len(warnings) > 1 else None)

    def _narrow(self, *_: Any) -> None:
        self.problem.clear()
        since, until, station = self._day(self.since), self._day(self.until), self.station.value()
        if ledger := self.ledger:
            name = station if isinstance(station, str) else None
            self.header.detail.setText("Counting…")
            self.updating.show_ledger(None)
            self._surveyor.start(lambda progress: surveys.survey(ledger, progress, name, since, until))

    def _day(self, field: TextField) -> date | None:
        field.set_error("")
        try:
            return read_day(field.text())
        except InputError as error:
            field.set_error(error.faults[0].cause)
            self.problem.show_message(f"{error.faults[0].cause} Until then, this limit is not applied.")
            return None

    def _take_survey(self, survey: Survey) -> None:
        self.survey = survey
        self.header.set_text(_headline(survey), _detail(survey))
        self.overview.show_survey(survey)
        self.items.show_ledger(survey.ledger)
        self.drift.show_comparisons(survey.comparisons)
        self.updating.show_ledger(survey.ledger)
        self._flag(_DRIFT, _drifted(survey))
        self._flag(_STATIONS, any(one.outdated or one.missing_days for one in self._stations))
        self._place_filters()
        self._show_content(True)

    def _flag(self, tab: int, raised: bool) -> None:
        self.tabs.setTabIcon(tab, themed_icon("warning", "warning") if raised else QIcon())
        self.tabs.setAccessibleTabName(tab, f"{_TABS[tab]}, needs a look" if raised else _TABS[tab])

    def exports(self) -> list[Export]:
        if (survey := self.survey) is None:
            return []
        by, found, stations = self.overview.by, self.items.rows.ledger, self._stations
        tables: dict[str, Callable[[], Table]] = {
            f"Summary by {by}": lambda: surveys.tally_table(survey.tallies[by], by),
            "Items found": lambda: found.table(finished_only=False),
            "Stations": lambda: surveys.station_table(stations),
            "Promised and observed": lambda: surveys.comparison_table(survey.comparisons),
        }
        return [
            Export(name, suffix, bytes, partial(_encoded, table, suffix))
            for name, table in tables.items()
            for suffix in (".csv", ".xlsx")
        ] + picture_exports("Chart", self.overview.chart.picture)

    def _open_exports(self) -> None:
        self.export_menu.popup(self.export_button.mapToGlobal(self.export_button.rect().bottomLeft()))


def _merged(paths: Sequence[Path], progress: Progress) -> tuple[Ledger, list[StationState]]:
    ledger = merge(surveys.journals_in(paths, progress), progress)
    return ledger, ledger.stations()


def _encoded(table: Callable[[], Table], suffix: str) -> bytes:
    return table_bytes(*table(), suffix)


def _headline(survey: Survey) -> str:
    if not survey.ledger.records:
        return "No items to show."
    items = f"{counted(survey.total.items, 'item')} at {counted(len(survey.tallies['station']), 'station')}."
    return f"{items} Drift from the promise." if _drifted(survey) else items


def _drifted(survey: Survey) -> bool:
    return any(one.alerts for one in survey.comparisons)


def _detail(survey: Survey) -> str:
    total, days = survey.total, survey.tallies["day"]
    if not total.items:
        return ""
    span = " to ".join(dict.fromkeys((days[0].key[0], days[-1].key[0])))
    counts = f"{percent(total.referrals / total.items)} referred, {counted(total.overrides, 'override')}"
    return f"{span}. {counts}.{' No drift shown.' if survey.comparisons and not _drifted(survey) else ''}"
