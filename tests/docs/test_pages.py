"""The manual leads where it says, and leaves nothing out."""

import argparse
import re
import tomllib
from dataclasses import fields
from typing import get_args

import pytest

import screener_core
from screener_core.cli.main import _parser
from screener_core.files.policy_file import _Body
from screener_core.model.project import Project
from screener_core.model.spec import Spec
from screener_core.policy.nodes import Node
from screener_core.policy.scores import AnyScore
from screener_gui.help.manual import _PACKED, Manual, Page
from tests.docs.pages import DOCS, PAGES, ROOT, name_of, prose_of, text_of


def links_of(page):
    return re.findall(r"\]\(([^)\s]+)\)", prose_of(page))


def code_words(*pages):
    quoted = " ".join(re.findall(r"`([^`]+)`", " ".join(map(prose_of, pages))))
    return set(re.findall(r"[\w-]+", quoted))


def commands(parser, words=()):
    """Each command's words, with its parser."""
    choices = [one.choices for one in parser._actions if isinstance(one, argparse._SubParsersAction)]
    if not choices:
        return {" ".join(words): parser}
    return {
        name: found
        for word, inner in choices[0].items()
        for name, found in commands(inner, (*words, word)).items()
    }


def keys_of(kind):
    if isinstance(kind, type) and issubclass(kind, Spec):
        inner = (keys_of(field.annotation) for field in kind.model_fields.values())
        return set(kind.model_fields).union(*inner)
    return set().union(*map(keys_of, get_args(kind)))


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_and_pictures_exist(page):
    for link in (one for one in links_of(page) if "://" not in one):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            assert anchor in [one.anchor for one in Page(name, text_of(target)).sections], link


def test_every_picture_is_shown_and_comes_from_the_script():
    shown = {link.rpartition("/")[2] for page in PAGES for link in links_of(page) if link.endswith(".png")}
    made = re.findall(r'picture\("([\w-]+)"', text_of(ROOT / "tests" / "docs" / "make_pictures.py"))
    assert {one.name for one in (DOCS / "pictures").iterdir()} == shown == {f"{one}.png" for one in made}


def test_the_contents_and_the_readme_list_every_page():
    names = {page.name for page in DOCS.glob("*.md")}
    assert {page.name for group in Manual().contents().values() for page in group} == names
    assert names <= {link.removeprefix("docs/") for link in links_of(ROOT / "README.md")}


def test_every_key_of_a_project_is_documented():
    assert keys_of(Project) - code_words(DOCS / "project-file.md", DOCS / "sensors.md") == set()


def test_every_part_of_a_policy_is_documented():
    kinds = [*get_args(Node), *get_args(get_args(AnyScore)[0])]
    names = {field.default for kind in kinds for field in fields(kind) if field.name == "kind"}
    assert {*_Body.model_fields, *names} - code_words(DOCS / "policy-file.md") == set()


def test_every_command_is_listed():
    page = text_of(DOCS / "command-line.md")
    assert [name for name in commands(_parser()) if not re.search(f"`{name}[ `]", page)] == []


def test_every_option_is_documented():
    parsers = commands(_parser()).values()
    options = {name for parser in parsers for action in parser._actions for name in action.option_strings}
    written = set(re.findall(r"--[a-z-]+", " ".join(map(text_of, PAGES))))
    assert options - written - {"-h"} == set()


def test_the_python_page_lists_exactly_the_public_names():
    table = prose_of(DOCS / "python.md").partition("\n## ")[0]
    first_cells = " ".join(re.findall(r"^\| (`.*?) \|", table, re.MULTILINE))
    assert sorted(re.findall(r"`(\w+)[(`]", first_cells)) == sorted(screener_core.__all__)


def test_the_wheel_carries_the_manual_where_f1_looks():
    wheel = tomllib.loads(text_of(ROOT / "pyproject.toml"))["tool"]["hatch"]["build"]["targets"]["wheel"]
    assert ROOT / wheel["force-include"]["docs"] == _PACKED.resolve()
