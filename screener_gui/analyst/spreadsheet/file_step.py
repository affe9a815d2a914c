"""Step one: is the file read rightly?"""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QWidget

from screener_core.model.faults import counted, listed
from screener_gui.analyst.editing import files
from screener_gui.analyst.editing.corrections import CorrectionsBar
from screener_gui.analyst.editing.entries import list_text, typed_list
from screener_gui.analyst.spreadsheet.work import Work
from screener_gui.theme import CARD_GAP
from screener_gui.widgets import Card, Field, Notice, TextField, column, row

_MOST_WARNINGS = 4


class FileStep(QWidget):
    title = "File"

    def __init__(self, work: Work) -> None:
        super().__init__()
        self._work = work
        self.bar = CorrectionsBar()
        self.header = QCheckBox("It has a row of headings")
        self.header.setAccessibleName("The file has a row of headings")
        self.missing = TextField("Codes for a missing value", placeholder="Empty, NA and ? always are")
        self.missing.setMinimumWidth(230)
        self.notice, self.codes, self.preview = Notice(), Notice(), files.Preview("First rows of the file")
        form = row((self.bar, 1), Field(self.missing.accessibleName(), self.missing), gap=12)
        how = Card(form, title="How it is read", actions=(self.header,))
        column(how, self.notice, self.codes, (Card(self.preview, padding=6), 1), gap=CARD_GAP, on=self)
        self.first_control: QWidget = self.preview
        self.bar.corrected.connect(work.correct)
        self.header.clicked.connect(work.set_header)
        self.missing.committed.connect(lambda text: work.set_missing(typed_list(text)))

    def summary(self) -> str:
        sheet = self._work.sheet
        if sheet is None or self._work.error:
            return "Correct how the file is read, or cancel and choose another."
        size = f"{counted(len(sheet.table), 'row')} and {counted(len(sheet.columns), 'column')}"
        return f"{size}. Check that each row below is one past item, and each column one thing known of it."

    def refresh(self) -> None:
        work = self._work
        self.missing.set_value(list_text(work.missing))
        if work.reading:
            return
        sheet = None if work.error else work.sheet
        self.bar.show_reading(work.how)
        self.header.setChecked(sheet.header if sheet else work.header is not False)
        self.preview.show_table(sheet.table if sheet else None)
        said = (
            [f"{one.place.capitalize()}: {one.cause}".lstrip(": ") for one in sheet.table.warnings]
            if sheet
            else []
        )
        more = [f"And {len(said) - _MOST_WARNINGS} more."] if len(said) > _MOST_WARNINGS else []
        warnings = "\n".join([*said[:_MOST_WARNINGS], *more])
        self.notice.show_message(work.error or warnings, "error" if work.error else "warning")
        self.codes.clear()
        if codes := sheet.likely_codes[:4] if sheet else []:
            holders = (
                [at for at, one in enumerate(sheet.columns) if set(one.odd) & set(codes)] if sheet else []
            )
            where = listed(map(work.draft.title, holders), 2)
            text = f"{listed(codes)} does not fit the other numbers in {where}. Does it mean missing?"
            declare = partial(work.set_missing, (*work.missing, *codes))
            self.codes.show_message(text, "info", ("Count as missing", declare))
