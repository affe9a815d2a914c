"""The project file: *.screener, in TOML."""

import json
import re
import tomllib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from screener_core.files import limits
from screener_core.files.disk import decode, file_error, read_bytes, write_safely
from screener_core.files.toml_text import (
    Plain,
    comments_in,
    line_nested_beyond,
    line_of,
    rewritten,
    try_rewritten,
    with_plain_spaces,
)
from screener_core.model.faults import Fault, Field, InputError, quoted, suggestion
from screener_core.model.project import Project, place_of
from screener_core.model.spec import Spec

FORMAT = 1
_MOST_FAULTS = 50
_EXPECTED = {
    "string_type": "This must be text, in quotes.",
    "bool_type": "This must be true or false.",
    "bool_parsing": "This must be true or false.",
    "tuple_type": "This must be a list: [a, b], or tables headed in double brackets.",
    "model_type": "This must be a table of keys and values.",
    "dict_type": "This must be a table of keys and values.",
    "missing": "This key is needed.",
}


def read_project(path: Path) -> Project:
    """Refuses a file of the wrong shape. Values that make no sense are left for `review` to find."""
    text = _read_text(path)
    try:
        return _project_of(_parse(text))
    except InputError as error:
        raise InputError(*located(error.faults, path, text)) from None


def located(faults: Iterable[Fault], path: Path, text: str | None = None) -> tuple[Fault, ...]:
    """The faults, with this project file and its line on those that are in no other file."""
    source = _read_text(path) if text is None else text

    def locate(fault: Fault) -> Fault:
        line = line_of(fault.field, source)
        place = ", ".join(filter(None, [f"line {line}" if line else "", fault.place]))
        return replace(fault, file=path.name, place=place)

    return tuple(fault if fault.file else locate(fault) for fault in faults)


def _read_text(path: Path) -> str:
    data = read_bytes(path, limits.PROJECT_BYTES)
    if data.startswith((b"PK\x03\x04", b"{\\rtf")):
        raise file_error(path, "This is a workbook, an archive or formatted text. A project is plain text.")
    return with_plain_spaces(re.sub(r"\r\r?\n|\r", "\n", decode(data, path)))


def _parse(text: str) -> Plain:
    if line := line_nested_beyond(text, limits.NESTING):
        cause = f"This is nested too deeply: Screener reads up to {limits.NESTING} levels."
        raise InputError(Fault(cause, place=f"line {line}"))
    try:
        return tomllib.loads(text)
    except ValueError as error:
        cause, _, where = str(error).partition(" (at ")
        place = where.rstrip(")").replace("end of document", f"line {text.rstrip().count(chr(10)) + 1}")
        raise InputError(
            Fault(f"This is not valid TOML: {cause}.{_advice(text, place)}", place=place)
        ) from None


def _advice(text: str, place: str) -> str:
    number = re.match(r"line (\d+)", place)
    line = text.split("\n")[int(number[1]) - 1] if number else ""
    if line.lstrip().startswith("```"):
        return " Delete the lines of ``` that came with the copied text."
    if re.search("[“”‘’]", line):
        return ' Use straight quotation marks: ".'
    if "\\" in line:
        return " Put a Windows path in single quotes, or write it with /."
    return " Write decimals with a point." if re.search(r"=\s*\d+,\d", line) else ""


def _project_of(tables: Plain) -> Project:
    tables = dict(tables)
    _check_format(tables.pop("format", FORMAT))
    try:
        return Project.model_validate(tables)
    except ValidationError as error:
        faults = (_explained(one, tables) for one in error.errors()[:_MOST_FAULTS])
        raise InputError(*dict.fromkeys(faults)) from None


def _check_format(version: object) -> None:
    if type(version) is not int or version < 1:
        raise InputError(Fault(f"The format must be a whole number, such as {FORMAT}.", ("format",)))
    if version > FORMAT:
        cause = (
            f"This file has format {version}, and this Screener reads up to {FORMAT}. Use a newer Screener."
        )
        raise InputError(Fault(cause, ("format",)))


def _explained(error: ErrorDetails, tables: Plain) -> Fault:
    field = error["loc"]
    if error["type"] == "extra_forbidden":
        hint = suggestion(str(field[-1]), _keys_at(field[:-1]), "The keys here are")
        return Fault(f"There is no key {quoted(field[-1])}. {hint}", field, place_of(field[:-1], tables))
    if error["type"] == "literal_error":
        choices = re.findall(r"'(.*?)'", error["ctx"]["expected"])
        cause = f"{quoted(error['input'])} is not possible here. {suggestion(str(error['input']), choices)}"
    else:
        cause = _EXPECTED.get(error["type"], error["msg"].removeprefix("Value error, "))
    return Fault(cause, field, place_of(field, tables))


def _keys_at(field: Field) -> list[str]:
    kind: type[Spec] = Project
    for step in field:
        if isinstance(step, str) and step in kind.model_fields:
            kind = _spec_in(kind.model_fields[step].annotation) or kind
    return [*kind.model_fields] if field else ["format", *kind.model_fields]


def _spec_in(annotation: Any) -> type[Spec] | None:
    if isinstance(annotation, type) and issubclass(annotation, Spec):
        return annotation
    return next(filter(None, map(_spec_in, get_args(annotation))), None)


def write_project(project: Project, path: Path, comments_from: Path | None = None) -> None:
    """Comments and layout are kept from the file that is replaced, or else from `comments_from`."""
    _refuse_to_replace_newer(path)
    source = ""
    with suppress(InputError):
        source = _read_text(comments_from or path)
    new = _plain(project)
    text = _keeping_layout(source, new) or _laid_out_afresh(source, new)
    if _ends_lines_as_windows_does(comments_from or path):
        text = text.replace("\n", "\r\n")
    # Half of an emoji can be pasted into a field, but no file can hold it.
    write_safely(path, text.encode(errors="replace"))


def _ends_lines_as_windows_does(path: Path) -> bool:
    with suppress(InputError):
        return b"\r\n" in read_bytes(path, limits.PROJECT_BYTES)
    return False


def _refuse_to_replace_newer(path: Path) -> None:
    version = None
    with suppress(InputError):
        version = _parse(_read_text(path)).get("format")
    if isinstance(version, int) and version > FORMAT:
        raise file_error(path, f"A newer Screener saved this file, in format {version}. Choose another name.")


def _keeping_layout(source: str, new: Plain) -> str | None:
    with suppress(InputError):
        tables = _parse(source)
        old = _plain(_project_of(tables))
        if "format" not in tables:
            del old["format"]  # So that it is written: a later Screener must know what it is reading.
        attempt = try_rewritten(source, old, new)
        if attempt and _alike(attempt[1], new):
            return attempt[0]
    return None


def _alike(one: Plain, other: Plain) -> bool:
    def spelt_out(tables: Plain) -> str:
        return json.dumps(_project_of(tables).model_dump(), sort_keys=True, default=str)

    return spelt_out(one) == spelt_out(other)


def _laid_out_afresh(source: str, new: Plain) -> str:
    """Where the old file is broken, or its layout cannot be followed, its comments move to the top."""
    comments = [comment for comment in comments_in(source) if comment.replace("\t", " ").isprintable()]
    return "".join(f"{comment}\n" for comment in comments) + rewritten("", {}, new)


def _as_toml(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _as_toml(one) for key, one in value.items() if one is not None}
    return [_as_toml(one) for one in value] if isinstance(value, list | tuple) else value


def _plain(project: Project) -> Plain:
    # A table with nothing left to say keeps its heading, and so the comments around it.
    empty: Plain = {name: {} for name, part in project if isinstance(part, Spec)}
    tables = {**empty, **_as_toml(project.model_dump(exclude_defaults=True))}
    tables = {name: tables[name] for name in Project.model_fields if name in tables}
    for question in tables.get("questions", []):
        if "answers" in question:
            question["answers"] = _shortest_form(question["answers"])
    for sensor in tables.get("sensors", []):
        for key in ("harmless", "threat"):
            if len(sensor.get(key, ())) == 1:  # A mixture of one is a plain distribution.
                sensor[key] = sensor[key][0]
    return {"format": FORMAT, **tables}


def _shortest_form(answers: list[Plain]) -> object:
    labels = [answer["label"] for answer in answers]
    if all(answer.keys() == {"label"} for answer in answers):
        return labels
    if all(answer.keys() == {"label", "chance"} for answer in answers) and len(set(labels)) == len(labels):
        return {answer["label"]: answer["chance"] for answer in answers}
    return answers
