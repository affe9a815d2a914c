"""Notices when another program changes the project's file, or one of its data files."""

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QWidget

from screener_core.model.faults import InputError
from screener_core.workflows.autosave import file_version
from screener_gui.analyst.document import Document
from screener_gui.theme import PAGE_MARGIN
from screener_gui.widgets import Button, Notice, row

# Polled, since the system's own watchers lose a file that is saved by renaming, and miss network drives.
_INTERVAL_MS = 2000


class OutsideChanges(QWidget):
    """A strip above the panes, in view only while a change to the project's file is undecided."""

    message = Signal(str)

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self._document = document
        self._data = document.data_versions()
        self._noticed = document.version
        self.notice = Notice()
        self.keep = Button("Keep mine", on_click=self.hide, name="Keep the project as it is in this window")
        row((self.notice, 1), self.keep, on=self).setContentsMargins(PAGE_MARGIN, 12, PAGE_MARGIN, 0)
        self.hide()
        self._timer = QTimer(self, interval=_INTERVAL_MS)
        self._timer.timeout.connect(self.look)
        self._timer.start()
        document.saved.connect(self._settle)

    def look(self) -> None:
        self._look_at_data()
        document = self._document
        if document.path is None or (version := file_version(document.path)) == self._noticed:
            return
        self._noticed = version
        if version == document.version:
            self.hide()
            return
        document.history.resetClean()  # What is in the window is no longer on disk.
        if version is None:
            text = f"{document.path.name} was moved or deleted, or cannot be read. Save to keep this project."
            self.notice.show_message(text, "warning")
        else:
            text = f"Another program has changed {document.path.name}. Reloading replaces what is shown here."
            self.notice.show_message(text, "warning", ("Reload", self._reload))
        self.show()

    def _look_at_data(self) -> None:
        before, self._data = self._data, self._document.data_versions()
        if changed := [path.name for path, now in self._data.items() if before.get(path, now) != now]:
            self._document.recheck()
            self.message.emit(f"{changed[0]} has changed on disk, and was read again.")

    def _reload(self) -> None:
        try:
            self._document.reload()
        except InputError as error:
            text = f"The changed file cannot be opened. {error.faults[0]}"
            self.notice.show_message(text, "error", ("Try again", self._reload))
        else:
            self._settle()

    def _settle(self) -> None:
        self._noticed = self._document.version
        self.hide()
