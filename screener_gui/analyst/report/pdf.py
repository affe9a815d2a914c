"""A report as an A4 PDF, made a little at a time so that the window stays alive."""

from collections.abc import Generator, Iterator

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QPointF, Qt
from PySide6.QtGui import QColor, QPageSize, QPainter, QPdfWriter

from screener_core.model.faults import Fault, InputError
from screener_core.workflows.report.drawings import WIDTH
from screener_core.workflows.report.parts import Report, printable
from screener_gui.analyst.report.pages import (
    HEIGHT,
    NOTE,
    Face,
    Line,
    Page,
    Patch,
    Typesetter,
    Words,
    renderer_of,
)
from screener_gui.theme import SEMIBOLD

MOST_PAGES = 2000
_DPI = 96
_LEFT, _TOP = 57, 56


def pdf_bytes(report: Report) -> Generator[None, None, bytes]:
    setter = Typesetter()
    for _ in setter.set(report):
        if len(setter.pages) > MOST_PAGES:
            raise InputError(Fault(f"This would take over {MOST_PAGES:,} pages. Export it as HTML instead."))
        yield
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setResolution(_DPI)
    writer.setTitle(printable(report.title))
    writer.setCreator("Screener")
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    with QPainter(writer) as painter:
        painter.translate(_LEFT, _TOP)
        for number, page in enumerate(setter.pages, 1):
            if number > 1:
                writer.newPage()
            yield from _paint(painter, setter, page)
            _foot(painter, setter, report.title, page.reminder, f"Page {number} of {len(setter.pages)}")
    return bytes(buffer.data().data())


def _paint(painter: QPainter, setter: Typesetter, page: Page) -> Iterator[None]:
    # Tints first, so that none covers the tail of a letter above it.
    for mark in sorted(page.marks, key=lambda one: not isinstance(one, Patch)):
        if isinstance(mark, Words):
            _write(painter, setter, mark)
        elif isinstance(mark, Patch):
            painter.fillRect(mark.area, QColor(mark.colour))
        else:
            renderer_of(mark.svg).render(painter, mark.area)
        yield


def _write(painter: QPainter, setter: Typesetter, words: Words) -> None:
    painter.setFont(setter.font(words.line.face)[0])
    painter.setPen(QColor(words.line.face.colour))
    painter.drawText(QPointF(words.x, words.baseline), words.line.text)


def _foot(painter: QPainter, setter: Typesetter, title: str, reminder: str, number: str) -> None:
    for down, line in enumerate(setter.wrap(reminder, Face(11, SEMIBOLD), WIDTH)[:2]):
        _write(painter, setter, Words(0, HEIGHT + 18 + 13 * down, line))
    name = setter.font(NOTE)[1].elidedText(printable(title), Qt.TextElideMode.ElideRight, WIDTH - 140)
    _write(painter, setter, Words(0, HEIGHT + 46, Line(name, NOTE)))
    _write(
        painter, setter, Words(WIDTH - setter.breadth(Line(number, NOTE)), HEIGHT + 46, Line(number, NOTE))
    )
