"""The choice of study and request, which follows what the analyst last solved."""

from typing import Any, cast

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from screener_core.planning.aim import Aim, Kind, usual_aim
from screener_core.planning.inputs import Input, inputs_of
from screener_core.planning.queues.inputs import queue_inputs
from screener_core.policy.policy import Policy
from screener_core.workflows.whatif.terms import share_text
from screener_core.workflows.words import amount
from screener_gui.analyst.frontier import FrontierPane
from screener_gui.analyst.frontier.fields import NumberField
from screener_gui.analyst.pane import Pane, Workspace
from screener_gui.analyst.regions import RegionsPane
from screener_gui.analyst.study import Candidate, State, Study
from screener_gui.widgets import ComboBox, row, set_tooltip

_AUTO = "Auto"
_KINDS: dict[Kind, tuple[str, str]] = {
    "interview": ("Interview plan", "interview"),
    "budget": ("Frontier, for a budget of", "frontier"),
    "detection": ("Frontier, for a detection of", "frontier"),
    "miss_rate": ("Regions, for a miss limit of", "regions"),
}
_NAMES: dict[Kind, str] = {
    "budget": "The budget",
    "detection": "The detection",
    "miss_rate": "The miss limit",
}


class AimChooser(QWidget):
    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._document = workspace, workspace.document
        self._followed: tuple[Study[Any], Candidate, Aim] | None = None
        self.kinds = ComboBox("Study to repeat")
        set_tooltip(self.kinds, "The study that each what-if repeats.")
        self.numbers = {
            kind: NumberField(name, share=kind != "budget", placeholder=_AUTO)
            for kind, name in _NAMES.items()
        }
        row(self.kinds, *self.numbers.values(), on=self)
        self.kinds.chosen.connect(self._announce)
        for field in self.numbers.values():
            field.changed.connect(self.changed)
            field.refused.connect(self.changed)
        self.refresh()

    @property
    def aim(self) -> Aim:
        kind = cast(Kind, self.kinds.value() or "interview")
        return Aim(kind, self.numbers[kind].number if kind in self.numbers else None)

    @property
    def refusal(self) -> str:
        field = self.numbers.get(self.aim.kind)
        return (
            f"{field.accessibleName()} is not a usable number." if field and field.property("invalid") else ""
        )

    @property
    def pane_key(self) -> str:
        return _KINDS[self.aim.kind][1]

    @property
    def policy(self) -> Policy | None:
        """The one chosen in the study's own pane, while that holds and is for this very request."""
        if self._followed is None:
            return None
        study, candidate, aim = self._followed
        holds = study.candidate is candidate and (study.state is State.SOLVED or self._document.checking)
        return candidate.policy if holds and aim == self.aim else None

    @property
    def policy_words(self) -> str:
        if self.policy and self._followed:
            return f"The policy is the one chosen in {self._followed[0].title}."
        return "The policy is the best for the project as typed."

    def show_settled(self, aim: Aim | None) -> None:
        """An empty field shows in grey the number that the answer in view was found for."""
        for kind, field in self.numbers.items():
            number = aim.number if aim and aim.kind == kind else None
            say = share_text if field.share else amount
            field.setPlaceholderText(_AUTO if number is None else say(number))

    def inputs(self) -> dict[str, Input]:
        return inputs_of(self._document.project, self._document.review.chances, self.aim)

    def all_inputs(self) -> dict[str, Input]:
        return self.inputs() | queue_inputs(self._document.project)

    def refresh(self) -> None:
        project = self._document.project
        kinds = [kind for kind in _KINDS if (project.questions if kind == "interview" else project.sensors)]
        chosen = self.kinds.value() if self.kinds.value() in kinds else usual_aim(project).kind
        self.kinds.set_choices((_KINDS[kind][0], kind) for kind in kinds or ["interview"])
        self.kinds.set_value(chosen)
        self._announce()

    def follow(self) -> None:
        """Take over the request of the policy that was last chosen, if that is news."""
        study = self._workspace.current
        if not (study and study.candidate and study.state is State.SOLVED):
            return
        if self._followed and self._followed[1] is study.candidate:
            return
        key = next((key for key, one in self._workspace.studies.items() if one is study), "")
        aim = _aim_of(self._workspace.panes.get(key), study.candidate)
        self._followed = study, study.candidate, aim
        self.kinds.set_value(aim.kind)
        if aim.kind in self.numbers:
            self.numbers[aim.kind].set_number(aim.number)
        self._announce()

    def _announce(self) -> None:
        for kind, field in self.numbers.items():
            field.setVisible(kind == self.kinds.value())
        self.changed.emit()


def _aim_of(pane: Pane | None, candidate: Candidate) -> Aim:
    """The request where the pane has one, and else the one that its policy just meets."""
    promise = candidate.policy.promise
    if not candidate.policy.sensors or promise is None:
        return Aim("budget" if candidate.policy.sensors else "interview")
    if isinstance(pane, RegionsPane):
        missed = promise.guarantee.miss_rate if promise.guarantee else 1 - (promise.figures.detection or 0.0)
        return Aim("miss_rate", _tidy(missed))
    if isinstance(pane, FrontierPane) and pane.question is pane.budgets:
        marker = pane.budgets.curve.aim
        if marker.detection is not None:
            return Aim("detection", marker.detection)
        if marker.budget:
            return Aim("budget", marker.budget)
    return Aim("budget", _tidy(promise.figures.cost))


def _tidy(number: float) -> float:
    short = float(f"{number:.4g}")
    return short if abs(short - number) <= 1e-7 * number else number
