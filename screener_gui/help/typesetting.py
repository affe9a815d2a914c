"""Gives a page of Markdown the theme's type and colours, since Qt applies no style sheet to Markdown."""

from collections.abc import Callable, Iterator

from PySide6.QtGui import (
    QColor,
    QFontDatabase,
    QTextBlock,
    QTextBlockFormat,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextFrameFormat,
    QTextLength,
    QTextTable,
)

from screener_gui.theme import PAGE_MARGIN, SEMIBOLD, font, theme

_BODY_SIZE, _CODE_SIZE = 14, 13
_HEADING_SIZES = {1: 24, 2: 18}
_Property = QTextFormat.Property


def typeset(document: QTextDocument, markdown: str, leads_somewhere: Callable[[str], bool]) -> None:
    """A link that leads nowhere within the manual becomes plain text."""
    features = QTextDocument.MarkdownFeature
    document.setUndoRedoEnabled(False)
    document.setDefaultFont(font(_BODY_SIZE))
    document.setMarkdown(markdown, features.MarkdownDialectGitHub | features.MarkdownNoHTML)
    document.setDocumentMargin(PAGE_MARGIN)
    document.setIndentWidth(26)
    editing = QTextCursor(document)
    editing.beginEditBlock()  # Or else the page is laid out again after each change.
    for block in blocks(document):
        _space(block)
        for cursor, style in runs(block):
            cursor.setCharFormat(_lettered(style, block, leads_somewhere))
    for frame in document.rootFrame().childFrames():
        if isinstance(frame, QTextTable):
            _rule(frame)
    editing.endEditBlock()


def blocks(document: QTextDocument) -> Iterator[QTextBlock]:
    return (document.findBlockByNumber(number) for number in range(document.blockCount()))


def runs(block: QTextBlock) -> list[tuple[QTextCursor, QTextCharFormat]]:
    """Each stretch of one format, selected."""
    found = []
    for run in block.textFormats():
        cursor = QTextCursor(block)
        cursor.setPosition(block.position() + run.start)
        cursor.setPosition(block.position() + run.start + run.length, QTextCursor.MoveMode.KeepAnchor)
        found.append((cursor, QTextCharFormat(run.format)))
    return found


def _is_code(block: QTextBlock) -> bool:
    return block.isValid() and block.blockFormat().hasProperty(_Property.BlockCodeFence)


def _space(block: QTextBlock) -> None:
    style, cursor = block.blockFormat(), QTextCursor(block)
    above, below, leading = 0, 10, 4
    if level := style.headingLevel():
        above, below = (0 if level == 1 else 22), 8
    elif _is_code(block):
        below, leading = (0 if _is_code(block.next()) else 12), 0
        style.setBackground(QColor(theme().colours.rail))
        style.setNonBreakableLines(False)
    elif cursor.currentTable():
        below, leading = 0, 2
    elif block.textList():
        below = 6
    style.setTopMargin(above)
    style.setBottomMargin(below)
    style.setLineHeight(leading, QTextBlockFormat.LineHeightTypes.LineDistanceHeight.value)
    cursor.setBlockFormat(style)


def _lettered(
    style: QTextCharFormat, block: QTextBlock, leads_somewhere: Callable[[str], bool]
) -> QTextCharFormat:
    level, code = block.blockFormat().headingLevel(), style.fontFixedPitch() or _is_code(block)
    size = _HEADING_SIZES.get(level, 15) if level else _CODE_SIZE if code else _BODY_SIZE
    style.clearProperty(_Property.FontSizeAdjustment)
    style.clearProperty(_Property.FontPointSize)
    style.setProperty(_Property.FontPixelSize, size)
    if code:
        fixed = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family()
        style.setFontFamilies(["Consolas", "DejaVu Sans Mono", fixed])
    if level or style.fontWeight() > SEMIBOLD.value:
        style.setFontWeight(SEMIBOLD.value)
    if style.isAnchor():
        follows = leads_somewhere(style.anchorHref())
        style.setAnchor(follows)
        style.setFontUnderline(follows)
        style.setForeground(QColor(theme().colours.accent if follows else theme().colours.text))
        if not follows:
            style.clearProperty(_Property.AnchorHref)
    return style


def _rule(table: QTextTable) -> None:
    """Hairlines between rows and none between columns, as in the panes."""
    style = table.format()
    style.setBorder(0)
    style.setBorderCollapse(True)
    style.setCellSpacing(0)
    style.setCellPadding(6)
    style.setTopMargin(2)
    style.setBottomMargin(14)
    style.setWidth(QTextLength(QTextLength.Type.PercentageLength, 100))
    table.setFormat(style)
    for row in range(table.rows()):
        for column in range(table.columns()):
            cell = table.cellAt(row, column)
            edges = cell.format().toTableCellFormat()
            edges.setBottomBorder(1)
            edges.setBottomBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
            edges.setBottomBorderBrush(QColor(theme().colours.hairline if row else theme().colours.border))
            cell.setFormat(edges)
