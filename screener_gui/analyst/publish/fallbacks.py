"""The fallback plans of the policy in view: solved in the background, each with its own figures."""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QProgressBar, QWidget

from screener_core.workflows.publishing.fallbacks import Plan, devices_used, solve_fallbacks
from screener_gui.analyst.publish.promise import fact_row, guarantee_words, rates
from screener_gui.analyst.study import Candidate, Study
from screener_gui.jobs import JobRunner
from screener_gui.theme import CARD_GAP
from screener_gui.widgets import STRETCH, Button, Card, ElidedLabel, WrappedLabel, clear_layout, column, row

_STEPS = 1000
_PURPOSE = (
    "While a sensor is out of service, a station runs the plan that was solved without it. "
    "With no such plan, items that need the sensor are parked or referred."
)


class FallbackPage(QWidget):
    """Its pane places `working`, so that the progress is in view from every tab."""

    changed = Signal()
    interrupted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._solved: list[Plan] = []
        self._candidate: Candidate | None = None
        self._study: Study[Any] | None = None
        self._started = False
        self.include = QCheckBox("Publish with fallback plans")
        self.include.setAccessibleName(self.include.text())
        self.include.setChecked(True)
        self.solve_button = Button("Solve them", on_click=self.start)
        self.jobs = JobRunner(self)
        self.working, self._bar, self._doing = QWidget(), QProgressBar(), ElidedLabel(role="small")
        self._bar.setAccessibleName("Progress of the fallback plans")
        self._bar.setRange(0, _STEPS)
        self.cancel_button = Button("Cancel", name="Cancel the fallback plans", on_click=self.cancel)
        row((self._bar, 1), (self._doing, 1), self.cancel_button, on=self.working)
        self.working.hide()
        self._cards = column(gap=CARD_GAP)
        top = row(self.include, STRETCH, self.solve_button)
        column(top, WrappedLabel(_PURPOSE, "muted"), self._cards, STRETCH, on=self)
        self.include.toggled.connect(self._toggle)
        self.jobs.busy_changed.connect(self.working.setVisible)
        self.jobs.progressed.connect(self._show_progress)
        self.jobs.offered.connect(self._take)
        self.jobs.finished.connect(self._take)
        self.jobs.failed.connect(self._take_failure)

    @property
    def plans(self) -> list[Plan]:
        """Those to publish."""
        return self._solved if self.include.isChecked() else []

    @property
    def tally(self) -> str:
        devices = devices_used(self._candidate.policy) if self._candidate else {}
        return f"{sum(plan.policy is not None for plan in self.plans)} of {len(devices)}"

    def follow(self, candidate: Candidate | None, study: Study[Any] | None) -> None:
        """`study` is None while the candidate is out of date. The plans are kept, for an undo."""
        if candidate is not self._candidate:
            self.jobs.discard()
            self._candidate, self._solved, self._started = candidate, [], False
        elif study is None and self.jobs.busy:
            self.jobs.discard()
            self._started = False
        elif study is self._study:
            return
        self._study = study
        if not self._started:
            self.start()
        self._show()

    def start(self) -> None:
        candidate, study = self._candidate, self._study
        solve, problem = candidate and candidate.solve_again, study and study.problem
        if candidate and study and solve and problem and self.include.isChecked():
            policy, time_limit, self._started = candidate.policy, study.time_limit, True
            self._show_progress(0, "Solving the fallback plans")
            self.jobs.start(lambda progress: solve_fallbacks(policy, problem, solve, progress, time_limit))
            self._take([])

    def cancel(self) -> None:
        self.jobs.discard()
        self.interrupted.emit()
        self._take(self._solved)

    def _toggle(self, wanted: bool) -> None:
        if self.jobs.busy:
            self._started = False
            self.cancel()
        elif wanted and not self._started:
            self.start()
        self._take(self._solved)

    def _show_progress(self, fraction: float | None, message: str) -> None:
        self._bar.setValue(round((fraction or 0) * _STEPS))
        self._doing.setText(message)

    def _take(self, plans: list[Plan]) -> None:
        self._solved = plans
        self._show()
        self.changed.emit()

    def _take_failure(self, error: BaseException) -> None:
        self.cancel()
        raise error

    def _show(self) -> None:
        clear_layout(self._cards)
        candidate, solved = self._candidate, {plan.device: plan for plan in self._solved}
        devices = devices_used(candidate.policy) if candidate else {}
        possible = bool(candidate and candidate.solve_again)
        waiting = "Solving…" if self.jobs.busy else "Not solved."
        for device, label in devices.items() if self.include.isChecked() else ():
            unsolved = Plan(
                device, label, None, waiting if possible else "This study makes no fallback plans."
            )
            self._cards.addWidget(_card(solved.get(device, unsolved), device in solved))
        wanted = possible and self.include.isChecked() and len(solved) < len(devices)
        self.solve_button.setVisible(wanted and not self.jobs.busy and self._study is not None)


def _card(plan: Plan, solved: bool) -> Card:
    card = Card(title=f"Without {plan.label}")
    if plan.policy is None or (promise := plan.policy.promise) is None:
        text = f"No fallback. {plan.obstacle}" if solved else plan.obstacle
        card.body.addWidget(WrappedLabel(text, tone="warning" if solved else "muted"))
        return card
    card.note.setText(f"reads {', '.join(devices_used(plan.policy).values()) or 'no sensor'}")
    card.body.addLayout(fact_row(rates(promise.figures, plan.policy.site.unit), "title"))
    if promise.guarantee:
        card.body.addLayout(fact_row({"Misses": guarantee_words(promise.guarantee)}))
    for warning in plan.warnings:
        card.body.addWidget(WrappedLabel(warning, "small", tone="warning"))
    return card
