"""Reading thousands of plain decimals at once, to the same last bit as `float`."""

import numpy as np
from numpy.typing import NDArray

# Up to here the digits and the power of ten are both exact, so one division rounds correctly.
_MOST_DIGITS = 15
_POWERS = np.array([float(10**power) for power in range(_MOST_DIGITS + 1)])
_AS_WHOLE_NUMBERS = bytes.maketrans(b"\0", b" ")


def plain_decimals(block: str) -> NDArray[np.float64] | None:
    """The numbers in a block of texts such as -12.5, or None if any text is of another form."""
    data = block.encode(errors="replace")
    if data.translate(None, b"0123456789.-\0"):
        return None
    signs = np.frombuffer(data, np.uint8)
    ends, points = np.flatnonzero(signs == 0), np.flatnonzero(signs == ord("."))
    starts = np.append(0, ends[:-1] + 1)
    negative = signs[starts] == ord("-")
    one_each = len(points) == len(ends) and ((starts <= points) & (points < ends)).all()
    with_point = np.arange(len(ends)) if one_each else np.searchsorted(ends, points)
    digits, places = ends - starts - negative, np.zeros(len(ends), np.intp)
    digits[with_point] -= 1
    places[with_point] = ends[with_point] - points - 1
    in_order = np.count_nonzero(signs == ord("-")) == negative.sum() and np.diff(with_point).all()
    if not in_order or digits.min() < 1 or digits.max() > _MOST_DIGITS:
        return None
    whole = np.fromstring(data.translate(_AS_WHOLE_NUMBERS, b".-"), np.int64, len(ends), sep=" ")
    values: NDArray[np.float64] = whole / _POWERS[places]
    return np.negative(values, out=values, where=negative)
