"""The table of questions, above the card of the current one."""

from pathlib import Path

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QSplitter, QStackedWidget

from screener_core.model import editing
from screener_core.model.faults import Field, InputError, counted, listed
from screener_core.model.numbers import parse_number
from screener_core.model.pasting import paste_questions
from screener_core.workflows.projects import open_table
from screener_core.workflows.words import amount
from screener_gui.analyst.editing import (
    EditorTable,
    clipboard_cells,
    files,
    history_buttons,
    tab_bar,
)
from screener_gui.analyst.pane import Pane, Workspace
from screener_gui.analyst.problems import problem_line
from screener_gui.analyst.questions.detail import QuestionCard
from screener_gui.analyst.questions.groups import GroupsPage
from screener_gui.analyst.questions.models import ANSWERS, COST, SOURCE, WORDING, QuestionRows
from screener_gui.analyst.questions.usage import dangling_names
from screener_gui.jobs import JobRunner
from screener_gui.theme import CARD_GAP, PAGE_MARGIN
from screener_gui.widgets import (
    Button,
    Card,
    EmptyState,
    Notice,
    PaneHeader,
    ShareBarDelegate,
    column,
    commit_edits,
)

_PASTE_HELP = (
    "Copy rows in your spreadsheet first, one for each question. The columns are Id, Question, Cost and "
    'Answers (such as "yes 20%; no 80%"), and any of them may be left out.'
)
_LIST_HELP = "A spreadsheet with one question on each row, in the same columns as for pasting."
_LONGEST_LIST = 400
_COST_WIDTH = 76


def _read_list(path: Path) -> editing.Cells | str:
    """Its rows, or why they cannot be had."""
    try:
        table = open_table(path)
    except InputError as error:
        return str(error)
    if len(table) > _LONGEST_LIST:
        return f"{path.name} has {len(table):,} rows, too many for questions. Attach past answers under Data."
    return [table.row(at) for at in range(len(table))]


class _QuestionTable(EditorTable):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Questions", QuestionRows(workspace.document), "question", row_height=34)
        self._workspace = workspace
        self.setItemDelegateForColumn(ANSWERS, ShareBarDelegate(self, bar_width=72))
        self.set_column_widths(42, 110, 280, _COST_WIDTH, None, 120)
        self.model().headerDataChanged.connect(self._fit_cost)
        self._fit_cost()

    def _fit_cost(self) -> None:
        """Its heading names the project's unit."""
        heading = self.model().headerData(COST, Qt.Orientation.Horizontal)
        needed = self.fontMetrics().horizontalAdvance(heading) + 24
        self.setColumnWidth(COST, min(max(_COST_WIDTH, needed), 2 * _COST_WIDTH))

    def copied(self, row: int) -> list[str]:
        return super().copied(row)[1:SOURCE]

    def paste_cells(self, cells: editing.Cells) -> None:
        """One column fills the current one. Anything wider is whole questions."""
        current = self.currentIndex()
        if all(len(row) == 1 for row in cells) and current.flags() & Qt.ItemFlag.ItemIsEditable:
            super().paste_cells(cells)
        else:
            self.paste_questions(cells)

    def paste_questions(self, cells: editing.Cells, description: str = "Paste questions") -> None:
        document = self._workspace.document
        before = document.project.questions
        document.edit(paste_questions(document.project, cells), description)
        after = document.project.questions
        updated = [at for at, question in enumerate(before) if question != after[at]]
        self.choose([*updated, *range(len(before), len(after))])
        news = f"Added {counted(len(after) - len(before), 'question')}"
        self._workspace.message.emit(f"{news} and updated {len(updated)}." if updated else f"{news}.")


class QuestionsPane(Pane):
    key = "questions"
    title = "Questions"
    icon = "questions"
    group = "Describe"
    edits = ("questions", "groups")

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.add = Button("Add question", "filled", icon="plus", on_click=self._add)
        self.paste = Button("Paste from spreadsheet", icon="paste", on_click=self._paste, tooltip=_PASTE_HELP)
        self.load = Button("Import a list…", icon="folder", on_click=self._choose_list, tooltip=_LIST_HELP)
        self._loader = JobRunner(self)
        self._loader.finished.connect(self._take_list)
        self.tabs = tab_bar("Questions or groups")
        self.tabs.addTab("Questions")
        self.tabs.addTab("Groups")
        actions = (self.tabs, *history_buttons(self.document), self.load, self.paste, self.add)
        self.header, self.groups = PaneHeader(self.title, actions=actions), GroupsPage(self.document)
        self.notice, self.table = Notice(), _QuestionTable(workspace)
        self.card = QuestionCard(workspace, self.table)
        self._pages = QStackedWidget()
        self._pages.addWidget(self._empty_state())
        self._pages.addWidget(self._editor())
        self._pages.addWidget(self.groups)
        self.tabs.currentChanged.connect(self._refresh)
        layout = column(self.header, self.notice, (self._pages, 1), on=self)
        layout.setContentsMargins(PAGE_MARGIN, 16, PAGE_MARGIN, 16)
        self._refreshing = False
        self.table.selected.connect(self._follow_selection)
        self.table.rows.refused.connect(self._follow_selection)
        self.table.activated.connect(self._open_in_card)
        self.document.changed.connect(self._refresh)
        self.document.reviewed.connect(self._refresh)
        self._refresh()

    def reveal(self, field: Field) -> None:
        self.tabs.setCurrentIndex(int(field[0] == "groups"))
        if field[0] == "groups":
            self.groups.reveal(field)
            return
        if len(field) < 2 or not 0 <= int(field[1]) < self.table.rows.rowCount():
            (self.table if self.document.project.questions else self.add).setFocus()
            return
        self.table.choose([int(field[1])])
        self.card.reveal(field[2:] or ("text",))

    def _empty_state(self) -> Card:
        from_file = Button(
            "Make them from a file", icon="data", on_click=lambda: self.workspace.pane_wanted.emit("data")
        )
        advice = (
            "Add the first one, paste a list from a spreadsheet, or make them from a file of past answers."
        )
        card = Card(EmptyState("questions", "No questions yet", advice, actions=(from_file,)))
        self._paste_first = QShortcut(QKeySequence.StandardKey.Paste, card, self._paste)
        return card

    def _editor(self) -> QSplitter:
        halves = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=CARD_GAP)
        halves.addWidget(Card(self.table, padding=6))
        halves.addWidget(self.card)
        halves.setStretchFactor(0, 3)
        halves.setStretchFactor(1, 1)
        halves.setSizes([250, 260])
        return halves

    def _refresh(self) -> None:
        questions = self.document.project.questions
        self._refreshing = True
        self.table.rows.refresh()
        if not self.table.currentIndex().isValid():
            self.table.choose([0], WORDING)
        self._refreshing = False
        self._show_card()
        self.groups.refresh()
        groups = len(self.document.project.groups)
        self.tabs.setTabText(1, f"Groups ({groups})" if groups else "Groups")
        self._pages.setCurrentIndex(2 if self.tabs.currentIndex() else 1 if questions else 0)
        self.header.set_text(self.title, self._summary())
        self.header.set_problem(
            problem_line([one for part in self.edits for one in self.document.faults(part)])
        )
        if names := dangling_names(self.document.project):
            text = f"The rule mentions {listed(names)}, but there is no such question."
            self.notice.show_message(text, "warning", ("Open the rule", self._open_rule))
        else:
            self.notice.clear()

    def _summary(self) -> str:
        project = self.document.project
        if not project.questions:
            return "What an operator can ask, what each question costs, and how it is usually answered."
        total = amount(sum(parse_number(str(question.cost)) or 0 for question in project.questions))
        cost = f"{total} {project.site.question_unit}" if project.site.question_unit else f"a cost of {total}"
        return f"{counted(len(project.questions), 'question')}, {cost} if all are asked."

    def _follow_selection(self) -> None:
        if self._refreshing:
            return
        if self.table.currentIndex().row() != self.card.at:
            commit_edits(self.card)
        self._show_card()

    def _show_card(self) -> None:
        self.card.show_question(
            min(self.table.currentIndex().row(), len(self.document.project.questions) - 1)
        )

    def _open_in_card(self, index: QModelIndex) -> None:
        if index.column() in (ANSWERS, SOURCE):
            (self.card.answers if index.column() == ANSWERS else self.card.source).setFocus()

    def _open_rule(self) -> None:
        faults = self.document.faults("rule")
        self.workspace.field_wanted.emit(faults[0].field if faults else ("rule", "deny"))

    def _add(self) -> None:
        commit_edits(self)
        self.document.edit(editing.add_question(self.document.project), "Add question")
        self.reveal(("questions", len(self.document.project.questions) - 1, "text"))

    def _choose_list(self) -> None:
        commit_edits(self)
        if path := files.ask_for_table(self, "Choose a list of questions", self.document.folder):
            self._loader.start(lambda _progress: _read_list(path))

    def _take_list(self, found: editing.Cells | str) -> None:
        if isinstance(found, str):
            self.notice.show_message(found)
        else:
            self.tabs.setCurrentIndex(0)
            self.table.paste_questions(found, "Import questions")
            self.table.setFocus()

    def _paste(self) -> None:
        commit_edits(self)
        if any("".join(row).strip() for row in clipboard_cells()):
            self.tabs.setCurrentIndex(0)
            self.table.paste_questions(clipboard_cells())
            self.table.setFocus()
        else:
            self.notice.show_message(_PASTE_HELP, "info")
