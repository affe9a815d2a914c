"""Table models: one that keeps its views undisturbed, and one over a list in the project."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt, Signal

from screener_core.model.editing import Cells
from screener_core.model.faults import Fault, Field, InputError
from screener_core.model.project import Project
from screener_gui.analyst.document import Document
from screener_gui.analyst.editing.entries import Entry, causes
from screener_gui.widgets import ERROR_ROLE, TONE_ROLE
from screener_gui.widgets.cells import Index

Role = Qt.ItemDataRole
TOP = QModelIndex()
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class SteadyRows(QAbstractTableModel):
    """Never resets, since a reset would cost its views their selection and their open cell."""

    def __init__(self, titles: Sequence[str], numeric: Sequence[int] = ()) -> None:
        super().__init__()
        self.titles, self._numeric, self._rows = list(titles), numeric, 0

    def rowCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else self._rows

    def columnCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else len(self.titles)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == Role.TextAlignmentRole:
            return RIGHT if section in self._numeric else LEFT
        return self.titles[section] if role == Role.DisplayRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.TextAlignmentRole:
            return self.headerData(index.column(), Qt.Orientation.Horizontal, role)
        if role == Role.AccessibleDescriptionRole:
            role = ERROR_ROLE
        return self.cell(index.row(), index.column(), role) if index.isValid() else None

    def cell(self, row: int, column: int, role: int) -> Any:
        raise NotImplementedError

    def show_titles(self, titles: Sequence[str], numeric: Sequence[int] = ()) -> None:
        """There may now be more columns, or fewer."""
        old, new, self._numeric = len(self.titles), len(titles), numeric
        if new > old:
            self.beginInsertColumns(TOP, old, new - 1)
        elif new < old:
            self.beginRemoveColumns(TOP, new, old - 1)
        self.titles = list(titles)
        if new > old:
            self.endInsertColumns()
        elif new < old:
            self.endRemoveColumns()
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, new - 1)

    def show_rows(self, count: int) -> None:
        """Everything may have changed, and there are now this many rows."""
        if count > self._rows:
            self.beginInsertRows(TOP, self._rows, count - 1)
            self._rows = count
            self.endInsertRows()
        elif count < self._rows:
            self.beginRemoveRows(TOP, count, self._rows - 1)
            self._rows = count
            self.endRemoveRows()
        if count:
            self.dataChanged.emit(self.index(0, 0), self.index(count - 1, len(self.titles) - 1))


class ProjectRows(SteadyRows):
    """A row for each member of the list at `field`, and a column for each entry. Its owner calls `refresh`.

    `grow` adds a member, for a paste that runs past the end.
    """

    refused = Signal(str)

    def __init__(
        self,
        document: Document,
        entries: Sequence[Entry],
        field: Field | None,
        grow: Callable[[Project], Project] | None = None,
    ) -> None:
        super().__init__(
            [one.title for one in entries], [at for at, one in enumerate(entries) if one.numeric]
        )
        self.document, self.entries, self.field, self._grow = document, entries, field, grow
        self._refusal: tuple[Project, Field, str, str] | None = None

    def refresh(self) -> None:
        self.show_rows(len(self.members))

    @property
    def members(self) -> Sequence[Any]:
        try:
            return self.document.project.get(self.field) if self.field else ()
        except IndexError:  # The list went with its owner, and `field` is about to be told.
            return ()

    @property
    def refusal(self) -> str:
        """Why the latest text was turned down. It stays in its cell until the project changes."""
        return self._refusal[3] if self._refusal and self._refusal[0] is self.document.project else ""

    def count_in(self, project: Project) -> int:
        return len(project.get(self.field or ()))

    def field_at(self, row: int, column: int) -> Field:
        return (*(self.field or ()), row, self.entries[column].key)

    def column_of(self, key: object) -> int | None:
        return next((at for at, entry in enumerate(self.entries) if entry.key == key), None)

    def faults_at(self, row: int, column: int) -> list[Fault]:
        return self.document.faults(*self.field_at(row, column))

    def is_editable(self, row: int, column: int) -> bool:
        return self.entries[column].write is not None

    def flags(self, index: Index) -> Qt.ItemFlag:
        editable = index.isValid() and self.is_editable(index.row(), index.column())
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable if editable else super().flags(index)

    def cell(self, row: int, column: int, role: int) -> Any:
        roles = (Role.DisplayRole, Role.EditRole, ERROR_ROLE, TONE_ROLE)
        if role not in roles or row >= len(self.members):
            return None
        project, entry, field = self.document.project, self.entries[column], self.field_at(row, column)
        refused = self._refusal if self.refusal and self._refusal and self._refusal[1] == field else None
        if role == ERROR_ROLE:
            return refused[3] if refused else causes(self.faults_at(row, column))
        text = refused[2] if refused else entry.read(project, field)
        if role == TONE_ROLE:
            return None if text else "muted"
        return entry.blank(project, field) if role == Role.DisplayRole and entry.blank and not text else text

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        # A cell that was only opened and closed must not store the rounded text that it shows.
        if role == Role.EditRole and index.row() < len(self.members) and value != index.data(Role.EditRole):
            self.put([[value]], index.row(), index.column(), self.entries[index.column()].change)
        return role == Role.EditRole

    def put(self, cells: Cells, top: int, left: int, description: str) -> None:
        """Type a block of cells, as one step of undo."""
        self.put_each(
            [
                (row, column, text)
                for row, texts in enumerate(cells, top)
                for column, text in enumerate(texts[: len(self.entries) - left], left)
            ],
            description,
        )

    def put_each(self, cells: Sequence[tuple[int, int, str]], description: str) -> None:
        project, refused = self.document.project, None
        for row, column, text in cells:
            if self._grow and row == self.count_in(project):
                project = self._grow(project)
            write, field = self.entries[column].write, self.field_at(row, column)
            if write and row < self.count_in(project) and self.is_editable(row, column):
                try:
                    project = write(project, field, text)
                except InputError as error:
                    refused = (field, text, causes(error.faults))
        self.document.edit(project, description)
        self._refusal = (self.document.project, *refused) if refused else None
        self.refresh()
        self.refused.emit(self.refusal)
