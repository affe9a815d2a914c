"""The Export menu of a result pane, and the saving of what is chosen from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QWidget

from screener_core.model.faults import InputError
from screener_core.policy.unfold import Branch
from screener_core.workflows.policies import save_export
from screener_core.workflows.tables import table_bytes
from screener_gui.analyst.document import Document
from screener_gui.analyst.shell import dialogs
from screener_gui.jobs import JobRunner
from screener_gui.plots.picture import Picture
from screener_gui.plots.tree import MOST_IN_IMAGE, MOST_IN_PRINT, tree_picture, whole_tree
from screener_gui.widgets import no_mnemonic

_FORMATS = {".png": Picture.png, ".svg": Picture.svg, ".pdf": Picture.pdf}


@dataclass(frozen=True)
class Export:
    """One entry of the menu, such as "Report as PDF…". Either step may raise InputError.

    `prepare` runs first, on a worker thread, and must not touch Qt. `make` gets what it returned, runs on
    the window's thread, and gives the file's contents.
    """

    name: str
    suffix: str
    make: Callable[[Any], bytes]
    prepare: Callable[[], object] = lambda: None

    @property
    def kind(self) -> str:
        return self.suffix.removeprefix(".").upper()


def picture_exports(name: str, picture: Callable[[], Picture]) -> list[Export]:
    """PNG, SVG and PDF. For a chart, pass `chart.picture`."""
    return [Export(name, suffix, partial(_encoded, suffix, lambda _: picture())) for suffix in _FORMATS]


def tree_exports(name: str, root: Branch, title: str, unit: str = "") -> list[Export]:
    draw = partial(tree_picture, title=title, unit=unit)
    limits = {".png": MOST_IN_IMAGE, ".svg": MOST_IN_PRINT, ".pdf": MOST_IN_PRINT}
    return [
        Export(name, suffix, partial(_encoded, suffix, draw), partial(whole_tree, root, most))
        for suffix, most in limits.items()
    ]


def table_exports(name: str, rows: Callable[[], Sequence[Sequence[str | float]]]) -> list[Export]:
    """CSV and XLSX. The first of the `rows` holds the headings."""
    return [Export(name, suffix, partial(_tabled, suffix, rows)) for suffix in (".csv", ".xlsx")]


def _tabled(suffix: str, rows: Callable[[], Sequence[Sequence[str | float]]], _prepared: object) -> bytes:
    headings, *rest = rows()
    return table_bytes([str(one) for one in headings], rest, suffix)


def _encoded(suffix: str, draw: Callable[[Any], Picture], prepared: object) -> bytes:
    return _FORMATS[suffix](draw(prepared))


class ExportMenu(QMenu):
    """Asks `exports` for its entries each time it opens."""

    said = Signal(str)
    failed = Signal(str)

    def __init__(self, document: Document, exports: Callable[[], list[Export]], parent: QWidget) -> None:
        super().__init__(parent)
        self._document, self._exports, self._pane = document, exports, parent
        self.setAccessibleName("Export")
        self.aboutToShow.connect(self._fill)

    def _fill(self) -> None:
        self.clear()
        exports = self._exports()
        for position, export in enumerate(exports):
            if position and export.name != exports[position - 1].name:
                self.addSeparator()
            self.addAction(
                no_mnemonic(f"{export.name} as {export.kind}…"), partial(self._choose_file, export)
            )

    def _choose_file(self, export: Export) -> None:
        suggested = dialogs.suggested_file(self._document, export.suffix)
        # A name of its own, so that a table never lands on the project's data file.
        suggested = suggested.with_stem("-".join([suggested.stem, *export.name.lower().split()]))
        kinds = f"{export.kind} files (*{export.suffix})"
        if (path := dialogs.file_to_save(self._pane, f"Export as {export.kind}", kinds, suggested)) is None:
            return
        if path.suffix.lower() != export.suffix:
            self.failed.emit(f"{path.name} was not written: the name must end in {export.suffix}.")
            return
        self.said.emit(f"Exporting {path.name}…")
        jobs = JobRunner(self)  # One each: a second export must not cancel the first.
        jobs.finished.connect(partial(self._write, export, path))
        jobs.failed.connect(self._take_failure)
        for ended in (jobs.finished, jobs.failed):
            ended.connect(jobs.deleteLater)
        jobs.start(lambda _progress: export.prepare())

    def _write(self, export: Export, path: Path, prepared: object) -> None:
        try:
            save_export(export.make(prepared), path)
        except InputError as error:
            self._take_failure(error)
        else:
            self.said.emit(f"Exported as {path}")

    def _take_failure(self, error: BaseException) -> None:
        self.said.emit("")
        if not isinstance(error, InputError):
            raise error
        self.failed.emit(str(error))
