"""A surface that can be panned and zoomed by mouse, touchpad and keyboard."""

from PySide6.QtCore import QEvent, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QNativeGestureEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QWidget

MARGIN = 10
ZOOM_STEP = 1.25
_LARGEST = 3.0
_PAN_KEYS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (60, 0),
    Qt.Key.Key_Right: (-60, 0),
    Qt.Key.Key_Up: (0, 60),
    Qt.Key.Key_Down: (0, -60),
}


class Canvas(QWidget):
    """Content is drawn at `origin + point * scale`. It can never be pushed wholly out of view."""

    def __init__(self) -> None:
        super().__init__()
        self.origin, self.scale = QPointF(), 1.0
        self.touched = False  # Until then, the content may arrange itself to suit the room.
        self._pressed_at: QPointF | None = None
        self._dragging = False
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)

    def content_size(self) -> QSizeF:
        raise NotImplementedError

    def click(self, point: QPointF) -> None:
        """A press and release without a drag."""

    def hover(self, point: QPointF) -> None:
        """The pointer has moved with no button down."""

    def on_screen(self, rect: QRectF) -> QRectF:
        return QRectF(self.origin + rect.topLeft() * self.scale, rect.size() * self.scale)

    def in_content(self, point: QPointF) -> QPointF:
        return (point - self.origin) / self.scale

    def fitting_scale(self) -> float:
        size = self.content_size()
        across, down = max(1, self.width() - 2 * MARGIN), max(1, self.height() - 2 * MARGIN)
        return min(1.0, across / max(1, size.width()), down / max(1, size.height()))

    def fit(self) -> None:
        self.scale = self.fitting_scale()
        size = self.content_size() * self.scale
        self.origin = QPointF((self.width() - size.width()) // 2, (self.height() - size.height()) // 2)
        self.update()

    def zoom(self, factor: float, about: QPointF | None = None) -> None:
        about = QRectF(self.rect()).center() if about is None else about
        fixed = self.in_content(about)
        self.scale = min(_LARGEST, max(min(0.5, self.fitting_scale()), self.scale * factor))
        self.pan(about - fixed * self.scale - self.origin)

    def pan(self, by: QPointF) -> None:
        size, wanted = self.content_size() * self.scale, self.origin + by
        x = min(max(wanted.x(), min(MARGIN, self.width() / 2 - size.width())), self.width() - 80)
        y = min(max(wanted.y(), min(MARGIN, self.height() / 2 - size.height())), self.height() - 40)
        self.origin, self.touched = QPointF(x, y), True
        self.update()

    def bring_into_view(self, rect: QRectF) -> None:
        """Of something too large, the top left."""
        seen = self.on_screen(rect).adjusted(-MARGIN, -MARGIN, MARGIN, MARGIN)
        across = max(-seen.left(), min(0, self.width() - seen.right()))
        self.pan(QPointF(across, max(-seen.top(), min(0, self.height() - seen.bottom()))))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at, self._dragging = event.position(), False

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Its first click has already acted. A second would undo that."""

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed_at is None:
            self.hover(event.position())
            return
        moved = event.position() - self._pressed_at
        if self._dragging or moved.manhattanLength() >= QApplication.startDragDistance():
            self._pressed_at, self._dragging = event.position(), True
            self.setCursor(Qt.CursorShape.ClosedHandCursor)
            self.pan(moved)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        clicked = self._pressed_at is not None and not self._dragging
        self._pressed_at = None
        if clicked and event.button() == Qt.MouseButton.LeftButton:
            self.click(event.position())
        self.hover(event.position())

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom(ZOOM_STEP ** (event.angleDelta().y() / 120), event.position())
            return
        by = QPointF(event.angleDelta()) / 2 if event.pixelDelta().isNull() else QPointF(event.pixelDelta())
        sideways = event.modifiers() & Qt.KeyboardModifier.ShiftModifier and not by.x()
        self.pan(QPointF(by.y(), 0) if sideways else by)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        if key in _PAN_KEYS:
            self.pan(QPointF(*_PAN_KEYS[key]))
        elif key in (Qt.Key.Key_Plus, Qt.Key.Key_Equal, Qt.Key.Key_Minus):
            self.zoom(1 / ZOOM_STEP if key == Qt.Key.Key_Minus else ZOOM_STEP)
        elif key == Qt.Key.Key_0:
            self.fit()
        else:
            super().keyPressEvent(event)

    def event(self, event: QEvent) -> bool:
        pinch = Qt.NativeGestureType.ZoomNativeGesture
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == pinch:
            self.zoom(1 + event.value(), event.position())
            return True
        return super().event(event)
