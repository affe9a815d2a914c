"""Checking what an operator types: names, references and reasons."""

from screener_core.model.faults import Fault, InputError

LONGEST_TEXT = 500


def refusal(cause: str, *field: str) -> InputError:
    return InputError(Fault(cause, field))


def tidy(text: str, field: str) -> str:
    """Barcode scanners add control characters and line ends."""
    plain = " ".join("".join(letter if letter >= " " else " " for letter in text).split())
    if len(plain) > LONGEST_TEXT:
        raise refusal(f"This is too long. Keep it to {LONGEST_TEXT} characters.", field)
    return plain


def needed(text: str, field: str, otherwise: str) -> str:
    if not (plain := tidy(text, field)):
        raise refusal(otherwise, field)
    return plain
