"""The parts that panes are made of. All of them show users' text as text, never as markup."""

from screener_gui.widgets.buttons import Button, IconButton
from screener_gui.widgets.cells import ERROR_ROLE, SHARES_ROLE, TONE_ROLE, CellDelegate, ShareBarDelegate
from screener_gui.widgets.editing import commit_edits
from screener_gui.widgets.fields import ComboBox, Field, TextField
from screener_gui.widgets.labels import Badge, ElidedLabel, IconLabel, Label, WrappedLabel
from screener_gui.widgets.layouts import STRETCH, clear_layout, column, row
from screener_gui.widgets.notices import EmptyState, Notice
from screener_gui.widgets.panels import Card, Hairline, PaneHeader, scrolling, with_side
from screener_gui.widgets.progress import ProgressLine
from screener_gui.widgets.table import TableView
from screener_gui.widgets.text import no_mnemonic, plain_tooltip, set_tooltip

__all__ = [
    "ERROR_ROLE",
    "SHARES_ROLE",
    "STRETCH",
    "TONE_ROLE",
    "Badge",
    "Button",
    "Card",
    "CellDelegate",
    "ComboBox",
    "ElidedLabel",
    "EmptyState",
    "Field",
    "Hairline",
    "IconButton",
    "IconLabel",
    "Label",
    "Notice",
    "PaneHeader",
    "ProgressLine",
    "ShareBarDelegate",
    "TableView",
    "TextField",
    "WrappedLabel",
    "clear_layout",
    "column",
    "commit_edits",
    "no_mnemonic",
    "plain_tooltip",
    "row",
    "scrolling",
    "set_tooltip",
    "with_side",
]
