"""Sets a report on pages: which words and shapes go where. Lengths are in pixels at 96 to the inch."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from PySide6.QtCore import QByteArray, QRectF
from PySide6.QtGui import QFont, QFontMetricsF, QTextLayout, QTextOption
from PySide6.QtSvg import QSvgRenderer

from screener_core.workflows.report.drawings import WIDTH, verdict_look
from screener_core.workflows.report.parts import (
    Grid,
    Heading,
    Lookup,
    Paragraph,
    Part,
    Plot,
    Report,
    Step,
    Way,
    printable,
)
from screener_gui.theme import LIGHT, MEDIUM, REGULAR, SEMIBOLD, font

HEIGHT = 985
_PADDING = 6
_ROOM_UNDER_A_HEADING = 90
_SHORT_LOOKUP = 12
_LOOKUP_COLUMNS = 4
_NO_STROKE = re.compile(r'(<g (?![^>]*stroke-width)[^>]*stroke="none")')
_STEP_SHARES = (0.07, 0.35, 0.39, 0.19)


class Face(NamedTuple):
    size: int = 12
    weight: QFont.Weight = REGULAR
    colour: str = LIGHT.text

    @property
    def leading(self) -> int:
        return round(self.size * 1.38)


class Line(NamedTuple):
    text: str
    face: Face


class Words(NamedTuple):
    x: float
    baseline: float
    line: Line


class Patch(NamedTuple):
    area: QRectF
    colour: str


class Drawing(NamedTuple):
    area: QRectF
    svg: str


@dataclass
class Page:
    marks: list[Words | Patch | Drawing] = field(default_factory=list)
    reminder: str = ""


@dataclass(frozen=True)
class _Columns:
    shares: Sequence[float]
    figures: Sequence[int] = ()
    headings: Sequence[str] = ()

    @cached_property
    def edges(self) -> list[float]:
        return [WIDTH * share for share in accumulate(self.shares, initial=0.0)]

    def room(self, at: int) -> float:
        return self.edges[at + 1] - self.edges[at] - 2 * _PADDING


NOTE, _CELL, _STRONG = Face(10, colour=LIGHT.muted), Face(11), Face(11, SEMIBOLD)
_COLUMN_HEADING, _BLANK = Face(10, MEDIUM, LIGHT.muted), Line("", _CELL)
_PARAGRAPHS = {
    "body": Face(),
    "lead": Face(16, SEMIBOLD),
    "note": NOTE,
    "warning": Face(colour=LIGHT.warning),
}


class Typesetter:
    def __init__(self) -> None:
        self.pages = [Page()]
        self._y, self._reminder = 0.0, ""
        self._fonts: dict[Face, tuple[QFont, QFontMetricsF]] = {}
        self._wrapped: dict[tuple[str, Face, float], list[Line]] = {}

    def set(self, report: Report) -> Iterator[None]:
        """Pauses often, so that its caller can let the window breathe."""
        self._text(report.title, Face(26, SEMIBOLD))
        self._text(report.subtitle, NOTE)
        for part, following in zip(report.parts, [*report.parts[1:], None], strict=True):
            yield from self._part(part, following)
            yield

    def font(self, face: Face) -> tuple[QFont, QFontMetricsF]:
        if face not in self._fonts:
            made = font(face.size, face.weight)
            made.setHintingPreference(QFont.HintingPreference.PreferNoHinting)  # Paper has no pixels.
            made.setFeature(QFont.Tag("calt"), 0)  # Its variants of - and + could not be searched or copied.
            self._fonts[face] = made, QFontMetricsF(made)
        return self._fonts[face]

    def breadth(self, line: Line) -> float:
        return self.font(line.face)[1].horizontalAdvance(line.text)

    def wrap(self, text: str, face: Face, width: float) -> list[Line]:
        if (key := (text, face, width)) not in self._wrapped:
            self._wrapped[key] = [Line(one, face) for one in self._broken(printable(text), face, width)]
        return self._wrapped[key]

    def _broken(self, text: str, face: Face, width: float) -> Iterator[str]:
        if self.breadth(Line(text, face)) <= width:
            yield from filter(None, [text])
            return
        layout, option = QTextLayout(text, self.font(face)[0]), QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        layout.setTextOption(option)
        layout.beginLayout()
        units = text.encode("utf-16-le")  # Qt counts in these.
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width)
            start = 2 * line.textStart()
            yield units[start : start + 2 * line.textLength()].decode("utf-16-le", "replace").rstrip()
        layout.endLayout()

    def _part(self, part: Part, following: Part | None) -> Iterator[None]:
        match part:
            case Heading():
                self._heading(part, following)
            case Paragraph():
                self._paragraph(part)
            case Plot():
                self._plot(part)
            case Grid():
                columns = _Columns(part.shares, part.figures, part.headings)
                yield from self._table(columns, (self._cells(row, _CELL, columns) for row in part.rows))
            case Lookup():
                yield from self._lookup(part)
            case _:
                columns = _Columns(_STEP_SHARES, [2], ("Step", "Ask or do", "If", "Then"))
                yield from self._table(columns, (self._step(step, columns) for step in part.steps))

    def _make_room(self, height: float) -> bool:
        """Whether that took a new page."""
        if self._y == 0 or self._y + height <= HEIGHT:
            return False
        self.pages.append(Page(reminder=self._reminder))
        self._y = 0
        return True

    def _patch(self, top: float, height: float, colour: str, left: float = 0, width: float = WIDTH) -> None:
        self.pages[-1].marks.append(Patch(QRectF(left, top, width, height), colour))

    def _put(self, x: float, top: float, line: Line) -> None:
        if line.text:
            self.pages[-1].marks.append(Words(x, top + 1.04 * line.face.size, line))

    def _text(self, text: str, face: Face) -> None:
        for line in self.wrap(text, face, WIDTH):
            self._make_room(face.leading)
            self._put(0, self._y, line)
            self._y += face.leading

    def _heading(self, heading: Heading, following: Part | None) -> None:
        self._reminder, major = heading.reminder, heading.level == 1
        self._y += 18 if major else 10
        self._make_room(HEIGHT if heading.new_page else _room_before(following) + 30 * major)
        self.pages[-1].reminder = self.pages[-1].reminder or self._reminder
        self._text(heading.text, Face(17 if major else 13, SEMIBOLD))
        if major:
            self._patch(self._y + 1, 1.5, LIGHT.accent)
        self._y += 9 if major else 4

    def _paragraph(self, paragraph: Paragraph) -> None:
        face = _PARAGRAPHS[paragraph.style]
        if paragraph.style == "warning":
            for line in self.wrap(paragraph.text, face, WIDTH - 20):
                self._make_room(face.leading + 10)
                self._patch(self._y + 4, face.leading + 5, LIGHT.warning_tint)
                self._put(10, self._y + 6, line)
                self._y += face.leading + 1
            self._y += 10
        else:
            self._text(paragraph.text, face)
        self._y += 6

    def _plot(self, plot: Plot) -> None:
        width, height = _size_of(plot)
        self._make_room(_least(height))
        scale = min(1, (HEIGHT - self._y) / max(height, 1))
        width, height = width * scale, height * scale
        self.pages[-1].marks.append(Drawing(QRectF(0, self._y, width, height), plot.svg))
        self._y += height

    def _cells(self, texts: Sequence[str], face: Face, columns: _Columns) -> list[list[Line]]:
        return [self.wrap(text, face, columns.room(at)) for at, text in enumerate(texts)]

    def _step(self, step: Step, columns: _Columns) -> list[list[Line]]:
        task = self.wrap(step.task, _STRONG, columns.room(1)) + self.wrap(step.detail, NOTE, columns.room(1))
        whens: list[Line] = []
        thens: list[Line] = []
        for way in step.ways:
            whens += self._condition(way.when, columns.room(2))
            thens += [_BLANK] * (len(whens) - len(thens) - 1)  # The arrow follows the condition's last line.
            thens += self.wrap(*_end_of(way), columns.room(3))
            whens += [_BLANK] * (len(thens) - len(whens))
        return [[Line(step.name, _STRONG)], task, whens, thens]

    def _condition(self, when: str, room: float) -> list[Line]:
        """Answers that do not fit on one line get one each, so that none is cut in two."""
        if len(lines := self.wrap(when, _CELL, room)) <= 1:
            return lines
        *answers, last = when.split(" / ")
        return [
            line for one in [*(f"{one} /" for one in answers), last] for line in self.wrap(one, _CELL, room)
        ]

    def _table(self, columns: _Columns, rows: Iterator[list[list[Line]]]) -> Iterator[None]:
        for number, cells in enumerate(rows):
            tall = _CELL.leading * max(map(len, cells)) + 6
            if self._make_room(min(tall, HEIGHT / 2) + 40 * (number == 0)) or number == 0:
                self._headings(columns)
            self._row(columns, cells)
            yield
        self._y += 10

    def _headings(self, columns: _Columns) -> None:
        if columns.headings:
            cells = self._cells(columns.headings, _COLUMN_HEADING, columns)
            self._row(columns, cells, LIGHT.border)

    def _row(self, columns: _Columns, cells: list[list[Line]], rule: str = LIGHT.hairline) -> None:
        """One that is taller than a page goes on over the next."""
        self._y += 3
        for down in range(max(map(len, cells))):
            self._make_room(_CELL.leading)
            for at, lines in enumerate(cells):
                if down < len(lines):
                    indent = columns.room(at) - self.breadth(lines[down]) if at in columns.figures else 0
                    self._put(columns.edges[at] + _PADDING + indent, self._y, lines[down])
            self._y += _CELL.leading
        self._y += 3
        self._patch(self._y - 0.7, 0.7, rule)

    def _lookup(self, lookup: Lookup) -> Iterator[None]:
        pairs, face = [(printable(key), value) for key, value in lookup.pairs], Face(10)
        widest = max(self.breadth(Line(f"{key}   {value}", face)) for key, value in [lookup.headings, *pairs])
        width = WIDTH / _LOOKUP_COLUMNS
        if len(pairs) <= _SHORT_LOOKUP or widest > width - 24:
            yield from self._part(
                Grid((*lookup.headings, ""), [(*one, "") for one in pairs], (3, 1, 5), [1]), None
            )
            return
        while pairs:
            self._make_room(5 * face.leading)
            deep = min(int((HEIGHT - self._y) / face.leading) - 1, math.ceil(len(pairs) / _LOOKUP_COLUMNS))
            for across in range(min(_LOOKUP_COLUMNS, math.ceil(len(pairs) / deep))):
                self._pairs([lookup.headings, *pairs[:deep]], across * width, width - 14, face)
                del pairs[:deep]
            self._y += (deep + 1) * face.leading + 8
            yield

    def _pairs(self, pairs: list[tuple[str, str]], left: float, width: float, face: Face) -> None:
        for down, (key, value) in enumerate(pairs):
            top, own = self._y + down * face.leading, face if down else _COLUMN_HEADING
            if down % 2:
                self._patch(top, face.leading, LIGHT.rail, left, width)
            self._put(left + 4, top, Line(printable(key), own))
            self._put(left + width - 4 - self.breadth(Line(value, own)), top, Line(value, own))


def _end_of(way: Way) -> tuple[str, Face]:
    if not way.verdict:
        return f"→ {way.then}", _CELL
    symbol, colour, _ = verdict_look(way.verdict)
    return f"→ {way.then} {symbol}", Face(11, SEMIBOLD, colour)


def renderer_of(svg: str) -> QSvgRenderer:
    # Qt takes a list of typefaces for the name of one.
    svg = svg.replace('font-family="Inter, Arial, sans-serif"', 'font-family="Inter"')
    # In a PDF it also outlines shapes that have no stroke, unless that has no width either.
    svg = _NO_STROKE.sub(r'\1 stroke-width="0"', svg)
    svg = svg.replace(' d=""/>', ' d="M0,0"/>')  # An empty path would be warned of.
    return QSvgRenderer(QByteArray(svg.encode(errors="replace")))


def _room_before(part: Part | None) -> float:
    """What a heading needs if this part follows it. Points are looked up by that heading, so they stay."""
    if isinstance(part, Plot):
        return _least(_size_of(part)[1]) + 50
    if isinstance(part, Lookup):
        count = len(part.pairs)
        rows = count if count <= _SHORT_LOOKUP else math.ceil(count / _LOOKUP_COLUMNS)
        return min(_ROOM_UNDER_A_HEADING + rows * (_CELL.leading + 6), HEIGHT / 2)
    return _ROOM_UNDER_A_HEADING


def _least(height: float) -> float:
    """A large plot may shrink a little, to fill a page."""
    return 0.72 * height if height > HEIGHT / 3 else height


def _size_of(plot: Plot) -> tuple[float, float]:
    size = renderer_of(plot.svg).viewBoxF().size()
    scale = min(1, WIDTH / max(size.width(), 1), (HEIGHT - 80) / max(size.height(), 1))
    return size.width() * scale, size.height() * scale
