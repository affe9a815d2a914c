"""The chart widget: it follows the theme, reads out what is pointed at, and lets its marker be moved."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, QSizeF, Qt, Signal
from PySide6.QtGui import QColor, QFocusEvent, QKeyEvent, QMouseEvent, QPainter, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QWidget
from shiboken6 import delete

from screener_gui.plots.chart.axis import Axis, Scale
from screener_gui.plots.chart.figure import Figure, Reading, Size
from screener_gui.plots.chart.layers import Bars, Curve, Dots, Layer, Marker, numbers
from screener_gui.plots.picture import Picture, one_line
from screener_gui.theme import LIGHT, SEMIBOLD, font, theme

if TYPE_CHECKING:
    from screener_gui.plots.chart.plot import Plot

_FAR = 1_000_000
_DIRECTIONS: dict[int, int] = {
    Qt.Key.Key_Left: -1,
    Qt.Key.Key_Down: -1,
    Qt.Key.Key_PageDown: -1,
    Qt.Key.Key_Home: -_FAR,
    Qt.Key.Key_Right: 1,
    Qt.Key.Key_Up: 1,
    Qt.Key.Key_PageUp: 1,
    Qt.Key.Key_End: _FAR,
}
_KEY_STEPS = 100
_TITLE_HEIGHT = 40


class Chart(QWidget):
    """Arrows move the marker (finely with Shift). With no marker, they read out the points one by one."""

    marker_moved = Signal(float)  # By the user, and never by `set_marker`.
    marker_dropped = Signal(float)  # The drag or key press is over: time for slow work.
    point_clicked = Signal(object)  # The Reading under the pointer, on a chart with no marker.

    def __init__(self, name: str) -> None:
        super().__init__()
        self.figure: Figure | None = None
        self.marker: Marker | None = None
        self.reading: Reading | None = None
        self._plot: Plot | None = None
        self._dragging = False
        self._visited = -1
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setMinimumSize(220, 130)
        theme().changed.connect(self._redraw)

    def plot(self, x: Axis, y: Axis, *layers: Layer) -> None:
        """Replaces all that was shown, except the marker."""
        self.figure, self.reading, self._visited = Figure(x, y, layers), None, -1
        self.setAccessibleDescription(f"{y.heading} against {x.heading}")
        self._redraw()

    def set_marker(self, marker: Marker | None) -> None:
        """Cheap enough to call from `marker_moved`, with new words."""
        self.marker = marker
        self._show_marker()

    def picture(self, title: str = "", width: int = 900, height: int = 540) -> Picture:
        """The chart as it stands, in the light colours, at a size that does not depend on the window."""
        figure, marker, title = self.figure, self.marker, title or self.accessibleName()

        def paint(painter: QPainter) -> None:
            painter.setFont(font(15, SEMIBOLD))
            painter.setPen(QColor(LIGHT.text))
            shown = painter.fontMetrics().elidedText(one_line(title), Qt.TextElideMode.ElideRight, width - 32)
            painter.drawText(QPointF(16, 28), shown)
            if figure:
                plot = _new_plot(None)
                density = painter.transform().m11()
                plot.draw(figure, LIGHT, QSize(width, height - _TITLE_HEIGHT), density)
                plot.show_marker(marker)
                plot.render(painter, QRectF(0, _TITLE_HEIGHT, width, height - _TITLE_HEIGHT))
                plot.view.close()
                delete(plot.view)

        return Picture(title, QSizeF(width, height), paint)

    def point_of(self, x: float, y: float) -> QPointF:
        """Where two values meet, in this widget's pixels."""
        if self.figure is None or self._plot is None:
            return QPointF()
        area = self._plot.area
        across, up = self.figure.pixels(x, y, (area.width(), area.height()))[0]
        return QPointF(area.left() + across, area.bottom() - up)

    def sizeHint(self) -> QSize:
        return QSize(520, 320)

    def showEvent(self, event: QShowEvent) -> None:
        self._redraw()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._redraw()

    def focusInEvent(self, event: QFocusEvent) -> None:
        self._show_marker()
        if self.marker is None and event.reason() != Qt.FocusReason.MouseFocusReason:
            self._visit(0)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._show_marker()
        self._read(None)

    def leaveEvent(self, event: QEvent) -> None:
        self._read(None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        inside = self._plot is not None and self._plot.area.contains(event.position())
        self._dragging = inside and self.marker is not None and event.button() == Qt.MouseButton.LeftButton
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.figure is None or self._plot is None:
            return
        area, point = self._plot.area, event.position()
        pixel: Size = point.x() - area.left(), area.bottom() - point.y()
        size: Size = area.width(), area.height()
        if self._dragging and self.marker:
            self._move_marker(self.figure.values(pixel, size)[self.marker.along == "y"])
        else:
            self._read(self.figure.reading(pixel, size) if area.contains(point) else None)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        dragged, self._dragging = self._dragging, False
        if dragged and self.marker:
            self.marker_dropped.emit(self.marker.value)
        elif self.reading and event.button() == Qt.MouseButton.LeftButton:
            self.point_clicked.emit(self.reading)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        direction, marker, scale = _DIRECTIONS.get(event.key()), self.marker, self._marker_scale()
        if direction is None:
            super().keyPressEvent(event)
        elif marker is None or scale is None:
            self._visit(direction)
        else:
            self._move_marker(_stepped(marker, scale, direction, event))
            self.marker_dropped.emit((self.marker or marker).value)

    def _redraw(self) -> None:
        if self.figure is None or not self.isVisible():
            return
        self._plot = self._plot or _new_plot(self)
        self._plot.draw(self.figure, theme().colours, self.size(), self.devicePixelRatioF())
        self._plot.view.show()
        self._show_marker()

    def _show_marker(self) -> None:
        if self._plot:
            self._plot.show_marker(self.marker, focused=self.hasFocus())
        if self.marker is None:
            self.unsetCursor()
        else:
            upright = self.marker.along == "x"
            self.setCursor(Qt.CursorShape.SizeHorCursor if upright else Qt.CursorShape.SizeVerCursor)
            self.setAccessibleDescription(f"{self.marker.text}. The arrow keys move this marker.")

    def _marker_scale(self) -> Scale | None:
        if self.figure is None or self.marker is None:
            return None
        return self.figure.x if self.marker.along == "x" else self.figure.y

    def _move_marker(self, value: float) -> None:
        if self.marker is None or (scale := self._marker_scale()) is None:
            return
        # Twelve digits undo the rounding of the logarithm, so that an end is reached exactly.
        low, high = (float(f"{scale.value(end):.12g}") for end in (scale.first, scale.last))
        value = min(max(value, low), high)
        self._read(None)
        if value != self.marker.value:
            moved = self.marker = replace(self.marker, value=value, text="", at=None)
            self.marker_moved.emit(value)
            if self.marker is moved:
                self._show_marker()

    def _visit(self, step: int) -> None:
        layers = self.figure.layers if self.figure else ()
        series = [one for one in layers if isinstance(one, Curve | Dots | Bars)]
        x, y = numbers(*(one.x for one in series)), numbers(*(one.y for one in series))
        usable = np.flatnonzero(np.isfinite(x + y))
        if self.figure and usable.size:
            self._visited = min(max(self._visited + step, 0), usable.size - 1)
            at = usable[self._visited]
            owner = series[np.searchsorted(np.cumsum([np.size(one.x) for one in series]), at, "right")]
            reading = Reading(owner.label, float(x[at]), float(y[at]))
            self._read(reading)
            self.setAccessibleDescription(self.figure.words(reading))

    def _read(self, reading: Reading | None) -> None:
        if reading != self.reading and self._plot:
            self.reading = reading
            self._plot.show_reading(reading)


def _stepped(marker: Marker, scale: Scale, direction: int, event: QKeyEvent) -> float:
    jumps = event.key() in (Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)
    ahead = [float(stop) for stop in numbers(marker.stops) if (stop - marker.value) * direction > 0]
    if jumps and ahead:
        return min(ahead, key=lambda stop: abs(stop - marker.value))
    steps = 10 if jumps else 0.1 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1
    position = scale.held(marker.value) + direction * steps * (scale.last - scale.first) / _KEY_STEPS
    return scale.value(min(max(position, scale.start), scale.end))


def _new_plot(parent: QWidget | None) -> "Plot":
    from screener_gui.plots.chart.plot import Plot

    return Plot(parent)
