"""How a data file is read: what was detected, open to correction."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from screener_core.workflows.starting.sheet import HowRead
from screener_core.workflows.tables import DECIMALS, ENCODINGS, SEPARATORS, Corrections
from screener_gui.widgets import STRETCH, ComboBox, Field, TextField, row

_WORDS = {
    "separator": {word.capitalize(): sign for word, sign in SEPARATORS.items()},
    "encoding": ENCODINGS,
    "decimal": {word.capitalize(): sign for word, sign in DECIMALS.items()},
}
_TITLES = {"sheet": "Sheet", "separator": "Separator", "encoding": "Encoding", "decimal": "Decimal mark"}


class CorrectionsBar(QWidget):
    corrected = Signal(object)  # The Corrections that the analyst now wants.

    def __init__(self) -> None:
        super().__init__()
        self._stated = Corrections()
        self.boxes = {key: ComboBox(title) for key, title in _TITLES.items()}
        self._fields = {key: Field(_TITLES[key], box) for key, box in self.boxes.items()}
        for key, box in self.boxes.items():
            box.chosen.connect(partial(self._correct, key))
        self.skip = TextField("Rows to skip at the top", numeric=True)
        self.skip.setMaximumWidth(110)
        self.skip.committed.connect(self._correct_skip)
        row(*self._fields.values(), Field("Rows to skip", self.skip), STRETCH, gap=12, on=self)
        self.show_reading(HowRead(self._stated, ()))

    def show_reading(self, how: HowRead) -> None:
        self._stated, found = how.corrections, how.detected
        for key, words in _WORDS.items():
            stated, used = getattr(how.corrections, key), getattr(found, key, "").removesuffix("-sig")
            names = {value: word for word, value in words.items()}
            unstated = f"{names.get(used, used)} (detected)" if used and not stated else "Detect"
            own = [(stated, stated)] if stated and stated not in names else []
            self.boxes[key].set_choices([(unstated, ""), *words.items(), *own])
            self.boxes[key].set_value(stated)
            self._fields[key].setVisible(key == "decimal" or not how.sheets)
        self.boxes["sheet"].set_choices((name, name) for name in how.sheets)
        self.boxes["sheet"].set_value(found.sheet if found else how.corrections.sheet)
        self._fields["sheet"].setVisible(bool(how.sheets))
        self.skip.set_value("" if how.corrections.skip is None else str(how.corrections.skip))
        self.skip.setPlaceholderText(f"{found.skipped} (detected)" if found else "Detect")

    def _correct(self, key: str, value: object) -> None:
        self._stated = Corrections(**{**vars(self._stated), key: value})
        self.corrected.emit(self._stated)

    def _correct_skip(self, text: str) -> None:
        text = text.strip()
        usable = not text or (text.isdecimal() and len(text) <= 8)
        self.skip.set_error("" if usable else "This must be a whole number of rows.")
        if usable:
            self._stated = replace(self._stated, skip=int(text) if text else None)
            self.corrected.emit(self._stated)
