"""The Regions pane."""

from screener_gui.analyst.regions.pane import RegionsPane

__all__ = ["RegionsPane"]
