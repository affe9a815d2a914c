"""Paints a laid-out tree, for the screen and for files alike."""

from collections.abc import Collection

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPainterPath, QPen

from screener_gui.plots.tree.layout import KNOB, LINE_HEIGHT, PADDING, PILL_TEXT, TITLE_HEIGHT, Box, Layout
from screener_gui.plots.tree.places import Place
from screener_gui.theme import Colours, paint_icon

_SMALLEST_LEGIBLE = 0.3


class Drawing:
    def __init__(self, painter: QPainter, layout: Layout, colours: Colours, scale: float = 1) -> None:
        self._painter, self._layout, self._colours = painter, layout, colours
        self._legible = scale >= _SMALLEST_LEGIBLE

    def tree(self, within: QRectF | None = None, way: Collection[Place] = ()) -> None:
        """The edges that lead to the places on `way` stand out."""
        boxes = self._layout.boxes
        for place in sorted(boxes, key=way.__contains__):
            if place.parent is None:
                continue
            start, end = boxes[place.parent], boxes[place]
            if within is None or within.intersects(start.rect.united(end.rect).adjusted(0, -end.above, 0, 0)):
                self._edge(start, end, place in way)
        for place, box in boxes.items():
            if within is None or within.intersects(box.rect.adjusted(0, 0, box.reach, 4)):
                self._place(place, box)

    def ring(self, place: Place) -> None:
        radius = 14 if place.branch.verdict is not None else 8
        self._shape(
            self._layout.boxes[place].rect.adjusted(-2, -2, 2, 2), radius, None, self._colours.accent, 2
        )
        if place.can_open:
            self._knob(place)

    def _edge(self, start: Box, end: Box, on_way: bool) -> None:
        x, y, level = start.column_end, start.rect.center().y(), end.rect.center().y()
        turned = x + self._layout.style.bend
        path = QPainterPath(QPointF(start.rect.right() - 2, y))
        path.lineTo(x, y)
        path.cubicTo((x + turned) / 2, y, (x + turned) / 2, level, turned, level)
        path.lineTo(end.rect.left() + PADDING, level)
        pen = QPen(QColor(self._colours.accent if on_way else self._colours.accent_soft), end.thickness)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        self._painter.strokePath(path, pen)
        baseline = level - end.thickness / 2 - 4
        for up, line in enumerate(reversed(end.answers)):
            left = end.rect.left() - 6 - self._layout.answer_width(line)
            self._text(left, baseline - up * LINE_HEIGHT, line, self._layout.answer_font, self._colours.muted)

    def _place(self, place: Place, box: Box) -> None:
        if place.branch.verdict is not None:
            self._verdict(place.branch.verdict, box)
            return
        colours, rect, layout = self._colours, box.rect, self._layout
        if place.is_folded:
            self._shape(rect.translated(4, 4), 6, colours.card, colours.border)
        self._shape(rect, 6, colours.window if place.is_folded else colours.card, colours.border)
        for down, line in enumerate(box.titles):
            baseline = rect.top() + 16.5 + down * TITLE_HEIGHT
            self._text(rect.left() + PADDING, baseline, line, layout.title_font, colours.text)
        self._text(rect.left() + PADDING, rect.bottom() - 8, box.detail, layout.detail_font, colours.muted)
        if place.is_folded:
            self._knob(place)

    def _verdict(self, verdict: str, box: Box) -> None:
        look, rect, layout = self._colours.verdict(verdict), box.rect, self._layout
        self._shape(rect, 12, look.tint if self._legible else look.colour, None)
        if self._legible:
            paint_icon(
                self._painter, look.symbol, QRectF(rect.left() + 9, rect.top() + 6, 12, 12), look.colour
            )
        self._text(rect.left() + PILL_TEXT, rect.top() + 16.5, box.titles[0], layout.title_font, look.colour)
        self._text(rect.right() + 8, rect.top() + 16, box.detail, layout.detail_font, self._colours.muted)

    def _knob(self, place: Place) -> None:
        rect = self._layout.boxes[place].rect
        x, y = rect.right() + 3, rect.center().y()
        self._shape(QRectF(x - KNOB, y - KNOB, 2 * KNOB, 2 * KNOB), KNOB, self._colours.accent, None)
        self._painter.setPen(QPen(QColor(self._colours.on_accent), 1.5))
        self._painter.drawLine(QPointF(x - 3, y), QPointF(x + 3, y))
        if place.is_folded:
            self._painter.drawLine(QPointF(x, y - 3), QPointF(x, y + 3))

    def _shape(self, rect: QRectF, radius: float, fill: str | None, line: str | None, width: int = 1) -> None:
        self._painter.setPen(QPen(QColor(line), width) if line else QPen(Qt.PenStyle.NoPen))
        self._painter.setBrush(QColor(fill) if fill else Qt.BrushStyle.NoBrush)
        self._painter.drawRoundedRect(rect, radius, radius)

    def _text(self, x: float, baseline: float, text: str, face: QFont, colour: str) -> None:
        if text and self._legible:
            self._painter.setFont(face)
            self._painter.setPen(QColor(colour))
            self._painter.drawText(QPointF(x, baseline), text)
