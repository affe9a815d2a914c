"""How each value of the lane is shown and typed."""

from dataclasses import replace

from screener_core.model.editing import number_text, typed_column, typed_number, typed_numbers
from screener_core.model.faults import Fault, Field, InputError, quoted, suggestion
from screener_core.model.lane import editing
from screener_core.model.numbers import Typed
from screener_core.model.project import Project
from screener_core.workflows.whatif.renaming import follow_id
from screener_gui.analyst.editing import Entry, list_entry, number_entry
from screener_gui.analyst.editing.entries import Read, list_text, typed_list

WAYS = {
    "bins": "Bins",
    "roc": "ROC curve",
    "harmless": "Distributions",
    "indicators": "Weighted indicators",
    editing.LEARNED: "Learned from readings",
}


def saying(text: str) -> Read:
    return lambda _project, _field: text


def share_text(typed: Typed | None) -> str:
    return number_text(typed) if typed is None or isinstance(typed, str) else f"{typed * 100:.10g}%"


def typed_share(text: str) -> Typed:
    """Where only shares make sense, 40 is 40%."""
    number = typed_number(text)
    is_percent = not isinstance(number, str) and 1 < number <= 100 and "%" not in text
    return typed_number(f"{number}%") if is_percent else number


def share_entry(title: str, key: str, *, empty: int | None = None, blank: Read | None = None) -> Entry:
    return Entry(
        title,
        key,
        lambda project, field: share_text(project.get(field)),
        lambda project, field, text: project.set(field, typed_share(text) if text.strip() else empty),
        blank,
        numeric=True,
    )


def _id_of(project: Project, field: Field) -> str:
    return str(project.get((*field[:2], "id")))


def _rename(project: Project, field: Field, text: str) -> Project:
    key, at = str(field[0]), int(field[1])
    return follow_id(project, editing.rename(project, key, at, text.strip()), key, at)


def _way(project: Project, field: Field) -> str:
    sensor = project.get(field[:2])
    way = editing.way_of(sensor)
    if way == "harmless":
        forms = dict.fromkeys(editing.form_of(part) for part in (*sensor.harmless, *sensor.threat))
        return f"{WAYS[way]}: {', '.join(forms)}"
    if way == editing.LEARNED:
        return f"Learned from column {sensor.id if sensor.column is None else sensor.column}"
    return f"{WAYS[way]} ({len(getattr(sensor, way)):,})"


def _users(project: Project, field: Field) -> str:
    return list_text([one.id for one in project.sensors if one.setup == _id_of(project, field)])


def _write_users(project: Project, field: Field, text: str) -> Project:
    known = [one.id for one in project.sensors]
    for name in typed_list(text):
        if name not in known:
            raise InputError(Fault(f"There is no sensor {quoted(name)}. {suggestion(name, known)}"))
    return editing.share_setup(project, _id_of(project, field), typed_list(text))


def _unshared(project: Project, _field: Field) -> str:
    if any(one.share is not None for one in project.threats):
        return ""
    return "As in the readings" if project.readings else "Equal"


def _write_kind_share(project: Project, field: Field, text: str) -> Project:
    """Shares may be counts. Of two shares that are not, the other follows."""
    others = [one.share for at, one in enumerate(project.threats) if at != field[1]]
    if not text.strip() or any(isinstance(one, int | float) and one > 1 for one in others):
        return project.set(field, typed_number(text) if text.strip() else None)
    share = typed_share(text)
    if len(others) == 1 and not isinstance(share, str) and 0 <= share <= 1:
        project = project.set(("threats", 1 - int(field[1]), "share"), typed_number(f"{1 - share:.12g}"))
    return project.set(field, share)


def _kind_share(project: Project, field: Field) -> str:
    counts = any(isinstance(one.share, int | float) and one.share > 1 for one in project.threats)
    return (number_text if counts else share_text)(project.get(field))


ID = Entry("Id", "id", write=_rename)
LABEL = Entry("Label", "label", blank=_id_of)
COST = number_entry("Cost", "cost", empty=0)
SENSORS = (
    ID,
    LABEL,
    COST,
    share_entry("Capacity", "capacity", blank=saying("No limit")),
    number_entry("Repeats", "repeats", empty=1),
    Entry("Described by", "way", _way, None),
)
SETUPS = (ID, LABEL, COST, Entry("Needed by", "sensors", _users, _write_users, saying("No sensor yet")))
THREATS = (
    ID,
    Entry("Share of threats", "share", _kind_share, _write_kind_share, _unshared, numeric=True),
    share_entry("Detect at least", "least_detection", blank=saying("No floor")),
    list_entry("Its values in the readings’ truth column", "values", blank=_id_of),
)
CORRELATIONS = (
    list_entry("Between the sensors", "between"),
    number_entry("Among harmless items", "harmless", empty=0),
    number_entry("Among threats", "threat", blank=saying("The same")),
)
RESPONSES = (
    ID,
    Entry("Word on screen", "word", blank=_id_of),
    COST,
    share_entry("Finds a threat", "finds", empty=1),
    Entry("What the operator does", "action"),
)

UNIT = Entry("Unit", "unit")
RANGE = Entry(
    "Possible readings",
    "range",
    lambda project, field: " to ".join(map(number_text, project.get(field))),
    lambda project, field, text: project.set(field, typed_numbers(text)),
    saying("Such as: 0 to 120"),
)
NOISE = replace(
    number_entry("Noise (deviation)", "noise", empty=0, blank=saying("None")),
    read=lambda project, field: number_text(project.get(field) or None),
)
AFTER = list_entry("Use only after", "after", blank=saying("Ids of other sensors"))
DENIES = list_entry("Readings that always deny", "denies", blank=saying("None"))
DENY_BELOW = number_entry("Always deny below", "deny_below")
DENY_ABOVE = number_entry("Always deny above", "deny_above")
COLUMN = Entry(
    "Data column",
    "column",
    write=lambda project, field, text: project.set(field, typed_column(text)),
    blank=_id_of,
)
