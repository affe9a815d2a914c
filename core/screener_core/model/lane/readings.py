"""Readings in a table: those of past items whose truth is known, and those of items to be screened."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from screener_core.model.faults import Fault, Findings, InputError, counted, listed, quoted, suggestion
from screener_core.model.labels import Codes, folded, missing_codes
from screener_core.model.lane.sensors import Sensor
from screener_core.model.lane.spec import ReadingsSpec, SensorSpec, ThreatSpec
from screener_core.model.population import MISSING, Floats
from screener_core.model.questions import Answer
from screener_core.model.table import Table, with_headings

MOST_CATEGORIES = 200


def read_readings(table: Table, at: int, sensor: Sensor) -> tuple[Floats, list[Fault]]:
    """A column as readings, NaN where there is none, and a fault for each way that cells are impossible."""
    column, missing = table.columns[at], sensor.no_reading
    if sensor.answers:
        readings = column.map(sensor.reading, np.float64).astype(np.float64)
        unknown = np.isnan(readings) & ~column.map(missing.__contains__, np.bool_).astype(np.bool_)
        problem = f"is not a reading of {quoted(sensor.id)}, which reads {listed(sensor.labels)}"
        return readings, _first_of(unknown, table, at, problem)
    readings, unreadable = column.numbers(missing)
    faults = _first_of(unreadable, table, at, f"is not a number, and {quoted(sensor.id)} reads numbers")
    if sensor.range:
        outside = (readings < sensor.range[0]) | (readings > sensor.range[1])
        limits = "{:g} to {:g}".format(*sensor.range)
        faults += _first_of(outside, table, at, f"is outside the range of {quoted(sensor.id)}, {limits}")
        readings = np.where(outside, np.nan, readings)
    return readings, faults


def _first_of(cells: NDArray[np.bool_], table: Table, at: int, problem: str) -> list[Fault]:
    if not cells.any():
        return []
    row, others = int(cells.argmax()), int(cells.sum()) - 1
    more = f" The same goes for {counted(others, 'more row')}." if others else ""
    return [table.fault(f"{quoted(table.columns[at][row].strip())} {problem}.{more}", row, at)]


def read_classes(table: Table, at: int, kinds: Sequence[Sequence[str]], missing: Codes) -> NDArray[np.intp]:
    """0 for a harmless row, the kind from 1 for a threat, and MISSING where the truth is not known."""
    codes = [Codes(values) for values in kinds]

    def meaning(text: str) -> int:
        kind = next((number for number, values in enumerate(codes, 1) if text in values), 0)
        return kind or (MISSING if text in missing else 0)

    return table.columns[at].map(meaning, np.intp).astype(np.intp)


class PastItems:
    """The rows of [readings] whose truth is known."""

    def __init__(
        self,
        spec: ReadingsSpec,
        table: Table,
        sensors: Sequence[SensorSpec],
        threats: Sequence[ThreatSpec],
        found: Findings,
    ) -> None:
        if spec.header:
            table = with_headings(table, [spec.truth, *(one.column or one.id for one in sensors)])
        self._found, self._missing = found, missing_codes(spec.missing)
        found.warnings += [replace(warning, field=("readings", "file")) for warning in table.warnings]
        self._truth = _truth_column(spec, table)
        classes = _classes(spec, table, self._truth, threats, self._missing)
        if unknown := int((classes == MISSING).sum()):
            cause = f"Left out {counted(unknown, 'row')} whose truth is missing, of {len(table):,}."
            found.warnings.append(replace(table.fault(cause), field=("readings", "truth")))
            table = table.keep(classes != MISSING)
        self.table, self.classes = table, classes[classes != MISSING]

    def learn(self, spec: SensorSpec, sensor: Sensor, at: int) -> tuple[Sensor, Floats]:
        """The sensor, with its labels if it reads categories, and its readings."""
        names = (spec.id,) if spec.column is None else (spec.column, spec.id)
        column = self.table.require(*names, purpose=f"sensor {quoted(spec.id)}")
        if column == self._truth:
            raise InputError(
                self.table.fault("This column is the truth, so it cannot be a sensor.", None, column)
            )
        if spec.reads == "categories" or (spec.reads is None and self._mostly_words(column)):
            sensor = replace(sensor, answers=self._categories(column))
        readings, faults = read_readings(self.table, column, sensor)
        if faults:
            advice = "Correct it, or list it as a code for missing."
            raise InputError(*(replace(one, cause=f"{one.cause} {advice}") for one in faults))
        self._check_varied(readings, column, at)
        return sensor, readings

    def _mostly_words(self, column: int) -> bool:
        numbers, words = self.table.columns[column].numbers(self._missing)
        few_values = len(np.unique(numbers[:10_000])) <= 12
        return bool(words.sum() > (0.05 if few_values else 0.5) * np.isfinite(numbers).sum())

    def _categories(self, column: int) -> tuple[Answer, ...]:
        counts = self.table.columns[column].counts()
        spellings: dict[str, str] = {}
        for text in sorted(counts, key=counts.__getitem__, reverse=True):
            if text not in self._missing:
                spellings.setdefault(folded(text), text.strip())
            if len(spellings) > MOST_CATEGORIES:
                cause = f"There are over {MOST_CATEGORIES} different values here, too many for categories."
                raise InputError(self.table.fault(f"{cause} Is this column an identifier?", None, column))
        return tuple(Answer(label, label) for _, label in sorted(spellings.items()))

    def _check_varied(self, readings: Floats, column: int, at: int) -> None:
        known = readings[~np.isnan(readings)]
        if not len(known) or known.min() == known.max():
            what = "the same in every row" if len(known) else "missing in every row"
            cause = f"This column is {what}, so nothing can be learned from it. Remove the sensor."
            raise InputError(self.table.fault(cause, None, column))
        if gaps := len(readings) - len(known):
            cause = f"No reading in {counted(gaps, 'row')}. Such an item is referred if this sensor is used."
            warning = self.table.fault(cause, None, column)
            self._found.warnings.append(replace(warning, field=("sensors", at, "column")))


def _truth_column(spec: ReadingsSpec, table: Table) -> int:
    if spec.truth is None:
        raise InputError(Fault("Say which column tells threats from harmless items.", ("readings", "truth")))
    try:
        return table.require(spec.truth, purpose="the truth")
    except InputError as error:
        raise InputError(replace(error.faults[0], field=("readings", "truth"))) from None


def _classes(
    spec: ReadingsSpec, table: Table, truth: int, threats: Sequence[ThreatSpec], missing: Codes
) -> NDArray[np.intp]:
    kinds = [one.values or (one.id,) for one in threats] or [spec.threat]
    if not kinds[0]:
        raise InputError(Fault("Say which values of the truth mean threat.", ("readings", "threat")))
    classes = read_classes(table, truth, kinds, missing)
    counts = np.bincount(classes[classes != MISSING], minlength=len(kinds) + 1)
    for at, values in enumerate(kinds):
        if not counts[at + 1]:
            present = [text.strip() for text in table.columns[truth].counts()]
            hint = suggestion(values[0], present, "There are")
            cause = f"No row is a threat: none has {listed(values)}. {hint}"
            field = ("threats", at, "values") if threats else ("readings", "threat")
            raise InputError(replace(table.fault(cause, None, truth), field=field))
    if not counts[0]:
        fault = table.fault("Every row is a threat. Harmless items are needed too.", None, truth)
        raise InputError(replace(fault, field=("readings", "threat")))
    if threats and (stray := (read_classes(table, truth, [spec.threat], missing) > 0) & (classes == 0)).any():
        row = int(stray.argmax())
        cause = f"{quoted(table.columns[truth][row])} means threat, but is among no kind's values."
        raise InputError(replace(table.fault(cause, row, truth), field=("readings", "threat")))
    return classes
