"""Draws a figure with pyqtgraph. The only module that imports it, and itself imported late."""

from html import escape
from itertools import count
from typing import Any

import numpy as np
import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPainterPath, QPen, QTransform
from PySide6.QtWidgets import QGraphicsPathItem, QGraphicsRectItem, QWidget

from screener_gui.plots.chart.axis import Numbers, Scale
from screener_gui.plots.chart.figure import Figure, Reading, Spot
from screener_gui.plots.chart.key import Entry, Key
from screener_gui.plots.chart.layers import Areas, Band, Bars, Curve, Dots, Marker, Note, numbers
from screener_gui.plots.picture import one_line
from screener_gui.theme import LIGHT, REGULAR, SEMIBOLD, Colours, Tone, font

# These stay apart under each kind of colour blindness, and their dashes keep them apart in grey.
_SERIES: tuple[Tone, ...] = ("accent", "deny", "clear", "other", "refer")
_DASHES: tuple[list[float] | None, ...] = (
    None,
    [5, 2.5],
    [1.5, 2],
    [7, 2, 1.5, 2],
    [12, 3],
    [1.5, 5],
    [6, 2, 1.5, 2, 1.5, 2],
    [4, 6],
)
_SYMBOLS = {"deny": ("x", "×"), "refer": ("t1", "▲"), "other": ("d", "◆"), "muted": ("s", "■")}
_UNDER_LABELS = 900
_MOST_DOTS_ON_CURVE = 80


class Plot:
    """`view` is the widget. It takes no input: the chart that owns it does."""

    def __init__(self, parent: QWidget | None = None) -> None:
        self.view: Any = pg.PlotWidget(parent, enableMenu=False)
        self.view.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.view.viewport().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.view.setAntialiasing(True)
        self._item: Any = self.view.getPlotItem()
        self._item.hideButtons()
        # pyqtgraph makes this menu even when it is turned off, and with no parent it would outlive the view.
        self._item.ctrlMenu.setParent(self.view, Qt.WindowType.Popup)
        self._key = Key(self.view.scene())
        self._box: Any = self._item.getViewBox()
        self._box.disableAutoRange()
        self._colours = LIGHT
        self._drawn: dict[str, list[Any]] = {"layers": [], "marker": [], "reading": []}
        self._group = "layers"

    @property
    def area(self) -> QRectF:
        """The plotting area, in the view's pixels."""
        return QRectF(self._box.mapRectToScene(self._box.rect()))

    def draw(self, figure: Figure, colours: Colours, size: QSize, density: float) -> None:
        """`density` is the device's pixels to each of ours. pyqtgraph's lines do not scale by themselves."""
        self._figure, self._colours, self._density = figure, colours, density
        for group in ("reading", "marker", "layers"):
            self._begin(group)
        self.view.setBackground(colours.card)
        self.view.resize(size)
        self.view.resizeEvent(None)  # A hidden widget is not told of its size.
        self._draw_axes(size)
        self._turns = {"series": count(), "comparison": count()}
        self._inks: dict[Curve, str] = {}
        self._pens: dict[Curve, QPen] = {}
        self._entries: list[Entry] = []
        painters: dict[type, Any] = {
            Curve: self._curve,
            Dots: self._dots,
            Bars: self._bars,
            Band: self._band,
            Areas: self._areas,
            Note: self._note,
        }
        for layer in figure.layers:
            painters[type(layer)](layer)
        self._name_layers()
        self._keep_title_in_view()

    def show_marker(self, marker: Marker | None, *, focused: bool = False) -> None:
        self._begin("marker")
        if marker is None:
            return
        figure, colours, upright = self._figure, self._colours, marker.along == "x"
        scale, other = (figure.x, figure.y) if upright else (figure.y, figure.x)
        here, order = scale.held(marker.value), 1 if upright else -1
        pen = _pen(colours.accent, 3.5 if focused else 2)
        self._line([here, here], [other.start, other.end], pen, order).setZValue(_UNDER_LABELS)
        if marker.at is not None:
            x, y = (here, other.held(marker.at))[::order]
            self._scatter([x], [y], "o", 14, _pen(colours.card, 2), colours.accent)
        text = one_line(marker.text) or scale.axis.say(marker.value)
        tag = self._text(f"‹  {text}  ›" if upright else text, colours.on_accent, True, fill=colours.accent)
        length = self.area.width() if upright else self.area.height()
        extent = tag.textItem.boundingRect().width() if upright else tag.textItem.boundingRect().height()
        before = (here - scale.start) / (scale.end - scale.start) * length
        inside = min(before / extent, max(0.5, 1 - (length - before) / extent))
        tag.setAnchor((inside, 1.3) if upright else (1, 1 - inside))
        tag.setPos(*((here, other.start) if upright else (other.end, here)))

    def show_reading(self, reading: Reading | None) -> None:
        self._begin("reading")
        if reading is None:
            return
        figure, colours = self._figure, self._colours
        x, y = figure.x.held(reading.x), figure.y.held(reading.y)
        self._scatter([x], [y], "o", 9, _pen(colours.text, 1.5), colours.card)
        box = self._text(figure.words(reading), colours.text, fill=colours.card, border=colours.border)
        right, top = x > (figure.x.start + figure.x.end) / 2, y > (figure.y.start + figure.y.end) / 2
        box.setAnchor((1.05 if right else -0.05, -0.15 if top else 1.15))
        box.setPos(x, y)

    def render(self, painter: QPainter, where: QRectF) -> None:
        """Through QPainter, since pyqtgraph's SVG exporter fails on closed paths. It spends the plot."""
        scene = self.view.scene()
        for item in scene.items():
            if hasattr(item, "setExportMode"):
                item.setExportMode(True, {"antialias": True, "resolutionScale": self._density})
        scene.prepareForPaint()
        for drawn in self._drawn.values():
            for at, item in enumerate(drawn):
                if isinstance(item, pg.PlotCurveItem | pg.ScatterPlotItem):
                    drawn[at] = self._in_pixels(item)
        scene.render(painter, where, QRectF(QPointF(), where.size()))

    def _in_pixels(self, item: Any) -> QGraphicsPathItem:
        """Put a plain shape in the place of a line or its dots.

        Many SVG readers know no stroke that does not scale, and would stretch it with the axes into a slab.
        """
        to_pixels, look, shape = item.sceneTransform(), item.opts, QGraphicsPathItem()
        if isinstance(item, pg.PlotCurveItem):
            shape.setPath(to_pixels.map(item.getPath()))
            shape.setPen(look["pen"])
            shape.setVisible(not shape.path().isEmpty())  # In a PDF it would leave a speck.
        else:
            shape.setPen(QPen(Qt.PenStyle.NoPen))
            symbol = QTransform.fromScale(look["size"], look["size"]).map(Symbols[look["symbol"]])
            for x, y in zip(*item.getData(), strict=True):  # One by one, so that faded dots add up.
                dot = QGraphicsPathItem(symbol.translated(to_pixels.map(QPointF(x, y))), shape)
                dot.setPen(look["pen"])
                dot.setBrush(look["brush"])
        shape.setZValue(item.zValue())
        shape.setParentItem(item.parentItem())
        shape.setTransform(to_pixels.inverted()[0])
        self._box.removeItem(item)
        return shape

    def _begin(self, group: str) -> None:
        self._group = group
        while self._drawn[group]:
            self._box.removeItem(self._drawn[group].pop())

    def _add(self, item: Any) -> Any:
        drawn = self._drawn[self._group]
        item.setZValue(1000 * list(self._drawn).index(self._group) + len(drawn))
        self._box.addItem(item, ignoreBounds=True)
        drawn.append(item)
        return item

    def _draw_axes(self, size: QSize) -> None:
        x, y = self._figure.x, self._figure.y
        across, up = (
            x.ticks(max(2, size.width() // (50 if x.axis.whole else 80))),
            y.ticks(max(2, size.height() // 44)),
        )
        widest = max((QFontMetricsF(font(11)).horizontalAdvance(text) for _, text in up), default=0)
        self._draw_axis("bottom", x, across, size.width()).setHeight(44)
        self._draw_axis("left", y, up, size.height()).setWidth(min(widest + 36, size.width() / 2))
        self._leave_above(0)
        self._box.setRange(xRange=(x.start, x.end), yRange=(y.start, y.end), padding=0)
        for scale, other, ticks, order in ((x, y, across, 1), (y, x, up, -1)):
            for position, _ in () if scale.axis.names or scale.axis.whole else ticks:
                self._line([position] * 2, [other.start, other.end], _pen(self._colours.hairline, 0.7), order)

    def _leave_above(self, height: float) -> None:
        self._item.layout.setContentsMargins(4, max(8, height + 5), 16, 4)
        self._item.layout.activate()

    def _keep_title_in_view(self) -> None:
        """It is centred on its axis, which in a low chart is the shorter of the two."""
        axis = self._item.getAxis("left")
        axis.resizeEvent()
        axis.label.moveBy(0, max(0, -axis.label.sceneBoundingRect().top()))

    def _draw_axis(self, side: str, scale: Scale, ticks: list[tuple[float, str]], room: int) -> Any:
        axis = self._item.getAxis(side)
        axis.enableAutoSIPrefix(False)
        axis.setPen(_pen(self._colours.hairline, 1))
        axis.setTextPen(self._colours.muted)
        axis.setStyle(tickFont=font(11), tickLength=0, tickTextOffset=6, hideOverlappingLabels=False)
        axis.setTicks([[(position, one_line(text)) for position, text in ticks]])
        axis.label.setFont(font(12))
        metrics = QFontMetricsF(font(12))
        title = metrics.elidedText(one_line(scale.axis.heading), Qt.TextElideMode.ElideRight, room - 8)
        axis.setLabel(escape(title), color=self._colours.muted)
        return axis

    def _look(self, layer: Curve | Bars) -> tuple[str, list[float] | None]:
        turn = next(self._turns[layer.role]) if layer.role in self._turns else 0
        tone = layer.tone or (_SERIES[turn % len(_SERIES)] if layer.role == "series" else "accent")
        grey = layer.role == "comparison" and not layer.tone
        return self._colours.border if grey else self._colours.ink(tone), _DASHES[turn % len(_DASHES)]

    def _curve(self, curve: Curve) -> None:
        figure, (colour, dashes) = self._figure, self._look(curve)
        self._inks[curve] = self._colours.muted if colour == self._colours.border else colour
        x, y = figure.lines[curve]
        pen = _pen(colour, {"result": 2.4, "series": 1.8, "comparison": 1.1}[curve.role], dashes)
        self._pens[curve] = QPen(pen)
        self._pens[curve].setCosmetic(False)
        self._line(figure.x.position(x), figure.y.position(y), pen)
        x, y = figure.x.position(curve.x), figure.y.position(curve.y)
        if x.size == 1 or (curve.dots and x.size <= _MOST_DOTS_ON_CURVE):
            self._scatter(x, y, "o", 7, _pen(colour, 1.5), self._colours.card)

    def _dots(self, dots: Dots) -> None:
        x, y = self._figure.x.position(dots.x), self._figure.y.position(dots.y)
        fill = _faded(self._colours.ink(dots.tone), 1 if x.size < 200 else 0.6)
        symbol, letter = _SYMBOLS.get(dots.tone, ("o", "●"))
        self._scatter(x, y, symbol, dots.size, None, fill)
        self._entries.append(Entry(dots.label, QPen(fill), letter))

    def _bars(self, bars: Bars) -> None:
        order, path = -1 if bars.flat else 1, QPainterPath()
        across, up = (self._figure.x, self._figure.y)[::order]
        middles, ends = (numbers(bars.x), numbers(bars.y))[::order]
        for middle, base, end in zip(middles, np.broadcast_to(bars.base, ends.shape), ends, strict=True):
            if np.isfinite(middle + end):
                near = across.held(middle - bars.width / 2), up.held(base)
                far = across.held(middle + bars.width / 2), up.held(end)
                path.addRect(QRectF(QPointF(*near[::order]), QPointF(*far[::order])).normalized())
        colour = self._look(bars)[0]
        fill = QColor(self._colours.comparison if colour == self._colours.border else colour)
        self._fill(path, fill)
        self._entries.append(Entry(bars.label, QPen(fill), "■"))

    def _band(self, band: Band) -> None:
        figure = self._figure
        x, y = figure.bent(
            numbers(band.x, numbers(band.x)[::-1]), numbers(band.low, numbers(band.high)[::-1])
        )
        x, y = (np.clip(one.position(at), one.start, one.end) for one, at in ((figure.x, x), (figure.y, y)))
        drawable = np.isfinite(x + y)
        self._fill(pg.arrayToQPath(x[drawable], y[drawable]), _faded(self._colours.ink(band.tone), 0.16))

    def _areas(self, areas: Areas) -> None:
        tints = np.array(
            [_faded(self._colours.ink(tone), 0.12).getRgb() for _, tone in areas.kinds], np.uint8
        )
        image = pg.ImageItem(
            tints[np.asarray(areas.cells, dtype=np.intp)], axisOrder="col-major", levels=(0, 255)
        )
        image.setRect(QRectF(QPointF(areas.x[0], areas.y[0]), QPointF(areas.x[1], areas.y[1])))
        self._add(image)
        self._entries += [
            Entry(name, QPen(_faded(self._colours.ink(tone), 0.3)), "■") for name, tone in areas.kinds
        ]

    def _note(self, note: Note) -> None:
        text = self._text(one_line(note.text), self._colours.ink(note.tone), True)
        text.setAnchor((0.5, 1.1))
        text.setPos(self._figure.x.held(note.x), self._figure.y.held(note.y))

    def _name_layers(self) -> None:
        """Only nearness tells whose a grey label is. So unless each sits clear, they all go in the key."""
        entries = [one for one in self._entries if one.name] if _needs_key(self._figure) else []
        named = [one for one in self._figure.lines if one.label]
        grey = [one for one in named if one.role == "comparison" and not one.tone]
        spots = self._make_room(entries, named)
        if len(grey) > 1 and not all(one in spots and spots[one].clear for one in grey):
            entries += [Entry(one.label, self._pens[one]) for one in grey]
            spots = self._make_room(entries, [one for one in named if one not in grey])
        for curve, spot in spots.items():
            self._label(curve, spot)

    def _make_room(self, entries: list[Entry], labelled: list[Curve]) -> dict[Curve, Spot]:
        """Draw the key, and find where the labels go in what it leaves."""
        area, metrics = self.area, QFontMetricsF(font(12, SEMIBOLD))
        self._leave_above(self._key.draw(entries, area.left(), area.width() + 12, self._colours.muted))
        widths = {one: metrics.horizontalAdvance(one_line(one.label)) for one in labelled}
        return dict(self._figure.label_spots(widths, (max(1, area.width()), max(1, self.area.height()))))

    def _label(self, curve: Curve, spot: Spot) -> None:
        veil = _faded(self._colours.card, 0.85)
        text = self._text(one_line(curve.label), self._inks[curve], curve.role != "comparison", veil, inset=3)
        text.setZValue(_UNDER_LABELS + 1)
        text.setPos(self._figure.x.held(spot.x), self._figure.y.held(spot.y))

    def _visible(self, x: Numbers, y: Numbers) -> Any:
        """An SVG file clips nothing, so what lies outside is left out."""
        return self._figure.x.visible(x) & self._figure.y.visible(y)

    def _line(self, x: Any, y: Any, pen: QPen, order: int = 1) -> Any:
        x, y = (numbers(x), numbers(y))[::order]
        x = np.where(self._visible(x, y), x, np.nan)
        pen.setWidthF(pen.widthF() * self._density)
        line = pg.PlotCurveItem(x, y, pen=pen, connect="finite", antialias=True)
        line.setSegmentedLineMode("off")
        return self._add(line)

    def _scatter(self, x: Any, y: Any, symbol: str, size: int, pen: QPen | None, fill: str | QColor) -> None:
        x, y = numbers(x), numbers(y)
        drawable = self._visible(x, y)
        if pen:
            pen.setWidthF(pen.widthF() * self._density)
        look = {"symbol": symbol, "size": size, "pen": pen, "brush": QColor(fill), "antialias": True}
        self._add(pg.ScatterPlotItem(x[drawable], y[drawable], **look))

    def _fill(self, path: QPainterPath, colour: QColor) -> None:
        shape = QGraphicsPathItem(path)
        shape.setPen(QPen(Qt.PenStyle.NoPen))
        shape.setBrush(colour)
        self._add(shape)

    def _text(
        self,
        words: str,
        colour: str,
        bold: bool = False,
        fill: str | QColor = "",
        border: str = "",
        inset: int = 0,
    ) -> Any:
        text = pg.TextItem(color=colour, anchor=(0.5, 0.5))
        text.setFont(font(12, SEMIBOLD if bold else REGULAR))
        text.setPlainText(words)
        if fill:
            # pyqtgraph's own fill lands in the wrong place in an export.
            area = text.textItem.boundingRect().adjusted(inset, inset, -inset, -inset)
            frame = QGraphicsRectItem(area, text.textItem)
            frame.setFlag(QGraphicsRectItem.GraphicsItemFlag.ItemStacksBehindParent)
            frame.setBrush(QColor(fill))
            frame.setPen(QPen(QColor(border)) if border else QPen(Qt.PenStyle.NoPen))
        return self._add(text)


def _needs_key(figure: Figure) -> bool:
    named = [one for one in figure.layers if isinstance(one, Bars | Dots) and one.label]
    return any(isinstance(one, Areas) for one in figure.layers) or (bool(named) and len(figure.layers) > 1)


def _pen(colour: str, width: float, dashes: list[float] | None = None) -> QPen:
    pen = QPen(QColor(colour), width)
    pen.setCosmetic(True)
    pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    if dashes:
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        pen.setDashPattern(dashes)
    return pen


def _faded(colour: str, opacity: float) -> QColor:
    faded = QColor(colour)
    faded.setAlphaF(opacity)
    return faded
