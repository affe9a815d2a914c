"""Shows one page of the manual at a time. It loads nothing from elsewhere, and follows no link out."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QPoint, Qt, QUrl, Signal
from PySide6.QtGui import QColor, QImage, QResizeEvent, QTextCursor, QTextDocument
from PySide6.QtWidgets import QTextBrowser, QTextEdit

from screener_gui.help.manual import Manual, Section
from screener_gui.help.typesetting import blocks, runs, typeset
from screener_gui.theme import PAGE_MARGIN, theme

_STYLE = """
QTextBrowser { border: none; border-left: 2px solid transparent; border-radius: 0; padding: 0; }
QTextBrowser:focus { border-left-color: palette(link); }
"""
_MISSING = "# The manual is missing\n\nIts pages are not where they belong. Install Screener again."


@dataclass(frozen=True)
class _Place:
    section: Section
    position: int  # Of the text at the top of the view.


class Reader(QTextBrowser):
    moved = Signal()

    def __init__(self, manual: Manual) -> None:
        super().__init__()
        self.section: Section | None = None
        self.behind: list[_Place] = []
        self.ahead: list[_Place] = []
        self._manual = manual
        self._words: Sequence[str] = ()
        self._pictures: list[tuple[QTextCursor, QImage]] = []
        self.setAccessibleName("Page of the manual")
        self.setOpenLinks(False)
        self.setStyleSheet(_STYLE)
        self.anchorClicked.connect(self._follow)
        theme().changed.connect(self._recolour)
        if not manual.pages:
            typeset(self.document(), _MISSING, bool)

    def go(self, link: str, marking: Sequence[str] = ()) -> None:
        if section := self._find(link):
            if self.section and section != self.section:
                self.behind.append(self._place(self.section))
                self.ahead.clear()
            self._words = marking
            self._show(section)

    def backward(self) -> None:
        self._step(self.behind, self.ahead)

    def forward(self) -> None:
        self._step(self.ahead, self.behind)

    def loadResource(self, _kind: int, _name: QUrl | str) -> QImage:
        """`_fit_pictures` hands pictures to the document. Qt would read any file that a page named."""
        blank = QImage(1, 1, QImage.Format.Format_ARGB32)
        blank.fill(Qt.GlobalColor.transparent)
        return blank

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit_pictures()

    def _find(self, link: str) -> Section | None:
        return self._manual.find(link, self.section.page if self.section else "")

    def _follow(self, url: QUrl) -> None:
        self.go(url.toString())

    def _step(self, source: list[_Place], target: list[_Place]) -> None:
        if source and self.section:
            target.append(self._place(self.section))
            place, self._words = source.pop(), ()
            self._show(place.section, place.position)

    def _place(self, section: Section) -> _Place:
        return _Place(section, self.cursorForPosition(QPoint(PAGE_MARGIN, PAGE_MARGIN)).position())

    def _recolour(self) -> None:
        if self.section:
            self._show(self.section, self._place(self.section).position)

    def _show(self, section: Section, position: int | None = None) -> None:
        self.section, page = section, self._manual.pages[section.page]
        typeset(self.document(), page.markdown, lambda link: self._find(link) is not None)
        self._load_pictures()
        self._mark_words()
        if position is None:
            headings = [one for one in blocks(self.document()) if one.blockFormat().headingLevel()]
            position = headings[page.sections.index(section)].position()
        self._scroll_to(position)
        self.moved.emit()

    def _scroll_to(self, position: int) -> None:
        cursor, bar = QTextCursor(self.document()), self.verticalScrollBar()
        cursor.setPosition(position)
        self.document().size()  # Finishes the layout, which Qt otherwise does bit by bit.
        self.setTextCursor(cursor)
        bar.setValue(bar.value() + self.cursorRect(cursor).top() - PAGE_MARGIN)

    def _load_pictures(self) -> None:
        self._pictures = [
            (cursor, QImage(str(path)))
            for block in blocks(self.document())
            for cursor, style in runs(block)
            if style.isImageFormat() and (path := self._manual.picture(style.toImageFormat().name()))
        ]
        self._fit_pictures()

    def _fit_pictures(self) -> None:
        """Scaled here, because the document's own scaling makes small print ragged."""
        room, ratio = self.width() - 3 * PAGE_MARGIN, self.devicePixelRatioF()
        for cursor, picture in self._pictures:
            style, width = cursor.charFormat().toImageFormat(), max(min(room, picture.width()), 1)
            fitted = picture.scaledToWidth(round(width * ratio), Qt.TransformationMode.SmoothTransformation)
            fitted.setDevicePixelRatio(ratio)
            self.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl(style.name()), fitted)
            style.setWidth(width)
            cursor.setCharFormat(style)

    def _mark_words(self) -> None:
        marks = []
        for word in self._words:
            cursor = self.document().find(word)
            while not cursor.isNull():
                mark = QTextEdit.ExtraSelection()
                mark.cursor = cursor
                mark.format.setBackground(QColor(theme().colours.warning_tint))
                mark.format.setForeground(QColor(theme().colours.warning))
                marks.append(mark)
                cursor = self.document().find(word, cursor)
        self.setExtraSelections(marks)
