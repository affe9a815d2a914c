"""What is wrong with an input, where, and the way out."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

Field = tuple[str | int, ...]
"""A path into the project, as its file spells it: ("questions", 2, "cost")."""


@dataclass(frozen=True)
class Fault:
    """One problem, or one warning. `span` marks the characters at fault within the field's text."""

    cause: str
    field: Field = ()
    place: str = ""
    file: str = ""
    span: tuple[int, int] | None = None

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        return f"{where}: {self.cause}" if where else self.cause


class InputError(Exception):
    """Input that cannot be used. Its text is written for the person who supplied it."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


@dataclass
class Findings:
    """Collects faults and warnings, so that one check reports all of them."""

    faults: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)

    def fault(self, at: Field, cause: str) -> None:
        self.faults.append(Fault(cause, at))

    def warn(self, at: Field, cause: str) -> None:
        self.warnings.append(Fault(cause, at))

    @contextmanager
    def at(self, *path: str | int) -> Iterator[None]:
        """File an InputError from the block under this field, and carry on after the block."""
        try:
            yield
        except InputError as error:
            self.faults += [replace(fault, field=fault.field or path) for fault in error.faults]


def quoted(text: object) -> str:
    shown = " ".join(str(text).splitlines())
    return f'"{shown}"' if len(shown) <= 60 else f'"{shown[:57]}…"'


def listed(texts: Iterable[object], most: int = 8) -> str:
    shown = [quoted(text) for text in texts]
    more = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + more


def suggestion(wrong: str, known: Iterable[str], otherwise: str = "The choices are") -> str:
    """A sentence with the nearest known word or, failing that, with all of them."""
    by_lower_case = {word.casefold(): word for word in known}
    typed = wrong[:100].casefold()
    if near := get_close_matches(typed, by_lower_case):
        # Swapped letters are the likeliest slip: "cots" is "cost" sooner than "cuts".
        nearest = next((word for word in near if sorted(word) == sorted(typed)), near[0])
        return f"Did you mean {quoted(by_lower_case[nearest])}?"
    return f"{otherwise} {listed(by_lower_case.values())}." if by_lower_case else ""


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}" if count == 1 else f"{count:,} {thing}s"
