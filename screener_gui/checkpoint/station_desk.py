"""The Desk of a station: each change is in the journal before a view hears of it."""

from collections.abc import Callable
from functools import partial

from screener_core.workflows.station.language import Language
from screener_core.workflows.station.work import Item, Workstation
from screener_gui.checkpoint.desk import Desk

Action = Callable[[], object]


class StationDesk(Desk):
    """`attempt` takes a step, and then either calls `show` or stops screening."""

    can_override = True

    def __init__(
        self, work: Workstation, item: Item, language: Language, attempt: Callable[[Action], None]
    ) -> None:
        super().__init__(item.screening.policy, language)
        self._work, self._language, self._attempt = work, language, attempt
        self._adopt(item)

    def show(self, item: Item) -> None:
        """The same item again changes nothing, so a half-typed reading survives a look at another page."""
        if item is not self.item:
            self._adopt(item)
            self.changed.emit()

    def _adopt(self, item: Item) -> None:
        self.item = item
        self.code, self.override, self.override_reason = item.code, item.override, item.override_reason
        self.screening, self._abandoned = item.screening, item.abandoned
        self.say = self._language.for_policy(self.policy)

    def _take(self, label: str) -> None:
        self._attempt(partial(self._work.answer, label))

    def refuse(self) -> None:
        self._attempt(self._work.refuse)

    def back(self) -> None:
        self._attempt(self._work.back)

    def start_over(self) -> None:
        self._attempt(self._work.start_over)

    def next_item(self) -> None:
        self._attempt(self._work.finish)
