"""The box in which the rule is typed."""

import time

from PySide6.QtCore import QEvent
from PySide6.QtGui import QColor, QFocusEvent, QKeyEvent, QKeySequence, QTextCharFormat, QTextCursor
from PySide6.QtWidgets import QPlainTextEdit, QTextEdit

from screener_core.model.faults import Field
from screener_gui.analyst.document import Document
from screener_gui.analyst.editing import causes
from screener_gui.analyst.editing.colouring import RuleColouring, qt_position
from screener_gui.analyst.editing.completion import Completion, ends_in_a_value
from screener_gui.theme import font, set_property, theme

_PAUSE_THAT_ENDS_A_STEP = 2.0  # In seconds.


class ConditionEdit(QPlainTextEdit):
    """Every key goes into the project at once, so the check follows the typing and Undo is the project's."""

    def __init__(self, document: Document, field: Field, name: str) -> None:
        super().__init__()
        self._document, self._field = document, field
        self._stored, self._step, self._typed_at = "", 0, 0.0
        self.setAccessibleName(name)
        self.setFont(font(15))
        self.setTabChangesFocus(True)
        self.setUndoRedoEnabled(False)
        self._colouring = RuleColouring(self.document())
        self.completion = Completion(self, document)
        self._show_text()
        self.textChanged.connect(self._store)
        document.changed.connect(self._show_text)
        document.reviewed.connect(self._mark_faults)
        theme().changed.connect(self._mark_faults)
        self._mark_faults()

    def add(self, text: str, *, joiner: str = "") -> None:
        """Put a word or a condition at the cursor, after `joiner` if it would follow another condition."""
        cursor = self.textCursor()
        before = self._between(0, 0)
        before.setPosition(cursor.selectionStart(), QTextCursor.MoveMode.KeepAnchor)
        written = before.selectedText()
        if joiner and ends_in_a_value(written):
            text = f"{joiner} {text}"
        self._typed_at = 0.0
        cursor.insertText(text if written[-1:].strip() in ("", "(") else f" {text}")
        self.setTextCursor(cursor)

    def select_fault(self) -> None:
        self.setFocus()
        if spans := self._spans():
            self.setTextCursor(self._between(*spans[0]))

    def event(self, event: QEvent) -> bool:
        history = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)
        overriding = event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent)
        if overriding and isinstance(event, QKeyEvent) and any(map(event.matches, history)):
            event.ignore()
            return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        before = self._stored
        super().keyPressEvent(event)
        if self._stored != before and event.text().isprintable():
            self.completion.offer()
        elif event.text() or not event.modifiers():
            self.completion.popup.hide()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if not self.completion.popup.isVisible():
            self._typed_at = 0.0

    def _store(self) -> None:
        if (text := self.toPlainText()) == self._stored:
            return
        self._step += time.monotonic() - self._typed_at > _PAUSE_THAT_ENDS_A_STEP
        self._stored, self._typed_at = text, time.monotonic()
        project = self._document.project.set(self._field, text)
        self._document.edit(project, "Change the rule", typing_in=(*self._field, self._step))

    def _show_text(self) -> None:
        # The box turns Windows line ends and hard spaces into plain ones, which is no edit.
        text = self._document.project.get(self._field)
        if text != self._stored:
            self.blockSignals(True)
            self.setPlainText(text)
            self.blockSignals(False)
            self._stored, self._typed_at = self.toPlainText(), 0.0
            self.moveCursor(QTextCursor.MoveOperation.End)

    def _spans(self) -> list[tuple[int, int]]:
        return [fault.span for fault in self._document.faults(*self._field) if fault.span]

    def _between(self, start: int, end: int) -> QTextCursor:
        cursor, text = QTextCursor(self.document()), self.toPlainText()
        cursor.setPosition(qt_position(text, start))
        cursor.setPosition(qt_position(text, end), QTextCursor.MoveMode.KeepAnchor)
        return cursor

    def _mark_faults(self) -> None:
        look = QTextCharFormat()
        look.setUnderlineStyle(QTextCharFormat.UnderlineStyle.WaveUnderline)
        look.setUnderlineColor(QColor(theme().colours.error))
        look.setForeground(QColor(theme().colours.error))
        marks = []
        for span in self._spans():
            mark = QTextEdit.ExtraSelection()
            mark.cursor, mark.format = self._between(*span), look
            marks.append(mark)
        self.setExtraSelections(marks)
        set_property(self, "invalid", bool(marks))
        self.setAccessibleDescription(causes(self._document.faults(*self._field)))
