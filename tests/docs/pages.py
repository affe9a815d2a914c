"""The README and the manual's pages, with their blocks of code."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
_BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.DOTALL | re.MULTILINE)


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks_of(page):
    """Each block's language and text."""
    return _BLOCK.findall(text_of(page))


def prose_of(page):
    return _BLOCK.sub("", text_of(page))


def name_of(page):
    return page.name
