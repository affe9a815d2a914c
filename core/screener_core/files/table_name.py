"""A table's name may say how to read it: "book.xlsx#Sheet 2", "data.csv#separator=;&skip=2"."""

import io
import os
import re
from dataclasses import dataclass, fields
from pathlib import Path
from urllib.parse import quote, unquote

from screener_core.files.disk import file_error
from screener_core.model.faults import quoted, suggestion

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "space": " ", "bar": "|"}
DECIMALS = {"point": ".", "comma": ","}
_WORDS = {"separator": SEPARATORS, "decimal": DECIMALS}


@dataclass(frozen=True)
class Corrections:
    """What is left empty is detected. `skip` counts rows from the top, as a spreadsheet numbers them."""

    sheet: str = ""
    separator: str = ""
    encoding: str = ""
    decimal: str = ""
    skip: int | None = None

    @property
    def suffix(self) -> str:
        given = {key: str(value) for key, value in vars(self).items() if value not in ("", None)}
        if given.keys() == {"sheet"} and not re.search(r"[=/\\]|[ .]$", self.sheet):
            return f"#{self.sheet}"
        parts = [f"{key}={_spelt(key, value)}" for key, value in given.items()]
        return f"#{'&'.join(parts)}" if parts else ""


def _spelt(key: str, value: str) -> str:
    """Safe within a path on any system."""
    words = {sign: word for word, sign in _WORDS.get(key, {}).items()}
    return words.get(value) or re.sub(r"[%&/\\]| $", lambda sign: quote(sign[0], safe=""), value)


def split_name(path: Path) -> tuple[Path, str]:
    """The file itself, and the suffix from # on. A real file with # in its name wins."""
    name = path.name
    cuts = [at for at, letter in enumerate(name) if letter == "#" and at]
    for cut in [len(name), *reversed(cuts)] if cuts else []:
        if os.path.isfile(path.parent / name[:cut]):  # noqa: PTH113 (Path.is_file raises on odd names)
            return path.parent / name[:cut], name[cut:]
    if missing := re.match(r"(.+?\.\w{2,4})(#.*)", name):
        return path.parent / missing[1], missing[2]
    return path, ""


def corrections_of(suffix: str, path: Path) -> Corrections:
    text = suffix.removeprefix("#")
    if not re.match(r"\w+=", text):
        return Corrections(sheet=text)
    given, keys = {}, [field.name for field in fields(Corrections)]
    for part in filter(None, text.split("&")):
        key, _, value = part.partition("=")
        if key not in keys:
            raise file_error(path, f"{quoted(key)} cannot follow # in a file's name. {suggestion(key, keys)}")
        given[key] = _WORDS.get(key, {}).get(value.lower(), unquote(value))
    skip = given.pop("skip", "")
    if not re.fullmatch(r"[0-9]{0,8}", skip):
        raise file_error(path, f"The rows to skip must be a whole number, and {quoted(skip)} is not.")
    corrections = Corrections(**given, skip=int(skip) if skip else None)
    _check(corrections, path)
    return corrections


def _check(corrections: Corrections, path: Path) -> None:
    if not re.fullmatch(r'[^"\r\n\0]?', corrections.separator):
        hint = suggestion(corrections.separator, SEPARATORS, "Give one character, or one of")
        raise file_error(path, f"{quoted(corrections.separator)} cannot be the separator. {hint}")
    if corrections.decimal not in ("", ".", ","):
        raise file_error(path, f"The decimal mark is point or comma, not {quoted(corrections.decimal)}.")
    try:
        io.TextIOWrapper(io.BytesIO(), corrections.encoding or "utf-8")
    except (LookupError, ValueError):
        cause = f"There is no encoding {quoted(corrections.encoding)}. Try utf-8, utf-16 or cp1252."
        raise file_error(path, cause) from None
