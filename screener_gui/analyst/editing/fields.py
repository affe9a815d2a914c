"""A text field that is bound to one value of the project."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu

from screener_core.model.faults import Field, InputError
from screener_gui.analyst.document import Document
from screener_gui.analyst.editing.entries import Entry, causes
from screener_gui.widgets import Button, TextField
from screener_gui.widgets.buttons import Kind


def menu_button(text: str, menu: QMenu, kind: Kind = "link", name: str = "") -> Button:
    button = Button(text, kind, name=name)
    button.setMenu(menu)
    button.setStyleSheet(
        "QPushButton { padding-right: 22px; } ::menu-indicator { height: 12px; right: 6px; }"
    )
    return button


class BoundField(TextField):
    """Edits `entry` of the part of the project that `show_part` names. Its owner calls that on each change.

    A text that the entry refuses stays in view, marked, until the stored value changes.
    """

    refused = Signal(str)

    def __init__(self, document: Document, entry: Entry, *, placeholder: str = "") -> None:
        super().__init__(entry.title, placeholder=placeholder, numeric=entry.numeric)
        self._document, self.entry = document, entry
        self._field: Field = ()
        self._stored = self.refusal = ""
        self.committed.connect(self._store)

    def show_part(self, part: Field) -> None:
        project, field = self._document.project, (*part, self.entry.key)
        stored = self.entry.read(project, field)
        if field != self._field:
            self.setText(stored)
            self.setCursorPosition(0)
        if (field, stored) != (self._field, self._stored):
            self.refusal = ""
        self._field, self._stored = field, stored
        if not self.refusal:
            self.set_value(stored)
        if self.entry.blank:
            self.setPlaceholderText(self.entry.blank(project, field))
        self.set_error(self.refusal or causes(self._document.faults(*field)))

    def release(self) -> None:
        """The part is gone."""
        self._field, self.refusal = (), ""

    def _store(self, text: str) -> None:
        if not (self._field and self.entry.write):
            return
        self.refusal = ""
        try:
            project = self.entry.write(self._document.project, self._field, text)
        except InputError as error:
            self.refusal = causes(error.faults)
        else:
            self._document.edit(project, self.entry.change)
        if self._field:
            self.show_part(self._field[:-1])
        self.refused.emit(self.refusal)
