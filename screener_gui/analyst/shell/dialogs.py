"""The few things that the window has to stop and ask, or tell."""

import re
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths, Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from screener_gui.analyst.document import Document

Choice = QMessageBox.StandardButton

_LAST_FOLDER = "last_folder"
_MOST_LINES = 12


def usual_folder() -> Path:
    """Where the analyst last chose a file, or else their documents."""
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    folders = [Path(str(name)) for name in (QSettings().value(_LAST_FOLDER), documents) if name]
    return next((folder for folder in folders if folder.is_dir()), Path.home())


def suggested_file(document: Document, suffix: str) -> Path:
    """Beside the project and named after it."""
    if document.path:
        return document.path.with_suffix(suffix)
    stem = "-".join(re.findall(r"\w+", document.name.lower()))[:80] or "untitled"
    return (usual_folder() if document.example else document.folder) / f"{stem}{suffix}"


def file_to_open(parent: QWidget, title: str, kinds: str) -> Path | None:
    dialog = QFileDialog(parent, title, str(usual_folder()), f"{kinds};;All files (*)")
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    return _chosen_file(dialog)


def file_to_save(parent: QWidget, title: str, kinds: str, suggested: Path) -> Path | None:
    """A name typed without a suffix gets that of `suggested`."""
    dialog = QFileDialog(parent, title, str(suggested.parent), kinds)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suggested.suffix)
    dialog.selectFile(suggested.name)
    return _chosen_file(dialog)


def folder_to_use(parent: QWidget, title: str, suggested: Path) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, title, str(suggested))
    return Path(name) if name else None


def _chosen_file(dialog: QFileDialog) -> Path | None:
    path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    if path:
        QSettings().setValue(_LAST_FOLDER, str(path.parent))
    return path


def ask_to_save(parent: QWidget, name: str) -> Choice:
    box = _box(parent, QMessageBox.Icon.Question, f"Save the changes to “{name}”?")
    box.setStandardButtons(Choice.Save | Choice.Discard | Choice.Cancel)
    box.button(Choice.Discard).setText("&Don’t save")
    box.button(Choice.Save).setProperty("kind", "filled")
    box.setDefaultButton(Choice.Save)
    return Choice(box.exec())


def ask_to_overwrite(parent: QWidget, path: Path) -> Choice:
    """Yes replaces the file, and Save is for saving under another name."""
    text = f"Another program has changed {path.name} since you opened it. Replacing it loses that change."
    box = _box(parent, QMessageBox.Icon.Warning, text)
    box.setStandardButtons(Choice.Save | Choice.Yes | Choice.Cancel)
    box.button(Choice.Yes).setText("&Replace it")
    box.button(Choice.Save).setText("Save &as…")
    box.button(Choice.Save).setProperty("kind", "filled")
    box.setDefaultButton(Choice.Save)
    return Choice(box.exec())


def tell(parent: QWidget, text: str, icon: QMessageBox.Icon = QMessageBox.Icon.Warning) -> None:
    lines = text.splitlines()
    box = _box(parent, icon, "\n".join(lines[:_MOST_LINES]))
    if len(lines) > _MOST_LINES:
        box.setDetailedText(text)
    box.setStandardButtons(Choice.Ok)
    box.open()


def _box(parent: QWidget, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "Screener", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.finished.connect(box.deleteLater)
    return box
