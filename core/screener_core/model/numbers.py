"""Numbers as people type them."""

import math
import re
from collections.abc import Iterable, Sequence

from screener_core.model.faults import Fault, InputError, quoted

Typed = int | float | str
"""A number, or whatever was typed in its place."""

CHANCE_TOLERANCE = 1e-6
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_COMMA_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_EITHER_WAY = re.compile(r"\s*[+−-]?[1-9]\d{0,2}[.,]\d{3}\s*%?\s*")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([,. '’])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")


def parse_number(text: str) -> float | None:
    """Read 0.25, 0,25, 25%, 1/4 or 1,250.5. None for anything else, and for the ambiguous 1,250."""
    text = " ".join(text.replace("−", "-").split())
    if text.endswith("%"):
        return _ratio(text[:-1].rstrip(), "100")
    if text.count("/") == 1:
        return _ratio(*(part.strip() for part in text.split("/")))
    return _decimal(text)


def _ratio(above: str, below: str) -> float | None:
    top, bottom = _decimal(above), _decimal(below)
    return top / bottom if top is not None and bottom else None


def _decimal(text: str) -> float | None:
    if not _PLAIN.fullmatch(text):
        if _COMMA_EITHER_WAY.fullmatch(text):
            return None
        if grouped := _GROUPED.fullmatch(text):
            text = f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
        text = text.replace(",", ".")
    return float(text) if _PLAIN.fullmatch(text) and math.isfinite(float(text)) else None


def decimal_mark(texts: Iterable[str]) -> str:
    """The decimal mark, "." or ",", that these numbers prove. Empty if they prove neither, or both."""
    marks = {_proven_mark(text) for text in texts} - {""}
    return marks.pop() if len(marks) == 1 else ""


def _proven_mark(text: str) -> str:
    last = max(".,", key=text.rfind)
    if last not in text or _EITHER_WAY.fullmatch(text) or parse_number(text) is None:
        return ""
    return last if text.count(last) == 1 else ".,".replace(last, "")


def parse_with_mark(text: str, mark: str) -> float | None:
    """Like `parse_number`, with a known decimal mark to settle 1,250 and 1.250."""
    if mark and _EITHER_WAY.fullmatch(text):
        text = text.replace(".,".replace(mark, ""), "").replace(",", ".")
    return parse_number(text)


def read_number(typed: Typed, what: str, least: float = -math.inf, most: float = math.inf) -> float:
    """The number, or an InputError that calls it `what`, such as "a cost"."""
    text = str(typed).strip()
    number = parse_number(text)
    if number is None and _COMMA_EITHER_WAY.fullmatch(text):
        whole, decimal = text.replace(",", ""), text.replace(",", ".")
        raise InputError(Fault(f"{quoted(text)} could mean {whole} or {decimal}. Type one of those."))
    if number is None:
        raise InputError(Fault(f"{quoted(text)} is not a number, and {what} must be one."))
    if number < least:
        limit = "negative" if least == 0 else f"below {least:g}"
        raise InputError(Fault(f"{what.capitalize()} cannot be {limit}, and this is {number:g}."))
    if number > most:
        raise InputError(Fault(f"{what.capitalize()} cannot be above {most:g}, and this is {number:g}."))
    return number


def are_counts(weights: Sequence[float]) -> bool:
    return all(float(weight).is_integer() for weight in weights)


def as_chances(weights: Sequence[float]) -> tuple[float, ...]:
    """Chances that add up to 1, from chances or, if all are whole numbers, from counts."""
    total = sum(weights)
    if not 0 < total < math.inf:
        raise InputError(Fault(f"The chances add up to {total:g}. At least one must be above 0."))
    # The slack lets 0.333333 three times pass: it misses by the tolerance plus rounding.
    if not are_counts(weights) and abs(total - 1) > CHANCE_TOLERANCE + 1e-12:
        raise InputError(Fault(f"The chances add up to {total:.7g} ({total * 100:.7g}%), not 1."))
    return tuple(weight / total for weight in weights)
