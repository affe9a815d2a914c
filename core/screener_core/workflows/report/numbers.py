"""Cuts written short enough to read, and so that a reading still falls on the same side of them."""

import math
from collections.abc import Sequence
from decimal import ROUND_FLOOR, Context, Decimal

DIGITS = 6


def exact(number: float) -> str:
    return repr(float(number) + 0.0).removesuffix(".0")


def signed(number: float) -> str:
    return f"{'−' if number < 0 else '+'}{exact(abs(number))}"


def written_cuts(cuts: Sequence[float]) -> list[str]:
    """Rounded down: a reading of no more digits is up to the written cut exactly if it is up to the cut."""
    for digits in range(DIGITS, 17):
        texts = [_rounded_down(cut, digits) for cut in cuts]
        if len(set(texts)) == len(texts):
            return texts
    return [exact(cut) for cut in cuts]


def _rounded_down(cut: float, digits: int) -> str:
    if not math.isfinite(cut):
        return exact(cut)
    number = Decimal(repr(float(cut)))
    kept = max(digits, number.adjusted() + 3)  # Large readings may still have two decimals.
    return exact(float(Context(kept, ROUND_FLOOR).plus(number)))


def spans(cuts: Sequence[float], ends: Sequence[tuple[int, int]], unit: str = "") -> list[str]:
    """For each pair of `ends`: the intervals from the first to the last of them, in words."""
    texts, found = written_cuts(cuts), []
    for first, last in ends:
        above = [f"above {texts[first - 1]}"] if first else []
        up_to = [f"up to {texts[last]}"] if last < len(texts) else []
        found.append(f"{', '.join(above + up_to)} {unit}".strip() if above or up_to else "any reading")
    return found


def runs(values: Sequence[object]) -> list[tuple[int, int]]:
    """The first and the last position of each run of equal values."""
    starts = [at for at in range(len(values)) if not at or values[at] != values[at - 1]]
    return list(zip(starts, [start - 1 for start in [*starts[1:], len(values)]], strict=True))
