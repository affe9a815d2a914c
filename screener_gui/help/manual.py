"""The manual's pages as text: where they are, their headings, their links, and searching them."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from screener_gui.help import FIRST_PAGE

_HERE = Path(__file__).parent
_PACKED, _CHECKOUT = _HERE / "pages", _HERE.parents[1] / "docs"
_HEADING = re.compile(r"(#{1,6}) +(.+)")
_LINK = re.compile(r"!?\[([^\]]*)\]\(([^)\s]+)\)")
_MOST_FOUND = 40
_EXCERPT_LENGTH = 90


@dataclass(frozen=True)
class Section:
    """A heading and the text up to the next. Its `link` is the one that GitHub would give it."""

    page: str
    anchor: str
    title: str
    level: int
    text: str

    @property
    def link(self) -> str:
        return f"{self.page}#{self.anchor}"

    def excerpt(self, word: str) -> str:
        start = max(self.text.lower().find(word.lower()) - _EXCERPT_LENGTH // 4, 0)
        start = self.text.rfind(" ", 0, start + 1) + 1
        return "…" * (start > 0) + self.text[start : start + _EXCERPT_LENGTH]


@dataclass(frozen=True)
class Page:
    name: str
    markdown: str

    @cached_property
    def sections(self) -> list[Section]:
        seen, sections = Counter[str](), []
        for level, title, lines in _parts(self.markdown):
            slug = re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")
            anchor = f"{slug}-{seen[slug]}" if seen[slug] else slug
            seen[slug] += 1
            sections.append(Section(self.name, anchor, title, level, _plain(" ".join(lines))))
        return sections

    @property
    def title(self) -> str:
        return self.sections[0].title if self.sections else self.name


class Manual:
    """A wheel carries the pages in this package. In a checkout, they are the folder docs."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or (_PACKED if _PACKED.is_dir() else _CHECKOUT)
        files = sorted(self.folder.glob("*.md"))
        self.pages = {one.name: Page(one.name, one.read_text("utf-8", "replace")) for one in files}

    def contents(self) -> dict[str, list[Page]]:
        """The first page, and then the pages that its tables list, under its headings."""
        if FIRST_PAGE not in self.pages:
            return {}
        groups = {"": [self.pages[FIRST_PAGE]]}
        for _, title, lines in _parts(self.pages[FIRST_PAGE].markdown):
            rows = (_LINK.match(line.lstrip("| ")) for line in lines if line.startswith("|"))
            if listed := [self.pages[row[2]] for row in rows if row and row[2] in self.pages]:
                groups[title] = listed
        return groups

    def find(self, link: str, within: str = "") -> Section | None:
        """Nothing, for a link that leads out of the manual. An unknown heading gives the top of its page."""
        name, _, anchor = link.partition("#")
        page = self.pages.get(name or within)
        if page is None or not page.sections:
            return None
        return next((one for one in page.sections if one.anchor == anchor), page.sections[0])

    def picture(self, link: str) -> Path | None:
        path = self.folder / "pictures" / Path(link).name
        return path if link == f"pictures/{path.name}" and path.is_file() else None

    def search(self, query: str) -> list[Section]:
        """The sections that hold every word, those that are headed by them first."""
        words = query.lower().split()
        sections = (one for page in self.pages.values() for one in page.sections)
        found = [one for one in sections if words and all(word in _searched(one) for word in words)]
        return sorted(found, key=lambda one: -_relevance(one, words))[:_MOST_FOUND]


def _searched(section: Section) -> str:
    return f"{section.title} {section.text}".lower()


def _relevance(section: Section, words: list[str]) -> float:
    title, text = section.title.lower(), section.text.lower()
    whole = " ".join(words) in _searched(section)
    return 5 * whole + sum(10 * (word in title) + min(text.count(word), 4) for word in words)


def _parts(markdown: str) -> Iterator[tuple[int, str, list[str]]]:
    """Each heading's level and title, with its lines. In a block of code, # begins a comment."""
    level, title, lines, in_code = 0, "", list[str](), False
    for line in markdown.splitlines():
        if line.lstrip().startswith("```"):
            in_code = not in_code
        elif not in_code and (heading := _HEADING.fullmatch(line)):
            if level:
                yield level, title, lines
            level, title, lines = len(heading[1]), _plain(heading[2]), []
        else:
            lines.append(line)
    if level:
        yield level, title, lines


def _plain(markdown: str) -> str:
    words = re.sub(r"`|\*\*", "", _LINK.sub(r"\1", markdown))
    return " ".join(re.sub(r"\|(?:-+\|)*", " ", words).split())
