"""TOML as text: where a field stands, and how to change values while keeping the author's comments."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from screener_core.model.faults import Field

Plain = dict[str, Any]
_HEADER = re.compile(r"\s*(\[\[?)\s*(\w+)\s*(\.[^\]]+)?\]\]?\s*(#.*)?$")
_LINE_WIDTH = 100


@dataclass
class _Section:
    """A top-level table, with its sub-tables and the comments just above it. The file's start has no name."""

    name: str
    first_line: int
    lines: list[str]


def _sections(text: str) -> list[_Section]:
    sections = [_Section("", 1, [])]
    for number, line in enumerate(text.split("\n"), start=1):
        header, current = _HEADER.match(line), sections[-1]
        if header and not (header[3] and header[2] == current.name):
            comments: list[str] = []
            while current.lines and current.lines[-1].lstrip().startswith("#"):
                comments.insert(0, current.lines.pop())
            sections.append(_Section(header[2], number - len(comments), comments))
        sections[-1].lines.append(line)
    return sections


def line_of(field: Field, text: str) -> int | None:
    """The line of a field's key or, where that is not written, of its table."""
    sections = _sections(text)
    named = [section for section in sections if field and section.name == field[0]]
    position = field[1] if len(field) > 1 and isinstance(field[1], int) else 0
    section = named[position] if position < len(named) else sections[0]
    keys = [step for step in (field[1:] if section.name else field) if isinstance(step, str)]
    patterns = [r"^\s*\["] * bool(section.name) + [rf'^\s*"?{re.escape(key)}"?\s*=' for key in keys[:1]]
    found = None
    for pattern in patterns:
        lines = enumerate(section.lines, start=section.first_line)
        found = next((number for number, line in lines if re.search(pattern, line)), found)
    return found


def rewritten(text: str, old: Plain, new: Plain) -> str:
    """`text`, which means `old`, changed as little as possible to mean `new`."""
    sections = _sections(text)
    tables = {name: value for name, value in new.items() if _is_section(value)}
    start = [{key: value for key, value in one.items() if not _is_section(value)} for one in (old, new)]
    parts = [_updated("\n".join(sections[0].lines), "", *start)]
    for name in dict.fromkeys([*(section.name for section in sections[1:]), *tables]):
        written = ["\n".join(section.lines) for section in sections if section.name == name]
        parts += _rewritten_tables(name, written, old.get(name), tables.get(name))
    return "\n\n".join(part.strip("\n") for part in parts) + "\n"


def _is_section(value: object) -> bool:
    return isinstance(value, dict) or (isinstance(value, list) and all(isinstance(v, dict) for v in value))


def _rewritten_tables(name: str, written: list[str], old: Any, new: Any) -> list[str]:
    if isinstance(new, dict):
        return [_updated("\n".join(written) or f"[{name}]\n", name, old if written and old else {}, new)]
    before = list(zip(written, old or [], strict=False))
    ids = [table.get("id") for table in new or []]
    parts = []
    for position, table in enumerate(new or []):
        same = [pair for pair in before if pair[1].get("id") == table.get("id")]
        renamed = [pair for pair in before[position : position + 1] if pair[1].get("id") not in ids]
        text, was = next(iter(same + renamed), (f"[[{name}]]\n", {}))
        parts.append(_updated(text, name, was, table))
    return parts


def _updated(text: str, name: str, old: Mapping[str, Any], new: Mapping[str, Any]) -> str:
    if old == new:
        return text
    document = tomlkit.parse(text.rstrip("\n") + "\n" if text else "")
    table: Any = document[name] if name else document
    table = table[0] if isinstance(table, list) else table
    for key in old.keys() - new.keys():
        table.pop(key, None)
    for key, value in new.items():
        if key not in old or old[key] != value:
            table[key] = _item(value)
    return document.as_string()


def _item(value: object) -> Any:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _item(one) for key, one in value.items()})
        return tomlkit.value(f"{{ {table.as_string()[1:-1]} }}")
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(_item, value))
        return array.multiline(len(array.as_string()) > _LINE_WIDTH)
    if isinstance(value, str) and '"' in value and "'" not in value and value.isprintable():
        return tomlkit.string(value, literal=True)
    return tomlkit.item(value)


def try_rewritten(text: str, old: Plain, new: Plain) -> tuple[str, Plain] | None:
    """The rewritten text and what it reads as, unless its layout is too unusual to follow."""
    try:
        changed = rewritten(text, old, new)
        return changed, tomllib.loads(changed)
    except (TOMLKitError, ValueError, KeyError):
        return None
