"""Labels, icons and badges."""

from typing import Literal

from PySide6.QtCore import QEvent, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFontMetrics, QHelpEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy, QToolTip, QWidget

from screener_gui.theme import MEDIUM, SEMIBOLD, Tone, font, paint_icon, set_property, theme
from screener_gui.widgets.text import plain_tooltip

Role = Literal["body", "title", "section", "muted", "error", "caption", "small", "group"]


def lines_needed(text: str, metrics: QFontMetrics, width: int) -> int:
    height = metrics.boundingRect(0, 0, width, 0, Qt.TextFlag.TextWordWrap, text).height()
    return round(height / metrics.lineSpacing())


class Label(QLabel):
    """Plain text on one line. For a size of your own, call `setFont` with the role body, muted or error."""

    def __init__(self, text: str = "", role: Role = "body", *, tone: Tone | None = None) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setText(text)
        self.set_role(role)
        self.set_tone(tone)

    def set_role(self, role: Role) -> None:
        set_property(self, "role", role)

    def set_tone(self, tone: Tone | None) -> None:
        set_property(self, "tone", tone)


class WrappedLabel(Label):
    """Plain text that takes as many lines as it needs."""

    def __init__(self, text: str = "", role: Role = "body", *, tone: Tone | None = None) -> None:
        super().__init__(text, role, tone=tone)
        self.setWordWrap(True)

    def minimumSizeHint(self) -> QSize:
        # One long word, such as a path, must not push the window wider than the screen.
        return QSize(0, super().minimumSizeHint().height())


class Headline(WrappedLabel):
    """Where it would take three lines from the pane, it is set smaller."""

    _USUAL, _SMALLER = 20, 16
    _UNDER_TWO_LINES = 4  # One line has room to spare around it, beside the buttons.

    def __init__(self, text: str = "") -> None:
        super().__init__(text)
        self.setMinimumHeight(32)

    def setText(self, text: str) -> None:
        super().setText(text)
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        lines = lines_needed(self.text(), QFontMetrics(font(self._USUAL, SEMIBOLD)), self.width())
        self.setFont(font(self._SMALLER if lines > 2 else self._USUAL, SEMIBOLD))
        self.setContentsMargins(0, 0, 0, self._UNDER_TWO_LINES if lines > 1 else 0)


class ElidedLabel(Label):
    """One line that ends in "…" when room is short, and then shows the whole text as its tooltip."""

    elide_mode = Qt.TextElideMode.ElideRight

    def shown_text(self) -> str:
        return self.fontMetrics().elidedText(self._one_line(), self.elide_mode, self.contentsRect().width())

    def sizeHint(self) -> QSize:
        self.ensurePolished()
        metrics = self.fontMetrics()
        text_size = QSize(metrics.horizontalAdvance(self._one_line()) + 2, metrics.height())
        return text_size.grownBy(self.contentsMargins())

    def minimumSizeHint(self) -> QSize:
        return QSize(0, self.sizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.drawText(self.contentsRect(), int(self.alignment()), self.shown_text())

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip and self._hides_text():
            QToolTip.showText(event.globalPos(), plain_tooltip(self.text()), self)
            return True
        return super().event(event)

    def _hides_text(self) -> bool:
        return not self.toolTip() and self.shown_text() != self.text()

    def _one_line(self) -> str:
        return " ".join(self.text().splitlines())


class IconLabel(QWidget):
    """An icon that stands beside text."""

    def __init__(self, icon: str, tone: Tone = "muted", size: int = 16) -> None:
        super().__init__()
        self.setFixedSize(size, size)
        self.set_icon(icon, tone)

    def set_icon(self, icon: str, tone: Tone = "muted") -> None:
        self._icon = icon
        self._tone = tone
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            paint_icon(painter, self._icon, self.rect(), theme().colours.ink(self._tone))


class Badge(Label):
    """A pill that holds a word or a count: tinted, or `solid` to call for attention."""

    _PADDING = 10

    def __init__(
        self, text: str = "", tone: Tone = "accent", *, icon: str | None = None, solid: bool = False
    ) -> None:
        super().__init__()
        self._solid = solid
        self.setFont(font(12, MEDIUM))
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.set_badge(text, tone, icon)

    def set_badge(self, text: str, tone: Tone = "accent", icon: str | None = None) -> None:
        self._tone = tone
        self._icon = icon
        self.setText(text)
        self.updateGeometry()
        self.update()

    def set_verdict(self, outcome: str, text: str | None = None) -> None:
        look = theme().colours.verdict(outcome)
        self.set_badge(text or outcome[:1].upper() + outcome[1:], look.tone, look.symbol)

    def sizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        width = self._text_start() + metrics.horizontalAdvance(self.text()) + self._PADDING
        return QSize(width, metrics.height() + 6)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme().colours
        ink, fill = colours.ink(self._tone), colours.tint(self._tone)
        if self._tone == "muted":  # Its tint is too near the window's colour to make a pill.
            fill = colours.hairline
        if self._solid:
            ink, fill = colours.on_accent, ink
        pill, side = QRectF(self.rect()), self.font().pixelSize()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(fill))
            painter.drawRoundedRect(pill, pill.height() / 2, pill.height() / 2)
            if self._icon:
                where = QRectF(self._PADDING - 1, (pill.height() - side) / 2, side, side)
                paint_icon(painter, self._icon, where, ink)
            painter.setPen(QColor(ink))
            pill.setLeft(self._text_start())
            painter.drawText(pill, Qt.AlignmentFlag.AlignVCenter, self.text())

    def _text_start(self) -> int:
        return self._PADDING + (self.font().pixelSize() + 4 if self._icon else 0)
