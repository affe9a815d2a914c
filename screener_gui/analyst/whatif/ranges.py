"""Choosing one number of the project, and the values to try for it."""

from typing import cast

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from screener_core.model.editing import number_text
from screener_core.model.numbers import parse_number
from screener_core.planning.inputs import REQUEST, Input
from screener_core.planning.queues.inputs import GROWTH, of_queue
from screener_core.workflows.whatif.asking import USUAL_STEPS, Range
from screener_core.workflows.whatif.terms import value_text
from screener_gui.analyst.frontier.fields import check_box
from screener_gui.widgets import ComboBox, Label, TextField, row


def typed_value(one: Input, text: str) -> float | None:
    """For a share, 80 means 80%."""
    number = parse_number(text)
    return (
        number / 100 if number is not None and one.share and abs(number) > 1 and "%" not in text else number
    )


def typed_ends(one: Input, *texts: str) -> list[float | None]:
    """If one end of a share is a percentage, so is the other: 1 to 20 does not begin at 100%."""
    in_percent = one.share and any("%" not in text and abs(parse_number(text) or 0) > 1 for text in texts)
    return [
        number / 100 if in_percent and number and "%" not in text else number
        for text, number in zip(texts, map(parse_number, texts), strict=True)
    ]


def value_in_full(one: Input, value: float) -> str:
    return f"{value * 100:.10g}%" if one.share else number_text(value)


def _listed(one: Input) -> str:
    label = f"Queue: {one.label}" if of_queue(one.key) else one.label
    return label if one.key in (REQUEST, GROWTH) else f"{label}  ·  {value_text(one, one.value)}"


class InputBox(ComboBox):
    """Labels can be long, so its list is wider than itself. With a `blank`, that comes first."""

    def __init__(self, name: str, blank: str = "") -> None:
        super().__init__(name)
        self._blank, self._listed = blank, list[tuple[str, object]]()
        self.inputs: dict[str, Input] = {}
        self.setSizeAdjustPolicy(ComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMaxVisibleItems(20)
        self.view().setMinimumWidth(480)

    @property
    def input(self) -> Input | None:
        return self.inputs.get(cast(str, self.value()))

    def offer(self, inputs: dict[str, Input]) -> None:
        self.inputs = inputs
        listed: list[tuple[str, object]] = [(self._blank, "")] if self._blank else []
        listed += [(_listed(one), key) for key, one in inputs.items()]
        if listed != self._listed:
            self._listed = listed
            self.set_choices(listed)


class RangeChooser(QWidget):
    """An end that is left empty takes the usual value, which it shows in grey."""

    changed = Signal()

    def __init__(self, blank: str = "") -> None:
        super().__init__()
        self.inputs = InputBox("Number to vary", blank)
        self.low, self.high = (
            TextField("Lowest value", numeric=True),
            TextField("Highest value", numeric=True),
        )
        self.steps = TextField("Number of values", placeholder=str(USUAL_STEPS), numeric=True)
        self.log = check_box("Log steps", "Step by equal factors, as suits a rare chance.")
        self._ends, self._chosen = QWidget(), ""
        captions = [Label(text, "caption") for text in ("Vary", "from", "to", "steps")]
        row(captions[1], self.low, captions[2], self.high, captions[3], self.steps, self.log, on=self._ends)
        row(captions[0], self.inputs, self._ends, on=self)
        self.inputs.setFixedWidth(330)
        for field, width in ((self.low, 84), (self.high, 84), (self.steps, 52)):
            field.setFixedWidth(width)
            field.committed.connect(self._check)
        self.log.toggled.connect(self.changed)
        self.inputs.chosen.connect(self._show_input)

    def offer(self, inputs: dict[str, Input]) -> None:
        self.inputs.offer(inputs)
        self._show_input()

    def choose(self, key: str) -> None:
        self.inputs.set_value(key)
        self._show_input()

    @property
    def range(self) -> Range | None:
        if (one := self.inputs.input) is None:
            return None
        low, high = typed_ends(one, self.low.text(), self.high.text())
        return Range(
            one.key, low, high, int(parse_number(self.steps.text()) or USUAL_STEPS), self.log.isChecked()
        )

    @property
    def refusal(self) -> str:
        fields = (self.low, self.high, self.steps) if self.inputs.input else ()
        return next(filter(None, map(_why_not, fields)), "")

    def _show_input(self) -> None:
        one = self.inputs.input
        self._ends.setVisible(one is not None)
        for field, end in zip((self.low, self.high), one.usual_range if one else (), strict=False):
            assert one
            field.setPlaceholderText(value_text(one, end) if one.value or one.key != REQUEST else "Auto")
            if one.key != self._chosen:
                field.set_value("")
        self._chosen = one.key if one else ""
        self._check()

    def _check(self) -> None:
        for field in (self.low, self.high, self.steps):
            field.set_error(_why_not(field))
        self.changed.emit()


def _why_not(field: TextField) -> str:
    unreadable = field.text().strip() and parse_number(field.text()) is None
    return f"The {field.accessibleName().lower()} must be a number." if unreadable else ""
