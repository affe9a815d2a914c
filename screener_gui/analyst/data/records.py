"""Past answers: their file, how it is read, and the questions and rule that can be taken from it."""

from collections import Counter
from functools import partial
from pathlib import PureWindowsPath

from PySide6.QtWidgets import QCheckBox, QMenu, QStackedWidget, QWidget

from screener_core.model import editing
from screener_core.model.faults import Fault, Field, counted, listed
from screener_core.model.labels import Codes
from screener_core.model.project import Project, RecordsSpec
from screener_gui import widgets
from screener_gui.analyst.data import first_rows
from screener_gui.analyst.data.columns import USE, ColumnsTable
from screener_gui.analyst.data.section import Section
from screener_gui.analyst.data.survey import FileColumn, Survey, add_unknown_answers, make_questions, survey
from screener_gui.analyst.editing import BoundField, causes, files, list_entry, menu_button, tab_bar
from screener_gui.analyst.pane import Workspace
from screener_gui.theme import CARD_GAP
from screener_gui.widgets import STRETCH, Button, Card, ComboBox, EmptyState, Notice, column, no_mnemonic, row
from screener_gui.widgets.notices import Action

_CHANCES = (("Independent: each question by itself", "independent"), ("Joint: whole rows together", "joint"))
_CODES_OFFERED = 25


class RecordsSection(Section):
    title = "Past answers"
    edits = "records"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._survey: Survey | None = None
        self._sought: object = None
        self.attach = Button("Attach a file…", "filled", icon="folder", on_click=self._attach)
        advice = (
            "Attach a CSV file or a workbook with a row for each past item and a column for each question. "
            "Screener counts the chances from it, and can take the questions and the rule from it too."
        )
        self.notice, attached = Notice(), QWidget()
        column(self._file_card(), self.notice, (self._columns_card(), 1), gap=CARD_GAP, on=attached)
        self._pages = QStackedWidget()
        self._pages.addWidget(Card(EmptyState("data", "No past answers yet", advice, actions=(self.attach,))))
        self._pages.addWidget(attached)
        column(self._pages, on=self)
        self._watch = files.FileWatch(self, self.document, survey)
        self._watch.found.connect(self._show_survey)
        self.document.changed.connect(self._refresh)
        self.document.reviewed.connect(self._refresh)
        self._refresh()

    @property
    def survey(self) -> Survey | None:
        """What the file holds, once it has been read for the project as it is now."""
        return self._survey if self._survey and self._survey.project is self.document.project else None

    def summary(self) -> str:
        if not (self._survey and self.document.project.records):
            return "Past answers show how often each answer is given."
        columns, rows = self._survey.columns, counted(len(self._survey.table), "row")
        used = sum(bool(one.questions or one.is_outcome or one.role) for one in columns)
        return f"{rows} of past answers, with {used} of {counted(len(columns), 'column')} in use."

    def activate(self) -> None:
        self._watch.look()

    def reveal(self, field: Field) -> None:
        controls = {"header": self.header, "missing": self.missing, "chances": self.chances}
        if not self.document.project.records:
            self.attach.setFocus()
        elif field[1:2] == ("columns",):
            self.views.setCurrentIndex(0)
            self.columns.setFocus()
            self._sought = field[-1]
            self._select_sought()
        else:
            controls.get(str(field[-1]), self.change).setFocus()

    def _select_sought(self) -> None:
        """The question's column may be known only once the file has been read."""
        if self.survey:
            for at, one in enumerate(self.survey.columns):
                if self._sought in one.questions:
                    self.columns.setCurrentIndex(self.columns.rows.index(at, USE))
            self._sought = None

    def _file_card(self) -> Card:
        self.change = Button("Change file…", "link", icon="folder", on_click=self._attach)
        self.detach = Button("Detach", "link", on_click=self._detach)
        self.header = QCheckBox("It has a row of headings")
        self.header.setAccessibleName("The records have a row of headings")
        self.header.clicked.connect(self._set_header)
        codes = list_entry("Codes for a missing answer", "missing")
        self.missing = BoundField(self.document, codes, placeholder="Empty, NA and ? always are")
        self.codes = QMenu(self)
        self.codes.aboutToShow.connect(self._list_codes)
        picking = QWidget()
        row(
            (self.missing, 1), menu_button("Pick", self.codes, "link", "Pick codes from the file"), on=picking
        )
        picking.setSizePolicy(self.missing.sizePolicy())
        self.chances = ComboBox("How chances are counted", _CHANCES)
        widgets.set_tooltip(self.chances, "Joint lets answers depend on each other, and needs complete rows.")
        self.chances.chosen.connect(
            lambda to: self.document.set(("records", "chances"), to, "Change chances")
        )
        fields = widgets.Field(codes.title, picking), widgets.Field("How chances are counted", self.chances)
        form = row(*((field, 1) for field in fields), gap=20)
        self._file = Card(form, title="Records", actions=(self.header, self.change, self.detach))
        return self._file

    def _columns_card(self) -> Card:
        self.columns, self.preview = ColumnsTable(self.workspace), files.Preview("First rows of the records")
        self.views, pages = tab_bar("View of the records"), QStackedWidget()
        self.first_rows = first_rows.FirstRows(self.document, self.edits, self.preview)
        for title, view in (("Columns", self.columns), (first_rows.TITLE, self.first_rows)):
            self.views.addTab(title)
            pages.addWidget(view)
        self.views.currentChanged.connect(pages.setCurrentIndex)
        tip = "One from each unused column that holds a few different answers."
        self.make = Button(
            "Make questions", "filled", icon="plus", on_click=self._make_questions, tooltip=tip
        )
        self.outcomes = QMenu(self)
        self.outcomes.aboutToShow.connect(self._list_outcomes)
        self.take_rule = menu_button("Take the rule from", self.outcomes, "outlined")
        top = row(self.views, STRETCH, self.take_rule, self.make)
        top.setContentsMargins(0, 4, 6, 0)
        return Card(top, (pages, 1), padding=6)

    def _refresh(self) -> None:
        records = self.document.project.records
        if records is None:
            self.missing.release()  # First, since hiding it would commit its text.
            self._pages.setCurrentIndex(0)
            return
        self._pages.setCurrentIndex(1)
        self._file.title.setText(PureWindowsPath(records.file).name)
        self.header.setChecked(records.header)
        self.missing.show_part(("records",))
        self.chances.set_value(records.chances)

    def _show_survey(self, found: Survey | None) -> None:
        self._survey = found
        self.columns.show_survey(found)
        self.preview.show_table(found.table if found else None)
        new = len(self._new_columns())
        self.make.set_text(f"Make {counted(new, 'question')}" if new else "Make questions")
        self.make.setEnabled(new > 0)
        self.take_rule.setEnabled(found is not None)
        self._select_sought()
        self._explain()
        self.described.emit()

    def _new_columns(self) -> list[FileColumn]:
        return [one for one in self.survey.columns if one.looks_like_a_new_question] if self.survey else []

    def _explain(self) -> None:
        project = self.document.project
        faults, warnings = self.document.faults("records"), self.document.warnings("records")
        if faults:
            self.notice.show_message(causes(faults[:1]), action=self._remedy(faults[0]))
        elif (trimmed := editing.without_missing_codes(project)) != project:
            text = "Some codes for a missing answer are listed as answers too, and so still count as answers."
            drop = partial(self._apply, project, trimmed, "Remove missing codes from the answers")
            self.notice.show_message(text, "warning", ("Remove those answers", drop))
        elif project.questions and not (
            project.rule.deny.strip() or project.rule.table or project.rule.outcomes
        ):
            text = "Next, the rule. Take it from a column of past outcomes, or write it."
            write = partial(self.workspace.field_wanted.emit, ("rule", "deny"))
            self.notice.show_message(text, "info", ("Write the rule", write))
        else:
            self.notice.show_message(causes(warnings[:2]), "warning")

    def _remedy(self, fault: Fault) -> Action | None:
        if fault.field == ("records", "file"):
            return "Choose the file…", self._attach
        project = self.document.project
        for one in self.survey.columns if self.survey else ():
            if fault.field[-1] in one.questions and one.unknown and one.has_few_values:
                add = partial(self._apply, project, add_unknown_answers(project, one), "Add answers")
                return f"Add {listed(one.unknown, 2)} to its answers", add
        return None

    def _apply(self, before: Project, after: Project, description: str) -> None:
        """An offer that was worked out for an earlier project would undo what was edited since."""
        if before is self.document.project:
            self.document.edit(after, description)

    def _attach(self) -> None:
        if path := files.ask_for_table(self, "Choose a file of past answers", self.document.folder):
            name, old = files.stored_name(path, self.document.folder), self.document.project.records
            records = old.but(file=name) if old else RecordsSpec(file=name)
            self.document.set(("records",), records, f"Attach {path.name}")

    def _detach(self) -> None:
        """The chances that were counted stay, as if typed in."""
        project = self.document.project
        for at, question in enumerate(project.questions):
            if not question.has_chances and (chances := self.document.review.chances.get(question.id)):
                project = editing.type_chances(project, at, chances)
        self.document.edit(project.but(records=None), "Detach the records")

    def _set_header(self, header: bool) -> None:
        project = self.document.project.set(("records", "header"), header)
        if project.rule.table == project.get(("records", "file")):
            project = project.set(("rule", "header"), header)
        self.document.edit(project, "Change the headings")

    def _make_questions(self) -> None:
        self.document.edit(make_questions(self.document.project, self._new_columns()), "Make questions")

    def _list_outcomes(self) -> None:
        self.outcomes.clear()
        self.outcomes.addAction("The column that holds each row’s outcome:").setEnabled(False)
        for one in self.survey.columns if self.survey else ():
            if one.has_few_values:
                action = self.outcomes.addAction(no_mnemonic(one.title))
                action.triggered.connect(lambda _checked=False, one=one: self.columns.take_rule_from(one))

    def _list_codes(self) -> None:
        """The values that are no answer come first, and then those that many columns share."""
        self.missing.commit_edit()
        columns = [one for one in self._survey.columns if one.has_few_values] if self._survey else []
        shared = Counter(value for one in columns for value in one.values)
        declared = self.document.project.get(("records", "missing"))
        unknown = [value for one in columns for value in one.unknown]
        self.codes.clear()
        for code in list(dict.fromkeys([*declared, *unknown, *dict(shared.most_common())]))[:_CODES_OFFERED]:
            action = self.codes.addAction(no_mnemonic(code))
            action.setCheckable(True)
            action.setChecked(code in Codes(declared))
            action.triggered.connect(lambda on, code=code: self._set_code(code, on))

    def _set_code(self, code: str, is_missing: bool) -> None:
        others = [
            one for one in self.document.project.get(("records", "missing")) if one not in Codes([code])
        ]
        codes = (*others, code) if is_missing else tuple(others)
        self.document.set(("records", "missing"), codes, "Change codes for a missing answer")
