"""How one value of the project is shown and typed, whether in a field or in a column of cells."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from screener_core.model.editing import number_text, typed_number
from screener_core.model.faults import Fault, Field
from screener_core.model.project import Project

Read = Callable[[Project, Field], str]
Write = Callable[[Project, Field, str], Project]


def _read_plainly(project: Project, field: Field) -> str:
    return number_text(project.get(field))


def _write_text(project: Project, field: Field, text: str) -> Project:
    return project.set(field, text.strip())


@dataclass(frozen=True)
class Entry:
    """`key` is the last step of the value's field. `write` may refuse a text by raising InputError.

    Without `write` the value is only shown. `blank` gives what an empty value stands for.
    """

    title: str
    key: str
    read: Read = _read_plainly
    write: Write | None = _write_text
    blank: Read | None = None
    numeric: bool = False

    @property
    def change(self) -> str:
        """What Undo calls an edit of this value."""
        return f"Change {self.title.lower()}"


def number_entry(title: str, key: str, *, empty: int | None = None, blank: Read | None = None) -> Entry:
    """Text that is no number is stored as it is. No text at all stores `empty`."""

    def write(project: Project, field: Field, text: str) -> Project:
        return project.set(field, typed_number(text) if text.strip() else empty)

    return Entry(title, key, write=write, blank=blank, numeric=True)


def list_text(texts: Sequence[str]) -> str:
    if not any("," in text for text in texts):
        return ", ".join(texts)
    return "; ".join(texts) if len(texts) > 1 else f"{texts[0]};"


def typed_list(text: str) -> tuple[str, ...]:
    parts = (part.strip() for part in re.split("[;\t\n]" if ";" in text else "[,\t\n]", text))
    return tuple(dict.fromkeys(filter(None, parts)))


def list_entry(title: str, key: str, *, blank: Read | None = None) -> Entry:
    """Texts with commas between them, or semicolons if they hold commas themselves."""
    return Entry(
        title,
        key,
        lambda project, field: list_text(project.get(field)),
        lambda project, field, text: project.set(field, typed_list(text)),
        blank,
    )


def causes(faults: Iterable[Fault]) -> str:
    """For showing beside the field, where only a fault in a data file needs its place said."""
    return "\n".join(dict.fromkeys(str(fault) if fault.file else fault.cause for fault in faults))
