"""A reader who types a page's commands and code in turn, in a copy of the examples, meets no error."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

from screener_core.cli.main import _parser, main
from screener_core.files import keys
from screener_core.model.lane.spec import SensorSpec
from screener_core.model.project import Project, RecordsSpec
from screener_core.model.rule.syntax import parse
from screener_resources import EXAMPLES
from tests.docs.pages import DOCS, PAGES, blocks_of, name_of, text_of

# Commands that take many seconds. Their arguments are parsed, and their files must exist.
SLOW = re.compile(r"screener-cli (experiments|sequence-study(?! .*--runs 2)|thresholds (?!.*--no-frontier))")
# Timed commands are run by the benchmarks.
RUN = [page for page in PAGES if page.name != "performance.md"]


def has(*languages):
    return [page for page in RUN if any(language in languages for language, _ in blocks_of(page))]


def commands_in(block):
    return [line for line in block.replace("\\\n", " ").splitlines() if line.startswith("screener-cli ")]


def run_command(line, capsys):
    words = shlex.split(line, comments=True)[1:]
    arguments, output = (words[:-2], words[-1]) if ">" in words else (words, None)
    if SLOW.match(line):
        options = _parser().parse_args(arguments)
        assert getattr(options, "project", Path()).exists(), line
        return
    status, printed = main(arguments), capsys.readouterr()
    assert status == 0, f"{line}\n{printed.err}"
    if output:
        Path(output).write_text(printed.out, encoding="utf-8")


@pytest.fixture
def examples(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(EXAMPLES, tmp_path / "examples"))
    monkeypatch.setenv("SCREENER_PASSPHRASE", "a long passphrase")
    monkeypatch.setattr(keys, "EFFORT", 4)


@pytest.mark.parametrize("page", has("sh", "python"), ids=name_of)
def test_commands_and_code_run(page, examples, capsys):
    names = {}
    for language, block in blocks_of(page):
        if language == "python":
            exec(compile(block, page.name, "exec"), names)
        elif language == "sh":
            for line in commands_in(block):
                run_command(line, capsys)


@pytest.mark.parametrize("page", RUN, ids=name_of)
def test_no_command_hides_in_a_block_that_is_not_run(page):
    assert [
        line for language, block in blocks_of(page) if language != "sh" for line in commands_in(block)
    ] == []


def check_shape(table):
    """A block is a project, or the inside of one of its parts, or a language's file."""
    if "texts" in table:
        assert set(table) <= {"name", "policy", "texts"}
    elif "file" in table:
        RecordsSpec.model_validate(table)
    elif set(table) <= set(SensorSpec.model_fields):
        SensorSpec.model_validate({"id": "sensor", **table})
    else:
        project = Project.model_validate({key: part for key, part in table.items() if key != "format"})
        conditions = [project.rule.deny, *(one.when for one in project.rule.outcomes)]
        for condition in filter(None, [*conditions, *(one.only_if for one in project.questions)]):
            parse(condition)


@pytest.mark.parametrize("page", has("toml"), ids=name_of)
def test_toml_has_the_shape_of_a_project(page):
    for block in (block for language, block in blocks_of(page) if language == "toml"):
        lines = block.splitlines()
        alternatives = len(lines) > 1 and len({line.split()[0] for line in lines if line}) == 1
        for text in lines if alternatives else [block]:
            check_shape(tomllib.loads(text))


def test_each_interview_in_the_reference_is_free_of_faults(tmp_path):
    blocks = [block for _, block in blocks_of(DOCS / "project-file.md")]
    whole = [block for block in blocks if "[[questions]]" in block and "[rule]" in block]
    assert whole
    for block in whole:
        path = tmp_path / "project.screener"
        path.write_text(block if block.startswith("format") else f"format = 1\n{block}", encoding="utf-8")
        assert main(["check", str(path)]) == 0


def test_each_example_of_the_rules_language_is_a_rule(tmp_path):
    section = text_of(DOCS / "project-file.md").partition("### The rule's language")[2].partition("\n## ")[0]
    first_cells = re.findall(r"^\| (`.*?) \|", section, re.MULTILINE)
    rules = [rule for cell in first_cells for rule in re.findall(r"`([^`]{3,})`", cell)]
    questions = text_of(EXAMPLES / "gate-b.screener").partition("[rule]")[0]
    assert len(rules) >= 10
    for rule in rules:
        path = tmp_path / "project.screener"
        path.write_text(f"{questions}[rule]\ndeny = '{rule}'\n", encoding="utf-8")
        assert main(["check", str(path)]) == 0, rule
