"""The project's limits and capacities, edited beside the answer that they lead to."""

from itertools import pairwise

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from screener_core.model.faults import Field
from screener_gui.analyst.document import Document
from screener_gui.analyst.editing import BoundField, Entry, causes, history_buttons, number_entry
from screener_gui.analyst.frontier.fields import check_box
from screener_gui.analyst.sensors.entries import share_entry
from screener_gui.widgets import (
    STRETCH,
    Card,
    Label,
    WrappedLabel,
    clear_layout,
    column,
    row,
    scrolling,
    set_tooltip,
)

INTERVIEW_FIRST: Field = ("site", "interview_first")

_LIMITS = (
    (number_entry("Budget per item", "budget"), "The most that screening may cost, inspections included."),
    (share_entry("Threats missed", "miss_rate"), "The largest share of threats that may be cleared."),
    (share_entry("False alarms", "false_alarm_rate"), "The largest share of harmless items to stop."),
    (share_entry("Full inspections", "inspection_capacity"), "The largest share of all items to inspect."),
)
_HEADROOM = "The part of every capacity to keep free, since one that is met on average often overflows."
_PRICE = "What one unit of the questions’ costs, such as a second, takes from the budget."


class LimitRow(QWidget):
    """A label and its field on one line, with what is wrong below them."""

    def __init__(self, document: Document, part: Field, entry: Entry, about: str, blank: str = "Any") -> None:
        super().__init__()
        self._document, self._part = document, part
        self.field, self.label = BoundField(document, entry, placeholder=blank), WrappedLabel(entry.title)
        self.error = WrappedLabel(role="small", tone="error")
        self.field.setFixedWidth(76)
        set_tooltip(self.label, f"{entry.title}. {about}")
        column(row((self.label, 1), self.field), self.error, gap=2, on=self)

    @property
    def at(self) -> Field:
        return (*self._part, self.field.entry.key)

    def refresh(self) -> None:
        self.field.show_part(self._part)
        self.error.setText(causes(self._document.faults(*self.at)))
        self.error.setVisible(bool(self.error.text()))


class LimitsForm(Card):
    """`above` stands at the top, for what steers the study and is no part of the project."""

    edited = Signal()

    def __init__(self, document: Document, above: QWidget) -> None:
        self._document = document
        self._listed: tuple[list[str], list[str]] | None = None
        self._fixed = [LimitRow(document, ("limits",), *one) for one in _LIMITS]
        headroom = LimitRow(document, ("limits",), share_entry("Keep free", "headroom", empty=0), _HEADROOM)
        entry = number_entry("Price of interview time", "question_price", empty=1)
        self._price = LimitRow(document, ("site",), entry, _PRICE)
        self.interview = check_box("Open with the interview", "What it denies stays denied.")
        self._interview_error = WrappedLabel(role="small", tone="error")
        self._listed_rows: list[LimitRow] = []
        self._capacities, self._floors, fields = column(gap=4), column(gap=4), QWidget()
        column(
            above,
            _heading("At most"),
            *self._fixed,
            self._floors,
            self._capacities,
            headroom,
            6,
            self.interview,
            self._interview_error,
            self._price,
            STRETCH,
            gap=4,
            on=fields,
        ).setContentsMargins(10, 0, 6, 4)
        self._fixed += [headroom, self._price]
        self._scroller = scrolling(fields)
        self._scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        super().__init__((self._scroller, 1), title="My limits", actions=history_buttons(document), padding=6)
        self.body.setSpacing(2)
        self.setFixedWidth(268)
        for one in self._fixed:
            one.field.committed.connect(self.edited)
        self.interview.clicked.connect(self._store_interview)
        document.changed.connect(self._refresh)
        document.reviewed.connect(self._refresh)
        self._refresh()

    @property
    def rows(self) -> dict[Field, LimitRow]:
        return {one.at: one for one in (*self._fixed, *self._listed_rows)}

    def reveal(self, field: Field) -> None:
        shown = self.rows.get(field, self._fixed[0])
        self._scroller.ensureWidgetVisible(shown)
        shown.field.setFocus()
        shown.field.selectAll()

    def _store_interview(self, first: bool) -> None:
        self._document.set(
            INTERVIEW_FIRST, first, "Open with the interview" if first else "Skip the interview"
        )
        self.edited.emit()

    def _refresh(self) -> None:
        project = self._document.project
        self._list([one.label or one.id for one in project.sensors], [one.id for one in project.threats])
        for one in self.rows.values():
            one.refresh()
        first = project.site.interview_first
        self.interview.setChecked(first)
        self.interview.setVisible(first or bool(project.questions))
        self._price.setVisible(first or bool(self._price.error.text()))
        self._interview_error.setText(causes(self._document.faults(*INTERVIEW_FIRST)))
        self._interview_error.setVisible(bool(self._interview_error.text()))

    def _list(self, sensors: list[str], kinds: list[str]) -> None:
        if self._listed == (sensors, kinds):
            return
        self._listed = sensors, kinds
        for one in self._listed_rows:
            one.field.release()
        floors = self._rows("threats", kinds, "least_detection", "The least share of this kind to catch.")
        capacities = self._rows("sensors", sensors, "capacity", "The largest share of items it can take.")
        self._listed_rows = [*floors, *capacities]
        for layout, parts, heading in (
            (self._floors, floors, "Catch at least"),
            (self._capacities, capacities, "Capacities, as shares of all items"),
        ):
            clear_layout(layout)
            for part in (_heading(heading), *parts) if parts else ():
                layout.addWidget(part)
        # Rows made later would otherwise come last in the order of the Tab key.
        chain = [one.field for one in (*self._fixed[:-2], *self._listed_rows, self._fixed[-2])]
        for before, after in pairwise(chain):
            QWidget.setTabOrder(before, after)

    def _rows(self, part: str, names: list[str], key: str, about: str) -> list[LimitRow]:
        rows = []
        for position, name in enumerate(names):
            one = LimitRow(self._document, (part, position), share_entry(f"Limit for {name}", key), about)
            one.label.setText(name.replace("_", "_\u200b"))  # A column heading has no spaces to break at.
            one.field.committed.connect(self.edited)
            rows.append(one)
        return rows


def _heading(text: str) -> Label:
    label = Label(text, "caption")
    label.setContentsMargins(0, 6, 0, 0)
    return label
