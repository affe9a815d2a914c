"""Scenarios: edited here, saved in the project, and compared side by side."""

from typing import cast

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from screener_core.model.editing import number_text, removed, typed_number
from screener_core.model.faults import Fault, Field
from screener_core.model.numbers import parse_number
from screener_core.model.project import Project
from screener_core.planning.inputs import REQUEST
from screener_core.workflows.whatif.asking import Comparison, WhatIf
from screener_core.workflows.whatif.editing import add_scenario, with_change
from screener_core.workflows.whatif.terms import Terms, value_text
from screener_core.workflows.whatif.wait_words import only_waits_differ, wait_note
from screener_gui import widgets
from screener_gui.analyst.document import Document
from screener_gui.analyst.editing import BoundField, EditorTable, Entry, PickField, ProjectRows, list_entry
from screener_gui.analyst.whatif import drawings
from screener_gui.analyst.whatif.aim import AimChooser
from screener_gui.analyst.whatif.answer import Drawing
from screener_gui.analyst.whatif.part import Work
from screener_gui.analyst.whatif.queue import SIDE_WIDTH
from screener_gui.analyst.whatif.ranges import InputBox, typed_value, value_in_full
from screener_gui.analyst.whatif.sensitivity import Compared
from screener_gui.theme import CARD_GAP
from screener_gui.widgets import Button, Card, ComboBox, IconButton, column, row

_STEPPING = (Qt.Key.Key_Down, Qt.Key.Key_Right, Qt.Key.Key_PageDown, Qt.Key.Key_End)
_COMMANDS = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier


class _Adder(InputBox):
    """Each choice adds a row, so a key that would step through the closed list opens it."""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _STEPPING or (event.text().isalnum() and not event.modifiers() & _COMMANDS):
            self.showPopup()
            self.view().keyboardSearch(event.text())
        else:
            super().keyPressEvent(event)


class ChangeRows(ProjectRows):
    def __init__(self, document: Document, box: InputBox) -> None:
        self._box = box
        entries = [
            Entry("Number", "input", self._label, None),
            Entry("As typed", "input", self._as_typed, None, numeric=True),
            Entry("Value", "value", self._value, self._write, numeric=True),
        ]
        super().__init__(document, entries, None)

    def faults_at(self, row: int, column: int) -> list[Fault]:
        change = self.members[row]
        if column == 0 and change.input not in self._box.inputs:
            return [Fault("The chosen study has no such number.")]
        return (
            [Fault("This is not a number.")]
            if column == 2 and parse_number(str(change.value)) is None
            else []
        )

    def _label(self, project: Project, field: Field) -> str:
        one = self._box.inputs.get(project.get(field))
        return one.label if one else cast(str, project.get(field))

    def _as_typed(self, project: Project, field: Field) -> str:
        one = self._box.inputs.get(project.get(field))
        return value_text(one, one.value) if one and (one.value or one.key != REQUEST) else ""

    def _value(self, project: Project, field: Field) -> str:
        change = project.get(field[:-1])
        one, number = self._box.inputs.get(change.input), parse_number(str(change.value))
        return value_in_full(one, number) if one and number is not None else number_text(change.value)

    def _write(self, project: Project, field: Field, text: str) -> Project:
        one = self._box.inputs.get(project.get(field[:-1]).input)
        number = typed_value(one, text) if one else None
        return project.set(field, typed_number(text if number is None else repr(number)))


class ScenariosPart(Compared):
    title = "Scenarios"
    question = "How do the scenarios compare?"
    invitation = "Add a scenario, and change some numbers in it. Run then compares them all side by side."
    holds_a_policy = True

    def __init__(self, document: Document, aims: AimChooser) -> None:
        super().__init__(document, aims)
        self.chooser, self.adder = ComboBox("Scenario"), _Adder("Change a number", "Change a number…")
        self.chooser.setSizeAdjustPolicy(ComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.chooser.setPlaceholderText("No scenarios yet")
        self.add_button = Button("Add", icon="plus", on_click=self._add, name="Add a scenario")
        self.copy_button = IconButton("copy", "Duplicate this scenario", on_click=self._duplicate)
        self.delete_button = IconButton("trash", "Delete this scenario", on_click=self._delete)
        self.name = BoundField(document, Entry("Scenario name", "name"))
        self.without = BoundField(document, list_entry("Tests left out", "without"), placeholder="None")
        self.rows = ChangeRows(document, self.adder)
        self.changes = EditorTable("Changed numbers", self.rows, "change", row_height=28)
        self.changes.set_column_widths(None, 76, 68)
        remove = IconButton("minus", "Remove the selected change", on_click=self.changes.delete_rows)
        fields = row(
            (widgets.Field("Name", self.name), 1),
            (widgets.Field("Without", PickField(self.without, self._tests)), 1),
        )
        self.form, holder = QWidget(), QWidget()
        column(fields, row((self.adder, 1), remove), (self.changes, 1), on=self.form)
        column(self.form, on=holder)
        top = row((self.chooser, 1), self.add_button, self.copy_button, self.delete_button, gap=4)
        side = Card(top, (holder, 1), padding=12)
        side.setFixedWidth(SIDE_WIDTH)
        row(side, (self.area, 1), gap=CARD_GAP, on=self)
        self.chooser.chosen.connect(self._show_chosen)
        self.adder.chosen.connect(self._change)

    def refresh(self) -> None:
        scenarios, at = self.document.project.scenarios, max(self.chooser.currentIndex(), 0)
        self.adder.offer(self.aims.all_inputs())
        self.chooser.set_choices((one.name, place) for place, one in enumerate(scenarios))
        self.chooser.set_value(min(at, len(scenarios) - 1))
        self._show_chosen()

    def settings(self) -> object:
        return self.document.project.scenarios, self.document.project.queue

    def work(self) -> Work[Comparison]:
        return WhatIf.scenarios

    def warnings(self, result: Comparison) -> list[str]:
        note = Terms(result.bench).note
        marked = [f"“{trial.label}”: {note(one)}" for trial, one in result.tried if one.best is None]
        marked += [f"“{trial.label}”: {wait_note(one)}" for trial, one in result.tried if one.queue_fault]
        return [*marked, *super().warnings(result)]

    def draw(self, result: Comparison, most_rows: int) -> Drawing:
        return (drawings.scenario_waits if only_waits_differ(result) else drawings.scenarios)(
            result, most_rows
        )

    def _tests(self) -> list[str]:
        project = self.document.project
        return [*(one.id for one in project.questions), *(one.id for one in project.sensors)]

    def _show_chosen(self) -> None:
        at = self.chooser.currentIndex()
        for control in (self.chooser, self.copy_button, self.delete_button):
            control.setEnabled(at >= 0)
        self.form.setVisible(at >= 0)
        for field in (self.name, self.without):
            field.show_part(("scenarios", at)) if at >= 0 else field.release()
        self.rows.field = ("scenarios", at, "changes") if at >= 0 else None
        self.rows.refresh()

    def _add(self) -> None:
        self.document.finish_typing()
        self._take_new(add_scenario(self.document.project), "Add scenario")

    def _duplicate(self) -> None:
        self.document.finish_typing()
        project = self.document.project
        self._take_new(
            add_scenario(project, project.scenarios[self.chooser.currentIndex()]), "Duplicate scenario"
        )

    def _take_new(self, project: Project, description: str) -> None:
        self.document.edit(project, description)
        self.chooser.set_value(len(project.scenarios) - 1)
        self._show_chosen()
        self.name.setFocus()
        self.name.selectAll()

    def _delete(self) -> None:
        self.document.finish_typing()
        project = removed(self.document.project, ("scenarios",), [self.chooser.currentIndex()])
        self.document.edit(project, "Delete scenario")

    def _change(self) -> None:
        one, at = self.adder.input, self.chooser.currentIndex()
        self.adder.set_value("")
        if one is None:
            return
        if all(change.input != one.key for change in self.rows.members):
            project = with_change(self.document.project, at, one.key, typed_number(repr(one.value)))
            self.document.edit(project, "Change a number in a scenario")
        self.changes.open_cell([change.input for change in self.rows.members].index(one.key), 2)
