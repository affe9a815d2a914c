"""Branch and bound with a rising limit, over any kind of state."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

from screener_core.studies.progress import Progress

S = TypeVar("S", bound=Hashable)

_CLEARLY_BETTER = 1 - 1e-12


@dataclass(slots=True, eq=False)
class Entry(Generic[S]):
    """No plan from this state costs less than `least`. Once it is `proven`, one costs just that."""

    state: S
    least: float
    proven: bool
    options: list["Option[S]"] | None = None


@dataclass(slots=True, eq=False)
class Option(Generic[S]):
    level: int
    cost: float
    following: list[tuple[float, Entry[S]]]

    def least(self) -> float:
        total = self.cost
        for chance, entry in self.following:
            total += chance * entry.least
        return total


class Deepening(ABC, Generic[S]):
    @abstractmethod
    def _options(self, state: S) -> list[Option[S]]:
        """The questions worth trying there, each with its answers that have a chance, likeliest first."""

    @abstractmethod
    def _note_best(self, state: S, level: int) -> None:
        """This question is proved to be the best there."""

    def _prove(self, entry: Entry[S], typical_cost: float, progress: Progress) -> None:
        """Looks for plans below ever higher limits, so that the bound rises until one is found."""
        for step in _steps():
            if entry.proven:
                return
            self._solve(entry, entry.least + step * (entry.least + typical_cost), progress)

    def _solve(self, entry: Entry[S], limit: float, progress: Progress) -> None:
        """Proves the entry, or else raises its `least` to the limit."""
        if entry.proven or entry.least >= limit:
            return
        progress.check()
        entry.options = entry.options or self._options(entry.state)
        best = None
        for option in sorted(entry.options, key=Option.least):
            for chance, after in option.following:
                if (least := option.least()) >= limit * _CLEARLY_BETTER:
                    break
                self._solve(after, after.least + (limit - least) / chance, progress)
                if not after.proven:
                    break
            else:
                if (least := option.least()) < limit * _CLEARLY_BETTER:
                    best, limit = option, least
        if best is None:
            entry.least = max(entry.least, min(map(Option.least, entry.options)))
        else:
            entry.least, entry.proven, entry.options = limit, True, None
            self._note_best(entry.state, best.level)


def _steps() -> Iterator[float]:
    yield from (0.002, 0.01, 0.03)
    while True:
        yield 0.1
