"""What editors are made of: fields and tables that are bound to the project, and views of its data files."""

from screener_gui.analyst.editing.entries import Entry, causes, list_entry, number_entry
from screener_gui.analyst.editing.fields import BoundField, PickField, menu_button
from screener_gui.analyst.editing.grid import EditorTable, clipboard_cells
from screener_gui.analyst.editing.header import history_buttons, tab_bar
from screener_gui.analyst.editing.rows import ProjectRows

__all__ = [
    "BoundField",
    "EditorTable",
    "Entry",
    "PickField",
    "ProjectRows",
    "causes",
    "clipboard_cells",
    "history_buttons",
    "list_entry",
    "menu_button",
    "number_entry",
    "tab_bar",
]
