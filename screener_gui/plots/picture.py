"""A drawing that can be saved as PNG, SVG or PDF. All three come from one QPainter routine."""

import html
import math
import re
from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QBuffer, QByteArray, QIODevice, QMarginsF, QRectF, QSizeF
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetricsF,
    QImage,
    QImageWriter,
    QPageSize,
    QPaintDevice,
    QPainter,
    QPdfWriter,
)
from PySide6.QtSvg import QSvgGenerator

from screener_gui.theme import LIGHT, font

_DPI = 96
_LIGHT_COMPRESSION = 15  # Of 100. The window waits for it.
_MOST_PIXELS = 16e6
_LONGEST_IMAGE_SIDE = 32_000  # Qt paints nothing beyond 32,767.
_LONGEST_PAGE_SIDE = 199 * _DPI  # PDF readers stop at 200 inches.
_TEXT = re.compile(r'<text (?=[^>]*font-size="(\d+)" font-weight="(\d00)"[^>]*>([^<]+)<)')


@dataclass(frozen=True)
class Picture:
    """`paint` draws within `size`, in the light colours: a saved picture is bound for paper."""

    title: str
    size: QSizeF
    paint: Callable[[QPainter], None]

    def image(self) -> QImage:
        """At twice the size, to be sharp in print, where memory allows."""
        width, height = self.size.width(), self.size.height()
        scale = min(2, math.sqrt(_MOST_PIXELS / (width * height)), _LONGEST_IMAGE_SIDE / max(width, height))
        image = QImage(math.ceil(width * scale), math.ceil(height * scale), QImage.Format.Format_RGB32)
        image.fill(QColor(LIGHT.card))
        self._draw(image, scale)
        return image

    def png(self) -> bytes:
        return _written(self._write_png)

    def svg(self) -> bytes:
        return _written(self._write_svg)

    def pdf(self) -> bytes:
        return _written(self._write_pdf)

    def svg_text(self) -> str:
        """One `<svg>` element, to stand inside an HTML page."""
        text = self.svg().decode()
        return _TEXT.sub(_with_its_width, text[text.index("<svg") :])

    def _write_png(self, buffer: QBuffer) -> None:
        writer = QImageWriter(buffer, QByteArray(b"png"))
        writer.setCompression(_LIGHT_COMPRESSION)
        writer.write(self.image())

    def _write_svg(self, buffer: QBuffer) -> None:
        generator = QSvgGenerator()
        generator.setOutputDevice(buffer)
        generator.setResolution(_DPI)
        generator.setSize(self.size.toSize())
        generator.setViewBox(QRectF(0, 0, self.size.width(), self.size.height()))
        generator.setTitle(one_line(self.title))
        generator.setDescription("Drawn by Screener")
        self._draw(generator, 1)
        # Whoever opens the file may not have the bundled typeface.
        text = bytes(buffer.data().data()).replace(
            b'font-family="Inter"', b'font-family="Inter, Arial, sans-serif"'
        )
        buffer.seek(0)
        buffer.write(text)

    def _write_pdf(self, buffer: QBuffer) -> None:
        scale = min(1, _LONGEST_PAGE_SIDE / max(self.size.width(), self.size.height()))
        points = self.size * (scale * 72 / _DPI)
        writer = QPdfWriter(buffer)
        writer.setResolution(_DPI)
        writer.setTitle(one_line(self.title))
        writer.setCreator("Screener")
        writer.setPageSize(QPageSize(points, QPageSize.Unit.Point, "", QPageSize.SizeMatchPolicy.ExactMatch))
        writer.setPageMargins(QMarginsF())
        self._draw(writer, scale)

    def _draw(self, device: QPaintDevice, scale: float) -> None:
        with QPainter(device) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(scale, scale)
            painter.fillRect(QRectF(0, 0, self.size.width(), self.size.height()), QColor(LIGHT.card))
            self.paint(painter)


def one_line(text: str) -> str:
    """Without line breaks, and without the control characters that XML forbids."""
    return " ".join("".join(" " if letter < " " else letter for letter in text).split())


def _with_its_width(found: re.Match[str]) -> str:
    """A browser that lacks Inter then fits its own typeface into the same room."""
    size, weight, words = found.groups()
    metrics = QFontMetricsF(font(int(size), QFont.Weight(int(weight))))
    width = metrics.horizontalAdvance(html.unescape(words))
    return f'<text textLength="{width:.1f}" lengthAdjust="spacingAndGlyphs" '


def _written(write: Callable[[QBuffer], object]) -> bytes:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    write(buffer)
    return bytes(buffer.data().data())
