"""The analyst's window. It opens, saves and closes projects, and never drops unsaved work without asking."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QEvent, QMimeData, QSettings, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QWidget
from shiboken6 import isValid

from screener_core.model.faults import InputError
from screener_core.model.project import Project, RecordsSpec
from screener_core.workflows.policies import POLICY_SUFFIX
from screener_core.workflows.projects import PROJECT_SUFFIX, open_project
from screener_gui.analyst.document import Document
from screener_gui.analyst.shell import dialogs, recent
from screener_gui.analyst.shell.appearance import restore_mode
from screener_gui.analyst.shell.dialogs import Choice
from screener_gui.analyst.shell.examples import is_example
from screener_gui.analyst.shell.menus import Menus
from screener_gui.analyst.shell.start import StartScreen
from screener_gui.analyst.shell.status import StatusBar

if TYPE_CHECKING:
    from screener_gui.analyst.shell.desk import Desk

_PROJECTS = f"Screener projects (*{PROJECT_SUFFIX})"
_SPREADSHEET_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_FIRST_SIZE = QSize(1366, 768)
_GEOMETRY = "analyst_geometry"


class AnalystWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        restore_mode()
        self.desk: Desk | None = None
        self.checkpoints: list[QWidget] = []
        self.start = StartScreen()
        self.status = StatusBar()
        self._pages = QStackedWidget()
        self._pages.addWidget(self.start)
        self._menus = Menus(self)
        self.setCentralWidget(self._pages)
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)
        self.start.new_wanted.connect(self.new_project)
        self.start.open_wanted.connect(self.choose_project)
        self.start.spreadsheet_wanted.connect(self.choose_spreadsheet)
        self.start.project_chosen.connect(self.open_file)
        self._restore_size()
        self._refresh()

    def new_project(self) -> None:
        if self._may_leave():
            self._begin(Document(Project(), dialogs.usual_folder()))

    def choose_project(self) -> None:
        if path := dialogs.file_to_open(self, "Open a project", _PROJECTS):
            self.open_file(path)

    def choose_spreadsheet(self) -> None:
        kinds = " ".join(f"*{suffix}" for suffix in _SPREADSHEET_SUFFIXES)
        if path := dialogs.file_to_open(self, "Choose a file of past answers", f"Spreadsheets ({kinds})"):
            self._start_from_spreadsheet(path)

    def open_file(self, path: Path) -> None:
        """A project, a spreadsheet to start one from, or a policy for the checkpoint."""
        path, suffix = path.absolute(), path.suffix.lower()
        if suffix == POLICY_SUFFIX:
            self.open_checkpoint(path)
        elif suffix in _SPREADSHEET_SUFFIXES:
            self._start_from_spreadsheet(path)
        else:
            self._open_project(path)

    def open_checkpoint(self, policy: Path | None = None) -> None:
        from screener_gui.checkpoint.window import CheckpointWindow

        checkpoint = CheckpointWindow(policy)
        checkpoint.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.checkpoints = [*filter(isValid, self.checkpoints), checkpoint]
        checkpoint.show()

    def save(self) -> bool:
        if self.desk and self.desk.document.path:
            return self._save_to(self.desk.document, self.desk.document.path)
        return self.save_as()

    def save_as(self) -> bool:
        if self.desk is None:
            return False
        document = self.desk.document
        document.finish_typing()
        suggested = dialogs.suggested_file(document, PROJECT_SUFFIX)
        path = dialogs.file_to_save(self, "Save the project", _PROJECTS, document.path or suggested)
        return path is not None and self._save_to(document, path)

    def close_project(self) -> None:
        if self._may_leave():
            self._clear_desk()
            self.start.setFocus()
            self._refresh()

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(self._may_leave())
        if event.isAccepted():
            QSettings().setValue(_GEOMETRY, self.saveGeometry())
            self._clear_desk()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        # The analyst may be coming back from editing a data file.
        returned = event.type() == QEvent.Type.ActivationChange and self.isActiveWindow()
        if returned and self.desk and self.desk.document.project.file_fields:
            self.desk.document.recheck()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dragged_file(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if path := _dragged_file(event.mimeData()):
            event.acceptProposedAction()
            # A prompt during the drop would freeze the program that the file came from.
            QTimer.singleShot(0, self, partial(self.open_file, path))

    def _open_project(self, path: Path) -> None:
        # Read before the prompt, so that a bad file costs nothing, and after it, which may have saved it.
        if self._read(path) is None or not self._may_leave() or (project := self._read(path)) is None:
            return
        if is_example(path):
            self._begin(Document(project, path.parent, example=path), lambda desk: desk.solve())
        else:
            recent.remember(path)
            self._begin(Document(project, path.parent, path))

    def _read(self, path: Path) -> Project | None:
        try:
            return open_project(path)
        except InputError as error:
            text = f"This project cannot be opened.\n\n{error}"
        if path in recent.recent_projects() and not os.path.lexists(path):
            recent.forget(path)
            self.start.list_recent()
            text += (
                "\n\nIt may have been moved or deleted, and is no longer listed among the recent projects."
            )
        dialogs.tell(self, text)
        return None

    def _start_from_spreadsheet(self, path: Path) -> None:
        if self._may_leave():
            document = Document(Project(), path.parent)
            document.set(("records",), RecordsSpec(file=path.name), f"Attach {path.name}")
            self._begin(document, lambda desk: desk.show_pane("data"))

    def _save_to(self, document: Document, path: Path) -> bool:
        if is_example(path):
            dialogs.tell(self, "The examples are kept as they are. Save your copy in another folder.")
            return False
        try:
            document.save(path)
        except InputError as error:
            way_out = "Your work is still open. Use File › Save as to keep it somewhere else."
            dialogs.tell(self, f"The project was not saved.\n\n{error}\n\n{way_out}")
            return False
        recent.remember(path)
        self.status.say(f"Saved as {path}")
        return True

    def _may_leave(self) -> bool:
        if self.desk is None:
            return True
        document = self.desk.document
        document.finish_typing()
        if not document.modified:
            return True
        choice = dialogs.ask_to_save(self, document.name)
        return self.save() if choice == Choice.Save else choice == Choice.Discard

    def _begin(
        self, document: Document, show: Callable[["Desk"], None] = lambda desk: desk.show_first_pane()
    ) -> None:
        # The panes load with the first project, so that the start screen does not wait for them.
        from screener_gui.analyst.shell.desk import Desk

        self._clear_desk()
        self.desk = desk = Desk(document)
        self._pages.setCurrentIndex(self._pages.addWidget(desk))
        desk.workspace.message.connect(self.status.say)
        desk.workspace.checkpoint_wanted.connect(self.open_checkpoint)
        desk.changed.connect(self._refresh)
        show(desk)
        self._refresh()

    def _clear_desk(self) -> None:
        desk, self.desk = self.desk, None
        if desk:
            desk.changed.disconnect(self._refresh)
            self._pages.removeWidget(desk)
            desk.workspace.close()
            desk.deleteLater()
            self.status.say("")

    def _refresh(self) -> None:
        document = self.desk.document if self.desk else None
        # Qt puts its mark for unsaved work at "[*]", and shows that text itself where it is doubled.
        name = document.name.replace("[*]", "[*][*]") if document else ""
        self.setWindowTitle(f"{name}[*] – Screener" if document else "Screener")
        self.setWindowModified(bool(document and document.modified))
        self.status.describe(self.desk.workspace if self.desk else None)
        self._menus.refresh()

    def _restore_size(self) -> None:
        stored = QSettings().value(_GEOMETRY)
        if not (isinstance(stored, QByteArray) and self.restoreGeometry(stored)):
            title_bar = QSize(0, 40)
            self.resize(_FIRST_SIZE.boundedTo(self.screen().availableSize() - title_bar))


def _dragged_file(dragged: QMimeData) -> Path | None:
    paths = [Path(url.toLocalFile()) for url in dragged.urls() if url.isLocalFile()]
    known = (PROJECT_SUFFIX, POLICY_SUFFIX, *_SPREADSHEET_SUFFIXES)
    return paths[0] if len(paths) == 1 and paths[0].suffix.lower() in known else None
