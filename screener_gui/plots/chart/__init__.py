"""Charts. pyqtgraph is loaded when the first one is drawn, so importing this costs nothing.

    chart = Chart("Cost and detection")
    chart.plot(
        Axis("Cost per item", "dollars", log=True),
        Axis("Threats detected", words=percent, low=0, high=1),
        Curve("All sensors", costs, detections, dots=True),
        Curve("Portal alone", portal_costs, portal_detections, role="comparison"),
    )
    chart.set_marker(Marker(16, "Budget $16", at=0.851, stops=costs))
    chart.marker_moved.connect(take_budget)
    chart.picture().svg_text()

Every number is in the axis's own units, on a log axis too.
"""

from screener_gui.plots.chart.axis import Axis
from screener_gui.plots.chart.chart import Chart
from screener_gui.plots.chart.figure import Reading
from screener_gui.plots.chart.layers import Areas, Band, Bars, Curve, Dots, Layer, Marker, Note

__all__ = ["Areas", "Axis", "Band", "Bars", "Chart", "Curve", "Dots", "Layer", "Marker", "Note", "Reading"]
