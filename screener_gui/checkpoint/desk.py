"""Owns the item that is being screened. Views read it, and ask it for every change."""

from PySide6.QtCore import QObject, Signal

from screener_core.model.numbers import parse_number
from screener_core.model.questions import Question
from screener_core.policy.policy import Policy
from screener_core.policy.screening import Screening
from screener_core.workflows.station.language import ENGLISH, Language


class Desk(QObject):
    """One item after another under one policy, with nothing recorded. A station has a StationDesk."""

    changed = Signal()
    can_override = False
    code = override = override_reason = ""

    def __init__(self, policy: Policy, language: Language = ENGLISH) -> None:
        super().__init__()
        self.say = language.for_policy(policy)
        self.screening = Screening.begin(policy)
        self._abandoned: Screening | None = None

    @property
    def policy(self) -> Policy:
        return self.screening.policy

    @property
    def started_over(self) -> bool:
        """While this holds, Back brings the abandoned answers back: Start over may have been a slip."""
        return self._abandoned is not None

    @property
    def can_go_back(self) -> bool:
        return bool(self.screening.steps) or self.started_over

    def answer(self, label: str) -> None:
        """A number that a question cannot take counts as no answer. An unusable reading is kept as typed."""
        test = self.screening.next_test
        if (
            isinstance(test, Question)
            and test.takes_number
            and None in (parse_number(label), test.find(label))
        ):
            self.refuse()
        else:
            self._take(label)

    def _take(self, label: str) -> None:
        self._become(self.screening.answer(label))

    def refuse(self) -> None:
        self._become(self.screening.refuse())

    def back(self) -> None:
        self._become(self._abandoned or self.screening.back())

    def start_over(self) -> None:
        self._become(self.screening.start_over(), abandoned=self.screening)

    def next_item(self) -> None:
        self._become(Screening.begin(self.policy))

    def _become(self, screening: Screening, abandoned: Screening | None = None) -> None:
        self.screening, self._abandoned = screening, abandoned
        self.changed.emit()
