"""What the supervisor's pages share."""

from dataclasses import dataclass
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from screener_core.model.faults import Fault, InputError
from screener_core.workflows.station.setup import Supervisor
from screener_gui.checkpoint.sheet import Sheet
from screener_gui.checkpoint.shift import Mode, Shift
from screener_gui.checkpoint.station_desk import Action


@dataclass(frozen=True)
class Office:
    """Only the supervisor's sheets hold this, so leaving them locks the station again."""

    shift: Shift
    supervisor: Supervisor

    def sheet(self, title: str, icon: str, back: Action) -> Sheet:
        sheet = self.shift.sheet(title, icon)
        sheet.escape(self.shift.say("Back"), back)
        return sheet

    def show(self, sheet: Sheet, news: str = "") -> None:
        self.shift.show(sheet, Mode.SUPERVISOR)
        sheet.tell(news)

    def file_to_open(self, title: str, pattern: str) -> Path | None:
        kinds = f"{pattern};;{self.shift.say('All files')} (*)"
        name, _ = QFileDialog.getOpenFileName(self.shift.pages, title, "", kinds)
        return Path(name) if name else None

    def file_to_save(self, title: str, suggested: Path) -> Path | None:
        name, _ = QFileDialog.getSaveFileName(self.shift.pages, title, str(suggested))
        return Path(name) if name else None


class NewPassphrase:
    """Typed twice, since a slip cannot be undone."""

    def __init__(self, sheet: Sheet) -> None:
        self._first = sheet.field(sheet.say("New passphrase"), secret=True)
        self._second = sheet.field(sheet.say("The same again"), secret=True)

    def text(self) -> str:
        if self._first.text() != self._second.text():
            self._second.clear()
            raise InputError(Fault("The two passphrases differ."))
        return self._first.text()
