"""TOML as text: where a field stands, and how to change values while keeping the author's comments."""

import json
import re
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping, MutableMapping
from dataclasses import dataclass
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, InlineTable, Table

from screener_core.model.faults import Field

Plain = dict[str, Any]
_HEADER = re.compile(r"""\s*\[\[?\s*["']?([\w-]*)["']?\s*(\.)?""")
_TEXT_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}|"(?:[^"\\\n]|\\.)*+"?|'
    r"'''(?:[^']|'(?!''))*+'{0,5}|'[^'\n]*+'?|#[^\n]*",
    re.DOTALL,
)
_LINE_WIDTH = 100


def _masked(text: str) -> str:
    """The same lines, with all within strings and comments blotted out."""

    def blot(found: re.Match[str]) -> str:
        filler = "#" if found[0][0] == "#" else "x"
        return "\n".join(filler * len(line) for line in found[0].split("\n"))

    return _TEXT_OR_COMMENT.sub(blot, text)


def with_plain_spaces(text: str) -> str:
    """Text copied from a web page has no-break spaces between its keys and values."""
    odd = "\xa0\u202f\u3000"
    if not re.search(f"[{odd}]", text):
        return text
    return "".join(" " if mask in odd else sign for sign, mask in zip(text, _masked(text), strict=True))


def line_nested_beyond(text: str, most: int) -> int | None:
    """The first line where brackets, or the parts of a dotted key, go deeper than this."""
    depth, dotted = 0, re.compile(rf"(?:\.[\w \t-]++){{{most}}}")
    for number, line in enumerate(_masked(text).split("\n"), start=1):
        for bracket in re.findall(r"[][{}]", line):
            depth += 1 if bracket in "[{" else -1
            if depth > most:
                return number
        if dotted.search(line):
            return number
    return None


def comments_in(text: str) -> list[str]:
    return [found.rstrip() for found in _TEXT_OR_COMMENT.findall(text) if found[0] == "#"]


@dataclass
class _Section:
    """A top-level table, with its sub-tables and the comments just above it. The file's start has no name."""

    name: str
    first_line: int
    lines: list[str]


def _sections(text: str) -> list[_Section]:
    sections, depth, comments = [_Section("", 1, [])], 0, 0
    lines = zip(text.split("\n"), _masked(text).split("\n"), strict=True)
    for number, (line, mask) in enumerate(lines, start=1):
        current = sections[-1]
        header = _HEADER.match(line) if depth == 0 and mask.lstrip().startswith("[") else None
        if header and not (header[2] and header[1] == current.name):
            kept = len(current.lines) - comments
            sections.append(_Section(header[1], number - comments, current.lines[kept:]))
            del current.lines[kept:]
        sections[-1].lines.append(line)
        depth += mask.count("[") - mask.count("]")
        comments = comments + 1 if mask.lstrip().startswith("#") else 0
    return sections


def line_of(field: Field, text: str) -> int | None:
    """The line of a field's key or, where that is not written, of its table."""
    sections = _sections(text)
    named = [section for section in sections[1:] if field and section.name == field[0]]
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
    start = "\n".join(sections[0].lines)
    inline = tomllib.loads(start)
    tables = {name: value for name, value in new.items() if _is_section(value) and name not in inline}
    headed = dict.fromkeys([*(section.name for section in sections[1:]), *tables])
    keys = [{key: value for key, value in one.items() if key not in headed} for one in (old, new)]
    parts = [_updated(start, "", *keys)]
    for name in headed:
        written = ["\n".join(section.lines) for section in sections[1:] if section.name == name]
        parts += _rewritten_tables(name, written, old.get(name), tables.get(name))
    return "\n\n".join(filter(None, (part.strip("\n") for part in parts))) + "\n"


def _is_section(value: object) -> bool:
    return isinstance(value, dict) or (isinstance(value, list) and all(isinstance(v, dict) for v in value))


def _rewritten_tables(name: str, written: list[str], old: Any, new: Any) -> Iterator[str]:
    if isinstance(new, dict):
        if written:
            yield _updated("\n".join(written), name, old or {}, new)
        elif new:
            yield from _fresh_table(name, new)
        return
    before = dict(enumerate(zip(written, old or [], strict=False)))
    ids = [table.get("id") for table in new or []]
    for position, table in enumerate(new or []):
        same = [at for at, (_, was) in before.items() if was.get("id") == table.get("id")]
        if not same and position in before and before[position][1].get("id") not in ids:
            same = [position]  # It was renamed.
        if same:
            text, was = before.pop(same[0])
            yield _updated(text, name, was, table)
        else:
            yield _fresh(f"[[{name}]]", table)


def _fresh_table(name: str, table: Plain) -> Iterator[str]:
    """What is too long for one line gets a table of its own."""
    long = [key for key, one in table.items() if isinstance(one, dict) and len(_value(one)) > _LINE_WIDTH]
    if short := {key: one for key, one in table.items() if key not in long}:
        yield _fresh(f"[{name}]", short)
    for key in long:
        yield from _fresh_table(f"{name}.{_key(key)}", table[key])


def _fresh(header: str, table: Plain) -> str:
    return "\n".join([header, *(f"{_key(key)} = {_laid_out(one)}" for key, one in table.items())])


def _updated(text: str, name: str, old: Mapping[str, Any], new: Mapping[str, Any]) -> str:
    if _same(old, new):
        return text
    document = tomlkit.parse(text.rstrip("\n") + "\n" if text.strip() else "")
    table: Any = document[name] if name else document
    _update(table[0] if isinstance(table, list) else table, old, new)
    changed = document.as_string()
    # A comment on a value that is gone moves above its table.
    orphans = Counter(comments_in(text)) - Counter(comments_in(changed))
    lines = changed.split("\n")
    top = next((at for at, line in enumerate(lines) if not line.lstrip().startswith("#")), 0)
    return "\n".join([*lines[:top], *orphans.elements(), *lines[top:]])


def _same(old: object, new: object) -> bool:
    """Unlike ==, this minds the order of answers, and takes nan for nan."""
    return repr(old) == repr(new)


def _update(table: MutableMapping[str, Any], old: Mapping[str, Any], new: Mapping[str, Any]) -> None:
    for key in old.keys() - new.keys():
        table.pop(key, None)
    for key, value in new.items():
        if _same(old.get(key), value):
            continue
        if _reordered_answers(key, old.get(key), value) or not _update_within(
            table.get(key), old.get(key), value
        ):
            text = _value(value) if isinstance(table, InlineTable) else _laid_out(value)
            if isinstance(table.get(key), Table | AoT):
                del table[key]  # Replaced in place, the value would land under the table before it.
            if value != {} or key in table or not isinstance(table, tomlkit.TOMLDocument):
                table[key] = tomlkit.value(text)


def _reordered_answers(key: str, old: object, new: object) -> bool:
    """Answers are the one table whose keys come in an order that matters."""
    if key != "answers" or not isinstance(old, dict) or not isinstance(new, dict):
        return False
    kept = [label for label in old if label in new]
    return list(new)[: len(kept)] != kept


def _update_within(written: Any, old: Any, new: Any) -> bool:
    """Change a table or a list part by part, which keeps the comments inside it. False if that cannot be."""
    if all(isinstance(one, dict) for one in (written, old, new)) and not isinstance(written, InlineTable):
        _update(written, old, new)
        return True
    if all(isinstance(one, list) for one in (written, old, new)) and len(written) == len(old) == len(new):
        if isinstance(written, AoT):
            return _update_each(written, old, new)
        for at, (was, now) in enumerate(zip(old, new, strict=True)):
            if not _same(was, now):
                written[at] = tomlkit.value(_value(now))
        return True
    return False


def _update_each(written: AoT, old: list[Any], new: list[Any]) -> bool:
    if not (_is_section(old) and _is_section(new)):
        return False
    for table, was, now in zip(written, old, new, strict=True):
        _update(table, was, now)
    return True


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: object) -> str:
    """TOML 1.0 on one line. The library would write escapes that only later versions read."""
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_key(key)} = {_value(one)}' for key, one in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    if not isinstance(value, str):
        return str(value).lower()
    if re.search(r'["\\]', value) and "'" not in value and value.isprintable():
        return f"'{value}'"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _laid_out(value: object) -> str:
    if isinstance(value, list) and len(_value(value)) > _LINE_WIDTH:
        return "[\n" + "".join(f"    {_value(one)},\n" for one in value) + "]"
    return _value(value)


def try_rewritten(text: str, old: Plain, new: Plain) -> tuple[str, Plain] | None:
    """The rewritten text and what it reads as, unless its layout is too unusual to follow."""
    try:
        changed = rewritten(text, old, new)
        return changed, tomllib.loads(changed)
    except (TOMLKitError, ValueError, LookupError, TypeError):
        return None
