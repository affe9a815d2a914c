"""A plot whose marker has its tag at the top. Imported late, since it loads pyqtgraph."""

from screener_gui.plots.chart import Marker
from screener_gui.plots.chart.plot import Plot


class TopTagPlot(Plot):
    """A good trade-off runs along the bottom, where the tag would hide it."""

    def show_marker(self, marker: Marker | None, *, focused: bool = False) -> None:
        super().show_marker(marker, focused=focused)
        if marker and (marker.at is None or self._figure.y.fraction(marker.at) < 0.6):
            tag = self._drawn["marker"][-1]
            tag.setAnchor((tag.anchor.x(), 0))
            tag.setPos(tag.pos().x(), self._figure.y.end)
