"""The kinds of value that options take. Each reads a text, or says what it should have been."""

import argparse
import math
from datetime import date

from screener_core.model.numbers import parse_number


def number(text: str) -> float:
    return _between(text, -math.inf, math.inf, "a number")


def numbers(text: str) -> tuple[float, ...]:
    return tuple(map(number, text.split(",")))


def not_negative(text: str) -> float:
    return _between(text, 0, math.inf, "a number, 0 or more")


def share(text: str) -> float:
    return _between(text, 0, 1, "a share from 0 to 1, such as 0.05 or 5%")


def whole(text: str) -> int:
    if not text.isdecimal():
        raise refusal(text, "a whole number, 0 or more")
    return int(text)


def day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise refusal(text, "a day, such as 2030-01-31") from None


def words(text: str) -> tuple[str, ...]:
    """Parted by commas or spaces."""
    return tuple(text.replace(",", " ").split())


def refusal(text: str, what: str) -> argparse.ArgumentTypeError:
    return argparse.ArgumentTypeError(f'"{text}" is not {what}')


def _between(text: str, least: float, most: float, what: str) -> float:
    found = parse_number(text)
    if found is None or not least <= found <= most:
        raise refusal(text, what)
    return found
