"""Groups of items, each with its share and with the chances in which it differs."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtWidgets import QStackedWidget, QWidget

from screener_core.model import editing
from screener_core.model.faults import Fault, Field
from screener_core.model.project import Project
from screener_core.workflows.whatif.renaming import follow_id
from screener_core.workflows.words import percent
from screener_gui.analyst.document import Document
from screener_gui.analyst.editing import EditorTable, Entry, ProjectRows, causes
from screener_gui.analyst.questions.entries import chance_texts
from screener_gui.analyst.questions.models import shares_of
from screener_gui.theme import CARD_GAP
from screener_gui.widgets import Button, Card, EmptyState, IconButton, Notice, column, commit_edits, row
from screener_gui.widgets.notices import Action

FIRST_GROUP = 2
_ADVICE = (
    "If kinds of item answer differently, such as commuters and tourists, give each its share and its own "
    "chances. Early answers then hint at the group, and the plan chooses the later questions to suit."
)


def _rename(project: Project, field: Field, text: str) -> Project:
    return follow_id(project, project.set(field, text.strip()), "groups", int(field[1]))


def _share(project: Project, field: Field) -> str:
    return chance_texts(group.share for group in project.groups)[int(field[1])]


def _set_share(project: Project, field: Field, text: str) -> Project:
    return editing.set_share(project, int(field[1]), text)


class _ChanceRows(ProjectRows):
    """A row for each answer and a column for each group. A cell's field is (question, answer, group)."""

    def __init__(self, document: Document) -> None:
        self._names = (
            Entry("Question", "id", self._question, None),
            Entry("Answer", "label", self._answer, None),
        )
        super().__init__(document, self._names, None)
        self._answers: list[tuple[int, int]] = []

    @property
    def members(self) -> Sequence[Any]:
        return self._answers

    def refresh(self) -> None:
        project = self.document.project
        asked = enumerate(project.questions if project.groups else ())
        self._answers = [(at, answer) for at, one in asked for answer in range(len(one.answers))]
        groups = [Entry(one.id, "chance", self._typed, self._type, self._own, True) for one in project.groups]
        self.entries = (*self._names, *groups)
        self.show_titles([one.title for one in self.entries], range(FIRST_GROUP, len(self.entries)))
        super().refresh()

    def cell(self, row: int, column: int, role: int) -> Any:
        project = self.document.project
        # Views may ask between a change of the project and `refresh`.
        at, answer = self._answers[row] if row < len(self._answers) else (len(project.questions), 0)
        exists = at < len(project.questions) and answer < len(project.questions[at].answers)
        return (
            super().cell(row, column, role) if exists and column - FIRST_GROUP < len(project.groups) else None
        )

    def count_in(self, project: Project) -> int:
        return len(self._answers)

    def field_at(self, row: int, column: int) -> Field:
        return (
            (*self._answers[min(row, len(self._answers) - 1)], column - FIRST_GROUP) if self._answers else ()
        )

    def is_editable(self, row: int, column: int) -> bool:
        return column >= FIRST_GROUP

    def faults_at(self, row: int, column: int) -> list[Fault]:
        name = self.document.project.questions[self._answers[row][0]].id
        return self.document.faults("groups", column - FIRST_GROUP, "chances", name)

    def _question(self, project: Project, field: Field) -> str:
        return "" if field[1] else project.questions[int(field[0])].id

    def _answer(self, project: Project, field: Field) -> str:
        return project.questions[int(field[0])].answers[int(field[1])].label

    def _typed(self, project: Project, field: Field) -> str:
        at, answer, group = map(int, field)
        chances = editing.group_chances(project.groups[group], project.questions[at])
        return chance_texts(chances)[answer] if chances else ""

    def _own(self, project: Project, field: Field) -> str:
        at, answer, _ = map(int, field)
        question = project.questions[at]
        # Once a group differs, the check reports the mix of all groups in place of the counted chances.
        if not question.has_chances and any(question.id in group.chances for group in project.groups):
            return "as counted" if project.records else ""
        return percent(shares[answer]) if (shares := shares_of(self.document, at)) else ""

    def _type(self, project: Project, field: Field, text: str) -> Project:
        at, answer, group = map(int, field)
        return editing.set_group_chance(project, group, at, answer, text, shares_of(self.document, at))


class _ChanceTable(EditorTable):
    def delete_rows(self) -> None:
        """The group goes back to the own chances of the selected questions."""
        cells = [(row, self.currentIndex().column(), "") for row in self.chosen_rows()]
        self.rows.put_each(cells, "Use the question’s own chances")


class GroupsPage(QStackedWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        columns = (
            Entry("Group", "id", write=_rename),
            Entry("Share", "share", _share, _set_share, numeric=True),
        )
        self.table = EditorTable(
            "Groups", ProjectRows(document, columns, ("groups",), editing.add_group), "group"
        )
        self.table.set_column_widths(None, 96)
        self.chances = _ChanceTable("Chances in each group", _ChanceRows(document), "chance", row_height=28)
        self.chances.set_column_widths(150, 150)
        self.chances.horizontalHeader().setStretchLastSection(False)
        self.chances.horizontalHeader().setDefaultSectionSize(130)
        self.notice = Notice()
        self.begin = Button("Add two groups", icon="plus", on_click=self._begin)
        self.add = Button("Add group", "link", icon="plus", on_click=self._add)
        delete = IconButton("trash", "Delete the group", on_click=self.table.delete_rows)
        groups = Card(self.table, title="Groups", actions=(self.add, delete), padding=6)
        groups.setFixedWidth(290)
        note = "Grey ones are the question’s own. Type over them where a group differs; Delete goes back."
        chances = Card(self.chances, title="Chances", note=note, padding=6)
        editor = QWidget()
        column(self.notice, (row(groups, (chances, 1), gap=CARD_GAP), 1), on=editor)
        self.addWidget(
            Card(EmptyState("questions", "All items are one group", _ADVICE, actions=(self.begin,)))
        )
        self.addWidget(editor)

    def refresh(self) -> None:
        self.table.rows.refresh()
        self.chances.rows.refresh()
        self.setCurrentIndex(1 if self._document.project.groups else 0)
        if not (faults := self._document.faults("groups")):
            self.notice.show_message(causes(self._document.warnings("groups")), "warning")
        else:
            self.notice.show_message(str(faults[0]), action=self._remedy(faults[0].field))

    def reveal(self, field: Field) -> None:
        ids = [self._document.project.questions[at].id for at, _ in self.chances.rows.members]
        if len(field) > 3 and field[3] in ids:
            self.chances.setFocus()
            self.chances.choose([ids.index(str(field[3]))], FIRST_GROUP + int(field[1]))
        else:
            self.table.setFocus()
            self.table.choose([int(field[1]) if len(field) > 1 else 0], self.table.rows.column_of(field[-1]))

    def _begin(self) -> None:
        project = editing.add_group(editing.add_group(self._document.project))
        self._document.edit(editing.set_share(project, 0, "50%"), "Add groups")
        self.table.open_cell(0, 0)

    def _add(self) -> None:
        commit_edits(self)
        self._document.edit(editing.add_group(self._document.project), "Add group")
        self.table.open_cell(self.table.rows.rowCount() - 1, 0)

    def _remedy(self, field: Field) -> Action | None:
        project = self._document.project
        if len(field) < 4 or self._document.checking:
            return None
        group, name = int(field[1]), str(field[3])
        title, fixed = "Scale to 100%", editing.scale_group_chances(project, group, name)
        if len(field) > 4 or fixed == project or name not in editing.question_ids(project):
            title, fixed = "Drop these chances", editing.drop_group_chances(project, group, name)
        return title, partial(self._document.edit, fixed, title)
