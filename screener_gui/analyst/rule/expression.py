"""The rule as an expression, beside the questions and answers that it can use."""

from functools import partial

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem, QWidget

from screener_core.model.labels import Labels
from screener_core.model.numbers import parse_number
from screener_core.model.project import QuestionSpec
from screener_core.model.rule.syntax import literal
from screener_gui.analyst.document import Document
from screener_gui.analyst.rule.condition import ConditionEdit
from screener_gui.widgets import STRETCH, Button, ElidedLabel, column, plain_tooltip, row

_WORDS = {
    "and": "Both hold: gift and not packed",
    "or": "Either holds: gift or liquids",
    "not": "The opposite: not packed",
    "(": "Brackets group: gift and (liquids or batteries)",
    ")": "Brackets group: gift and (liquids or batteries)",
    "in (": 'One of several answers: route in ("abroad", "transit")',
    "at_least(": "So many of these hold: at_least(2, gift, liquids, batteries)",
    "+": "Adds the points of answers: q1 + q2 >= 3",
    ">=": "Compares points, as do <, <=, >, = and !=",
}
_EXAMPLE = 'Such as: not packed and (route = "transit" or at_least(2, gift, liquids, batteries))'
_WRITTEN = Qt.ItemDataRole.UserRole


class Vocabulary(QTreeWidget):
    """A click or Enter on a question or an answer writes it into the rule."""

    def __init__(self, editor: ConditionEdit) -> None:
        super().__init__()
        self._editor = editor
        self._shown: tuple[QuestionSpec, ...] = ()
        self.setAccessibleName("Questions and answers to put into the rule")
        self.setHeaderHidden(True)
        self.setExpandsOnDoubleClick(False)
        self.clicked.connect(self._write)

    def show_questions(self, questions: tuple[QuestionSpec, ...]) -> None:
        if questions == self._shown:
            return
        self._shown = questions
        self.clear()
        for question in questions:
            title = f"{question.id}  ·  {question.text}" if question.text else question.id
            item = _item(title, question.id if _stands_alone(question) else "")
            for answer in question.answers:
                title = f"{answer.label}  ·  {answer.text}" if answer.text else answer.label
                item.addChild(_item(title, f"{question.id} = {literal(answer.label)}"))
            self.addTopLevelItem(item)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._write(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def _write(self, index: QModelIndex) -> None:
        if written := index.data(_WRITTEN):
            self._editor.add(written, joiner="or")
        else:
            self.setExpanded(index, not self.isExpanded(index))


def _item(title: str, written: str) -> QTreeWidgetItem:
    item = QTreeWidgetItem([title])
    item.setData(0, _WRITTEN, written)
    item.setToolTip(0, plain_tooltip(title))
    return item


def _stands_alone(question: QuestionSpec) -> bool:
    """Whether its bare id means something in a rule: yes, or its points."""
    scored = all(one.points is not None or parse_number(one.label) is not None for one in question.answers)
    return scored or Labels(answer.label for answer in question.answers).find("yes") is not None


class ExpressionPage(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.editor = ConditionEdit(document, ("rule", "deny"), "Deny when")
        self.editor.setPlaceholderText(_EXAMPLE)
        self.words = {
            word: Button(word, "link", on_click=partial(self._write, word), name=f"Write {word}", tooltip=tip)
            for word, tip in _WORDS.items()
        }
        self.vocabulary = Vocabulary(self.editor)
        hint = ElidedLabel("Ctrl+Space lists what can come next.", "small")
        typing = column((self.editor, 1), row(*self.words.values(), STRETCH, hint, gap=0), gap=4)
        title = ElidedLabel("Click a question or an answer to use it", "caption")
        row((typing, 2), (column(title, (self.vocabulary, 1), gap=4), 1), gap=20, on=self)

    def _write(self, word: str) -> None:
        self.editor.add(word if word.endswith("(") else f"{word} ")
        self.editor.setFocus()
