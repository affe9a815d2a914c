"""The Export menu of a result pane, and the saving of what is chosen from it."""

import math
import re
import time
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QMenu, QWidget

from screener_core.model.faults import InputError
from screener_core.policy.unfold import Branch
from screener_core.workflows.findings import Finding
from screener_core.workflows.policies import save_export
from screener_core.workflows.tables import table_bytes
from screener_core.workflows.words import amount
from screener_gui.analyst.document import Document
from screener_gui.analyst.results.tables import ResultTable
from screener_gui.analyst.shell import dialogs
from screener_gui.jobs import JobRunner
from screener_gui.plots.picture import Picture
from screener_gui.plots.tree import MOST_IN_IMAGE, MOST_IN_PRINT, tree_picture, whole_tree
from screener_gui.widgets import no_mnemonic

_FORMATS = {".png": Picture.png, ".svg": Picture.svg, ".pdf": Picture.pdf}
_SECONDS_AT_A_TIME = 0.02
_SAVED_AT_ONCE = 2_000_000

Making = Generator[Callable[[], object] | None, Any, bytes]
"""Long work on the window's thread. It yields None to pause, or a function to have it run on a worker."""


@dataclass(frozen=True)
class Export:
    """One entry of the menu, such as "Report as PDF…". Either step may raise InputError.

    `prepare` runs first, on a worker thread, and must not touch Qt. `make` gets what it returned, runs on
    the window's thread, and gives the file's contents. A report on the pane takes in each `picture`, each
    table as it is `shown`, and the `tree` with its unit.
    """

    name: str
    suffix: str
    make: Callable[[Any], bytes | Making]
    prepare: Callable[[], object] = lambda: None
    picture: Callable[[], Picture] | None = None
    shown: Callable[[], Finding] | None = None
    tree: tuple[Branch, str] | None = None

    @property
    def kind(self) -> str:
        return self.suffix.removeprefix(".").upper()


def picture_exports(name: str, picture: Callable[[], Picture]) -> list[Export]:
    """PNG, SVG and PDF. For a chart, pass `chart.picture`."""
    return [
        Export(name, suffix, partial(_encoded, suffix, lambda _: picture()), picture=picture)
        for suffix in _FORMATS
    ]


def tree_exports(name: str, root: Branch, title: str, unit: str = "") -> list[Export]:
    draw = partial(tree_picture, title=title, unit=unit)
    limits = {".png": MOST_IN_IMAGE, ".svg": MOST_IN_PRINT, ".pdf": MOST_IN_PRINT}
    return [
        Export(
            name, suffix, partial(_encoded, suffix, draw), partial(whole_tree, root, most), tree=(root, unit)
        )
        for suffix, most in limits.items()
    ]


def table_exports(name: str, rows: Callable[[], Sequence[Sequence[str | float]]]) -> list[Export]:
    """CSV and XLSX. The first of the `rows` holds the headings."""
    return [Export(name, suffix, partial(_tabled, suffix, rows)) for suffix in (".csv", ".xlsx")]


def shown_exports(
    name: str, table: ResultTable, rows: Callable[[], Sequence[Sequence[str | float]]] | None = None
) -> list[Export]:
    """For a table that belongs in the report too. Its files hold the `rows`, or else what it shows."""
    return reporting(table_exports(name, rows or partial(_filled, table)), **{name: table})


def reporting(exports: list[Export], **tables: ResultTable | Sequence[Sequence[str | float]]) -> list[Export]:
    """The same exports. Those with these names bring their tables into the report."""

    def shown(name: str) -> Finding:
        table = tables[name]
        cells = _filled(table) if isinstance(table, ResultTable) else table
        headings, *rows = (
            tuple(one if isinstance(one, str) else _figure(one) for one in row) for row in cells
        )
        return Finding(name, (), headings, tuple(rows))

    return [replace(one, shown=partial(shown, one.name)) if one.name in tables else one for one in exports]


def _figure(value: float) -> str:
    return amount(value) if math.isfinite(value) else ""


def _filled(table: ResultTable) -> list[tuple[str, ...]]:
    """Without the columns that show no text."""
    every = enumerate(zip(*table.texts(), strict=True))
    columns = [texts for at, texts in every if any(texts[1:]) and not table.isColumnHidden(at)]
    return list(zip(*columns, strict=True)) or [()]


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
        suggested = suggested.with_stem("-".join([suggested.stem, *re.findall(r"\w+", export.name.lower())]))
        kinds = f"{export.kind} files (*{export.suffix})"
        if (path := dialogs.file_to_save(self._pane, f"Export as {export.kind}", kinds, suggested)) is None:
            return
        if path.suffix.lower() != export.suffix:
            self.failed.emit(f"{path.name} was not written: the name must end in {export.suffix}.")
            return
        self.said.emit(f"Exporting {path.name}…")
        saving = _Saving(_exported(export, path), self)  # One each: a second must not cancel the first.
        saving.done.connect(partial(self.said.emit, f"Exported as {path}"))
        saving.failed.connect(self._take_failure)
        saving.go_on()

    def _take_failure(self, error: BaseException) -> None:
        self.said.emit("")
        if not isinstance(error, InputError):
            raise error
        self.failed.emit(str(error))


def _exported(export: Export, path: Path) -> Making:
    made = export.make((yield export.prepare))
    data = made if isinstance(made, bytes) else (yield from made)
    if len(data) <= _SAVED_AT_ONCE:
        save_export(data, path)
    else:
        yield partial(save_export, data, path)
    return data


class _Saving(QObject):
    """Drives a Making to its end, a moment at a time."""

    done = Signal()
    failed = Signal(object)

    def __init__(self, making: Making, parent: QObject) -> None:
        super().__init__(parent)
        self._making, self._jobs = making, JobRunner(self)
        self._pause = QTimer(self, singleShot=True, interval=0)
        self._pause.timeout.connect(self.go_on)
        self._jobs.finished.connect(self._send)
        self._jobs.failed.connect(self.failed)
        for ended in (self.done, self.failed):
            ended.connect(self.deleteLater)
        # If the project is closed meanwhile, a half-painted file is put away at once, on this thread.
        self.destroyed.connect(lambda: making.close())

    def go_on(self) -> None:
        self._send(None)

    def _send(self, value: object) -> None:
        until = time.monotonic() + _SECONDS_AT_A_TIME
        try:
            work = self._making.send(value)
            while work is None and time.monotonic() < until:
                work = next(self._making)
        except StopIteration:
            self.done.emit()
        except Exception as error:
            self.failed.emit(error)
        else:
            if work is None:
                self._pause.start()
            else:
                self._jobs.start(lambda _progress: work())
