"""Choosing the truth column, its values that mean threat, and the column of groups."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QWidget

from screener_core.model.labels import Codes
from screener_core.workflows.trial.testing import Roles, Trial
from screener_gui.analyst.editing.files import column_name, find_column
from screener_gui.plots.picture import one_line
from screener_gui.widgets import Button, ComboBox, Field, no_mnemonic, row

_MOST_VALUES = 30
_WIDEST = 170


def shortened(text: str, most: int = 26) -> str:
    text = one_line(text)
    return text if len(text) <= most else f"{text[: most - 1]}…"


class RoleFields(QWidget):
    changed = Signal(object)  # The Roles.

    def __init__(self) -> None:
        super().__init__()
        self._roles = Roles()
        self.truth, self.group = ComboBox("Truth column"), ComboBox("Column of groups")
        self.threat = Button(
            "Choose", icon="chevron-down", name="Values that mean threat", on_click=self._open
        )
        self.values = QMenu(self)
        self.values.setAccessibleName("Values that mean threat")
        self.threat.setMinimumWidth(96)
        for box in (self.truth, self.group):
            box.setFixedWidth(_WIDEST)
        row(
            Field("Truth", self.truth),
            Field("Means threat", self.threat),
            Field("Groups", self.group),
            on=self,
        )
        self.truth.chosen.connect(self._choose_truth)
        self.group.chosen.connect(lambda name: self._change(replace(self._roles, group=name)))
        self.setEnabled(False)

    def show_roles(self, trial: Trial, roles: Roles, values: Sequence[str]) -> None:
        """`values` are those of the truth column."""
        self._roles, table = roles, trial.table
        columns = [(one_line(title), column_name(table, at)) for at, title in enumerate(trial.column_titles)]
        for box, name in ((self.truth, roles.truth), (self.group, roles.group)):
            box.set_choices([("None", None), *columns])
            at = None if name is None else find_column(table, name)
            box.set_value(None if at is None else column_name(table, at))
        self.values.clear()
        threats = Codes(roles.threat)
        for value in sorted(values[:_MOST_VALUES]):
            action = self.values.addAction(no_mnemonic(shortened(value, 60)))
            action.setCheckable(True)
            action.setChecked(value in threats)
            action.toggled.connect(partial(self._toggle, value))
        self.threat.set_text(shortened(", ".join(roles.threat), 14) or "Choose")
        self.threat.setAccessibleDescription(", ".join(roles.threat))
        self.threat.setEnabled(roles.truth is not None)
        self.setEnabled(True)

    def _open(self) -> None:
        self.values.popup(self.threat.mapToGlobal(self.threat.rect().bottomLeft()))

    def _choose_truth(self, name: str | int | None) -> None:
        if name != self._roles.truth:
            self._change(replace(self._roles, truth=name, threat=()))

    def _toggle(self, value: str, means_threat: bool) -> None:
        others = tuple(one for one in self._roles.threat if one not in Codes([value]))
        self._change(replace(self._roles, threat=(*others, value) if means_threat else others))

    def _change(self, roles: Roles) -> None:
        self._roles = roles
        self.changed.emit(roles)
