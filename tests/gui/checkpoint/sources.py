"""Finds in the source every text that can reach the checkpoint's screen."""

import ast
import re
from pathlib import Path

import screener_core
import screener_gui

CORE, WINDOW = Path(screener_core.__file__).parent, Path(screener_gui.__file__).parent / "checkpoint"
SPEAKING_TO_THE_STATION = (
    "workflows/station/setup.py",
    "workflows/station/work.py",
    "workflows/station/journal.py",
    "workflows/station/texts.py",
    "workflows/station/language.py",
    "workflows/journal/care.py",
    "files/station_file.py",
    "files/signatures.py",
    "files/policy_file.py",
    "files/keys.py",
    "files/disk.py",
    "journal/codes.py",
    "journal/database.py",
    "journal/keeping.py",
    "journal/reader.py",
    "journal/store.py",
    "journal/verify.py",
)


def shape(text):
    return re.sub(r"\{\w*\}", "{}", text)


def texts_in(path):
    """Strings other than docstrings, with {} for what an f-string fills in."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    skipped = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if isinstance(node, ast.JoinedStr):
            skipped |= set(map(id, node.values))
            yield "".join(part.value if isinstance(part, ast.Constant) else "{}" for part in node.values)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and id(node) not in skipped:
            yield node.value


def window_texts():
    """Whatever begins like a sentence or has several words. Names of keys and styles are set aside."""
    found = {text for path in WINDOW.rglob("*.py") for text in texts_in(path)}
    prose = {text for text in found if re.match(r"[A-Z][a-z]|.*[a-z},] \(?[a-z]{2}|[a-z]+ \{\w", text)}
    keypad = {"Insert", "End", "Down", "PageDown", "Left", "Clear", "Right", "Home", "Up", "PageUp"}
    return prose - keypad - {"Key_{}", "Ctrl+O", "h:mm AP", ", and this must be one"}


def core_sentences():
    found = {text for name in SPEAKING_TO_THE_STATION for text in texts_in(CORE / name)}
    sentences = {
        one.removeprefix("{} ") if re.match(r"\{\} [A-Z]", one) else one
        for text in found
        for one in re.split(r"(?<=\.) ", text.strip())
    }
    for_the_command_line = {"Retention removed the {} before."}
    return {one for one in sentences if re.fullmatch(r"[A-Z{].* [a-z].*\.", one)} - for_the_command_line
