"""The rows of a sensor's bins, indicators or ROC points."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from screener_core.model.editing import number_text, typed_number, typed_numbers
from screener_core.model.faults import Fault, Field
from screener_core.model.lane import editing
from screener_core.model.numbers import Typed, parse_number
from screener_core.model.project import Project
from screener_core.workflows.whatif.renaming import follow_bin
from screener_gui.analyst.document import Document
from screener_gui.analyst.editing import Entry, number_entry
from screener_gui.analyst.sensors.entries import saying, share_entry, share_text, typed_share
from screener_gui.analyst.sensors.table import LaneRows

_KIND = "kind "  # Starts the key of a kind's column.


class DescriptionRows(LaneRows):
    """Shows the sensor `at` a place in the list, or none at -1."""

    at = -1

    def show_sensor(self, at: int) -> None:
        self.at = at
        self.refresh()

    def show_entries(self, entries: Sequence[Entry]) -> None:
        self.entries = entries
        self.show_titles(
            [one.title for one in entries], [at for at, one in enumerate(entries) if one.numeric]
        )


class _ListRows(DescriptionRows):
    def __init__(self, document: Document, key: str, entries: Sequence[Entry]) -> None:
        super().__init__(document, entries, None, lambda project: editing.add_row(project, self.at, key))
        self.key = key

    def show_sensor(self, at: int) -> None:
        self.field = ("sensors", at, self.key) if at >= 0 else None
        super().show_sensor(at)

    def paste(self, cells: Sequence[tuple[int, int, str]]) -> None:
        """Rates that were copied as 0.5, 12 and 80 are all percentages."""
        rates = {
            cell
            for cell in cells
            if self.key != "bins"
            and self.entries[cell[1]].key not in ("label", "weight")
            and "%" not in cell[2]
        }
        numbers = {cell: number for cell in rates if (number := parse_number(cell[2])) is not None}
        if any(number > 1 for number in numbers.values()):
            cells = [(*cell[:2], f"{numbers[cell]}%") if cell in numbers else cell for cell in cells]
        super().paste(cells)


class RocRows(_ListRows):
    def __init__(self, document: Document) -> None:
        titles = ("False alarms", "Detection")
        super().__init__(document, "roc", [share_entry(title, title, empty=0) for title in titles])

    def field_at(self, row: int, column: int) -> Field:
        return (*(self.field or ()), row, column)

    def is_editable(self, row: int, column: int) -> bool:
        return row >= len(self.members) or len(self.members[row]) == 2

    def cell(self, row: int, column: int, role: int) -> Any:
        lacking = row < len(self.members) and column >= len(self.members[row])
        return None if lacking else super().cell(row, column, role)

    def faults_at(self, row: int, column: int) -> list[Fault]:
        return [
            one for one in self.document.faults(*(self.field or ()), row) if one.field[4:] in ((), (column,))
        ]


class ChanceRows(_ListRows):
    """Bins or indicators, with a column for each kind of threat, grey until it has its own chances."""

    def __init__(self, document: Document, key: str) -> None:
        super().__init__(document, key, ())
        self._counts: dict[str, bool] = {}
        self.show_entries(self._entries())

    def show_sensor(self, at: int) -> None:
        self._counts = {}
        self.show_entries(self._entries())
        super().show_sensor(at)

    def field_at(self, row: int, column: int) -> Field:
        key = self.entries[column].key
        return ("sensors", self.at, self.key, row, key)

    def faults_at(self, row: int, column: int) -> list[Fault]:
        own = self._own(self.document.project, self.entries[column].key)
        if own is None:
            return super().faults_at(row, column)
        return [one for one in self.document.faults(*own, "chances") if one.field[5:] in ((), (row,))]

    def locate(self, field: Field) -> tuple[int, int] | None:
        if field[2:3] != ("kinds",) or len(field) < 4:
            return super().locate(field)
        column = self.column_of(_KIND + self.document.project.get(field[:4]).id)
        return None if column is None else (int(field[5]) if len(field) > 5 else 0, column)

    def _entries(self) -> list[Entry]:
        keys = {"harmless": "Harmless", "threat": "Threats"}
        keys |= {_KIND + one.id: one.id for one in self.document.project.threats}
        chances = [
            Entry(title, key, self._read, self._write, partial(self._read, key="threat"), numeric=True)
            for key, title in keys.items()
        ]
        if self.key == "indicators":
            return [Entry("Indicator", "label"), number_entry("Weight", "weight", empty=1), *chances]
        label = Entry("Bin", "label", write=self._rename_bin, blank=lambda _, field: str(int(field[3]) + 1))
        return [label, *chances, Entry("Wording", "text")]

    def _own(self, project: Project, key: str) -> Field | None:
        place = (
            editing.kind_at(project.sensors[self.at], key[len(_KIND) :]) if key.startswith(_KIND) else None
        )
        return None if place is None else ("sensors", self.at, "kinds", place)

    def _column(self, project: Project, key: str) -> Sequence[Typed]:
        if key.startswith(_KIND):
            own = self._own(project, key)
            return project.get(own).chances if own else ()
        return [getattr(row, key) for row in project.get(("sensors", self.at, self.key))]

    def _holds_counts(self, project: Project, key: str) -> bool:
        if key not in self._counts:
            numbers = [one for one in self._column(project, key) if not isinstance(one, str)]
            whole = all(float(one).is_integer() for one in numbers)
            self._counts[key] = self.key == "bins" and (
                max(numbers, default=0) > 1 or (whole and sum(numbers) > 1)
            )
        return self._counts[key]

    def _read(self, project: Project, field: Field, key: str = "") -> str:
        key, row = key or str(field[4]), int(field[3])
        if key.startswith(_KIND):
            typed = next(iter(self._column(project, key)[row : row + 1]), None)
        else:
            typed = project.get((*field[:4], key))
        is_count = self._holds_counts(project, key) and not (isinstance(typed, float) and 0 < typed < 1)
        return number_text(typed) if is_count else share_text(typed)

    def _write(self, project: Project, field: Field, text: str) -> Project:
        """A chance is read like its neighbours: 40 is 40% beside 60%, and a count beside 60."""
        key, row = str(field[4]), int(field[3])
        own = self._own(project, key)
        if key.startswith(_KIND) and not text.strip():
            return editing.drop_kind(project, self.at, int(own[3])) if own else project
        like = "threat" if key.startswith(_KIND) and not own else key
        as_typed = self.key == "bins" and (self.pasting or self._holds_counts(project, like))
        chance = (typed_number if as_typed else typed_share)(text) if text.strip() else 0
        if key.startswith(_KIND):
            project, own = editing.own_kind(project, self.at, key[len(_KIND) :])
            count = len(project.get(field[:3]))
            project = project.set((*own, "chances"), [*project.get(own).chances, *[0] * count][:count])

        def cell(at: int) -> Field:
            return (*own, "chances", at) if own else (*field[:3], at, key)

        two = self.key == "bins" and not as_typed and len(project.get(field[:3])) == 2
        if two and not isinstance(chance, str) and 0 <= chance <= 1:
            project = project.set(cell(1 - row), typed_number(f"{1 - chance:.12g}"))
        return project.set(cell(row), chance)

    def _rename_bin(self, project: Project, field: Field, text: str) -> Project:
        """Pasted rows may be other bins, so what always denies then stays with its label."""
        if self.pasting:
            return project.set(field, text.strip())
        at, row = int(field[1]), int(field[3])
        return follow_bin(project, editing.rename_bin(project, at, row, text.strip()), at, row)


class RocKindRows(DescriptionRows):
    """What a sensor with a ROC curve reads of each kind of threat: a chance for each stretch of the curve."""

    def __init__(self, document: Document) -> None:
        title = "Chance of each bin, from the (0, 0) end"
        chances = Entry(title, "chances", self._read, self._write, saying("As all threats"))
        super().__init__(document, (Entry("Kind", "id", write=None), chances), None)

    def show_sensor(self, at: int) -> None:
        self.field = ("threats",) if at >= 0 else None
        super().show_sensor(at)

    def faults_at(self, row: int, column: int) -> list[Fault]:
        place = self._place(self.document.project, row)
        return [] if place is None or not column else self.document.faults("sensors", self.at, "kinds", place)

    def without(self, rows: Sequence[int]) -> Project:
        project = self.document.project
        for row in rows:
            project = self._write(project, ("threats", row), "")
        return project

    def moved(self, rows: Sequence[int], step: int) -> Project:
        return self.document.project

    def _place(self, project: Project, row: int) -> int | None:
        return editing.kind_at(project.sensors[self.at], project.threats[row].id)

    def _read(self, project: Project, field: Field) -> str:
        place = self._place(project, int(field[1]))
        return (
            ""
            if place is None
            else ", ".join(map(number_text, project.sensors[self.at].kinds[place].chances))
        )

    def _write(self, project: Project, field: Field, text: str) -> Project:
        project, own = editing.own_kind(project, self.at, project.threats[int(field[1])].id)
        if not text.strip():
            return editing.drop_kind(project, self.at, int(own[3]))
        return project.set((*own, "chances"), typed_numbers(text))
