"""The first rows of an attached file, under the corrections to how it is read."""

from functools import partial
from pathlib import Path

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from screener_core.model.project import Project
from screener_core.workflows.starting.sheet import HowRead, how_read
from screener_core.workflows.tables import Corrections, corrected_name
from screener_gui.analyst.document import Document
from screener_gui.analyst.editing import files
from screener_gui.analyst.editing.corrections import CorrectionsBar
from screener_gui.widgets import column

TITLE = "First rows, and how they are read"


class FirstRows(QWidget):
    """`part` is "records" or "readings"."""

    def __init__(self, document: Document, part: str, preview: files.Preview) -> None:
        super().__init__()
        self._document, self._part = document, part
        self.bar = CorrectionsBar()
        self.bar.setContentsMargins(10, 0, 10, 0)
        column(self.bar, (preview, 1), on=self)
        self._watch = files.FileWatch(self, document, partial(_how_read, part))
        self._watch.found.connect(self._show)
        self.bar.corrected.connect(self._correct)

    def showEvent(self, event: QShowEvent) -> None:
        self._watch.look()

    def _show(self, how: HowRead | None) -> None:
        if how:
            self.bar.show_reading(how)

    def _correct(self, corrections: Corrections) -> None:
        """Whatever else reads the same table follows."""
        project = self._document.project
        if spec := getattr(project, self._part):
            name = corrected_name(self._document.folder, spec.file, corrections)
            for field in project.file_fields:
                project = project.set(field, name) if project.get(field) == spec.file else project
            self._document.edit(project, "Change how the file is read")


def _how_read(part: str, project: Project, folder: Path) -> HowRead | None:
    spec = getattr(project, part)
    return how_read(folder, spec.file) if spec else None
