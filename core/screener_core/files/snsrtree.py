"""SNSRTREE's files. A sensor file is a cost and then ROC points; a configuration file lists sensor files."""

import re
from itertools import pairwise
from pathlib import Path, PureWindowsPath

from screener_core.files import limits
from screener_core.files.disk import decode, file_error, read_bytes
from screener_core.model.faults import InputError, quoted
from screener_core.model.lane.check import MOST_SENSORS
from screener_core.model.lane.spec import SensorSpec
from screener_core.model.numbers import parse_number, read_number

_Line = tuple[int, str]

_COST = re.compile(r"cost(?![a-z_])[\s:=,;]*(.*)", re.IGNORECASE)
_FILE_NAME = re.compile(r".*\.[a-z]\w{0,3}", re.IGNORECASE)
_NO_COST = 'A sensor file starts with its cost, such as "cost: 0.05", and this line is {}.'


def read_snsrtree(path: Path) -> list[SensorSpec]:
    """The sensors of a file of either kind, with their costs as shares of a full inspection's."""
    lines = _lines(path)
    if any(_cost_in(text) is not None or _is_numbers(text) for _, text in lines):
        return [_sensor(path, lines)]
    if len(lines) > MOST_SENSORS:
        cause = f"This is no sensor file, and a configuration file lists at most {MOST_SENSORS} sensors."
        raise file_error(path, cause)
    files = [_listed_file(path, line) for line in lines]
    return [_sensor(file, _lines(file)) for file in files]


def _lines(path: Path) -> list[_Line]:
    """Without blank lines, comments, and the quotation marks and padding that spreadsheets add."""
    texts = decode(read_bytes(path, limits.PROJECT_BYTES), path).splitlines()
    tidied = (text.replace('"', " ").strip().rstrip(",; \t") for text in texts)
    lines = [(number, text) for number, text in enumerate(tidied, 1) if text and not text.startswith("#")]
    if not lines:
        raise file_error(path, "This file is empty.")
    return lines


def _cost_in(text: str) -> str | None:
    match = _COST.fullmatch(text)
    return match[1] if match and not _FILE_NAME.fullmatch(text) else None


def _cells(text: str) -> list[str]:
    """A comma parts the numbers only where nothing else does, since it may be a decimal mark."""
    cells = re.split(r",?[\s;]+", re.sub(r"\s%", "%", text))
    return cells if len(cells) > 1 else text.split(",")


def _is_numbers(text: str) -> bool:
    return all(parse_number(cell) is not None for cell in _cells(text))


def _listed_file(configuration: Path, line: _Line) -> Path:
    """Such lists come from other computers, so the file is also sought beside the list, in any case."""
    number, text = line
    folder, written = configuration.parent, PureWindowsPath(text)
    try:
        if not written.anchor and folder.joinpath(*written.parts).is_file():
            return folder.joinpath(*written.parts)
        for file in sorted(folder.iterdir(), key=lambda file: file.name != written.name):
            if file.name.casefold() == written.name.casefold() and file.is_file():
                return file
    except (OSError, ValueError):
        pass
    cause = f"There is no sensor file {quoted(text)} beside this one. Each line here must name one."
    raise file_error(configuration, cause, f"line {number}")


def _sensor(path: Path, lines: list[_Line]) -> SensorSpec:
    (number, first), *rest = lines
    if (typed := _cost_in(first)) is None:
        raise file_error(path, _NO_COST.format(quoted(first)), f"line {number}")
    cost = _number(path, number, typed, "a cost", 0)
    if not rest:
        raise file_error(
            path, "No ROC points follow the cost. Give a false-alarm and a detection rate a line."
        )
    points = sorted((_point(path, line), line[0]) for line in rest)
    for (earlier, _), (later, number) in pairwise(points):
        if later[1] < earlier[1]:
            cause = f"Detection falls from {earlier[1]:g} to {later[1]:g} while false alarms rise."
            raise file_error(path, f"{cause} A ROC curve never falls.", f"line {number}")
    inner = dict.fromkeys(point for point, _ in points if point not in ((0, 0), (1, 1)))
    name = re.sub(r"^sensor[\W_]*(?=[^\W\d_])(?![a-z])", "", path.stem)
    return SensorSpec(id=name, cost=cost, roc=tuple(inner) or ((1, 1),))


def _point(path: Path, line: _Line) -> tuple[float, float]:
    number, text = line
    if len(cells := _cells(text)) != 2:
        cause = f"{quoted(text)} is no ROC point. Give two numbers: the false-alarm rate, then detection."
        raise file_error(path, cause, f"line {number}")
    alarms, detection = (_number(path, number, cell, "a rate", 0, 1) for cell in cells)
    return alarms, detection


def _number(path: Path, line: int, text: str, what: str, *bounds: float) -> float:
    try:
        return read_number(text, what, *bounds)
    except InputError as error:
        raise file_error(path, error.faults[0].cause, f"line {line}") from None
