"""Line icons, drawn from their outlines at whatever size and colour is asked for."""

from PySide6.QtCore import QPoint, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QIcon, QIconEngine, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from screener_gui.theme.colours import Tone
from screener_gui.theme.current import theme
from screener_gui.theme.drawings import drawing
from screener_resources import ICONS


def icon(name: str, tone: Tone = "muted", *, checked: Tone | None = None) -> QIcon:
    """An icon that follows the theme by itself. `checked` is its tone when checked or selected."""
    drawing(name, "none")  # A misspelt name fails here, and not in the middle of painting.
    return QIcon(_ThemedIcon(name, tone, checked or tone))


def paint_icon(painter: QPainter, name: str, where: QRect | QRectF, colour: str | QColor) -> None:
    painter.save()
    QSvgRenderer(drawing(name, QColor(colour).name())).render(painter, QRectF(where))
    painter.restore()


def application_icon() -> QIcon:
    result = QIcon()
    for side in (16, 24, 32, 48, 64, 128, 256):
        result.addPixmap(QIcon(str(ICONS / "screener.svg")).pixmap(side))
    return result


class _ThemedIcon(QIconEngine):
    def __init__(self, name: str, tone: Tone, checked: Tone) -> None:
        super().__init__()
        self._name = name
        self._tone = tone
        self._checked = checked

    def clone(self) -> QIconEngine:
        return _ThemedIcon(self._name, self._tone, self._checked)

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        """Keeps to the left of a wide `rect`, which is how a button gets a gap before its text."""
        side = min(rect.width(), rect.height())
        square = QRectF(rect.left(), rect.top() + (rect.height() - side) / 2, side, side)
        paint_icon(painter, self._name, square, self._colour(mode, state))

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        return self.scaledPixmap(size, mode, state, 1.0)

    def scaledPixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State, scale: float) -> QPixmap:
        result = QPixmap(size * scale)
        if not result.isNull():
            result.setDevicePixelRatio(scale)
            result.fill(Qt.GlobalColor.transparent)
            with QPainter(result) as painter:
                self.paint(painter, QRect(QPoint(), size), mode, state)
        return result

    def _colour(self, mode: QIcon.Mode, state: QIcon.State) -> str:
        colours = theme().colours
        if mode == QIcon.Mode.Disabled:
            return colours.border
        checked = state == QIcon.State.On or mode == QIcon.Mode.Selected
        return colours.ink(self._checked if checked else self._tone)
