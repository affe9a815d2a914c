"""The tree on screen. Only what is unfolded is ever worked out, so a plan of any size opens at once."""

from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, QSizeF, Qt, Signal
from PySide6.QtGui import QFocusEvent, QHelpEvent, QKeyEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QToolTip

from screener_core.policy.unfold import Branch
from screener_gui.plots.tree.canvas import MARGIN, Canvas
from screener_gui.plots.tree.drawing import Drawing
from screener_gui.plots.tree.layout import COMPACT, FULL, KNOB, ROOMY, Layout
from screener_gui.plots.tree.places import Place, open_busiest, read_out, way_words
from screener_gui.theme import theme
from screener_gui.widgets import plain_tooltip

KEYS = "Arrows move, Enter folds, * unfolds all below, + and − zoom, 0 fits, Shift and arrows pan."
MOST_ON_SCREEN = 600

_MOST_AT_FIRST = 40
_SMALLEST_AT_FIRST = 0.82
_SMALLEST_READABLE = 0.7


class TreeView(Canvas):
    """Call `set_root`. A `compact` tree has names and no figures, for a narrow card."""

    said = Signal(str)  # The read-out of the place that the keyboard is on, or news; empty when over.

    def __init__(self, name: str = "The plan, as a tree", *, compact: bool = False) -> None:
        super().__init__()
        self.arranged: Layout | None = None
        self.current: Place | None = None
        self._hovered: Place | None = None
        self._style = COMPACT if compact else FULL
        self.setAccessibleName(name)
        self.setAccessibleDescription(KEYS)
        self.setMinimumSize(160, 90)

    def set_root(self, root: Branch | None, unit: str = "") -> None:
        """Costs are shown if they have a `unit`."""
        self.current = Place(root) if root else None
        self.arranged = Layout(self.current, unit, self._style) if self.current else None
        self._hovered = None
        self.said.emit("")
        self.overview()

    def places(self) -> list[Place]:
        return list(self.arranged.boxes) if self.arranged else []

    def rect_of(self, place: Place) -> QRectF:
        return self.on_screen(self.arranged.boxes[place].rect) if self.arranged else QRectF()

    def overview(self) -> None:
        """Unfold the busiest ways, as far as there is room."""
        self.touched = False
        if layout := self.arranged:
            layout.restyle(self._style)
            layout.root.fold_all()
            layout.root.is_open = layout.root.can_open
            open_busiest(layout.root, _MOST_AT_FIRST, self._has_room)
            layout.arrange()
            if self._style is COMPACT:
                self._spread(layout)
            self.current, self._hovered = layout.root, None
        self.fit()

    def expand_all(self, under: Place | None = None) -> None:
        if (layout := self.arranged) is None:
            return
        place = under or layout.root
        open_busiest(place, MOST_ON_SCREEN)
        self._rearrange(place)
        if under is None:
            self.fit()
            if self.scale < _SMALLEST_READABLE:
                self.scale = _SMALLEST_READABLE
                middle = layout.boxes[place].rect.center().y() * self.scale
                self.origin = QPointF(MARGIN, self.height() / 2 - middle)
        if any(one.is_folded for one in place.shown()):
            self.said.emit("Too large to unfold at once: the busiest ways are shown.")

    def toggle(self, place: Place) -> None:
        if self.arranged is None or not place.can_open:
            return
        place.is_open = not place.is_open
        self._rearrange(place)
        boxes = self.arranged.boxes
        family = boxes[place].rect
        for child in place.shown_children:
            box = boxes[child]
            family = family.united(box.rect.adjusted(0, -12, box.reach - box.size.width(), 4))
        self.bring_into_view(family)
        self.bring_into_view(boxes[place].rect)

    def content_size(self) -> QSizeF:
        return self.arranged.size if self.arranged else QSizeF(0, 0)

    def click(self, point: QPointF) -> None:
        if place := self._place_at(point):
            self.current = place
            self.toggle(place)
            self.update()

    def hover(self, point: QPointF) -> None:
        place = self._place_at(point)
        opens = place is not None and place.can_open
        self.setCursor(Qt.CursorShape.PointingHandCursor if opens else Qt.CursorShape.OpenHandCursor)
        if place is not self._hovered:
            self._hovered = place
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(480, 240)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.arranged is None:
            return
        focused = self.current if self.hasFocus() else None
        pointed = self._hovered or focused
        seen = QRectF(self.in_content(QPointF()), QSizeF(self.size()) / self.scale)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(self.origin)
            painter.scale(self.scale, self.scale)
            drawing = Drawing(painter, self.arranged, theme().colours, self.scale)
            drawing.tree(seen, set(pointed.way_here() if pointed else ()))
            for place in filter(None, {focused, self._hovered}):
                drawing.ring(place)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.touched:
            self.pan(QPointF())
        else:
            self.overview()

    def leaveEvent(self, event: QEvent) -> None:
        self._hovered = None
        self.update()

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        if event.reason() in (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason):
            self.said.emit(KEYS)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.said.emit("")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        place, key = self.current, event.key()
        panning = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if place and key in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space):
            self.toggle(place)
            self._go_to(place)
        elif place and key == Qt.Key.Key_Asterisk:
            self.expand_all(place)
        elif place and not panning and (target := self._step(place, key)):
            self._go_to(target)
        else:
            super().keyPressEvent(event)

    def event(self, event: QEvent) -> bool:
        if not (isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip and self.arranged):
            return super().event(event)
        if place := self._place_at(QPointF(event.pos())):
            text = "\n\n".join(
                filter(None, (read_out(place, self.arranged.unit), "\n".join(way_words(place))))
            )
            QToolTip.showText(event.globalPos(), plain_tooltip(text), self, self.rect_of(place).toRect())
        else:
            QToolTip.hideText()
        return True

    def _has_room(self) -> bool:
        if self.arranged:
            self.arranged.arrange()
        return self.fitting_scale() >= _SMALLEST_AT_FIRST

    def _spread(self, layout: Layout) -> None:
        """Width that no further step can use goes to the words."""
        scale = self.fitting_scale()
        layout.restyle(ROOMY)
        if self.fitting_scale() < scale:
            layout.restyle(COMPACT)

    def _rearrange(self, still: Place) -> None:
        """One place keeps its spot on screen, so that the eye does not lose it."""
        if layout := self.arranged:
            before = self.rect_of(still).topLeft()
            layout.arrange()
            self._hovered = None
            if self.current not in layout.boxes:
                self.current = still
            self.pan(before - self.rect_of(still).topLeft())

    def _place_at(self, point: QPointF) -> Place | None:
        spot = self.in_content(point)
        boxes = self.arranged.boxes.items() if self.arranged else ()
        return next((one for one, box in boxes if box.rect.adjusted(0, 0, KNOB + 4, 2).contains(spot)), None)

    def _step(self, place: Place, key: int) -> Place | None:
        """Where a key leads, if it is one that moves."""
        if key == Qt.Key.Key_Right:
            if place.is_folded:
                self.toggle(place)
            return max(place.shown_children, key=lambda child: child.share, default=place)
        if key in (Qt.Key.Key_Up, Qt.Key.Key_Down) and self.arranged:
            places = self.arranged.columns[len(place.way_here()) - 1]
            position = places.index(place) + (1 if key == Qt.Key.Key_Down else -1)
            return places[min(max(position, 0), len(places) - 1)]
        if key == Qt.Key.Key_Left:
            return place.parent or place
        return place.way_here()[0] if key == Qt.Key.Key_Home else None

    def _go_to(self, place: Place) -> None:
        if (layout := self.arranged) is None:
            return
        self.current, self._hovered = place, None
        box = layout.boxes[place]
        self.bring_into_view(box.rect.adjusted(-box.answers_width - 8, -12, box.reach - box.size.width(), 4))
        words = "  ·  ".join(read_out(place, layout.unit).splitlines())
        folded = " Folded." if place.is_folded else ""
        self.setAccessibleDescription(" ".join([*way_words(place)[-1:], f"{words}.{folded}"]))
        self.said.emit(words)
