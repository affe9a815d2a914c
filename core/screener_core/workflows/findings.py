"""A part of a report, as a pane or a command hands it over."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    """One result in words, as a table and as a picture. Every text is plain, and is escaped by its reader."""

    title: str
    sentences: tuple[str, ...]
    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    svg: str = ""
    """The plot as a whole SVG document, or nothing."""
