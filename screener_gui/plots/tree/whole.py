"""The whole tree as a picture, however it is folded on screen."""

from PySide6.QtCore import QPointF, QSizeF
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from screener_core.policy.unfold import Branch
from screener_gui.plots.picture import Picture, one_line
from screener_gui.plots.tree.drawing import Drawing
from screener_gui.plots.tree.layout import PRINTED, Layout
from screener_gui.plots.tree.places import Place, open_busiest
from screener_gui.theme import LIGHT, SEMIBOLD, font

# The most places in one picture. An image has only so many pixels; SVG and PDF can be zoomed.
MOST_IN_IMAGE = 400
MOST_IN_PRINT = 2000
LEGEND = "Line width is the share of items that go that way"

_MARGIN = 24
_LINE = 20


def whole_tree(root: Branch, most: int = MOST_IN_PRINT) -> Place:
    """Unfolded in full or, past `most` places, where most items go. Safe on a worker thread."""
    tree = Place(root)
    open_busiest(tree, most)
    return tree


def tree_picture(tree: Place, title: str = "", unit: str = "") -> Picture:
    layout = Layout(tree, unit, PRINTED)
    lines = [(one_line(title), font(15, SEMIBOLD), LIGHT.text)] if title else []
    lines.append((f"{LEGEND}.", font(12), LIGHT.muted))
    if folded := sum(place.is_folded for place in layout.boxes):
        note = f"Too large to draw in full: this shows the {len(layout.boxes):,} steps on the busiest ways."
        lines.append((f"{note} The plan goes on at each + ({folded:,} in all).", font(12), LIGHT.warning))
    top = _MARGIN + _LINE * len(lines) + 12
    widths = [QFontMetricsF(face).horizontalAdvance(text) for text, face, _ in lines]

    def paint(painter: QPainter) -> None:
        for down, (text, face, colour) in enumerate(lines):
            painter.setFont(face)
            painter.setPen(QColor(colour))
            painter.drawText(QPointF(_MARGIN, _MARGIN + 12 + down * _LINE), text)
        painter.translate(_MARGIN, top)
        Drawing(painter, layout, LIGHT).tree()

    width = max(layout.size.width(), *widths) + 2 * _MARGIN
    return Picture(title, QSizeF(width, top + layout.size.height() + _MARGIN), paint)


def tree_svg(root: Branch, title: str = "", unit: str = "", most: int = MOST_IN_PRINT) -> str:
    """An `<svg>` element for a report."""
    return tree_picture(whole_tree(root, most), title, unit).svg_text()
