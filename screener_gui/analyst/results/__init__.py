"""What every result pane is made of."""

from screener_gui.analyst.results.choosing import MethodChooser
from screener_gui.analyst.results.exports import (
    Export,
    picture_exports,
    reporting,
    shown_exports,
    table_exports,
    tree_exports,
)
from screener_gui.analyst.results.pane import ResultPane
from screener_gui.analyst.results.tables import Cell, Column, ResultTable

__all__ = [
    "Cell",
    "Column",
    "Export",
    "MethodChooser",
    "ResultPane",
    "ResultTable",
    "picture_exports",
    "reporting",
    "shown_exports",
    "table_exports",
    "tree_exports",
]
