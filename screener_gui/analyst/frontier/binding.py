"""Which limits hold the plan back, and what easing each would buy."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from screener_gui.theme import Tone
from screener_gui.widgets import (
    STRETCH,
    Badge,
    Card,
    ElidedLabel,
    WrappedLabel,
    clear_layout,
    column,
    row,
    scrolling,
)

if TYPE_CHECKING:
    from screener_core.workflows.lane.port import LimitUse


class BindingCard(Card):
    def __init__(self) -> None:
        self.limits: list[LimitUse] = []
        self._entries, content = column(gap=10), QWidget()
        column(self._entries, STRETCH, on=content).setContentsMargins(10, 2, 8, 4)
        self._scroller = scrolling(content)
        self._scroller.setAccessibleName("Limits that bind")
        self._scroller.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # So that keys can scroll it.
        super().__init__((self._scroller, 1), title="What holds the plan back", padding=6)

    def show_limits(self, limits: Sequence["LimitUse"], advice: Sequence[str]) -> None:
        """Those that cannot be met come first, and then those that bind."""
        self.limits = sorted(limits, key=lambda one: (not one.in_conflict, one.met, not one.binds))
        clear_layout(self._entries)
        for text in advice:
            self._entries.addWidget(WrappedLabel(text))
        for limit in self.limits:
            self._entries.addWidget(_entry(limit))
        spoken = (f"{one.label}: {_state(one)[0]}. {one.explanation}" for one in self.limits)
        self._scroller.setAccessibleDescription(" ".join([*advice, *spoken]))

    def texts(self) -> list[list[str]]:
        """For people to read. The price is a sentence, since its unit differs from limit to limit."""
        rows = [
            [one.label, one.limit_text, one.allowed_text, one.use_text, _state(one)[0], one.explanation]
            for one in self.limits
        ]
        return [["Limit", "Stated", "Allowed", "This plan", "State", "What easing it would buy"], *rows]

    def figures(self) -> list[list[str | float]]:
        """For spreadsheets."""
        rows: list[list[str | float]] = [
            ["Limit", "Stated", "Allowed", "Used", "State", "Gain per unit", "In words"]
        ]
        for one in self.limits:
            price = "" if one.price is None else one.price
            rows.append([one.label, one.limit, one.allowed, one.use, _state(one)[0], price, one.explanation])
        return rows


def _state(limit: "LimitUse") -> tuple[str, Tone]:
    if limit.in_conflict:
        return "In conflict", "warning"
    if not limit.met:
        return "Not met", "warning"
    return ("Binds", "accent") if limit.binds else ("Met", "muted")


def _entry(limit: "LimitUse") -> QWidget:
    entry, badge = QWidget(), Badge()
    badge.set_badge(*_state(limit))
    words = WrappedLabel(
        f"{limit.use_text}, against {limit.allowed_text}. {limit.explanation}".strip(), "small"
    )
    column(row((ElidedLabel(limit.label), 1), badge), words, gap=0, on=entry)
    return entry
