"""The table that every pane uses."""

from PySide6.QtCore import QAbstractItemModel, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QHeaderView, QTableView

from screener_gui.widgets.cells import CellDelegate


class TableView(QTableView):
    """Hairlines between rows and no grid. Rows are 26 pixels high in results, and 32 to 40 in editors."""

    def __init__(self, name: str, model: QAbstractItemModel | None = None, *, row_height: int = 32) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setItemDelegate(CellDelegate(self))
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)  # Tab must be able to leave the table.
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self._style_headers(row_height)
        if model is not None:
            if QObject.parent(model) is None:
                model.setParent(self)
            self.setModel(model)

    def set_column_widths(self, *widths: int | None) -> None:
        """Widths in pixels, from the first column on. Columns given None share the room that is left."""
        header = self.horizontalHeader()
        header.setStretchLastSection(None not in widths)
        for position, width in enumerate(widths[: header.count()]):
            if width is None:
                header.setSectionResizeMode(position, QHeaderView.ResizeMode.Stretch)
            else:
                header.setSectionResizeMode(position, QHeaderView.ResizeMode.Interactive)
                header.resizeSection(position, width)

    def height_for_rows(self, rows: int) -> int:
        """The height at which that many rows show without scrolling."""
        self.ensurePolished()
        header = self.horizontalHeader()
        heading = 0 if header.isHidden() else header.sizeHint().height()
        return heading + rows * self.verticalHeader().defaultSectionSize() + 2 * self.frameWidth()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter opens an editable cell, as F2 does."""
        enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        editable = bool(self.currentIndex().flags() & Qt.ItemFlag.ItemIsEditable)
        allowed = bool(self.editTriggers() & QTableView.EditTrigger.EditKeyPressed)
        if enter and editable and allowed and self.state() != QTableView.State.EditingState:
            self.edit(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def _style_headers(self, row_height: int) -> None:
        rows, columns = self.verticalHeader(), self.horizontalHeader()
        rows.hide()
        rows.setMinimumSectionSize(row_height)
        rows.setDefaultSectionSize(row_height)
        columns.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        columns.setHighlightSections(False)
        columns.setStretchLastSection(True)
        columns.setTextElideMode(Qt.TextElideMode.ElideRight)
