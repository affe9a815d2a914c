"""The Sensors pane."""

from screener_gui.analyst.sensors.pane import SensorsPane

__all__ = ["SensorsPane"]
