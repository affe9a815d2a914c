"""The table of every text that an operator reads, beside its translation."""

import csv
import io
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QLocale, Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QLineEdit, QWidget

from screener_core.model.faults import InputError, counted
from screener_core.workflows.publishing import translating
from screener_core.workflows.tables import inert
from screener_gui.analyst.document import Document
from screener_gui.analyst.editing import clipboard_cells, history_buttons
from screener_gui.analyst.editing.grid import SteadyDelegate
from screener_gui.analyst.editing.rows import Role, SteadyRows
from screener_gui.widgets import (
    STRETCH,
    TONE_ROLE,
    Button,
    Card,
    ComboBox,
    ElidedLabel,
    IconButton,
    Notice,
    TableView,
    column,
    commit_edits,
    row,
)
from screener_gui.widgets.cells import Index

_PLACE, _TEXT, _TRANSLATION = range(3)


class TranslationRows(SteadyRows):
    """Translations of texts that have since been reworded come last, so that they can be reused."""

    def __init__(self, document: Document) -> None:
        super().__init__(["Where", "Text", "Translation"])
        self.document, self.language = document, ""
        self.in_use: dict[str, str] = {}
        self.texts: list[str] = []

    @property
    def known(self) -> dict[str, str]:
        return self.document.project.translations.get(self.language, {})

    def refresh(self) -> None:
        if problem := self.document.review.problem:
            self.in_use = translating.texts_of_problem(problem)
        self.texts = list(self.in_use | self.known)
        self.show_rows(len(self.texts))

    def flags(self, index: Index) -> Qt.ItemFlag:
        editable = index.column() == _TRANSLATION and self.language
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable if editable else super().flags(index)

    def cell(self, row: int, column: int, role: int) -> Any:
        if row >= len(self.texts):
            return None
        text = self.texts[row]
        value = (self.in_use.get(text, "No longer used"), text, self.known.get(text, ""))[column]
        if role == TONE_ROLE:
            return "muted" if column == _PLACE or text not in self.in_use else None if value else "warning"
        if role == Role.DisplayRole:
            return value or ("Not translated" if self.language else "")
        return value if role == Role.EditRole else None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if role == Role.EditRole and index.row() < len(self.texts):
            self.put([(self.texts[index.row()], value)], "Translate")
        return role == Role.EditRole

    def put(self, pairs: Sequence[tuple[str, str]], description: str) -> None:
        if self.language:
            self.document.edit(
                translating.with_translated(self.document.project, self.language, pairs), description
            )


class TranslationTable(TableView):
    """Copy gives texts beside translations, for a translator. Paste takes that back, in any order."""

    refused = Signal(str)

    def __init__(self, rows: TranslationRows) -> None:
        super().__init__("Translations", rows)
        self.rows = rows
        self.setItemDelegate(SteadyDelegate(self))
        self.setEditTriggers(self.editTriggers() | TableView.EditTrigger.AnyKeyPressed)
        self.set_column_widths(160, None, None)

    def copy_texts(self, texts: Sequence[str]) -> None:
        copied = io.StringIO()
        writer = csv.writer(copied, delimiter="\t", lineterminator="\n")
        writer.writerows((inert(text), inert(self.rows.known.get(text, ""))) for text in texts)
        QGuiApplication.clipboard().setText(copied.getvalue())

    def paste(self) -> None:
        """One column goes down from the current row. With more, the last two are text and translation."""
        cells, texts = clipboard_cells(), self.rows.texts
        if not self.rows.language:
            self.refused.emit("Add a language first.")
            return
        if all(len(line) == 1 for line in cells):
            below = texts[max(0, self.currentIndex().row()) :]
            pairs = [(text, _plain(line[0])) for text, line in zip(below, cells, strict=False)]
        else:
            by_spelling = {one.strip(): text for text in texts for one in (inert(text), text)}
            found = ((by_spelling.get(line[-2].strip()), line[-1]) for line in cells if len(line) > 1)
            pairs = [(text, _plain(new)) for text, new in found if text is not None]
        self.rows.put([pair for pair in pairs if pair[1].strip()], "Paste translations")
        left = len(cells) - len(pairs)
        self.refused.emit(f"{counted(left, 'pasted row')} matched no text here." if left else "")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        rows = sorted(index.row() for index in self.selectionModel().selectedRows())
        chosen = [self.rows.texts[at] for at in rows]
        if self.state() == TableView.State.EditingState:
            super().keyPressEvent(event)
        elif event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.matches(QKeySequence.StandardKey.Copy):
            self.copy_texts(chosen)
        elif event.key() == Qt.Key.Key_Delete:
            self.rows.put([(text, "") for text in chosen], "Delete translations")
        else:
            if event.text().strip() or event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_F2):
                self.setCurrentIndex(self.currentIndex().siblingAtColumn(_TRANSLATION))
            super().keyPressEvent(event)


class TranslationPage(QWidget):
    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self.rows = document, TranslationRows(document)
        self.table, self.languages, self.code = TranslationTable(self.rows), ComboBox("Language"), QLineEdit()
        self.code.setAccessibleName("Code of a new language")
        self.code.setPlaceholderText("es, fr, pt-BR…")
        self.code.setFixedWidth(116)
        self.add = Button("Add language", on_click=self._add)
        self.remove = IconButton("trash", "Remove this language", on_click=self._remove)
        self.next = Button("Next untranslated", "link", on_click=self._go_to_next)
        copy = IconButton("copy", "Copy all, for a translator", on_click=self._copy_all)
        paste = IconButton("paste", "Paste translations", on_click=self.table.paste)
        self.state, self.problem = ElidedLabel(role="small"), Notice()
        tools = (copy, paste, *history_buttons(document))
        top = row(self.languages, self.remove, self.code, self.add, STRETCH, *tools, gap=4)
        foot = row(10, (self.state, 1), self.next)
        column(top, self.problem, (Card((self.table, 1), foot, padding=6), 1), on=self)
        self.code.returnPressed.connect(self._add)
        self.languages.chosen.connect(self._choose)
        self.table.refused.connect(lambda text: self.problem.show_message(text, "warning"))
        document.changed.connect(self._refresh)
        document.reviewed.connect(self._refresh)
        self._refresh()

    @property
    def missing(self) -> int:
        """The translations still to make, over all languages."""
        languages = self._document.project.translations.values()
        return sum(len(translating.untranslated(self.rows.in_use, one)) for one in languages)

    def _refresh(self) -> None:
        codes = list(self._document.project.translations)
        if self.rows.language not in codes:
            self.rows.language = codes[0] if codes else ""
        self.languages.set_choices((_language_name(code), code) for code in codes)
        self.languages.set_value(self.rows.language)
        self.rows.refresh()
        left, total = len(translating.untranslated(self.rows.in_use, self.rows.known)), len(self.rows.in_use)
        for part in (self.languages, self.remove):
            part.setVisible(bool(codes))
        self.next.setEnabled(bool(codes and left))
        if not codes:
            self.state.setText("Add a language to translate these texts for its operators.")
        elif left:
            self.state.setText(f"{left} of {total} not translated. Operators see those as they are.")
        else:
            self.state.setText(f"All {total} texts are translated.")
        self.changed.emit()

    def _choose(self, code: str) -> None:
        commit_edits(self.table)
        self.rows.language = code
        self._refresh()

    def _add(self) -> None:
        try:
            code = translating.language_code(self.code.text())
        except InputError as error:
            self.problem.show_message(error.faults[0].cause)
            self.code.setFocus()
            return
        self.problem.clear()
        self.code.clear()
        self._document.edit(translating.with_translated(self._document.project, code, []), "Add language")
        self._choose(code)
        self._go_to_next()

    def _remove(self) -> None:
        commit_edits(self.table)
        project = translating.without_language(self._document.project, self.rows.language)
        self._document.edit(project, "Remove language")

    def _copy_all(self) -> None:
        self.table.copy_texts(self.rows.texts)

    def _go_to_next(self) -> None:
        left = set(translating.untranslated(self.rows.in_use, self.rows.known))
        rows, now = (
            [at for at, text in enumerate(self.rows.texts) if text in left],
            self.table.currentIndex().row(),
        )
        if rows:
            self.table.setFocus()
            at = next((at for at in rows if at > now), rows[0])
            self.table.setCurrentIndex(self.rows.index(at, _TRANSLATION))


def _language_name(code: str) -> str:
    language = QLocale(code).language()
    return code if language == QLocale.Language.C else f"{QLocale.languageToString(language)} ({code})"


def _plain(cell: str) -> str:
    """Without the apostrophe that copying put before a text that looks like a formula."""
    return cell[1:] if inert(cell[1:]) == cell else cell
