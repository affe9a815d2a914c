"""The three views of a test: its figures, its groups, and the rows that went wrong."""

from functools import lru_cache
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabWidget, QWidget

from screener_core.workflows.report.trial import GROUPS_NOTE
from screener_core.workflows.trial.figures import Line
from screener_core.workflows.trial.results import FIGURE_HEADINGS, Results
from screener_gui.analyst.editing.rows import SteadyRows
from screener_gui.analyst.results import Cell, Column, ResultTable
from screener_gui.plots.picture import one_line
from screener_gui.theme import Tone
from screener_gui.widgets import TONE_ROLE, Notice, TableView, WrappedLabel, clear_layout, column

_STANDINGS: dict[str, tuple[Tone, str]] = {
    "worse": ("error", "warning"),
    "differs": ("warning", "warning"),
    "better": ("clear", "tick"),
}
_MOST_STATEMENTS = 4
FIGURES, GROUPS, WRONG = range(3)


class _WrongRows(SteadyRows):
    """There may be a million, so a row is read only when it comes into view."""

    def __init__(self) -> None:
        super().__init__(["Row"])

    def show_results(self, results: Results) -> None:
        self.show_rows(0)
        self._row = lru_cache(200)(lambda at: results.row(int(results.trial.wrong[at])))
        self.show_titles([one_line(heading) for heading in results.row_headings], numeric=[0])
        self.show_rows(len(results.trial.wrong))

    def cell(self, row: int, column: int, role: int) -> Any:
        if role == TONE_ROLE and column == 0:
            return "muted"
        return one_line(str(self._row(row)[column])) if role == Qt.ItemDataRole.DisplayRole else None


class ResultTabs(QTabWidget):
    def __init__(self) -> None:
        super().__init__(documentMode=True)
        for widget in (self, self.tabBar()):
            widget.setAccessibleName("Results of the test")
        self.tabBar().setDrawBase(False)
        name, *figures, judgement = FIGURE_HEADINGS
        widths = zip(figures, (92, 160, 140, 92), strict=True)
        columns = (Column(heading, width, "figure") for heading, width in widths)
        self.figures = ResultTable("Figures", Column(name), *columns, Column(judgement, 230))
        self.statement, self._note, self._place = Notice(), WrappedLabel(GROUPS_NOTE, "small"), column()
        self.groups: ResultTable | None = None
        by_group = QWidget()
        column(self.statement, (self._place, 1), self._note, margin=8, on=by_group)
        self._rows = _WrongRows()
        self.wrong = TableView("Rows that went wrong", self._rows, row_height=26)
        for tab, title in ((self.figures, "Figures"), (by_group, "By group"), (self.wrong, "")):
            self.addTab(tab, title)

    def show_results(self, results: Results) -> None:
        self.figures.set_rows([_cells(line) for line in results.lines])
        self._show_groups(results)
        self._rows.show_results(results)
        own = (min(200, max(84, 8 * len(heading) + 24)) for heading in results.row_headings[4:])
        self.wrong.set_column_widths(72, 140, 110, 200, *own)
        self.setTabText(WRONG, f"{results.wrong_title} ({len(results.trial.wrong):,})")

    def _show_groups(self, results: Results) -> None:
        clear_layout(self._place)
        self.groups = None
        self._note.setVisible(results.groups is not None)
        if (groups := results.groups) is None:
            advice = "Choose a column under Groups, to see whether the policy treats its groups alike."
            self.statement.show_message(advice, "info")
            self._place.addStretch(1)
            return
        said = "\n".join(groups.statements[:_MOST_STATEMENTS])
        self.statement.show_message(said, "warning" if groups.unequal else "info")
        name, *figures = results.group_headings
        widths = zip(figures, (80, *[180] * len(groups.measures), 106, 100), strict=True)
        self.groups = ResultTable("Groups", Column(name), *(Column(*one, "figure") for one in widths))
        self.groups.set_rows([results.group_texts(group) for group in groups.groups])
        self._place.addWidget(self.groups, 1)


def _cells(line: Line) -> list[Cell | str]:
    tone, icon = _STANDINGS.get(line.standing, ("muted", ""))
    return [*line.texts[:-1], Cell(line.judgement, tone=tone, icon=icon)]
