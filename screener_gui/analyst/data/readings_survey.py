"""What a file of readings holds, column by column, and the edits that put its columns to use."""

import re
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from screener_core.model.labels import Codes, folded, missing_codes
from screener_core.model.lane import editing
from screener_core.model.lane.readings import MOST_CATEGORIES
from screener_core.model.numbers import parse_with_mark
from screener_core.model.project import Project
from screener_core.model.table import Table
from screener_gui.analyst.editing import files

_ROWS_SAMPLED = 2000
_IDENTIFYING = re.compile(r"(.*[\W_])?(id|ref|reference|no\.?|index|row|date|time|name)|#")
_THREATENING = Codes(["1", "yes", "true", "threat", "positive", "bad", "fail", "failed", "defective"])


@dataclass(frozen=True)
class ReadingsColumn:
    """`values` are its commonest. `sensors` are those that are learned from it."""

    name: str | int
    title: str
    values: tuple[str, ...]
    words: tuple[str, ...]
    summary: str
    sensors: tuple[int, ...]
    is_truth: bool
    could_be_learned: bool
    is_group: bool = False

    @property
    def looks_like_a_new_sensor(self) -> bool:
        taken = self.is_group or self.sensors or self.is_truth or _IDENTIFYING.fullmatch(folded(self.title))
        return self.could_be_learned and not taken


@dataclass(frozen=True)
class ReadingsSurvey:
    """`project` is the one that it was made for. `truths` counts the rows with each value of the truth."""

    project: Project
    table: Table
    columns: tuple[ReadingsColumn, ...]
    truths: dict[str, int]


def survey_readings(project: Project, folder: Path) -> ReadingsSurvey | None:
    if (spec := project.readings) is None:
        return None
    wanted = [[one.id] if one.column is None else [one.column, one.id] for one in project.sensors]
    table = files.read_headed(
        project, folder, spec.file, spec.header, spec.truth, *(one[0] for one in wanted)
    )
    truth = None if spec.truth is None else files.find_column(table, spec.truth)
    places = [
        None if sensor.descriptions else files.find_column(table, *names)
        for sensor, names in zip(project.sensors, wanted, strict=True)
    ]
    missing = missing_codes(spec.missing)
    columns = tuple(
        _column(
            table, at, missing, tuple(one for one, place in enumerate(places) if place == at), at == truth
        )
        for at in range(len(table.columns))
    )
    group = None if spec.group is None else files.find_column(table, spec.group)
    columns = tuple(replace(one, is_group=at == group) for at, one in enumerate(columns))
    truths = {} if truth is None else dict(islice(files.value_counts(table, truth).items(), MOST_CATEGORIES))
    return ReadingsSurvey(project, table, columns, truths)


def _column(
    table: Table, at: int, missing: Codes, sensors: tuple[int, ...], is_truth: bool
) -> ReadingsColumn:
    """Judged by a sample, since this is done again after each edit."""
    cells = [table.columns[at][row].strip() for row in range(0, len(table), 1 + len(table) // _ROWS_SAMPLED)]
    values = tuple(text for text in dict.fromkeys(cells) if text not in missing)
    words = tuple(text for text in values[:MOST_CATEGORIES] if parse_with_mark(text, ".") is None)
    mostly_numbers = 2 * len(words) < len(values[:MOST_CATEGORIES])
    shown = ("; " if any("," in text for text in values[:8]) else ", ").join(
        values[: 4 if mostly_numbers else 8]
    )
    if len(values) <= 4:
        summary = shown or "Empty"
    else:
        summary = f"{'Numbers' if mostly_numbers else 'Words'}, such as {shown}"
    repeated = len(values) <= min(MOST_CATEGORIES, len(cells) // 2)
    counts_rows = values == tuple(map(str, range(1, len(table) + 1)))
    usable = len(values) > 1 and (mostly_numbers or repeated) and not counts_rows
    name, title = files.column_name(table, at), files.column_title(table, at)
    return ReadingsColumn(
        name, title, values, words if mostly_numbers else (), summary, sensors, is_truth, usable
    )


def make_truth(project: Project, column: ReadingsColumn) -> Project:
    """The truth cannot also be a sensor. Of two values, one with a usual name for a threat is ticked."""
    assert project.readings is not None
    if column.is_truth:
        return project
    threat = [value for value in column.values if value in _THREATENING] if len(column.values) == 2 else []
    readings = project.readings.but(truth=column.name, threat=threat)
    return editing.delete(project, ("sensors",), column.sensors).but(readings=readings)
