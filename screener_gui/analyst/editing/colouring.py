"""Colours for the text of a rule."""

from collections.abc import Collection

from PySide6.QtGui import QColor, QSyntaxHighlighter, QTextCharFormat, QTextDocument

from screener_core.model.rule.syntax import Word, words
from screener_gui.theme import SEMIBOLD, theme


def qt_position(text: str, position: int) -> int:
    """Qt counts UTF-16 units where Python counts characters."""
    return len(text[:position].encode("utf-16-le", "surrogatepass")) // 2


class RuleColouring(QSyntaxHighlighter):
    def __init__(self, text: QTextDocument) -> None:
        super().__init__(text)
        self._marked: Collection[str] = ()
        theme().changed.connect(self.rehighlight)

    def mark(self, names: Collection[str]) -> None:
        """Make the mentions of these questions stand out."""
        if names != self._marked:
            self._marked = names
            self.rehighlight()

    def highlightBlock(self, text: str) -> None:
        for word in words(text):
            start = qt_position(text, word.start)
            self.setFormat(start, qt_position(text, word.end) - start, self._look(word))

    def _look(self, word: Word) -> QTextCharFormat:
        look, colours = QTextCharFormat(), theme().colours
        if word.kind == "keyword":
            look.setForeground(QColor(colours.accent))
            look.setFontWeight(SEMIBOLD)
        elif word.kind != "name":
            look.setForeground(QColor(colours.clear))
        elif word.text in self._marked:
            look.setBackground(QColor(colours.accent_soft).lighter(100 if theme().dark else 115))
            look.setFontWeight(SEMIBOLD)
        return look
