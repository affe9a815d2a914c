"""Offers the words that can come next while a condition is typed."""

import re
from collections.abc import Sequence

from PySide6.QtCore import QEvent, QObject, QStringListModel, Qt
from PySide6.QtGui import QKeyEvent, QTextCursor
from PySide6.QtWidgets import QCompleter, QLineEdit, QPlainTextEdit, QStyledItemDelegate

from screener_core.model.project import QuestionSpec
from screener_core.model.rule.syntax import literal, words
from screener_gui.analyst.document import Document
from screener_gui.analyst.editing.colouring import qt_position

_AN_ANSWER_IS_DUE = re.compile(
    r'(\w+)\s*(?:[!=]?=|<>|≠|\s(?:not\s+)?in\s*\((?:\s*"[^"]*"\s*,)*)\s*("[^"]*|\w*)\Z', re.IGNORECASE
)
_TAKING_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab)


def ends_in_a_value(text: str) -> bool:
    """Whether a joining word must come before another condition."""
    text, found = text.rstrip(), list(words(text))
    return text.endswith(")") or bool(found and found[-1].end == len(text) and found[-1].kind != "keyword")


def completions(before: str, questions: Sequence[QuestionSpec]) -> tuple[str, list[str]]:
    """The word that is begun at the end of `before`, and all that it may become."""
    answers = {question.id: question.answers for question in questions}
    if (due := _AN_ANSWER_IS_DUE.search(before)) and due[1] in answers:
        start = due[2].lstrip('"').casefold()
        return due[2], [
            literal(one.label) for one in answers[due[1]] if one.label.casefold().startswith(start)
        ]
    if before.count('"') % 2:
        return "", []
    begun = re.split(r"\W", before)[-1]
    joining = ends_in_a_value(before.removesuffix(begun))
    known = ["and", "or", "in ("] if joining else [*answers, "not", "at_least("]
    return begun, [word for word in known if word.casefold().startswith(begun.casefold())]


class Completion(QObject):
    """Opens by itself on a begun word or where an answer is due, and on Ctrl+Space anywhere."""

    def __init__(self, editor: QLineEdit | QPlainTextEdit, document: Document) -> None:
        super().__init__(editor)
        self._editor, self._document = editor, document
        self.choices = QStringListModel(self)
        self._completer = QCompleter(self.choices, self)
        self._completer.setWidget(editor)
        self._completer.activated.connect(self._take)
        popup = self._completer.popup()
        assert popup is not None
        self.popup = popup
        popup.setAccessibleName("Completions")
        popup.setItemDelegate(QStyledItemDelegate(popup))
        popup.setStyleSheet("QListView { border: 1px solid palette(mid); }")
        popup.installEventFilter(self)
        editor.installEventFilter(self)
        if isinstance(editor, QLineEdit):
            editor.textEdited.connect(lambda _text: self.offer())

    def offer(self, *, asked: bool = False) -> None:
        begun, choices = completions(self._before(), self._document.project.questions)
        wanted = asked or (begun not in choices and (begun or all(one[:1] == '"' for one in choices)))
        if not (choices and wanted):
            self.popup.hide()
            return
        self.choices.setStringList(choices)
        place = self._editor.cursorRect().adjusted(0, 0, 0, 8)
        place.setWidth(max(160, self.popup.sizeHintForColumn(0) + 32))
        self._completer.complete(place)
        self.popup.setCurrentIndex(self._completer.completionModel().index(0, 0))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.KeyPress or not isinstance(event, QKeyEvent):
            return False
        if event.key() == Qt.Key.Key_Space and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.offer(asked=True)
            return True
        if not self.popup.isVisible() or event.key() not in (*_TAKING_KEYS, Qt.Key.Key_Escape):
            return False
        self.popup.hide()
        if event.key() in _TAKING_KEYS and self.popup.currentIndex().isValid():
            self._take(self.popup.currentIndex().data())
        return True

    def _before(self) -> str:
        editor = self._editor
        if isinstance(editor, QLineEdit):
            text, position = editor.text(), editor.cursorPosition()
        else:
            text, position = editor.toPlainText(), editor.textCursor().position()
        return text.encode("utf-16-le", "surrogatepass")[: 2 * position].decode("utf-16-le", "surrogatepass")

    def _take(self, word: str) -> None:
        before, editor = self._before(), self._editor
        begun, _ = completions(before, self._document.project.questions)
        start, end = qt_position(before, len(before) - len(begun)), qt_position(before, len(before))
        if isinstance(editor, QLineEdit):
            editor.setSelection(start, end - start)
            editor.insert(word)
        else:
            cursor = editor.textCursor()
            cursor.setPosition(start, QTextCursor.MoveMode.KeepAnchor)
            cursor.insertText(word)
