"""The card that shows what each limit costs, with the limit to drag."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Signal

from screener_gui.analyst.regions.limits import Measure, rounded_up, share_words
from screener_gui.plots.chart import Axis, Band, Chart, Curve, Layer, Marker
from screener_gui.plots.chart.axis import Numbers
from screener_gui.plots.picture import Picture
from screener_gui.widgets import Card

if TYPE_CHECKING:
    from screener_core.workflows.regions.region import RegionResult

_STOPS = (1e-4, 1e-3, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5)
_ROOM_FOR_TOO_FEW = 2.5


class _LimitChart(Chart):
    def _redraw(self) -> None:
        if self._plot is None and self.figure and self.isVisible():
            from screener_gui.analyst.regions.top_tag import TopTagPlot

            self._plot = TopTagPlot(self)
        super()._redraw()


class TradeOff(Card):
    moved = Signal(float)  # A miss rate, whichever measure is on the axis.
    dropped = Signal(float)

    def __init__(self) -> None:
        chart = _LimitChart("Trade-off between the limit and false alarms")
        super().__init__((chart, 1), title="Trade-off", padding=6)
        self.chart = chart
        self.body.setSpacing(0)
        self._result: RegionResult | None = None
        self._measure = Measure()
        self._drawn: object = None
        self._limit = 0.0
        self.caption = ""
        chart.marker_moved.connect(self._move)
        chart.marker_dropped.connect(self._drop)

    def show_result(self, result: "RegionResult", measure: Measure) -> None:
        self._result, self._measure = result, measure
        if (drawn := (result.curve, measure)) != self._drawn:  # The axes stand still during a drag.
            self._drawn = drawn
            self._plot(result)

    def show_limit(self, limit: float) -> None:
        self._limit = limit
        self._mark(limit * self._measure.factor)

    def _plot(self, result: "RegionResult") -> None:
        curve, measure, promise = result.curve, self._measure, result.solution.guarantee
        x, y = curve.limits * measure.factor, _heights(result)
        least = float(curve.limits[0]) if len(x) else 1.0
        lowest = least / _ROOM_FOR_TOO_FEW if promise or not len(x) else least
        lowest = min(lowest, result.limit or lowest) * measure.factor
        top = float(y.max(initial=0)) * 1.05 or 1.0
        layers: list[Layer] = []
        if lowest < least * measure.factor:
            layers.append(Band([lowest, least * measure.factor], [0, 0], [top, top], "muted"))
        apart = curve.bounds is not None and np.max(y - curve.bounds, initial=0) > 0.01 * top
        if apart and curve.bounds is not None:
            layers.append(Curve("Bound", x, curve.bounds, "comparison"))
        layers.append(Curve("", x, y))
        if promise:
            self.caption = f"With {share_words(promise.confidence)} confidence. Grey: too few threats tested."
        else:
            self.caption = result.method.label + ("" if apart or curve.bounds is None else ", on its bound")
        unit = result.problem.site.unit
        height = (
            Axis("Later cost", unit, low=0, high=top)
            if curve.costs is not None
            else Axis("Harmless stopped", low=0, high=min(top, 1), words=share_words)
        )
        width = Axis(measure.title, log=True, low=lowest, high=measure.factor, words=measure.say)
        self.chart.plot(width, height, *layers)
        self.chart.setAccessibleName(f"Trade-off: {height.title} against the limit")

    def picture(self) -> Picture:
        return self.chart.picture(f"Trade-off: {self.caption}")

    def _mark(self, value: float) -> None:
        if (result := self._result) is None:
            return
        limit, limits, at = self._limit, result.curve.limits, None
        if result.limit == limit and not result.shortfall and result.curve.costs is None:
            at = result.false_alarm_rate
        elif len(limits) and limit >= limits[0]:
            at = float(np.interp(limit, limits, _heights(result)))
        text, stops = self._measure.say(limit * self._measure.factor), np.array(_STOPS) * self._measure.factor
        self.chart.set_marker(Marker(value, f"Limit {text}", at, stops=stops))

    def _move(self, value: float) -> None:
        """The limit takes round values. The marker does not, or small steps would never get anywhere."""
        factor = self._measure.factor
        limit = min(float(f"{float(f'{value:.2g}') / factor:.15g}"), 1.0)
        limits = self._result.curve.limits if self._result else np.zeros(0)
        if len(limits) and limit < limits[0] <= value / factor * (1 + 1e-9):
            limit = rounded_up(limits[0])
        moved, self._limit = limit != self._limit, limit
        if moved:
            self.moved.emit(limit)
        self._mark(value)

    def _drop(self, value: float) -> None:
        self.dropped.emit(self._limit)
        self._mark(value)


def _heights(result: "RegionResult") -> Numbers:
    """Rounded, or the dust that sums leave of a zero would be given an axis of its own."""
    curve = result.curve
    return np.round(curve.false_alarm_rates, 12) if curve.costs is None else curve.costs
