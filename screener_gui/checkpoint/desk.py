"""Owns the item that is being screened. Views read it, and ask it for every change."""

from PySide6.QtCore import QObject, Signal

from screener_core.model.numbers import parse_number
from screener_core.model.questions import Question
from screener_core.policy.policy import Policy
from screener_core.policy.screening import Drew, Screening


class Desk(QObject):
    """One item after another under one policy. Every change passes through `_become`."""

    changed = Signal()

    def __init__(self, policy: Policy, parent: QObject | None = None, *, draw: float | None = None) -> None:
        """`draw` is that of a first item which has had its draw already."""
        super().__init__(parent)
        self.policy = policy
        self.screening = Screening.begin(policy) if draw is None else Screening(policy, (Drew(draw),))
        self.item = 1
        self._abandoned: Screening | None = None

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
            self._become(self.screening.answer(label))

    def refuse(self) -> None:
        self._become(self.screening.refuse())

    def back(self) -> None:
        self._become(self._abandoned or self.screening.back())

    def start_over(self) -> None:
        self._become(self.screening.start_over(), abandoned=self.screening)

    def next_item(self) -> None:
        self.item += 1
        self._become(Screening.begin(self.policy))

    def _become(self, screening: Screening, abandoned: Screening | None = None) -> None:
        self.screening, self._abandoned = screening, abandoned
        self.changed.emit()
