"""Step three: what each test costs, and the two facts about the site that no file holds."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from screener_core.model.editing import Cells
from screener_core.model.faults import InputError
from screener_core.workflows.starting.checks import is_cost, threats_in
from screener_core.workflows.starting.costs import Price, load_prices, prices_in, with_prices
from screener_core.workflows.starting.draft import Draft, Role
from screener_core.workflows.words import percent
from screener_gui.analyst.editing import clipboard_cells
from screener_gui.analyst.shell import dialogs
from screener_gui.analyst.spreadsheet.table import DraftRows, DraftTable, show_concern
from screener_gui.analyst.spreadsheet.work import Work
from screener_gui.jobs import JobRunner
from screener_gui.theme import CARD_GAP
from screener_gui.widgets import (
    ERROR_ROLE,
    STRETCH,
    TONE_ROLE,
    Button,
    Card,
    Field,
    Notice,
    TextField,
    column,
    commit_edits,
    row,
    scrolling,
)

NAME, VALUES, COST, SETUP, SETUP_COST = range(5)
_LISTS = "Lists of costs (*.cost *.expense *.csv *.tsv *.txt *.xlsx *.xls *.ods)"
_LIST_HELP = "A name and a cost on each row. The name and cost of a shared set-up may follow."
_FIELDS = {
    "inspection_cost": ("Cost of a full inspection", "", "What follows deny, in the same unit as the tests."),
    "threat_prior": ("Share of threats among real items", "Such as 2%", ""),
    "miss_rate": ("Share of threats that may be missed", "Optional, such as 5%", ""),
    "unit": ("Unit of the costs", "Such as dollars or minutes", ""),
    "name": ("Name of the project", "", ""),
}


class _Rows(DraftRows):
    editable = (COST, SETUP, SETUP_COST)

    def __init__(self, work: Work) -> None:
        super().__init__(
            work, ["Name", "Values", "Own cost", "Shared set-up", "Set-up cost"], [COST, SETUP_COST]
        )

    def cell(self, row: int, column: int, role: int) -> Any:
        sheet, draft = self.work.sheet, self.work.draft
        if sheet is None or row >= len(self.shown) or (at := self.shown[row]) >= len(draft.uses):
            return None
        use = draft.uses[at]
        text = (draft.title(at), sheet.columns[at].summary, use.cost, use.setup, draft.setup_cost(use.setup))[
            column
        ]
        if role == ERROR_ROLE and (column == COST or (column == SETUP_COST and use.setup)):
            flagged = (
                text or column == SETUP_COST or any(at in one.columns for one in self.work.about("costs"))
            )
            return "This needs a number, 0 or more." if flagged and not is_cost(text) else None
        if role == TONE_ROLE:
            return "muted" if column == VALUES or not text else None
        if role == Qt.ItemDataRole.DisplayRole:
            return text or ("No cost" if column == COST else "")
        return text if role == Qt.ItemDataRole.EditRole else None

    def typed(self, draft: Draft, at: int, column: int, text: str) -> Draft:
        if column != SETUP_COST:
            return draft.with_use(at, **{"cost" if column == COST else "setup": text})
        if not (draft.uses[at].setup or text):
            return draft
        setup = draft.uses[at].setup or "Set-up"
        return draft.with_use(at, setup=setup).with_setup_cost(setup, text)


class CostsStep(QWidget):
    title = "Costs"

    def __init__(self, work: Work) -> None:
        super().__init__()
        self._work, self._insisting = work, False
        self.table, self.news, self.notice = DraftTable("Costs", _Rows(work)), Notice(), Notice()
        self.table.set_column_widths(230, None, 110, 150, 110)
        self.load = Button("Load costs…", icon="folder", on_click=self._choose_list, tooltip=_LIST_HELP)
        self.paste = Button("Paste costs", icon="paste", on_click=self._paste, tooltip=_LIST_HELP)
        self.as_in_file = Button("", "link", on_click=self._take_share_of_file)
        self.inputs = {key: TextField(title, placeholder=blank) for key, (title, blank, _) in _FIELDS.items()}
        self.fields = {
            key: Field(title, self.inputs[key], hint=hint) for key, (title, _, hint) in _FIELDS.items()
        }
        for key, typing in self.inputs.items():
            typing.committed.connect(partial(self._store, key))
        inspection, prior, *others = self.fields.values()
        form = QWidget()
        column(inspection, column(prior, self.as_in_file, gap=0), *others, STRETCH, gap=10, on=form)
        side = Card(scrolling(form), title="Your site")
        side.setFixedWidth(330)
        note = "A set-up, such as drawing blood, is paid once for all that share it."
        tests = Card(self.table, title="Each test", note=note, actions=(self.paste, self.load), padding=6)
        left = column((tests, 1), self.news, self.notice, gap=CARD_GAP)
        row((left, 1), side, gap=CARD_GAP, on=self)
        self.first_control: QWidget = self.table
        self.table.pasted.connect(self._take_cells)
        self.loader = JobRunner(self)
        self.loader.finished.connect(self._take_prices)
        self.loader.failed.connect(self._take_failure)

    def summary(self) -> str:
        return (
            "What each test and a full inspection cost, and how common threats are. All can be changed later."
        )

    def refresh(self) -> None:
        work, draft = self._work, self._work.draft
        self.table.rows.show_columns(draft.tests)
        if not self.table.currentIndex().isValid():
            self.table.setCurrentIndex(self.table.rows.index(0, COST))
        show_concern(self.notice, work, next(iter(work.about("costs")), None))
        for key, field in self.fields.items():
            self.inputs[key].set_value(getattr(draft, key))
            due = self._insisting or getattr(draft, key)
            field.set_error(next((one.text for one in work.about(key) if due), ""))
        self.fields["miss_rate"].setVisible(bool(draft.having(Role.SENSOR)))
        self.as_in_file.set_text(f"Use the file’s {self._share_in_file()}, if it is typical")
        self.as_in_file.setVisible(bool(self._share_in_file()))

    def insist(self) -> None:
        """Mark what is still empty, and go to the first thing to settle."""
        self._insisting = True
        self.refresh()
        if unpriced := [at for one in self._work.about("costs") for at in one.columns]:
            self.table.setCurrentIndex(self.table.rows.index(self._work.draft.tests.index(unpriced[0]), COST))
        first = next(one for one in self._work.concerns if one.blocks)
        self.inputs.get(first.about, self.table).setFocus()

    def _share_in_file(self) -> str:
        threats, known = threats_in(self._work.sheet, self._work.draft) if self._work.sheet else (0, 0)
        return percent(threats / known).lstrip("<>") if threats else ""

    def _take_share_of_file(self) -> None:
        self._store("threat_prior", self._share_in_file())

    def _store(self, key: str, text: str) -> None:
        changes: dict[str, Any] = {key: text.strip()}
        self._work.say(replace(self._work.draft, **changes))

    def _choose_list(self) -> None:
        commit_edits(self)
        if path := dialogs.file_to_open(self, "Choose a list of costs", _LISTS):
            self.loader.start(lambda _progress: load_prices(path))

    def _paste(self) -> None:
        commit_edits(self)
        self._take_cells(clipboard_cells())

    def _take_cells(self, cells: Cells) -> None:
        """Bare values fill the current column, and a single one all the selected rows. Others are a list."""
        rows, naming = self.table.chosen_rows() or [0], self.table.currentIndex().column() == SETUP
        if cells and all(len(one) == 1 and (naming or is_cost(one[0] or "0")) for one in cells):
            texts = [one[0] for one in cells]
            filled = [(at, texts[0]) for at in rows] if len(texts) == 1 else list(enumerate(texts, rows[0]))
            self.table.rows.put(filled, max(COST, self.table.currentIndex().column()))
            return
        try:
            self._take_prices(prices_in(cells))
        except InputError as error:
            self._take_failure(error)

    def _take_prices(self, prices: list[Price]) -> None:
        draft, news = with_prices(self._work.draft, prices)
        self._work.say(draft)
        self.news.show_message(news, "info")

    def _take_failure(self, error: BaseException) -> None:
        if not isinstance(error, InputError):
            raise error
        self.news.show_message(str(error))
