"""The analyst's window. It opens, saves and closes projects, and never drops unsaved work without asking."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QEvent, QMimeData, QSettings, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget
from shiboken6 import isValid

from screener_core.model.faults import InputError
from screener_core.model.project import Project
from screener_core.workflows.autosave import discard
from screener_core.workflows.packing import PACK_SUFFIX, pack, unpack
from screener_core.workflows.policies import POLICY_SUFFIX
from screener_core.workflows.projects import PROJECT_SUFFIX, open_project
from screener_gui.analyst.document import Document
from screener_gui.analyst.shell import autosave, dialogs, recent
from screener_gui.analyst.shell.appearance import restore_mode
from screener_gui.analyst.shell.dialogs import Choice
from screener_gui.analyst.shell.examples import is_example
from screener_gui.analyst.shell.menus import Menus
from screener_gui.analyst.shell.start import StartScreen
from screener_gui.analyst.shell.status import StatusBar
from screener_gui.jobs import JobRunner

if TYPE_CHECKING:
    from screener_gui.analyst.shell.desk import Desk
    from screener_gui.analyst.spreadsheet.steps import Steps
    from screener_gui.checkpoint.window import CheckpointWindow

_PACKS = f"Packed projects (*{PACK_SUFFIX})"
_PROJECTS = f"Screener projects (*{PROJECT_SUFFIX})"
_SPREADSHEET_SUFFIXES = (".csv", ".tsv", ".txt", ".data", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")
_FIRST_SIZE = QSize(1366, 768)
_GEOMETRY = "analyst_geometry"


class AnalystWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        restore_mode()
        self.desk: Desk | None = None
        self.steps: Steps | None = None
        self.checkpoints: list[CheckpointWindow] = []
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
        self.start.recovery_wanted.connect(self.recover)
        self._packer = JobRunner(self)  # Each of its jobs returns what the window does next.
        self._packer.finished.connect(lambda afterwards: afterwards())
        self._packer.failed.connect(self._take_packing_failure)
        self._restore_size()
        self._refresh()

    def new_project(self) -> None:
        if self._may_leave():
            self._begin(Document(Project(), dialogs.usual_folder()))

    def choose_project(self) -> None:
        if path := dialogs.file_to_open(self, "Open a project", f"{_PROJECTS};;{_PACKS}"):
            self.open_file(path)

    def choose_pack(self) -> None:
        if path := dialogs.file_to_open(self, "Open a packed project", _PACKS):
            self._unpack(path)

    def choose_spreadsheet(self) -> None:
        kinds = " ".join(f"*{suffix}" for suffix in _SPREADSHEET_SUFFIXES)
        if path := dialogs.file_to_open(self, "Choose a file of past items", f"Spreadsheets ({kinds})"):
            self._start_from_spreadsheet(path)

    def open_file(self, path: Path) -> None:
        """A project, packed or not, a spreadsheet to start one from, or a policy for the checkpoint."""
        path, suffix = path.absolute(), path.suffix.lower()
        if suffix == POLICY_SUFFIX:
            self.open_checkpoint(path)
        elif path.name.lower().endswith(PACK_SUFFIX):
            self._unpack(path)
        elif suffix in _SPREADSHEET_SUFFIXES:
            self._start_from_spreadsheet(path)
        else:
            self._open_project(path)

    def open_checkpoint(self, policy: Path | None = None) -> None:
        """One that is already open takes the policy, since a second would find the journal locked."""
        from screener_gui.checkpoint.window import CheckpointWindow

        self.checkpoints = [one for one in self.checkpoints if isValid(one) and one.isVisible()]
        if not self.checkpoints:
            self.checkpoints = [CheckpointWindow(policy)]
            self.checkpoints[0].setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        elif policy:
            self.checkpoints[0].open_policy(policy)
        (checkpoint,) = self.checkpoints
        checkpoint.setWindowState(checkpoint.windowState() & ~Qt.WindowState.WindowMinimized)
        checkpoint.show()
        checkpoint.raise_()
        checkpoint.activateWindow()

    def recover(self, copy: Path) -> None:
        if (work := autosave.left_behind().get(copy)) and self._may_leave():
            self._begin(autosave.recovered(work))
            if self.keep_work():
                discard(copy)
            self.status.say("Your work is back. It is not saved yet.")

    def keep_work(self) -> bool:
        """Whether there is unsaved work that now has a copy. The crash handler calls this too."""
        return self.desk is not None and self.desk.autosave.keep()

    def pack(self) -> None:
        if self.desk is None:
            return
        document = self.desk.document
        document.finish_typing()
        suggested = dialogs.suggested_file(document, PACK_SUFFIX)
        if path := dialogs.file_to_save(self, "Pack the project with its data", _PACKS, suggested):
            project, folder = document.project.but(name=document.name), document.folder
            comments = document.path or document.example

            def work(_progress: object) -> Callable[[], None]:
                pack(project, folder, path, comments_from=comments)
                return partial(self.status.say, f"Packed as {path}")

            self.status.say("Packing…")
            self._packer.start(work)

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
            self.start.end_offers()
            self._packer.shutdown()
            self._clear_desk()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        # The analyst may be coming back from editing a file.
        returned = event.type() == QEvent.Type.ActivationChange and self.isActiveWindow()
        if returned and self.desk:
            self.desk.outside.look()
        elif returned and self.steps:
            self.steps.work.read_if_changed()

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
            from screener_gui.analyst.spreadsheet.steps import Steps

            self._clear_desk()
            self.steps = steps = Steps(path.absolute())
            self._pages.setCurrentIndex(self._pages.addWidget(steps))
            steps.made.connect(self._begin_made)
            steps.cancelled.connect(self.close_project)
            steps.file.first_control.setFocus()
            self._refresh()

    def _begin_made(self, project: Project, folder: Path) -> None:
        document = Document(project, folder)
        document.history.resetClean()
        self._begin(document, lambda desk: desk.show_next_step())

    def _unpack(self, path: Path) -> None:
        if into := dialogs.folder_to_use(self, f"Choose where to unpack {path.name}", path.parent):
            self.status.say("Unpacking…")
            self._packer.start(lambda _progress: partial(self._open_unpacked, unpack(path, into)))

    def _open_unpacked(self, path: Path) -> None:
        self._open_project(path)
        self.status.say(f"Unpacked into {path.parent}")

    def _take_packing_failure(self, error: BaseException) -> None:
        self.status.say("")
        if not isinstance(error, InputError):
            raise error
        dialogs.tell(self, str(error))

    def _save_to(self, document: Document, path: Path) -> bool:
        if is_example(path):
            dialogs.tell(self, "The examples are kept as they are. Save your copy in another folder.")
            return False
        if document.would_overwrite(path) and (choice := dialogs.ask_to_overwrite(self, path)) != Choice.Yes:
            return choice == Choice.Save and self.save_as()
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
        steps, self.steps = self.steps, None
        if steps:
            steps.shutdown()
            self._pages.removeWidget(steps)
            steps.deleteLater()
        desk, self.desk = self.desk, None
        if desk:
            desk.changed.disconnect(self._refresh)
            self._pages.removeWidget(desk)
            desk.workspace.close()
            desk.autosave.forget()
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
    known = (PROJECT_SUFFIX, PACK_SUFFIX, POLICY_SUFFIX, *_SPREADSHEET_SUFFIXES)
    return paths[0] if len(paths) == 1 and paths[0].name.lower().endswith(known) else None
