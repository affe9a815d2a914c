"""A result table in which the selected row is the one in view."""

from collections.abc import Sequence

from PySide6.QtCore import QModelIndex, Signal

from screener_gui.analyst.results.tables import Cell, Column, ResultTable


class MethodChooser(ResultTable):
    chosen = Signal(str)  # By the user alone.

    def __init__(self, name: str, *columns: Column) -> None:
        super().__init__(name, *columns)
        self._methods: Sequence[str] = ()
        self.selectionModel().currentRowChanged.connect(self._announce)

    def show_methods(self, methods: Sequence[str], rows: Sequence[Sequence[Cell | str]], viewed: str) -> None:
        """Rows past the `methods` cannot be chosen."""
        at, scrolled = methods.index(viewed), self.verticalScrollBar().value()
        self._methods = ()  # So that filling and selecting announce nothing.
        self.set_rows(rows, bold=at)
        self.verticalScrollBar().setValue(scrolled)
        self.selectRow(at)
        self._methods = methods

    def _announce(self, index: QModelIndex) -> None:
        if 0 <= index.row() < len(self._methods):
            self.chosen.emit(self._methods[index.row()])
