"""The row of choices above the result: the limit, the confidence, the method and its grid."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from screener_core.model.faults import Fault, InputError
from screener_core.model.numbers import read_number
from screener_core.model.problem import Problem
from screener_core.workflows.regions.methods import LAYOUTS, LEARNED, METHODS
from screener_gui.analyst.regions.limits import Measure
from screener_gui.analyst.regions.solving import ON_GRID, Choices
from screener_gui.widgets import STRETCH, ComboBox, Label, Notice, TextField, column, row, set_tooltip

if TYPE_CHECKING:
    from screener_core.workflows.regions.region import RegionResult

_CONFIDENCES = {"80%": 0.8, "90%": 0.9, "95%": 0.95, "99%": 0.99, "99.9%": 0.999, "No promise": 0.0}
_MEASURES = (
    "Threats missed is a share of the threats alone. False clears is a chance among all items: "
    "that share, times the share of items that are threats."
)


class Options(QWidget):
    """`choices` holds what the analyst chose. What was left open shows what the study made of it."""

    limit_chosen = Signal(float)
    method_chosen = Signal(str)
    measure_changed = Signal()
    changed = Signal()  # Any other choice, which needs solving anew.

    def __init__(self) -> None:
        super().__init__()
        self.choices, self.measure = Choices(), Measure()
        self._problem: Problem | None = None
        self._limit: float | None = None
        self._promising = False
        self._errors: dict[TextField, str] = {}
        self._make_controls()
        self._confidence = _group("Confidence", self.confidence)
        self._grid = _group("Grid", self.grid, self.layout_of_grid)
        groups = (
            _group("Limit on", self.measures, self.limit),
            self._confidence,
            _group("Method", self.method),
        )
        self.error = Notice()
        column(row(*groups, self._grid, STRETCH, gap=16), self.error, on=self)
        self.measures.chosen.connect(self._choose_measure)
        self.limit.committed.connect(self._type_limit)
        self.method.chosen.connect(self.choose_method)
        self.grid.committed.connect(self._type_grid)
        self.confidence.chosen.connect(lambda value: self._change(confidence=value))
        self.layout_of_grid.chosen.connect(lambda value: self._change(layout=value))
        self.graded.clicked.connect(lambda on: self._change(graded=on))

    def _make_controls(self) -> None:
        self.measures = ComboBox("What the limit is on")
        self.limit = TextField("Limit on threats missed", placeholder="usual", numeric=True)
        self.limit.setFixedWidth(84)
        self.confidence = ComboBox("Confidence of the promise", _CONFIDENCES.items())
        self.confidence.set_value(self.choices.confidence)
        self.method = ComboBox("Method")
        self.grid = TextField("Grid cells along each sensor", placeholder="usual", numeric=True)
        self.grid.setFixedWidth(60)
        self.layout_of_grid = ComboBox("Layout of the grid", ((text, name) for name, text in LAYOUTS.items()))
        self.graded = QCheckBox("Graded responses")  # The pane finds room for it.
        self.graded.setAccessibleName("Use graded responses")
        self.graded.setChecked(True)
        set_tooltip(self.measures, _MEASURES)
        set_tooltip(self.confidence, "How sure it must be that the limit also holds on new items.")
        set_tooltip(self.layout_of_grid, "The number is the cells along each sensor, before any is split.")
        set_tooltip(self.graded, "Use the actions between clear and deny, at the least cost per item.")

    def follow(self, problem: Problem | None) -> None:
        """Offer what this project allows. One with faults leaves the choices as they were."""
        self._problem = problem if problem and problem.lane else self._problem
        lane = self._problem.lane if self._problem else None
        prior = self._problem.site.threat_prior if self._problem else 0.0
        self.measures.set_choices([("Threats missed", False), *([("False clears", True)] if prior else [])])
        self._choose_measure(bool(self.measures.value()))
        methods = METHODS | ({"ratio": LEARNED} if lane and lane.learned else {})
        unchosen = [] if self.choices.method or self.method.value() else [("Recommended", None)]
        self.method.set_choices([*unchosen, *((label, name) for name, (label, _) in methods.items())])
        self._show_what_applies()

    def show_result(self, result: "RegionResult") -> None:
        self._promising = result.solution.guarantee is not None
        self.show_method(result.method.id)
        set_tooltip(self.method, result.method.about)
        usual = result.method.grid if self.choices.layout == "static" else None
        self.grid.setPlaceholderText(str(usual or "usual"))

    def restore(self, solved: Choices) -> None:
        """Show the choices behind the result in view, as after Cancel. Those left open stay open."""
        limit, method = (
            None if self.choices.limit is None else solved.limit,
            self.choices.method and solved.method,
        )
        self.choices = replace(solved, limit=limit, method=method)
        self.confidence.set_value(solved.confidence)
        self.layout_of_grid.set_value(solved.layout)
        self.graded.setChecked(solved.graded)
        self.grid.set_value(str(solved.grid or ""))
        self._complain(self.grid, "")
        self.show_limit(solved.limit)
        self.show_method(solved.method or "")

    def show_method(self, method: str) -> None:
        self.method.set_value(method)
        self._show_what_applies()

    def show_limit(self, limit: float | None) -> None:
        self._limit = limit
        self.limit.set_value("" if limit is None else self.measure.text(limit))
        self._complain(self.limit, "")

    def choose_limit(self, limit: float) -> None:
        self.keep_limit(limit)
        self.limit_chosen.emit(limit)

    def keep_limit(self, limit: float) -> None:
        self.choices = replace(self.choices, limit=limit)
        self.show_limit(limit)

    def choose_method(self, method: str | None) -> None:
        if method:
            self.choices = replace(self.choices, method=method)
            self.show_method(method)
            self.method_chosen.emit(method)

    def _show_what_applies(self) -> None:
        lane = self._problem.lane if self._problem else None
        numbers = lane is None or any(one.takes_number for one in lane.sensors)
        unusual = self.choices.confidence != Choices.confidence
        self._confidence.setVisible(bool(lane and lane.learned) or self._promising or unusual)
        self._grid.setVisible(self.method.value() in ON_GRID and numbers)
        self.graded.setVisible(bool(lane and lane.responses))

    def _choose_measure(self, joint: bool) -> None:
        measure = Measure(self._problem.site.threat_prior if joint and self._problem else None)
        if measure != self.measure:
            self.measure = measure
            self.limit.setAccessibleName(measure.title)
            self.show_limit(self._limit)
            self.measure_changed.emit()

    def _type_limit(self, text: str) -> None:
        if not text.strip():
            self.show_limit(self._limit)
            return
        try:
            limit = self.measure.miss_rate(text)
        except InputError as error:
            self._complain(self.limit, error.faults[0].cause)
        else:
            self.choose_limit(limit)

    def _type_grid(self, text: str) -> None:
        try:
            grid = _cells(text)
        except InputError as error:
            self._complain(self.grid, error.faults[0].cause)
        else:
            self._complain(self.grid, "")
            self._change(grid=grid)

    def _complain(self, field: TextField, cause: str) -> None:
        if cause != self._errors.get(field, ""):
            self._errors[field] = cause
            field.set_error(cause)
            self.error.show_message(" ".join(filter(None, self._errors.values())))

    def _change(self, **changes: Any) -> None:
        before, self.choices = self.choices, replace(self.choices, **changes)
        if self.choices != before:
            self.changed.emit()


def _cells(text: str) -> int | None:
    if not text.strip():
        return None
    count = read_number(text, "the number of cells", 1)
    if not count.is_integer():
        raise InputError(Fault("The number of cells along each sensor must be whole."))
    return int(count)


def _group(caption: str, *controls: QWidget) -> QWidget:
    group = QWidget()
    row(Label(caption, "caption"), *controls, gap=6, on=group)
    return group
