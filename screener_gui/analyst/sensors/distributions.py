"""The rows of a sensor's distributions: those of harmless items, of threats, and of each kind of threat."""

from collections.abc import Sequence
from dataclasses import dataclass

from screener_core.model.editing import number_text, typed_number
from screener_core.model.faults import Fault, Field, InputError, quoted, suggestion
from screener_core.model.lane import editing
from screener_core.model.lane.spec import FORMS, PARAMETERS, LawSpec
from screener_core.model.project import Project
from screener_gui.analyst.document import Document
from screener_gui.analyst.editing import Entry
from screener_gui.analyst.sensors.chances import DescriptionRows
from screener_gui.analyst.sensors.entries import share_text, typed_share

FORM, FIRST, SECOND, WEIGHT = range(1, 5)
_AS_ALL = "As all threats"
_SHORT = {
    "mean of the logarithm": "log mean",
    "deviation of the logarithm": "log dev.",
    "density at 0": "at 0",
}


@dataclass(frozen=True)
class _Part:
    """One row. It has no `law` where none is given yet, and a `kind` then has no `mixture` either."""

    title: str
    mixture: Field = ()
    at: int = 0
    law: LawSpec | None = None
    kind: str = ""

    @property
    def field(self) -> Field:
        return (*self.mixture, self.at)

    @property
    def form(self) -> str:
        return editing.form_of(self.law) if self.law else ""


class LawRows(DescriptionRows):
    """A cell's field is ("laws", row, column), since rows come from several lists."""

    picks_one = True

    def __init__(self, document: Document) -> None:
        entries = (
            Entry("Items", "items", lambda project, field: self._part(project, field).title, None),
            Entry("Distribution", "form", self._form, self._set_form, self._no_form),
            Entry("Parameter", "first", self._parameter, self._set_parameter, numeric=True),
            Entry("Parameter", "second", self._parameter, self._set_parameter, numeric=True),
            Entry("Share", "weight", self._weight, self._set_weight, numeric=True),
        )
        super().__init__(document, entries, None)
        self.offers["form"] = self._forms

    @property
    def members(self) -> list[_Part]:
        return self._parts(self.document.project)

    def count_in(self, project: Project) -> int:
        return len(self._parts(project))

    def field_at(self, row: int, column: int) -> Field:
        return ("laws", row, column)

    def name_parameters(self, row: int) -> None:
        """The headings are those of this row's distribution."""
        parts = self.members
        forms = [one.form for one in (*parts[max(0, row) : row + 1], *parts) if one.form]
        names = [_SHORT.get(name, name).capitalize() for name in PARAMETERS[forms[0] if forms else "normal"]]
        self.show_titles([*self.titles[:FIRST], *[*names, ""][:2], "Share"], (FIRST, SECOND, WEIGHT))

    def is_editable(self, row: int, column: int) -> bool:
        return row < len(parts := self.members) and self._can_take(parts[row], column)

    def faults_at(self, row: int, column: int) -> list[Fault]:
        part = self.members[row]
        return [
            one for one in self.document.faults("sensors", self.at) if _column_of(part, one.field) == column
        ]

    def locate(self, field: Field) -> tuple[int, int] | None:
        cells = ((row, _column_of(part, field)) for row, part in enumerate(self.members))
        return next(((row, column) for row, column in cells if column is not None), None)

    def without(self, rows: Sequence[int]) -> Project:
        project, parts = self.document.project, self.members
        for row in sorted(rows, reverse=True):
            part = self._parts(project)[row]
            project = editing.delete_part(project, part.field) if parts[row].law and part.law else project
        return project

    def moved(self, rows: Sequence[int], step: int) -> Project:
        return self.document.project

    def with_part(self, row: int) -> Project:
        """One more part in the mixture that this row belongs to."""
        part = self.members[row]
        if not part.mixture:
            return editing.own_kind(self.document.project, self.at, part.kind)[0]
        return editing.add_part(self.document.project, part.mixture)

    def _can_take(self, part: _Part, column: int) -> bool:
        if column in (FIRST, SECOND):
            return column - FIRST < len(PARAMETERS.get(part.form, ())) or self.pasting
        return column == FORM or (column == WEIGHT and part.law is not None)

    def _parts(self, project: Project) -> list[_Part]:
        if not 0 <= self.at < len(project.sensors):
            return []
        own: Field = ("sensors", self.at)
        mixtures: list[tuple[str, Field, str]] = [
            ("Harmless", (*own, "harmless"), ""),
            ("Threats", (*own, "threat"), ""),
        ]
        for kind in project.threats:
            place = editing.kind_at(project.sensors[self.at], kind.id)
            mixtures.append((kind.id, () if place is None else (*own, "kinds", place, "threat"), kind.id))
        return [
            _Part(title, mixture, at, law, kind)
            for title, mixture, kind in mixtures
            for at, law in enumerate((project.get(mixture) if mixture else ()) or [None])
        ]

    def _part(self, project: Project, field: Field) -> _Part:
        return self._parts(project)[int(field[1])]

    def _forms(self, row: int) -> list[str]:
        return [*(form.capitalize() for form in FORMS), *([_AS_ALL] if self.members[row].kind else [])]

    def _form(self, project: Project, field: Field) -> str:
        return self._part(project, field).form.capitalize()

    def _no_form(self, project: Project, field: Field) -> str:
        return "Choose" if self._part(project, field).mixture else _AS_ALL

    def _set_form(self, project: Project, field: Field, text: str) -> Project:
        part, form = self._part(project, field), text.strip().lower().replace("gaussian", "normal")
        if part.kind and form in ("", _AS_ALL.lower()):
            return editing.drop_kind(project, self.at, int(part.mixture[3])) if part.mixture else project
        if form not in FORMS:
            raise InputError(Fault(f"There is no distribution {quoted(text)}. {suggestion(form, FORMS)}"))
        mixture = part.mixture
        if not mixture:
            project, own = editing.own_kind(project, self.at, part.kind)
            mixture = (*own, "threat")
            project = project.set(mixture, [one.but(weight=None) for one in project.get(mixture)[:1]])
        if not project.get(mixture):
            project = editing.add_part(project, mixture)
        return editing.set_form(project, (*mixture, part.at), form)

    def _parameter(self, project: Project, field: Field) -> str:
        part = self._part(project, field)
        typed = getattr(part.law, part.form)[int(field[2]) - FIRST :] if part.form else ()
        return number_text(typed[0]) if typed else ""

    def _set_parameter(self, project: Project, field: Field, text: str) -> Project:
        part, at = self._part(project, field), int(field[2]) - FIRST
        if at >= (count := len(PARAMETERS.get(part.form, ()))):
            return project
        typed = [*getattr(part.law, part.form), "", ""][:count]
        typed[at] = typed_number(text)
        return project.set((*part.field, part.form), typed)

    def _weight(self, project: Project, field: Field) -> str:
        part = self._part(project, field)
        return (
            (number_text if _has_counts(project, part) else share_text)(part.law.weight) if part.law else ""
        )

    def _set_weight(self, project: Project, field: Field, text: str) -> Project:
        """Of two shares, the other follows."""
        part = self._part(project, field)
        if not text.strip() or _has_counts(project, part):
            return project.set((*part.field, "weight"), typed_number(text) if text.strip() else None)
        share = typed_share(text)
        if len(project.get(part.mixture)) == 2 and not isinstance(share, str) and 0 <= share <= 1:
            project = project.set((*part.mixture, 1 - part.at, "weight"), typed_number(f"{1 - share:.12g}"))
        return project.set((*part.field, "weight"), share)


def _has_counts(project: Project, part: _Part) -> bool:
    weights = [one.weight for one in project.get(part.mixture)] if part.mixture else []
    return all(isinstance(one, int) for one in weights) and sum(weights) > 1


def _column_of(part: _Part, field: Field) -> int | None:
    """The column in which this row shows a field of the project."""
    if not part.mixture or field[: len(part.mixture)] != part.mixture:
        return None
    rest = field[len(part.mixture) :]
    if rest and rest[0] != part.at:
        return None
    if rest[1:] == ("weight",):
        return WEIGHT
    return FIRST + int(rest[2]) if len(rest) == 3 else FORM
