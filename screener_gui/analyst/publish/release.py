"""The form of a release: its name, version, author, dates and fair sample."""

import getpass
from collections.abc import Iterable
from datetime import date

from PySide6.QtCore import QSettings, Signal

from screener_core.model.faults import Fault, Findings, InputError
from screener_core.model.numbers import parse_number
from screener_core.policy.policy import Policy
from screener_core.workflows.publishing.release import Draft, check_draft, draft_for, read_day
from screener_gui.widgets import Card, Field, TextField, row

_AUTHOR = "publish/author"
_FAIR = "Lets the journals update the project."


class ReleaseForm(Card):
    """A field offers what follows from the last version, until something is typed in it."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__(title="This version")
        self.inputs = {
            "name": TextField("Name"),
            "version": TextField("Version", numeric=True),
            "author": TextField("Author"),
            "valid_from": TextField("First day", placeholder="At once"),
            "valid_until": TextField("Last day", placeholder="YYYY-MM-DD"),
            "fair_share": TextField("Share asked everything", placeholder="None", numeric=True),
            "note": TextField("Note for the stations", placeholder="Optional"),
        }
        self.fields = {key: Field(one.accessibleName(), one) for key, one in self.inputs.items()}
        self.inputs["fair_share"].setToolTip(f"A random share of items answers every question. {_FAIR}")
        self._typed: set[str] = set()
        for keys in (("name", "version"), ("author", "fair_share"), ("valid_from", "valid_until"), ("note",)):
            shares = (3, 1) if "name" in keys else (1, 1)
            self.body.addLayout(row(*zip((self.fields[key] for key in keys), shares, strict=False)))
        for key, one in self.inputs.items():
            one.committed.connect(lambda _text, key=key: self._take(key))

    def offer(self, policy: Policy, previous: Policy | None) -> None:
        draft = draft_for(policy, previous)
        offered = {
            "name": draft.name,
            "version": str(draft.version),
            "author": str(QSettings().value(_AUTHOR) or draft.author or _user()),
            "fair_share": f"{100 * draft.fair_share:g}%" if draft.fair_share else "",
        }
        for key in offered.keys() - self._typed:
            self.inputs[key].set_value(offered[key])
        self.fields["fair_share"].setVisible(bool(policy.questions))

    @property
    def version_is_typed(self) -> bool:
        return "version" in self._typed

    def draft(self, policy: Policy, previous: Policy | None) -> Draft | None:
        """None if a field is at fault, and then it says so."""
        found = Findings()
        draft = Draft(
            name=self._text("name"),
            version=self._version(found),
            author=self._text("author"),
            valid_from=self._day("valid_from", found),
            valid_until=self._day("valid_until", found),
            fair_share=self._share(found) if policy.questions else 0.0,
            note=self._text("note"),
        )
        faults = list(found.faults)
        try:
            check_draft(policy, draft, previous, date.today())
        except InputError as error:
            faults += error.faults
        self.show_faults(faults)
        return None if faults else draft

    def show_faults(self, faults: Iterable[Fault]) -> None:
        causes = {fault.field: fault.cause for fault in reversed(list(faults))}
        for key, field in self.fields.items():
            field.set_error(causes.get((key,), ""))

    def focus_fault(self) -> None:
        for one in self.inputs.values():
            if one.property("invalid"):
                one.setFocus()
                return

    def note_published(self) -> None:
        """The next version gets the next number, and a note of its own."""
        QSettings().setValue(_AUTHOR, self._text("author"))
        self._typed.discard("version")
        self.inputs["note"].set_value("")

    def _take(self, key: str) -> None:
        self._typed.add(key)
        self.changed.emit()

    def _text(self, key: str) -> str:
        return self.inputs[key].text().strip()

    def _version(self, found: Findings) -> int:
        if (text := self._text("version")).isdecimal() and len(text) < 10:
            return int(text)
        found.fault(("version",), "Type a whole number.")
        return 0

    def _day(self, key: str, found: Findings) -> date | None:
        with found.at(key):
            return read_day(self._text(key))
        return None

    def _share(self, found: Findings) -> float:
        if (share := parse_number(self._text("fair_share") or "0")) is None:
            found.fault(("fair_share",), "Type a share, such as 5%.")
        return share or 0.0


def _user() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "Analyst"
