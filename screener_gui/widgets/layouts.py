"""Rows and columns in one expression."""

from typing import Final, Literal

from PySide6.QtWidgets import QBoxLayout, QHBoxLayout, QLayout, QVBoxLayout, QWidget

from screener_gui.theme import CONTROL_GAP

STRETCH: Final = "stretch"

Part = QWidget | QLayout
# A number is a fixed space, and a pair is a part with its share of the spare room.
Entry = Part | tuple[Part, int] | int | Literal["stretch"]


def row(*entries: Entry, gap: int = CONTROL_GAP, margin: int = 0, on: QWidget | None = None) -> QHBoxLayout:
    layout = QHBoxLayout(on) if on else QHBoxLayout()
    _fill(layout, entries, gap, margin)
    return layout


def column(
    *entries: Entry, gap: int = CONTROL_GAP, margin: int = 0, on: QWidget | None = None
) -> QVBoxLayout:
    layout = QVBoxLayout(on) if on else QVBoxLayout()
    _fill(layout, entries, gap, margin)
    return layout


def clear_layout(layout: QLayout) -> None:
    """Empty a layout and delete its widgets. Safe in a slot of one of them."""
    while (item := layout.takeAt(0)) is not None:
        if (widget := item.widget()) is not None:
            widget.hide()
            widget.deleteLater()
        elif (inner := item.layout()) is not None:
            clear_layout(inner)


def _fill(layout: QBoxLayout, entries: tuple[Entry, ...], gap: int, margin: int) -> None:
    layout.setSpacing(gap)
    layout.setContentsMargins(margin, margin, margin, margin)
    for entry in entries:
        part, share = entry if isinstance(entry, tuple) else (entry, 0)
        if isinstance(part, QWidget):
            layout.addWidget(part, share)
        elif isinstance(part, QLayout):
            layout.addLayout(part, share)
        elif isinstance(part, int):
            layout.addSpacing(part)
        else:
            layout.addStretch(1)
