"""The operator's buttons, each of which shows its key."""

from typing import Literal

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QAbstractButton, QSizePolicy

from screener_core.workflows.station.language import Language
from screener_gui.checkpoint.lettering import draw_wrapped, face, fitting_size, text_width
from screener_gui.theme import MEDIUM, SEMIBOLD, paint_icon, theme
from screener_gui.widgets.text import no_mnemonic

SMALLEST_TARGET = 44

Look = Literal["answer", "outlined", "filled", "tool"]


class KeyButton(QAbstractButton):
    """`cell` is a size that stands for all the buttons of a grid, whose own sizes differ by a pixel."""

    words: str
    cell: QSize | None = None

    def __init__(
        self, words: str, key: str, look: Look, type_size: int, say: Language, icon: str = ""
    ) -> None:
        super().__init__()
        self.key, self.type_size = key, type_size
        self._look, self._icon, self._say = look, icon, say
        self._show_words(words)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setMinimumSize(SMALLEST_TARGET, SMALLEST_TARGET)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)

    def set_words(self, words: str, key: str = "") -> None:
        if (words, key or self.key) != (self.words, self.key):
            self.key = key or self.key
            self._show_words(words)

    def set_type_size(self, size: int) -> None:
        if size != self.type_size:
            self.type_size = size
            self.updateGeometry()
            self.update()

    def _show_words(self, words: str) -> None:
        self.words = words
        self._key_words = self._say(self.key)
        self.setText(no_mnemonic(words))
        self.setAccessibleName(words)
        self.setAccessibleDescription(self._say("Key: {key}", key=self._key_words))
        self.updateGeometry()
        self.update()

    def size_that_fits(self, largest: int) -> int:
        return fitting_size(self.words, self._words_area().size(), largest, SEMIBOLD)

    def least_width(self, type_size: int) -> int:
        """For its words on one line."""
        return text_width(self.words, type_size, SEMIBOLD) + self.width() - self._words_area().width() + 2

    def sizeHint(self) -> QSize:
        words = text_width(self.words, self.type_size, SEMIBOLD)
        key = text_width(self._key_words, self._key_size(), MEDIUM)
        padding = 44 if self._look == "tool" else 68
        return QSize(words + key + (28 if self._icon else 0) + padding, SMALLEST_TARGET)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """The second click was aimed at whatever stood here before the first."""

    def paintEvent(self, event: QPaintEvent) -> None:
        fill, edge, ink, quiet = self._colours()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(edge))
            painter.setBrush(QColor(fill))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 8, 8)
            painter.setBrush(Qt.BrushStyle.NoBrush)
            if self.hasFocus():
                painter.setPen(QPen(QColor(ink), 2))
                painter.drawRoundedRect(self.rect().adjusted(3, 3, -3, -3), 6, 6)
            if self._icon:
                paint_icon(painter, self._icon, QRect(self._inset(), self.height() // 2 - 10, 20, 20), ink)
            painter.setPen(QColor(ink))
            if self._look == "answer":
                painter.setFont(face(self.type_size, SEMIBOLD))
            else:  # A translation may be longer than the room for it.
                painter.setFont(face(self.size_that_fits(self.type_size), MEDIUM))
            # A tool has no outline, so only nearness shows which key is its own.
            side = Qt.AlignmentFlag.AlignRight if self._look == "tool" else Qt.AlignmentFlag.AlignLeft
            draw_wrapped(painter, self._words_area(), self.words, Qt.AlignmentFlag.AlignVCenter | side)
            painter.setPen(QColor(quiet))
            painter.setFont(face(self._key_size(), MEDIUM))
            painter.drawRoundedRect(QRectF(self._key_area()).adjusted(0.5, 0.5, -0.5, -0.5), 5, 5)
            painter.drawText(self._key_area(), Qt.AlignmentFlag.AlignCenter, self._key_words)

    def _colours(self) -> tuple[str, str, str, str]:
        """Those of the fill, the edge, the words and the key."""
        colours, lit = theme().colours, self.underMouse() or self.isDown()
        if self._look == "tool":
            fill = colours.selection if lit and self.isEnabled() else colours.rail
            inks = (colours.text, colours.muted) if self.isEnabled() else (colours.border, colours.comparison)
            return fill, fill, *inks
        if not self.isEnabled():
            return colours.window, colours.hairline, colours.border, colours.comparison
        if self._look == "filled":
            fill = colours.accent_hover if lit else colours.accent
            return fill, fill, colours.on_accent, colours.on_accent
        fill = colours.selection if self._look == "answer" else colours.window
        edge = colours.accent if lit else colours.border
        return colours.hairline if self.isDown() else fill, edge, colours.text, colours.muted

    def _cell(self) -> QSize:
        return self.size() if self.cell is None else self.cell

    def _roomy(self) -> bool:
        return self._cell().height() >= 72 and self._cell().width() >= 240

    def _inset(self) -> int:
        if self._look == "tool":
            return 4
        return 28 if self._roomy() else 10 if self._look == "answer" and self._cell().width() < 200 else 16

    def _key_size(self) -> int:
        return 22 if self._roomy() else 11 if self._look == "tool" else 14

    def _key_area(self) -> QRect:
        height = self._key_size() + 12
        width = max(height, text_width(self._key_words, self._key_size(), MEDIUM) + 12)
        return QRect(self.width() - self._inset() - width, (self.height() - height) // 2, width, height)

    def _words_area(self) -> QRect:
        left = self._inset() + (28 if self._icon else 0)
        return QRect(left, 3, self._key_area().left() - 6 - left, self.height() - 6)
