"""Numbers as people type them."""

import math
import re
from collections.abc import Callable, Sequence
from decimal import Decimal

from screener_core.model.faults import Fault, InputError, quoted

Typed = int | float | str
"""A number, or whatever was typed in its place."""

CHANCE_TOLERANCE = 1e-6
END = "\0"
"""Ends each text in a block of them."""

_LONGEST = 400
_SIGNS = str.maketrans("−–－＋．，％", "---+.,%")
_CURRENCY = re.compile(r"([+-]?)[$€£¥₹] ?([^$€£¥₹]+)|([^$€£¥₹]+?) ?[$€£¥₹]")
_PLAIN = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")
_COMMA_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_EITHER_WAY = re.compile(r"[^\d.,]*[1-9]\d{0,2}[.,]\d{3}[^\d.,]*")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([,. '’])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_AROUND = r"[ \xa0+−$€£¥₹%-]*+"
# Whole cells in which one mark can only be decimal, or the other can only group thousands.
_PROOFS = {
    mark: re.compile(
        rf"{END}{_AROUND}(?:(?:0?|\d{{4,}}+|\d{{1,3}}(?:[{other} \xa0\u202f'’]\d{{3}})+)[{mark}]\d++"
        rf"|\d++[{mark}](?:\d\d?|\d{{4,}}+|\d++[eE][+-]?\d++)"
        rf"|[1-9]\d{{0,2}}(?:[{other}]\d{{3}}){{2,}}){_AROUND}(?={END})"
    )
    for mark, other in (".,", ",.")
}
_TWO_GROUPS = {".": re.compile(r",\d\d\d,"), ",": re.compile(r"\.\d\d\d\.")}


def parse_number(text: str) -> float | None:
    """Read 0.25, 0,25, 25%, 1/4, $3 or 1,250.5. None for anything else, and for the ambiguous 1,250."""
    text = " ".join(text.translate(_SIGNS).split())
    if len(text) > _LONGEST:
        return None
    if text.endswith("%"):
        # Dividing by 100 would make 12.3% differ from 0.123 in the last place.
        percent = _decimal(text[:-1].rstrip())
        return None if percent is None else float(Decimal(repr(percent)).scaleb(-2))
    if text.count("/") == 1:
        return _ratio(*(part.strip() for part in text.split("/")))
    if money := _CURRENCY.fullmatch(text):
        text = money[3] or money[1] + money[2]
    return _decimal(text)


def _ratio(above: str, below: str) -> float | None:
    top, bottom = _decimal(above), _decimal(below)
    return top / bottom if top is not None and bottom and math.isfinite(top / bottom) else None


def _decimal(text: str) -> float | None:
    if not _PLAIN.fullmatch(text):
        if _COMMA_EITHER_WAY.fullmatch(text):
            return None
        if grouped := _GROUPED.fullmatch(text):
            text = f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
        text = text.replace(",", ".")
    return float(text) if _PLAIN.fullmatch(text) and math.isfinite(float(text)) else None


def proven_marks(blocks: Sequence[str]) -> str:
    """The decimal marks that the numbers in these blocks prove: ".", ",", both or none."""

    def proven(worth_a_look: Callable[[str, str], object]) -> str:
        return "".join(
            mark
            for mark, proof in _PROOFS.items()
            if any(worth_a_look(block, mark) and proof.search(END + block) for block in blocks)
        )

    return proven(str.__contains__) or proven(lambda block, mark: _TWO_GROUPS[mark].search(block))


def shows_thousands(blocks: Sequence[str]) -> bool:
    """980 beside 1,250: were the comma decimal, these would be 980,000 and 1,250, or 980 and 1,25."""
    patterns = (rf"\d,\d\d0{_AROUND}{END}", rf"{END}{_AROUND}[1-9]\d{{0,2}}{_AROUND}{END}")
    return all(any(re.search(pattern, END + block) for block in blocks) for pattern in patterns)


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
