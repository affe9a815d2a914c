"""The Data pane."""

from screener_gui.analyst.data.pane import DataPane

__all__ = ["DataPane"]
