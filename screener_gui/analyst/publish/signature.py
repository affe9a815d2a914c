"""Choosing the key that signs, making one, and handing out its public half."""

from pathlib import Path

from PySide6.QtCore import QSettings, Qt, Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from screener_core.model.faults import InputError
from screener_core.workflows.publishing import signing
from screener_gui.analyst.shell import dialogs
from screener_gui.jobs import JobRunner
from screener_gui.widgets import STRETCH, Button, Card, ComboBox, Field, Notice, WrappedLabel, column, row

_LAST_KEY = "publish/key"
_ELSEWHERE = "elsewhere"
_UNSIGNED = (
    "Anyone could change an unsigned policy unnoticed. A station marks it “not verified”, "
    "or refuses it if it has trusted keys."
)


class SignatureCard(Card):
    changed = Signal()
    said = Signal(str)

    def __init__(self) -> None:
        self.new_key = Button("New key…", "link", icon="plus", on_click=self._begin_making)
        super().__init__(title="Signature", actions=(self.new_key,))
        self.keys = ComboBox("Key to sign with")
        self.keys.setSizeAdjustPolicy(ComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.export = Button("Public half…", on_click=self._export, name="Export the key’s public half")
        self.passphrase = _secret("Passphrase")
        self.passphrase.setPlaceholderText("Passphrase")
        self._asking = Field("Passphrase", self.passphrase)
        self._asking.label.hide()
        self.meaning, self.problem = WrappedLabel(role="small"), Notice()
        self.meaning.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._choosing, self.maker = QWidget(), KeyMaker()
        column(row((self.keys, 1), self.export), self._asking, self.meaning, on=self._choosing)
        for part in (self._choosing, self.maker, self.problem):
            self.body.addWidget(part)
        self.maker.hide()
        self.maker.ended.connect(self._end_making)
        self.keys.chosen.connect(self._choose)
        last = Path(str(QSettings().value(_LAST_KEY) or ""))
        self._list(last if last.is_file() else None)

    @property
    def key(self) -> Path | None:
        return value if isinstance(value := self.keys.value(), Path) else None

    def is_ready(self) -> bool:
        """Says what is missing, if anything is."""
        if self.maker.isVisibleTo(self):
            self.problem.show_message("Make the key first, or cancel it.")
            return False
        self.refuse("Type this key’s passphrase." if self.key and not self.passphrase.text() else "")
        return not self.key or bool(self.passphrase.text())

    def refuse(self, cause: str) -> None:
        self._asking.set_error(cause)
        if cause:
            self.passphrase.setFocus()
            self.passphrase.selectAll()

    def note_published(self) -> None:
        QSettings().setValue(_LAST_KEY, str(self.key or ""))
        self.passphrase.clear()

    def _list(self, chosen: Path | None) -> None:
        keys = dict.fromkeys([*signing.own_keys(), *([chosen] if chosen else [])])
        named = [(f"Sign with “{key.name}”", key) for key in keys]
        self.keys.set_choices([("Not signed", None), *named, ("A key file elsewhere…", _ELSEWHERE)])
        self.keys.set_value(chosen)
        self.passphrase.clear()
        self.problem.clear()
        self.refuse("")
        for part in (self._asking, self.export):
            part.setVisible(chosen is not None)
        self.meaning.setText(_about(chosen) if chosen else _UNSIGNED)
        self._chosen = chosen
        self.changed.emit()

    def _choose(self, value: object) -> None:
        if value == _ELSEWHERE:
            picked = dialogs.file_to_open(self, "Choose a private key", "Keys (*)")
            # The two halves lie side by side, and the public one is easily picked for the other.
            value = picked.with_suffix("") if picked and picked.suffix == ".pub" else picked or self._chosen
        self._list(value if isinstance(value, Path) else None)

    def _begin_making(self) -> None:
        self.maker.show()
        self.maker.name.setFocus()
        self._choosing.hide()
        self.new_key.setEnabled(False)

    def _end_making(self, made: Path | None) -> None:
        self._choosing.show()
        self.keys.setFocus()
        self.maker.hide()
        self.new_key.setEnabled(True)
        self._list(made or self._chosen)
        if made:
            text = f"Made in {made.parent}. Back it up, and give its public half to each station."
            self.problem.show_message(text, "info")

    def _export(self) -> None:
        if (key := self.key) is None:
            return
        suggested = dialogs.usual_folder() / signing.public_path(key).name
        if target := dialogs.file_to_save(self, "Export the public half", "Public keys (*.pub)", suggested):
            try:
                signing.export_public_key(key, target)
            except InputError as error:
                self.problem.show_message(str(error))
            else:
                self.problem.clear()
                self.said.emit(f"Exported as {target}. Trust it in each station’s settings.")


class KeyMaker(QWidget):
    ended = Signal(object)  # The new key's Path, or None.

    def __init__(self) -> None:
        super().__init__()
        self.name, self.passphrase, self.again = (
            QLineEdit(),
            _secret("New passphrase"),
            _secret("The same again"),
        )
        hint = f"{signing.SHORTEST_PASSPHRASE} characters or more. A lost one cannot be recovered."
        self._fields = {
            "name": Field("Name of the key", self.name),
            "passphrase": Field("New passphrase", self.passphrase, hint=hint),
            "again": Field("The same again", self.again),
        }
        self.make = Button("Make the key", icon="key", on_click=self._make)
        self.cancel = Button("Cancel", name="Cancel making a key", on_click=lambda: self._end(None))
        column(*self._fields.values(), row(self.make, self.cancel, STRETCH), on=self)
        self._jobs = JobRunner(self)
        self._jobs.busy_changed.connect(self._show_busy)
        self._jobs.finished.connect(self._end)
        self._jobs.failed.connect(self._take_failure)
        for one in (self.name, self.passphrase, self.again):
            one.returnPressed.connect(self._go_on)

    def _go_on(self) -> None:
        """Enter leads to the first empty field, and makes the key once there is none."""
        if empty := [one for one in (self.name, self.passphrase, self.again) if not one.text()]:
            empty[0].setFocus()
        else:
            self._make()

    def _make(self) -> None:
        typed = self.name.text(), self.passphrase.text(), self.again.text()
        if not self._jobs.busy:
            self._jobs.start(lambda _progress: signing.new_own_key(*typed))

    def _show_busy(self, busy: bool) -> None:
        self.make.set_text("Making…" if busy else "Make the key")
        self.cancel.setEnabled(not busy)

    def _end(self, made: Path | None) -> None:
        for one in (self.name, self.passphrase, self.again):
            one.clear()
        for field in self._fields.values():
            field.set_error("")
        self.ended.emit(made)

    def _take_failure(self, error: BaseException) -> None:
        if not isinstance(error, InputError):
            raise error
        fault = error.faults[0]
        blamed = str(fault.field[0]) if fault.field else "name"
        for key, field in self._fields.items():
            field.set_error(fault.cause if key == blamed else "")
        self._fields[blamed].setFocus()


def _secret(name: str) -> QLineEdit:
    field = QLineEdit()
    field.setEchoMode(QLineEdit.EchoMode.Password)
    field.setAccessibleName(name)
    return field


def _about(key: Path) -> str:
    try:
        return f"Fingerprint {signing.read_public_key(signing.public_path(key)).fingerprint}"
    except InputError:
        return f"Its public half, {signing.public_path(key).name}, is not beside it."
