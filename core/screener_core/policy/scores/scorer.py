"""What every kind of score can do. Each is a frozen dataclass of plain data, with a literal `kind`."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence

from screener_core.model.lane.items import Modelled
from screener_core.model.population import Floats


class Scorer(ABC):
    @property
    @abstractmethod
    def sensors(self) -> tuple[str, ...]: ...

    @abstractmethod
    def of(self, readings: Mapping[str, Floats]) -> Floats:
        """The score of each row, with NumPy alone. A sensor not yet read is NaN, and a NaN score refers."""

    @abstractmethod
    def flaw(self) -> str:
        """What is wrong with a score that came from a file, such that `of` could fail. Empty if nothing."""

    def shares(self, cuts: Sequence[float], items: Modelled) -> Floats | None:
        """For each class, the chance of each interval between the cuts, if that can be summed exactly."""
        return None

    def in_words(self, above: float | None, up_to: float | None) -> str:
        if above is None or up_to is None:
            return f"score up to {up_to:.3g}" if above is None else f"score above {above:.3g}"
        return f"score {above:.3g} to {up_to:.3g}"
