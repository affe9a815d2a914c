"""The Site pane: the project's name, its units and costs, and the words that operators see."""

from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QFrame, QGridLayout, QWidget

from screener_core.model.faults import Field as ProjectField
from screener_core.model.faults import counted
from screener_core.model.numbers import parse_number
from screener_core.model.project import Project
from screener_core.model.site import DEFAULT_WORDINGS, Wording, wordings
from screener_gui.analyst.pane import Pane, Workspace
from screener_gui.theme import BOLD, CARD_GAP, PAGE_MARGIN, font, set_property, theme
from screener_gui.widgets import (
    STRETCH,
    Card,
    ElidedLabel,
    Field,
    IconLabel,
    PaneHeader,
    TextField,
    WrappedLabel,
    column,
    row,
    scrolling,
)

_HIDE_ANSWERS = ("site", "hide_answers")
_INTERVIEW_FIRST = ("site", "interview_first")
_COSTS = {
    "threat_prior": ("Share of threats", "Such as 0.01%. 0 means negligible."),
    "inspection_cost": ("Cost of an inspection", "The full one that follows deny."),
    "delay_cost": ("Cost of a needless delay", "Extra, if the item was harmless."),
    "miss_cost": ("Cost of a miss", "A threat that was cleared. Optional."),
}
_NUMBERS = {*_COSTS, "question_price"}


class SitePane(Pane):
    key = "site"
    title = "Site"
    icon = "site"
    group = "Describe"
    edits = ("site", "name")

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.header = PaneHeader("Site", "What things cost here, and the words that operators see.")
        self.fields: dict[ProjectField, Field] = {}
        self._inputs: dict[ProjectField, TextField] = {}
        self.previews = {verdict: VerdictPreview(verdict) for verdict in DEFAULT_WORDINGS}
        self.hide_answers = QCheckBox("Hide the answers at the checkpoint, where onlookers could read them")
        self.hide_answers.setAccessibleName("Hide the answers at the checkpoint")
        self.hide_answers.clicked.connect(self._store_hiding)
        self.interview_first = QCheckBox("Open the lane with the interview")
        self.interview_first.setAccessibleName("Open the lane with the interview")
        self.interview_first.clicked.connect(self._store_opening)
        self.interview_error = WrappedLabel(role="small", tone="error")
        cards = QWidget()
        parts = self._naming(), self._verdicts(), self._costs(), self._opening()
        column(*parts, STRETCH, gap=CARD_GAP, on=cards)
        self._scroller = scrolling(cards)
        layout = column(self.header, (self._scroller, 1), on=self)
        layout.setContentsMargins(PAGE_MARGIN, 16, PAGE_MARGIN, 16)
        self.document.changed.connect(self._show_values)
        self.document.reviewed.connect(self._show_faults)
        self._show_values()
        self._show_faults()

    def reveal(self, field: ProjectField) -> None:
        if field == _INTERVIEW_FIRST:
            self._scroller.ensureWidgetVisible(self.interview_first)
            self.interview_first.setFocus()
        elif shown := self.fields.get(field):
            self._scroller.ensureWidgetVisible(shown)
            shown.setFocus()
            self._inputs[field].selectAll()

    def _naming(self) -> Card:
        name = self._field(("name",), "Project name")
        time = self._field(("site", "question_unit"), "Unit of questions’ costs", example="such as seconds")
        money = self._field(("site", "unit"), "Unit of other costs", example="such as dollars")
        return Card(row((name, 2), (time, 1), (money, 1), gap=CARD_GAP))

    def _costs(self) -> Card:
        fields = [(self._field(("site", key), *words), 1) for key, words in _COSTS.items()]
        note = "An interview plan does not depend on these."
        return Card(row(*fields, gap=CARD_GAP), title="Threats and costs", note=note)

    def _opening(self) -> Card:
        hint = "What one unit of it, such as a second, takes from the budget."
        price = self._field(("site", "question_price"), "Price of interview time", hint)
        choice = column(self.interview_first, self.interview_error, STRETCH, gap=2)
        note = "What the interview denies stays denied, and the rest go on to the sensors."
        return Card(row((choice, 1), (price, 1), gap=CARD_GAP), title="Interview and sensors", note=note)

    def _verdicts(self) -> Card:
        grid = QGridLayout()
        grid.setHorizontalSpacing(CARD_GAP)
        for across, (verdict, preview) in enumerate(self.previews.items()):
            at, usual = ("site", "verdicts", verdict), DEFAULT_WORDINGS[verdict]
            grid.addWidget(self._field((*at, "word"), f"Word for {verdict}", example=usual.word), 0, across)
            grid.addWidget(self._field((*at, "action"), f"What to do on {verdict}"), 1, across)
            grid.addWidget(preview, 2, across)
            grid.setColumnStretch(across, 1)
        note = "As the operator sees them. Files and the rule still say clear, deny and refer."
        return Card(grid, row(self.hide_answers, STRETCH), title="Verdicts", note=note)

    def _field(self, at: ProjectField, label: str, hint: str = "", *, example: str = "") -> Field:
        self._inputs[at] = text = TextField(label, placeholder=example, numeric=at[-1] in _NUMBERS)
        text.committed.connect(partial(self._store, at))
        self.fields[at] = Field(label, text, hint=hint)
        return self.fields[at]

    def _store(self, at: ProjectField, typed: str) -> None:
        value = _number(typed.strip(), at) if at[-1] in _NUMBERS else typed.strip()
        self.document.set(at, value, self.fields[at].label.text())
        self._show_values()  # Also when the value is the same, but was typed in another way.

    def _store_hiding(self, hide: bool) -> None:
        self.document.set(_HIDE_ANSWERS, hide, "Hide the answers" if hide else "Show the answers")

    def _store_opening(self, first: bool) -> None:
        step = "Open with the interview" if first else "Skip the interview"
        self.document.set(_INTERVIEW_FIRST, first, step)

    def _show_values(self) -> None:
        project = self.document.project
        for at, text in self._inputs.items():
            text.set_value(_shown(project.get(at)))
        self._inputs["name",].setPlaceholderText(self.document.name)
        self.hide_answers.setChecked(project.get(_HIDE_ANSWERS))
        self.interview_first.setChecked(project.site.interview_first)
        words = wordings(project)
        for verdict, preview in self.previews.items():
            preview.show_wording(words[verdict])
            self._inputs["site", "verdicts", verdict, "action"].setPlaceholderText(words[verdict].action)

    def _show_faults(self) -> None:
        for at, field in self.fields.items():
            field.set_error(" ".join(fault.cause for fault in self.document.faults(*at)))
        self.interview_error.setText(" ".join(one.cause for one in self.document.faults(*_INTERVIEW_FIRST)))
        self.interview_error.setVisible(bool(self.interview_error.text()))
        count = sum(len(self.document.faults(part)) for part in self.edits)
        self.header.set_problem(f"{counted(count, 'problem')} to fix before solving." if count else "")


class VerdictPreview(QFrame):
    """A small likeness of the checkpoint's verdict."""

    def __init__(self, verdict: str) -> None:
        super().__init__()
        look = theme().colours.verdict(verdict)
        self.word = ElidedLabel(tone=look.tone)
        self.word.setFont(font(22, BOLD))
        self.action = WrappedLabel()
        self.action.setAlignment(Qt.AlignmentFlag.AlignTop)
        set_property(self, "tint", look.tone)
        self.setAccessibleName(f"Preview of {verdict}")
        words = column(self.word, (self.action, 1), gap=2)
        row(IconLabel(look.sign, look.tone, 44), (words, 1), gap=CARD_GAP, margin=CARD_GAP, on=self)

    def show_wording(self, wording: Wording) -> None:
        self.word.setText(wording.word)
        self.action.setText(wording.action)


def _number(typed: str, at: ProjectField) -> object:
    """What is no number stays as typed, and the check then says why. An empty field means the default."""
    if not typed:
        return Project().get(at)
    if (number := parse_number(typed)) is None:
        return typed
    return int(number) if number.is_integer() and abs(number) < 1e15 else float(f"{number:.15g}")


def _shown(value: object) -> str:
    if isinstance(value, float):
        return np.format_float_positional(value, trim="-") if 1e-12 < abs(value) < 1e15 else f"{value:g}"
    return "" if value is None else str(value)
