"""Where the rule uses one question."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from screener_core.model.project import Project
from screener_core.model.rule.check import expressions_of
from screener_core.model.rule.syntax import words
from screener_gui.analyst.editing.colouring import RuleColouring
from screener_gui.analyst.pane import Workspace
from screener_gui.theme import font
from screener_gui.widgets import Button, ElidedLabel, WrappedLabel, column


def _names_in(condition: str) -> list[str]:
    return [word.text for word in words(condition) if word.kind == "name"]


def dangling_names(project: Project) -> list[str]:
    """What the rule takes for questions, though there are none of those ids."""
    ids = {question.id for question in project.questions}
    names = [name for _, condition in expressions_of(project.rule) for name in _names_in(condition)]
    return [name for name in dict.fromkeys(names) if name not in ids]


class RuleUsage(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.text = QPlainTextEdit(readOnly=True)
        self.text.setAccessibleName("Where the rule uses this question")
        self.text.setFont(font(12))
        self.text.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.text.setMinimumHeight(48)
        self.text.setStyleSheet("QPlainTextEdit { border: none; background: palette(window); }")
        self._colouring = RuleColouring(self.text.document())
        self.note = WrappedLabel(role="small")
        link = Button(
            "Open the rule", "link", icon="rule", on_click=lambda: workspace.pane_wanted.emit("rule")
        )
        title = ElidedLabel("Where the rule uses it", "caption")
        column(title, (self.text, 100), self.note, "stretch", link, gap=4, on=self)

    def show_question(self, project: Project, at: int) -> None:
        question, rule = project.questions[at], project.rule
        verdicts = [*(outcome.id for outcome in rule.outcomes), "deny"]
        uses = "\n".join(
            f"{verdict}: {condition.strip()}"
            for verdict, (_, condition) in zip(verdicts, expressions_of(rule), strict=True)
            if question.id in _names_in(condition)
        )
        if uses != self.text.toPlainText():
            self.text.setPlainText(uses)
        self._colouring.mark([question.id])
        self.text.setVisible(bool(uses))
        if uses:
            self.note.setText("Renaming it, or an answer, renames that in the rule too.")
        elif rule.table:
            self.note.setText("The rule is a table, which finds this question by its data column.")
        elif question.always:
            self.note.setText("Nowhere. It is asked all the same.")
        else:
            self.note.setText("Nowhere yet, so its answer does not change the verdict.")
