"""The limit in words: as a share of threats, or as a chance among all items."""

import math
from dataclasses import dataclass

from screener_core.model.faults import Fault, InputError
from screener_core.model.numbers import read_number
from screener_core.workflows.words import amount


@dataclass(frozen=True)
class Measure:
    """With a `prior` the limit is shown as the chance of a false clear, and without as a miss rate."""

    prior: float | None = None

    @property
    def factor(self) -> float:
        return self.prior or 1.0

    @property
    def title(self) -> str:
        return "Limit on the chance of a false clear" if self.prior else "Limit on threats missed"

    def say(self, shown: float) -> str:
        """For a number that is already in this measure."""
        return f"{shown:.3g}".replace("e-0", "e-") if self.prior else share_words(shown)

    def text(self, miss_rate: float) -> str:
        """With all the digits that someone may have typed."""
        text = f"{miss_rate * self.prior:.6g}" if self.prior else f"{miss_rate * 100:.6g}%"
        return text.replace("e-0", "e-")

    def miss_rate(self, typed: str) -> float:
        """Takes 5%, 0.05, 1/20 or "1 in 20"."""
        number = read_number(typed.replace(" in ", "/"), "the limit", 0)
        if self.prior and number > self.prior:
            cause = (
                f"Only {self.say(self.prior)} of all items are threats, so false clears cannot exceed that."
            )
            raise InputError(Fault(cause))
        if number > 1:
            raise InputError(Fault("The limit is a share of threats, up to 100%. Type it as 5% or as 0.05."))
        return float(f"{number / self.factor:.15g}")


def share_words(share: float) -> str:
    return f"{share * 100:.3g}%".replace("e-0", "e-") if 0 < share < 1e-6 else f"{amount(share * 100)}%"


def rounded_up(limit: float, digits: int = 3) -> float:
    """Rounded down, the best promise would be out of reach again."""
    step = 10.0 ** (math.floor(math.log10(limit)) - digits + 1)
    return min(float(f"{math.ceil(limit / step - 1e-9) * step:.{digits}g}"), 1.0)
