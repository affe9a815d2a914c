"""A text field that is bound to one value of the project."""

from collections.abc import Callable, Iterable, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QWidget

from screener_core.model.faults import Field, InputError
from screener_gui.analyst.document import Document
from screener_gui.analyst.editing.entries import Entry, causes, list_text, typed_list
from screener_gui.widgets import Button, TextField, no_mnemonic, row
from screener_gui.widgets.buttons import Kind


def menu_button(text: str, menu: QMenu, kind: Kind = "link", name: str = "") -> Button:
    button = Button(text, kind, name=name)
    button.setMenu(menu)
    button.setStyleSheet(
        "QPushButton { padding-right: 22px; } ::menu-indicator { height: 12px; right: 6px; }"
    )
    return button


def list_ticks(
    menu: QMenu, offered: Iterable[str], ticked: Sequence[str], take: Callable[[str], object]
) -> None:
    """Fill a menu with texts to tick. `take` is given the list that results, as it would be typed."""
    menu.clear()
    for text in dict.fromkeys([*offered, *ticked]):
        action = menu.addAction(no_mnemonic(text))
        action.setCheckable(True)
        action.setChecked(text in ticked)
        after = [one for one in ticked if one != text] if text in ticked else [*ticked, text]
        action.triggered.connect(lambda _checked=False, after=after: take(list_text(after)))
    if menu.isEmpty():
        menu.addAction("There is nothing to pick yet").setEnabled(False)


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


class PickField(QWidget):
    """A BoundField for a list, beside a menu in which to tick what `offered` gives."""

    def __init__(self, field: BoundField, offered: Callable[[], Iterable[str]]) -> None:
        super().__init__()
        self.field, self._offered, self.menu = field, offered, QMenu(self)
        self.menu.aboutToShow.connect(self._list)
        row((field, 1), menu_button("Pick", self.menu, name=f"Pick: {field.entry.title}"), gap=2, on=self)
        self.setSizePolicy(field.sizePolicy())
        self.setFocusProxy(field)

    def _list(self) -> None:
        self.field.commit_edit()
        list_ticks(self.menu, self._offered(), typed_list(self.field.text()), self._take)

    def _take(self, text: str) -> None:
        self.field.setText(text)
        self.field.commit_edit()
