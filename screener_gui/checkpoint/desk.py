"""Owns the item that is being screened. Views read it, and ask it for every change."""

from PySide6.QtCore import QObject, Signal

from screener_core.policy.policy import Policy
from screener_core.policy.screening import Screening


class Desk(QObject):
    """One item after another under one policy. Every change passes through `_become`."""

    changed = Signal()

    def __init__(self, policy: Policy, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.policy = policy
        self.screening = Screening(policy)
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
        self._become(self.screening.answer(label))

    def refuse(self) -> None:
        self._become(self.screening.refuse())

    def back(self) -> None:
        self._become(self._abandoned or self.screening.back())

    def start_over(self) -> None:
        self._become(Screening(self.policy), abandoned=self.screening)

    def next_item(self) -> None:
        self.item += 1
        self._become(Screening(self.policy))

    def _become(self, screening: Screening, abandoned: Screening | None = None) -> None:
        self.screening, self._abandoned = screening, abandoned
        self.changed.emit()
