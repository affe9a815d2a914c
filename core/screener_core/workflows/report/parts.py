"""What a report is made of, be it HTML or PDF. Every text is plain, and its writer escapes it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

_UNPRINTABLE = re.compile("[\0-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Heading:
    """A `reminder` stands at the foot of each page of this section."""

    text: str
    level: int = 1
    new_page: bool = False
    reminder: str = ""


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: Literal["body", "lead", "note", "warning"] = "body"


@dataclass(frozen=True)
class Grid:
    """`widths` are in proportion to each other. `figures` names the columns that are set to the right."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    widths: Sequence[float] = ()
    figures: Sequence[int] = ()

    @property
    def shares(self) -> list[float]:
        """Where no widths are given, they follow the texts."""
        early = [self.headings, *self.rows[:50]] if self.headings else self.rows[:50]
        lengths = [min(40, 3 + max(map(len, column))) for column in zip(*early, strict=True)]
        widths = self.widths or lengths
        return [width / sum(widths) for width in widths]


@dataclass(frozen=True)
class Lookup:
    """A long list of pairs, set in several columns that are read downwards."""

    headings: tuple[str, str]
    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Plot:
    title: str
    svg: str


@dataclass(frozen=True, slots=True)
class Way:
    """Leads to the step named `to`, or else ends in the `verdict`, of which `then` is the word."""

    when: str
    then: str
    to: str = ""
    verdict: str = ""


@dataclass(frozen=True, slots=True)
class Step:
    name: str
    task: str
    detail: str
    ways: tuple[Way, ...]


@dataclass(frozen=True)
class Steps:
    steps: Sequence[Step]


Part = Heading | Paragraph | Grid | Lookup | Plot | Steps


@dataclass(frozen=True)
class Report:
    title: str
    subtitle: str
    parts: Sequence[Part]


def printable(text: str) -> str:
    """On one line, and without what no document can hold."""
    return " ".join(_UNPRINTABLE.sub(" ", text).split())
