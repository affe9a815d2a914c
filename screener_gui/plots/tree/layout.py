"""Where each place stands: a column for each step, and subtrees packed as closely as their outlines allow."""

from dataclasses import dataclass, field, replace

from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import QFont, QFontMetricsF

from screener_core.workflows.words import percent
from screener_gui.plots.picture import one_line
from screener_gui.plots.tree.places import Place, cost_words
from screener_gui.theme import MEDIUM, SEMIBOLD, font

PADDING = 10
PILL_TEXT = 26  # Where a verdict's word starts, after its symbol.
LINE_HEIGHT = 13
TITLE_HEIGHT = 14
KNOB = 8  # The radius of the button that unfolds.
_ROW_GAP = 7

Outline = list[tuple[float, float]]  # A subtree's top and bottom in each column, from its root's middle.


@dataclass(frozen=True)
class Style:
    """Sizes in pixels. Without `figures`, a place shows its name alone."""

    title_width: int = 160
    title_lines: int = 1
    answer_width: int = 132
    answer_lines: int = 3
    bend: int = 24
    thickest: float = 16
    figures: bool = True


FULL = Style()
COMPACT = Style(
    title_width=90, title_lines=2, answer_width=84, answer_lines=2, bend=18, thickest=9, figures=False
)
ROOMY = replace(COMPACT, title_width=150, answer_width=170)
PRINTED = Style(title_width=900, answer_width=260, answer_lines=100, bend=40)


@dataclass(eq=False)
class Box:
    """A place's words, cut to fit, and its position."""

    titles: list[str]
    detail: str
    answers: list[str]
    answers_width: float
    thickness: float
    size: QSizeF
    reach: float  # Its width with whatever stands to its right.
    rect: QRectF = field(default_factory=QRectF)
    column_end: float = 0  # Edges run straight to here, so that they miss the wider boxes of the column.

    @property
    def above(self) -> float:
        return max(self.size.height() / 2, self.thickness / 2 + 2 + LINE_HEIGHT * len(self.answers))


class Layout:
    def __init__(self, root: Place, unit: str, style: Style) -> None:
        self.root, self.unit, self.style = root, unit, style
        self.title_font, self.detail_font = font(12, SEMIBOLD), font(11)
        self.answer_font = font(11, MEDIUM)
        self.boxes: dict[Place, Box] = {}
        self.columns: list[list[Place]] = []
        self.size = QSizeF()
        self._measured: dict[tuple[Place, bool], Box] = {}
        self._widths: dict[tuple[int, str], float] = {}
        self.arrange()

    def arrange(self) -> QSizeF:
        """Call after folding or unfolding."""
        self.columns = [[self.root]]
        while following := [child for place in self.columns[-1] for child in place.shown_children]:
            self.columns.append(following)
        self.boxes = {place: self._box(place) for places in self.columns for place in places}
        middles, height = self._middles()
        left = 0.0
        for places in self.columns:
            boxes = [self.boxes[place] for place in places]
            if places[0].parent:
                left += self.style.bend + max(box.answers_width for box in boxes) + 8
            end = left + max(box.reach for box in boxes)
            for place, box in zip(places, boxes, strict=True):
                tall = box.size.height()
                box.rect = QRectF(left, middles[place] - tall / 2, box.size.width(), tall)
                box.column_end = end
            left = end
        self.size = QSizeF(left, height)
        return self.size

    def restyle(self, style: Style) -> None:
        if style != self.style:
            self.style, self._measured = style, {}
            self.arrange()

    def answer_width(self, line: str) -> float:
        return self._width(line, self.answer_font)

    def _middles(self) -> tuple[dict[Place, float], float]:
        outlines: dict[Place, Outline] = {}
        middles: dict[Place, float] = {}  # First from the parent's middle, and then from the top.
        for place in reversed(self.boxes):
            offsets, below = _packed([outlines.pop(child) for child in place.shown_children])
            middles.update(zip(place.shown_children, offsets, strict=True))
            box = self.boxes[place]
            outlines[place] = [(-box.above, box.size.height() / 2 + 4 * place.is_folded), *below]
        tops, bottoms = zip(*outlines[self.root], strict=True)
        for place in self.boxes:
            middles[place] = middles[place] + middles[place.parent] if place.parent else -min(tops)
        return middles, max(bottoms) - min(tops)

    def _box(self, place: Place) -> Box:
        key = place, place.is_open
        if key not in self._measured:
            self._measured[key] = self._measure(place)
        return self._measured[key]

    def _measure(self, place: Place) -> Box:
        style = self.style
        titles = self._title_lines(place)
        detail = self._detail(place) if style.figures else ""
        title_width = max(self._width(line, self.title_font) for line in titles)
        detail_width = self._width(detail, self.detail_font)
        if place.branch.verdict is not None:
            size = QSizeF(PILL_TEXT + title_width + PADDING + 2, 24)
            reach = size.width() + (detail_width + 8 if detail else 0)
        else:
            height = (40 if detail else 24) + TITLE_HEIGHT * (len(titles) - 1)
            size = QSizeF(max(title_width, detail_width) + 2 * PADDING, height)
            reach = size.width() + (KNOB + 4 if place.is_folded else 0)
        lines = self._answer_lines(place)
        widest = max(map(self.answer_width, lines), default=0)
        part = place.share / self.root.share if self.root.share > 0 else 0
        return Box(titles, detail, lines, widest, max(1.2, style.thickest * part), size, reach)

    def _title_lines(self, place: Place) -> list[str]:
        title, style = one_line(place.title), self.style
        if place.branch.verdict is not None:  # A pill holds one line.
            return [self._cut(title, self.title_font, style.title_width * style.title_lines)]
        return self._lines(title, self.title_font, style.title_width, style.title_lines) or [""]

    def _detail(self, place: Place) -> str:
        branch, share = place.branch, percent(place.share)
        if branch.verdict is not None:
            return share if branch.threats is None else f"{share}  ·  {percent(branch.threats)} of threats"
        if place.is_folded or not place.can_open:
            return f"{share}  ·  {place.still_to_come}"
        cost = cost_words(branch.test.cost, self.unit) if branch.test else ""
        return "  ·  ".join(filter(None, (f"{share} of items", cost)))

    def _answer_lines(self, place: Place) -> list[str]:
        """A few answers get a line each, which keeps the tree narrow. Many run on."""
        lines = [line for answer in place.ways for line in self._wrapped(one_line(f"{answer},"))]
        together = one_line(place.answers)
        short = self._width(together, self.answer_font) <= self.style.answer_width / 2
        if short or not 1 < len(place.branch.answers) <= len(lines) <= min(self.style.answer_lines, 4):
            return self._wrapped(together)
        return [*lines[:-1], lines[-1].removesuffix(",")]

    def _wrapped(self, text: str) -> list[str]:
        return self._lines(text, self.answer_font, self.style.answer_width, self.style.answer_lines)

    def _lines(self, text: str, face: QFont, width: int, most: int) -> list[str]:
        lines: list[str] = []
        for word in text.split():
            full = len(lines) == most
            longer = f"{lines[-1]} {word}" if lines else ""
            if full or (longer and self._width(longer, face) <= width):
                lines[-1] = longer
            else:
                lines.append(word)
        return [self._cut(line, face, width) for line in lines]

    def _cut(self, text: str, face: QFont, width: int) -> str:
        if self._width(text, face) <= width:
            return text
        return QFontMetricsF(face).elidedText(text, Qt.TextElideMode.ElideRight, width)

    def _width(self, text: str, face: QFont) -> float:
        key = id(face), text
        if key not in self._widths:
            self._widths[key] = QFontMetricsF(face).horizontalAdvance(text)
        return self._widths[key]


def _packed(outlines: list[Outline]) -> tuple[list[float], Outline]:
    """Stack sibling subtrees without overlap. Gives their offsets from their middle, and their outline."""
    offsets: list[float] = []
    joint: Outline = []
    for outline in outlines:
        overlaps = (bottom - top for (_, bottom), (top, _) in zip(joint, outline, strict=False))
        offset = max(overlaps, default=0) + _ROW_GAP
        offsets.append(offset)
        for step, (top, bottom) in enumerate(outline):
            if step < len(joint):
                joint[step] = joint[step][0], bottom + offset
            else:
                joint.append((top + offset, bottom + offset))
    middle = (offsets[0] + offsets[-1]) / 2 if offsets else 0
    return [one - middle for one in offsets], [(top - middle, bottom - middle) for top, bottom in joint]
