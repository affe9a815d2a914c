"""The Frontier pane."""

from screener_gui.analyst.frontier.pane import FrontierPane

__all__ = ["FrontierPane"]
