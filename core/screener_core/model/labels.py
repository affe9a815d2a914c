"""Matching labels and headings as a person would."""

import unicodedata
from collections import Counter
from collections.abc import Iterable

from screener_core.model.numbers import parse_number

ALWAYS_MISSING = ("", "NA", "N/A", "#N/A", "?")
_YES_OR_NO = {"y": "yes", "true": "yes", "n": "no", "false": "no"}
_TYPOGRAPHY = str.maketrans("‘’“”–—", "''\"\"--", "\ufeff\u200b\u200e\u200f\u2060\xad")


def folded(text: str) -> str:
    """The text without what a reader overlooks: letter case, stray spaces, how accents are encoded."""
    return " ".join(unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY).casefold().split())


def _meaning(text: str) -> str:
    plain = folded(text)
    number = parse_number(plain)
    # Long codes differ in digits that a float would round away.
    if number is not None and abs(number) < 1e15:
        return repr(number + 0.0)
    return _YES_OR_NO.get(plain, plain)


class Labels:
    """Finds which label a text means. A loose match counts only if it fits one label alone."""

    def __init__(self, labels: Iterable[str]) -> None:
        labels = list(labels)
        self._indexes = [
            (spelling, _unique_positions([spelling(label) for label in labels]))
            for spelling in (str.strip, folded, _meaning)
        ]

    def find(self, text: str) -> int | None:
        for spelling, positions in self._indexes:
            if (position := positions.get(spelling(text))) is not None:
                return position
        return None


def _unique_positions(keys: list[str]) -> dict[str, int]:
    counts = Counter(keys)
    return {key: position for position, key in enumerate(keys) if counts[key] == 1}


class Codes:
    """A set of cell values, such as those that mean "missing", matched loosely."""

    def __init__(self, codes: Iterable[str]) -> None:
        self._meanings = {_meaning(code) for code in codes}
        numbers = map(parse_number, self._meanings)
        self.numbers = [number for number in numbers if number is not None]

    def __contains__(self, text: str) -> bool:
        return _meaning(text) in self._meanings


def missing_codes(declared: Iterable[str]) -> Codes:
    return Codes([*ALWAYS_MISSING, *declared])
