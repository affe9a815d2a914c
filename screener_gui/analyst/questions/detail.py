"""The card that shows all of one question."""

from itertools import pairwise

from PySide6.QtWidgets import QMenu, QStackedWidget, QWidget

from screener_core.model import editing
from screener_core.model.faults import Field
from screener_gui import widgets
from screener_gui.analyst.editing import BoundField, EditorTable, Entry, causes, menu_button, tab_bar
from screener_gui.analyst.pane import Workspace
from screener_gui.analyst.questions import entries
from screener_gui.analyst.questions.asking import AskingPage
from screener_gui.analyst.questions.models import BAR, AnswerRows, shares_of
from screener_gui.analyst.questions.usage import RuleUsage
from screener_gui.widgets import (
    STRETCH,
    Button,
    Card,
    ComboBox,
    Hairline,
    IconButton,
    Notice,
    ShareBarDelegate,
    column,
    commit_edits,
    no_mnemonic,
    row,
    set_tooltip,
)
from screener_gui.widgets.notices import Action

_FIELDS = (entries.WORDING, entries.SHORT_LABEL, entries.COST, entries.ID, entries.COLUMN, entries.LEAD_IN)


class QuestionCard(Card):
    """Follows the current row of `questions`. Its actions work on all the selected rows."""

    def __init__(self, workspace: Workspace, questions: EditorTable) -> None:
        tabs, menu = tab_bar("Part of the question"), QMenu()
        scales = menu_button("Answer scale", menu)
        duplicate, delete = (
            Button("Duplicate", "link"),
            Button("Delete", "link", on_click=questions.delete_rows),
        )
        up = IconButton("up", "Move up (Alt+Up)", on_click=lambda: questions.move_rows(-1))
        down = IconButton("down", "Move down (Alt+Down)", on_click=lambda: questions.move_rows(1))
        super().__init__(Hairline(), title="Question", actions=(tabs, scales, up, down, duplicate, delete))
        menu.setParent(self, menu.windowFlags())
        self.tabs, self.duplicate, self.delete, self.scales = tabs, duplicate, delete, menu
        self._workspace, self._document, self._questions = workspace, workspace.document, questions
        self.at = -1
        set_tooltip(scales, "Give one set of answers to all the selected questions.")
        self.scales.aboutToShow.connect(self._list_scales)
        duplicate.clicked.connect(self._duplicate)
        self.fields = {entry.key: self._bound(entry) for entry in _FIELDS}
        self.notice, self.usage = Notice(), RuleUsage(workspace)
        self.asking, pages = AskingPage(self._document, questions), QStackedWidget()
        for title, page in (
            ("Wording", self._form()),
            ("When to ask", self.asking),
            ("Number", self.asking.number),
        ):
            tabs.addTab(title)
            pages.addWidget(page)
        tabs.currentChanged.connect(pages.setCurrentIndex)
        self.fields |= self.asking.fields
        self._pages = pages
        self.body.addLayout(row((pages, 32), (self._answers(), 49), (self.usage, 19), gap=20), 1)
        self.body.setContentsMargins(16, 8, 16, 10)

    def show_question(self, at: int) -> None:
        self.at = at
        self._answer_rows.show_question(at)
        if at < 0:
            for field in self.fields.values():
                field.release()
            return
        project = self._document.project
        question, chosen = project.questions[at], len(self._questions.chosen_rows())
        self.title.setText(f"Question {at + 1}")
        self.note.setText(f"{question.id}, and {chosen - 1} more selected" if chosen > 1 else question.id)
        for field in self.fields.values():
            field.show_part(("questions", at))
        self._cost.label.setText(f"Cost ({unit})" if (unit := project.site.question_unit) else "Cost")
        self.asking.show_question(at)
        self.source.set_value(entries.is_counted(project, question))
        self.source.setEnabled(not entries.is_joint(project))
        joint = "The records are taken as joint, in Data, so all chances come from them."
        set_tooltip(self.source, joint if entries.is_joint(project) else "")
        self.usage.show_question(project, at)
        self._explain()

    def reveal(self, field: Field) -> None:
        """`field` starts within the question."""
        if field[0] == "answers":
            self.answers.setFocus()
            column = self._answer_rows.column_of(field[2] if len(field) > 2 else "chance")
            self.answers.choose([int(field[1]) if len(field) > 1 else 0], column)
        else:
            control = {**self.fields, **self.asking.boxes}.get(str(field[0]), self.fields["text"])
            for at in range(self._pages.count()):
                if (page := self._pages.widget(at)) and page.isAncestorOf(control):
                    self.tabs.setCurrentIndex(at)
            control.setFocus()

    def _bound(self, entry: Entry) -> BoundField:
        field = BoundField(self._document, entry)
        field.refused.connect(self._explain)
        return field

    def _form(self) -> QWidget:
        def labelled(key: str, label: str = "") -> widgets.Field:
            return widgets.Field(label or self.fields[key].entry.title, self.fields[key])

        form, wording = QWidget(), labelled("text", "Wording the operator sees")
        self.fields["lead_in"].setPlaceholderText("Optional")
        self._cost = labelled("cost")
        names = row((labelled("label"), 2), (self._cost, 1))
        extras = row((labelled("id"), 1), (labelled("column"), 1), (labelled("lead_in"), 1))
        column(wording, names, extras, STRETCH, on=form)
        _tab_through(*self.fields.values())
        return form

    def _answers(self) -> QWidget:
        self._answer_rows = AnswerRows(self._document)
        self._answer_rows.refused.connect(self._explain)
        table = self.answers = EditorTable("Answers", self._answer_rows, "answer", row_height=28)
        table.setItemDelegateForColumn(BAR, ShareBarDelegate(table))
        table.set_column_widths(100, None, 60, 88, 52)
        table.setMinimumHeight(table.height_for_rows(2))
        self.add_answer = Button("Add answer", "link", icon="plus", on_click=self._add_answer)
        self.source = ComboBox("Chances from", [("Chances typed in", False), ("Counted from records", True)])
        self.source.chosen.connect(self._set_source)
        up = IconButton("up", "Move the answer up", on_click=lambda: table.move_rows(-1))
        down = IconButton("down", "Move the answer down", on_click=lambda: table.move_rows(1))
        delete = IconButton("trash", "Delete the answer", on_click=table.delete_rows)
        part = QWidget()
        tools = row(self.add_answer, up, down, delete, STRETCH, self.source, gap=0)
        column((table, 1), tools, self.notice, gap=4, on=part)
        return part

    def _explain(self) -> None:
        """Say what is wrong with this question, with the quickest way out."""
        if self.at < 0:
            return
        refusals = [self._answer_rows.refusal, self._questions.rows.refusal]
        refusals += [field.refusal for field in self.fields.values()]
        own = self._document.faults("questions", self.at)
        in_data = self._document.faults("records", "columns", self.at)
        if refusal := next(filter(None, refusals), ""):
            self.notice.show_message(f"Not changed. {refusal}")
        elif any(fault.field[2:] == ("answers",) for fault in own) and (remedy := self._chances_remedy()):
            self.notice.show_message(remedy[0], action=remedy[1])
        elif own:
            self.notice.show_message(causes(own[:1]))
        elif in_data:
            show = ("Open Data", lambda: self._workspace.field_wanted.emit(in_data[0].field))
            self.notice.show_message(in_data[0].cause, action=show)
        else:
            self.notice.clear()

    def _chances_remedy(self) -> tuple[str, Action] | None:
        question = self._document.project.questions[self.at]
        if question.answers and not question.has_chances:
            return "Type the chances in, or attach records in Data.", ("Make them even", self._scale)
        if not editing.can_scale(question):
            return None
        if editing.holds_counts(question.answers):
            return "Type all as whole counts, or all as percentages.", ("Scale to 100%", self._scale)
        total = sum(shares_of(self._document, self.at)) * 100
        return f"These add up to {total:.7g}%, not 100%.", ("Scale to 100%", self._scale)

    def _scale(self) -> None:
        commit_edits(self)
        project = self._document.project
        scale = editing.scale_chances if project.questions[self.at].has_chances else editing.type_chances
        self._document.edit(scale(project, self.at), "Scale chances to 100%")
        self.answers.setFocus()

    def _add_answer(self) -> None:
        commit_edits(self)
        self._document.edit(editing.add_answer(self._document.project, self.at), "Add answer")
        self.answers.open_cell(self._answer_rows.rowCount() - 1, 0)

    def _set_source(self, counted: bool) -> None:
        project, rows = self._document.project, self._questions.chosen_rows()
        if counted and not project.records:
            self.source.set_value(False)
            self._workspace.message.emit("Attach a file of records, and chances can be counted from it.")
            self._workspace.pane_wanted.emit("data")
        elif counted:
            self._document.edit(editing.count_chances(project, rows), "Count chances from the records")
        else:
            for at in rows:
                if not project.questions[at].has_chances:
                    project = editing.type_chances(project, at, shares_of(self._document, at))
            self._document.edit(project, "Type chances in")

    def _duplicate(self) -> None:
        commit_edits(self.window())
        if rows := self._questions.chosen_rows():
            self._document.edit(editing.duplicate_questions(self._document.project, rows), "Duplicate")
            self._questions.choose(range(rows[-1] + 1, rows[-1] + 1 + len(rows)))

    def _list_scales(self) -> None:
        commit_edits(self.window())
        self.scales.clear()
        count = len(self._questions.chosen_rows())
        whom = (
            f"the {count} selected questions" if count > 1 else "this question (select more to give to many)"
        )
        self.scales.addAction(f"Give to {whom}:").setEnabled(False)
        for scales in (editing.stock_scales(), self._scales_in_use()):
            self.scales.addSeparator()
            for name, scale in scales.items():
                action = self.scales.addAction(no_mnemonic(name))
                action.triggered.connect(lambda _checked=False, scale=scale: self._give(scale))

    def _scales_in_use(self) -> dict[str, editing.Answers]:
        names: dict[editing.Answers, str] = {}
        for question in self._document.project.questions:
            if scale := tuple(answer.but(chance=None) for answer in question.answers):
                labels = ", ".join(answer.label for answer in scale)
                names.setdefault(
                    scale, f"As in {question.id}: {labels if len(labels) < 40 else labels[:38] + '…'}"
                )
        return {name: scale for scale, name in names.items()}

    def _give(self, scale: editing.Answers) -> None:
        project = editing.give_scale(self._document.project, self._questions.chosen_rows(), scale)
        self._document.edit(project, "Give a scale of answers")


def _tab_through(*stops: QWidget) -> None:
    for first, second in pairwise(stops):
        QWidget.setTabOrder(first, second)
