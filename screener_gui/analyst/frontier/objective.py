"""What to make best within the limits: one figure, or a weighted sum of several."""

from typing import cast

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from screener_core.model.problem import Problem
from screener_core.workflows.lane.port_words import OBJECTIVE_WORDS
from screener_gui.analyst.document import Document
from screener_gui.analyst.frontier.fields import NumberField
from screener_gui.widgets import ComboBox, ElidedLabel, WrappedLabel, column, row

Objective = str | dict[str, float] | None

_WEIGHTED = "weighted"
_TERMS = {
    "cost": "Cost per item",
    "detection": "Share missed",
    "false_alarms": "Share of false alarms",
    "throughput": "Busiest capacity’s use",
}


def usual_objective(problem: Problem) -> str:
    """What the limits ask for: the most detection within a budget, or the least cost for a detection."""
    site, limits = problem.site, problem.require_lane().limits
    stated = (limits.budget, limits.miss_rate, limits.false_alarm_rate, limits.inspection_capacity)
    unbounded = all(one is None for one in stated) and not limits.least_detections
    # With nothing to stop it, the most detection is to inspect everything. A price on misses says more.
    if unbounded and site.miss_cost and site.threat_prior:
        return "total_cost"
    on_misses = limits.miss_rate not in (None, 1) or any(limits.least_detections.values())
    return "cost" if on_misses and limits.budget is None else "detection"


class ObjectiveChoice(QWidget):
    """Until the analyst chooses, the limits decide, and this shows what they lead to."""

    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._chosen = document, False
        choices = [(words, name) for name, words in OBJECTIVE_WORDS.items()]
        self.choice = ComboBox("Objective", [*choices, ("Least weighted sum", _WEIGHTED)])
        self.weights = {
            name: NumberField(f"The weight of {words.lower()}", float(name in ("cost", "detection")))
            for name, words in _TERMS.items()
        }
        self._terms, self._refusal = QWidget(), WrappedLabel(role="small", tone="error")
        terms = (row((ElidedLabel(f"{_TERMS[name]} ×"), 1), one) for name, one in self.weights.items())
        column(*terms, self._refusal, gap=4, on=self._terms)
        column(self.choice, self._terms, gap=4, on=self)
        self._terms.hide()
        self._refusal.hide()
        self.choice.chosen.connect(self._choose)
        for field in self.weights.values():
            field.changed.connect(self.changed)
            field.refused.connect(self._refuse)
        document.reviewed.connect(self._follow_limits)
        self._follow_limits()

    @property
    def objective(self) -> Objective:
        name = cast(str, self.choice.value())
        if name == _WEIGHTED:
            return {term: field.number or 0.0 for term, field in self.weights.items()}
        return name if self._chosen else None

    def _follow_limits(self) -> None:
        problem = self._document.review.problem
        if problem and problem.lane and not self._chosen:
            self.choice.set_value(usual_objective(problem))

    def _choose(self, name: str) -> None:
        self._chosen = True
        self._terms.setVisible(name == _WEIGHTED)
        self.changed.emit()

    def _refuse(self, why: str) -> None:
        self._refusal.setText(why)
        self._refusal.setVisible(bool(why))
