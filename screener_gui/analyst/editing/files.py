"""Choosing a data file, reading it off the window's thread, and showing its first rows."""

from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from screener_core.model.faults import Findings, InputError
from screener_core.model.project import Project
from screener_core.model.questions import check_questions
from screener_core.model.records import column_names
from screener_core.model.table import Table, with_headings
from screener_core.workflows.projects import data_path, open_table
from screener_gui.analyst.document import Document
from screener_gui.analyst.editing.rows import SteadyRows
from screener_gui.jobs import JobRunner
from screener_gui.widgets import TONE_ROLE, TableView

_KINDS = "Spreadsheets (*.csv *.tsv *.txt *.data *.xlsx *.xls *.ods);;All files (*)"
_PREVIEW_ROWS = 100


def ask_for_table(parent: QWidget, title: str, folder: Path) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(folder), _KINDS)
    return Path(name) if name else None


def stored_name(path: Path, folder: Path) -> str:
    return (path.relative_to(folder) if path.is_relative_to(folder) else path.absolute()).as_posix()


def read_headed(project: Project, folder: Path, name: str, header: bool, *also: str | int | None) -> Table:
    """The table with the same row of headings as the check of the project takes. For a worker."""
    table = open_table(data_path(folder, name))
    names = [
        one for question in check_questions(project.questions, Findings()) for one in column_names(question)
    ]
    return with_headings(table, [*also, *names]) if header else table


def column_name(table: Table, at: int) -> str | int:
    """How the project names a column: by its heading, if that is its alone, or else by position."""
    heading = table.headings[at] if table.headings else ""
    return heading if heading and table.headings and table.headings.count(heading) == 1 else at + 1


def column_title(table: Table, at: int) -> str:
    name = column_name(table, at)
    return name if isinstance(name, str) else f"Column {name}"


def column_choices(table: Table) -> list[tuple[str, str | int]]:
    return [(column_title(table, at), column_name(table, at)) for at in range(len(table.columns))]


def value_counts(table: Table, at: int) -> dict[str, int]:
    """How many rows hold each value of a column, the commonest first. Empty cells are left out."""
    counts: Counter[str] = Counter()
    for text, count in table.columns[at].counts().items():
        counts[text.strip()] += count
    return {text: count for text, count in counts.most_common() if text}


def find_column(table: Table, *names: str | int) -> int | None:
    try:
        return table.find(*names)
    except InputError:  # Two columns have that heading, which the check of the project reports.
        return None


class FileWatch(QObject):
    """Runs `read(project, folder)` on a worker after each check, while `viewer` is in view.

    `found` carries its result, or None if the file cannot be read. The check of the project says why.
    """

    found = Signal(object)

    def __init__(self, viewer: QWidget, document: Document, read: Callable[[Project, Path], object]) -> None:
        super().__init__(viewer)
        self._viewer, self._document, self._read = viewer, document, read
        self.jobs = JobRunner(self)
        self.jobs.finished.connect(self.found)
        document.changed.connect(self.jobs.discard)
        document.reviewed.connect(self.look)

    def look(self) -> None:
        if self._viewer.isVisible() and not self._document.checking:
            read, project, folder = self._read, self._document.project, self._document.folder
            self.jobs.start(lambda _progress: _or_none(read, project, folder))


def _or_none(read: Callable[[Project, Path], object], project: Project, folder: Path) -> object:
    try:
        return read(project, folder)
    except InputError:
        return None


class _PreviewRows(SteadyRows):
    def __init__(self) -> None:
        super().__init__(["Row"])
        self._cells: Sequence[Sequence[str]] = ()

    def show_cells(self, titles: Sequence[str], cells: Sequence[Sequence[str]]) -> None:
        self.show_rows(0)
        self._cells = cells
        self.show_titles(titles, numeric=[0])
        self.show_rows(len(cells))

    def cell(self, row: int, column: int, role: int) -> Any:
        if role == TONE_ROLE and column == 0:
            return "muted"
        return self._cells[row][column] if role == Qt.ItemDataRole.DisplayRole else None


class Preview(TableView):
    """The first rows of a file, numbered as a spreadsheet would."""

    def __init__(self, name: str) -> None:
        self._rows = _PreviewRows()
        super().__init__(name, self._rows, row_height=26)
        self._shown: object = None

    def show_table(self, table: Table | None) -> None:
        titles, cells = ["Row"], []
        if table is not None:
            titles = ["Row", *(column_title(table, at) for at in range(len(table.columns)))]
            cells = [[str(table.lines[at]), *table.row(at)] for at in range(min(len(table), _PREVIEW_ROWS))]
        if (titles, cells) == self._shown:
            return
        self._shown = titles, cells
        self._rows.show_cells(titles, cells)
        longest = [max(map(len, texts)) for texts in zip(titles, *cells[:10], strict=True)]
        self.set_column_widths(56, *(min(200, max(64, 8 * letters + 24)) for letters in longest[1:]))
