"""How table cells are drawn. A model asks for errors, tones and bars through the roles below."""

from collections.abc import Sequence
from math import isfinite

from PySide6.QtCore import QEvent, QModelIndex, QObject, QPersistentModelIndex, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QHelpEvent, QPainter, QPalette, QPen
from PySide6.QtWidgets import QAbstractItemView, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QToolTip

from screener_gui.theme import paint_icon, theme
from screener_gui.theme.fonts import with_tabular_figures
from screener_gui.widgets.text import plain_tooltip

ERROR_ROLE = Qt.ItemDataRole.UserRole + 100  # What is wrong with the cell, in words.
TONE_ROLE = Qt.ItemDataRole.UserRole + 101  # The Tone of its text, or of its bar.
SHARES_ROLE = Qt.ItemDataRole.UserRole + 102  # A share from 0 to 1, or a list of shares.
WRAP_ROLE = Qt.ItemDataRole.UserRole + 110  # True for text that takes more lines rather than be cut off.

Index = QModelIndex | QPersistentModelIndex

_INSET = 10
_ERROR_MARK_WIDTH = 20
_BAR_HEIGHT = 8


class CellDelegate(QStyledItemDelegate):
    """Adds tones, error marks, a focus ring, tabular figures at the right, and plain-text tooltips."""

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        if option.displayAlignment & Qt.AlignmentFlag.AlignRight:
            option.font = with_tabular_figures(option.font)
        option.displayAlignment |= Qt.AlignmentFlag.AlignVCenter
        if index.data(WRAP_ROLE):
            option.features |= QStyleOptionViewItem.ViewItemFeature.WrapText
        if tone := index.data(TONE_ROLE):
            for role in (QPalette.ColorRole.Text, QPalette.ColorRole.HighlightedText):
                option.palette.setColor(role, QColor(theme().colours.ink(tone)))

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        cell = QStyleOptionViewItem(option)
        self.initStyleOption(cell, index)
        cell.state &= ~QStyle.StateFlag.State_HasFocus
        style = cell.widget.style()
        painter.save()
        style.drawPrimitive(QStyle.PrimitiveElement.PE_PanelItemViewItem, cell, painter, cell.widget)
        cell.rect = self._text_area(option.rect, index)
        style.drawControl(QStyle.ControlElement.CE_ItemViewItem, cell, painter, cell.widget)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._paint_marks(painter, option, index)
        painter.restore()

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return super().sizeHint(option, index) + QSize(_ERROR_MARK_WIDTH if index.data(ERROR_ROLE) else 0, 0)

    def helpEvent(
        self, event: QHelpEvent, view: QAbstractItemView, option: QStyleOptionViewItem, index: Index
    ) -> bool:
        if event.type() != QEvent.Type.ToolTip or not index.isValid():
            return super().helpEvent(event, view, option, index)
        text = index.data(ERROR_ROLE) or index.data(Qt.ItemDataRole.ToolTipRole)
        if not text and self.sizeHint(option, index).width() > option.rect.width():
            text = index.data()
        QToolTip.showText(event.globalPos(), plain_tooltip(str(text or "")), view)
        return True

    def _text_area(self, cell: QRect, index: Index) -> QRect:
        return cell.adjusted(0, 0, -_ERROR_MARK_WIDTH if index.data(ERROR_ROLE) else 0, 0)

    def _paint_marks(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        colours, cell = theme().colours, QRectF(option.rect)
        invalid = bool(index.data(ERROR_ROLE))
        focused = bool(option.state & QStyle.StateFlag.State_HasFocus)
        if invalid:
            mark = QRectF(cell.right() - _ERROR_MARK_WIDTH - 4, cell.center().y() - 8.5, 16, 16)
            paint_icon(painter, "warning", mark, colours.error)
        if invalid or focused:
            width = 2 if focused else 1
            edge = 1 + width / 2
            painter.setPen(QPen(QColor(colours.error if invalid else colours.accent), width))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRoundedRect(cell.adjusted(edge, edge, -edge, -edge - 1), 4, 4)


class ShareBarDelegate(CellDelegate):
    """A bar of the cell's shares, then its text. With no `bar_width`, the bar fills the cell."""

    def __init__(self, parent: QObject, *, bar_width: int | None = None, track: bool = True) -> None:
        super().__init__(parent)
        self._bar_width = bar_width
        self._track = track

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return super().sizeHint(option, index) + QSize((self._bar_width or 100) + _INSET, 0)

    def _text_area(self, cell: QRect, index: Index) -> QRect:
        area = super()._text_area(cell, index)
        if index.data(SHARES_ROLE) is not None:
            area.setLeft(min(area.right(), round(self._bar(cell, index).right()) + 2))
        return area

    def _bar(self, cell: QRect, index: Index) -> QRectF:
        room = super()._text_area(cell, index).width() - 2 * _INSET
        # Room for "100.0%" whatever the text, so that all the bars of a column share one scale.
        width = min(room, self._bar_width or room - (60 if index.data() else 0))
        top = cell.top() + (cell.height() - _BAR_HEIGHT) // 2
        return QRectF(cell.left() + _INSET, top, max(0, width), _BAR_HEIGHT)

    def _paint_marks(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        shares = index.data(SHARES_ROLE)
        if shares is not None:
            listed = shares if isinstance(shares, Sequence) else [shares]
            self._paint_bar(painter, self._bar(option.rect, index), listed, index)
        super()._paint_marks(painter, option, index)

    def _paint_bar(self, painter: QPainter, bar: QRectF, shares: Sequence[float], index: Index) -> None:
        colours, tone = theme().colours, index.data(TONE_ROLE)
        painter.setPen(Qt.PenStyle.NoPen)
        left = bar.left()
        for position, width in enumerate(_widths(shares, bar.width())):
            colour = colours.series(position)
            if tone and len(shares) == 1:
                colour = colours.comparison if tone == "muted" else colours.ink(tone)
            if width > 0:
                _fill(painter, QRectF(left, bar.top(), max(1.5, width - 1), bar.height()), colour)
            left += width
        if self._track and bar.right() - left > 1:
            _fill(painter, QRectF(left, bar.top(), bar.right() - left, bar.height()), colours.hairline)


def _widths(shares: Sequence[float], whole: float) -> list[float]:
    """Shares are drawn as typed, so they may be missing, negative or add up to more than 1."""
    usable = [share if share and isfinite(share) and share > 0 else 0.0 for share in shares]
    scale = whole / max(1.0, sum(usable))
    return [share * scale for share in usable]


def _fill(painter: QPainter, where: QRectF, colour: str) -> None:
    painter.setBrush(QColor(colour))
    painter.drawRoundedRect(where, 2, 2)
