"""Large type that shrinks to fit its room."""

from functools import lru_cache

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPaintEvent

from screener_gui.theme import REGULAR, Tone, font, theme
from screener_gui.widgets import ElidedLabel, Label, WrappedLabel

_SMALLEST = 11
_WRAP = Qt.TextFlag.TextWordWrap


@lru_cache(maxsize=256)
def face(size: int, weight: QFont.Weight) -> QFont:
    """Shared, so not to be changed."""
    return font(size, weight)


def fitting_size(text: str, room: QSize, largest: int, weight: QFont.Weight) -> int:
    """The largest size of type at which the text fits, breaking only between words."""
    size = largest
    while size > _SMALLEST:
        needed = _needed(text, room.width(), size, weight)
        if needed.width() <= room.width() and needed.height() <= room.height():
            break
        size -= max(1, size // 14)
    return size


def draw_wrapped(painter: QPainter, where: QRect, text: str, alignment: Qt.AlignmentFlag) -> None:
    used = painter.font()
    fits = _needed(text, where.width(), used.pixelSize(), used.weight()).width() <= where.width()
    painter.drawText(where, alignment | (_WRAP if fits else Qt.TextFlag.TextWrapAnywhere), text)


@lru_cache(maxsize=256)
def text_width(text: str, size: int, weight: QFont.Weight) -> int:
    return QFontMetrics(face(size, weight)).horizontalAdvance(text)


@lru_cache(maxsize=1024)
def _needed(text: str, width: int, size: int, weight: QFont.Weight) -> QSize:
    return QFontMetrics(face(size, weight)).boundingRect(QRect(0, 0, width, 0), _WRAP, text).size()


def line(text: str, size: float, weight: QFont.Weight = REGULAR, tone: Tone = "text") -> Label:
    return _sized(ElidedLabel(text, tone=tone), size, weight)


def paragraph(text: str, size: float, weight: QFont.Weight = REGULAR, tone: Tone = "text") -> Label:
    return _sized(WrappedLabel(text, tone=tone), size, weight)


def _sized(label: Label, size: float, weight: QFont.Weight) -> Label:
    label.setFont(font(max(12, round(size)), weight))
    return label


class FittedLabel(Label):
    """Asks for the height that its text needs at the largest size, and makes do with what it gets."""

    def __init__(self, largest: float, weight: QFont.Weight = REGULAR, tone: Tone = "text") -> None:
        super().__init__()
        self._largest, self._weight, self._tone = round(largest), weight, tone
        self.setWordWrap(True)

    def set_ink(self, tone: Tone) -> None:
        self._tone = tone
        self.update()

    def type_size(self) -> int:
        return fitting_size(self.text(), self.size(), self._largest, self._weight)

    def sizeHint(self) -> QSize:
        return QSize(100, self._height_at(self._largest, self.width()))

    def minimumSizeHint(self) -> QSize:
        return QSize(0, min(self._largest, 32))

    def hasHeightForWidth(self) -> bool:
        # A layout would take that height as a minimum, and push the answers off the screen.
        return False

    def resizeEvent(self, event: object) -> None:
        self.updateGeometry()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setFont(face(self.type_size(), self._weight))
            painter.setPen(QColor(theme().colours.ink(self._tone)))
            draw_wrapped(painter, self.rect(), self.text(), Qt.AlignmentFlag.AlignVCenter)

    def _height_at(self, size: int, width: int) -> int:
        return _needed(self.text(), width, size, self._weight).height()
